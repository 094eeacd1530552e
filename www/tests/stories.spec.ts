// Whole tasks of people who type no SQL.
import { readdirSync, readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { xlsx } from "../tools/xlsx";
import { command, expect, needsTex, readPdf, test, visitor, writeFiles } from "./support";

needsTex();

test("the first screen has a finished document, and says what texdb does", async ({
  page,
  site,
}) => {
  await page.goto(site.url);
  await expect(page.getByRole("region", { name: "Welcome" })).toContainText("finished letters");
  await expect(page.locator(".sheet canvas").first()).toBeInViewport();
  await expect(page.locator("#status")).toHaveText("Up to date");
});

test("a workbook becomes one PDF of letters, with three rows left out", async ({
  bench,
  page,
}, info) => {
  const names = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus"];
  const rows = names.map((name, at) => [name, at % 3 === 1 ? "left" : "active", 10 + at]);
  const workbook = xlsx({ Sheet1: [["Name", "State", "Fee"], ...rows] });
  await bench.add({ "Members.xlsx": workbook });
  await bench.press("Start a letter per row");
  await expect(page.getByLabel("7 files")).toBeVisible();

  await bench.press("Members.xlsx");
  await page.getByRole("searchbox", { name: "Filter" }).fill("active");
  await bench.press("Tick only these");
  await page.getByLabel("Use row 7").uncheck();
  await expect(page.locator("#grid-note")).toContainText("4 of 7 rows ticked");
  await expect(page.getByLabel("4 files")).toBeVisible();

  const { text, pages } = await readPdf((await bench.download("All in one PDF")).bytes);
  expect([pages, text.match(/(?<=Dear )\w+/g)]).toEqual([4, ["Ann", "Cy", "Di", "Flo"]]);

  const inPage = await bench.downloadZip("All .tex as zip");
  await bench.press(/^Projects/);
  const project = await bench.downloadZip("Export zip");
  expect(project["Members.xlsx"]).toEqual(workbook);
  writeFiles(info.outputPath(), project);
  expect(command(info.outputPath(), "members-letters.tex").status).toBe(0);
  const letters = readdirSync(info.outputPath()).filter((name) => name.startsWith("letter-"));
  const read = (name: string) => [name, new Uint8Array(readFileSync(info.outputPath(name)))];
  expect(Object.fromEntries(letters.map(read))).toEqual(inPage);
});

test("a shared certificate takes another list, with other column names", async ({
  bench,
  page,
}, info) => {
  await bench.press("Examples");
  await bench.press(/^Certificates/);
  await bench.press("Share");
  await page.getByLabel("A simple view").check();
  await page.getByRole("textbox", { name: "Title" }).fill("Evening school certificates");
  await page.getByRole("textbox", { name: "Description" }).fill("One for each who has passed.");
  const link = await bench.link();
  const shared = unzipSync(Buffer.from(link.split("=")[1] ?? "", "base64url"));
  expect(Object.keys(shared).sort()).toEqual(["certificate.tex", "texdb.json"]);

  const clerk = await visitor(bench, link);
  await expect(clerk.page.getByText("One for each who has passed.")).toBeVisible();
  await expect(clerk.status).toHaveText("Waiting for your list");
  await expect(clerk.template).toBeHidden();
  const list =
    "Datum;Schüler;Kurs;points\n14.02.2026;Jörg Maß;Töpfern;95\n14.02.2026;Li Na;Weben;61\n14.02.2026;Uwe;Weben;12\n";
  await clerk.add({ "Klasse 7b.csv": list }, "Choose a file");

  const dialog = clerk.page.getByRole("dialog", { name: "Match the columns" });
  await expect(dialog.getByLabel("Points").locator(":checked")).toHaveText("points (95)");
  await dialog.getByLabel("Name").selectOption("Schüler (Jörg Maß)");
  await dialog.getByLabel("Course").selectOption("Kurs (Töpfern)");
  await dialog.getByLabel("Finished").selectOption("Datum (14.02.2026)");
  await clerk.press("Use this list");
  await expect(clerk.status).toHaveText("Up to date");

  const { text, pages } = await readPdf((await clerk.download("All in one PDF")).bytes);
  expect(pages).toBe(2);
  expect(text).toMatch(/Jörg Maß .* Töpfern .* 95 points, with distinction.* 14 February 2026/);
  expect(text).toMatch(/Li Na .* Weben/);

  await clerk.press(/^Projects/);
  writeFiles(info.outputPath(), await clerk.downloadZip("Export zip"));
  expect(command(info.outputPath(), "certificate.tex").status).toBe(0);
  expect(readFileSync(info.outputPath("Li Na.tex"), "utf8")).toContain("Weben");
});

test("a lesson is written, shared and solved", async ({ bench, page }) => {
  await bench.add({ "pets.csv": "Name,Kind\nRex,dog\nTom,cat\nPolly,parrot\n" });
  await bench.press("Start a table");
  await bench.press("Lessons");
  await bench.press("Write a lesson");
  await page.getByRole("textbox", { name: "Title" }).fill("Bold names");
  await page.getByRole("textbox", { name: /^Text/ }).fill("`\\textbf{…}` sets text in bold.");
  await page.getByRole("textbox", { name: "Task" }).fill("Set each name in bold.");
  await bench.press("Try it");
  await expect(page.locator(".verdict")).toContainText("nothing to solve");

  const replace = async (where: typeof bench, old: string, text: string) =>
    where.write((await where.template.innerText()).replace(/\n\n/g, "\n").replace(old, text));
  await bench.press("Edit the solution");
  await replace(bench, "##name &", "\\textbf{##name} &");
  await bench.press("Give it out");

  const pupil = await visitor(bench, await bench.link());
  const verdict = pupil.page.locator(".verdict");
  await expect(pupil.page.getByRole("region", { name: "Lesson" })).toContainText("name in bold");
  await expect(pupil.page.locator("#files")).not.toContainText("solution");
  await pupil.press("Check");
  await expect(verdict).toContainText("Not yet");
  await replace(pupil, "##name &", "  \\textbf{##name}% mine\n&");
  await pupil.press("Check");
  await expect(verdict).toContainText("Right!");
});
