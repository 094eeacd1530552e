// Many invoices as PDFs in the page, beside native pdflatex.
import { deepEqual, equal } from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { ROOT, TARGET } from "../tools/paths";
import { onAllCores } from "../tools/shell";
import { downloaded, upload, withPage } from "./browser";
import { mb, median, ms, report } from "./measure";

export const MAKE_INVOICES: string = join(ROOT, "../shared/tools/make-invoices");
const DATA = ["invoices.csv", "lines.csv"];
const EDITS = 9;
const ASKS_FOR_RERUN = /Rerun|undefined references/;

const nameOf = (number: number): string => `invoice-A${String(number).padStart(5, "0")}`;

function makeInvoices(count: number): string {
  const folder = join(TARGET, "bench", `invoices-${count}`);
  rmSync(folder, { recursive: true, force: true });
  execFileSync(MAKE_INVOICES, [folder, String(count)]);
  return folder;
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function pdflatex(name: string, cwd: string): Promise<boolean> {
  const { stdout } = await promisify(execFile)("pdflatex", ["-interaction=nonstopmode", name], {
    cwd,
  });
  return ASKS_FOR_RERUN.test(stdout);
}

function pagesOf(pdf: Uint8Array): string[] {
  const text = execFileSync("pdftotext", ["-", "-"], {
    input: pdf,
    encoding: "utf8",
    maxBuffer: 1e9,
  });
  return text.split("\f").slice(0, -1);
}

/** From the press of the button, in a page that has not yet loaded TeX, to the saved file. */
async function inPage(
  folder: string,
  button: string,
  afterwards?: (page: Page) => Promise<void>,
): Promise<{ time: number; bytes: Buffer }> {
  let [time, bytes]: [number, Buffer] = [NaN, Buffer.alloc(0)];
  await withPage("block", async (page) => {
    page.setDefaultTimeout(1_200_000);
    await upload(page, folder, [...DATA, "invoice.tex"], `${nameOf(1)}.tex`);
    time = await seconds(async () => (bytes = await downloaded(page, button)));
    await afterwards?.(page);
  });
  return { time, bytes };
}

/** The milliseconds from a key in the body until the page shows it. */
async function previewDelays(page: Page): Promise<number[]> {
  await page.getByRole("tab", { name: "PDF" }).click();
  await page.locator("#pdf-status", { hasText: "set in" }).waitFor();
  await page.locator("#editor .cm-line", { hasText: "##street" }).click();
  await page.keyboard.press("End");
  await page.evaluate(`{
    let pressed, keys = 0;
    window.delays = [];
    addEventListener("keydown", (event) => ((pressed = event.timeStamp), keys++), true);
    const pages = document.querySelector("#pages");
    new MutationObserver(() => {
      const since = pressed;
      if (!since || !pages.textContent.includes("x".repeat(keys))) return;
      pressed = undefined;
      requestAnimationFrame(() => delays.push(performance.now() - since));
    }).observe(pages, { subtree: true, childList: true });
  }`);
  await page.keyboard.type("x".repeat(EDITS), { delay: 1000 });
  return page.evaluate<number[]>("delays");
}

export async function batch(): Promise<void> {
  const folder = makeInvoices(200);
  const names = Array.from({ length: 200 }, (_, at) => nameOf(at + 1));
  const texdb = (...args: string[]): Promise<unknown> =>
    promisify(execFile)(
      join(TARGET, "release/texdb"),
      [...DATA.flatMap((name) => ["-d", name]), ...args, "invoice.tex"],
      { cwd: folder },
    );
  await texdb();
  const native = await seconds(() =>
    onAllCores(names, async (name) => {
      while (await pdflatex(name, folder));
    }),
  );
  const oneRun: number[] = [];
  for (let run = 0; run < EDITS; run++)
    oneRun.push(1000 * (await seconds(() => pdflatex(nameOf(1), folder))));
  const expected = names.map((name) => pagesOf(readFileSync(join(folder, `${name}.pdf`))));

  let delays: number[] = [];
  const zip = await inPage(folder, "All PDFs as zip", async (page) => {
    delays = await previewDelays(page);
  });
  const pdfs = unzipSync(zip.bytes);
  deepEqual(
    Object.keys(pdfs),
    names.map((name) => `${name}.pdf`),
  );
  deepEqual(Object.values(pdfs).map(pagesOf), expected);
  report(
    "200 PDFs in the page / native pdflatex",
    zip.time / native,
    "×",
    0.15,
    `${zip.time.toFixed(1)} s / ${native.toFixed(1)} s`,
  );
  equal(delays.length, EDITS);
  report(
    "key to the new preview / one native run",
    median(delays) / median(oneRun),
    "×",
    0.5,
    `${ms(median(delays))} / ${ms(median(oneRun))}`,
  );

  const merged = await inPage(folder, "All in one PDF");
  writeFileSync(join(folder, "all.pdf"), merged.bytes);
  deepEqual(pagesOf(merged.bytes), expected.flat());
  const sum = Object.values(pdfs).reduce((total, pdf) => total + pdf.length, 0);
  report(
    "the merged PDF / the zip's PDFs",
    merged.bytes.length / sum,
    "×",
    0.25,
    `${mb(merged.bytes.length)} / ${mb(sum)}, in ${merged.time.toFixed(1)} s`,
  );

  const many = await inPage(makeInvoices(2000), "All PDFs as zip");
  equal(Object.keys(unzipSync(many.bytes)).filter((name) => name.endsWith(".pdf")).length, 2000);
  report("2,000 PDFs / 200", many.time / zip.time, "×", 11, `${many.time.toFixed(1)} s`);
}

export async function largeBatch(): Promise<void> {
  const { time, bytes } = await inPage(makeInvoices(5000), "All in one PDF");
  equal(pagesOf(bytes).filter((text) => text.startsWith("Invoice A")).length, 5000);
  report("5,000 invoices in one PDF", time, "s", undefined, mb(bytes.length));
}
