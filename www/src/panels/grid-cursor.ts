// Moving through the grid's cells and typing into one, with a spreadsheet's keys.
import { el } from "../ui/dom";
import type { GridEditing, GridRow } from "./grid";

interface Cells {
  editing(): GridEditing | undefined;
  row(index: number): GridRow | undefined;
  cell(index: number, column: number): HTMLElement | undefined;
  redraw(): void;
}

const MOVES: Partial<Record<string, [down: number, right: number]>> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

function placeOf(cell: Element): [index: number, column: number] {
  const row = cell.parentElement;
  return [Number(row?.ariaRowIndex) - 2, [...(row?.children ?? [])].indexOf(cell) - 1];
}

export class GridCursor {
  /** Ends the typing that is under way. */
  private ending?: (keeps: boolean) => void;

  constructor(
    private readonly element: HTMLElement,
    private readonly cells: Cells,
  ) {
    const cellOf = ({ target }: Event): HTMLElement | undefined =>
      target instanceof HTMLElement && target.role === "cell" && cells.editing()
        ? target
        : undefined;
    // A second click is a double click, and on a phone a second tap.
    element.onmousedown = (event) => {
      const cell = cellOf(event);
      if (!cell || cell !== document.activeElement) return;
      event.preventDefault();
      this.edit(cell);
    };
    element.onkeydown = (event) => {
      const cell = cellOf(event);
      if (cell) this.press(cell, event);
      else if (
        event.target === element &&
        ["Enter", "ArrowRight"].includes(event.key) &&
        cells.editing()
      ) {
        event.preventDefault();
        element.querySelector<HTMLElement>("[role=cell]")?.focus();
      }
    };
  }

  finish(): void {
    this.ending?.(true);
  }

  /** A row is about to go out of view. */
  leave(row: HTMLElement): void {
    if (row.contains(document.activeElement)) this.element.focus({ preventScroll: true });
  }

  private press(cell: HTMLElement, event: KeyboardEvent): void {
    const [[index, column], move] = [placeOf(cell), MOVES[event.key]];
    const [row, editing] = [this.cells.row(index), this.cells.editing()];
    if (event.ctrlKey || event.metaKey || !row) return;

    if (move) this.cells.cell(index + move[0], Math.max(0, column + move[1]))?.focus();
    else if (event.key === " ") editing?.tick(row, !editing.isTicked(row));
    else if (event.key === "Enter" || event.key === "F2") this.edit(cell);
    else if (event.key === "Delete") editing?.correct(row, column, "");
    else if ([...event.key].length === 1) this.edit(cell, event.key);
    else return;
    event.preventDefault();
  }

  private edit(cell: HTMLElement, typed?: string): void {
    const [index, column] = placeOf(cell);
    const [row, editing] = [this.cells.row(index), this.cells.editing()];
    if (!row || !editing) return;
    const field = el("textarea", {
      value: editing.correction(row, column) ?? row.cells[column] ?? "",
      rows: 1,
      wrap: "off",
      spellcheck: false,
      ariaLabel: "Cell",
    });
    // The field has its own way with line breaks, which is no correction.
    const before = field.value;

    const end = (this.ending = (keeps: boolean): void => {
      if (this.ending !== end) return;
      this.ending = undefined;
      if (document.activeElement === field) cell.focus();
      field.remove();
      if (keeps && field.value !== before) editing.correct(row, column, field.value);
      this.cells.redraw();
    });
    field.onblur = () => end(true);
    field.onkeydown = (event) => {
      const isBreak = event.key === "Enter" && (event.shiftKey || event.altKey);
      if (isBreak || event.isComposing || !["Enter", "Escape", "Tab"].includes(event.key)) return;
      event.preventDefault();
      end(event.key !== "Escape");
      if (event.key === "Tab")
        this.cells.cell(index, Math.max(0, column + (event.shiftKey ? -1 : 1)))?.focus();
    };

    cell.replaceChildren(field);
    field.focus();
    if (typed === undefined) field.select();
    else field.value = typed;
  }
}
