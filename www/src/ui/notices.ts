// Short messages that are not about the template.
import { button, byId, el, fill, messageOf } from "./dom";

const SHOWN_MS = 7000;

/** A failure stays until it is dismissed. */
export function toast(text: string, kind: "info" | "failure" = "info"): void {
  const note = el("div", { className: `toast ${kind}` }, el("span", {}, text));
  note.append(button("×", () => note.remove(), { className: "quiet small", ariaLabel: "Dismiss" }));
  byId("toasts").append(note);
  if (kind === "info") setTimeout(() => note.remove(), SHOWN_MS);
}

/** A banner across the page, for as long as something is wrong. No text takes it away. */
export function banner(text?: string, action?: HTMLElement): void {
  fill(byId("alert"), text && el("span", {}, text), action);
}

/** Runs what a click asked for, and says so if it fails. */
export function attempt(work: () => unknown): () => void {
  return () =>
    void (async () => await work())().catch((error: unknown) => toast(messageOf(error), "failure"));
}
