// All of the user's projects. It saves each change at once, and keeps in memory whatever could not
// be saved.
import { Signal } from "../ui/signal";
import { newId, type Project } from "./model";
import { Conflict, Store } from "./store";

export interface Listed {
  id: string;
  name: string;
  lesson?: string;
  updated?: number;
}

export class Library {
  /** Why work is not being saved; nothing once it is again. */
  readonly trouble = new Signal<[error?: unknown]>();
  /** A project went on as a copy, because another tab had changed it. */
  readonly forked = new Signal<[Project]>();
  private readonly unsaved = new Map<string, Project>();
  private readonly solved = new Set<string>();
  private store?: Store;
  private failure: unknown;
  private saving?: Promise<void>;
  private changedWhileSaving = false;
  private hasAskedToPersist = false;

  /** Gives the project that was open last. */
  async start(): Promise<Project | undefined> {
    try {
      this.store = await Store.open();
      for (const lesson of await this.store.solvedLessons()) this.solved.add(lesson);
      const id = (await this.store.current()) ?? "";
      return (
        (await this.store.load(id)) ??
        (await this.store.load((await this.store.list())[0]?.id ?? ""))
      );
    } catch (error) {
      this.trouble.emit((this.failure = error));
      return undefined;
    }
  }

  get hasUnsavedWork(): boolean {
    return this.unsaved.size > 0;
  }

  /** Whether the browser has promised not to clear the store when its disk fills up. */
  async isPersistent(): Promise<boolean> {
    return isSecureContext && (await navigator.storage.persisted().catch(() => false));
  }

  save(project: Project): void {
    // Firefox asks the user, so this waits until there is work to keep.
    if (!this.hasAskedToPersist && isSecureContext) navigator.storage.persist().catch(() => false);
    this.hasAskedToPersist = true;

    this.unsaved.set(project.id, project);
    this.changedWhileSaving = true;
    this.saving ??= this.flush().finally(() => (this.saving = undefined));
  }

  private async flush(): Promise<void> {
    while (this.changedWhileSaving) {
      this.changedWhileSaving = false;
      let failure: unknown;
      for (const project of [...this.unsaved.values()])
        await this.write(project).catch((error: unknown) => (failure = error));
      this.trouble.emit(failure);
    }
  }

  private async write(project: Project): Promise<void> {
    if (!this.store) throw this.failure;
    try {
      await this.store.save(project);
      if (!this.changedWhileSaving) this.unsaved.delete(project.id);
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      this.unsaved.delete(project.id);
      this.save(Object.assign(project, { id: newId(), name: `${project.name} (copy)` }));
      this.forked.emit(project);
    }
  }

  async list(): Promise<Listed[]> {
    await this.saving;
    const stored = (await this.store?.list().catch(() => undefined)) ?? [];
    return [...this.unsaved.values(), ...stored.filter(({ id }) => !this.unsaved.has(id))];
  }

  async load(id: string): Promise<Project | undefined> {
    await this.saving;
    const project = this.unsaved.get(id) ?? (await this.store?.load(id));
    // At worst, another project opens after a reload.
    await this.store?.setCurrent(id).catch(() => undefined);
    return project;
  }

  async delete(id: string): Promise<void> {
    await this.saving;
    this.unsaved.delete(id);
    await this.store?.delete(id);
  }

  isSolved(lesson: string): boolean {
    return this.solved.has(lesson);
  }

  async markSolved(lesson: string): Promise<void> {
    this.solved.add(lesson);
    await this.store?.markSolved(lesson).catch((error: unknown) => this.trouble.emit(error));
  }
}
