// Takes from ICU's data what XeTeX uses: the rules for breaking lines, and input encodings.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ICU } from "./parts";

const ARCHIVE = `${ICU}/data/in/icudt76l.dat`;
const WANTED = /^[^/]+\/(brkitr\/(?!cjdict)|[^/]+\.(cnv|icu|nrm)$|(langInfo|pool|root)\.res$)/;

/** Writes them as single files under `out`, which ICU reads as well as an archive. */
export function extractIcuData(work: string, out: string): void {
  const archive = readFileSync(join(work, ARCHIVE));
  // After the header come a count, and the offsets of each item's name and data.
  const table = archive.subarray(archive.readUInt16LE(0));
  const count = table.readUInt32LE(0);
  const dataAt = (item: number): number =>
    item < count ? table.readUInt32LE(8 + 8 * item) : table.length;

  for (let item = 0; item < count; item++) {
    const nameAt = table.readUInt32LE(4 + 8 * item);
    const name = table.toString("latin1", nameAt, table.indexOf(0, nameAt));
    if (!WANTED.test(name)) continue;
    mkdirSync(dirname(join(out, name)), { recursive: true });
    writeFileSync(join(out, name), table.subarray(dataAt(item), dataAt(item + 1)));
  }
}
