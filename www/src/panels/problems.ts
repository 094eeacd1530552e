// Lists of errors, warnings and notes.
import type { Location } from "../../package/wasm/texdb.js";
import type { Problem } from "../render/problem";
import { button, el, fill } from "../ui/dom";

const ORDER = ["error", "warning", "note"];
const LONGEST_LABEL = 50;
const shown = new WeakMap<HTMLElement, { key: string; problems: Problem[] }>();

/** What a list lets the user do about a problem. */
export interface Means {
  goTo?: (location: Location) => void;
  mend?: (problem: Problem) => void;
  /** Runs before any of a problem's own actions. */
  before?: () => void;
}

function mendLabel(replacement: string): string {
  const short =
    replacement.length > LONGEST_LABEL ? `…${replacement.slice(-LONGEST_LABEL)}` : replacement;
  return replacement ? `Change to ${short}` : "Remove it";
}

export function showProblems(
  list: HTMLElement,
  given: Problem[],
  { goTo, mend, before }: Means = {},
): void {
  const problems = given.toSorted((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity));
  const key = JSON.stringify(
    problems.map(({ severity, message, hint, location, trace, replacement, actions }) => [
      [severity, message, hint, trace, replacement, actions?.map(([label]) => label)],
      [location?.file, location?.line, location?.column],
    ]),
  );
  // A screen reader would read an unchanged list out again after each key. Its buttons act on the
  // latest problems all the same.
  const isShown = shown.get(list)?.key === key;
  shown.set(list, { key, problems });
  if (isShown) return;

  const item = (problem: Problem, index: number): HTMLElement => {
    const { severity, message, hint, location, trace, replacement, actions = [] } = problem;
    const latest = (): Problem => shown.get(list)?.problems[index] ?? problem;
    const place =
      location &&
      `${location.file}:${location.line}${location.length > 0 ? `:${location.column}` : ""}`;
    const buttons = [
      ...actions.map(([label], at) =>
        button(label, () => (before?.(), latest().actions?.[at]?.[1]()), { className: "small" }),
      ),
      ...(mend && location && typeof replacement === "string"
        ? [button(mendLabel(replacement), () => mend(latest()), { className: "small for-authors" })]
        : []),
    ];
    return el(
      "li",
      { className: severity },
      el("span", { className: "severity" }, severity),
      el(
        "div",
        {},
        el("p", {}, [message, trace.join(", ")].filter(Boolean).join(", ")),
        hint && el("p", { className: "muted" }, hint),
        buttons.length > 0 && el("p", { className: "actions" }, ...buttons),
      ),
      place &&
        (goTo
          ? button(place, () => goTo(location), { className: "link for-authors" })
          : before && el("span", { className: "muted for-authors" }, place)),
    );
  };
  fill(list, ...problems.map(item));
}
