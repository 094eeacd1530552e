// Undo and Redo, and the dialog with the earlier versions of the files.
import { isEditable } from "../editor/editor";
import { decode } from "../project/text";
import type { Version, Versions } from "../project/versions";
import type { Workspace } from "../project/workspace";
import { showDialog } from "../ui/dialog";
import { button, byId, type Child, el, when } from "../ui/dom";
import { attempt, toastWithUndo } from "../ui/notices";
import { size } from "./files";

const REASONS = {
  edited: "before an edit",
  replaced: "before it was replaced",
  removed: "removed",
};
const LONGEST_PREVIEW = 20_000;

function setUpUndo(workspace: Workspace): void {
  for (const way of ["undo", "redo"] as const) {
    const buttons = [...document.querySelectorAll<HTMLButtonElement>(`[data-step=${way}]`)];
    for (const one of buttons) one.onclick = () => workspace.step(way);
    workspace.stepped.listen(() => {
      const label = workspace.next(way);
      for (const one of buttons)
        Object.assign(one, { disabled: !label, title: label ? `${one.textContent} ${label}` : "" });
    });
  }

  // In a field or an editor, these keys are for the typing.
  document.addEventListener("keydown", (event) => {
    const isTyping =
      event.target instanceof Element &&
      event.target.closest("input:not([type=checkbox]), textarea, dialog, .cm-editor");
    const key = (event.ctrlKey || event.metaKey) && !isTyping && event.key.toLowerCase();
    if (key !== "z" && key !== "y") return;
    event.preventDefault();
    workspace.step(key === "y" || event.shiftKey ? "redo" : "undo");
  });
}

export function setUpHistory(workspace: Workspace, versions: Versions): void {
  const item = ({ name, file, time, reason }: Version, close: () => void): HTMLElement => {
    const restore = (): void => {
      close();
      workspace.change(`restoring ${name}`, (files) =>
        files.set(name, { ...file, sample: undefined }),
      );
      if (isEditable(name, file)) workspace.show(name);
      toastWithUndo(`Restored ${name} as it was on ${when(time)}.`, workspace);
    };
    const title = [
      el("strong", {}, name),
      " ",
      el(
        "span",
        { className: "muted" },
        `${when(time)}, ${REASONS[reason]}, ${size(file.bytes.length)}`,
      ),
    ];
    const preview =
      isEditable(name, file) &&
      el("pre", { tabIndex: 0 }, decode(name, file).text.slice(0, LONGEST_PREVIEW));
    return el(
      "li",
      {},
      preview
        ? el("details", { className: "spring" }, el("summary", {}, ...title), preview)
        : el("div", { className: "spring" }, ...title),
      button("Restore", restore, { className: "small" }),
    );
  };

  byId("versions-button").onclick = attempt(async () => {
    const all = await versions.of(workspace.project);
    const content = (close: () => void): Child[] => [
      el(
        "p",
        { className: "muted" },
        all.length > 0
          ? "Restoring one keeps the present one here too."
          : "None yet. A file is kept here every few minutes while you edit it, and when it is replaced or removed.",
      ),
      el("ul", { className: "choices versions" }, ...all.map((version) => item(version, close))),
    ];
    showDialog("Earlier versions", content, "wide");
  });
  setUpUndo(workspace);
}
