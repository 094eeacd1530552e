// File names, and what they say about a file.

import { dataKind, type DataKind, isBesideDatabase } from "../../package/wasm/texdb.js";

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
  ["template", /\.(tex|ltx|latex|xtx)$/i],
  ["image", /\.(png|jpe?g|pdf|svg|webp|gif|avif|bmp|eps)$/i],
  ["text", /\.(sty|cls|clo|lco|def|cfg|bib|bbl|bst|ist|config|xml|dat|tikz|md)$/i],
];

/** The format that the renderer reads a file's tables in, if it has any. */
export function formatOf(name: string, bytes?: Uint8Array): DataKind | undefined {
  return dataKind(name, bytes?.subarray(0, 16) ?? new Uint8Array());
}

export function kindOf(name: string, bytes?: Uint8Array): FileKind {
  const format = formatOf(name, bytes);
  if (format) return format === "sql" ? "script" : "data";
  return KINDS.find(([, pattern]) => pattern.test(name))?.[0] ?? "other";
}

export function makesTables(name: string, bytes: Uint8Array): boolean {
  return formatOf(name, bytes) !== undefined;
}

/** Whether a change to this file can change a table. */
export function affectsTables(name: string, bytes: Uint8Array): boolean {
  return isBesideDatabase(name) || makesTables(name, bytes);
}

/** `name`, or else `name` with a number, so that it is not among `taken`. */
export function freeName(name: string, taken: { has(name: string): boolean }): string {
  const stem = withoutExtension(name);
  let free = name;
  for (let number = 2; taken.has(free); number++)
    free = `${stem}-${number}${name.slice(stem.length)}`;
  return free;
}
