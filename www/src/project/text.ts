// Between a file's bytes and the editor's text. A file that is never edited keeps its bytes.

export interface Decoded {
  text: string;
  encoding: string;
}

const INPUTENC: Record<string, string> = {
  ansinew: "windows-1252",
  utf8x: "utf-8",
  latin9: "iso-8859-15",
  latin10: "iso-8859-16",
  applemac: "macintosh",
};

function declaredEncoding(text: string): string | undefined {
  const name = /^[^%\n]*\\usepackage\s*\[\s*([\w-]+)\s*\]\s*\{inputenc\}/m.exec(text)?.[1];
  try {
    return name && new TextDecoder(INPUTENC[name] ?? name).encoding;
  } catch {
    return undefined;
  }
}

/**
 * By the same rules as the renderer: a byte-order mark, valid UTF-8, what inputenc declares,
 * CP-1252.
 */
export function decode(bytes: Uint8Array): Decoded {
  const [first, second] = bytes;
  const read = (encoding: string, fatal = false): Decoded => ({
    text: new TextDecoder(encoding, { fatal }).decode(bytes),
    encoding,
  });
  if ((first === 0xff && second === 0xfe) || second === 0) return read("utf-16le");
  if ((first === 0xfe && second === 0xff) || first === 0) return read("utf-16be");
  try {
    return read("utf-8", true);
  } catch {
    const western = read("windows-1252");
    const declared = declaredEncoding(western.text);
    return declared && declared !== "utf-8" ? read(declared) : western;
  }
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/**
 * In the encoding that the text declares, or else in `previous`. `fits` is false if it had to be
 * UTF-8 instead.
 */
export function encode(text: string, previous: string): { bytes: Uint8Array; fits: boolean } {
  const encoding = declaredEncoding(text) ?? previous;
  if (encoding.startsWith("utf-")) return { bytes: utf8(text), fits: true };
  const characters = new TextDecoder(encoding).decode(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
  );
  const codes = Array.from(text, (character) => characters.indexOf(character));
  return codes.includes(-1)
    ? { bytes: utf8(text), fits: false }
    : { bytes: Uint8Array.from(codes), fits: true };
}
