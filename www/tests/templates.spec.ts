// The templates that people already have: engines, fonts, bibliographies, indexes and images.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { WWW } from "../tools/paths";
import { BIBLIOGRAPHY } from "./documents";
import { article, expect, needsTex, png, readPdf, test, tex, zipOf } from "./support";

needsTex();

const plain = (body: string, preamble = "") =>
  `\\documentclass{article}${preamble}\\pagestyle{empty}\n\\begin{document}\n${body}\n\\end{document}\n`;

/** A font that the site cannot have: one of PDF.js's, under another name. */
function houseFont(style: string) {
  const path = join(WWW, `node_modules/pdfjs-dist/standard_fonts/LiberationSans-${style}.ttf`);
  const wide = (text: string) => [...text].join("\0");
  const renamed = readFileSync(path, "latin1")
    .replaceAll("Liberation", "Housestyle")
    .replaceAll(wide("Liberation"), wide("Housestyle"));
  return Buffer.from(renamed, "latin1");
}

test("the engine follows the comment, the class and the option, which is kept", async ({
  bench,
  page,
}) => {
  const which = tex`\ifdefined\XeTeXversion xe\else pdf\fi`;
  await bench.add({
    "own.cls": tex`\LoadClass{article}\RequirePackage{fontspec}`,
    "picky.cls": tex`\LoadClass{article}\RequirePackage{iftex}\RequireXeTeX`,
    "e.tex": plain(which),
  });
  expect(await bench.pdfText()).toBe("pdf");
  for (const text of [
    `% !TEX program = xelatex\n${plain(which)}`,
    plain(which).replace("article", "own"),
    plain(which).replace("article", "picky"),
  ]) {
    await bench.write(text);
    expect(await bench.pdfText()).toBe("xe");
  }

  await page.getByLabel("Engine").selectOption("pdfLaTeX");
  await expect(bench.texProblems).toContainText(/needs XeLaTeX.*Automatic/);
  await bench.write(plain(which));
  await page.getByLabel("Engine").selectOption("XeLaTeX");
  await bench.saved();
  await page.reload();
  expect(await bench.pdfText()).toBe("xe");

  await bench.press(/^Projects/);
  const zip = await bench.download("Export zip");
  await page.keyboard.press("Escape");
  await page.getByLabel("Engine").selectOption("Automatic");
  await bench.press(/^Projects/);
  await page
    .getByLabel("Import zip")
    .setInputFiles({ name: zip.name, mimeType: "application/zip", buffer: zip.bytes });
  await expect(page.getByLabel("Engine")).toHaveValue("xelatex");
});

test("fontspec finds uploaded fonts and the site's, by family and by file", async ({ bench }) => {
  await bench.add({
    "a.ttf": houseFont("Regular"),
    "B.TTF": houseFont("Bold"),
    "f.tex": plain(
      tex`one \textbf{two} \textsf{three \textit{four}} {\fontspec{b.ttf}five}`,
      tex`\usepackage{fontspec}\setmainfont{Housestyle Sans}\setsansfont{tex gyre adventor}`,
    ),
  });
  expect(await readPdf(await bench.pdf())).toMatchObject({
    text: "one two three four five",
    fonts: [
      "HousestyleSans",
      "HousestyleSans-Bold",
      "TeXGyreAdventor-Italic",
      "TeXGyreAdventor-Regular",
    ],
  });

  await bench.write(plain("x", "\\usepackage{fontspec}\n\\setmainfont{Arial}\n"));
  await expect(bench.texProblems).toContainText(/font Arial is neither.*Liberation Sans.*f\.tex:2/);
});

test("a font that is replaced by another is reported", async ({ bench }) => {
  await bench.add({ "f.tex": article(tex`\fontfamily{nosuch}\selectfont x`) });
  await bench.tab("PDF");
  await expect(bench.texProblems).toContainText(/font nosuch is not there.*instead.*f\.tex:3/);
});

test("BibTeX runs, and says what it cannot find", async ({ bench }) => {
  const cited = (keys: string, file: string) =>
    article(`\\cite{${keys}}\n\\bibliographystyle{abbrv}\n\\bibliography{${file}}`);
  await bench.add({ "Books.bib": BIBLIOGRAPHY, "paper.tex": cited("sums,ledger", "books") });
  expect(await bench.pdfText()).toMatch(
    /^\[2, 1\] References \[1\] É\. Müller and J\. Doe\..*\[2\] R\. Roe/,
  );

  await bench.write(cited("nokey", "books"));
  await expect(bench.texProblems).toContainText(/Citation nokey is not defined.*paper\.tex:3/);
  await bench.write(cited("sums", "other"));
  await expect(bench.texProblems).toContainText(/other\.bib is missing.*paper\.tex:5/);
  await bench.add({
    "paper.bbl": tex`\begin{thebibliography}{1}\bibitem{sums}As it came.\end{thebibliography}`,
  });
  expect(await bench.pdfText()).toBe("[1] References [1] As it came.");
});

for (const options of ["", "[backend=biber]"]) {
  test(`biblatex${options} runs with BibTeX, and says so`, async ({ bench }) => {
    await bench.add({
      "books.bib": BIBLIOGRAPHY,
      "paper.tex": article(
        tex`\textcite{ledger}\printbibliography`,
        `\\usepackage${options}{biblatex}\\addbibresource{books.bib}`,
      ),
    });
    expect(await bench.pdfText()).toMatch(/^Müller and Doe \[1\] References \[1\] Émile Müller/);
    await expect(bench.texProblems).toContainText("no Biber here");
  });
}

test("an index and a glossary are made", async ({ bench }) => {
  const entries = tex`x\index{pear}\newpage y\index{apple}\index{pear}\printindex`;
  await bench.add({ "i.tex": article(entries, tex`\usepackage{makeidx}\makeindex`) });
  expect(await bench.pdfText()).toBe("x y Index apple, 2 pear, 1, 2 3");
  await bench.write(article(entries, tex`\usepackage{imakeidx}\makeindex[title=Fruit]`));
  expect(await bench.pdfText()).toBe("x y Fruit apple, 2 pear, 1, 2 3");
  await bench.write(
    article(
      tex`\gls{vat}\printglossaries`,
      tex`\usepackage{glossaries}\makeglossaries\newglossaryentry{vat}{name=VAT,description=a tax}`,
    ),
  );
  expect(await bench.pdfText()).toBe("VAT Glossary VAT a tax. 1");
  await bench.write(article(tex`x\printindex`, tex`\usepackage{makeidx}`));
  await expect(bench.texProblems).toContainText(/The index is empty.*i\.tex:3/);
});

test("passes go on until what TeX reads back is stable", async ({ bench }) => {
  await bench.write(article(tex`Page \thepage{} of \PreviousTotalPages\newpage x`));
  expect(await bench.pdfText()).toBe("Page 1 of 2 x");
  await bench.write(
    article(
      "\\lstlistoflistings\n\\begin{lstlisting}[caption=One]\nx\n\\end{lstlisting}",
      tex`\usepackage{listings}`,
    ),
  );
  expect(await bench.pdfText()).toMatch(/^Listings 1 One[ .]+1 /);
  await bench.write(
    article(
      tex`\makeatletter\providecommand\n{0}\n\immediate\write\@auxout{\gdef\string\n{\the\numexpr\n+1}}`,
    ),
  );
  await expect(bench.texProblems).toContainText("changes with each pass");
});

for (const engine of ["pdflatex", "xelatex"]) {
  test(`SVG and WebP are converted, and EPS says what to do, in ${engine}`, async ({
    bench,
    page,
  }) => {
    const webp = await page.evaluate<string>(
      `document.createElement("canvas").toDataURL("image/webp")`,
    );
    const document = (body: string) =>
      `% !TEX program = ${engine}\n${plain(body, tex`\usepackage{graphicx,svg}`)}`;
    await bench.add({
      "logo.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="2in" height="1in"><circle r="40"/></svg>`,
      "Photo.webp": Buffer.from(webp.split(",")[1] ?? "", "base64"),
      "old.eps": "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n0 0 9 9 rectfill\n",
      "i.tex": document(
        tex`\sbox0{\includegraphics{logo}}\the\numexpr\wd0/65536\relax\box0\includesvg[width=1cm]{logo}\includegraphics{photo.webp}`,
      ),
    });
    expect(await readPdf(await bench.pdf())).toMatchObject({ text: "145", images: 3 });

    for (const name of ["old", "old.eps"]) {
      await bench.write(document(`x\n\\includegraphics{${name}}`));
      await expect(bench.texProblems).toContainText(/old\.eps is PostScript.*old\.pdf.*i\.tex:5/);
      await expect(page.locator("#pdf-status")).toContainText("No PDF");
      await bench.write(document("y"));
      await bench.pdf();
    }
    await bench.write(document(tex`\includegraphics{photo}`));
    await bench.add({ "old.pdf": await bench.pdf() });
    await bench.write(document(tex`x \includegraphics[width=3cm]{old.eps}`));
    expect(await readPdf(await bench.pdf())).toMatchObject({ text: "x", images: 1 });
  });
}

test("names match in any letter case, and a large data file is there for TeX", async ({
  bench,
}) => {
  await bench.add({
    "all.zip": zipOf({
      "main.tex": article(
        tex`\input{Parts/ÜBER} \includegraphics{LOGO}\newread\f\openin\f=big.csv \read\f to\x\x`,
        tex`\usepackage{Graphicx}`,
      ),
      "parts/über.tex": "Part",
      "logo.PNG": png(),
      "big.csv": `first\n${`${"x".repeat(999)}\n`.repeat(5200)}`,
    }),
  });
  expect(await readPdf(await bench.pdf())).toMatchObject({ text: "Part first", images: 1 });
});

test("an upload opens its main file, and an .xtx is for XeLaTeX", async ({ bench, page }) => {
  await bench.add({
    "all.zip": zipOf({ "todo.tex": plain("a longer note"), "main.tex": plain("work") }),
  });
  expect(await bench.pdfText()).toBe("work");
  await bench.add({ "cv.xtx": plain("curriculum") });
  expect(await bench.pdfText()).toBe("curriculum");
  await expect(page.locator("#pdf-status")).toContainText("XeLaTeX");
});

test("errors name their cause, and their file and line", async ({ bench }) => {
  await bench.add({
    "mine.sty": "\\RequirePackage{xcolor}\n\\RequirePackage{absent}\n",
    "part.tex": "fine\n\\textbf{\\wrong}\n",
    "e.tex": article("x"),
  });
  await bench.tab("PDF");
  const cases: [preamble: string, body: string, RegExp][] = [
    ["\\usepackage{mine}", "x", /package absent is missing.*small set.*mine\.sty:2/],
    ["", "\\input{part}", /command \\wrong.*part\.tex:2/],
    ["\\newcommand\\outside{\\inner@x}", "\n\\outside", /command \\inner.*e\.tex:\d/],
    [
      "\n\\usepackage[polish]{babel}\n",
      "x",
      /lacks babel's file for the language polish.*e\.tex:2/,
    ],
    ["\n\\usepackage[germann]{babel}\n", "x", /no language or option germann.*spelling.*e\.tex:2/],
    ["\n\\usepackage[nosuch]{geometry}\n\n", "x", /nosuch.*e\.tex:2/],
    ["\n\\usepackage{minted}\n", "\\mint{c}|x|", /minted needs shell escape.*listings.*e\.tex:\d/],
    ["", "\\immediate\\write18{gnuplot a}x", /start gnuplot.*shell escape.*e\.tex:3/],
    ["", "a\n\\textbf{never closed\n", /a \{ has no \}.*e\.tex:4/],
    ["", "\\begin{itemize}\n\\item a", /itemize.*e\.tex:\d/],
    ["", "a\n\\input{nowhere}", /nowhere\.tex is missing.*e\.tex:4/],
    ["\n\\usepackage[T3X]{fontenc}\n", "x", /t3xenc\.def.*e\.tex:2/],
  ];
  for (const [preamble, body, expected] of cases) {
    await bench.write(article(body, preamble));
    await expect.soft(bench.texProblems).toContainText(expected, { timeout: 20_000 });
  }
});
