// What the page must know of the OpenType fonts without fetching them: their names and letters.
import { setImmediate } from "node:timers/promises";
import { Blob, Face } from "harfbuzzjs";
import { FONT_LETTERS, FONT_NAMES } from "../../src/tex/folder";
import { FONT_FILE } from "../../src/tex/fonts/finder";
import { type FaceNames, readFaces } from "../../src/tex/fonts/names";
import { type Coverage, isFallbackFont } from "../../src/tex/letters/faces";
import type { Tree } from "./tree";

function ranges(codes: Uint32Array): number[] {
  return [...codes].flatMap((code, at) => [
    ...(codes[at - 1] === code - 1 ? [] : [code]),
    ...(codes[at + 1] === code + 1 ? [] : [code]),
  ]);
}

export async function addFontIndexes(tree: Tree): Promise<void> {
  const faces: FaceNames[] = [];
  const coverage: Coverage = {};
  for (const name of tree.names().filter((file) => FONT_FILE.test(file))) {
    const bytes = tree.bytes(name) ?? new Uint8Array();
    faces.push(...readFaces(`/texmf/${name}`, bytes));
    if (isFallbackFont(name)) coverage[name] = ranges(new Face(new Blob(bytes)).collectUnicodes());
    // HarfBuzz's copy of a font is freed by a finaliser, which needs a turn to run.
    await setImmediate();
  }
  tree.add(FONT_NAMES, JSON.stringify(faces));
  tree.add(FONT_LETTERS, JSON.stringify(coverage));
}
