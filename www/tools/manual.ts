// The manual as the page's Help shows it: the pages that the README lists, in its order.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Marked } from "marked";
import type { ManualPage } from "../src/panels/help";
import { ROOT } from "./paths";

const markdown = new Marked({
  renderer: {
    // The dialog has the first two levels. Ids could clash with the page's own.
    heading({ tokens, depth, text }) {
      const anchor = text
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
      return `<h${depth + 2} data-anchor="${anchor}">${this.parser.parseInline(tokens)}</h${depth + 2}>`;
    },
  },
});

export function manual(): string {
  const listed = readFileSync(join(ROOT, "README.md"), "utf8").matchAll(
    /^\| \[(.*?)\]\(docs\/(.*?)\)/gm,
  );
  const pages = [...listed].map(([, title = "", name = ""]): ManualPage => {
    const html = markdown.parse(readFileSync(join(ROOT, "docs", name), "utf8"), { async: false });
    return { name, title, html };
  });
  return JSON.stringify(pages);
}
