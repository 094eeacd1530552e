// Names in any script, in templates that were not written for them.
import type { Page } from "@playwright/test";
import { article, type Bench, each, expect, needsTex, readPdf, test, tex } from "./support";

needsTex();

/** A name, and the font and options with which XeLaTeX sets it by itself. */
const NAMES: [name: string, font: string, options?: string][] = [
  ["ễệứộ", "Latin Modern Roman"],
  ["ƏəƐɔ", "CMU Serif"],
  ["Γιώργος", "CMU Serif"],
  ["Дмитрий", "CMU Serif"],
  ["王小明", "Noto Serif CJK JP"],
  ["山田さくら", "Noto Serif CJK JP"],
  ["김민준", "Noto Serif CJK KR"],
  ["محمد عبد السلام", "Noto Naskh Arabic", "Script=Arabic"],
  ["שרה כהן", "Noto Serif Hebrew", "Script=Hebrew"],
  ["लक्ष्मी त्रिपाठी", "Noto Serif Devanagari", "Script=Devanagari"],
  ["สมศักดิ์ น้ำใจ", "Noto Serif Thai", "Script=Thai"],
  ["₹", "Noto Serif"],
];
const ROW_POINTS = 50;

const csv = (cells: string[]) => `c\n${cells.join("\n")}\n`;
const squeezed = (text: string) => text.normalize().replace(/\s/g, "");

/** A page with a band of its own for each name. */
const bands = (preamble: string, body: string) =>
  tex`\documentclass{article}${preamble}\usepackage[papersize={400pt,${String(NAMES.length * ROW_POINTS)}pt},margin=0pt]{geometry}
\newcommand\band[1]{\vbox to ${String(ROW_POINTS)}pt{\vss\hbox{\quad\fontsize{10}{10}\selectfont\scalebox{3}{\smash{#1}}}\kern15pt}}
\usepackage{graphicx}\pagestyle{empty}\begin{document}\offinterlineskip ${body}\end{document}`;

/** For each band of the first page, its ink as a grid of 6 rows and 24 columns over its bounds. */
async function inkOf(bench: Bench, page: Page, picture: string) {
  await bench.pdf();
  await expect(page.getByRole("group", { name: "Page 1" })).not.toBeEmpty();
  const canvas = page.locator(".sheet canvas").first();
  await canvas.screenshot({ path: test.info().outputPath(picture) });
  return canvas.evaluate((element: HTMLCanvasElement, count) => {
    const { width, height } = element;
    const { data = [] } = element.getContext("2d")?.getImageData(0, 0, width, height) ?? {};
    return Array.from({ length: count }, (_, band) => {
      const dots: [number, number][] = [];
      for (let y = Math.ceil((band * height) / count); y < ((band + 1) * height) / count; y++)
        for (let x = 0; x < width; x++)
          if ((data[4 * (y * width + x)] ?? 255) < 160) dots.push([x, y]);
      const [xs, ys] = [dots.map(([x]) => x), dots.map(([, y]) => y)];
      const cellAmong = (all: number[], cells: number) => {
        const [least, most] = [Math.min(...all), Math.max(...all)];
        return (value: number) => Math.floor(((value - least) * cells) / (most + 1 - least));
      };
      const [column, row] = [cellAmong(xs, 24), cellAmong(ys, 6)];
      const grid = Array<number>(6 * 24).fill(0);
      for (const [x, y] of dots) {
        const at = row(y) * 24 + column(x);
        grid[at] = (grid[at] ?? 0) + 1;
      }
      return grid;
    });
  }, NAMES.length);
}

function likeness(a: number[] = [], b: number[] = []) {
  const product = (x: number[], y: number[]) =>
    x.reduce((sum, value, at) => sum + value * (y[at] ?? 0), 0);
  return product(a, b) / Math.sqrt(product(a, a) * product(b, b));
}

const total = (grid: number[] = []) => grid.reduce((sum, value) => sum + value, 0);

test("each script looks as XeLaTeX sets it with a font made for it, in bold too", async ({
  bench,
  page,
}) => {
  const T1 = tex`\usepackage[T1]{fontenc}\usepackage{lmodern}`;
  const inks = [];
  await bench.add({ "t.csv": csv(NAMES.map(([name]) => name)), "names.tex": "" });
  for (const series of ["mdseries", "bfseries"]) {
    await bench.write(bands(T1, each(tex`\band{${`\\${series}`} ##c}`)));
    const ours = await inkOf(bench, page, `${series}.png`);
    await expect(page.locator("#pdf-status")).toContainText("pdfLaTeX");

    const byXetex = NAMES.map(([name, font, options = ""]) => {
      const text = /Arabic|Hebrew/.test(options) ? tex`\beginR ${name}\endR` : name;
      return tex`\band{\hbox{\fontspec{${font}}[${options}]${`\\${series}`} ${text}}}`;
    });
    await bench.write(bands(tex`\usepackage{fontspec}\TeXXeTstate=1 `, byXetex.join("\n")));
    const theirs = await inkOf(bench, page, `${series}-xetex.png`);
    for (const [at, [name]] of NAMES.entries())
      expect.soft(likeness(ours[at], theirs[at]), `${name}, ${series}`).toBeGreaterThan(0.9);
    inks.push(ours.map(total));
  }

  const [regular = [], bold = []] = inks;
  for (const [at, [name]] of NAMES.entries())
    expect.soft(bold[at], name).toBeGreaterThan(1.1 * (regular[at] ?? Infinity));
});

const CELLS = ["Straße Łukasz", "Nguyễn Thị Hồng", ...NAMES.map(([name]) => name), "≥ 5 ≠ ✓"];
const PREAMBLES = {
  "no font package": "",
  "T1, Helvetica and babel": tex`\usepackage[utf8]{inputenc}\usepackage[T1]{fontenc}\usepackage[ngerman]{babel}\usepackage{helvet,microtype,hyperref}\renewcommand\familydefault{\sfdefault}`,
  "Latin-1": tex`\usepackage[latin1]{inputenc}\usepackage[T1]{fontenc}\usepackage{lmodern}`,
  "T1 under XeLaTeX": tex`\usepackage[T1]{fontenc}\usepackage{lmodern}%
% !TEX program = xelatex
`,
  fontspec: tex`\usepackage{fontspec,hyperref}\setmainfont{TeX Gyre Pagella}`,
};

for (const [title, preamble] of Object.entries(PREAMBLES)) {
  test(`the PDF has each name's text, with ${title}`, async ({ bench }) => {
    const body = tex`${each(tex`\section*{##c}##c\par`)}\begin{tabular}{l}${each(tex`\textbf{##c}\\`)}\end{tabular}`;
    // The oldest encoding builds these of parts, which no reader of a PDF puts together.
    const cells = CELLS.slice(preamble ? 0 : 2);
    await bench.add({
      "t.csv": csv(cells),
      "names.tex": tex`\documentclass{article}${preamble}\pagestyle{empty}\begin{document}${body}\end{document}`,
    });
    expect(squeezed(await bench.pdfText())).toBe(
      squeezed(cells.map((cell) => cell + cell).join("") + cells.join("")),
    );
    await expect(bench.texProblems.getByRole("listitem")).toHaveCount(0);
  });
}

test("a name prints in a heading, the contents and capitals, and moves nothing else", async ({
  bench,
}) => {
  const filler = "An ordinary sentence with an efficient office. ".repeat(12);
  const body = each(
    tex`\tableofcontents\section{##c}\MakeUppercase{##c} $x=\text{##c}$\par ${filler}`,
  );
  await bench.add({
    "t.csv": csv(["Иван"]),
    "names.tex": article(body, tex`\usepackage{amsmath,hyperref}`),
  });
  const { text } = await readPdf(await bench.pdf());
  await bench.add({ "t.csv": csv(["Ivan"]) });
  expect(text.replaceAll("Иван", "Ivan").replace("ИВАН", "IVAN")).toBe(await bench.pdfText());
  expect(text.match(/иван/gi)).toHaveLength(4);
});

for (const preamble of ["", tex`\usepackage{fontspec}`]) {
  test(`underlining and \\uppercase keep a name as it is, ${preamble ? "with" : "without"} fontspec`, async ({
    bench,
  }) => {
    const body = tex`\uline{##c}\par\ul{##c}\par\uppercase{##c}\par`;
    await bench.add({
      "t.csv": csv(["محمد علي", "Иван ρά王"]),
      "names.tex": article(each(body), tex`\usepackage{ulem,soul}${preamble}`),
    });
    expect(squeezed(await bench.pdfText())).toBe(
      squeezed(`${"محمد علي".repeat(3)}${"Иван ρά王".repeat(2)}ИВАН ΡΆ王`),
    );
  });

  test(`a letter that no font has is an error with its row, ${preamble ? "with" : "without"} fontspec`, async ({
    bench,
    page,
  }) => {
    await bench.add({
      "t.csv": csv(["Ann", "Иван", "a\u{10ff00}b"]),
      "names.tex": article(each(tex`##c\par`), preamble),
    });
    await bench.tab("PDF");
    await expect(bench.texProblems).toContainText(
      /No font here has the character .*U\+10FF00.*in row 3 of ##rows.*names\.tex:3/,
    );
    await expect(page.locator("#pdf-status")).toContainText("No PDF");
  });
}

test("the .tex download says which engine it needs", async ({ bench, page }) => {
  await bench.add({ "t.csv": csv(["Иван"]), "names.tex": article(each("##c")) });
  await bench.download("Download .tex");
  await expect(page.getByText(/pdfLaTeX, which will stop at И \(U\+0418\)/)).toBeVisible();
  await bench.write(article(each("##c"), tex`\usepackage{fontspec}`));
  expect((await bench.download("Download .tex")).bytes.toString()).toMatch(
    /^% !TEX program = xelatex\n\\documentclass/,
  );
});
