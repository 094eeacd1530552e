// The open project, and every way to change it.
import { Signal } from "../ui/signal";
import {
  type Files,
  isIncluded,
  knownName,
  mainTemplate,
  newProject,
  type Project,
  type ProjectFile,
  type TableChanges,
} from "./model";
import { baseName, formatOf, kindOf, makesTables, withoutExtension } from "./paths";

const MOST_STEPS = 200;

/** Why a file's content is no longer the project's. */
export type Loss = "edited" | "replaced" | "removed";

/** What it takes to go back by one change: only the files that it has touched. */
interface Step {
  label: string;
  files: Map<string, ProjectFile | undefined>;
  settings: Partial<Pick<Project, "template" | "name">>;
}

export interface Added {
  /** The names of the files that were there already. */
  replaced: string[];
  /** Those of them that had rows left out or cells corrected. */
  reset: string[];
  hasDroppedSamples: boolean;
}

function isEmpty({ leftOut, corrected, standsFor }: TableChanges): boolean {
  return !leftOut?.length && !corrected?.length && !standsFor;
}

/** `file` with `edit` applied to what is changed about each of its tables, and about `table`. */
export function withChanges(
  file: ProjectFile,
  edit: (changes: TableChanges) => TableChanges,
  table?: string,
): ProjectFile {
  const all = [...(file.changes ?? [])];
  if (table !== undefined && !all.some((own) => own.table === table)) all.push({ table });
  const edited = all.map((own) => (table === undefined || own.table === table ? edit(own) : own));
  const changes = edited.filter((own) => !isEmpty(own));
  return { ...file, changes: changes.length > 0 ? changes : undefined };
}

export class Workspace {
  project: Project = newProject("", new Map());
  /** The file in the editor. */
  openFile = "";
  /** Anything about the project or the open file is different. */
  readonly changed = new Signal();
  /**
   * The user has changed the project, so it needs saving. An example that was only looked at does
   * not.
   */
  readonly edited = new Signal();
  /** Another project has been opened. */
  readonly switched = new Signal();
  /** What can be undone is different. */
  readonly stepped = new Signal();
  /** A file's content is about to give way to `next`, or to nothing. */
  readonly losing = new Signal<
    [name: string, file: ProjectFile, reason: Loss, next?: ProjectFile]
  >();
  private steps: Record<"undo" | "redo", Step[]> = { undo: [], redo: [] };

  open(project: Project): void {
    this.project = project;
    this.openFile = project.template;
    this.steps = { undo: [], redo: [] };
    this.switched.emit();
    this.stepped.emit();
    this.changed.emit();
  }

  update(settings: Partial<Omit<Project, "id" | "files">> = {}): void {
    Object.assign(this.project, settings);
    this.edited.emit();
    this.changed.emit();
  }

  /** For typing, which the editor can undo itself. */
  setFile(name: string, file: ProjectFile): void {
    const old = this.project.files.get(name);
    if (old && old.bytes !== file.bytes) this.losing.emit(name, old, "edited", file);
    this.project.files.set(name, file);
    this.update();
  }

  /** Makes a change that can be undone. `label` completes "Undo …". */
  change(label: string, act: (files: Files) => void): void {
    const step = this.record(label, act);
    this.steps = { undo: [...this.steps.undo.slice(1 - MOST_STEPS), step], redo: [] };
    this.stepped.emit();
    this.update();
  }

  /** The label of the change that would be undone or redone. */
  next(way: "undo" | "redo"): string | undefined {
    return this.steps[way].at(-1)?.label;
  }

  step(way: "undo" | "redo"): void {
    const step = this.steps[way].pop();
    if (!step) return;
    const back = this.record(step.label, (files) => {
      for (const [name, file] of step.files)
        if (file) files.set(name, file);
        else files.delete(name);
      Object.assign(this.project, step.settings);
      if (step.settings.template) this.openFile = step.settings.template;
    });
    this.steps[way === "undo" ? "redo" : "undo"].push(back);
    this.stepped.emit();
    this.update();
  }

  private record(label: string, act: (files: Files) => void): Step {
    const { project } = this;
    const before = { ...project, files: new Map(project.files) };
    act(project.files);
    if (!project.files.has(project.template)) project.template = mainTemplate(project.files) ?? "";
    if (!project.files.has(this.openFile)) this.openFile = project.template;

    const step: Step = { label, files: new Map(), settings: {} };
    for (const key of ["template", "name"] as const)
      if (before[key] !== project[key]) step.settings[key] = before[key];
    const contents = new Set([...project.files.values()].map((file) => file.bytes));
    for (const name of new Set([...before.files.keys(), ...project.files.keys()])) {
      const [old, now] = [before.files.get(name), project.files.get(name)];
      if (old !== now) step.files.set(name, old);
      if (old && !old.sample && !contents.has(old.bytes))
        this.losing.emit(name, old, now ? "replaced" : "removed", now);
    }
    return step;
  }

  /**
   * Opens a file in the editor. A template that no other includes becomes the one that is rendered.
   */
  show(name: string): void {
    this.openFile = name;
    const isOwnDocument =
      kindOf(name) === "template" &&
      (!this.project.template || !isIncluded(name, this.project.files));
    if (isOwnDocument && name !== this.project.template) this.update({ template: name });
    else this.changed.emit();
  }

  add(given: Files): Added {
    const added: Files = new Map(
      [...given].map(([name, file]) => [knownName(name, this.project.files), file]),
    );
    const outcome: Added = { replaced: [], reset: [], hasDroppedSamples: false };
    const [first = ""] = added.keys();

    this.change(`adding ${added.size > 1 ? "files" : first}`, (files) => {
      for (const [name, file] of added) {
        const old = files.get(name);
        if (old) outcome.replaced.push(name);
        if (old?.changes?.some((own) => own.leftOut?.length || own.corrected?.length))
          outcome.reset.push(name);

        // A new export of the same data is most likely written the same way, and is for the same
        // purpose. Its rows are new, though.
        const kept =
          old &&
          !old.sample &&
          withChanges(old, ({ table, standsFor }) => ({
            table,
            standsFor: standsFor?.file === name ? undefined : standsFor,
          }));
        files.set(name, { ...(kept && { csv: kept.csv, changes: kept.changes }), ...file });
      }

      const template = mainTemplate(added);
      if (template) {
        this.openFile = template;
        const own = new Map(
          [...files].filter(([name, file]) => !file.sample || name === this.project.template),
        );
        if (!isIncluded(template, own) || !this.project.template) this.project.template = template;
      }
      outcome.hasDroppedSamples = this.dropSamples(
        [...added].some(([name, file]) => name === template || makesTables(name, file.bytes)),
      );
    });
    return outcome;
  }

  /**
   * Once both the template and some data are the user's, an example's tables could only get into
   * the results by mistake.
   */
  private dropSamples(mayBeDue: boolean): boolean {
    const { files, template, lesson } = this.project;
    const samples = [...files].filter(([, file]) => file.sample).map(([name]) => name);
    const hasOwnData = [...files].some(
      ([name, file]) => !file.sample && makesTables(name, file.bytes),
    );
    const hasOtherTemplate = samples.some(
      (name) => name !== template && kindOf(name) === "template",
    );
    if (!mayBeDue || lesson || !hasOwnData || !hasOtherTemplate) return false;
    for (const name of samples) files.delete(name);
    this.project.name = template.replace(/\.\w+$/, "");
    return true;
  }

  changeTable(
    label: string,
    name: string,
    table: string,
    edit: (changes: TableChanges) => TableChanges,
  ): void {
    const file = this.project.files.get(name);
    if (file)
      this.change(label, (files) =>
        files.set(name, { ...withChanges(file, edit, table), sample: undefined }),
      );
  }

  rename(from: string, to: string): void {
    const file = this.project.files.get(from);
    if (!file) return;
    // A grid's table is named after its file.
    const [old, table] = [from, to].map((name) => withoutExtension(baseName(name)));
    const follow = (own: TableChanges): TableChanges =>
      table && own.table === old && ["csv", "json"].includes(formatOf(to, file.bytes) ?? "")
        ? { ...own, table }
        : own;

    this.change(`renaming ${from}`, (files) => {
      files.delete(from);
      files.set(to, { ...withChanges(file, follow), sample: undefined });
      if (this.openFile === from) this.openFile = to;
      if (this.project.template === from) this.project.template = to;
    });
  }

  remove(name: string): void {
    this.change(`removing ${name}`, (files) => files.delete(name));
  }
}
