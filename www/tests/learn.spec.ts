import { readdirSync } from "node:fs";
import { join } from "node:path";
import { LESSONS } from "../src/learn/lessons";
import { WWW } from "../tools/paths";
import { expect, needsTex, test } from "./support";

test("each lesson fails as it starts, and passes once it is solved", async ({ bench, page }) => {
  await bench.press("Lessons");
  await bench.press("A first loop");
  for (const lesson of LESSONS) {
    await expect(page.getByRole("region", { name: "Lesson" })).toContainText(lesson.title);
    await bench.press("Check");
    await expect(page.locator(".verdict")).toContainText("Not yet");
    await bench.write(lesson.solution);
    await bench.press("Check");
    await expect(page.locator(".verdict")).toContainText("Right!");
    if (lesson !== LESSONS.at(-1)) await bench.press("Next lesson");
  }
  await bench.press("Lessons");
  await expect(page.getByRole("button", { name: /solved$/ })).toHaveCount(LESSONS.length);
});

test("typing a lesson's answer out does not pass, and another way to it does", async ({
  bench,
  page,
}) => {
  await bench.press("Lessons");
  await bench.press("Choosing and sorting");
  await expect(bench.output).toContainText("Tomoko");
  const body = (text: string) => `\\begin{document}\n${text}\n\\end{document}`;
  await bench.write(body("Jonas Weiß\\par Ana \\& Luis Prado\\par Mira Okafor\\par"));
  await bench.press("Check");
  await expect(page.locator(".verdict")).toContainText("not for others");
  await bench.write(
    body(
      "\\texdbdef{q}{select name from members where 40 < fee order by -fee}{N}\\texdbfor*{q}{ N \\par}",
    ),
  );
  await bench.press("Check");
  await expect(page.locator(".verdict")).toContainText("Right!");
});

test("any way to end a line is right", async ({ bench, page }) => {
  const { solution = "", title = "" } = LESSONS[1] ?? {};
  await bench.press("Lessons");
  await bench.press(title);
  const verdicts = { "\\\\": "Right!", "\\newline": "Right!", "\n\n": "Right!", " ": "Not yet" };
  for (const [end, verdict] of Object.entries(verdicts)) {
    await bench.write(solution.replace("\\par", end));
    await page.locator(".verdict").evaluate((element) => element.replaceChildren());
    await bench.press("Check");
    await expect(page.locator(".verdict")).toContainText(verdict);
  }
});

const EXAMPLE_TEXTS: Record<string, RegExp> = {
  Invoices: /Fennel & Finch Café .* Total 642\.00/,
  "Serial letters": /Henrik Åkesson .* 112\.50 is still open/,
  Certificates: /Bookbinding, Letterpress and Paper & Ink .* with distinction/,
  "Sales report": /Jan Feb .* Ink & nib set .* Total/,
  "Name badges": /Type_Foundry #9/,
};

test.describe(() => {
  needsTex();
  test.use({ serviceWorkers: "allow" });

  test("every example compiles without a warning, offline", async ({ bench, page, site }) => {
    expect(Object.keys(EXAMPLE_TEXTS)).toHaveLength(readdirSync(join(WWW, "examples")).length);
    await expect(page.getByText("Ready offline", { exact: true })).toBeVisible();
    await site.stop();
    await page.reload();
    for (const [title, text] of Object.entries(EXAMPLE_TEXTS)) {
      await bench.press("Examples");
      await bench.press(new RegExp(`^${title}`));
      expect(await bench.pdfText()).toMatch(text);
      await expect(page.locator(".problems :is(.warning, .error)")).toHaveCount(0);
    }
  });
});
