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
