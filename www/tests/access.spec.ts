// Themes, phones, keyboards and screen readers.
import type { Page } from "@playwright/test";
import axe from "axe-core";
import { builtTexFolder } from "../tools/tex/build";
import { expect, test } from "./support";

async function expectNoViolation(page: Page) {
  const results = await page.evaluate<axe.AxeResults>(`${axe.source}; axe.run()`);
  const serious = results.violations.filter(
    ({ impact }) => impact === "serious" || impact === "critical",
  );
  expect(
    serious.map(({ id, nodes }) => [
      id,
      nodes.map((node) => `${node.html} ${node.failureSummary}`),
    ]),
  ).toEqual([]);
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth - innerWidth),
  ).toBeLessThanOrEqual(0);
}

for (const colorScheme of ["light", "dark"] as const) {
  for (const width of [1440, 390]) {
    test.describe(() => {
      test.use({ colorScheme, viewport: { width, height: 850 } });

      test(`axe finds nothing serious, and nothing overflows: ${colorScheme}, ${width} pixels`, async ({
        bench,
        page,
      }) => {
        await expectNoViolation(page);
        const views = {
          Data: "[role=cell]",
          Trace: "article",
          ...(builtTexFolder() && { PDF: ".sheet canvas" }),
        };
        for (const [tab, content] of Object.entries(views)) {
          await bench.tab(tab);
          await page.locator(content).first().waitFor();
          await expectNoViolation(page);
        }
        await bench.tab(".tex");
        await bench.write("\\texdbfro{x}\\texdbfor{x}{}");
        await expect(bench.problems).toContainText("no query");
        await expectNoViolation(page);
        for (const dialog of [/^Projects/, "Examples", "Share", "Help", "Lessons"]) {
          await bench.press(dialog);
          await page.getByRole("dialog").waitFor();
          await expectNoViolation(page);
          await bench.press(dialog === "Lessons" ? "Regexes" : "Close");
        }
        await bench.press("Check");
        await expectNoViolation(page);
      });

      test(`so too for lists, sharing and the simple view: ${colorScheme}, ${width} pixels`, async ({
        bench,
        page,
      }, info) => {
        const look = async (name: string, awaited: string) => {
          await page.getByText(awaited).filter({ visible: true }).first().waitFor();
          await expectNoViolation(page);
          await page.screenshot({ path: info.outputPath(`${name}.png`), fullPage: true });
        };
        const visit = async (button: string, awaited: string, leave = "Close") => {
          await bench.press(button);
          await look(button, awaited);
          await bench.press(leave);
        };
        await bench.press("Examples");
        await bench.press(/^Certificates/);
        await bench.add({
          "class.csv": "Pupil,Class,Points,Day\nJo,Clay,95,2026-02-14\nAl,Clay,70,2026-02-14\n",
        });
        await look("unused", "still comes from");
        await visit("Download .tex", "before you download", "Go back");
        await visit("Paste cells", "Name of the table");
        await bench.problems.getByRole("button", { name: /^Use instead/ }).click();
        for (const [column, at] of Object.entries({ Name: "0", Course: "1", Finished: "3" }))
          await page.getByRole("dialog").getByLabel(column).selectOption(at);
        await look("match", "On the left");
        await bench.press("Use this list");

        await bench.press("class.csv");
        await page.getByLabel("Use row 2").uncheck();
        await bench.correct("Jo", "Joanna");
        await look("grid", "1 cell corrected");
        await bench.add({ "class.csv": "Pupil,Class,Points,Day\nEd,Clay,95,2026-02-14\n" });
        await visit("Earlier versions", "before it was replaced");
        await bench.press("Share");
        await page.getByLabel("A simple view").check();
        await look("share", "Data that goes along");
        await bench.press("Close");

        await bench.press("Simple view");
        if (builtTexFolder()) await page.locator(".sheet canvas").first().waitFor();
        await look("simple", "Up to date");
        await visit("Help", "From a file to letters");
        await bench.press("Edit template");
        await bench.press("Lessons");
        await bench.press("Write a lesson");
        await look("draft", "Writing a lesson");
      });
    });
  }
}

test("the theme can be chosen, and is remembered", async ({ bench, page }) => {
  const background = () =>
    page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  const light = await background();
  await bench.press("Dark theme");
  await page.reload();
  await expect(page.getByRole("button", { name: "Dark theme" })).toHaveAttribute(
    "aria-pressed",
    "true",
  );
  expect(await background()).not.toBe(light);
});

test("the keyboard gets from the editor through the tabs to the output, and back", async ({
  bench,
  page,
}) => {
  await bench.write("one\ntwo");
  await expect(bench.output).toHaveText("onetwo");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  await expect(page.getByRole("separator")).toHaveAttribute("aria-valuenow", "45");
  await page.keyboard.press("Tab");
  await page.keyboard.press("End");
  await expect(page.getByRole("tabpanel", { name: "Trace" })).toBeVisible();
  for (const key of ["ArrowRight", "Tab", "Tab", "Tab", "ControlOrMeta+Home", "Enter"])
    await page.keyboard.press(key);
  await expect(bench.template).toBeFocused();
  await expect(page.locator("#editor .cm-activeLine")).toHaveText("one");
});
