// Between a file's bytes and the editor's text. A file that is never edited keeps its bytes.
import { type DecodedText, decodeFile } from "../../package/wasm/texdb.js";

export { encodeFile as encode } from "../../package/wasm/texdb.js";

/** As the renderer reads it. */
export function decode(name: string, file?: { bytes: Uint8Array; csv?: string }): DecodedText {
  return decodeFile(name, file?.bytes ?? new Uint8Array(), file?.csv);
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}
