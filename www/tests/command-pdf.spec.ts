// The command's --pdf and --merge, with the native programs that the build of TeX has unpacked.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { TARGET } from "../tools/paths";
import { BIBLIOGRAPHY } from "./documents";
import { hasNativeTex, nativeEnvironment } from "./native-tex";
import { article, expect, type Files, readPdf, test, tex, writeFiles } from "./support";

test.skip(!hasNativeTex, "the TeX folder was built on another machine");

const LIST = "c\nAnn\nBo\nCy\n";
const series = (document: string, name = tex`out/##c.tex`) =>
  tex`\texdbdef{q}{select c, rowid as n from t}{}\texdbforfile{q}{${name}}{${document}}`;

function run(files: Files, args: string, env = {}) {
  const [cwd, temporary] = [test.info().outputPath("work"), test.info().outputPath("temporary")];
  writeFiles(cwd, files);
  mkdirSync(temporary, { recursive: true });
  const { status, stderr } = spawnSync(join(TARGET, "debug/texdb"), args.split(" "), {
    cwd,
    encoding: "utf8",
    env: { ...nativeEnvironment("small"), TMPDIR: temporary, ...env },
  });
  expect(readdirSync(temporary)).toEqual([]);
  const all = readdirSync(cwd, { recursive: true, encoding: "utf8" });
  const made = all.filter((name) => name.includes(".") && !(name in files)).sort();
  return { status, stderr, made, pdf: (name: string) => readPdf(readFileSync(join(cwd, name))) };
}

test("--pdf runs the passes, BibTeX and makeindex, and leaves no litter", async () => {
  const body = tex`\tableofcontents\include{parts/a}\cite{sums}\index{pear}\bibliographystyle{plain}\bibliography{books}\printindex`;
  const { status, stderr, made, pdf } = run(
    {
      "books.bib": BIBLIOGRAPHY,
      "parts/a.tex": tex`\section{Far}`,
      "paper.tex": article(body, tex`\usepackage{makeidx}\makeindex`),
    },
    "--pdf paper.tex",
  );
  expect([status, stderr, made]).toEqual([0, "", ["paper.pdf", "paper1.tex"]]);
  expect((await pdf("paper.pdf")).text).toMatch(
    /^Contents 1 Far 2 1 Far \[1\] References .*Roe.* Index pear, 3/,
  );
});

test("--pdf picks XeLaTeX through a class, and a letter that the font lacks is an error", async () => {
  const { status, stderr, made, pdf } = run(
    {
      "t.csv": "c\nŁukasz 50% #1\nИван\n",
      "style/own.cls": tex`\LoadClass{article}\RequirePackage{fontspec}\pagestyle{empty}`,
      "style/l.tex": series(
        "\\documentclass{own}\\begin{document}\n##c\n\\end{document}",
        "##n ##c.tex",
      ),
    },
    "--pdf -j 1 -d t.csv style/l.tex",
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/has no character И\n +--> style\/l\.tex:2\n += in row 2 of q/);
  expect(stderr).not.toContain("pdfLaTeX");
  const pdfs = made.filter((name) => name.endsWith(".pdf"));
  expect(await Promise.all(pdfs.map(async (name) => (await pdf(name)).text))).toEqual([
    "Łukasz 50% #1",
  ]);
});

test("a failing row is traced, spares the others, and stops the merge", () => {
  const { status, stderr, made } = run(
    { "t.csv": LIST, "l.tex": series(article("##c\n\\textbf{\\ifnum##n=2 \\oops\\fi\nx}")) },
    "--pdf --merge all.pdf -d t.csv l.tex",
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /out\/Bo\.tex: TeX does not know the command \\oops\n +--> l\.tex:4\n += in row 2 of q/,
  );
  expect(stderr).toContain("no PDF of out/Bo.tex, so all.pdf is not written");
  expect(made.filter((name) => name.endsWith(".pdf"))).toEqual(["out/Ann.pdf", "out/Cy.pdf"]);
});

test("--merge gives one PDF, in which page numbers restart", async () => {
  const body = tex`##c \thepage/\pageref{LastPage}\ifnum##n=2 \newpage more\fi`;
  const files = { "t.csv": LIST, "l.tex": series(article(body, tex`\usepackage{lastpage}`)) };
  const { made, pdf } = run(files, "--merge all.pdf -d t.csv l.tex");
  expect(made.filter((name) => name.endsWith(".pdf"))).toEqual(["all.pdf"]);
  expect(await pdf("all.pdf")).toMatchObject({ text: "Ann 1/1 Bo 1/2 more Cy 1/1", pages: 4 });
  run(files, "--merge all.pdf --two-sided -d t.csv l.tex");
  expect((await pdf("all.pdf")).pages).toBe(5);
});

test("--pdf says what is missing or wrong", () => {
  const files = { "a.tex": article(tex`\ref{none}`) };
  expect(run(files, "--pdf a.tex")).toMatchObject({
    status: 0,
    stderr: "warning: a1.tex: the reference none is not defined\n  --> a.tex:3\n",
  });
  expect(run(files, "--pdf --strict a.tex").status).toBe(1);
  expect(run(files, "--pdf a.tex", { PATH: "/nowhere" }).stderr).toContain(
    "pdflatex is not installed",
  );
  expect(run(files, "--merge a.tex a.tex").stderr).toContain("is not overwritten");
  for (const args of ["--pdf -p a.tex", "--pdf -o - a.tex", "-j 2 a.tex", "--pdf -j 0 a.tex"])
    expect(run(files, args).status, args).toBe(2);
});
