// Lists of errors, warnings and notes.
import type { Location } from "../../package/wasm/texdb.js";
import type { Problem } from "../render/problem";
import { button, el, fill } from "../ui/dom";

const ORDER = ["error", "warning", "note"];
const shown = new WeakMap<HTMLElement, string>();

export type GoTo = (location: Location) => void;

export function showProblems(list: HTMLElement, diagnostics: Problem[], goTo?: GoTo): void {
  // A screen reader would read an unchanged list out again after each key.
  const key = JSON.stringify(
    diagnostics.map(({ message, location, trace }) => [
      message,
      location?.file,
      location?.line,
      location?.column,
      trace,
    ]),
  );
  if (shown.get(list) === key) return;
  shown.set(list, key);
  const item = ({ severity, message, hint, location, trace }: Problem): HTMLElement => {
    const place =
      location &&
      `${location.file}:${location.line}${location.length > 0 ? `:${location.column}` : ""}`;
    return el(
      "li",
      { className: severity },
      el("span", { className: "severity" }, severity),
      el(
        "div",
        {},
        el("p", {}, [message, trace.join(", ")].filter(Boolean).join(", ")),
        hint && el("p", { className: "muted" }, hint),
      ),
      place && goTo && button(place, () => goTo(location), { className: "link" }),
    );
  };
  fill(
    list,
    ...diagnostics
      .toSorted((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity))
      .map(item),
  );
}
