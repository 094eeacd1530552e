// Real pdfTeX, in the page.
import { article, each, expect, needsTex, png, readPdf, test, tex, zipOf } from "./support";

needsTex();

/** No font has a letter for this private code. */
const UNPRINTABLE = "\u{10ff00}";

test("the preview follows edits, and references get their second pass", async ({ bench, page }) => {
  await bench.write(article("First"));
  await bench.tab("PDF");
  await expect(page.getByRole("group", { name: "Page 1" })).toHaveText("First");
  await bench.write(
    article(tex`\tableofcontents See page \pageref{x}.\newpage\section{Far}\label{x}`),
  );
  await expect(page.getByRole("group", { name: "Page 1" })).toContainText("See page 2.");
  await expect(page.locator(".sheet canvas")).toHaveCount(2);
  const { name, bytes } = await bench.download("Download PDF");
  expect([name, (await readPdf(bytes)).text]).toEqual([
    "invoice.pdf",
    "Contents 1 Far 2 See page 2. 1 Far",
  ]);
});

test("images, links and labels work from cells, and print as they are", async ({ bench }) => {
  const url = "https://example.org/~u/a_b%20c?x=1&y=2#top";
  const names = ["team_photo_1.png", "50% #1 ~a&b.png"];
  const body = tex`\begin{figure}[h]\includegraphics{##f}\caption{##f}\label{##f}\end{figure} \textbf{\href{##u}{##u}} \ref{##f}\par\emph{\url{##u}}\newpage`;
  await bench.add({
    "t.csv": `f,u\n${names.map((name) => `${name},${url}`).join("\n")}`,
    "links.tex": article(each(body), tex`\usepackage{graphicx,hyperref}`),
    ...Object.fromEntries(names.map((name) => [name, png()])),
  });
  const pdf = await readPdf((await bench.download("Download PDF")).bytes);
  const plain = (text: string) => text.replaceAll("˜", "~").replaceAll(" ", "");
  expect(plain(pdf.text)).toBe(
    plain(
      names
        .map((name, index) => `Figure ${index + 1}: ${name} ${url} ${index + 1} ${url}`)
        .join(""),
    ),
  );
  expect([pdf.images, pdf.links]).toEqual([2, [url, url, url, url]]);
});

for (const preamble of ["", tex`\usepackage[T1]{fontenc}\usepackage[ngerman]{babel}`]) {
  test(`awkward cells are on the paper as they are, ${preamble ? "with" : "without"} T1`, async ({
    bench,
  }) => {
    const cells = [
      "[a]",
      "*b",
      "(c)",
      "x--y,,z",
      "<<a>>|",
      'say "Adler"',
      "^^5cLaTeX",
      "one\n\ntwo",
      "a\u200bb",
      "{$5 #1 & 2%}",
    ];
    const body = `\\begin{tabular}{l}${each(tex`##c \\`)}\\end{tabular}${each(tex`\section*{##c}`)}`;
    await bench.add({
      "t.csv": `c\n${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join("\n")}`,
      "cells.tex": `\\documentclass{article}${preamble}\\pagestyle{empty}\\begin{document}${body}\\end{document}`,
    });
    const visible = (text: string) => text.replaceAll("ˆ", "^").replace(/[\s\u200b]/g, "");
    expect(visible(await bench.pdfText())).toBe(visible(cells.join("")).repeat(2));
  });
}

test("classes, packages, inputs and images are found, in subfolders too", async ({ bench }) => {
  const files = {
    "doc/main.tex": tex`\documentclass{mine}\usepackage{extra,graphicx}\begin{document}\input{parts/a} \word\includegraphics{img/p}\includegraphics{logos/q.png}\end{document}`,
    "doc/parts/a.tex": "Part",
    "doc/mine.cls": tex`\LoadClass{article}\pagestyle{empty}`,
    "styles/extra.sty": tex`\def\word{word}`,
    "doc/img/p.png": png(),
    "q.png": png(),
  };
  await bench.add({ "all.zip": zipOf(files) });
  expect(await readPdf((await bench.download("Download PDF")).bytes)).toMatchObject({
    text: "Part word",
    images: 2,
  });
});

test("TeX's errors point to the template's line and the data's row", async ({ bench, page }) => {
  const problems = bench.texProblems;
  await bench.add({
    "t.csv": `c\na\nb\n${UNPRINTABLE}\nd\n`,
    "bad.png": png().subarray(0, 45),
    "e.tex": article(each("x\n\\texdbif{##rows}{\\oops}")),
  });
  await bench.tab("PDF");
  await expect(problems).toContainText(
    /does not know the command \\oops, in row 1 of ##rows.*e\.tex:4/,
  );
  await expect(page.locator("#editor .cm-lintRange-error").first()).toBeVisible();
  await bench.press("Full log");
  await expect(page.getByRole("dialog")).toContainText("Undefined control sequence");
  await bench.press("Close");

  await bench.write(
    article(
      `\\begin{tabularx}{5cm}{X}\n${each("##c \\\\")}\n\\end{tabularx}`,
      "\\usepackage{tabularx}",
    ),
  );
  await expect(problems).toContainText(
    /No font here has the character .*\(U\+10FF00\), in row 3 of ##rows.*e\.tex:4/,
  );
  await bench.write(article("x", "\n\\usepackage{nosuchthing}"));
  await expect(problems).toContainText(/The package nosuchthing is missing.*Add files.*e\.tex:2/);
  await bench.write(article("\\includegraphics{bad}", "\\usepackage{graphicx}"));
  await expect(problems).toContainText(/image.*bad\.png|bad\.png.*image/);
  await bench.write(article(""));
  await expect(problems).toContainText("no pages");
});

test("an endless macro is stopped, by Cancel and by the time limit", async ({ bench, page }) => {
  await bench.write(article(tex`\def\a{\a}\a`));
  await expect(bench.output).toContainText(tex`\def\a`);
  await bench.tab("PDF");
  await bench.press("Cancel");
  await expect(page.locator("#pdf-status")).toHaveText("Cancelled");
  await bench.press("Typeset again");
  await expect(page.getByText("stopped at its time limit")).toBeVisible();
  await bench.write(article("Well again"));
  expect(await bench.pdfText()).toBe("Well again");
});

test("all PDFs come as a zip, which one failing letter does not spoil", async ({ bench, page }) => {
  const letters = tex`\texdbdef{q}{select * from t}{}\texdbforfile{q}{l\texdbrow.tex}{${article("Dear ##c")}}`;
  await bench.add({ "t.csv": `c\nAnn\n${UNPRINTABLE}\nCy\n`, "l.tex": letters });
  const zip = await bench.downloadZip("All PDFs as zip");
  expect(Object.keys(zip)).toEqual(["l1.pdf", "failed/l2.log", "l3.pdf", "problems.txt"]);
  expect((await readPdf(zip["l3.pdf"] ?? new Uint8Array())).text).toBe("Dear Cy");
  expect(Buffer.from(zip["problems.txt"] ?? []).toString()).toMatch(
    /l2.tex: .*U\+10FF00.*row 2 of q/,
  );

  await bench.add({ "t.csv": `c\n${"x\n".repeat(900)}` });
  await bench.press("All PDFs as zip");
  await expect(page.getByRole("progressbar", { name: "Typesetting all files" })).toHaveAttribute(
    "value",
    /[1-9]/,
  );
  await bench.press("Cancel");
  await expect(page.locator("#batch")).toBeHidden();
});

test("with texdb.sty, LaTeX compiles a template that is not rendered", async ({ bench }) => {
  const template = article(
    tex`\texdbfor*[sep={, }]{##q}{##unit_price $a_1$} \texdbif{##q}{\section{##name}\label{##name}}\texdbelse{no}
\begin{tabular}{ll}\texdbfor{##q}{\multicolumn{1}{c}{\texdbrow} & \texdbnumber[decimals=2]{##n} \\}\texdbelse{none \\}\hline\end{tabular}
\includegraphics[width=1cm]{##photo} \twice{a}`,
    tex`\usepackage{graphicx,texdb}\texdbconnectionnet{CSV}{Data Source=a_b.csv}\texdbdef{##q}{select * from t where a like '5%'}{}\newcommand{\twice}[1]{#1#1}`,
  );
  // TeX reads the template itself, past the renderer.
  await bench.add({ "raw.def": template, "outer.tex": "\\input{raw.def}" });
  expect((await bench.pdfText()).replaceAll(" ", "")).toMatch(
    /^##unit_pricea11##name1##n#+photoaa$/,
  );
});

test("a site without the engine says how to add it", async ({ bench, page }) => {
  await page.route("**/tex/engine.json", (route) => route.fulfill({ json: { state: "absent" } }));
  await page.reload();
  await bench.press("Download PDF");
  await expect(page.getByText("TEXDB_TEX")).toBeVisible();
});
