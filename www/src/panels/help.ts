// The Help dialog: the commands at a glance, and the manual.
import assets from "build:assets";
import { commandForms } from "../editor/vocabulary";
import { fetchKept } from "../offline/release";
import { showDialog } from "../ui/dialog";
import { byId, type Child, el, fill, prose } from "../ui/dom";
import { attempt } from "../ui/notices";

/** A page of docs/, as the build has turned it into HTML. */
export interface ManualPage {
  /** Its file's name, which the other pages' links have. */
  name: string;
  title: string;
  html: string;
}

function downloads(): HTMLElement {
  const link = (href: string, text = href): HTMLElement =>
    el("a", text === href ? { href, download: href } : { href, target: "_blank" }, text);
  return el(
    "ul",
    {},
    el(
      "li",
      {},
      link("texdb.html"),
      " is this page without PDF, in one file that works from a disk or a mail.",
    ),
    el(
      "li",
      {},
      link("texdb.sty"),
      " lets another LaTeX editor compile a template that is not rendered.",
    ),
    el(
      "li",
      {},
      "Licences: ",
      link("NOTICES.txt", "the page"),
      ", ",
      link("tex/NOTICES.txt", "the TeX programs and their files"),
      ".",
    ),
  );
}

function glance(): Child[] {
  const paragraph = (text: string): HTMLElement => el("p", {}, ...prose(text));
  return [
    paragraph(
      "A template is LaTeX with these commands. Each sheet, CSV file and JSON file is a table under its name, and the SQL is SQLite's. `##1` to `##9` are the parameters.",
    ),
    el(
      "dl",
      { className: "reference" },
      ...commandForms().flatMap(([usage, effect]) => [
        el("dt", {}, el("code", {}, usage)),
        el("dd", {}, effect),
      ]),
    ),
    paragraph(
      "Keys: `Ctrl+Space` completes, `Ctrl+F` searches, `F8` goes to the next problem, and `Enter` in the output goes to the template's line.",
    ),
    !SINGLE_FILE && downloads(),
  ];
}

function show(pages: ManualPage[], first?: string): void {
  const article = el("article", { className: "manual", tabIndex: 0, ariaLabel: "Manual" });
  const link = (name: string, title: string): HTMLAnchorElement => el("a", { href: name }, title);
  const links = [
    link("glance", "At a glance"),
    ...pages.map(({ name, title }) => link(name, title)),
  ];
  let current = "";

  const open = (target: string): void => {
    const [name, anchor] = target.split("#");
    current = name || current;
    const page = pages.find((known) => known.name === current);
    // The manual is the build's own text, and nothing of a user's is in it.
    if (page) fill(article, document.createRange().createContextualFragment(page.html));
    else fill(article, ...glance());
    for (const one of links) one.ariaCurrent = String(one.getAttribute("href") === current);
    article.scrollTop = 0;
    if (anchor) article.querySelector(`[data-anchor="${CSS.escape(anchor)}"]`)?.scrollIntoView();
  };
  const onclick = (event: MouseEvent): void => {
    const target = (event.target as Element).closest("a")?.getAttribute("href") ?? "";
    if (!/^(glance|[\w-]+\.md)?(#|$)/.test(target) || !target) return;
    event.preventDefault();
    open(target);
  };

  open(first ?? "glance");
  showDialog(
    "Help",
    () => [
      el(
        "div",
        { className: "help", onclick },
        el("nav", { ariaLabel: "Pages of the manual" }, ...links),
        article,
      ),
    ],
    "wider",
  );
}

export function setUpHelp(isSimple: () => boolean): void {
  byId("help-button").onclick = attempt(async () => {
    const json = SINGLE_FILE ? assets.manual : await (await fetchKept(assets.manual)).text();
    show(JSON.parse(json) as ManualPage[], isSimple() ? "page.md" : undefined);
  });
}
