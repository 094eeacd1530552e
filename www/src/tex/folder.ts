// The layout of the site's tex/ folder, which the build, the page and the service worker share.
//
//   engine.json            TexStatus
//   ID/PROGRAM.js, .wasm   each program of programs.ts
//   ID/PROGRAM.fmt.bin     its format, turned into differences and gzipped
//   ID/index.bin           Index, gzipped
//   ID/packs/NUMBER.bin    TeX files that lie side by side in TeX Live, gzipped together
//   ID/core.json           the paths, from ID/, that are stored for offline use
//
// Hosts serve `.bin` as it is, and limit the number of files.

import { decrypted, encrypted } from "./fonts/type1";

export type TexStatus =
  { state: "ready"; id: string } | { state: "building"; progress: string } | { state: "absent" };

export interface Index {
  /** Whether the site was built with all the packages that it can have. */
  isFull: boolean;
  /** The names of the files in each pack. */
  packs: string[][];
}

export interface TexFile {
  bytes: Uint8Array;
  /** For a font's metrics, its line in the font map, unless the map has it from the start. */
  mapLine?: string;
}

export const STATUS_PATH = "tex/engine.json";
export const INDEX = "index.bin";
export const CORE = "core.json";

/** TeX files that the build makes: the start of the font map, and what is known of the fonts. */
export const FONT_MAP = "pdftex.map";
export const FONT_NAMES = "texdb-font-names.json";
export const FONT_LETTERS = "texdb-font-letters.json";

export function packPath(number: number): string {
  return `packs/${number}.bin`;
}

type Entry = [name: string, size: number, mapLine?: string];

const TYPE1 = /\.pfb$/;

/** A line of JSON that lists the files, and then their bytes. */
export function toPack(files: [string, TexFile][]): Uint8Array[] {
  const entries = files.map(([name, { bytes, mapLine }]): Entry =>
    mapLine ? [name, bytes.length, mapLine] : [name, bytes.length],
  );
  const listing = new TextEncoder().encode(`${JSON.stringify(entries)}\n`);
  return [
    listing,
    ...files.map(([name, { bytes }]) => (TYPE1.test(name) ? decrypted(bytes) : bytes)),
  ];
}

export function fromPack(pack: Uint8Array): [string, TexFile][] {
  let at = pack.indexOf("\n".charCodeAt(0)) + 1;
  const entries = JSON.parse(new TextDecoder().decode(pack.subarray(0, at))) as Entry[];
  return entries.map(([name, size, mapLine]) => {
    const bytes = pack.subarray(at, (at += size));
    return [name, { bytes: TYPE1.test(name) ? encrypted(bytes) : bytes, mapLine }];
  });
}

/**
 * Most of a format is TeX's memory, whose words each point to the next. As differences it packs to
 * a quarter.
 */
const WORD = 8;

export function toDifferences(format: Uint8Array): Uint8Array {
  return format.map((byte, at) => byte - (format[at - WORD] ?? 0));
}

/** Undoes `toDifferences`, in place. */
export function fromDifferences(bytes: Uint8Array): Uint8Array {
  for (let at = WORD; at < bytes.length; at++)
    bytes[at] = (bytes[at] ?? 0) + (bytes[at - WORD] ?? 0);
  return bytes;
}
