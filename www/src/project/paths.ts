// File names, and what they say about a file.

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Empty, or ending in /. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}

export function withoutExtension(path: string): string {
  return path.replace(/(?<=[^/])\.[^./]*$/, "");
}

/** A relative path that cannot leave its folder. */
export function containedPath(path: string): string {
  return path
    .replace(/^[A-Za-z]:(?=[\\/])/, "")
    .split(/[\\/]/)
    .filter((part) => !/^\.{0,2}$/.test(part))
    .join("/");
}

export type FileKind = "template" | "data" | "script" | "image" | "text" | "other";

const KINDS: [FileKind, RegExp][] = [
  ["template", /\.(tex|ltx|latex)$/i],
  ["data", /\.(csv|tsv|tab|psv|txt|xlsx?|ods|sqlite3?|db3?|s3db|sl3)$/i],
  ["script", /\.sql$/i],
  ["image", /\.(png|jpe?g|pdf)$/i],
  ["text", /\.(sty|cls|clo|lco|def|cfg|bib|bbl|config|xml|dat|tikz|md)$/i],
];

export function kindOf(name: string, bytes?: Uint8Array): FileKind {
  if (bytes && String.fromCharCode(...bytes.subarray(0, 16)) === "SQLite format 3\0") return "data";
  return KINDS.find(([, pattern]) => pattern.test(name))?.[0] ?? "other";
}

export function makesTables(name: string, bytes: Uint8Array): boolean {
  return ["data", "script"].includes(kindOf(name, bytes));
}

/** Whether a change to this file can change a table. */
export function affectsTables(name: string, bytes: Uint8Array): boolean {
  return name.endsWith("-wal") || makesTables(name, bytes);
}

/** `name`, or else `name` with a number, so that it is not among `taken`. */
export function freeName(name: string, taken: { has(name: string): boolean }): string {
  const stem = withoutExtension(name);
  let free = name;
  for (let number = 2; taken.has(free); number++)
    free = `${stem}-${number}${name.slice(stem.length)}`;
  return free;
}
