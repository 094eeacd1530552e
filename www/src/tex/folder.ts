// The layout of the site's tex/ folder, which the build, the page and the service worker share.
//
//   engine.json            TexStatus
//   ID/pdftex.js, .wasm    the engine
//   ID/names.json          the name of every TeX file
//   ID/files/NAME.bin      one TeX file, gzipped; the format is first turned into differences
//   ID/core.bin, .json     the files for offline use again, end to end, and where each is

export type TexStatus =
  { state: "ready"; id: string } | { state: "building"; progress: string } | { state: "absent" };

/** The start and end in core.bin of each stored name. */
export type CoreIndex = Record<string, [number, number]>;

export const STATUS_PATH = "tex/engine.json";
export const FORMAT = "pdflatex.fmt";

/**
 * Hosts serve `.bin` as it is. Other characters are spelt out, since hosts differ on how they
 * decode them.
 */
export function storedName(name: string): string {
  return `${name.replace(/[^A-Za-z0-9._-]|^[._]/g, (character) => `~${character.charCodeAt(0).toString(16)}~`)}.bin`;
}

/**
 * Most of the format is TeX's memory, whose words each point to the next. As differences it packs
 * to a quarter.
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
