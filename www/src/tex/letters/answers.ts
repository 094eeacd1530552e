// Answers the runs that latex/texdb-letters.tex has asked for: with fonts, and with what to set from
// them. This module loads HarfBuzz, so it is imported on first need.
import { FONT_LETTERS } from "../folder";
import type { Installation } from "../installation";
import { type Choice, Chooser, type Coverage, type HanForms } from "./faces";
import { GLYPHS_IN_FONT, metrics, type1Font } from "./font-files";
import { type Glyph, Shaper } from "./shape";

export interface Answers {
  /** Lines of TeX. */
  definitions: string[];
  fonts: Map<string, Uint8Array>;
  mapLines: string[];
  /** For each key that cannot be set, the characters that are the cause. */
  lacking: Map<string, string[]>;
}

interface OwnFont {
  name: string;
  face: Choice;
  glyphs: Glyph[];
}

const KANA = /[\p{sc=Hiragana}\p{sc=Katakana}]/u;
const HANGUL = /\p{sc=Hangul}/u;
const ALPHABETIC = /[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}]/u;
const ACCENT_ABOVE = /^[\u0300-\u0314]/;

/** A font file takes a moment to load, so it is kept for the next document. */
const kept = new WeakMap<Installation, { shaper: Shaper; coverage?: Coverage }>();

/** A key is `direction/role/series/shape/codes/family`, with the codes in decimal. */
function textOf(key: string): string {
  const codes = key.split("/")[4]?.match(/\d+/g) ?? [];
  return codes.map((code) => String.fromCodePoint(Math.min(Number(code), 0x10ffff))).join("");
}

/** Nothing in a name of ideographs alone says whose forms it wants; the document's other text may. */
function hanForms(text: string, hasKana: boolean): HanForms {
  if (HANGUL.test(text)) return "Korean";
  return hasKana ? "Japanese" : "Chinese";
}

/** Gives each distinct glyph a place in a font. */
class Slots {
  readonly fonts: OwnFont[] = [];
  private readonly places = new Map<string, string>();

  /** The TeX that sets it. */
  place(glyph: Glyph): string {
    const key = JSON.stringify(glyph);
    const known = this.places.get(key);
    if (known) return known;

    const { face } = glyph;
    let font = this.fonts.findLast(
      (own) => own.face.file === face.file && own.face.index === face.index,
    );
    if (!font || font.glyphs.length === GLYPHS_IN_FONT) {
      font = { name: `texdb-letters-${this.fonts.length}`, face, glyphs: [] };
      this.fonts.push(font);
    }
    const place = `\\texdb@glyph{${font.name}}{${font.glyphs.push(glyph) - 1}}`;
    this.places.set(key, place);
    return place;
  }
}

export function answer(installation: Installation, keys: string[]): Answers {
  const tools = kept.get(installation) ?? { shaper: new Shaper((file) => installation.read(file)) };
  kept.set(installation, tools);
  tools.coverage ??= installation.json<Coverage>(FONT_LETTERS);
  const { shaper, coverage = {} } = tools;
  const answers: Answers = { definitions: [], fonts: new Map(), mapLines: [], lacking: new Map() };
  const hasKana = keys.some((key) => KANA.test(textOf(key)));
  const [slots, choosers] = [new Slots(), new Map<string, Chooser>()];

  for (const key of keys) {
    const [direction, role = "", series = "", shape = "", , ...family] = key.split("/");
    const [text, style] = [textOf(key), { family: family.join("/"), role, series, shape }];
    const han = hanForms(text, hasKana);
    const look = JSON.stringify([style, han]);
    const chooser = choosers.get(look) ?? new Chooser(coverage, style, han);
    choosers.set(look, chooser);

    const isRightToLeft = direction === "R";
    const manner = { isRightToLeft, isSmallCaps: shape.startsWith("sc") };
    const { pieces, lacking } = shaper.shape(text, chooser, manner);
    if (lacking.length > 0) answers.lacking.set(key, lacking);
    const body = pieces
      .map((piece) => (typeof piece === "string" ? `\\texdb@${piece}` : slots.place(piece)))
      .join("%\n");
    const wrapper = isRightToLeft
      ? "\\texdb@leftward"
      : ACCENT_ABOVE.test(text)
        ? "\\texdb@accent"
        : "";
    answers.definitions.push(`\\texdb@shaped{${key}}{${wrapper}{${body}}}`);
  }

  for (const [index, { name, face, glyphs }] of slots.fonts.entries()) {
    const title = `${face.file.replace(/\.\w+$/, "")}-${index}`;
    answers.fonts.set(`${name}.tfm`, metrics(glyphs));
    answers.fonts.set(`${name}.pfb`, type1Font(title, glyphs));
    answers.mapLines.push(`${name} ${title} <${name}.pfb`);
    // In the middle of a word, a letter of another design must at least be as high as the others.
    const isFitted = !face.isTwin && glyphs.some((glyph) => ALPHABETIC.test(glyph.character));
    answers.definitions.push(`\\texdb@font{${name}}{${isFitted ? shaper.xHeight(face) : 0}}`);
  }
  return answers;
}
