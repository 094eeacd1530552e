// The commands, for completion and for the help; and how columns get their names in SQL and in a
// template.
import { type ColumnInfo, commands, sqlName } from "../../package/wasm/texdb.js";

export { plainName, sqlName } from "../../package/wasm/texdb.js";

/** How each command is written, with its arguments named, and what it does. */
export function commandForms(): [usage: string, effect: string][] {
  return commands().flatMap(({ name, forms }) =>
    forms.map(([rest, effect]): [string, string] => [`\\texdb${name}${rest}`, effect]),
  );
}

export function columnInSql(column: ColumnInfo): string {
  return sqlName(column.alias ?? column.name);
}
