// The page against the same release's native programs.
import { gunzipSync } from "node:zlib";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { INDEX, type Index, STATUS_PATH } from "../src/tex/folder";
import { PROGRAMS } from "../src/tex/programs";
import { SAMPLES } from "./documents";
import { hasNativeTex, nativePdf } from "./native-tex";
import { expect, needsTex, readPdf, SITE, test } from "./support";

needsTex();
test.skip(!hasNativeTex, "the TeX folder was built on another machine");

function setOfSite() {
  const { id } = JSON.parse(readFileSync(join(SITE, STATUS_PATH), "utf8")) as { id: string };
  const index = gunzipSync(readFileSync(join(SITE, "tex", id, INDEX))).toString();
  return (JSON.parse(index) as Index).isFull ? "full" : "small";
}

for (const [title, { engine, files, isFull }] of Object.entries(SAMPLES)) {
  test(`${title} has native TeX's text and pages`, async ({ bench, page }, info) => {
    test.skip(isFull === true && setOfSite() !== "full", "it needs the full set of packages");
    await bench.add(files);
    const ours = await readPdf(await bench.pdf());
    await expect(page.locator("#pdf-status")).toContainText(PROGRAMS[engine].title);
    expect(ours.text.length).toBeGreaterThan(20);
    expect(ours).toEqual(
      await readPdf(nativePdf(engine, files, info.outputPath("native"), setOfSite())),
    );
  });
}
