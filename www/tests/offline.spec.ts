import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { serve } from "../tools/serve";
import { BIBLIOGRAPHY } from "./documents";
import { article, Bench, expect, needsTex, SITE, test, tex } from "./support";

test.use({ serviceWorkers: "allow" });

test.describe(() => {
  needsTex();

  test("with the server gone, a reload still gives the PDF of an upload", async ({
    bench,
    page,
    site,
  }) => {
    await expect(page.getByText("Ready offline", { exact: true })).toBeVisible();
    await bench.write(article("fetched", "\\usepackage{soul}"));
    expect(await bench.pdfText()).toBe("fetched");
    await site.stop();
    await page.reload();
    await expect(page.getByText("Ready offline", { exact: true })).toBeVisible();

    const packages =
      "booktabs,longtable,tabularx,geometry,xcolor,graphicx,fancyhdr,amsmath,siunitx,tikz,pgfplots,soul,hyperref";
    const list = tex`\documentclass[12pt]{scrartcl}\usepackage[T1]{fontenc}\usepackage[french,ngerman]{babel}\usepackage{${packages}}
\usetikzlibrary{calc}\title{Liste}\date{}\begin{document}\maketitle
\texdbdef{q}{select *, sum(price) over () total from t}{}\texdbfor{q}{\textsc{##item} \textbf{##price} {\footnotesize\itshape ##total}}\end{document}`;
    await bench.add({ "t.csv": "item;price\nGröße;2,50\nNut;10,25\n", "list.tex": list });
    expect(await bench.pdfText()).toMatch(/^Liste Grö(ß|ss)e 2,50 12.75 Nut 10,25 12.75/i);

    await bench.write(article("x", "\\usepackage{tcolorbox}"));
    await expect(
      page.getByText("tcolorbox.sty is not among the TeX files stored for offline use"),
    ).toBeVisible();
  });

  test("what was once set with XeLaTeX, BibTeX or another script sets again offline", async ({
    bench,
    page,
    site,
  }) => {
    const body = tex`Иван 王 \cite{sums}\bibliographystyle{plain}\bibliography{books}`;
    await bench.add({
      "books.bib": BIBLIOGRAPHY,
      "x.tex": article(body, tex`\usepackage{fontspec}\setmainfont{TeX Gyre Schola}`),
    });
    const online = await bench.pdfText();
    expect(online).toMatch(/^Иван 王 \[1\] References/);
    await expect(page.getByText("Ready offline", { exact: true })).toBeVisible();
    await bench.saved();
    await site.stop();
    await page.reload();
    expect(await bench.pdfText()).toBe(online);

    await bench.write(article("محمد"));
    await expect(bench.texProblems).toContainText("stored for offline use");
  });
});

test("a new release replaces the stored one", async ({ page }, info) => {
  cpSync(SITE, info.outputPath("site"), {
    recursive: true,
    filter: (path) => !path.endsWith("/tex"),
  });
  const site = await serve(info.outputPath("site"));
  const edit = (name: string, from: RegExp, to: string) =>
    writeFileSync(
      info.outputPath("site", name),
      readFileSync(info.outputPath("site", name), "utf8").replace(from, to),
    );
  const cacheNames = () => page.evaluate(() => caches.keys());
  await new Bench(page).open(site.url);
  await expect(page.getByText("Ready offline")).toBeVisible();
  const before = await cacheNames();

  edit("index.html", />Examples</, ">Samples<");
  edit("service-worker.js", /id:"\w+"/, 'id:"next"');
  await page.reload();
  await expect(page.getByText("Ready offline")).toBeVisible();
  expect(await cacheNames()).toEqual([before[0]?.replace(/\w+$/, "next")]);
  await site.stop();
  await page.reload();
  await expect(page.getByRole("button", { name: "Samples" })).toBeVisible();
  await expect(page.getByText("Up to date")).toBeVisible();
});
