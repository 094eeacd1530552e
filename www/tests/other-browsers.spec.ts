import { FIREFOX, firefox, HAS_WEBKIT, webKit } from "./other-browsers";
import { expect, needsTex, readPdf, test } from "./support";

needsTex();

/** WebDriver has no call for a download, so the page is made to keep the file. */
const DOWNLOAD = `(() => {
  const create = URL.createObjectURL;
  URL.createObjectURL = (blob) => {
    const reader = new FileReader();
    reader.onload = () => (window.downloaded = reader.result.split(",")[1]);
    if (blob.type === "application/pdf") reader.readAsDataURL(blob);
    return create(blob);
  };
  HTMLAnchorElement.prototype.click = () => {};
  document.getElementById("download-pdf").click();
})()`;

const BROWSERS = [
  { name: "Firefox", isThere: FIREFOX !== undefined, start: firefox },
  { name: "WebKit", isThere: HAS_WEBKIT, start: webKit },
];

for (const { name, isThere, start } of BROWSERS)
  test(`the first example gives its PDF in ${name}`, async ({ site }, info) => {
    test.skip(!isThere, `there is no ${name} on this machine`);
    test.slow();
    const browser = await start(info.outputPath());
    const poll = (expression: string) =>
      expect.poll(() => browser.evaluate(expression), { timeout: 180_000 });
    try {
      await browser.goto(site.url);
      await poll("document.getElementById('status').textContent").toBe("Up to date");
      await poll("document.querySelectorAll('.sheet canvas').length").toBeGreaterThan(0);
      await browser.evaluate(DOWNLOAD);
      await poll("typeof window.downloaded").toBe("string");
      const pdf = Buffer.from(String(await browser.evaluate("window.downloaded")), "base64");
      expect((await readPdf(pdf)).text).toMatch(/Fennel & Finch Café .* Total 642\.00/);
    } finally {
      await browser.close();
    }
  });
