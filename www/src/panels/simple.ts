// The simple view, for someone who uses a template and does not write it: no code, and no SQL.
import type { Lists } from "../data/lists";
import type { Matching } from "../data/matching";
import type { Intake } from "../project/intake";
import { fieldName, type Shape, usedParameters } from "../project/model";
import { makesTables } from "../project/paths";
import type { Workspace } from "../project/workspace";
import type { Session } from "../render/session";
import { button, byId, count, el, fill, listed, textField } from "../ui/dom";
import { attempt } from "../ui/notices";
import type { Tabs } from "../ui/tabs";

export interface SimpleParts {
  workspace: Workspace;
  session: Session;
  tabs: Tabs;
  intake: Intake;
  lists: Lists;
  matching: Matching;
  showData: (file: string, table?: string) => void;
}

function showLists({ lists, showData }: SimpleParts): void {
  const item = (shape: Shape): HTMLElement => {
    const source = lists.source(shape);
    const needed = shape.columns.filter((column) => lists.needs(column));
    const purpose =
      lists.shapes.length > 1 && el("span", { className: "muted" }, `For ${shape.table}: `);
    if (!source)
      return el(
        "li",
        {},
        el(
          "p",
          {},
          purpose,
          "No list yet.",
          needed.length > 0 && ` It needs ${listed(needed)}; the headings may be others.`,
        ),
      );

    const place = { file: source.file, table: source.table.name };
    return el(
      "li",
      {},
      el(
        "p",
        { className: "spring" },
        purpose,
        el("strong", {}, lists.label(place)),
        `, ${count(source.table.rows ?? 0, "row")}`,
      ),
      button("Choose rows", () => showData(place.file, place.table), { className: "small" }),
    );
  };
  fill(byId("simple-lists"), ...lists.shapes.map(item));
}

/** A list that is brought here is meant to be used. */
async function useNewLists(
  { workspace, session, lists, matching }: SimpleParts,
  names: string[],
): Promise<void> {
  for (const name of names) {
    await session.current();
    if (workspace.project.view !== "simple") return;
    const misfit = lists.misfits().find(({ list }) => list.file === name);
    const [best] = lists.idle.get(name) === "not used" ? matching.offersOf([name]) : [];
    if (misfit) await matching.ask(misfit);
    else if (best) await matching.take(best);
  }
}

export function setUpSimpleView(parts: SimpleParts): void {
  const { workspace, tabs, intake, lists } = parts;
  const toggle = byId("view-button");
  toggle.onclick = () => workspace.update({ view: workspace.project.view ? undefined : "simple" });

  let shown = "";
  workspace.changed.listen(() => {
    const { project } = workspace;
    const isSimple = project.view === "simple";
    const numbers = isSimple ? usedParameters(project) : [];
    const key = JSON.stringify([project.id, project.name, isSimple, project.form, numbers]);
    if (key === shown) return;
    shown = key;

    if (isSimple !== document.body.classList.contains("simple")) {
      document.body.classList.toggle("simple", isSimple);
      byId(isSimple ? "simple-state" : "source-state").append(byId("state"));
      byId(isSimple ? "simple" : "source").append(byId("problems"));
      tabs.restrict({ isSimple });
    }
    toggle.textContent = isSimple ? "Edit template" : "Simple view";
    byId("simple-title").textContent = project.form?.title || project.name;
    byId("simple-description").textContent = project.form?.description ?? "";

    const field = (number: number): HTMLElement =>
      textField(fieldName(project, number), project.parameters[number - 1] ?? "", (value) => {
        const parameters = Array.from({ length: 9 }, (_, index) => project.parameters[index] ?? "");
        workspace.update({ parameters: parameters.with(number - 1, value) });
      });
    fill(byId("simple-fields"), ...numbers.map(field));
    byId("simple-form").hidden = numbers.length === 0;
    if (isSimple) showLists(parts);
  });

  lists.changed.listen(() => workspace.project.view === "simple" && showLists(parts));
  intake.added.listen((files) => {
    const names = [...files]
      .filter(([name, file]) => makesTables(name, file.bytes))
      .map(([name]) => name);
    attempt(() => useNewLists(parts, names))();
  });
}
