// Answers XeTeX's question for a font by name; tools/tex/glue/font-manager.cpp asks it.
import { PROJECT } from "../file-system";
import { FONT_NAMES } from "../folder";
import type { Installation } from "../installation";
import type { FaceNames } from "./names";

export const FONT_FILE = /\.(otf|ttf|ttc|otc)$/i;

/** People write "OpenSans" and "open sans" for Open Sans. */
function loose(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** The faces of the family that `name` means. Those that it names answer to that spelling too. */
export function facesNamed(name: string, faces: FaceNames[]): FaceNames[] {
  const wanted = loose(name);
  const isIn = (names: string[]): boolean => names.some((known) => loose(known) === wanted);
  const family = faces.filter((face) => isIn(face.families));
  if (family.length > 0) {
    // XeTeX would take a face with the family's name as its full name before the regular one.
    const others = (face: FaceNames): string[] => face.families.filter((known) => known !== name);
    return family.map((face) => ({ ...face, families: [name, ...others(face)] }));
  }

  const withStyle = (face: FaceNames): string[] =>
    face.families.flatMap((known) => face.styles.map((style) => known + style));
  const named =
    faces.find((face) => isIn([face.postScript, ...face.full, ...withStyle(face)])) ??
    faces.find((face) => isIn(face.narrowFamilies) && !/bold|ital|obli/i.test(face.postScript));
  if (!named) return [];
  const relatives = faces.filter(
    (face) => face !== named && face.families[0] === named.families[0],
  );
  return [{ ...named, full: [...named.full, name] }, ...relatives];
}

function toLine({ path, index, postScript, families, styles, full }: FaceNames): string {
  const lists = [families, styles, full].map((names) => names.join("\x1f"));
  return [path, index, postScript, ...lists].join("\t");
}

export class FontFinder {
  private installed?: FaceNames[];
  private readonly uploads = new WeakMap<Uint8Array, FaceNames[]>();

  constructor(private readonly installation: Installation) {}

  /** The project's own fonts go before the site's. */
  async among(files: Map<string, Uint8Array>): Promise<(name: string) => string> {
    const own: FaceNames[] = [];
    for (const [path, bytes] of files) {
      if (!FONT_FILE.test(path)) continue;
      const faces = this.uploads.get(bytes) ?? (await import("./names")).readFaces(path, bytes);
      this.uploads.set(bytes, faces);
      own.push(...faces.map((face) => ({ ...face, path: PROJECT + path })));
    }

    return (name) => {
      let found = facesNamed(name, own);
      if (found.length === 0) {
        this.installed ??= this.installation.json<FaceNames[]>(FONT_NAMES);
        found = facesNamed(name, this.installed ?? []);
      }
      return found.map(toLine).join("\n");
    };
  }
}
