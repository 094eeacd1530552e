import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { unzipSync, zipSync } from "fflate";
import initSqlJs from "sql.js";
import { QUICK_SITE, TARGET } from "../tools/paths";
import { serve, type Site } from "../tools/serve";
import { builtTexFolder } from "../tools/tex/build";

export { expect };

export type Files = Record<string, string | Uint8Array>;

export const tex = String.raw;
export const SITE = process.env.TEXDB_SITE ?? QUICK_SITE;

/** The page, as a user works it. */
export class Bench {
  readonly template: Locator;
  readonly output: Locator;
  readonly problems: Locator;
  readonly texProblems: Locator;
  readonly status: Locator;

  constructor(readonly page: Page) {
    this.template = page.getByRole("textbox", { name: "Template" });
    this.output = page.getByRole("textbox", { name: "Output" });
    this.problems = page.getByRole("list", { name: "Problems", exact: true });
    this.texProblems = page.getByRole("list", { name: "Problems in typesetting" });
    this.status = page.locator("#status");
  }

  async open(url: string) {
    await this.page.goto(url);
    await this.tab(".tex");
    await expect(this.output).toContainText("\\documentclass");
  }

  async add(files: Files, input = "Add files") {
    const payloads = Object.entries(files).map(([name, content]) => ({
      name,
      mimeType: "application/octet-stream",
      buffer: Buffer.from(content),
    }));
    await this.page.getByLabel(input).setInputFiles(payloads);
    for (const { name } of payloads.filter(({ name }) => !name.endsWith(".zip")))
      await expect(this.page.locator("#files")).toContainText(name.normalize());
  }

  async write(text: string) {
    await this.template.click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  press(name: string | RegExp) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  tab(name: string) {
    return this.page.getByRole("tab", { name }).click();
  }

  /** Corrects the grid's cell that has this text. */
  async correct(cell: string, text: string) {
    await this.page.getByRole("cell", { name: cell, exact: true }).dblclick();
    await this.page.getByRole("textbox", { name: "Cell" }).fill(text);
    await this.page.keyboard.press("Enter");
  }

  link() {
    return this.page.getByRole("textbox", { name: "Link" }).inputValue();
  }

  /** Listing the projects waits for the save. */
  async saved() {
    await this.press(/^Projects/);
    await this.press("Close");
  }

  /** It goes on past warnings. */
  async download(button: string) {
    const started = this.page.waitForEvent("download");
    await this.press(button);
    const anyway = this.page.getByRole("button", { name: "Download anyway" });
    const isAsked = anyway.waitFor({ timeout: 0 }).then(
      () => true,
      () => false,
    );
    if (await Promise.race([isAsked, started.then(() => false)])) await anyway.click();
    const download = await started;
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  async downloadZip(button: string) {
    return unzipSync((await this.download(button)).bytes);
  }

  async pdf() {
    return (await this.download("Download PDF")).bytes;
  }

  async pdfText() {
    return (await readPdf(await this.pdf())).text;
  }
}

/**
 * Every test runs under a sub-path, and fails on a script error, a breach of the content policy or
 * a request elsewhere.
 */
export const test = base.extend<{ site: Site; bench: Bench }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern to find a fixture's needs.
  site: async ({}, use) => {
    const site = await serve(SITE, { base: "/some/where/" });
    await use(site);
    await site.stop();
  },
  bench: async ({ page, site }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on(
      "console",
      (message) =>
        /Content Security Policy|texdb has a bug/.test(message.text()) &&
        faults.push(message.text()),
    );
    page
      .context()
      .on(
        "request",
        (request) =>
          !request.url().startsWith(site.url) &&
          !/^(blob|data):/.test(request.url()) &&
          faults.push(request.url()),
      );
    const bench = new Bench(page);
    await bench.open(site.url);
    await use(bench);
    expect(faults).toEqual([]);
  },
});

/** Someone else, whose browser has never seen the page, follows a link. */
export async function visitor({ page }: Bench, link: string) {
  const context = await page.context().browser()?.newContext({ serviceWorkers: "block" });
  if (!context) throw new Error("there is no browser");
  page.on("close", () => void context.close());
  const bench = new Bench(await context.newPage());
  await bench.page.goto(link);
  return bench;
}

/** A copy of the site that a test can change, without TeX. */
export function copySite(folder: string) {
  cpSync(SITE, folder, { recursive: true, filter: (path) => !path.endsWith("/tex") });
  return serve(folder);
}

/** Call it in a file or a group of tests that typeset. */
export function needsTex() {
  test.skip(!builtTexFolder(), "there is no TeX engine on this machine");
}

export function article(body: string, preamble = "") {
  return `\\documentclass{article}\\usepackage[T1]{fontenc}\\usepackage{lmodern}${preamble}\\pagestyle{empty}\n\\begin{document}\n${body}\n\\end{document}\n`;
}

/** `body` for each row of t.csv. */
export function each(body: string) {
  return tex`\texdbdef{##rows}{select * from t}{}\texdbfor{##rows}{${body}}`;
}

export function zipOf(files: Files) {
  return zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]),
    ),
  );
}

export async function sqlite(script: string) {
  const database = new (await initSqlJs()).Database();
  database.exec(script);
  return database.export();
}

export function png(): Buffer {
  const chunk = (type: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    const number = (value: number) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
    return Buffer.concat([number(data.length), body, number(crc32(body))]);
  };
  const header = Buffer.from("00000001000000010806000000", "hex");
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", header),
    chunk("IDAT", deflateSync(Buffer.from([0, 200, 0, 0, 255]))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

export async function readPdf(bytes: Uint8Array) {
  const { getDocument, OPS } = await import("pdfjs-dist/legacy/build/pdf.mjs");
  const document = await getDocument({ data: new Uint8Array(bytes), verbosity: 0 }).promise;
  const found = { text: "", links: [] as string[], images: 0, pages: document.numPages };
  const fonts = new Set<string>();
  for (let number = 1; number <= document.numPages; number++) {
    const page = await document.getPage(number);
    found.text +=
      (await page.getTextContent()).items
        .map((item) => ("str" in item ? item.str + (item.hasEOL ? " " : "") : ""))
        .join("") + " ";
    found.links.push(
      ...((await page.getAnnotations()) as { unsafeUrl?: string }[]).flatMap(
        (link) => link.unsafeUrl ?? [],
      ),
    );
    const { fnArray, argsArray } = await page.getOperatorList();
    found.images += fnArray.filter((operation) => operation === OPS.paintImageXObject).length;
    for (const [at, operation] of fnArray.entries()) {
      if (operation !== OPS.setFont) continue;
      const [id = ""] = argsArray[at] as string[];
      const { name = "" } = await new Promise<{ name?: string }>(
        (done) => void page.commonObjs.get(id, done),
      );
      fonts.add(name.replace(/^\w{6}\+|-Identity-H$/g, ""));
    }
  }
  return { ...found, fonts: [...fonts].sort(), text: found.text.replace(/\s+/g, " ").trim() };
}

export function writeFiles(folder: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function command(cwd: string, ...args: string[]) {
  return spawnSync(join(TARGET, "debug/texdb"), args, { cwd, encoding: "utf8" });
}

export const NESTED = tex`\texdbdef{##c}{select id, name from people order by id}{##id,##name}
\texdbdef{##o}{select item, qty * price from orders where person = ##id}{##item,##sum}
\texdbfor{##c}{\section{##name}
\texdbfor{##o}{##item & ##sum \\}}
`;
export const PEOPLE = "id;name\n1;Zoë & Co\n2;Bo\n";
export const ORDERS =
  "create table orders (person, item, qty, price); insert into orders values (1, 'Nut_1', 3, 1.5), (2, '5% gear', 2, 10), (1, 'Bolt', 1, 0.25)";
export const NESTED_OUTPUT =
  "\\section{Zoë \\& Co}\nNut\\_1 & 4.5 \\\\\nBolt & 0.25 \\\\\n\\section{Bo}\n5\\% gear & 20 \\\\\n";

/** Takes hours. */
export const LONG_RENDER = tex`\texdbdef{n}{with recursive n(i) as (select 1 union all select i + 1 from n limit 3000) select i from n}{}
\texdbfor*{n}{\texdbfor*{n}{\texdbfor*{n}{}}}`;
