// The dialogs behind the top bar: projects, examples, sharing and help.
import { commandForms } from "../editor/vocabulary";
import { EXAMPLES, exampleProject } from "../learn/examples";
import { exportProject } from "../project/archive";
import type { Intake } from "../project/intake";
import type { Library, Listed } from "../project/library";
import { newProject, type Project, textFiles } from "../project/model";
import { toFragment } from "../project/share";
import type { Workspace } from "../project/workspace";
import { askText, askToConfirm, showDialog } from "../ui/dialog";
import { button, byId, type Child, el, messageOf, prose } from "../ui/dom";
import { download } from "../ui/download";
import { attempt, toast } from "../ui/notices";

const EMPTY_TEMPLATE =
  "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage{lmodern}\n\n\\begin{document}\nAdd your data, then pick a table under Data.\n\\end{document}\n";

export function downloadProject(project: Project): void {
  download(`${project.name.replace(/[\\/]/g, "-")}.zip`, exportProject(project));
}

export function setUpProjects(workspace: Workspace, library: Library, intake: Intake): void {
  workspace.changed.listen(() => {
    byId("project-name").textContent = workspace.project.name;
    document.title = `${workspace.project.name} – texdb`;
  });
  const open = async (id?: string): Promise<void> =>
    workspace.open((id && (await library.load(id))) || exampleProject());
  const remove = ({ id, name }: Listed): void => {
    const act = async (): Promise<void> => {
      await library.delete(id);
      if (id === workspace.project.id) await open((await library.list())[0]?.id);
    };
    askToConfirm(
      "Delete a project",
      `Delete "${name}" and its files from this browser? That cannot be undone.`,
      "Delete",
      attempt(act),
    );
  };
  const rename = (): void =>
    askText(
      "Rename the project",
      "Name",
      workspace.project.name,
      (name) => void workspace.update({ name }),
    );

  const content = (projects: Listed[], close: () => void): Child[] => {
    const closing = (act: () => unknown): (() => void) => attempt(() => (close(), act()));
    const picker = el("input", {
      type: "file",
      id: "import-zip",
      accept: ".zip",
      className: "unseen",
    });
    picker.onchange = closing(() =>
      intake.take([...(picker.files ?? [])].map((file) => [file.name, file])),
    );
    const item = (project: Listed): HTMLElement => {
      const saved = project.updated
        ? new Date(project.updated).toLocaleString(undefined, {
            dateStyle: "medium",
            timeStyle: "short",
          })
        : "not saved";
      const properties = {
        className: "choice line",
        ariaCurrent: String(project.id === workspace.project.id),
        onclick: closing(() => open(project.id)),
      };
      return el(
        "li",
        {},
        el(
          "button",
          properties,
          el("strong", { className: "spring" }, project.name),
          " ",
          el("span", { className: "muted" }, saved),
        ),
        button(
          "Delete",
          closing(() => remove(project)),
          { className: "quiet small", ariaLabel: `Delete ${project.name}` },
        ),
      );
    };
    return [
      el(
        "div",
        { className: "actions" },
        button(
          "New project",
          closing(() =>
            workspace.open(newProject("Untitled", textFiles({ "main.tex": EMPTY_TEMPLATE }, true))),
          ),
        ),
        button("Rename", closing(rename)),
        button(
          "Export zip",
          closing(() => downloadProject(workspace.project)),
        ),
        picker,
        el("label", { htmlFor: picker.id, className: "button" }, "Import zip"),
      ),
      el("ul", { className: "choices" }, ...projects.map(item)),
      el(
        "p",
        { className: "muted" },
        "A project is saved in this browser as soon as you change it. Export what you want to keep for good.",
      ),
    ];
  };
  byId("projects-button").onclick = attempt(async () => {
    const projects = await library.list();
    showDialog("Projects", (close) => content(projects, close));
  });
}

export function setUpExamples(workspace: Workspace): void {
  byId("examples-button").onclick = () =>
    showDialog("Examples", (close) => {
      const items = EXAMPLES.map((example) => {
        const onclick = (): void => (close(), workspace.open(exampleProject(example)));
        return el(
          "li",
          {},
          el(
            "button",
            { className: "choice", onclick },
            el("strong", {}, example.title),
            " ",
            el("span", { className: "muted" }, example.description),
          ),
        );
      });
      return [
        el("p", { className: "muted" }, "Each opens as a new project. Your own stay as they are."),
        el("ul", { className: "choices" }, ...items),
      ];
    });
}

export function setUpSharing(workspace: Workspace): void {
  const linkPart = (): Child[] => {
    let fragment: string;
    try {
      fragment = toFragment(workspace.project);
    } catch (error) {
      return [el("p", {}, messageOf(error))];
    }
    const link = el("input", {
      readOnly: true,
      value: location.href.replace(/#.*/, "") + fragment,
      onfocus: () => link.select(),
    });
    const copy = attempt(async () => {
      link.select();
      await navigator.clipboard.writeText(link.value);
      toast("The link is copied.");
    });
    return [
      el(
        "p",
        {},
        "The link itself holds the whole project, with its data, so anyone who has it can read that. Passwords in connection commands are left out.",
      ),
      el(
        "div",
        { className: "actions link-row" },
        el("label", { className: "stack spring" }, "Link", link),
        button("Copy", copy, { className: "primary" }),
      ),
    ];
  };
  byId("share-button").onclick = attempt(() => {
    const link = linkPart();
    const asZip = button(
      "Export zip",
      attempt(() => downloadProject(workspace.project)),
    );
    showDialog("Share", () => [
      ...link,
      el(
        "div",
        { className: "actions" },
        asZip,
        el("span", { className: "muted" }, "A zip holds a project of any size, unchanged."),
      ),
    ]);
  });
}

export function setUpHelp(): void {
  const link = (href: string, text: string, isDownload = false): HTMLElement =>
    el("a", isDownload ? { href, download: href } : { href, target: "_blank" }, text);
  const downloads = (): HTMLElement =>
    el(
      "ul",
      {},
      el(
        "li",
        {},
        link("texdb.html", "texdb.html", true),
        " is this page without PDF, in one file that works from a disk or a mail.",
      ),
      el(
        "li",
        {},
        link("texdb.sty", "texdb.sty", true),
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
  const content = (): Child[] => [
    el(
      "p",
      {},
      ...prose(
        "A template is LaTeX with these commands. Each sheet, CSV file and JSON file is a table under its name, and the SQL is SQLite's. `##1` to `##9` are the parameters.",
      ),
    ),
    el(
      "dl",
      { className: "reference", tabIndex: 0 },
      ...commandForms().flatMap(([usage, effect]) => [
        el("dt", {}, el("code", {}, usage)),
        el("dd", {}, effect),
      ]),
    ),
    el(
      "p",
      {},
      ...prose(
        "Keys: `Ctrl+Space` completes, `Ctrl+F` searches, `F8` goes to the next problem, and `Enter` in the output goes to the template's line.",
      ),
    ),
    !SINGLE_FILE && downloads(),
  ];
  byId("help-button").onclick = () => showDialog("Help", content, "wide");
}
