// Workbooks and JSON in the page, in texdb.html and in the package.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createProject } from "../package/node";
import { type Cell, xlsx } from "../tools/xlsx";
import { Bench, expect, needsTex, SITE, test, tex } from "./support";

const euro = (amount: number): Cell => [amount, '#,##0.00\\ "€"'];
const MEMBERS: Cell[][] = [
  ["Members, autumn"],
  [],
  ["Name", "Postcode", "Fee", "Rebate", "Joined"],
  ["Zoë & Co", [1067, "00000"], euro(1234.5), [0.15, "0%"], [45_366, "dd\\.mm\\.yyyy"]],
  ["Åsa Berg", [99, "00000"], euro(49.7), "", [45_658, "dd\\.mm\\.yyyy"]],
];
const FEES = tex`\texdbsetup{rules=spreadsheet, locale=de}
\texdbdef{q}{select *, fee * (1 - rebate) as due from members order by name}{}
\texdbfor{q}{##name, ##postcode, ##fee, ##joined: ##due}
`;
const FEES_OUTPUT =
  "Åsa Berg, 00099, 49,70 €, 01.01.2025: 49.7\nZoë \\& Co, 01067, 1.234,50 €, 15.03.2024: 1049.325\n";

test("texdb.html reads a workbook", async ({ page, context }) => {
  await context.setOffline(true);
  const bench = new Bench(page);
  await bench.open(pathToFileURL(join(SITE, "texdb.html")).href);
  await bench.add({ "members.xlsx": xlsx({ Sheet1: MEMBERS }), "fees.tex": FEES });
  await expect(bench.output).toContainText("Berg");
  expect((await bench.download("Download .tex")).bytes.toString()).toBe(FEES_OUTPUT);
});

test("each sheet has settings of its own, which outlast a reload", async ({ bench, page }) => {
  const amounts = [["n"], [1], ["k. A."], [2], [40]];
  await bench.add({
    "book.xlsx": xlsx({ "First half": amounts, Rest: amounts }),
    "sum.tex": tex`\texdbvalue{select sum(n) from first_half}/\texdbvalue{select count(n) from rest}`,
  });
  await expect(bench.problems).toContainText("k. A.");
  await bench.press("book.xlsx");
  await expect(page.getByLabel("Separator")).toHaveCount(0);

  const type = async (label: string, text: string) => {
    await page.getByLabel(label).fill(text);
    await page.keyboard.press("Enter");
  };
  await type("Only these rows", "4-2");
  await expect(page.locator("input:invalid")).toHaveCount(1);
  await type("Only these rows", "2-4");
  await expect(page.getByRole("button", { name: "First half 3 rows" })).toBeVisible();
  await type("Words for empty", "k. A.|';");
  await bench.tab(".tex");
  await expect(bench.output).toHaveText("3/4");

  await bench.saved();
  await page.reload();
  await expect(bench.output).toHaveText("3/4");
  await bench.press("book.xlsx");
  await expect(page.getByLabel("Words for empty")).toHaveValue("k. A.|';");
  await bench.press("Reset this file's settings");
  await expect(page.getByRole("button", { name: "First half 4 rows" })).toBeVisible();
});

test("a damaged workbook is refused by name, and JSON beside it works", async ({ bench }) => {
  await bench.add({
    "members.xlsx": xlsx({ Sheet1: MEMBERS }).slice(0, 400),
    "orders.json": '[{"id": 12345678901234567891, "to": {"city": "Gent"}}]',
    "t.tex": tex`\texdbvalue{select id || to_city from orders}`,
  });
  await expect(bench.output).toHaveText("12345678901234567891Gent");
  await bench.write(FEES);
  await expect(bench.problems).toContainText("members.xlsx: the workbook is damaged");
});

test("the editor reads a JSON file in the encoding that is chosen for it", async ({
  bench,
  page,
}) => {
  await bench.add({ "people.json": Buffer.from('[{"name": "Pawe\xb3"}]', "latin1") });
  await page.getByLabel("Encoding").selectOption("windows-1250");
  await expect(page.getByRole("cell", { name: "Paweł" })).toBeVisible();
  await page.locator("#files li", { hasText: "people.json" }).getByRole("button").last().click();
  await bench.press("Edit");
  await expect(page.locator("#editor")).toContainText("Paweł");
});

test("the package reads a workbook, and strict makes a warning an error", async () => {
  const project = await createProject();
  project.addData("members.xlsx", xlsx({ Sheet1: MEMBERS }), "Header=3");
  project.addFile("fees.tex", FEES);
  expect(project.render("fees.tex", { strict: true }).files[0]?.text).toBe(FEES_OUTPUT);

  project.addFile(
    "fees.tex",
    FEES.replace("rules=spreadsheet, ", "").replace(" order by name", ""),
  );
  const problems = (strict: boolean) =>
    project
      .render("fees.tex", { strict })
      .diagnostics.filter(({ severity }) => severity !== "note")
      .map(({ severity, kind }) => `${severity} ${kind}`);
  expect(problems(false)).toEqual(["warning rules"]);
  expect(problems(true)).toEqual(["error rules"]);
  expect(project.render("fees.tex", { strict: true }).files).toEqual([]);
});

test.describe(() => {
  needsTex();

  test("a workbook becomes letters through the starter", async ({ bench, page }) => {
    await bench.add({ "Club members.xlsx": xlsx({ Sheet1: MEMBERS }) });
    await bench.press("Start a letter per row");
    await expect(bench.template).toContainText('from "Club members"');
    await page.getByLabel("2 files").selectOption("letter-1.tex");
    expect(await bench.pdfText()).toMatch(
      /Dear Zoë & Co, .* Postcode 01067 Fee 1,234.50 € Rebate 15% Joined 15.03.2024/,
    );
    await expect(bench.problems).toContainText("row 3 was taken as the header");
    await bench.press("Club members.xlsx:1");
    await page.getByLabel("Header").selectOption("3");
    await expect(bench.problems).not.toContainText("was taken as the header");
  });
});
