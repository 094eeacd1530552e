// The parameters ##1 to ##9, the way of escaping, and the TeX engine.
import type { Escape } from "../../package/wasm/texdb.js";
import { givenParameters, usedParameters } from "../project/model";
import type { Workspace } from "../project/workspace";
import { ENGINES } from "../tex/programs";
import { byId, el } from "../ui/dom";
import { NARROW } from "../ui/layout";

const MOST_PARAMETERS = 9;

export function setUpOptions(workspace: Workspace): void {
  const escape = byId<HTMLSelectElement>("escape");
  const engine = byId<HTMLSelectElement>("engine");
  const fields = Array.from({ length: MOST_PARAMETERS }, (_, index) => {
    const input = el("input", {
      id: `parameter-${index + 1}`,
      autocomplete: "off",
      spellcheck: false,
    });
    input.oninput = () =>
      workspace.update({ parameters: fields.map((field) => field.input.value) });
    return { input, label: el("label", { htmlFor: input.id }, `Parameter ##${index + 1}`) };
  });
  byId("parameters").append(...fields.flatMap(({ label, input }) => [label, input]));

  let shown = 1;
  const show = (atLeast: number): void => {
    shown = Math.max(shown, atLeast);
    for (const [index, { input, label }] of fields.entries())
      input.hidden = label.hidden = index >= shown;
    byId("add-parameter").hidden = shown === MOST_PARAMETERS;
  };
  workspace.switched.listen(() => (shown = 1));
  workspace.changed.listen(() => {
    const { project } = workspace;
    const used = usedParameters(project).at(-1) ?? 0;
    show(Math.max(used, givenParameters(project).length));
    for (const [index, { input, label }] of fields.entries()) {
      if (input !== document.activeElement) input.value = project.parameters[index] ?? "";
      const name = project.form?.fields[index];
      label.textContent = `Parameter ##${index + 1}${name ? `: ${name}` : ""}`;
    }
    escape.value = project.escape;
    engine.value = project.engine ?? "";
    if (used > 0 && options.dataset.opened !== project.id)
      Object.assign(options, { open: true }).dataset.opened = project.id;
  });
  byId("add-parameter").onclick = () => {
    show(shown + 1);
    fields[shown - 1]?.input.focus();
  };
  escape.onchange = () => workspace.update({ escape: escape.value as Escape });
  engine.onchange = () =>
    workspace.update({ engine: ENGINES.find((name) => name === engine.value) });
  // On a phone they take room from the editor, so they start folded unless the template has
  // parameters.
  const options = Object.assign(byId<HTMLDetailsElement>("options"), { open: !NARROW.matches });
}
