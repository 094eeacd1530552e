// Puts the TeX files into packs, and chooses the extra fonts that the site has room for.
import { dirname } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { type TexFile, toPack } from "../../src/tex/folder";
import { onAllCores } from "../shell";
import { EXTRA_FONTS } from "./sets";
import type { Tree } from "./tree";

export interface Pack {
  names: string[];
  bytes: Uint8Array;
}

/** A larger pack would be fetched for the sake of one small file; smaller ones would be too many. */
const PACK_BYTES = 256_000;
/** Metrics are many, and pack to a tenth. */
const METRICS = /\.(tfm|vf)$/;

/** These come first. The others follow by size, so that as many fit as can. */
const WELL_KNOWN = new Set(
  `cabin cantarell carlito caladea cinzel comfortaa cormorantgaramond crimson dejavu
  ebgaramond fira fontawesome fontawesome5 gentium-tug inconsolata inter kpfonts lato libertine
  libertinus libertinus-fonts libertinus-type1 merriweather montserrat newpx newtx opensans
  paratype playfair plex raleway roboto sourcecodepro sourcesanspro sourceserifpro stix2-otf
  stix2-type1 xcharter`.split(/\s+/),
);

export async function pack(tree: Tree, names: string[]): Promise<Pack[]> {
  const groups: string[][] = [];
  let [room, lastFolder] = [0, ""];
  for (const name of names) {
    const size = tree.size(name) / (METRICS.test(name) ? 4 : 1);
    const folder = dirname(tree.entries.get(name)?.path ?? name);
    // A package's files are mostly read together, so it starts a pack unless that is near empty.
    if (size > room || (folder !== lastFolder && room < PACK_BYTES / 2)) {
      groups.push([]);
      room = PACK_BYTES;
    }
    groups.at(-1)?.push(name);
    [room, lastFolder] = [room - size, folder];
  }

  const packs: Pack[] = [];
  await onAllCores(groups, async (group, index) => {
    const files = group.map((name): [string, TexFile] => [
      name,
      tree.read(name) ?? { bytes: new Uint8Array() },
    ]);
    packs[index] = { names: group, bytes: await promisify(gzip)(Buffer.concat(toPack(files))) };
  });
  return packs;
}

export function bytesOf(packs: Pack[]): number {
  return packs.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

/** The font files of each family of the extra fonts, in the order in which they are taken. */
export function extraFamilies(tree: Tree): [string, string[]][] {
  const families = new Map<string, string[]>();
  for (const [name, { path, debianPackage }] of tree.entries) {
    const family = /\/fonts\/(?:tfm|vf|type1|opentype|truetype)\/[^/]+\/([^/]+)\//.exec(path)?.[1];
    if (debianPackage !== EXTRA_FONTS || !family) continue;
    if (!families.has(family)) families.set(family, []);
    families.get(family)?.push(name);
  }

  const sizes = new Map(
    [...families].map(([family, names]) => [
      family,
      names.reduce((sum, name) => sum + tree.size(name), 0),
    ]),
  );
  return [...families].sort(
    ([a], [b]) =>
      Number(WELL_KNOWN.has(b)) - Number(WELL_KNOWN.has(a)) ||
      (sizes.get(a) ?? 0) - (sizes.get(b) ?? 0),
  );
}
