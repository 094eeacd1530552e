// Which data the template uses, which it does not, and which list could take another's place.
import type { TableInfo } from "../../package/wasm/texdb.js";
import { plainName } from "../editor/vocabulary";
import type { Shape, TableChanges } from "../project/model";
import { baseName, withoutExtension } from "../project/paths";
import { withChanges, type Workspace } from "../project/workspace";
import type { Session } from "../render/session";
import { Signal } from "../ui/signal";
import { Mentions } from "./mentions";

/** A table of one of the project's files. */
export interface List {
  file: string;
  table: TableInfo;
}

/** A list that could be used for a table that the template wants. */
export interface Offer {
  list: List;
  shape: Shape;
  /** For each of the shape's columns, the list's column of that name. */
  matches: Map<string, string | undefined>;
  /** The columns that the template needs, and that no name matches. */
  open: string[];
  /** From 0 to 1. */
  likeness: number;
}

type Place = Pick<Shape, "file" | "table">;

export function isSamePlace(a: Place, b: Place): boolean {
  return a.file === b.file && a.table === b.table;
}

function bare(name: string): string {
  return plainName(name.normalize()).replaceAll("_", "") || name;
}

function namesOf({ file, table }: List): string[] {
  return table.references.length > 1
    ? [table.name, withoutExtension(baseName(file))]
    : [table.name];
}

export class Lists {
  readonly changed = new Signal();
  /** The data files that the output owes nothing to. */
  idle = new Map<string, "not used" | "replaced">();
  /** The tables that the template wants. */
  shapes: Shape[] = [];
  private mentions?: Mentions;

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
  ) {
    workspace.switched.listen(() => {
      [this.idle, this.shapes] = [new Map<string, "not used">(), workspace.project.expects ?? []];
      this.changed.emit();
    });
    session.settled.listen(() => this.update());
  }

  /** Every table that has rows of its own. */
  all(): List[] {
    return this.session.dataFiles.flatMap(({ name: file, tables }) =>
      tables
        .filter((table) => !table.isView && table.columns.length > 0)
        .map((table) => ({ file, table })),
    );
  }

  /** What the user has put in a table's place. */
  standIn(place: Place): { file: string; changes: TableChanges } | undefined {
    for (const [file, { changes = [] }] of this.workspace.project.files) {
      const found = changes.find(({ standsFor }) => standsFor && isSamePlace(standsFor, place));
      if (found) return { file, changes: found };
    }
    return undefined;
  }

  /** The list whose rows the template gets for `shape`. */
  source(shape: Shape): List | undefined {
    const standIn = this.standIn(shape);
    const place = standIn ? { file: standIn.file, table: standIn.changes.table } : shape;
    return this.all().find(({ file, table }) => isSamePlace({ file, table: table.name }, place));
  }

  /** What to call a table: by its file, unless that has others. */
  label({ file, table }: Place): string {
    const others = [
      ...this.shapes,
      ...this.all().map((list) => ({ ...list, table: list.table.name })),
    ];
    return others.some((other) => other.file === file && other.table !== table)
      ? `${table} of ${file}`
      : file;
  }

  needs(column: string): boolean {
    const usesView = this.session.dataFiles.some(({ name, tables }) =>
      tables.some((table) => table.isView && this.isUsed({ file: name, table: table.name })),
    );
    return usesView || (this.mentions?.hasColumn(column) ?? true);
  }

  offer(list: List, shape: Shape): Offer {
    const own = list.table.columns.map(({ name }) => name);
    const match = (wanted: string): string | undefined =>
      own.find((name) => name === wanted) ?? own.find((name) => bare(name) === bare(wanted));
    const matches = new Map(shape.columns.map((wanted) => [wanted, match(wanted)]));
    const needed = shape.columns.filter((column) => this.needs(column));
    const open = needed.filter((column) => !matches.get(column));

    // Under other headers, a list of the same width is still likely meant for it.
    const byNames = 1 - open.length / Math.max(1, needed.length);
    const likeness = Math.max(byNames, own.length === shape.columns.length ? 0.5 : 0);
    return { list, shape, matches, open, likeness };
  }

  /** The likeliest first; of equals, one for a table that nothing fills yet. */
  offers(lists: List[]): Offer[] {
    const isFree = (list: List): boolean =>
      !this.shapes.some((shape) => this.source(shape)?.table === list.table);
    const rank = ({ likeness, open, shape }: Offer): number =>
      likeness - open.length / 1000 + (this.source(shape) ? 0 : 0.01);
    return lists
      .filter(isFree)
      .flatMap((list) => this.shapes.map((shape) => this.offer(list, shape)))
      .sort((a, b) => rank(b) - rank(a));
  }

  /** For each wanted table whose list has other columns than it had, the offer to match them. */
  misfits(): Offer[] {
    return this.shapes.flatMap((shape) => {
      const standIn = this.standIn(shape);
      const list =
        this.source(shape) ?? this.all().find(({ file }) => file === (standIn ?? shape).file);
      if (!list) return [];
      const offer = this.offer(list, shape);
      const has = (name: string | null): boolean =>
        name === null || list.table.columns.some((column) => column.name === name);
      const chosen = new Map(standIn?.changes.standsFor?.columns);
      const isOpen = (column: string): boolean =>
        !chosen.has(column) || !has(chosen.get(column) ?? null);
      const isSpeltOtherwise = (column: string): boolean =>
        plainName(offer.matches.get(column) ?? "") !== plainName(column);
      const lacks = chosen.size > 0 ? isOpen : isSpeltOtherwise;
      const fits =
        this.source(shape) && !shape.columns.some((column) => this.needs(column) && lacks(column));
      return fits ? [] : [offer];
    });
  }

  /** `columns` has the list's column, or null for an empty one, for each that is to be there. */
  useInstead({ list, shape }: Offer, columns: [string, string | null][]): void {
    const standsFor = { file: shape.file, table: shape.table, columns };
    this.workspace.change(`using ${list.file}`, (files) => {
      const former = this.standIn(shape);
      const formerFile = former && files.get(former.file);
      if (formerFile) {
        const released = withChanges(
          formerFile,
          (own) => ({ ...own, standsFor: undefined }),
          former.changes.table,
        );
        files.set(former.file, { ...released, spare: true });
      }
      const file = files.get(list.file);
      if (file)
        files.set(list.file, {
          ...withChanges(file, (own) => ({ ...own, standsFor }), list.table.name),
          spare: undefined,
          sample: undefined,
        });
    });
  }

  private isUsed(place: Place): boolean {
    return this.session.usedTables.some(([file, table]) => isSamePlace({ file, table }, place));
  }

  private update(): void {
    if (!this.session.isDescribed) return;
    const { project } = this.workspace;
    const mentions = (this.mentions = new Mentions(project));
    const isConfused = this.session.diagnostics.some(({ kind }) => kind === "unknown-variable");
    // It is saved with the next change: looking at an example is no reason to store it.
    if (this.session.state === "done" && (!isConfused || !project.expects?.length))
      project.expects = this.wanted(mentions);
    this.shapes = [...(project.expects ?? []), ...this.missing()];

    const sources = this.shapes.map((shape) => this.standIn(shape)?.file ?? shape.file);
    const isTaken = (name: string): boolean =>
      this.shapes.some(
        (shape) =>
          bare(shape.table) === bare(name) ||
          bare(withoutExtension(baseName(shape.file))) === bare(name),
      );
    this.idle = new Map();
    for (const { name: file, tables, kind, error } of this.session.dataFiles) {
      const isNamed = tables.some(
        (table) =>
          (table.isView && this.isUsed({ file, table: table.name })) ||
          namesOf({ file, table }).some((name) => mentions.hasTable(name) && !isTaken(name)),
      );
      // A script that makes no table is there to change others.
      const hasNoRows = error !== null || (kind === "sql" && tables.length === 0);
      if (sources.includes(file) || isNamed || hasNoRows || mentions.hasFile(file)) continue;
      this.idle.set(
        file,
        this.shapes.some((shape) => shape.file === file) ? "replaced" : "not used",
      );
    }
    this.changed.emit();
  }

  /** The tables of a render that has worked, and those of its queries that did not get to run. */
  private wanted(mentions: Mentions): Shape[] {
    const known = this.workspace.project.expects ?? [];
    const used = this.session.usedTables.flatMap(([file, table]): Shape[] => {
      const place = { file, table };
      const standIn = this.standIn(place)?.changes.standsFor;
      const own = this.all().find((list) =>
        isSamePlace({ ...list, table: list.table.name }, place),
      );
      const earlier = known.find((shape) => isSamePlace(shape, place));
      if (standIn && earlier) return [earlier];
      const columns = standIn
        ? (standIn.columns ?? []).map(([name]) => name)
        : own?.table.columns.map(({ name }) => name);
      return columns ? [{ ...place, columns }] : [];
    });
    const isSkipped = (shape: Shape): boolean =>
      !used.some((other) => bare(other.table) === bare(shape.table)) &&
      mentions.hasTable(shape.table);
    return [...used, ...known.filter(isSkipped)];
  }

  /** The table that the render has failed on, if nothing more is known of it than its name. */
  private missing(): Shape[] {
    const error = this.session.diagnostics.find(
      ({ severity, kind }) => severity === "error" && kind === "unknown-table",
    );
    const { sourceLine = "", column = 1, length = 0 } = error?.location ?? {};
    const table = sourceLine.slice(column - 1, column - 1 + length).replace(/^["`[]|["`\]]$/g, "");
    const isIt = (name: string): boolean => bare(name) === bare(table);
    const isKnown = (this.workspace.project.expects ?? []).some(
      (shape) => isIt(shape.table) || isIt(withoutExtension(baseName(shape.file))),
    );
    const isThere = this.all().some((list) => namesOf(list).some(isIt));
    return table && !isKnown && !isThere && this.mentions?.hasTable(table)
      ? [{ file: `${table}.csv`, table, columns: [] }]
      : [];
  }
}
