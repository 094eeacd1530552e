// TeX's files as text. This needs no wasm, so TeX's worker and the build can use it.

export function decode(bytes?: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}

export function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function isUtf8(bytes?: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

export function isSame(
  a: Uint8Array = new Uint8Array(),
  b: Uint8Array = new Uint8Array(),
): boolean {
  if (a === b || a.length !== b.length) return a === b;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** "U+00E4" */
export function codeName(character: string): string {
  return `U+${hex(character)}`;
}

export function hex(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
}
