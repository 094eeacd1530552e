// The grid's side of one table: its filter, the ticks of its rows, and corrected cells.
import type { Grid, GridEditing, GridRow } from "../panels/grid";
import type { TableChanges } from "../project/model";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import type { OpenedRows, RowsView } from "../render/sheets";
import { byId, count, fill } from "../ui/dom";
import { attempt } from "../ui/notices";
import type { List } from "./lists";

const PAUSE_MS = 150;

export class RowEditor implements GridEditing {
  private readonly filter = byId<HTMLInputElement>("filter");
  private readonly column = byId<HTMLSelectElement>("filter-column");
  private list?: List;
  /** What the grid's rows were read from. Ticks and corrections do not change that. */
  private readFrom: unknown[] = [];
  private view?: RowsView;
  private opened?: OpenedRows;
  private leftOut = new Set<string>();
  private corrected = new Map<string, string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly renderer: Renderer,
    private readonly grid: Grid,
  ) {
    let timer: ReturnType<typeof setTimeout>;
    this.column.onchange = attempt(() => this.load());
    this.filter.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(
        attempt(() => this.load()),
        PAUSE_MS,
      );
    };
    byId("tick-only").onclick = attempt(() => this.tickOnlyShown());
    byId("rows-reset").onclick = () =>
      this.change("resetting the rows", ({ table, standsFor }) => ({ table, standsFor }));
    byId("rows-forget").onclick = () => this.forgetLost();
    workspace.changed.listen(() => this.follow());
  }

  private get changes(): TableChanges | undefined {
    const file = this.workspace.project.files.get(this.list?.file ?? "");
    return file?.changes?.find(({ table }) => table === this.list?.table.name);
  }

  /** Says whether the table is one whose rows can be changed, and is in the grid now. */
  async show(list: List): Promise<boolean> {
    const file = this.workspace.project.files.get(list.file);
    const readFrom = [list.file, list.table.name, file?.bytes, file?.csv];
    const isOther = readFrom.slice(0, 2).some((item, at) => item !== this.readFrom[at]);
    const isShown = readFrom.every((item, at) => item === this.readFrom[at]) && this.opened;
    [this.list, this.readFrom] = [list, readFrom];
    if (isShown) return (this.grid.retype(list.table.columns), true);

    if (isOther) this.filter.value = "";
    fill(
      this.column,
      new Option("in any column"),
      ...list.table.columns.map(({ name }) => new Option(`in ${name}`)),
    );
    await this.load();
    return this.opened !== undefined;
  }

  hide(): void {
    [this.list, this.view, this.opened, this.readFrom] = [undefined, undefined, undefined, []];
    byId("row-tools").hidden = true;
  }

  private async load(): Promise<void> {
    const { list, changes: { leftOut = [], corrected = [] } = {} } = this;
    if (!list) return;
    const position = (name: string): number =>
      list.table.columns.findIndex((column) => column.name === name);
    const view: RowsView = (this.view = {
      file: list.file,
      table: list.table.name,
      filter: this.filter.value,
      column: this.column.selectedIndex > 0 ? this.column.selectedIndex - 1 : undefined,
      corrected: corrected
        .map(([row, column, text]): RowsView["corrected"][number] => [row, position(column), text])
        .filter(([, column]) => column >= 0),
    });
    const changedRows = [...leftOut, ...corrected.map(([row]) => row)];
    const opened = await this.renderer.call((api) => api.openRows(view, changedRows));
    if (this.view !== view) return;

    this.opened = opened;
    byId("row-tools").hidden = !opened;
    if (!opened) return;
    this.follow();
    await this.grid.show({
      columns: list.table.columns,
      rowCount: opened.shown,
      fetch: (start, rows) => this.renderer.call((api) => api.someRows(view, start, rows)),
      editing: this,
    });
  }

  /** Takes up the project's changes, which Undo may have made too. */
  private follow(): void {
    const { opened, changes: { leftOut = [], corrected = [] } = {} } = this;
    if (!opened) return;
    this.leftOut = new Set(leftOut);
    this.corrected = new Map(
      corrected.map(([row, column, text]) => [JSON.stringify([row, column]), text]),
    );
    const lost = opened.lost.filter((key) => this.leftOut.has(key));
    const out = leftOut.length - lost.length;

    const parts = [
      out > 0
        ? `${(opened.size - out).toLocaleString("en")} of ${count(opened.size, "row")} ticked`
        : count(opened.size, "row"),
      corrected.length > 0 && `${count(corrected.length, "cell")} corrected`,
      opened.shown < opened.size
        ? `the filter shows ${opened.shown.toLocaleString("en")}; only the ticks decide what is printed`
        : "double-click a cell to correct it",
    ];
    byId("grid-note").textContent = parts.filter(Boolean).join(" · ");
    byId("tick-only").hidden = opened.shown === opened.size;
    byId("rows-reset").hidden = leftOut.length + corrected.length === 0;
    byId("rows-forget").hidden = lost.length === 0 && corrected.every((cell) => !this.isLost(cell));
    this.grid.refresh();
  }

  private isLost([row, column]: readonly [string, string, string]): boolean {
    return (
      !!this.opened?.lost.includes(row) ||
      !this.list?.table.columns.some(({ name }) => name === column)
    );
  }

  private forgetLost(): void {
    const lost = new Set(this.opened?.lost);
    this.change("forgetting changes", (own) => ({
      ...own,
      leftOut: own.leftOut?.filter((row) => !lost.has(row)),
      corrected: own.corrected?.filter((cell) => !this.isLost(cell)),
    }));
  }

  private change(label: string, edit: (changes: TableChanges) => TableChanges): void {
    if (this.list) this.workspace.changeTable(label, this.list.file, this.list.table.name, edit);
  }

  private tickRows(
    keys: string[],
    isTicked: boolean,
    others: Iterable<string> = this.leftOut,
  ): void {
    const leftOut = new Set(others);
    for (const key of keys) leftOut[isTicked ? "delete" : "add"](key);
    this.change(`${isTicked ? "ticking" : "leaving out"} ${count(keys.length, "row")}`, (own) => ({
      ...own,
      leftOut: [...leftOut],
    }));
  }

  private async tickOnlyShown(): Promise<void> {
    const { view } = this;
    if (!view) return;
    const [all, shown] = await this.renderer.call((api) =>
      Promise.all([api.rowKeys({ ...view, filter: "" }), api.rowKeys(view)]),
    );
    if (view === this.view) this.tickRows(shown, true, all);
  }

  isTicked({ key = "" }: GridRow): boolean {
    return !this.leftOut.has(key);
  }

  tick({ key = "" }: GridRow, isTicked: boolean): void {
    this.tickRows([key], isTicked);
  }

  async tickAll(isTicked: boolean): Promise<void> {
    const { view } = this;
    const keys = view && (await this.renderer.call((api) => api.rowKeys(view)));
    if (keys && view === this.view) this.tickRows(keys, isTicked);
  }

  correction({ key }: GridRow, column: number): string | undefined {
    return this.corrected.get(JSON.stringify([key, this.list?.table.columns[column]?.name]));
  }

  correct({ key = "", cells }: GridRow, column: number, text: string): void {
    const name = this.list?.table.columns[column]?.name ?? "";
    this.change("correcting a cell", (own) => {
      const others = (own.corrected ?? []).filter((cell) => cell[0] !== key || cell[1] !== name);
      return {
        ...own,
        corrected: text === (cells[column] ?? "") ? others : [...others, [key, name, text]],
      };
    });
  }
}
