// The list of the project's files.
import type { Lists } from "../data/lists";
import { isEditable } from "../editor/editor";
import { MANIFEST } from "../project/manifest";
import { knownName, type ProjectFile } from "../project/model";
import { containedPath, freeName, kindOf } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { askText, askToConfirm, showDialog } from "../ui/dialog";
import { button, byId, el, fill } from "../ui/dom";
import { download } from "../ui/download";
import { toastWithUndo } from "../ui/notices";

const LABELS = {
  template: "tex",
  data: "data",
  script: "sql",
  image: "img",
  text: "txt",
  other: "file",
};

export function size(bytes: number): string {
  return bytes < 1e3
    ? `${bytes} bytes`
    : bytes < 1e6
      ? `${Math.round(bytes / 1e3)} kB`
      : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function setUpFiles(
  workspace: Workspace,
  lists: Lists,
  showData: (file: string) => void,
): void {
  const askName = (title: string, name: string, use: (path: string) => void): void =>
    askText(title, "Name, with a folder if it needs one (img/logo.png)", name, (typed) => {
      const path = knownName(containedPath(typed), workspace.project.files);
      if (!path || path === MANIFEST) return "That cannot be a file's name.";
      if (workspace.project.files.has(path)) return `There is a file ${path} already.`;
      use(path);
      return undefined;
    });

  const showActions = (name: string): void => {
    const file = workspace.project.files.get(name);
    if (!file) return;
    showDialog(name, (close) => {
      const action = (label: string, act: () => void, className = ""): HTMLElement =>
        button(label, () => (close(), act()), { className });
      const remove = (): void =>
        askToConfirm("Remove a file", `Remove ${name} from this project?`, "Remove", () => {
          workspace.remove(name);
          toastWithUndo(`Removed ${name}.`, workspace);
        });
      return [
        el("p", { className: "muted" }, size(file.bytes.length)),
        el(
          "div",
          { className: "actions" },
          isEditable(name, file) && action("Edit", () => workspace.show(name)),
          action("Save a copy", () => download(name, file.bytes)),
          action("Rename", () =>
            askName("Rename a file", name, (path) => workspace.rename(name, path)),
          ),
          action("Remove", remove, "danger"),
        ),
      ];
    });
  };

  const row = ([name, file]: [string, ProjectFile]): HTMLElement => {
    const kind = kindOf(name, file.bytes);
    const open = (): void =>
      kind === "data"
        ? showData(name)
        : isEditable(name, file)
          ? workspace.show(name)
          : showActions(name);
    const label = el("span", { className: `kind ${kind}`, ariaHidden: "true" }, LABELS[kind]);
    return el(
      "li",
      {},
      el(
        "button",
        {
          className: "file",
          title: name,
          onclick: open,
          ariaCurrent: String(name === workspace.openFile),
        },
        label,
        el("span", {}, name),
      ),
      lists.idle.has(name) && el("span", { className: "idle" }, lists.idle.get(name)),
      button("⋯", () => showActions(name), {
        className: "quiet small more",
        ariaLabel: `Actions for ${name}`,
      }),
    );
  };

  let shown = "";
  const update = (): void => {
    const order = Object.keys(LABELS);
    const files = [...workspace.project.files].sort(
      ([a], [b]) => order.indexOf(kindOf(a)) - order.indexOf(kindOf(b)) || a.localeCompare(b),
    );
    const key = JSON.stringify([
      workspace.project.id,
      workspace.openFile,
      files.map(([name]) => [name, lists.idle.get(name)]),
    ]);
    if (key === shown) return;
    shown = key;
    const list = byId("files");
    const hadFocus = list.contains(document.activeElement);
    fill(list, ...files.map(row));
    if (hadFocus) list.querySelector<HTMLElement>("[aria-current=true]")?.focus();
  };
  workspace.changed.listen(update);
  lists.changed.listen(update);

  byId("new-file").onclick = () =>
    askName("New file", freeName("template.tex", workspace.project.files), (path) => {
      workspace.setFile(path, { bytes: new Uint8Array() });
      workspace.show(path);
    });
}
