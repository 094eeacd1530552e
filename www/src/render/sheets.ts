// In the renderer's worker: the rows of one table as its file has them, filtered for the grid.
import type { Engine, Sheet } from "../../package/wasm/texdb.js";
import type { TableChanges } from "../project/model";

/** Each call brings this along, since the worker may have been restarted since the last. */
export interface RowsView {
  file: string;
  table: string;
  /** What a row must have in `column`, or else in any. */
  filter: string;
  column?: number;
  corrected: [row: string, column: number, text: string][];
}

export interface SheetRow {
  key: string;
  /** Its position in the table, from 0. */
  index: number;
  cells: (string | null)[];
}

export interface OpenedRows {
  size: number;
  shown: number;
  /** The keys of changed rows that the file no longer has. */
  lost: string[];
}

export class Sheets {
  file?: string;
  private table?: string;
  private sheet?: Sheet;
  private filtered?: { view: string; rows: ArrayLike<number> };

  constructor(private readonly engine: () => Engine) {}

  forget(): void {
    this.sheet?.free();
    this.file = this.sheet = this.filtered = undefined;
  }

  /** Nothing for a table whose rows cannot be changed. */
  open(view: RowsView, changedRows: string[]): OpenedRows | undefined {
    // The template's locale, which the cells are shown in, may be another by now.
    if (!view.filter) this.forget();
    const sheet = this.sheetOf(view);
    const found = changedRows.length > 0 ? sheet?.find(changedRows) : undefined;
    const lost = changedRows.filter((_, at) => found?.[at] === -1);
    return sheet && { size: sheet.size(), shown: this.shown(view).length, lost };
  }

  rows(view: RowsView, start: number, count: number): SheetRow[] {
    const [sheet, shown] = [this.sheetOf(view), this.shown(view)];
    const length = sheet ? Math.max(0, Math.min(count, shown.length - start)) : 0;
    return Array.from({ length }, (_, offset) => {
      const index = shown[start + offset] ?? 0;
      return { index, key: sheet?.key(index) ?? "", cells: sheet?.row(index) ?? [] };
    });
  }

  keys(view: RowsView): string[] {
    const sheet = this.sheetOf(view);
    return Array.from(this.shown(view), (index) => sheet?.key(index) ?? "");
  }

  private sheetOf({ file, table }: RowsView): Sheet | undefined {
    if (this.file !== file || this.table !== table) {
      this.forget();
      [this.file, this.table, this.sheet] = [file, table, this.engine().sheet(file, table)];
    }
    return this.sheet;
  }

  private shown(view: RowsView): ArrayLike<number> {
    const [sheet, key] = [this.sheetOf(view), JSON.stringify(view)];
    if (this.filtered?.view !== key)
      this.filtered = { view: key, rows: sheet ? matching(sheet, view) : [] };
    return this.filtered.rows;
  }
}

/** A row counts by its corrected cells. */
function matching(sheet: Sheet, { filter, column, corrected }: RowsView): ArrayLike<number> {
  const text = filter.toLowerCase();
  if (!text) return new Uint32Array(sheet.size()).map((_, index) => index);

  const rows = new Set(sheet.matching(text, column));
  const changed = new Map<number, (string | null)[]>();
  for (const [at, row] of sheet.find(corrected.map(([key]) => key)).entries()) {
    const [, cell = 0, typed = ""] = corrected[at] ?? [];
    if (row >= 0) changed.set(row, (changed.get(row) ?? sheet.row(row)).with(cell, typed));
  }
  for (const [row, cells] of changed) {
    const hasIt = cells.some(
      (cell, at) => (column ?? at) === at && cell?.toLowerCase().includes(text),
    );
    rows[hasIt ? "add" : "delete"](row);
  }
  return Uint32Array.from(rows).sort();
}

/** `changes` with the first or the last row of each of a file's tables left out too. */
export function withoutRow(
  engine: Engine,
  file: string,
  changes: readonly TableChanges[] = [],
  isFirst: boolean,
): TableChanges[] | undefined {
  const tables = engine.describe().find(({ name }) => name === file)?.tables ?? [];
  const all = tables.flatMap(({ name: table }): TableChanges[] => {
    const [own, sheet] = [
      changes.find((known) => known.table === table),
      engine.sheet(file, table),
    ];
    const key = sheet && sheet.size() > 1 ? sheet.key(isFirst ? 0 : sheet.size() - 1) : undefined;
    sheet?.free();
    return key ? [{ ...own, table, leftOut: [...(own?.leftOut ?? []), key] }] : own ? [own] : [];
  });
  return all.length > 0 ? all : undefined;
}
