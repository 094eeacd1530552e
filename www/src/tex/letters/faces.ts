// Chooses the font for a letter that the document's own lacks.

/** A font as LaTeX knows it where the letter stands. */
export interface Style {
  family: string;
  /** Which of the document's three default families it is, if any: rm, sf or tt. */
  role: string;
  series: string;
  shape: string;
}

/** For each font file, the first and the last code point of each range that it has. */
export type Coverage = Record<string, number[]>;

export interface Choice {
  file: string;
  /** Its place in a collection. */
  index: number;
  /** Whether it has the design of the document's font. */
  isTwin: boolean;
}

type Kind = "Serif" | "Sans" | "Mono";
/** Regular, bold, italic and bold italic. */
type Faces = string[];

interface Twin {
  families: string[];
  kind: Kind;
  /** The same design. Its Greek, if it has any, is made for formulas. */
  latin: Faces;
  others?: Faces;
}

const four = (stem: string, styles: string, extension: string): Faces =>
  styles.split(" ").map((style) => stem + style + extension);
const gyre = (name: string): Faces =>
  four(`texgyre${name}-`, "regular bold italic bolditalic", ".otf");
const usual = (name: string): Faces => four(`${name}-`, "Regular Bold Italic BoldItalic", ".ttf");
const twin = (families: string, kind: Kind, latin: Faces, others?: Faces): Twin => ({
  families: families.split(" "),
  kind,
  latin,
  others,
});

const TWINS: Twin[] = [
  twin(
    "cmr lmr mlmr aer",
    "Serif",
    four("lmroman10-", "regular bold italic bolditalic", ".otf"),
    four("cmun", "rm bx ti bi", ".ttf"),
  ),
  twin(
    "cmss lmss mlmss aess",
    "Sans",
    four("lmsans10-", "regular bold oblique boldoblique", ".otf"),
    four("cmun", "ss sx si so", ".ttf"),
  ),
  twin(
    "cmtt lmtt mlmtt aett",
    "Mono",
    four("lmmono", "10-regular lt10-bold 10-italic lt10-boldoblique", ".otf"),
    four("cmun", "tt tb it tx", ".ttf"),
  ),
  twin("ptm qtm txr ntxtlf ntxlf ntxosf", "Serif", gyre("termes"), usual("LiberationSerif")),
  twin("phv qhv txss", "Sans", gyre("heros"), usual("LiberationSans")),
  twin("pcr qcr", "Mono", gyre("cursor"), usual("LiberationMono")),
  twin("ppl pplx pplj qpl pxr zpltlf zpllf zplosf", "Serif", gyre("pagella")),
  twin("pbk qbk", "Serif", gyre("bonum")),
  twin("pnc qcs", "Serif", gyre("schola")),
  twin("pag qag", "Sans", gyre("adventor")),
];

export const TWIN_FAMILIES: string[] = TWINS.flatMap(({ families }) => families);

const SANS_NAME = /sans|helvet|heros|arial|lato|roboto|fira|inter\b|carlito|montserrat|raleway/i;
const NOTO = /^Noto(?!.*(Display|Slanted|Unjoined|Tifinagh[A-Z]))(Sans|Serif|Naskh|Music)/;
/** The faces in each of Noto's collections. */
const CJK_FACE = { Japanese: 0, Korean: 1, Chinese: 2 };
const CJK_SIGN = /[\u3000-\u30ff\uff00-\uffef]/;
const NOT_LATIN = /[\p{Script=Greek}\p{Script=Cyrillic}]/u;

export type HanForms = keyof typeof CJK_FACE;

/** Whether the build is to record the letters of a font file. */
export function isFallbackFont(file: string): boolean {
  return (
    NOTO.test(file) || TWINS.some(({ latin, others = [] }) => [...latin, ...others].includes(file))
  );
}

function covers(ranges: number[] | undefined, code: number): boolean {
  let [low, high] = [0, (ranges?.length ?? 0) / 2];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (code > (ranges?.[2 * middle + 1] ?? 0)) low = middle + 1;
    else high = middle;
  }
  return code >= (ranges?.[2 * low] ?? Infinity);
}

/** Noto's families, with those of `kind` first. The large one for CJK is the last resort. */
function notoFamilies(coverage: Coverage, kind: Kind): string[] {
  const rank = (name: string): number => {
    const isOtherKind = name.startsWith("NotoSans") === (kind === "Serif");
    if (name === `NotoSans${kind}`) return 0;
    if (/^Noto(Sans|Serif)$/.test(name)) return isOtherKind ? 4 : 1;
    if (/Math|Symbols/.test(name)) return 3;
    if (name.includes("CJK")) return isOtherKind ? 7 : 6;
    return isOtherKind ? 5 : 2;
  };
  return Object.keys(coverage)
    .flatMap((file) => /^(Noto.*)-Regular\./.exec(file)?.[1] ?? [])
    .sort((a, b) => rank(a) - rank(b));
}

export class Chooser {
  private readonly choices: (Choice & { isForLatin?: boolean })[];

  constructor(
    private readonly coverage: Coverage,
    { family, role, series, shape }: Style,
    han: HanForms,
  ) {
    const found = TWINS.find(({ families }) => families.includes(family));
    const isSans = role === "sf" || SANS_NAME.test(family);
    const kind = found?.kind ?? (role === "tt" ? "Mono" : isSans ? "Sans" : "Serif");
    const bold = /^(b|[seu]b|bold|semibold|extrabold|black|heavy)/.test(series) ? 1 : 0;
    const italic = /it|sl/.test(shape) ? 2 : 0;
    // Most scripts have no italic, and signs no bold.
    const faceOf = (faces: Faces = []): string[] =>
      [faces[bold + italic], faces[bold], faces[0]]
        .filter((file): file is string => file !== undefined && file in coverage)
        .slice(0, 1);

    const noto = notoFamilies(coverage, kind).flatMap((name) =>
      faceOf(name.includes("CJK") ? four(`${name}-`, "Regular Bold", ".ttc") : usual(name)),
    );
    this.choices = [
      ...faceOf(found?.latin).map((file) => ({ file, index: 0, isTwin: true, isForLatin: true })),
      ...faceOf(found?.others).map((file) => ({ file, index: 0, isTwin: true })),
      ...noto.map((file) => ({
        file,
        index: file.includes("CJK") ? CJK_FACE[han] : 0,
        isTwin: false,
      })),
    ];
  }

  /** What a font has at a private code is its own affair, and not the letter that was meant. */
  has(choice: Choice, text: string): boolean {
    return [...text].every(
      (character) =>
        /\p{Default_Ignorable_Code_Point}/u.test(character) ||
        (!/\p{Co}/u.test(character) &&
          covers(this.coverage[choice.file], character.codePointAt(0) ?? 0)),
    );
  }

  choose(text: string): Choice | undefined {
    const able = (choice: (typeof this.choices)[number]): boolean =>
      !(choice.isForLatin && NOT_LATIN.test(text)) && this.has(choice, text);
    const preferred = CJK_SIGN.test(text)
      ? this.choices.find((choice) => choice.file.includes("CJK") && able(choice))
      : undefined;
    return preferred ?? this.choices.find(able);
  }
}
