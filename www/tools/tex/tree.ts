// Flattens TeX Live's folders into one list of files, and adds the configuration that its installer
// would write.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const TEX_PACKAGES = [
  ..."base latex-base latex-recommended latex-extra fonts-recommended pictures science plain-generic".split(
    " ",
  ),
  ..."german french spanish italian portuguese".split(" ").map((language) => `lang-${language}`),
]
  .map((name) => `texlive-${name}`)
  .concat("lmodern", "cm-super", "cm-super-minimal");

/** Where two files have one name, the earlier folder wins, as in pdfLaTeX's own search path. */
const FOLDERS =
  "tex/latex tex/generic fonts/tfm fonts/vf fonts/type1 fonts/enc fonts/map/dvips tex/context/base/mkii";

const HYPHENATION = `english hyphen.tex
=usenglish
=USenglish
=american
nohyphenation zerohyph.tex
german loadhyph-de-1901.tex
ngerman loadhyph-de-1996.tex
french loadhyph-fr.tex
spanish loadhyph-es.tex
italian loadhyph-it.tex
portuguese loadhyph-pt.tex
=portuges
`;

const SETTINGS = {
  ...Object.fromEntries("TEXFORMATS WEB2C".split(" ").map((path) => [path, "/texmf"])),
  ...Object.fromEntries(
    "TEXINPUTS TFMFONTS VFFONTS T1FONTS TTFONTS ENCFONTS TEXFONTMAPS"
      .split(" ")
      .map((path) => [path, ".:/project//:/texmf"]),
  ),
  TEXMFDBS: "/nowhere",
  texmf_casefold_search: 0,
  shell_escape: "f",
  openout_any: "p",
  // The log is parsed, so its lines must not be wrapped.
  max_print_line: 10_000,
  // TeX Live's sizes.
  main_memory: 5_000_000,
  font_mem_size: 8_000_000,
  font_max: 9000,
  hash_extra: 600_000,
  pool_size: 6_250_000,
  pool_free: 47_500,
  string_vacancies: 90_000,
  max_strings: 500_000,
  strings_free: 100,
  buf_size: 200_000,
  trie_size: 1_100_000,
  hyph_size: 8191,
  nest_size: 1000,
  max_in_open: 15,
  param_size: 20_000,
  save_size: 200_000,
  stack_size: 10_000,
};

export class Tree {
  /** Each file's name, and its path in the unpacked packages. */
  readonly paths = new Map<string, string>();
  private readonly made = new Map<string, Uint8Array>();

  constructor(root: string) {
    const distribution = join(root, "usr/share/texlive/texmf-dist");
    for (const folder of FOLDERS.split(" ")) {
      for (const top of [join(root, "usr/share/texmf"), distribution])
        this.collect(join(top, folder));
    }
    this.paths.set("cp227.tcx", join(distribution, "web2c/cp227.tcx"));
    this.add("language.dat", Buffer.from(HYPHENATION));
    this.add(
      "texmf.cnf",
      Buffer.from(
        Object.entries(SETTINGS)
          .map(([key, value]) => `${key} = ${value}\n`)
          .join(""),
      ),
    );
    this.add("pdftex.map", this.fontMap(join(root, "var/lib/tex-common/fontmap-cfg")));
  }

  add(name: string, bytes: Uint8Array): void {
    this.made.set(name, bytes);
  }

  names(): string[] {
    return [...new Set([...this.paths.keys(), ...this.made.keys()])].sort();
  }

  read(name: string): Uint8Array | undefined {
    const path = this.paths.get(name);
    return this.made.get(name) ?? (path === undefined ? undefined : readFileSync(path));
  }

  private collect(folder: string): void {
    if (!existsSync(folder)) return;
    for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) this.collect(path);
      else if (entry.isFile() && !entry.name.endsWith(".lua") && !this.paths.has(entry.name))
        this.paths.set(entry.name, path);
    }
  }

  /**
   * pdfTeX reads the map on every run, so the Cyrillic encodings, which are not shipped, are left
   * out.
   */
  private fontMap(configuration: string): Uint8Array {
    const lists = readdirSync(configuration, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".cfg"))
      .sort();
    const maps = lists.flatMap(
      (list) =>
        readFileSync(join(configuration, list), "utf8").match(/(?<=^(?:Mixed)?Map )\S+/gm) ?? [],
    );
    const byFont = new Map<string, string>();
    for (const map of [...maps, "ps2pk35.map"].filter(
      (name) => !/-(t2[abc]|x2)\.map$/.test(name),
    )) {
      for (const line of Buffer.from(this.read(map) ?? [])
        .toString("latin1")
        .split("\n")) {
        const font = /^[^%#\s]\S*/.exec(line)?.[0];
        if (font && !byFont.has(font)) byFont.set(font, `${line}\n`);
      }
    }
    return Buffer.from([...byFont.values()].join(""), "latin1");
  }
}
