// What was detected in a CSV file, a sheet or a JSON file, and the means to override it.
import { type FileInfo, settingsProblem, type TableInfo } from "../../package/wasm/texdb.js";
import { plainName } from "../editor/vocabulary";
import type { Workspace } from "../project/workspace";
import { button, el } from "../ui/dom";

/** A key of the connection string: chosen among values with labels, or typed like an example. */
type Setting = { key: string; label: string } & (
  { choices: Record<string, string> } | { example: string }
);

const ENCODINGS = `UTF-8 UTF-16LE UTF-16BE windows-1252 windows-1250 windows-1251 windows-1253
  windows-1254 windows-1255 windows-1256 windows-1257 windows-1258 windows-874 ISO-8859-2
  ISO-8859-5 ISO-8859-7 ISO-8859-15 KOI8-U IBM866 macintosh Shift_JIS EUC-JP EUC-KR GBK Big5`;

const DELIMITER: Setting = {
  key: "Delimiter",
  label: "Separator",
  choices: { comma: "comma", semicolon: "semicolon", tab: "tab", bar: "bar", space: "space" },
};
const ENCODING: Setting = {
  key: "Encoding",
  label: "Encoding",
  choices: Object.fromEntries(ENCODINGS.split(/\s+/).map((name) => [name, name])),
};
const OF_CELLS: Setting[] = [
  { key: "Decimal", label: "Decimal mark", choices: { point: "1,234.5", comma: "1.234,5" } },
  {
    key: "Dates",
    label: "Dates",
    choices: { dmy: "day first", mdy: "month first", ymd: "year first" },
  },
  {
    key: "Century",
    label: "Two-digit years",
    choices: Object.fromEntries(
      [1900, 1930, 1950, 2000].map((first) => [first, `${first} to ${first + 99}`]),
    ),
  },
  { key: "Null", label: "Words for empty", example: "NULL|n/a" },
];

function ofGrid(unit: string): Setting[] {
  const lines = Array.from(
    { length: 20 },
    (_, index) => [index + 1, `${unit} ${index + 1}`] as const,
  );
  return [
    { key: "Header", label: "Header", choices: { ...Object.fromEntries(lines), no: "none" } },
    { key: "Rows", label: `Only these ${unit}s`, example: "3-40" },
  ];
}

function settingsOf(file: FileInfo, table?: TableInfo): Setting[] {
  // Some programs write CSV and call it .xls.
  if (file.kind === "csv" || table?.settings.some(([key]) => key === DELIMITER.key))
    return [DELIMITER, ENCODING, ...ofGrid("line"), ...OF_CELLS];
  if (file.kind === "workbook") return [...ofGrid("row"), ...OF_CELLS];
  return file.kind === "json" ? [ENCODING, ...OF_CELLS] : [];
}

function parse(settings: string): Map<string, string> {
  const pairs = settings.matchAll(/([^;=]+)=(?:"((?:[^"]|"")*)"|([^;]*))/g);
  return new Map(
    [...pairs].map(([, key = "", quoted, bare = ""]) => [
      key,
      quoted?.replaceAll('""', '"') ?? bare,
    ]),
  );
}

function written(pairs: Map<string, string>): string {
  const quoted = (value: string): string =>
    /[;"']/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
  const filled = [...pairs].filter(([, value]) => value);
  return filled.map(([key, value]) => `${key}=${quoted(value)}`).join(";");
}

function choice(choices: Record<string, string>, found: string[], chosen = ""): HTMLSelectElement {
  const detected = chosen ? "" : found.map((value) => choices[value] ?? value).join(", ");
  const select = el("select", {}, new Option(detected ? `auto: ${detected}` : "auto", ""));
  // An imported project can have a value that the list lacks.
  const all = chosen ? { ...choices, [chosen]: choices[chosen] ?? chosen } : choices;
  for (const [value, text] of Object.entries(all))
    select.add(new Option(text, value, false, value === chosen));
  return select;
}

let isUnfolded = false;

export function readSettings(
  info: FileInfo,
  table: TableInfo | undefined,
  workspace: Workspace,
): HTMLElement | false {
  const stored = (): Map<string, string> =>
    parse(workspace.project.files.get(info.name)?.csv ?? "");
  const store = (csv: string): void => {
    const file = workspace.project.files.get(info.name);
    const changed = file && { ...file, csv: csv || undefined, sample: undefined };
    if (changed)
      workspace.change(`a setting of ${info.name}`, (files) => files.set(info.name, changed));
  };
  const isOneSheetOfSeveral = info.kind === "workbook" && info.tables.length > 1;
  const prefix = isOneSheetOfSeveral && table ? `${plainName(table.name)}.` : "";

  const field = (setting: Setting): HTMLElement => {
    const key = prefix + setting.key;
    const chosen = stored().get(key) ?? stored().get(setting.key);
    const found = (table ?? info).settings.filter(([name]) => name === setting.key);
    const control =
      "choices" in setting
        ? choice(
            setting.choices,
            found.map(([, value]) => value),
            chosen,
          )
        : el("input", {
            value: chosen ?? "",
            placeholder: `such as ${setting.example}`,
            spellcheck: false,
            autocomplete: "off",
          });

    control.id = `setting-${setting.key}`;
    control.onchange = () => {
      const settings = written(stored().set(key, control.value.trim()));
      control.setCustomValidity(settingsProblem(settings) ?? "");
      if (control.reportValidity()) store(settings);
    };
    const label = el("label", { htmlFor: control.id }, setting.label);
    return el("div", { className: "stack" }, label, control);
  };

  const fields = settingsOf(info, table).map(field);
  // It also clears what is set for a sheet that a newer file no longer has.
  const reset =
    stored().size > 0 &&
    button("Reset this file's settings", () => store(""), { className: "small" });
  const all = el("div", { className: "read-settings" }, ...fields, reset);
  if (fields.length === 0 || workspace.project.view !== "simple") return fields.length > 0 && all;
  // Whoever only fills a template in needs the room for the rows.
  const ontoggle = (): unknown => (isUnfolded = folded.open);
  const folded: HTMLDetailsElement = el(
    "details",
    { open: isUnfolded, ontoggle },
    el("summary", {}, "How the file is read"),
    all,
  );
  return folded;
}
