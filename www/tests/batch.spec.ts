// Many PDFs at once. Each must be what a run of its own gives.
import type { Page } from "@playwright/test";
import { article, type Bench, expect, needsTex, png, readPdf, test, tex } from "./support";

needsTex();

const NAMES = ["Ann", "Bo", "Cy", "Dex", "Eve", "Flo", "Gus", "Hal", "Ivy", "Jo"];
const list = (names = NAMES) => `c\n${names.join("\n")}\n`;
const series = (document: string) =>
  tex`\texdbdef{q}{select c, rowid as n from t}{}\texdbforfile{q}{l\texdbrow.tex}{${document}}`;

async function pdfs(bench: Bench) {
  const zip = await bench.downloadZip("All PDFs as zip");
  const files = Object.entries(zip).filter(([name]) => name.endsWith(".pdf"));
  const read = [];
  // PDF.js takes one document at a time.
  for (const [, pdf] of files) read.push(await readPdf(pdf));
  return { bytes: files.map(([, pdf]) => pdf), read };
}

const texts = async (bench: Bench) => (await pdfs(bench)).read.map(({ text }) => text);

async function open(bytes: Uint8Array) {
  const { getDocument } = await import("pdfjs-dist/legacy/build/pdf.mjs");
  return getDocument({ data: new Uint8Array(bytes), verbosity: 0 }).promise;
}

for (const [engine, preamble] of [
  ["pdfLaTeX", ""],
  ["XeLaTeX", tex`\usepackage{fontspec}`],
]) {
  test(`nothing leaks from one file to the next, in ${engine}`, async ({ bench }) => {
    const body = tex`##c: \thepage/\pageref{LastPage} \ifdefined\seen leak\fi\ \thesection\ \ref{own}
\ifnum##n=3 \newpage\section{x}\label{own}\thepage\gdef\seen{}\catcode${"`"}\J=9 \fi`;
    await bench.add({
      "t.csv": list(),
      "l.tex": series(article(body, tex`${preamble}\usepackage{lastpage}`)),
    });
    expect(await texts(bench)).toEqual(
      NAMES.map((name) => (name === "Cy" ? "Cy: 1/2 0 1 1 x 2" : `${name}: 1/1 0 ??`)),
    );
  });
}

test("a preamble may hold a variable, a name in any script, and an open index", async ({
  bench,
}) => {
  const names = ["Ann", "Ann", "Ann", "Иван", "Bo", "王", "Ольга", "Cy"];
  const preamble = tex`
\usepackage{makeidx}\makeindex
\newcommand\who{##c}
\newsavebox\boxed\sbox\boxed{##c}
`;
  await bench.add({
    "t.csv": list(names),
    "l.tex": series(
      article(tex`\who\ \usebox\boxed\ \textbf{##c}\index{i##n}\printindex`, preamble),
    ),
  });
  expect(await texts(bench)).toEqual(
    names.map((name, at) => `${name} ${name} ${name} Index i${at + 1}, 1 2`),
  );
});

test("each file has its own job name and random numbers", async ({ bench }) => {
  const named = NAMES.map((_, at) => `l${at + 1}`);
  await bench.add({ "t.csv": list(), "l.tex": series(article(tex`\jobname`)) });
  expect(await texts(bench)).toEqual(named);
  // As a class of the site's would, this gets at the name without a word of it in the project.
  await bench.write(series(article(tex`\n`, tex`\edef\n{\csname job\empty name\endcsname}`)));
  expect(await texts(bench)).toEqual(named);

  const random = tex`\pdfuniformdeviate 1000000000 `;
  for (const document of [
    article(tex`\n`, tex`\edef\n{${random}}`),
    article(tex`x\ifnum##n>1 ${random}\fi`),
  ]) {
    await bench.write(series(document));
    expect(new Set(await texts(bench)).size).toBe(NAMES.length);
  }
});

test("the preview follows an edit of a file that the preamble reads", async ({ bench }) => {
  await bench.add({
    "own.sty": tex`\def\w{old}`,
    "l.tex": article(tex`\w`, tex`\usepackage{own}`),
  });
  expect(await bench.pdfText()).toBe("old");
  await bench.write(article(tex`\w er`, tex`\usepackage{own}`));
  expect(await bench.pdfText()).toBe("older");
  await bench.add({ "own.sty": tex`\def\w{new}` });
  expect(await bench.pdfText()).toBe("newer");
});

test("a document that cannot be cut is set in one piece", async ({ bench }) => {
  await bench.write(
    tex`\documentclass[ignorenonframetext]{beamer}\begin{document}skipped
\begin{frame}shown\end{frame}
\end{document}`,
  );
  expect(await bench.pdfText()).toBe("shown");
});

/** The dark dots of the page that is shown first. */
async function ink(bench: Bench, page: Page) {
  await bench.pdf();
  return page
    .locator(".sheet canvas")
    .first()
    .evaluate((canvas: HTMLCanvasElement) => {
      const picture = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height);
      return picture?.data.reduce((sum, value) => sum + 255 - value, 0) ?? 0;
    });
}

for (const [kind, preamble] of [
  ["Type 1", ""],
  ["OpenType", tex`\usepackage{fontspec}\setmainfont{TeX Gyre Pagella}`],
  ["TrueType", tex`\usepackage{fontspec}\setmainfont{Liberation Serif}`],
]) {
  test(`one PDF has every file in order, with ${kind} fonts and images once`, async ({
    bench,
    page,
  }) => {
    const names = [...NAMES.slice(0, 4), "Ñandú", "Zwölf Quäker é"];
    const body = tex`\Huge ##c \includegraphics{logo}\ifnum##n=2 \pageref{far}\newpage\phantomsection\label{far}far\fi`;
    await bench.add({
      "t.csv": list(names),
      "logo.png": png(),
      "l.tex": series(article(body, tex`${preamble}\usepackage{graphicx,hyperref}`)),
    });
    const single = await pdfs(bench);
    const { name, bytes } = await bench.download("All in one PDF");
    expect(name).toBe("l-all.pdf");
    expect((await readPdf(bytes)).text).toBe(single.read.map(({ text }) => text).join(" "));
    const raw = bytes.toString("latin1");
    expect(raw.match(/\/SMask/g)).toHaveLength(1);
    // The two files with accents put different pieces into one place of a TrueType font.
    expect(raw.match(/\/FontFile/g)).toHaveLength(kind === "TrueType" ? 2 : 1);

    const merged = await open(bytes);
    const target = (place: unknown) =>
      merged.getPageIndex((place as [{ num: number; gen: number }])[0]);
    const outline = await merged.getOutline();
    expect(outline.map(({ title }) => title)).toEqual(names.map((_, at) => `l${at + 1}`));
    expect(await Promise.all(outline.map(({ dest }) => target(dest)))).toEqual([0, 1, 3, 4, 5, 6]);
    const [link] = (await (await merged.getPage(2)).getAnnotations()) as { dest: unknown }[];
    expect(await target(link?.dest)).toBe(2);

    // The last file's letters came into the font last, and must be drawn as in its own PDF.
    const shown = (options: string) =>
      article(tex`\includegraphics[scale=0.5,${options}]{shown}`, tex`\usepackage{graphicx}`);
    await bench.add({ "shown.pdf": single.bytes[5] ?? "", "show.tex": shown("page=1") });
    const own = await ink(bench, page);
    await bench.add({ "shown.pdf": bytes, "show.tex": shown("page=7") });
    expect(own).toBeGreaterThan(10_000);
    expect((await ink(bench, page)) / own).toBeCloseTo(1, 2);
  });
}

test("one PDF starts each file on a fresh sheet, and names a failed file first", async ({
  bench,
  page,
}) => {
  await bench.add({
    "t.csv": list(NAMES.slice(0, 6)),
    "l.tex": series(article(tex`##c\ifnum##n=2 \newpage 2\fi` + "\n" + tex`\ifnum##n=4 \oops\fi`)),
  });
  await page.getByLabel("Two-sided").check();
  await bench.press("All in one PDF");
  await expect(page.getByRole("dialog", { name: "1 of 6 files failed" })).toContainText(
    /l4\.tex: TeX does not know the command \\oops, in row 4 of q.*l\.tex:4/,
  );
  const merged = await open((await bench.download("Download the other 5 files")).bytes);
  const pages = [];
  for (let number = 1; number <= merged.numPages; number++) {
    const { items } = await (await merged.getPage(number)).getTextContent();
    pages.push(items.map((item) => ("str" in item ? item.str : "")).join(""));
  }
  expect(pages).toEqual(["Ann", "", "Bo", "2", "Cy", "", "Eve", "", "Flo"]);
});

test("a long batch shows the time left, and can be cancelled", async ({ bench, page }) => {
  await bench.add({ "t.csv": `c\n${"x\n".repeat(3000)}`, "l.tex": series(article("##c")) });
  await bench.press("All in one PDF");
  await expect(page.locator("#batch-text")).toContainText(/\d+ of 3000, about \d+ (s|min) left/);
  await page.locator("#batch").getByRole("button", { name: "Cancel" }).click();
  await expect(page.locator("#batch")).toBeHidden();
  // The renderer's, and the one that sets the selected file.
  await expect.poll(() => page.workers().length).toBeLessThanOrEqual(2);
});
