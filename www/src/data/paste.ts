// "Paste cells", which makes a data file of what was copied in a spreadsheet.
import type { Intake } from "../project/intake";
import { containedPath, freeName, withoutExtension } from "../project/paths";
import { utf8 } from "../project/text";
import type { Workspace } from "../project/workspace";
import { showDialog } from "../ui/dialog";
import { count, el } from "../ui/dom";
import { asTsv, cellsOf } from "./clipboard";

export function setUpPasting(workspace: Workspace, intake: Intake): void {
  const ask = (pasted: string): void =>
    showDialog("Paste cells", (close) => {
      const cells = el("textarea", {
        value: pasted,
        rows: 8,
        required: true,
        autofocus: true,
        spellcheck: false,
        wrap: "off",
        className: "cells",
      });
      const name = el("input", {
        value: withoutExtension(freeName("list.tsv", workspace.project.files)),
        required: true,
        spellcheck: false,
      });
      const hasHeader = el("input", { type: "checkbox", checked: true });
      const size = el("p", { className: "muted", role: "status" });

      const measure = (): void => {
        const rows = cellsOf(cells.value);
        size.textContent = cells.value.trim()
          ? `${count(rows.length - Number(hasHeader.checked), "row")} of ${count(rows[0]?.length ?? 0, "column")}`
          : "Copy the cells in your spreadsheet, with their headings, and paste them above.";
      };
      const onsubmit = (event: SubmitEvent): void => {
        event.preventDefault();
        close();
        const csv = `Delimiter=tab;Encoding=UTF-8;Header=${hasHeader.checked ? "yes" : "no"}`;
        const path = `${containedPath(name.value.trim()).replace(/\.[ct]sv$/i, "") || "list"}.tsv`;
        intake.add(new Map([[path, { bytes: utf8(asTsv(cellsOf(cells.value))), csv }]]));
      };
      measure();
      return [
        el(
          "form",
          { onsubmit, oninput: measure },
          el("label", { className: "stack" }, "Cells", cells),
          size,
          el("label", { className: "check" }, hasHeader, "The first row has the columns' headings"),
          el("label", { className: "stack" }, "Name of the table", name),
          el("button", { className: "primary" }, "Make the table"),
        ),
      ];
    });

  for (const button of document.querySelectorAll<HTMLElement>("[data-paste]"))
    button.onclick = () => ask("");
  document.addEventListener("paste", (event) => {
    const isTyping =
      event.target instanceof Element &&
      event.target.closest("input, textarea, dialog, .cm-editor");
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (isTyping || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    ask(text);
  });
}
