// The Trace tab: each statement with its bound values, rows and time.
import type { QueryRun, QueryTrace } from "../../package/wasm/texdb.js";
import type { Editor } from "../editor/editor";
import type { Session } from "../render/session";
import { button, byId, count, el, fill } from "../ui/dom";
import type { Tabs } from "../ui/tabs";

const time = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;
const shown = (value: string | null): string =>
  value === null ? "NULL" : value.length > 40 ? `${value.slice(0, 40)}…` : value;

function runsTable(runs: QueryRun[]): HTMLElement {
  const row = (run: QueryRun, index: number): HTMLElement => {
    const bound = run.bound.map(([name, value]) => `${name} = ${shown(value)}`).join(", ");
    const cells = [
      String(index + 1),
      bound || "–",
      run.rows.toLocaleString("en"),
      time(run.milliseconds),
      run.sample[0]?.map(shown).join(" · ") ?? "–",
    ];
    return el("tr", {}, ...cells.map((text) => el("td", {}, text)));
  };
  const head = el(
    "tr",
    {},
    ...["Run", "Bound values", "Rows", "Time", "First row"].map((text) =>
      el("th", { scope: "col" }, text),
    ),
  );
  return el("table", {}, el("thead", {}, head), el("tbody", {}, ...runs.map(row)));
}

export function setUpTrace(session: Session, editor: Editor, tabs: Tabs): void {
  const card = ({ runs, ...total }: QueryTrace): HTMLElement | undefined => {
    const [first] = runs;
    if (!first) return undefined;
    const summary = `${count(total.count, "run")} · ${count(total.rows, "row")} · ${time(total.milliseconds)}`;
    const place = button(`${first.file}:${first.line}`, () => editor.goTo(first.file, first.line), {
      className: "link",
    });
    const label = total.count > runs.length ? `The first ${runs.length} runs` : "Values and rows";
    return el(
      "article",
      {},
      el(
        "header",
        {},
        el("h3", {}, first.name),
        el("span", { className: "muted spring" }, summary),
        place,
      ),
      el("pre", {}, first.sql.replace(/\n\s+/g, "\n  ")),
      el("details", { open: runs.length <= 8 }, el("summary", {}, label), runsTable(runs)),
    );
  };
  const update = (): void => {
    if (tabs.current !== "trace") return;
    const intro =
      session.trace.length > 0
        ? `The render took ${time(session.milliseconds)}.`
        : "No query has run. A query runs when \\texdbfor or \\texdbif uses it.";
    fill(byId("panel-trace"), el("p", { className: "muted" }, intro), ...session.trace.map(card));
  };
  session.rendered.listen(update);
  tabs.changed.listen(update);
}
