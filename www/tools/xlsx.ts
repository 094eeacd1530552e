// Writes a workbook as Excel does, with shared strings, for the tests and the benchmark.
import { strToU8, zipSync } from "fflate";

/** A number with a format, or a plain value. Empty text is an empty cell. */
export type Cell = string | number | [value: number, format: string];

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE = "http://schemas.openxmlformats.org/package/2006";
const FIRST_OWN_FORMAT = 164;

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (special) => `&#${special.charCodeAt(0)};`);
}

function relationships(targets: [type: string, path: string][]): string {
  const each = targets.map(
    ([type, path], at) => `<Relationship Id="r${at}" Type="${RELATION}/${type}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${PACKAGE}/relationships">${each.join("")}</Relationships>`;
}

function styles(formats: string[]): string {
  const codes = formats.map(
    (code, at) => `<numFmt numFmtId="${FIRST_OWN_FORMAT + at}" formatCode="${escaped(code)}"/>`,
  );
  const uses = formats.map((_, at) => `<xf numFmtId="${FIRST_OWN_FORMAT + at}"/>`);
  return `<styleSheet ${MAIN}><numFmts>${codes.join("")}</numFmts><cellXfs><xf numFmtId="0"/>${uses.join("")}</cellXfs></styleSheet>`;
}

function indexIn(known: Map<string, number>, text: string): number {
  if (!known.has(text)) known.set(text, known.size);
  return known.get(text) ?? 0;
}

/** A sheet has at most 26 columns. */
export function xlsx(sheets: Record<string, Cell[][]>): Uint8Array {
  const [strings, formats] = [new Map<string, number>(), new Map<string, number>()];
  const cell = (value: Cell, column: number, line: number): string => {
    const start = `<c r="${String.fromCharCode(65 + column)}${line}"`;
    if (typeof value === "number") return `${start}><v>${value}</v></c>`;
    if (typeof value === "string")
      return value && `${start} t="s"><v>${indexIn(strings, value)}</v></c>`;
    return `${start} s="${indexIn(formats, value[1]) + 1}"><v>${value[0]}</v></c>`;
  };
  const row = (cells: Cell[], at: number): string =>
    `<row r="${at + 1}">${cells.map((value, column) => cell(value, column, at + 1)).join("")}</row>`;

  const parts: Record<string, string> = {};
  const paths = Object.values(sheets).map((rows, at): [string, string] => {
    const path = `worksheets/sheet${at + 1}.xml`;
    parts[`xl/${path}`] =
      `<worksheet ${MAIN}><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`;
    return ["worksheet", path];
  });
  const names = Object.keys(sheets).map(
    (name, at) => `<sheet name="${escaped(name)}" sheetId="${at + 1}" r:id="r${at}"/>`,
  );
  const texts = [...strings.keys()].map((text) => `<si><t>${escaped(text)}</t></si>`);

  Object.assign(parts, {
    "[Content_Types].xml": `<Types xmlns="${PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/></Types>`,
    "_rels/.rels": relationships([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": relationships([
      ...paths,
      ["styles", "styles.xml"],
      ["sharedStrings", "sharedStrings.xml"],
    ]),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${names.join("")}</sheets></workbook>`,
    "xl/sharedStrings.xml": `<sst ${MAIN}>${texts.join("")}</sst>`,
    "xl/styles.xml": styles([...formats.keys()]),
  });
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])),
  );
}
