// From uploads to .tex.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  Bench,
  expect,
  LONG_RENDER,
  NESTED,
  NESTED_OUTPUT,
  ORDERS,
  PEOPLE,
  SITE,
  sqlite,
  test,
  tex,
} from "./support";

test("a CSV file, a SQLite file and a nested template give the right bytes", async ({ bench }) => {
  await bench.add({
    "people.csv": PEOPLE,
    "shop.sqlite": await sqlite(ORDERS),
    "list.tex": NESTED,
  });
  const { name, bytes } = await bench.download("Download .tex");
  expect([name, bytes.toString()]).toEqual(["list1.tex", NESTED_OUTPUT]);
  await expect(bench.page.locator("#files")).not.toContainText("invoices.csv");

  await bench.add({ "people.csv": "id,name\n2,Replaced\n" });
  await expect(bench.output).toContainText("Replaced");
});

test("dropped files are added, the settings file among them", async ({ bench, page }) => {
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["<<1 and ##1"], "drop.tex"));
    dataTransfer.items.add(
      new File(['<NlatexdbSettings CmdLineArgumentVarPrefix="&lt;&lt;"/>'], "nlatexdb.exe.config"),
    );
    document
      .querySelector(".cm-content")
      ?.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  });
  await expect(bench.template).toHaveText("<<1 and ##1");
  await page.getByLabel("Parameter ##1").fill("R&D");
  await expect(bench.output).toHaveText("R\\&D and ##1");
  await page.getByLabel("Escaping").selectOption("none");
  await expect(bench.output).toHaveText("R&D and ##1");
});

test("a template in CP-1252 stays so when it is edited", async ({ bench, page }) => {
  await bench.add({ "old.tex": Buffer.from("Grüße\r\n", "latin1") });
  await expect(bench.template).toHaveText("Grüße");
  await bench.template.click();
  await page.keyboard.insertText("é");
  expect((await bench.download("Download .tex")).bytes).toEqual(
    Buffer.from("Grüße\né\n", "latin1"),
  );
});

test("the editor reads and writes the encoding that the renderer takes from inputenc", async ({
  bench,
  page,
}) => {
  const latin2 = (text: string) =>
    Buffer.from(text.replace("Ł", "\xa3").replace("ź", "\xbc"), "latin1");
  const preamble = "\\usepackage[utf8,latin2]{inputenc}\n";
  await bench.add({ "polish.tex": latin2(`${preamble}Łód`) });
  await expect(bench.template).toContainText("Łód");
  await bench.template.click();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.insertText("ź");
  await expect(bench.output).toContainText("Łódź");
  expect((await bench.download("Download .tex")).bytes).toEqual(latin2(`${preamble}Łódź\n`));
});

test("a file per row gives a list and a zip", async ({ bench, page }) => {
  await bench.add({
    "people.csv": PEOPLE,
    "each.tex": tex`\texdbdef{q}{select * from people}{}\texdbforfile{q}{../up/##name.tex}{##id}`,
  });
  await page.getByLabel("2 files").selectOption("../up/Bo.tex");
  await expect(bench.output).toHaveText("2");
  expect(Object.keys(await bench.downloadZip("All .tex as zip"))).toEqual([
    "up/Zoë & Co.tex",
    "up/Bo.tex",
  ]);
});

test("an error is marked at its place, and the last output stays, as stale", async ({
  bench,
  page,
}) => {
  await bench.write(tex`\texdbdef{##orders}{select 1}{}` + "\n😀 " + tex`\texdbfor{##ordrs}{x}`);
  await expect(bench.problems).toContainText("did you mean ##orders?");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("##ordrs");
  await expect(page.getByText("Stale")).toBeVisible();
  await expect(bench.output).toContainText("Invoice");
  await bench.press("Download .tex");
  await expect(page.getByText("nothing to download")).toBeVisible();
  await bench.write("mended");
  await expect(bench.output).toHaveText("mended");
  await expect(page.getByText("Stale")).toBeHidden();
});

test("past the limit on memory, one click raises it", async ({ bench }) => {
  await bench.write(tex`\texdbdef{q}{with recursive c(i, b) as (select 1, 0 union all
    select i + 1, zeroblob(1e8) from c where i < 12) select 'made ' || count(*) from c}{##n}\texdbfor{q}{##n}`);
  await expect(bench.problems).toContainText("limit memory=1000000000");
  await bench.press("Try with more memory");
  await expect(bench.output).toContainText("made 12");
});

test("a long render shows progress and can be cancelled", async ({ bench, page }) => {
  await bench.write(LONG_RENDER);
  await expect(page.getByRole("progressbar", { name: "Rendering" })).toHaveAttribute(
    "value",
    /0\./,
  );
  await bench.press("Cancel");
  await expect(page.locator("#status")).toHaveText("Cancelled");
  await bench.write(tex`\texdbdef{q}{select count(*) n from lines}{}\texdbfor{q}{##n lines}`);
  await expect(bench.output).toHaveText("8 lines");
});

test("an edit stops a render that is still running", async ({ bench, page }) => {
  await bench.write(LONG_RENDER);
  await expect(page.getByRole("progressbar", { name: "Rendering" })).toBeVisible();
  await bench.write("quick");
  await expect(bench.output).toHaveText("quick");
});

test("a crashed worker is replaced, and the work is intact", async ({ bench, page }) => {
  await bench.write("my work");
  await expect(bench.output).toHaveText("my work");
  const renderer = page.workers().find((worker) => worker.url().includes("render-worker"));
  await renderer?.evaluate(() => {
    TextEncoder.prototype.encode =
      TextEncoder.prototype.encodeInto =
      TextDecoder.prototype.decode =
        () => {
          throw new WebAssembly.RuntimeError("unreachable");
        };
  });
  await page.keyboard.insertText("!");
  await expect(bench.problems).toContainText("The renderer crashed");
  await bench.press("Render again");
  await expect(bench.output).toHaveText("my work!");
});

test("texdb.html works from disk, with no network", async ({ page, context }) => {
  await context.setOffline(true);
  const bench = new Bench(page);
  await bench.open(pathToFileURL(join(SITE, "texdb.html")).href);
  await bench.add({
    "people.csv": PEOPLE,
    "shop.sqlite": await sqlite(ORDERS),
    "list.tex": NESTED,
  });
  expect((await bench.download("Download .tex")).bytes.toString()).toBe(NESTED_OUTPUT);
  await bench.press("Download PDF");
  await expect(page.getByText("run pdflatex on the download")).toBeVisible();
});
