import { expect, needsTex, ORDERS, sqlite, test, tex } from "./support";

test("the panel shows tables, types and what was detected, which can be changed", async ({
  bench,
  page,
}) => {
  await bench.add({
    "pay.csv": "Name;Amount\nAnn;1,234\nBo;2,000\n",
    "shop.db": await sqlite(ORDERS),
    "sum.tex": tex`\texdbdef{q}{select sum(amount) s from pay}{}\texdbfor{q}{##s}`,
  });
  await expect(bench.problems).toContainText("could be read two ways");
  await bench.press("pay.csv");
  await expect(page.getByRole("group", { name: "Tables" }).getByRole("button")).toHaveText([
    "pay 2 rows",
    "orders 3 rows",
  ]);
  await expect(page.getByRole("columnheader", { name: "Amount" })).toContainText(
    "decimal mark unknown",
  );
  await expect(page.getByLabel("Separator").locator(":checked")).toHaveText("auto: semicolon");
  await page.getByLabel("Decimal mark").selectOption("comma");
  await bench.tab(".tex");
  await expect(bench.output).toHaveText("3.234");
});

test("the grid holds only the rows in view of 100,000", async ({ bench, page }) => {
  await bench.add({
    "big.csv": `n,word\n${Array.from({ length: 100_000 }, (_, index) => `${index},w${index}`).join("\n")}`,
  });
  const grid = page.getByRole("table", { name: "Rows" });
  await expect(grid).toHaveAttribute("aria-rowcount", "100001");
  await grid.evaluate((element) => (element.scrollTop = element.scrollHeight));
  await expect(grid.getByRole("cell", { name: "w99999" })).toBeInViewport();
  expect(await grid.getByRole("row").count()).toBeLessThan(60);
});

test("the console runs SQL, and keeps nothing that it writes", async ({ bench, page }) => {
  await bench.tab("Data");
  const run = async (sql: string) => {
    await page.getByRole("textbox", { name: "SQL console" }).fill(sql);
    await page.keyboard.press("ControlOrMeta+Enter");
  };
  await run("delete from lines; select count(*) from lines");
  await expect(page.getByRole("cell")).toHaveText(["0"]);
  await run("select count(*), null from lines");
  await expect(page.getByRole("cell")).toHaveText(["8", "NULL"]);
  await run("select itme from lines");
  await expect(page.getByRole("list", { name: "Problems in the SQL" })).toContainText(
    "did you mean Item?",
  );
});

test("cells, headers and file names are never HTML", async ({ bench, page }) => {
  const evil = "<img src=x class=evil>";
  await bench.add({
    [`${evil}.csv`]: `a,${evil}\n1,${evil}\n`,
    [`${evil}.tex`]: `\\texdbdef{${evil}}{select * from "${evil}"}{A,B}\\texdbforfile{${evil}}{B.tex}{B}`,
  });
  await expect(bench.problems).toContainText(evil);
  await bench.tab("Trace");
  await expect(page.getByRole("heading", { level: 3 })).toHaveText(evil);
  await bench.tab("Data");
  await expect(page.getByRole("cell", { name: evil })).toBeVisible();
  await expect(page.locator(".evil")).toHaveCount(0);
});

test.describe(() => {
  needsTex();
  const csv = "Full Name,Order,Price (€),2024,%,[x]_y\nAnn & Bo,1,2.50,a,b,c\n[Cy],2,3.00,d,e,f\n";

  test("one click starts a table from any table", async ({ bench }) => {
    await bench.add({ "My list.csv": csv });
    await bench.press("Start a table");
    expect(await bench.pdfText()).toBe(
      "My list Full Name Order Price (€) 2024 % [x]_y Ann & Bo 1 2.50 a b c [Cy] 2 3.00 d e f 1",
    );
  });

  test("one click starts a letter per row", async ({ bench, page }) => {
    await bench.add({ "My list.csv": csv });
    await bench.press("Start a letter per row");
    await page.getByLabel("2 files").selectOption("letter-2.tex");
    expect(await bench.pdfText()).toMatch(/Dear \[Cy\], .* Price \(€\) 3.00/);
  });
});
