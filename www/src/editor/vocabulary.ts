// The commands, for completion and for the help; and how columns get their names in SQL and in a
// template.
import { type ColumnInfo, commands } from "../../package/wasm/texdb.js";

export { plainName } from "../../package/wasm/texdb.js";

/** How each command is written, with its arguments named, and what it does. */
export function commandForms(): [usage: string, effect: string][] {
  return commands().flatMap(({ name, forms }) =>
    forms.map(([rest, effect]): [string, string] => [`\\texdb${name}${rest}`, effect]),
  );
}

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
