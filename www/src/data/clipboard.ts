// Cells as spreadsheets put them on the clipboard: tabs between them, and a line for each row.

/**
 * A spreadsheet quotes a cell only if it has a line break, a tab, or (in some) a quote. Any other
 * quote is the cell's own, so "Big" Al stays as it is.
 */
const CELL = /"((?:[^"]|"")*)"(?=[\t\n]|$)|[^\t\n]*/y;

export function cellsOf(pasted: string): string[][] {
  const text = pasted.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const rows: string[][] = [[]];
  for (let at = 0; at <= text.length; at++) {
    CELL.lastIndex = at;
    const [whole = "", inside] = CELL.exec(text) ?? [];
    rows
      .at(-1)
      ?.push(inside !== undefined && /[\n\t"]/.test(inside) ? inside.replaceAll('""', '"') : whole);
    at += whole.length;
    if (text[at] === "\n") rows.push([]);
  }
  return rows;
}

/** With all rows equally long, and with quotes wherever a reader could go wrong. */
export function asTsv(rows: string[][]): string {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const quoted = (cell = ""): string =>
    /["\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  return rows
    .map((row) => `${Array.from({ length: width }, (_, at) => quoted(row[at])).join("\t")}\n`)
    .join("");
}
