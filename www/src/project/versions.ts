// Earlier versions of a project's files, and files that were replaced or removed. They have a
// database of their own, so that a full or blocked one never keeps a project from being saved.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Project, ProjectFile } from "./model";
import { kindOf } from "./paths";
import type { Loss, Workspace } from "./workspace";

/** While a file is typed in, a version is kept this often. */
const EVERY_MS = 3 * 60_000;
/** An edit that takes away more bytes than this is kept at once. */
const LARGE_CUT = 200;
const KEPT = { texts: 20, others: 2 };
const LARGEST = 20e6;

export interface Version {
  id?: number;
  project: string;
  name: string;
  file: ProjectFile;
  time: number;
  reason: Loss;
}

interface Schema extends DBSchema {
  versions: { key: number; value: Version; indexes: { project: string; file: [string, string] } };
}

function isSame(a: ProjectFile, b: ProjectFile): boolean {
  return (
    a.bytes.length === b.bytes.length &&
    a.bytes.every((byte, at) => byte === b.bytes[at]) &&
    JSON.stringify(a.changes) === JSON.stringify(b.changes)
  );
}

export class Versions {
  private database?: Promise<IDBPDatabase<Schema>>;
  private readonly lastKept = new Map<string, number>();
  private writing: Promise<unknown> = Promise.resolve();

  constructor(workspace: Workspace) {
    workspace.losing.listen((name, file, reason, next) => {
      const [key, time] = [`${workspace.project.id} ${name}`, Date.now()];
      const isCut =
        file.bytes.length - (next?.bytes.length ?? 0) >
        Math.min(LARGE_CUT, file.bytes.length / 2 + 10);
      const isDue = reason !== "edited" || isCut || time - (this.lastKept.get(key) ?? 0) > EVERY_MS;
      if (!isDue || file.bytes.length === 0 || file.bytes.length > LARGEST) return;
      this.lastKept.set(key, time);
      const version = { project: workspace.project.id, name, file, time, reason };
      // The banner about saving already says so if the store is full or blocked.
      this.writing = this.writing.then(() => this.keep(version)).catch(() => undefined);
    });
  }

  /** The latest first. */
  async of({ id }: Project): Promise<Version[]> {
    await this.writing;
    return (await (await this.open()).getAllFromIndex("versions", "project", id)).reverse();
  }

  async delete(project: string): Promise<void> {
    await this.writing;
    const database = await this.open();
    for (const id of await database.getAllKeysFromIndex("versions", "project", project))
      await database.delete("versions", id);
  }

  private open(): Promise<IDBPDatabase<Schema>> {
    return (this.database ??= openDB<Schema>("texdb-versions", 1, {
      upgrade(fresh) {
        const store = fresh.createObjectStore("versions", { keyPath: "id", autoIncrement: true });
        store.createIndex("project", "project");
        store.createIndex("file", ["project", "name"]);
      },
    }));
  }

  private async keep(version: Version): Promise<void> {
    const database = await this.open();
    const ids = await database.getAllKeysFromIndex("versions", "file", [
      version.project,
      version.name,
    ]);
    const latest = await database.get("versions", ids.at(-1) ?? 0);
    if (latest && isSame(latest.file, version.file)) return;

    await database.add("versions", version);
    const isText = ["template", "text"].includes(kindOf(version.name));
    for (const id of ids.slice(0, 1 - (isText ? KEPT.texts : KEPT.others)))
      await database.delete("versions", id);
  }
}
