// The dialogs that list the projects and the examples.
import { EXAMPLES, exampleProject } from "../learn/examples";
import type { Intake } from "../project/intake";
import type { Library, Listed } from "../project/library";
import { newProject, textFiles } from "../project/model";
import type { Versions } from "../project/versions";
import type { Workspace } from "../project/workspace";
import { askText, askToConfirm, showDialog } from "../ui/dialog";
import { button, byId, type Child, el, when } from "../ui/dom";
import { attempt } from "../ui/notices";
import { downloadProject } from "./sharing";

const EMPTY_TEMPLATE =
  "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage{lmodern}\n\n\\begin{document}\nAdd your data, then pick a table under Data.\n\\end{document}\n";

export function setUpProjects(
  workspace: Workspace,
  library: Library,
  versions: Versions,
  intake: Intake,
): void {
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
      await versions.delete(id);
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

  const content = (projects: Listed[], isPersistent: boolean, close: () => void): Child[] => {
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
      const saved = project.updated ? when(project.updated) : "not saved";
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
        "A project is saved in this browser as soon as you change it. ",
        isPersistent
          ? "The browser has agreed to keep it until you clear this site's data."
          : "The browser may clear it when space runs short or after long disuse, so export what you want to keep.",
      ),
    ];
  };
  byId("projects-button").onclick = attempt(async () => {
    const [projects, isPersistent] = await Promise.all([library.list(), library.isPersistent()]);
    showDialog("Projects", (close) => content(projects, isPersistent, close));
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
