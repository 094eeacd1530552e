// What is stored: the browser's workspace, the zip and the link.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { unzipSync, zipSync } from "fflate";
import { WWW } from "../tools/paths";
import type { Site } from "../tools/serve";
import {
  Bench,
  command,
  expect,
  NESTED,
  NESTED_OUTPUT,
  ORDERS,
  PEOPLE,
  sqlite,
  test,
  writeFiles,
} from "./support";

const fixture = (name: string) => readFileSync(join(WWW, "tests/fixtures", name), "utf8");
/**
 * Both fixtures hold the same project, which needs its parameter, its CSV setting and its way of
 * escaping.
 */
const FIXTURE_OUTPUT = "For R&D: 3.234";

test("work and data survive a reload, and an example does not replace them", async ({
  bench,
  page,
}) => {
  await bench.add({ "people.csv": PEOPLE, "shop.db": await sqlite(ORDERS), "list.tex": NESTED });
  await bench.write(`${NESTED}##1`);
  await page.getByLabel("Parameter ##1").fill("kept");
  await bench.saved();
  await page.reload();
  expect((await bench.download("Download .tex")).bytes.toString()).toBe(`${NESTED_OUTPUT}kept\n`);

  await bench.press("Examples");
  await bench.press(/^Name badges/);
  await bench.write("a changed example");
  await bench.press(/^Projects/);
  await bench.press(/^list /);
  await expect(bench.output).toContainText("kept");
  await bench.press(/^Projects/);
  await bench.press("Delete list");
  await bench.press("Delete");
  await expect(bench.output).toHaveText("a changed example");
});

test("two tabs do not overwrite each other", async ({ bench, context, site }) => {
  await bench.write("\\documentclass first");
  await bench.saved();
  const other = new Bench(await context.newPage());
  await other.open(site.url);
  await other.write("second tab");
  await other.saved();
  await bench.write("first tab");
  await expect(bench.page.getByText("Another tab has changed")).toBeVisible();
  await bench.press(/^Projects/);
  await bench.press(/^Invoices (?!\(copy)/);
  await expect(bench.output).toHaveText("second tab");
});

test("a full store is reported, and saving goes on once there is room", async ({ bench, page }) => {
  await page.evaluate(`{
    const put = IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function (...args) {
      if (!window.hasRoom) throw new DOMException("", "QuotaExceededError");
      return put.apply(this, args);
    };
  }`);
  await bench.write("precious");
  await expect(page.getByRole("alert")).toContainText("storage is full");
  expect(Buffer.from((await bench.downloadZip("Export zip"))["invoice.tex"] ?? []).toString()).toBe(
    "precious",
  );
  await page.evaluate("window.hasRoom = true");
  await bench.write("precious still");
  await expect(page.locator("#alert")).toBeEmpty();
  await page.reload();
  await expect(bench.output).toHaveText("precious still");
});

test("a blocked store is reported, and the page still works", async ({ bench, page }) => {
  await page.addInitScript(
    `IDBFactory.prototype.open = () => { throw new DOMException("denied", "SecurityError"); }`,
  );
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("storage is blocked");
  await bench.write("works");
  await expect(bench.output).toHaveText("works");
});

test("an exported zip is rendered by the command, and imports again", async ({
  bench,
  page,
}, info) => {
  await bench.add({
    "people.csv": PEOPLE,
    "shop.db": await sqlite(ORDERS),
    "list.tex": `${NESTED}##1`,
  });
  await page.getByLabel("Parameter ##1").fill("end");
  await bench.press(/^Projects/);
  const zip = await bench.download("Export zip");
  writeFiles(info.outputPath(), unzipSync(zip.bytes));
  expect(command(info.outputPath(), "-o", "-", "list.tex").stdout).toBe(`${NESTED_OUTPUT}end\n`);

  await bench.write("changed since");
  await bench.press(/^Projects/);
  await page
    .getByLabel("Import zip")
    .setInputFiles({ name: zip.name, mimeType: "application/zip", buffer: zip.bytes });
  await expect(bench.output).toContainText("end");
  await bench.press(/^Projects/);
  await expect(page.getByRole("button", { name: /^list / })).toHaveCount(2);
});

test("a zip of version 1 opens; a newer or damaged one says why not", async ({
  bench,
  page,
}, info) => {
  const zip = Buffer.from(fixture("project-v1.zip.base64"), "base64");
  await bench.add({ "old.zip": zip });
  await expect(bench.output).toHaveText(FIXTURE_OUTPUT);
  writeFiles(info.outputPath(), unzipSync(zip));
  expect(command(info.outputPath(), "-o", "-", "sum.tex").stdout).toBe(`${FIXTURE_OUTPUT}\n`);

  await bench.add({
    "new.zip": zipSync({ "texdb.json": Buffer.from('{"version":3}'), "a.tex": zip }),
    "cut.zip": zip.subarray(0, 200),
  });
  await expect(page.getByText("needs a newer texdb")).toBeVisible();
  await expect(page.getByText("damaged or cut short")).toBeVisible();
});

async function openWorkspace(page: Page, site: Site, name: string) {
  await page.goto(`${site.url}NOTICES.txt`);
  await page.evaluate(async (json) => {
    type Dump = {
      version: number;
      stores: Record<
        string,
        { keyPath?: string | string[]; records: { key?: string; value: { bytes?: unknown } }[] }
      >;
    };
    const { version, stores } = JSON.parse(json) as Dump;
    const request = indexedDB.open("texdb", version);
    request.onupgradeneeded = () => {
      for (const [name, { keyPath, records }] of Object.entries(stores)) {
        const store = request.result.createObjectStore(name, { keyPath });
        for (const { key, value } of records)
          store.put(
            typeof value.bytes === "string"
              ? { ...value, bytes: new TextEncoder().encode(value.bytes) }
              : value,
            key,
          );
      }
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
  }, fixture(name));
  await page.goto(site.url);
  return new Bench(page);
}

test("a workspace of version 1 opens", async ({ page, site }) => {
  const bench = await openWorkspace(page, site, "workspace-v1.json");
  await bench.tab(".tex");
  await expect(bench.output).toHaveText(FIXTURE_OUTPUT);
  await bench.press("Lessons");
  await expect(page.getByRole("button", { name: "A first loop solved" })).toBeVisible();
});

test("a link of version 1 opens", async ({ bench, page, site }) => {
  const zip = Buffer.from(fixture("project-v1.zip.base64"), "base64");
  await page.goto(`${site.url}#project=${zip.toString("base64url")}`);
  await expect(bench.output).toHaveText(FIXTURE_OUTPUT);
});

/** Both fixtures have a list in another's place, with a row left out and a cell corrected. */
const SECOND_OUTPUT = "Autumn: Ann 10, Cy 35";

async function expectSecondVersion(bench: Bench) {
  const { page } = bench;
  await expect(page.getByRole("heading", { name: "Fees of the term" })).toBeVisible();
  await expect(page.getByRole("textbox", { name: "Term" })).toHaveValue("Autumn");
  await bench.press("Edit template");
  await bench.tab(".tex");
  await expect(bench.output).toHaveText(SECOND_OUTPUT);
  await bench.tab("Data");
  await expect(page.getByRole("textbox", { name: "SQL console" })).toHaveText("select 6 * 7");
}

test("a zip of version 2 opens, and renders the same in the command", async ({ bench }, info) => {
  const zip = Buffer.from(fixture("project-v2.zip.base64"), "base64");
  await bench.add({ "fees.zip": zip });
  await expectSecondVersion(bench);
  writeFiles(info.outputPath(), unzipSync(zip));
  expect(command(info.outputPath(), "-o", "-", "fees.tex").stdout).toBe(`${SECOND_OUTPUT}\n`);
});

test("a workspace of version 2 opens", async ({ page, site }) => {
  await expectSecondVersion(await openWorkspace(page, site, "workspace-v2.json"));
});

test("a project that needs nothing of version 2 is written as version 1", async ({ bench }) => {
  const version = async () => {
    await bench.press(/^Projects/);
    const { "texdb.json": json = [] } = await bench.downloadZip("Export zip");
    return (JSON.parse(Buffer.from(json).toString()) as { version: number }).version;
  };
  expect(await version()).toBe(1);
  await bench.press("lines.csv");
  await bench.page.getByLabel("Use row 2").uncheck();
  expect(await version()).toBe(2);
});

test("a link holds the project without its passwords, and opens beside other work", async ({
  bench,
  page,
}) => {
  const connect = "\\texdbconnectionnet{Npgsql}{Password=hunter2;Pwd=##1}\n";
  await bench.add({ "people.csv": PEOPLE, "shop.sql": ORDERS, "list.tex": connect + NESTED });
  await page.getByLabel("Parameter ##1").fill("hunter3");
  await bench.press("Share");
  const link = await bench.link();
  const contents = Object.values(unzipSync(Buffer.from(link.split("=")[1] ?? "", "base64url")));
  expect(Buffer.concat(contents).toString()).toContain("Password=*******");
  expect(Buffer.concat(contents).toString()).not.toContain("hunter");

  await bench.press("Close");
  await bench.write("later work");
  await page.goto(link);
  await expect(bench.output).toContainText("Nut");
  await page.goto(link.slice(0, -100));
  await expect(page.getByText("The link cannot be opened")).toBeVisible();
  await bench.press(/^Projects/);
  await page
    .getByRole("button", { name: /^list / })
    .last()
    .click();
  await expect(bench.output).toHaveText("later work");
});
