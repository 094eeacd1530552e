// Zips from other programs, zips for them, and zips on the site.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { crc32 } from "node:zlib";
import { which } from "../tools/shell";
import { Bench, copySite, each, expect, png, test, tex, writeFiles, zipOf } from "./support";

function number(value: number, bytes: number) {
  const written = Buffer.alloc(bytes);
  written.writeUIntLE(value, 0, bytes);
  return written;
}

/** A zip of one stored file, with its fields as given. */
function rawZip(name: Buffer, { flags = 0, extra = Buffer.alloc(0), crc = crc32("a\n1\n") } = {}) {
  const content = Buffer.from("a\n1\n");
  const common = Buffer.concat([
    ...[20, flags, 0, 0, 33].map((field) => number(field, 2)),
    ...[crc, content.length, content.length].map((field) => number(field, 4)),
    ...[name.length, extra.length].map((field) => number(field, 2)),
  ]);
  const local = Buffer.concat([Buffer.from("PK\x03\x04"), common, name, extra, content]);
  const central = Buffer.concat([
    Buffer.from("PK\x01\x02\x14\0"),
    ...[common, Buffer.alloc(14), name, extra],
  ]);
  const end = Buffer.concat([
    Buffer.from("PK\x05\x06\0\0\0\0\x01\0\x01\0"),
    ...[number(central.length, 4), number(local.length, 4), number(0, 2)],
  ]);
  return Buffer.concat([local, central, end]);
}

test("names are read in unflagged UTF-8, CP437 and the Unicode path field", async ({
  bench,
  page,
}) => {
  const short = Buffer.from("?od?.csv");
  const field = Buffer.concat([number(1, 1), number(crc32(short), 4), Buffer.from("Łódź.csv")]);
  await bench.add({
    "mac.zip": rawZip(Buffer.from("Größe.csv")),
    "dos.zip": rawZip(Buffer.from("M\x81ller.csv", "latin1")),
    "field.zip": rawZip(short, {
      extra: Buffer.concat([number(0x7075, 2), number(field.length, 2), field]),
    }),
  });
  for (const name of ["Größe.csv", "Müller.csv", "Łódź.csv"])
    await expect(page.locator("#files")).toContainText(name);
});

test("a damaged entry and an encrypted one are refused", async ({ bench, page }) => {
  await bench.add({
    "bad.zip": rawZip(Buffer.from("bad.csv"), { crc: 1 }),
    "secret.zip": rawZip(Buffer.from("secret.csv"), { flags: 1 }),
    "good.csv": "a\n1\n",
  });
  await expect(page.getByText("bad.csv in it is damaged")).toBeVisible();
  await expect(page.getByText("secret.csv in it is encrypted")).toBeVisible();
  await expect(page.locator("#files")).not.toContainText(/bad|secret/);
});

test("unzip shows the names that the page writes", async ({ bench }, info) => {
  test.skip(!which("unzip"), "there is no unzip on this machine");
  await bench.add({
    "t.csv": "name\nZoë\nŁukasz\n",
    "t.tex": tex`\texdbdef{q}{select * from t}{}\texdbforfile{q}{##name.tex}{x}`,
  });
  writeFiles(info.outputPath(), { "all.zip": (await bench.download("All .tex as zip")).bytes });
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  execFileSync("unzip", ["all.zip", "-d", "out"], { cwd: info.outputPath(), env });
  expect(readdirSync(info.outputPath("out")).sort()).toEqual(["Zoë.tex", "Łukasz.tex"]);
});

test("names match whether their accents are composed or not", async ({ bench, page }) => {
  await bench.add({
    ["Grüße.tex".normalize("NFD")]: "hello",
    ["Schüler.csv".normalize("NFD")]: "a\nold\n",
    "main.tex": tex`\documentclass{}\texdbinput{Grüße}\texdbvalue{select a from Schüler}`,
  });
  await expect(bench.output).toContainText(/hello\s*old/);
  await page
    .getByLabel("Add files")
    .setInputFiles({ name: "Schüler.csv", mimeType: "text/csv", buffer: Buffer.from("a\nnew\n") });
  await expect(bench.output).toContainText("new");
  await expect(page.locator("#files li")).toHaveCount(3);
});

test("a link opens a zip on the same site, and no other", async ({ page }, info) => {
  const site = await copySite(info.outputPath("site"));
  const club = zipOf({ "t.csv": "a\nour club\n", "t.tex": each("##a"), "img/logo.png": png() });
  writeFiles(info.outputPath("site"), { "templates/Grüße 1.zip": club });
  const bench = new Bench(page);
  await page.goto(`${site.url}#open=templates/Grüße 1.zip`);
  await bench.tab(".tex");
  await expect(bench.output).toHaveText("our club");
  await expect(page.locator("#files")).toContainText("img/logo.png");

  await page.goto(`${site.url}#open=gone.zip`);
  await expect(page.getByText("the site does not have it")).toBeVisible();
  const other = await copySite(info.outputPath("other"));
  await page.goto(`${site.url}#open=${other.url}club.zip`);
  await expect(page.getByText("only a zip on the site that this page is on")).toBeVisible();
  expect(other.sent).toEqual([]);
  await Promise.all([site.stop(), other.stop()]);
});
