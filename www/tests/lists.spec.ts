// The right data: lists that are not used, pasted cells, ticks and corrections.
import { asTsv, cellsOf } from "../src/data/clipboard";
import { type Bench, expect, test, tex } from "./support";

const PEOPLE = "Name,City,Fee\nAnn,Leeds,10\nBo,Porto,20\nCy,Leeds,30\n";
const LIST = tex`\texdbdef{q}{select name, fee from people}{}\texdbfor*{q}{##name=##fee;}\texdbvalue{select sum(fee) from people}`;

async function expectOutput(bench: Bench, text: string) {
  await bench.tab(".tex");
  await expect(bench.output).toHaveText(text);
}

test.describe(() => {
  test.beforeEach(async ({ bench }) => {
    await bench.add({ "people.csv": PEOPLE, "list.tex": LIST });
    await expect(bench.output).toHaveText("Ann=10;Bo=20;Cy=30;60");
  });

  test("a list under another name is marked, and takes the old one's place", async ({
    bench,
    page,
  }) => {
    await bench.add({ "spring.csv": "FEE,name\n5,Di\n" });
    await expect(page.locator("#files li", { hasText: "spring.csv" })).toContainText("not used");
    await expect(bench.problems).toContainText("the output still comes from people.csv");
    await expect(bench.status).toHaveText("1 warning");

    await bench.press("Download .tex");
    await page
      .getByRole("dialog")
      .getByRole("button", { name: /^Use instead/ })
      .click();
    await expectOutput(bench, "Di=5;5");
    await expect(bench.template).toHaveText(LIST);
    await expect(page.locator("#files li", { hasText: "people.csv" })).toContainText("replaced");

    await page.locator(".side").getByRole("button", { name: "Undo" }).click();
    await expect(bench.output).toContainText("Ann");
    await bench.press("Keep it unused");
    await expect(bench.status).toContainText("Up to date");
  });

  test("a list of the same name with other headings is matched", async ({ bench, page }) => {
    await bench.add({ "people.csv": "Wer,Betrag\nDi,5\n" });
    await bench.press("Match columns");
    await page.getByLabel("Name", { exact: true }).selectOption("Wer (Di)");
    await page.getByLabel("Fee").selectOption("Betrag (5)");
    await bench.press("Use this list");
    await expectOutput(bench, "Di=5;5");
  });

  test("ticks and corrections are undone, outlast a reload, and leave the file alone", async ({
    bench,
    page,
  }) => {
    await bench.press("people.csv");
    await page.getByLabel("Use row 2").uncheck();
    await bench.correct("30", "2.50");
    await bench.correct("Ann", "A & N");
    await page.keyboard.press("ControlOrMeta+z");
    await expectOutput(bench, "Ann=10;Cy=2.50;12.5");

    await bench.saved();
    await page.reload();
    await expect(bench.output).toHaveText("Ann=10;Cy=2.50;12.5");
    await bench.press("Actions for people.csv");
    expect((await bench.download("Save a copy")).bytes.toString()).toBe(PEOPLE);
    await bench.press("people.csv");
    await expect(page.getByLabel("Use row 2")).not.toBeChecked();
    await bench.press("As in the file");
    await expectOutput(bench, "Ann=10;Bo=20;Cy=30;60");
  });

  test("the keyboard moves through the grid, unticks and corrects", async ({ bench, page }) => {
    await bench.press("people.csv");
    await page.getByRole("cell", { name: "Ann" }).click();
    for (const key of [" ", "ArrowDown", "ArrowRight", "ArrowRight", "7", "Enter", "9", "Escape"])
      await page.keyboard.press(key);
    await expectOutput(bench, "Bo=7;Cy=30;37");
  });

  test("a filter alone leaves no row out", async ({ bench, page }) => {
    await bench.press("people.csv");
    await page.getByRole("searchbox", { name: "Filter" }).fill("leeds");
    await expect(page.getByRole("rowheader")).toHaveText(["1", "3"]);
    await expectOutput(bench, "Ann=10;Bo=20;Cy=30;60");
    await bench.tab("Data");
    await page.getByLabel("Use all rows that are shown").uncheck();
    await expectOutput(bench, "Bo=20;20");
  });

  test("pasted cells become a table", async ({ bench, page }) => {
    await bench.press("Paste cells");
    await page.getByRole("textbox", { name: "Cells" }).fill('Name\tFee\n"Big" Al\t1,5\nEd\t2,25\n');
    await expect(page.getByRole("dialog")).toContainText("2 rows of 2 columns");
    await bench.press("Make the table");
    await bench.problems.getByRole("button", { name: "Use instead of people.csv" }).click();
    await bench.tab(".tex");
    await expect(bench.output).toContainText(/Big.* Al=1,5;Ed=2,25;3\.75/);
  });
});

test("a key that misses by a space is named, and mended in the grid", async ({ bench, page }) => {
  await bench.add({
    "bills.csv": "no\nA-3\n",
    "items.csv": "bill,net\nA-3 ,12\n",
    "bill.tex": tex`\texdbdef{b}{select no from bills}{}\texdbdef{i}{select net from items where bill = ##no}{}
\texdbfor*{b}{##no:\texdbfor*{i}{##net}}`,
  });
  await expect(bench.problems).toContainText("spaces");
  await bench.press("items.csv");
  await bench.correct("A-3␣", "A-3");
  await expect(page.locator("#problems .warning")).toHaveCount(0);
  await expectOutput(bench, "A-3:12");
});

test("pasted cells read back as they were, whatever is in them", () => {
  let seed = 7;
  const below = (limit: number) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const pieces = ['"', "\t", "\n", " ", "a", "é", ",", '""', "😀"];
  const cell = () => Array.from({ length: below(4) }, () => pieces[below(pieces.length)]).join("");
  for (let round = 0; round < 3000; round++) {
    const width = 1 + below(4);
    const rows = Array.from({ length: 1 + below(4) }, () => Array.from({ length: width }, cell));
    rows.push(Array<string>(width).fill("end"));
    expect(cellsOf(asTsv(rows))).toEqual(rows);
    expect(cellsOf(asTsv(rows).replaceAll("\n", "\r\n"))).toEqual(rows);
  }
  expect(cellsOf('"Big" Al\t5" nail\t"quoted"\n')).toEqual([['"Big" Al', '5" nail', '"quoted"']]);
});
