// The names that a font file gives its faces. This module loads HarfBuzz, so it is imported on
// first need.
import { Blob, Face } from "harfbuzzjs";

export interface FaceNames {
  /** As the programs see it. */
  path: string;
  /** Its place in a collection. */
  index: number;
  postScript: string;
  families: string[];
  styles: string[];
  full: string[];
  /** Older programs know only four styles, so to them "Lato Light" is a family. */
  narrowFamilies: string[];
}

/** OpenType's numbers for them. */
const NAME = { family: 1, style: 2, full: 4, postScript: 6, wideFamily: 16, wideStyle: 17 };
const MOST_FACES = 64;

function faceCount(bytes: Uint8Array): number {
  const isCollection = bytes.length > 12 && String.fromCharCode(...bytes.subarray(0, 4)) === "ttcf";
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return isCollection ? Math.min(view.getUint32(8), MOST_FACES) : 1;
}

/** A damaged file has no faces. */
export function readFaces(path: string, bytes: Uint8Array): FaceNames[] {
  const blob = new Blob(bytes);
  return Array.from({ length: faceCount(bytes) }, (_, index): FaceNames[] => {
    const face = new Face(blob, index);
    const isEnglish = (entry: { language: string }): number => +entry.language.startsWith("en");
    const entries = face.listNames().sort((a, b) => isEnglish(b) - isEnglish(a));
    const names = (id: number): string[] => [
      ...new Set(
        entries
          .filter((entry) => entry.nameId === id)
          .map((entry) => face.getName(id, entry.language).replace(/\p{Cc}/gu, "")),
      ),
    ];
    const either = (wide: number, narrow: number): string[] =>
      names(wide).length > 0 ? names(wide) : names(narrow);

    return names(NAME.postScript)
      .slice(0, 1)
      .map((postScript) => ({
        path,
        index,
        postScript,
        families: either(NAME.wideFamily, NAME.family),
        styles: either(NAME.wideStyle, NAME.style),
        full: names(NAME.full),
        narrowFamilies: names(NAME.family),
      }));
  }).flat();
}
