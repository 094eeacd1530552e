// Writes shaped glyphs as a Type 1 font and its TeX metrics, which both engines can set and embed.
import { applyCipher, KEY } from "../fonts/type1";
import { encode, hex } from "../text";
import type { Glyph } from "./shape";

/** The metrics have room for this many widths. */
export const GLYPHS_IN_FONT = 255;

const OPERATOR = { rlineto: 5, rrcurveto: 8, closepath: 9, return: 11, hsbw: 13, endchar: 14 };
const RMOVETO = 21;

/** The metrics have room for this many heights, and as many depths. */
const LEVELS = 15;
const FIX_WORD = 2 ** 20;

function bigEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, at) => (value >> (8 * (bytes - 1 - at))) & 0xff);
}

function number(value: number): number[] {
  const size = Math.abs(value);
  if (size <= 107) return [value + 139];
  if (size <= 1131) return [((size - 108) >> 8) + (value > 0 ? 247 : 251), (size - 108) & 0xff];
  return [255, ...bigEndian(value, 4)];
}

/** Four bytes come first, which a reader drops. */
function encrypted(bytes: number[], key: number): number[] {
  const padded = Uint8Array.from([0, 0, 0, 0].concat(bytes));
  applyCipher(padded, key, "encrypt");
  return [...padded];
}

function charstring({ width, outline }: Pick<Glyph, "width" | "outline">): number[] {
  const operators: Record<string, number> = {
    M: RMOVETO,
    L: OPERATOR.rlineto,
    C: OPERATOR.rrcurveto,
    Z: OPERATOR.closepath,
  };
  const pen = [0, 0];
  const steps = outline.flatMap(([command, ...coordinates]) => [
    ...coordinates.flatMap((value, at) => {
      const move = value - (pen[at % 2] ?? 0);
      pen[at % 2] = value;
      return number(move);
    }),
    operators[command] ?? OPERATOR.closepath,
  ]);
  return [...number(0), ...number(width), OPERATOR.hsbw, ...steps, OPERATOR.endchar];
}

/** Left, bottom, right and top. The origin is always inside. */
function bounds(glyphs: Glyph[]): [number, number, number, number] {
  const box: [number, number, number, number] = [0, 0, 0, 0];
  for (const [, ...coordinates] of glyphs.flatMap((glyph) => glyph.outline)) {
    for (const [at, value] of coordinates.entries()) {
      box[at % 2] = Math.min(box[at % 2] ?? 0, value);
      box[2 + (at % 2)] = Math.max(box[2 + (at % 2)] ?? 0, value);
    }
  }
  return box;
}

/** The engines tell a glyph's character from its name. */
function glyphName({ character }: Glyph, slot: number): string {
  return `${character.length > 1 ? "u" : "uni"}${hex(character)}.s${slot}`;
}

/** A .pfb file. */
export function type1Font(name: string, glyphs: Glyph[]): Uint8Array {
  const text = (...lines: string[]): number[] => [...encode(`${lines.join("\n")}\n`)];
  const entry = (key: string, code: number[], end: string): number[] => {
    const bytes = encrypted(code, KEY.charstring);
    return [...encode(`${key} ${bytes.length} RD `), ...bytes, ...text(` ${end}`)];
  };

  const clear = text(
    `%!PS-AdobeFont-1.0: ${name} 001.000`,
    "10 dict begin",
    "/FontInfo 1 dict dup begin\n/ItalicAngle 0 def\nend readonly def",
    `/FontName /${name} def`,
    "/PaintType 0 def\n/FontType 1 def",
    "/FontMatrix [0.001 0 0 0.001 0 0] readonly def",
    `/FontBBox {${bounds(glyphs).join(" ")}} readonly def`,
    "/Encoding 256 array\n0 1 255 {1 index exch /.notdef put} for",
    ...glyphs.map((glyph, slot) => `dup ${slot} /${glyphName(glyph, slot)} put`),
    "readonly def\ncurrentdict end\ncurrentfile eexec",
  );
  const secret = [
    text(
      "dup /Private 8 dict dup begin",
      "/RD {string currentfile exch readstring pop} executeonly def",
      "/ND {noaccess def} executeonly def\n/NP {noaccess put} executeonly def",
      "/BlueValues [] def\n/MinFeature {16 16} def\n/password 5839 def",
      "/Subrs 4 array",
    ),
    // pdfTeX expects the first four, though no glyph calls them.
    ...[0, 1, 2, 3].map((index) => entry(`dup ${index}`, [OPERATOR.return], "NP")),
    text("ND", `2 index /CharStrings ${glyphs.length + 1} dict dup begin`),
    entry("/.notdef", charstring({ width: 0, outline: [] }), "ND"),
    ...glyphs.map((glyph, slot) => entry(`/${glyphName(glyph, slot)}`, charstring(glyph), "ND")),
    text(
      "end\nend\nreadonly put\nnoaccess put",
      "dup /FontName get exch definefont pop\nmark currentfile closefile",
    ),
  ].flat();
  const trailer = text(...Array<string>(8).fill("0".repeat(64)), "cleartomark");

  const segment = (kind: number, bytes: number[]): number[] =>
    [0x80, kind, ...bigEndian(bytes.length, 4).reverse()].concat(bytes);
  return Uint8Array.from(
    [
      segment(1, clear),
      segment(2, encrypted(secret, KEY.eexec)),
      segment(1, trailer),
      0x80,
      3,
    ].flat(),
  );
}

/** A table that starts with zero, and in which each value finds one that is no smaller. */
function levels(values: number[]): number[] {
  const distinct = [...new Set(values)].filter((value) => value > 0).sort((a, b) => b - a);
  const step = Math.ceil(distinct.length / LEVELS);
  return [0, ...distinct.filter((_, at) => at % step === 0).reverse()];
}

/** A .tfm file. */
export function metrics(glyphs: Glyph[]): Uint8Array {
  const boxes = glyphs.map((glyph) => bounds([glyph]));
  const heights = levels(boxes.map(([, , , top]) => top));
  const depths = levels(boxes.map(([, bottom]) => -bottom));
  const widths = [0, ...glyphs.map((glyph) => glyph.width)];
  const fixWord = (thousandths: number): number[] =>
    bigEndian(Math.round((thousandths * FIX_WORD) / 1000), 4);

  const header = [...bigEndian(0, 4), ...fixWord(10_000)];
  const characters = boxes.flatMap(([, bottom, , top], slot) => {
    const height = heights.findIndex((level) => level >= top);
    const depth = depths.findIndex((level) => level >= -bottom);
    return [slot + 1, (height << 4) | depth, 0, 0];
  });
  // Slant, the three of a space, the height of x, and the quad.
  const parameters = [0, 0, 0, 0, 0, 1000];
  const italics = [0];
  const tables = [...widths, ...heights, ...depths, ...italics, ...parameters].flatMap(fixWord);

  const body = [...header, ...characters, ...tables];
  const counts = [widths, heights, depths, italics, [], [], [], parameters].map(
    (one) => one.length,
  );
  const lengths = [6 + body.length / 4, header.length / 4, 0, glyphs.length - 1, ...counts];
  return Uint8Array.from([...lengths.flatMap((length) => bigEndian(length, 2)), ...body]);
}
