// A table that holds only the rows in view, and fetches them in blocks.
import { el, fill } from "../ui/dom";

const ROW_HEIGHT = 28;
const BLOCK = 200;
const KEPT_BLOCKS = 50;
/** Browsers cap an element's height, so beyond this the scroll position is scaled. */
const TALLEST = 8e6;
const LONGEST_CELL = 300;

type Row = (string | null)[];

export interface GridSource {
  columns: { name: string; type?: string }[];
  rowCount: number;
  fetch(start: number, count: number): Promise<Row[]>;
}

export class Grid {
  private source?: GridSource;
  /** A block that is on its way has no rows yet. */
  private blocks = new Map<number, Row[] | undefined>();
  private isNumeric: boolean[] = [];
  private readonly rows = el("div", { role: "rowgroup", className: "grid-rows" });
  private readonly body = el("div", { className: "grid-body" }, this.rows);

  constructor(private readonly element: HTMLElement) {
    element.onscroll = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(element);
  }

  async show(source?: GridSource): Promise<void> {
    this.source = source;
    const first = (await source?.fetch(0, BLOCK)) ?? [];
    if (this.source !== source) return;
    this.element.hidden = !source || source.columns.length === 0;
    if (!source) return;
    this.blocks = new Map([[0, first]]);
    const cells = (at: number): string[] => first.flatMap((row) => row[at] ?? []);
    this.isNumeric = source.columns.map(
      (_, at) => cells(at).length > 0 && cells(at).every((cell) => /^-?[\d.,]+$/.test(cell)),
    );
    const widths = source.columns.map(
      ({ name, type = "" }, at) =>
        Math.min(
          42,
          Math.max(
            name.length + 1,
            Math.min(type.length, 24),
            ...cells(at).map((cell) => cell.length),
            this.isNumeric[at] ? String(source.rowCount).length : 4,
          ),
        ) + 3,
    );
    this.element.style.setProperty(
      "--columns",
      [String(source.rowCount).length + 3, ...widths].map((width) => `${width}ch`).join(" "),
    );
    this.element.ariaRowCount = String(source.rowCount + 1);
    this.body.style.height = `${Math.min(TALLEST, source.rowCount * ROW_HEIGHT)}px`;
    const header = ({ name, type }: GridSource["columns"][number], at: number): HTMLElement =>
      el(
        "div",
        { role: "columnheader", title: name, className: this.isNumeric[at] ? "number" : "" },
        name,
        type && el("small", {}, type),
      );
    const head = el(
      "div",
      { role: "row", ariaRowIndex: "1", className: "grid-head" },
      el("div", { role: "columnheader", className: "number" }, "#"),
      ...source.columns.map(header),
    );
    fill(this.element, head, this.body);
    this.element.scrollTop = 0;
    this.draw();
  }

  private draw(): void {
    const { source, element } = this;
    if (!source || element.hidden) return;
    const visible = Math.ceil(element.clientHeight / ROW_HEIGHT);
    const isScaled = source.rowCount * ROW_HEIGHT > TALLEST;
    const share = element.scrollTop / Math.max(1, element.scrollHeight - element.clientHeight);
    const first = isScaled
      ? Math.round(share * (source.rowCount - visible + 3))
      : Math.max(0, Math.floor(element.scrollTop / ROW_HEIGHT) - 5);
    const indexes = Array.from(
      { length: Math.max(0, Math.min(visible + 10, source.rowCount - first)) },
      (_, offset) => first + offset,
    );
    this.rows.style.translate = `0 ${isScaled ? element.scrollTop : first * ROW_HEIGHT}px`;
    fill(this.rows, ...indexes.map((index) => this.row(source, index)));
  }

  private row(source: GridSource, index: number): HTMLElement {
    const values = this.block(source, Math.floor(index / BLOCK))?.[index % BLOCK];
    const cell = (_: unknown, at: number): HTMLElement => {
      const text = values?.[at] === null ? "NULL" : (values?.[at]?.slice(0, LONGEST_CELL) ?? "");
      return el(
        "div",
        {
          role: "cell",
          title: text,
          className: `${this.isNumeric[at] ? "number" : ""} ${values?.[at] === null ? "null" : ""}`,
        },
        text,
      );
    };
    return el(
      "div",
      { role: "row", ariaRowIndex: String(index + 2) },
      el("div", { role: "rowheader", className: "number" }, String(index + 1)),
      ...source.columns.map(cell),
    );
  }

  private block(source: GridSource, number: number): Row[] | undefined {
    const { blocks } = this;
    if (!blocks.has(number)) {
      if (blocks.size > KEPT_BLOCKS) blocks.clear();
      blocks.set(number, undefined);
      const arrived = (rows: Row[]): void => {
        blocks.set(number, rows);
        this.draw();
      };
      // After a cancel or a crash, the next scroll asks again.
      source.fetch(number * BLOCK, BLOCK).then(arrived, () => blocks.delete(number));
    }
    return blocks.get(number);
  }
}
