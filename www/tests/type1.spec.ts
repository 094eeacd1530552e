import { gzipSync } from "node:zlib";
import { expect, test } from "@playwright/test";
import { decrypted, encrypted } from "../src/tex/fonts/type1";
import { type1Font } from "../src/tex/letters/font-files";
import type { Glyph } from "../src/tex/letters/shape";

test("a font without its cipher packs better, and comes back as it was, however damaged", () => {
  const glyphs = Array.from({ length: 50 }, (_, at): Glyph => ({
    character: String.fromCharCode(0x410 + at),
    face: { file: "", index: 0, isTwin: false },
    width: 500 + at,
    outline: [["M", 0, at], ["L", 300, 0], ["L", 300, 700], ["Z"]],
  }));
  const font = type1Font("Sample", glyphs);
  expect(gzipSync(decrypted(font)).length).toBeLessThan(0.6 * gzipSync(font).length);

  let state = 7;
  const below = (limit: number) => (state = (state * 48271) % 0x7fffffff) % limit;
  for (let round = 0; round < 500; round++) {
    const damaged = font.slice(0, font.length - below(round + 1));
    for (let count = round % 9; count > 0; count--) damaged[below(damaged.length)] = below(256);
    expect(Buffer.from(encrypted(decrypted(damaged))).equals(damaged)).toBe(true);
  }
});
