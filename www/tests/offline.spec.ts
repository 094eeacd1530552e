import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BIBLIOGRAPHY } from "./documents";
import { article, Bench, copySite, expect, LONG_RENDER, needsTex, test, tex } from "./support";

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
  const site = await copySite(info.outputPath("site"));
  const edit = (name: string, from: RegExp, to: string) =>
    writeFileSync(
      info.outputPath("site", name),
      readFileSync(info.outputPath("site", name), "utf8").replace(from, to),
    );
  const cacheNames = () => page.evaluate(() => caches.keys());
  await new Bench(page).open(site.url);
  await expect(page.getByText("Ready offline")).toBeVisible();
  const before = await cacheNames();

  edit("index.html", />\s*Examples\s*</, ">Samples<");
  edit("service-worker.js", /id:"\w+"/, 'id:"next"');
  await page.reload();
  await expect(page.getByText("Ready offline")).toBeVisible();
  expect(await cacheNames()).toEqual([before[0]?.replace(/\w+$/, "next")]);
  await site.stop();
  await page.reload();
  await expect(page.getByRole("button", { name: "Samples" })).toBeVisible();
  await expect(page.getByText("Up to date")).toBeVisible();
});

/** Gives each script another name, as a release does. */
function release(folder: string) {
  const scripts = readdirSync(join(folder, "assets")).filter((name) => name.endsWith(".js"));
  const renamed = (text: string) =>
    scripts.reduce((whole, name) => whole.replaceAll(name, `next-${name}`), text);
  for (const path of [
    "index.html",
    "service-worker.js",
    ...scripts.map((own) => `assets/${own}`),
  ]) {
    const text = renamed(readFileSync(join(folder, path), "utf8"));
    writeFileSync(
      join(folder, path),
      path === "service-worker.js" ? text.replace(/id:"\w+"/, 'id:"next"') : text,
    );
    renameSync(join(folder, path), join(folder, renamed(path)));
  }
}

for (const serviceWorkers of ["allow", "block"] as const) {
  test.describe(() => {
    test.use({ serviceWorkers });

    test(`an open tab outlasts a new release; service workers: ${serviceWorkers}`, async ({
      page,
      context,
    }, info) => {
      const site = await copySite(info.outputPath("site"));
      const bench = new Bench(page);
      await bench.open(site.url);
      if (serviceWorkers === "allow") await expect(page.getByText("Ready offline")).toBeVisible();

      release(info.outputPath("site"));
      const later = new Bench(await context.newPage());
      await later.open(site.url);
      await expect(later.page.locator("script[src*=next-]")).toHaveCount(1);
      if (serviceWorkers === "allow")
        await expect(later.page.getByText("Ready offline")).toBeVisible();

      // After a cancel, the renderer needs its worker's script again.
      await page.bringToFront();
      await bench.write(LONG_RENDER);
      await bench.press("Cancel");
      await bench.write("still at work");
      await expect(bench.output).toHaveText("still at work");
      await site.stop();
    });
  });
}

test("Help has the manual, with the server gone", async ({ page }, info) => {
  const site = await copySite(info.outputPath("site"));
  const bench = new Bench(page);
  await bench.open(site.url);
  await expect(page.getByText("Ready offline")).toBeVisible();
  await site.stop();
  await page.reload();

  await bench.press("Help");
  const manual = page.getByRole("article", { name: "Manual" });
  await page.getByRole("link", { name: "Language", exact: true }).click();
  await manual.getByRole("link", { name: "the rules" }).click();
  await expect(manual.getByRole("heading", { name: "Two sets of rules" })).toBeInViewport();
});
