// The layout of the site's tex/ folder, which the build, the page and the service worker share.
//
//   engine.json            TexStatus
//   ID/pdftex.js, .wasm    the engine
//   ID/names.json          the name of every TeX file
//   ID/files/NAME.bin      one TeX file, gzipped
//   ID/core.bin, .json     the files for offline use again, end to end, and where each is

export type TexStatus = { state: "ready"; id: string } | { state: "building"; progress: string } | { state: "absent" };

/** The start and end in core.bin of each stored name. */
export type CoreIndex = Record<string, [number, number]>;

export const STATUS_PATH = "tex/engine.json";
export const FORMAT = "pdflatex.fmt";

/** Hosts serve `.bin` as it is. Other characters are spelt out, since hosts differ on how they decode them. */
export function storedName(name: string): string {
  return `${name.replace(/[^A-Za-z0-9._-]|^[._]/g, (character) => `~${character.charCodeAt(0).toString(16)}~`)}.bin`;
}
