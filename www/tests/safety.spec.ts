// Nothing is lost, and nothing goes wrong in silence.
import { article, each, expect, needsTex, test, tex } from "./support";

test("a replaced file and a removed one are named, and come back", async ({ bench, page }) => {
  await bench.add({ "t.csv": "a\nold\n", "t.tex": each("##a") });
  await bench.add({ "t.csv": "a\nnew\n" });
  await expect(bench.output).toHaveText("new");
  const undo = (said: string) =>
    page.locator("#toasts > *", { hasText: said }).getByRole("button", { name: "Undo" }).click();
  await undo("Replaced t.csv");
  await expect(bench.output).toHaveText("old");

  await bench.press("Actions for t.tex");
  await bench.press("Remove");
  await bench.press("Remove");
  await expect(page.locator("#files")).not.toContainText("t.tex");
  await undo("Removed t.tex");
  await expect(bench.template).toHaveText(each("##a"));
});

test("an earlier version of a template is restored after a reload", async ({ bench, page }) => {
  await page.addInitScript("navigator.storage.persist = async () => (window.isAsked = true)");
  await page.reload();
  await bench.add({ "t.tex": "a long evening's work, all typed by hand" });
  await bench.write("x");
  await bench.saved();
  expect(await page.evaluate("window.isAsked")).toBe(true);

  await page.reload();
  await bench.press("Earlier versions");
  await page.getByRole("listitem").filter({ hasText: "evening" }).getByRole("button").click();
  await expect(bench.output).toContainText("evening");
  await bench.press("Earlier versions");
  await expect(page.getByRole("dialog").locator("pre").first()).toHaveText("x");
});

test("warnings ask before a download, and notes do not", async ({ bench, page }) => {
  await bench.add({ "t.csv": "a;b\n1;2\n", "t.tex": each("Get 10% off\n") });
  await bench.press("Download .tex");
  await expect(page.getByRole("dialog", { name: "1 warning before" })).toContainText("% off");
  await bench.press("Go back");

  await bench.press("Change to \\%");
  await expect(bench.output).toHaveText("Get 10\\% off");
  await expect(bench.problems.locator(".note")).not.toHaveCount(0);
  await Promise.all([page.waitForEvent("download"), bench.press("Download .tex")]);
});

test("one click mends a slip", async ({ bench }) => {
  await bench.add({ "t.csv": "name\nO'Brien\n", "t.tex": "" });
  const slips = {
    "😀 \\texdbvaleu{1 + 1}": "😀 2",
    "\\textbf{a}} b": "\\textbf{a} b",
    "\\texdbvalue{select count(*) from t where name = 'O'Brien'}": "1",
  };
  for (const [typed, output] of Object.entries(slips)) {
    await bench.write(typed);
    await bench.press(/^Change to|^Remove it/);
    await expect(bench.output).toHaveText(output);
    await expect(bench.problems.locator(".warning, .error")).toHaveCount(0);
  }
});

test("the console's SQL stays with its project", async ({ bench, page }) => {
  const sql = page.getByRole("textbox", { name: "SQL console" });
  await bench.tab("Data");
  await sql.fill("select count(*) from lines");
  await bench.press("Examples");
  await bench.press(/^Name badges/);
  await bench.tab("Data");
  await expect(sql).toHaveText("select * from people");

  await bench.press(/^Projects/);
  await bench.press(/^Invoices /);
  await bench.tab("Data");
  await expect(sql).toHaveText("select count(*) from lines");
  await expect(page.getByRole("cell")).toHaveText(["8"]);
});

test("a file that cannot be read does not block the others", async ({ bench }) => {
  await bench.add({
    "broken.sql": "create tabel x",
    "broken.sqlite": "SQLite format 3\0 and no more",
    "t.csv": "a\n1\n",
    "t.tex": each("##a"),
  });
  await expect(bench.output).toHaveText("1");
  await expect(bench.problems).toContainText("broken.sql");
});

test.describe(() => {
  needsTex();

  test("the status is not green while the PDF fails, behind any tab", async ({ bench }) => {
    await bench.write(article(tex`\nosuchcommand`));
    await expect(bench.status).toHaveText("The PDF fails");
    await bench.tab("Data");
    await bench.write(article("mended"));
    await expect(bench.status).toHaveText("Up to date");
    await bench.write(article(tex`\nosuchcommand`));
    await bench.press("Show why");
    await expect(bench.texProblems).toContainText("nosuchcommand");
  });
});
