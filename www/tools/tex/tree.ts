// Flattens TeX Live's folders into one list of files.
import { existsSync, lstatSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import type { TexFile } from "../../src/tex/folder";
import { unpacked } from "./debian";
import { DEBIAN_ROOT } from "./native";

export const DISTRIBUTION = "usr/share/texlive/texmf-dist";

/**
 * Where two files have one name, the earlier folder wins, as in pdfLaTeX's own search path. XeLaTeX
 * looks into its own two first; they are here for the packages that pdfLaTeX can load too.
 */
const FOLDERS = `tex/latex tex/generic tex/plain tex/xelatex tex/xetex tex/lualatex
  tex/context/base/mkii tex/fonts bibtex/bst bibtex/bib makeindex fonts/tfm fonts/vf fonts/type1
  fonts/enc fonts/map/dvips fonts/map/pdftex fonts/map/glyphlist fonts/opentype fonts/truetype
  fonts/sfd fonts/misc/xetex fonts/cmap/dvipdfmx`.split(/\s+/);
const XETEX_FOLDERS = /\/tex\/xe(la)?tex\//;
const OF_NO_USE = /\.(lua|afm|pfm|inf|ins|dtx|md)$|\/README[^/]*$/;

/** Fonts that only pTeX reads, further weights of its own, and the text of whole books. */
const TOO_LARGE =
  /\/(japanese-otf|pxufont|jlreq|u?ptex-fonts|morisawa|zxjafont)\/.*\.(vf|tfm)$|\/haranoaji-extra\/|\/quran(-\w+)?\//;

export interface Entry {
  /** From the root of the unpacked packages. */
  path: string;
  debianPackage: string;
}

function rankOf(path: string): number {
  if (/^usr\/share\/fonts\/.*\.(otf|ttf|ttc)$/.test(path)) return FOLDERS.length;
  const inner = /^usr\/share\/(?:texlive\/texmf-dist|texmf)\/(.*)/.exec(path)?.[1] ?? "";
  return OF_NO_USE.test(path) || TOO_LARGE.test(path)
    ? -1
    : FOLDERS.findIndex((folder) => inner.startsWith(`${folder}/`));
}

export class Tree {
  /** By the name that TeX asks for, in the order of their folders. */
  readonly entries = new Map<string, Entry>();
  /** Every path of the packages. */
  readonly paths: string[];
  readonly mapLines = new Map<string, string>();
  private readonly made = new Map<string, Uint8Array>();

  constructor(packages: string[]) {
    const all = packages.flatMap((debianPackage) =>
      unpacked(DEBIAN_ROOT, debianPackage).paths.map((path) => ({ path, debianPackage })),
    );
    this.paths = all.map(({ path }) => path);
    const ranked = all
      .map((entry) => ({ entry, rank: rankOf(entry.path) }))
      .filter(({ rank }) => rank >= 0)
      .sort((a, b) => a.rank - b.rank || (a.entry.path < b.entry.path ? -1 : 1));

    for (const { entry } of ranked) {
      let name = basename(entry.path);
      if (this.entries.has(name) && XETEX_FOLDERS.test(entry.path)) name = `xetex/${name}`;
      // A link may lead into a package that is not here, or to what Debian's installer would write.
      if (!this.entries.has(name) && Tree.isInside(entry.path)) this.entries.set(name, entry);
    }
  }

  private static isInside(path: string): boolean {
    const full = join(DEBIAN_ROOT, path);
    const leadsOut = lstatSync(full).isSymbolicLink() && isAbsolute(readlinkSync(full));
    return !leadsOut && existsSync(full) && statSync(full).isFile();
  }

  add(name: string, content: Uint8Array | string): void {
    this.entries.delete(name);
    this.made.set(name, Buffer.from(content));
  }

  names(): string[] {
    return [...this.made.keys(), ...this.entries.keys()];
  }

  bytes(name: string): Uint8Array | undefined {
    const path = this.entries.get(name)?.path;
    return path === undefined ? this.made.get(name) : readFileSync(join(DEBIAN_ROOT, path));
  }

  size(name: string): number {
    const path = this.entries.get(name)?.path;
    if (path === undefined) return this.made.get(name)?.length ?? 0;
    return statSync(join(DEBIAN_ROOT, path)).size;
  }

  read(name: string): TexFile | undefined {
    const bytes = this.bytes(name);
    return bytes && { bytes, mapLine: this.mapLines.get(name) };
  }

  /** The text of the packages' files that match, which need not be among the entries. */
  texts(pattern: RegExp): string[] {
    return this.paths
      .filter((path) => pattern.test(path))
      .sort()
      .map((path) => readFileSync(join(DEBIAN_ROOT, path), "latin1"));
  }
}
