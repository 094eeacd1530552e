// The configuration that TeX Live's installer would write.
import { FONT_MAP } from "../../src/tex/folder";
import type { Tree } from "./tree";

const SEARCHED = `TEXINPUTS TFMFONTS VFFONTS T1FONTS TTFONTS OPENTYPEFONTS ENCFONTS TEXFONTMAPS
  PKFONTS SFDFONTS CMAPFONTS MISCFONTS BIBINPUTS BSTINPUTS INDEXSTYLE TEXPICTS`;

const SETTINGS = {
  "TEXINPUTS.xelatex": ".:/project//:/texmf/xetex:/texmf:/any-case",
  ...Object.fromEntries(
    SEARCHED.split(/\s+/).map((path) => [path, ".:/project//:/texmf:/any-case"]),
  ),
  TEXFORMATS: "/texmf",
  WEB2C: "/texmf",
  DVIPDFMXINPUTS: "/texmf",
  TEXMFDBS: "/nowhere",
  // The file system does this, for folders and other alphabets too.
  texmf_casefold_search: 0,
  try_std_extension_first: "t",
  shell_escape: "f",
  openout_any: "p",
  "max_print_line.bibtex": 79,
  // The log is parsed, so its lines must not be wrapped.
  max_print_line: 100_000,
  error_line: 254,
  half_error_line: 200,
  // TeX Live's sizes.
  main_memory: 5_000_000,
  font_mem_size: 8_000_000,
  font_max: 9000,
  hash_extra: 600_000,
  pool_size: 6_250_000,
  pool_free: 47_500,
  string_vacancies: 90_000,
  "max_strings.bibtex": 200_000,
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
  ent_str_size: 500,
  glob_str_size: 200_000,
};

/** The fonts that most documents use. Their lines are in the map from the start. */
const COMMON_MAPS = /^(cm|cmextra|symbols|latxfont|euler|lm|ps2pk35|cm-super-\w+-ts?1)\.map$/;

export function hyphenation(tree: Tree): string {
  const languages = tree.texts(/\/hyphen-cnf\//).flatMap((text) => text.match(/^name=.*/gm) ?? []);
  const lines = languages.flatMap((line) => {
    const field = (name: string): string => new RegExp(`\\b${name}=(\\S*)`).exec(line)?.[1] ?? "";
    // These repeat the German patterns for the sake of one package, and each visitor would fetch them.
    if (field("name").includes("german-x-")) return [];
    const synonyms = field("synonyms").split(",").filter(Boolean);
    return [`${field("name")} ${field("file")}`, ...synonyms.map((name) => `=${name}`)];
  });
  const first = ["english hyphen.tex", "=usenglish", "=USenglish", "=american"];
  return [...first, "nohyphenation zerohyph.tex", ...lines, ""].join("\n");
}

/** Each font's line, and the map that it comes from. */
export function fontMap(tree: Tree): Map<string, { line: string; map: string }> {
  const maps = tree
    .texts(/\/fontmap-cfg\//)
    .flatMap((list) => list.match(/(?<=^(?:Mixed)?Map )\S+/gm) ?? []);
  const byFont = new Map<string, { line: string; map: string }>();
  for (const map of [...maps, "ps2pk35.map"]) {
    const text = Buffer.from(tree.bytes(map) ?? []).toString("latin1");
    for (const [line, font = ""] of text.matchAll(/^([^%#;*\s]\S*).*/gm))
      if (!byFont.has(font)) byFont.set(font, { line: line.trim(), map });
  }
  return byFont;
}

export function addSettings(tree: Tree): void {
  const lines = Object.entries(SETTINGS).map(([key, value]) => `${key} = ${value}\n`);
  tree.add("texmf.cnf", lines.join(""));
  tree.add("cp227.tcx", tree.texts(/\/web2c\/cp227\.tcx$/).join(""));
  tree.add("language.dat", hyphenation(tree));
  // The version of PDF, the paper and the font map.
  tree.add("dvipdfmx.cfg", `V 7\np a4\nO 0\nK 40\nf ${FONT_MAP}\n`);

  const common: string[] = [];
  for (const [font, { line, map }] of fontMap(tree)) {
    if (COMMON_MAPS.test(map)) common.push(line);
    else tree.mapLines.set(`${font}.tfm`, line);
  }
  tree.add(FONT_MAP, common.join("\n"));
}
