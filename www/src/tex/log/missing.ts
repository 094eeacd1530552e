// Says why TeX did not find a file, a language or a font, and what to do.
import { baseName, withoutExtension } from "../../project/paths";
import { POSTSCRIPT } from "../images";
import { folded } from "../installation";
import type { Result } from "../tex-worker";
import type { Finding, Setting } from "./place";

export type Explained = Pick<Finding, "message" | "hint" | "culprit">;

const SMALL_SET =
  "this site has the small set of TeX's packages, and one that is built with ./run build has more";

/** Free fonts that the site has, with the widths of ones that it cannot have. */
const LOOK_ALIKES: [RegExp, string][] = [
  [/^(arial|helvetica)/i, "Liberation Sans"],
  [/^times/i, "Liberation Serif"],
  [/^courier/i, "Liberation Mono"],
  [/^(palatino|book antiqua)/i, "TeX Gyre Pagella"],
];

function withSet(hint: string, { isFull }: Result): string {
  return isFull ? hint : `${hint}; ${SMALL_SET}`;
}

export function offline(name: string, { unreachable }: Result): Explained {
  return {
    message: `${unreachable.includes(name) ? name : unreachable.join(", ")} is not among the TeX files stored for offline use`,
    hint: "connect to the internet and typeset once; after that it works offline too",
    culprit: withoutExtension(name),
  };
}

export function postScript(name: string): Explained {
  const stem = withoutExtension(baseName(name));
  return {
    message: `The image ${baseName(name)} is PostScript, which cannot be converted here`,
    hint: `save it as PDF, with epstopdf or a drawing program, and add ${stem}.pdf; that is used in its place`,
    culprit: stem,
  };
}

export function missingFile(name: string, result: Result, { project, files }: Setting): Explained {
  const culprit = withoutExtension(name);
  const isNamed = (path: string): boolean =>
    folded(withoutExtension(baseName(path))) ===
    folded(baseName(culprit).replace(/-eps-conv.*/, ""));
  const unreadable = files.unreadable.find(isNamed);
  if (unreadable)
    return {
      message: `The image ${unreadable} cannot be read`,
      hint: "it is damaged, or not what its name says",
      culprit,
    };
  const kind = { sty: "package", cls: "class" }[name.slice(-3)];
  if (kind)
    return {
      message: `The ${kind} ${culprit} is missing`,
      hint: withSet(
        `check its spelling, or get ${name} from CTAN and add it with Add files`,
        result,
      ),
      culprit,
    };

  const image = [...project.files.keys()].find((path) => POSTSCRIPT.test(path) && isNamed(path));
  if (image) return postScript(image);
  const isTexFile = /\.(def|fd|ldf|[bcl]bx)$/.test(name);
  const hint = "add it with Add files";
  return {
    message: `The file ${name} is missing`,
    hint: isTexFile ? withSet(hint, result) : hint,
    culprit,
  };
}

export function missingLanguage(language: string, result: Result): Explained {
  if (!result.isKnownLanguage)
    return {
      message: `babel has no language or option ${language}`,
      hint: withSet(`check its spelling, or add ${language}.ldf with Add files`, result),
      culprit: language,
    };
  return {
    message: `This site lacks babel's file for the language ${language}`,
    hint: withSet(
      `write \\usepackage[${language},provide=*]{babel}, or add ${language}.ldf from CTAN`,
      result,
    ),
    culprit: language,
  };
}

export function missingFont(name: string, result: Result): Explained {
  const alike = LOOK_ALIKES.find(([pattern]) => pattern.test(name))?.[1];
  const hint = `add its .otf or .ttf files with Add files${alike ? `, or use ${alike}, which is much like it` : ""}`;
  return {
    message: `The font ${name} is neither among your files nor on this site`,
    hint: alike ? hint : withSet(hint, result),
    culprit: name,
  };
}

/** A font of the older kind, whose metrics or outlines are not there. */
export function missingTexFont(name: string, result: Result): Explained {
  return {
    message: `This site lacks the font ${name}`,
    hint: withSet("choose another font package", result),
    culprit: name.replace(/[-\d].*/, ""),
  };
}
