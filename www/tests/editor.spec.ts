import { type Bench, expect, NESTED, ORDERS, PEOPLE, test, tex } from "./support";

test.beforeEach(async ({ bench }) => {
  await bench.add({ "people.csv": PEOPLE, "shop.sql": ORDERS, "list.tex": NESTED });
  await expect(bench.output).toContainText("Nut");
});

test("typing sends only the template to the renderer", async ({ bench, page }) => {
  await page.workers()[0]?.evaluate(() => {
    const seen: string[] = [];
    Object.assign(self, { seen }).addEventListener("message", ({ data }) =>
      seen.push(...(JSON.stringify(data).match(/\w+\.(csv|sql|tex)/g) ?? [])),
    );
  });
  await bench.template.click();
  await page.keyboard.type("The end");
  await expect(bench.output).toContainText("The end");
  expect(await page.workers()[0]?.evaluate("[...new Set(seen)]")).toEqual(["list.tex"]);
});

test("LaTeX, the commands and the SQL inside them have their colours", async ({ bench }) => {
  await bench.write(
    tex`\texdbdef{##q}{select 1 from people where name like 'a%' or 1}{} select \emph{##x} % note`,
  );
  const tokens = (kind: string) => bench.template.locator(`.token-${kind}`);
  await expect(tokens("keyword")).toHaveText(["select", "from", "where", "like", "or"]);
  for (const [kind, text] of Object.entries({
    texdb: "\\texdbdef",
    command: "\\emph",
    string: "'a%'",
    comment: "% note",
    variable: "##x",
  })) {
    await expect(tokens(kind)).toHaveText([text]);
  }
});

/** The offers after typing `typed` at the | of `text`. */
async function offers(bench: Bench, text: string, typed: string) {
  await bench.write(text.replace("|", ""));
  await expect(bench.page.locator("#work")).toBeHidden();
  for (let left = text.length - text.indexOf("|") - 1; left > 0; left--)
    await bench.page.keyboard.press("ArrowLeft");
  await bench.page.keyboard.type(typed);
  await bench.page.keyboard.press("Control+Space");
  return bench.page.locator(".cm-completionLabel");
}

test("completion knows commands, queries, variables in scope, tables and columns", async ({
  bench,
  page,
}) => {
  const defined = tex`\texdbdef{##who}{select name from people}{}\texdbdef{##what}{select item from orders}{##thing}`;
  await expect(await offers(bench, `${defined}\\texdbfor{##who}{x|}`, "##")).toHaveText(["##name"]);
  await expect(
    await offers(bench, `${defined}\\texdbfor{##who}{\\texdbfor{##what}{|}}`, "##"),
  ).toHaveText(["##name", "##thing"]);
  await expect(await offers(bench, `${defined}\\texdbif{|}{}`, "##w")).toHaveText([
    "##what",
    "##who",
  ]);
  await expect(await offers(bench, tex`\texdbdef{q}{select 1 from|}{}`, " ")).toHaveText([
    "orders",
    "people",
  ]);
  await expect(
    await offers(bench, tex`\texdbdef{q}{select | from orders o, people}{}`, "o."),
  ).toHaveText(["item", "person", "price", "qty"]);
  await expect((await offers(bench, "x |", "\\texdbforf")).first()).toHaveText("\\texdbforfile");
  await page.locator(".cm-completionLabel").first().click();
  await expect(bench.template).toHaveText("x \\texdbforfile{}{}{}");
});

test("a click on the output goes to the template's line, in an included file too", async ({
  bench,
  page,
}) => {
  await bench.output.getByText("Bolt").click();
  await expect(page.locator("#editor .cm-activeLine")).toContainText("\\texdbfor{##o}");
  await expect(page.locator("#output-note")).toHaveText(
    "From list.tex, line 4, in row 2 of ##o, in row 1 of ##c.",
  );

  await bench.add({ "main.tex": "top\n\\texdbinput{part}", "part.tex": "one\ntwo" });
  await bench.output.getByText("two").click();
  await expect(page.locator("#open-name")).toHaveText("part.tex");
  await page.keyboard.insertText("and ");
  await expect(bench.output).toHaveText("toponeand two");
});

test("a click on a problem goes to its line", async ({ bench, page }) => {
  await bench.write(NESTED.replace("{##name}", "{##nmae}"));
  await expect(page.locator(".cm-lintRange-warning")).toHaveText("##nmae");
  await bench.press("list.tex:3:25");
  await expect(page.locator("#editor .cm-activeLine")).toContainText("\\section");
});

test("the trace has each query with its bound values, rows and time", async ({ bench, page }) => {
  await bench.tab("Trace");
  const inner = page.locator("article").filter({ hasText: "qty * price" });
  await expect(inner).toContainText(/2 runs · 3 rows · [\d.]+ ms/);
  await expect(inner.getByRole("row").last()).toContainText(
    /##id = 2\s*1\s*[\d.]+ ms\s*5% gear · 20/,
  );
});

test("files can be made, renamed and removed", async ({ bench, page }) => {
  await bench.press("New file");
  await page.getByLabel("Name").fill("new.tex");
  await page.keyboard.press("Enter");
  await bench.write(tex`\texdbdef{q}{select count(*) n from staff}{}\texdbfor{q}{##n}`);
  await bench.press("Actions for people.csv");
  await bench.press("Rename");
  await page.getByLabel(/^Name/).fill("staff.csv");
  await bench.press("OK");
  await expect(bench.output).toHaveText("2");
  await bench.press("Actions for staff.csv");
  await bench.press("Remove");
  await bench.press("Remove");
  await expect(bench.problems).toContainText("no table staff");
});
