// The commands, for completion and for the help; and how columns get their names in SQL and in a
// template.
import type { ColumnInfo } from "../../package/wasm/texdb.js";

/** How each is written, with its arguments named, and what it does. */
export const COMMANDS: [usage: string, effect: string][] = [
  [
    "\\texdbdef{##query}{SQL}{}",
    "Names a query. Its columns become the variables ##name, ##unit_price, or those listed in the last braces.",
  ],
  ["\\texdbfor{##query}{body}", "The body once for each row."],
  [
    "\\texdbfor*[sep={, }]{##query}{body}",
    "The same inside a sentence, with text between the rows.",
  ],
  ["\\texdbif{##query}{body}", "The body once, if there is a row."],
  ["\\texdbelse{body}", "After \\texdbif or \\texdbfor: used if there is no row."],
  ["\\texdbforfile{##query}{name.tex}{body}", "Each row into a file of its own."],
  [
    "\\texdbnumber[decimals=2, locale=en]{##value}",
    "A number, rounded, with the marks of a language.",
  ],
  [
    "\\texdbdate[format=long, locale=en]{##value}",
    "A date: short, long, full, iso, or a pattern such as dd.MM.yyyy.",
  ],
  ["\\texdbrow", "The row's number, from 1."],
  ["\\texdbraw{##value}", "A value that is LaTeX itself, unescaped."],
  ["\\texdbinput{file}", "Another template, in place."],
  [
    "\\texdbcommand{SQL}",
    "A statement without rows, such as CREATE VIEW. It lasts for one render.",
  ],
  [
    "\\texdbconnectionnet{provider}{settings}",
    "Opens one file. Without it, all data files are used.",
  ],
];

/** SQLite's keywords that cannot be a name without quotes. */
const RESERVED = new Set(
  `add all alter and as autoincrement between case cast check collate commit constraint create cross current_date current_time
   current_timestamp default deferrable delete distinct drop else escape except exists foreign from full group having in index
   indexed inner insert intersect into is isnull join left limit natural not nothing notnull null on or order outer primary
   raise references returning right select set table then to transaction union unique update using values when where`.split(
    /\s+/,
  ),
);

export function sqlName(name: string): string {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) && !RESERVED.has(name.toLowerCase())
    ? name
    : `"${name.replaceAll('"', '""')}"`;
}

export function columnInSql(column: ColumnInfo): string {
  return sqlName(column.alias ?? column.name);
}

/** "Unit Price" gives unit_price, as it does in the renderer. */
export function plainName(name: string): string {
  return (name.match(/[\p{Alphabetic}\p{N}]+/gu) ?? []).join("_").toLowerCase();
}
