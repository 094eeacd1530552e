// What was detected in a CSV file, and the means to override it.
import type { FileInfo } from "../../package/wasm/texdb.js";
import type { Workspace } from "../project/workspace";
import { el } from "../ui/dom";

/** Each key of the connection string, its label, and its values with their labels. */
const SETTINGS: [key: string, label: string, choices: Record<string, string>][] = [
  [
    "Delimiter",
    "Separator",
    { comma: "comma", semicolon: "semicolon", tab: "tab", bar: "bar", space: "space" },
  ],
  [
    "Encoding",
    "Encoding",
    Object.fromEntries(
      "UTF-8 UTF-16LE UTF-16BE windows-1252 windows-1250 windows-1251 ISO-8859-2 ISO-8859-15 macintosh Shift_JIS GBK"
        .split(" ")
        .map((name) => [name, name]),
    ),
  ],
  [
    "Header",
    "Header",
    {
      ...Object.fromEntries(
        Array.from({ length: 20 }, (_, index) => [index + 1, `line ${index + 1}`]),
      ),
      no: "none",
    },
  ],
  ["Decimal", "Decimal mark", { point: "1,234.5", comma: "1.234,5" }],
  ["Dates", "Dates", { dmy: "day first", mdy: "month first", ymd: "year first" }],
];

export function csvSettings(info: FileInfo, workspace: Workspace): HTMLElement {
  const pairs = (workspace.project.files.get(info.name)?.csv ?? "")
    .split(";")
    .map((pair) => pair.split("=") as [string, string]);
  const chosen = new Map(pairs.filter(([, value]) => value));
  const field = ([key, label, choices]: (typeof SETTINGS)[number]): HTMLElement => {
    const detected = chosen.has(key)
      ? []
      : info.settings
          .filter(([found]) => found === key)
          .map(([, value]) => choices[value] ?? value);
    const select = el(
      "select",
      { id: `csv-${key}` },
      new Option(detected.length > 0 ? `auto: ${detected.join(", ")}` : "auto", ""),
    );
    for (const [value, text] of Object.entries(choices))
      select.add(new Option(text, value, false, value === chosen.get(key)));
    select.onchange = () => {
      const file = workspace.project.files.get(info.name);
      const csv = [...chosen.set(key, select.value)]
        .filter(([, value]) => value)
        .map((pair) => pair.join("="))
        .join(";");
      if (file) workspace.setFile(info.name, { bytes: file.bytes, csv: csv || undefined });
    };
    return el("div", { className: "stack" }, el("label", { htmlFor: select.id }, label), select);
  };
  return el("div", { className: "csv-settings" }, ...SETTINGS.map(field));
}
