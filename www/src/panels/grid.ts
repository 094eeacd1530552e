// A table that holds only the rows in view, and fetches them in blocks.
import { el, fill } from "../ui/dom";
import { attempt } from "../ui/notices";
import { GridCursor } from "./grid-cursor";

const ROW_HEIGHT = 28;
const BLOCK = 200;
const KEPT_BLOCKS = 50;
/** Browsers cap an element's height, so beyond this the scroll position is scaled. */
const TALLEST = 8e6;
const LONGEST_CELL = 300;

export interface GridRow {
  cells: (string | null)[];
  /** Its position before any filter, from 0. */
  index?: number;
  key?: string;
}

export interface GridEditing {
  isTicked(row: GridRow): boolean;
  tick(row: GridRow, isTicked: boolean): void;
  tickAll(isTicked: boolean): Promise<void>;
  correction(row: GridRow, column: number): string | undefined;
  correct(row: GridRow, column: number, text: string): void;
}

type Columns = { name: string; type?: string }[];

export interface GridSource {
  columns: Columns;
  rowCount: number;
  fetch(start: number, count: number): Promise<GridRow[]>;
  editing?: GridEditing;
}

/** A space at the end of a key would not show otherwise. */
function withSpacesShown(text: string): string {
  return text.replace(/^\s+|\s+$/g, (spaces) => "␣".repeat(spaces.length));
}

export class Grid {
  private source?: GridSource;
  /** A block that is on its way has no rows yet. */
  private blocks = new Map<number, GridRow[] | undefined>();
  /** The rows in view. They keep their elements, and with them the focus. */
  private readonly drawn = new Map<number, HTMLElement>();
  private isNumeric: boolean[] = [];
  private readonly rows = el("div", { role: "rowgroup", className: "grid-rows" });
  private readonly body = el("div", { className: "grid-body" }, this.rows);
  private readonly all = el("input", {
    type: "checkbox",
    ariaLabel: "Use all rows that are shown",
  });
  private readonly cursor: GridCursor;

  constructor(private readonly element: HTMLElement) {
    element.onscroll = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(element);
    this.all.onchange = attempt(() => this.source?.editing?.tickAll(this.all.checked));
    this.cursor = new GridCursor(element, {
      editing: () => this.source?.editing,
      row: (index) => this.rowAt(index),
      cell: (index, column) =>
        this.drawn.get(index)?.children[column + 1] as HTMLElement | undefined,
      redraw: () => this.refresh(),
    });
  }

  async show(source?: GridSource): Promise<void> {
    this.cursor.finish();
    this.source = source;
    const first = (await source?.fetch(0, BLOCK)) ?? [];
    if (this.source !== source) return;
    this.element.hidden = !source || source.columns.length === 0;
    if (!source) return;
    this.blocks = new Map([[0, first]]);
    const cells = (at: number): string[] => first.flatMap((row) => row.cells[at] ?? []);
    this.isNumeric = source.columns.map(
      (_, at) => cells(at).length > 0 && cells(at).every((cell) => /^-?[\d.,]+$/.test(cell)),
    );
    const digits = String(Math.max(source.rowCount, (first.at(-1)?.index ?? 0) + 1)).length;
    const widths = source.columns.map(({ name, type = "" }, at) => {
      const least = [name.length + 1, Math.min(type.length, 24), this.isNumeric[at] ? digits : 4];
      return Math.min(42, Math.max(...least, ...cells(at).map((cell) => cell.length))) + 3;
    });
    this.element.style.setProperty(
      "--columns",
      [digits + (source.editing ? 8 : 3), ...widths].map((width) => `${width}ch`).join(" "),
    );
    this.element.ariaRowCount = String(source.rowCount + 1);
    this.element.classList.toggle("editable", source.editing !== undefined);
    this.body.style.height = `${Math.min(TALLEST, source.rowCount * ROW_HEIGHT)}px`;

    const header = ({ name }: Columns[number], at: number): HTMLElement =>
      el(
        "div",
        { role: "columnheader", title: name, className: this.isNumeric[at] ? "number" : "" },
        name,
        el("small"),
      );
    const head = el(
      "div",
      { role: "row", ariaRowIndex: "1", className: "grid-head" },
      el(
        "div",
        { role: "columnheader", className: "number tick" },
        source.editing && this.all,
        "#",
      ),
      ...source.columns.map(header),
    );
    this.drawn.clear();
    fill(this.rows);
    fill(this.element, head, this.body);
    this.retype(source.columns);
    this.element.scrollTop = 0;
    this.refresh();
  }

  /** A correction can change what kind a column is. */
  retype(columns: Columns): void {
    for (const [at, small] of this.element.querySelectorAll(".grid-head small").entries())
      small.textContent = columns[at]?.type ?? "";
  }

  /** Shows the ticks and the corrections as they are now. */
  refresh(): void {
    this.draw();
    for (const [index, element] of this.drawn) this.paint(element, index);
    const { editing } = this.source ?? {};
    const loaded = [...this.blocks.values()].flatMap((rows) => rows ?? []);
    const ticked = loaded.filter((row) => editing?.isTicked(row)).length;
    Object.assign(this.all, {
      checked: ticked === loaded.length,
      indeterminate: ticked > 0 && ticked < loaded.length,
    });
  }

  private draw(): void {
    const { source, element, drawn } = this;
    if (!source || element.hidden) return;
    const visible = Math.ceil(element.clientHeight / ROW_HEIGHT);
    const isScaled = source.rowCount * ROW_HEIGHT > TALLEST;
    const share = element.scrollTop / Math.max(1, element.scrollHeight - element.clientHeight);
    const first = isScaled
      ? Math.round(share * (source.rowCount - visible + 3))
      : Math.max(0, Math.floor(element.scrollTop / ROW_HEIGHT) - 5);
    const end = Math.min(first + visible + 10, source.rowCount);
    this.rows.style.translate = `0 ${isScaled ? element.scrollTop : first * ROW_HEIGHT}px`;

    for (const [index, row] of drawn) {
      if (index >= first && index < end) continue;
      drawn.delete(index);
      this.cursor.leave(row);
      row.remove();
    }
    for (let index = end - 1; index >= first; index--) {
      if (drawn.has(index)) continue;
      const row = this.rows.insertBefore(this.newRow(source, index), drawn.get(index + 1) ?? null);
      drawn.set(index, row);
      this.paint(row, index);
    }
  }

  private newRow({ columns, editing }: GridSource, index: number): HTMLElement {
    const onchange = (): void => {
      const row = this.rowAt(index);
      if (row && tick) editing?.tick(row, tick.checked);
    };
    const tick: HTMLInputElement | undefined =
      editing && el("input", { type: "checkbox", tabIndex: -1, onchange });
    return el(
      "div",
      { role: "row", ariaRowIndex: String(index + 2) },
      el("div", { role: "rowheader", className: "number tick" }, tick, el("span")),
      ...columns.map(() => el("div", { role: "cell", ...(editing && { tabIndex: -1 }) })),
    );
  }

  private paint(element: HTMLElement, index: number): void {
    const [row, editing] = [this.rowAt(index), this.source?.editing];
    const [header, ...cells] = element.children as HTMLCollectionOf<HTMLElement>;
    const [number, tick] = [String((row?.index ?? index) + 1), header?.querySelector("input")];
    header?.querySelector("span")?.replaceChildren(number);
    const checked = !row || (editing?.isTicked(row) ?? true);
    if (tick) Object.assign(tick, { checked, disabled: !row, ariaLabel: `Use row ${number}` });
    element.classList.toggle("left-out", !checked);

    for (const [at, cell] of cells.entries()) {
      if (cell.firstElementChild) continue;
      const [own, correction] = [row?.cells[at], row && editing?.correction(row, at)];
      const isNull = own === null && !editing;
      const text = isNull ? "NULL" : (correction ?? own ?? "").slice(0, LONGEST_CELL);
      cell.textContent = editing ? withSpacesShown(text) : text;
      cell.title = correction === undefined ? text : `In the file: ${own ?? "nothing"}`;
      const classes = [
        this.isNumeric[at] && "number",
        isNull && "null",
        correction !== undefined && "corrected",
      ];
      cell.className = classes.filter(Boolean).join(" ");
    }
  }

  private rowAt(index: number): GridRow | undefined {
    const { blocks, source } = this;
    const number = Math.floor(index / BLOCK);
    if (source && !blocks.has(number)) {
      if (blocks.size > KEPT_BLOCKS) blocks.clear();
      blocks.set(number, undefined);
      const arrived = (rows: GridRow[]): void => {
        blocks.set(number, rows);
        this.refresh();
      };
      // After a cancel or a crash, the next scroll asks again.
      source.fetch(number * BLOCK, BLOCK).then(arrived, () => blocks.delete(number));
    }
    return blocks.get(number)?.[index % BLOCK];
  }
}
