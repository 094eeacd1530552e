// Finds the TeX files that must work offline: whole folders of the main packages, and whatever
// sample documents read.
import { FONT_MAP } from "../../src/tex/folder";
import type { Installation } from "../../src/tex/installation";
import { runProgram } from "../../src/tex/run";
import type { Tree } from "./tree";

const WHOLE_FOLDERS = new RegExp(
  "/tex/(latex|generic)/(base|tools|graphics|graphics-def|graphics-cfg|amsmath|amsfonts|amscls|koma-script|booktabs|geometry|xcolor|" +
    "colortbl|hyperref|url|fancyhdr|siunitx|translations|pgf|pgfplots|lm|babel-english|babel-german|babel-french)/|" +
    "/babel/locale/(en|de|fr)/|/fonts/(tfm/public/(cm|latex-fonts)|type1/public/amsfonts/(cm|latxfont|symbols))/|/(ec|ts1|rm)-lm[^/]*\\.tfm$",
);

const SIZES = "tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge".split(
  " ",
);
const SHAPES = ["", "\\bfseries", "\\itshape", "\\slshape", "\\scshape", "\\bfseries\\itshape"];
const FONT_SAMPLER = SIZES.flatMap((size) =>
  ["rm", "sf", "tt"].flatMap((family) =>
    SHAPES.map(
      (shape) =>
        `{\\${size}\\${family}family${shape} ä € $x^{2^n}\\sum\\mathbf{a}\\mathit{b}\\mathsf{c}\\mathtt{d}$}\\par`,
    ),
  ),
).join("\n");

const PACKAGES = String.raw`\usepackage[utf8]{inputenc}\usepackage[T1]{fontenc}\usepackage[french,ngerman,british,english]{babel}
\usepackage[table,dvipsnames]{xcolor}
\usepackage{lmodern,textcomp,booktabs,longtable,tabularx,multirow,geometry,graphicx,fancyhdr,amsmath,amssymb,siunitx,tikz,pgfplots,pgfplotstable}
\usepackage{microtype,enumitem,caption,float,parskip,lastpage,eurosym,setspace,ragged2e,csquotes,hyperref}`;
const PACKAGE_SAMPLER = String.raw`\num{1234.5} \qty{3}{\kilo\gram} \qty{2}{\micro\ohm} \euro{} \url{a} $\mathbb{R}\mathfrak{a}$
\selectlanguage{french}1\ier{} \og a\fg\selectlanguage{ngerman}"a \today
\begin{tikzpicture}\begin{axis}\addplot coordinates {(0,1) (1,2)};\end{axis}\end{tikzpicture}`;

function samples(): string[] {
  const document = (documentClass: string, preamble: string, body: string): string =>
    `\\documentclass${documentClass}\n${preamble}\n\\begin{document}\n${body}\n\\end{document}\n`;
  const letter = String.raw`\begin{letter}{A}\opening{B}C\closing{D}\end{letter}`;
  const fonts = [
    "",
    "\\usepackage[T1]{fontenc}",
    "\\usepackage{lmodern}",
    "\\usepackage[T1]{fontenc}\\usepackage{lmodern}",
  ];
  return [
    ...["10pt", "11pt", "12pt"].flatMap((size) =>
      fonts.map((font) => document(`[${size}]{article}`, font, FONT_SAMPLER)),
    ),
    ...["{article}", "{report}", "{scrartcl}"].map((name) =>
      document(name, PACKAGES, PACKAGE_SAMPLER),
    ),
    ...["{letter}", "{scrlttr2}"].flatMap((name) =>
      fonts.map((font) => document(name, `${font}\\usepackage[ngerman]{babel}`, letter)),
    ),
    document(
      "{article}",
      "\\usepackage[latin1]{inputenc}\\usepackage[french]{babel}",
      "\\UseTextSymbol{T1}{\\textquotedbl}",
    ),
  ];
}

export async function coreFiles(installation: Installation, tree: Tree): Promise<Set<string>> {
  const whole = [...tree.entries].filter(([, { path }]) => WHOLE_FOLDERS.test(path));
  const core = new Set([FONT_MAP, ...whole.map(([name]) => name)]);
  for (const sample of samples()) {
    const run = await runProgram(installation, "pdflatex", ["sample.tex"], {
      folder: "",
      files: new Map([["sample.tex", Buffer.from(sample)]]),
    });
    if (run.status !== 0)
      throw new Error(`a sample document failed:\n${run.terminal.slice(-1500)}`);
    for (const name of run.installed) core.add(name);
  }
  return core;
}
