// The page in Chromium: the delay after an edit, a million rows, a workbook, and the PDF.
import { equal } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium, type Page } from "@playwright/test";
import { DIST, TARGET } from "../tools/paths";
import { serve, type Site } from "../tools/serve";
import { mb, median, ms, race, report } from "./measure";
import { runCommand } from "./renderers";
import { INPUTS, makeWorkbook, makeWorkloads, WORKLOADS } from "./workloads";

const EDITS = 15;

export async function withPage(
  serviceWorkers: "allow" | "block",
  use: (page: Page, site: Site) => Promise<void>,
): Promise<void> {
  const site = await serve(DIST, { compress: true });
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    chromiumSandbox: process.getuid?.() !== 0,
  });
  try {
    const page = await browser.newPage({ serviceWorkers, viewport: { width: 1440, height: 900 } });
    page.setDefaultTimeout(120_000);
    await page.goto(site.url);
    await page.getByText("Up to date").waitFor();
    await page.getByRole("tab", { name: ".tex" }).click();
    await use(page, site);
  } finally {
    await browser.close();
    await site.stop();
  }
}

export async function upload(
  page: Page,
  folder: string,
  names: string[],
  output: string,
): Promise<void> {
  await page.getByLabel("Add files").setInputFiles(names.map((name) => join(folder, name)));
  await page.locator("#output-note", { hasText: output }).waitFor({ state: "attached" });
}

export async function downloaded(page: Page, button: string): Promise<Buffer> {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return readFileSync(await download.path());
}

export async function page(): Promise<void> {
  await withPage("block", async (page) => {
    await upload(page, await makeWorkloads(1000), ["shop.sqlite", "flat.tex"], "flat1.tex");
    await page.getByRole("textbox", { name: "Template" }).click();
    await page.keyboard.press("ControlOrMeta+End");
    // Into the loop's body, so that each key changes all 1,000 lines.
    for (const key of ["ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
    await page.evaluate(`{
      let pressed;
      window.delays = [];
      addEventListener("keydown", (event) => (pressed = event.timeStamp), true);
      new MutationObserver(() => {
        const since = pressed;
        pressed = undefined;
        if (since) requestAnimationFrame(() => delays.push(performance.now() - since));
      }).observe(document.querySelector("#output .cm-content"), { subtree: true, childList: true, characterData: true });
    }`);
    await page.keyboard.type("x".repeat(EDITS), { delay: 250 });
    const delays = await page.evaluate<number[]>("delays");
    equal(delays.length, EDITS);
    report(
      "key to the frame with new output, 1,000 rows",
      median(delays),
      "ms",
      50,
      `slowest ${ms(Math.max(...delays))}`,
    );
  });
  const folder = await makeWorkloads(1_000_000);
  for (const workload of WORKLOADS) {
    await withPage("block", async (page) => {
      const started = performance.now();
      await upload(page, folder, [...INPUTS.SQLite, `${workload}.tex`], `${workload}1.tex`);
      report(`${workload}: 1,000,000 rows in the page`, (performance.now() - started) / 1000, "s");
      const output = await downloaded(page, "Download .tex");
      runCommand({ folder, workload, inputs: INPUTS.SQLite });
      equal(output.compare(readFileSync(join(folder, "ours.out"))), 0);
    });
  }
}

export async function workbook(): Promise<void> {
  const { folder, output } = makeWorkbook(100_000);
  const seconds: number[] = [];
  for (let run = 0; run < 3; run++) {
    await withPage("block", async (page) => {
      const started = performance.now();
      await upload(page, folder, ["orders.xlsx", "sheet.tex"], "sheet1.tex");
      seconds.push((performance.now() - started) / 1000);
      equal((await downloaded(page, "Download .tex")).toString(), output);
    });
  }
  const slowest = `slowest ${Math.max(...seconds).toFixed(2)} s`;
  report("an .xlsx of 100,000 rows in the page", median(seconds), "s", 5, slowest);
}

export async function pdf(): Promise<void> {
  const total = (site: Site): number => site.sent.reduce((sum, { bytes }) => sum + bytes, 0);
  await withPage("block", async (page, site) => {
    await page.getByRole("tab", { name: "PDF" }).click();
    await page.locator(".sheet canvas").waitFor();
    report("download for the page and its first PDF", total(site) / 1e6, "MB", 10);

    const folder = join(TARGET, "bench", "pdf");
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, "one.tex"),
      `\\documentclass{article}\\begin{document}\\section{Page}\n${"Some text for one page. ".repeat(100)}\n\\end{document}\n%`,
    );
    await upload(page, folder, ["one.tex"], "one1.tex");
    await page.getByRole("textbox", { name: "Template" }).click();
    await page.keyboard.press("ControlOrMeta+End");
    const inPage: number[] = [];
    const edit = async (): Promise<void> => {
      await page.locator("#panel-pdf[aria-busy=false]").waitFor();
      await page.evaluate(`document.querySelector("#pdf-status").textContent = ""`);
      await page.keyboard.type("x");
      inPage.push(
        1000 *
          Number(
            /in ([\d.]+) s/.exec(
              await page.locator("#pdf-status", { hasText: "set in" }).innerText(),
            )?.[1],
          ),
      );
    };
    const [, native = NaN] = await race(9, [
      edit,
      () => execFileSync("pdflatex", ["-interaction=batchmode", "one.tex"], { cwd: folder }),
    ]);
    const warm = median(inPage.slice(1));
    report(
      "warm one-page PDF / native pdflatex",
      warm / native,
      "×",
      2,
      `${ms(warm)} / ${ms(native)}`,
    );
  });
  await withPage("allow", async (page, site) => {
    await page.getByText("Ready offline").waitFor();
    report(
      "download until Ready offline",
      total(site) / 1e6,
      "MB",
      undefined,
      `of it TeX: ${mb(total({ ...site, sent: site.sent.filter(({ path }) => path.startsWith("tex/")) }))}`,
    );
  });
}
