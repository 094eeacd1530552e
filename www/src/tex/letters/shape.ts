// Shapes a run of letters with HarfBuzz, into one glyph for each character. A reader of the PDF then
// gets the text as it was typed, however the script joins and reorders it.
import bidiFactory from "bidi-js";
import * as hb from "harfbuzzjs";
import type { Choice, Chooser } from "./faces";

/** A step of an outline: M, L, C or Z, and its points in thousandths of the font's size. */
export type Step = [command: string, ...coordinates: number[]];

export interface Glyph {
  character: string;
  face: Choice;
  width: number;
  outline: Step[];
}

/** What TeX is to set. In a run from right to left, the rightmost comes first. */
export type Piece = Glyph | "space" | "break";

interface Segment {
  text: string;
  isRightToLeft: boolean;
  /** Nothing for a space. */
  face?: Choice;
}

const UNITS = 1000;
const SMALL_CAPITALS = 0.78;
const INKLESS = /[\p{Mn}\p{Me}\p{Cf}]/u;
const NEUTRAL = /^[\p{Script=Common}\p{Script=Inherited}]+$/u;
const IDEOGRAPHIC = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\u3000-\u30ff\uff00-\uffef]/u;
const NO_BREAK_BEFORE = /[\p{Pe}\p{Pf}\p{Po}\p{Lm}\p{M}ぁぃぅぇぉっゃゅょァィゥェォッャュョ]/u;
const NO_BREAK_AFTER = /[\p{Ps}\p{Pi}]/u;
const UNSPACED = /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

const bidi = bidiFactory();

/** Where a line may end, in the scripts that are written without spaces. */
function breaksIn(text: string): Set<number> {
  const breaks = new Set<number>();
  if (UNSPACED.test(text) && "Segmenter" in Intl)
    for (const { index } of new Intl.Segmenter("th", { granularity: "word" }).segment(text))
      breaks.add(index);

  let [at, before] = [0, ""];
  for (const character of text) {
    const mayBreak = !NO_BREAK_AFTER.test(before) && !NO_BREAK_BEFORE.test(character);
    if (IDEOGRAPHIC.test(before) && mayBreak) breaks.add(at);
    [at, before] = [at + character.length, character];
  }
  breaks.delete(0);
  return breaks;
}

/** Type 1 fonts have no quadratic curves. */
function outlineOf(
  font: hb.Font,
  glyph: number,
  place: (x: number, y: number) => number[],
): Step[] {
  let [x, y] = [0, 0];
  return font.glyphToJson(glyph).map(({ type, values }): Step => {
    let points = values;
    if (type === "Q") {
      const [cx = 0, cy = 0, ex = 0, ey = 0] = values;
      const toward = (end: number, control: number): number => end + (2 / 3) * (control - end);
      points = [toward(x, cx), toward(y, cy), toward(ex, cx), toward(ey, cy), ex, ey];
    }
    [x = 0, y = 0] = points.slice(-2);
    const placed = points.flatMap((value, at) => (at % 2 ? [] : place(value, points[at + 1] ?? 0)));
    return [type === "Q" ? "C" : type, ...placed];
  });
}

export class Shaper {
  private readonly blobs = new Map<string, hb.Blob>();
  private readonly fonts = new Map<string, hb.Font>();

  /** `read` gives nothing for a font that cannot be fetched. */
  constructor(private readonly read: (file: string) => Uint8Array | undefined) {}

  /** Gives the characters that cannot be set, if there are any. */
  shape(
    text: string,
    chooser: Chooser,
    manner: { isRightToLeft: boolean; isSmallCaps: boolean },
  ): { pieces: Piece[]; lacking: string[] } {
    const { segments, lacking } = this.segment(text, chooser, manner.isRightToLeft);
    const pieces: Piece[] = [];
    // Within a run from right to left, TeX turns everything round, so a number is given backwards.
    let number: Piece[] = [];
    for (const segment of segments) {
      const shaped = this.shapeSegment(segment, manner.isSmallCaps);
      if (segment.isRightToLeft === manner.isRightToLeft) {
        pieces.push(...number.reverse(), ...shaped);
        number = [];
      } else {
        number.push(...shaped);
      }
    }
    return { pieces: [...pieces, ...number.reverse()], lacking };
  }

  /** The height of a face's x, in thousandths of its size. */
  xHeight(face: Choice): number {
    const font = this.font(face);
    const x = font?.nominalGlyph("x".charCodeAt(0));
    if (!font || !x) return 0;
    return Math.round(((font.glyphExtents(x)?.yBearing ?? 0) * UNITS) / font.face.upem);
  }

  private font({ file, index }: Choice): hb.Font | undefined {
    const bytes = this.blobs.has(file) ? undefined : this.read(file);
    if (bytes) this.blobs.set(file, new hb.Blob(bytes));
    const [blob, key] = [this.blobs.get(file), `${file} ${index}`];
    if (blob && !this.fonts.has(key)) this.fonts.set(key, new hb.Font(new hb.Face(blob, index)));
    return this.fonts.get(key);
  }

  private segment(
    text: string,
    chooser: Chooser,
    isRightToLeft: boolean,
  ): { segments: Segment[]; lacking: string[] } {
    const levels = isRightToLeft ? bidi.getEmbeddingLevels(text, "rtl").levels : undefined;
    const [segments, lacking]: [Segment[], string[]] = [[], []];
    const add = (part: string, isOdd: boolean): void => {
      const last = segments.at(-1);
      const stays = last?.face && NEUTRAL.test(part) && chooser.has(last.face, part);
      const face = part === " " ? undefined : stays ? last.face : chooser.choose(part);
      if (part !== " " && !(face && this.font(face))) {
        // No one font may have both a letter and its marks.
        if ([...part].length > 1) for (const character of part) add(character, isOdd);
        else lacking.push(part);
      } else if (last && face && last.face === face && last.isRightToLeft === isOdd) {
        last.text += part;
      } else {
        segments.push({ text: part, isRightToLeft: isOdd, face });
      }
    };

    for (const match of text.matchAll(/ |[^][\p{M}\u200c\u200d]*/gu))
      add(match[0], (levels?.[match.index] ?? 0) % 2 === 1);
    return { segments, lacking };
  }

  private shapeSegment(segment: Segment, isSmallCaps: boolean): Piece[] {
    const { text, face, isRightToLeft } = segment;
    const font = face && this.font(face);
    if (!face || !font) return ["space"];
    const capital = (character: string): string => {
      const upper = character.toUpperCase();
      const exists = upper.length === character.length && font.glyph(upper.codePointAt(0) ?? 0);
      return isSmallCaps && exists ? upper : character;
    };

    const buffer = new hb.Buffer();
    buffer.addText([...text].map(capital).join(""));
    buffer.guessSegmentProperties();
    buffer.setDirection(isRightToLeft ? hb.Direction.RTL : hb.Direction.LTR);
    hb.shape(font, buffer);
    const clusters = new Map<number, ReturnType<hb.Buffer["getGlyphInfosAndPositions"]>>();
    for (const glyph of buffer.getGlyphInfosAndPositions())
      clusters.set(glyph.cluster, [...(clusters.get(glyph.cluster) ?? []), glyph]);

    const starts = [...clusters.keys()].sort((a, b) => a - b);
    const breaks = breaksIn(text);
    return starts.flatMap((start, index): Piece[] => {
      const characters = [...text.slice(start, starts[index + 1])];
      const glyphs = clusters.get(start) ?? [];
      const isSmall = capital(characters[0] ?? "") !== characters[0];
      const scale = (UNITS / font.face.upem) * (isSmall ? SMALL_CAPITALS : 1);
      const width = Math.round(scale * glyphs.reduce((sum, { xAdvance = 0 }) => sum + xAdvance, 0));

      // The first character draws the whole cluster, and the others take their share of its width.
      const isSpacing = characters.map((character, at) => at === 0 || !INKLESS.test(character));
      const share = Math.floor(width / isSpacing.filter(Boolean).length);
      const firstWidth = width - share * (isSpacing.filter(Boolean).length - 1);
      const left = isRightToLeft ? firstWidth - width : 0;
      let pen = 0;
      const outline = glyphs.flatMap(({ codepoint, xAdvance = 0, xOffset = 0, yOffset = 0 }) => {
        const origin = pen + xOffset;
        pen += xAdvance;
        return outlineOf(font, codepoint, (x, y) => [
          Math.round((origin + x) * scale) + left,
          Math.round((yOffset + y) * scale),
        ]);
      });

      const parts = characters.map((character, at): Glyph => {
        if (at === 0) return { character, face, width: firstWidth, outline };
        return { character, face, width: isSpacing[at] ? share : 0, outline: [] };
      });
      return breaks.has(start) ? ["break", ...parts] : parts;
    });
  }
}
