// The cipher of Type 1 fonts. It keeps them from being compressed, so the site has them without it.

export const KEY = { eexec: 55665, charstring: 4330 };

const BINARY_SEGMENT = 2;
const [SPACE, ZERO] = [0x20, 0x30];

/** Works in place. */
export function applyCipher(bytes: Uint8Array, key: number, way: "encrypt" | "decrypt"): void {
  for (let at = 0; at < bytes.length; at++) {
    const before = bytes[at] ?? 0;
    const after = before ^ (key >> 8);
    bytes[at] = after;
    key = (Math.imul((way === "encrypt" ? after : before) + key, 52845) + 22719) & 0xffff;
  }
}

/** Each follows its length and `RD` or `-|`. What lies between them alone says where they are. */
function* charstrings(text: Uint8Array): Generator<Uint8Array> {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at] ?? 0;
    if (byte >= ZERO && byte <= ZERO + 9) {
      length = 10 * length + byte - ZERO;
      continue;
    }
    const word = byte === SPACE && length > 0 && String.fromCharCode(...text.subarray(at, at + 4));
    if (word === " RD " || word === " -| ") {
      yield text.subarray(at + 4, at + 4 + length);
      at += 3 + length;
    }
    length = 0;
  }
}

function* binarySegments(font: Uint8Array): Generator<Uint8Array> {
  const view = new DataView(font.buffer, font.byteOffset, font.length);
  for (let at = 0; font[at] === 0x80 && at + 6 <= font.length;) {
    const end = at + 6 + view.getUint32(at + 2, true);
    if (font[at + 1] === BINARY_SEGMENT) yield font.subarray(at + 6, end);
    at = end;
  }
}

/** Takes any bytes, and `encrypted` gives them back. */
export function decrypted(pfb: Uint8Array): Uint8Array {
  const font = Uint8Array.from(pfb);
  for (const segment of binarySegments(font)) {
    applyCipher(segment, KEY.eexec, "decrypt");
    for (const code of charstrings(segment)) applyCipher(code, KEY.charstring, "decrypt");
  }
  return font;
}

/** Works in place. */
export function encrypted(font: Uint8Array): Uint8Array {
  for (const segment of binarySegments(font)) {
    for (const code of charstrings(segment)) applyCipher(code, KEY.charstring, "encrypt");
    applyCipher(segment, KEY.eexec, "encrypt");
  }
  return font;
}
