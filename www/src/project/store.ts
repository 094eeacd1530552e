// Projects in the browser's IndexedDB. docs/formats.md describes the records.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { type Files, formatVersion, type Project, type ProjectFile } from "./model";

/** Raising this would close the database in the tabs of an earlier release. */
const DATABASE_VERSION = 1;
const NEWEST_RECORD = 2;

export interface StoredProject extends Omit<Project, "files"> {
  version: number;
  /** Counts the saves, so that one tab notices another's. */
  revision: number;
  updated: number;
}

interface Schema extends DBSchema {
  projects: { key: string; value: StoredProject };
  files: { key: [string, string]; value: ProjectFile & { project: string; name: string } };
  state: { key: "current" | "solved"; value: string | string[] };
}

/** Another tab has saved this project since it was loaded. */
export class Conflict extends Error {}

/** An array sorts after every string, so this holds all of one project's files. */
function filesOf(id: string): IDBKeyRange {
  return IDBKeyRange.bound([id], [id, []]);
}

export class Store {
  /** What the database holds of each project that was loaded or saved here. */
  private readonly known = new Map<string, { revision: number; files: Files }>();

  private constructor(private readonly database: IDBPDatabase<Schema>) {}

  static async open(): Promise<Store> {
    const database = await new Promise<IDBPDatabase<Schema>>((resolve, reject) => {
      openDB<Schema>("texdb", DATABASE_VERSION, {
        upgrade(fresh) {
          fresh.createObjectStore("projects", { keyPath: "id" });
          fresh.createObjectStore("files", { keyPath: ["project", "name"] });
          fresh.createObjectStore("state");
        },
        blocked: () => reject(new Error("another tab is holding it")),
        // A newer release in another tab needs to migrate it.
        blocking: () => database.close(),
      }).then(resolve, reject);
    });
    return new Store(database);
  }

  /** The latest first. */
  async list(): Promise<StoredProject[]> {
    return (await this.database.getAll("projects")).sort((a, b) => b.updated - a.updated);
  }

  async load(id: string): Promise<Project | undefined> {
    const transaction = this.database.transaction(["projects", "files"]);
    const [stored, records] = await Promise.all([
      transaction.objectStore("projects").get(id),
      transaction.objectStore("files").getAll(filesOf(id)),
    ]);
    if (!stored) return undefined;
    if (stored.version > NEWEST_RECORD)
      throw new Error(`"${stored.name}" was saved by a newer texdb`);
    const files: Files = new Map(
      records.map(({ name, bytes, csv, sample, changes, spare }) => [
        name,
        { bytes, csv, sample, changes, spare },
      ]),
    );
    this.known.set(id, { revision: stored.revision, files: new Map(files) });
    const { name, template, parameters, escape, engine, lesson } = stored;
    const { ownLesson, form, view, expects, console } = stored;
    const later = { ownLesson, form, view, expects, console };
    return { id, name, template, parameters, escape, engine, lesson, ...later, files };
  }

  /** Writes the files that have changed, all or none, and makes the project the current one. */
  async save({ files: live, ...settings }: Project): Promise<void> {
    const [files, known] = [new Map(live), this.known.get(settings.id)];
    const transaction = this.database.transaction(["projects", "files", "state"], "readwrite");
    const [projects, records] = [
      transaction.objectStore("projects"),
      transaction.objectStore("files"),
    ];
    const revision = (known?.revision ?? 0) + 1;
    const write = async (): Promise<void> => {
      if ((await projects.get(settings.id))?.revision !== known?.revision) throw new Conflict();
      const requests: Promise<unknown>[] = [];
      try {
        for (const name of known?.files.keys() ?? [])
          if (!files.has(name)) requests.push(records.delete([settings.id, name]));
        for (const [name, file] of files)
          if (known?.files.get(name) !== file)
            requests.push(records.put({ ...file, project: settings.id, name }));
        requests.push(
          projects.put({
            ...settings,
            version: formatVersion({ ...settings, files }),
            revision,
            updated: Date.now(),
          }),
        );
        requests.push(transaction.objectStore("state").put(settings.id, "current"));
      } catch (error) {
        transaction.abort();
        throw error;
      } finally {
        // Their failure shows in the transaction's.
        void Promise.allSettled(requests);
      }
    };
    await Promise.all([write(), transaction.done]);
    this.known.set(settings.id, { revision, files });
  }

  async delete(id: string): Promise<void> {
    const transaction = this.database.transaction(["projects", "files"], "readwrite");
    await Promise.all([
      transaction.objectStore("projects").delete(id),
      transaction.objectStore("files").delete(filesOf(id)),
      transaction.done,
    ]);
    this.known.delete(id);
  }

  async current(): Promise<string | undefined> {
    return (await this.database.get("state", "current")) as string | undefined;
  }

  async setCurrent(id: string): Promise<void> {
    await this.database.put("state", id, "current");
  }

  async solvedLessons(): Promise<string[]> {
    return ((await this.database.get("state", "solved")) ?? []) as string[];
  }

  async markSolved(lesson: string): Promise<void> {
    await this.database.put(
      "state",
      [...new Set([...(await this.solvedLessons()), lesson])],
      "solved",
    );
  }
}
