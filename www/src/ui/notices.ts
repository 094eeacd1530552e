// Short messages that are not about the template.
import { button, byId, el, fill, messageOf } from "./dom";

const SHOWN_MS = 7000;

/** A failure stays until it is dismissed. */
export function toast(text: string, kind: "info" | "failure" = "info"): void {
  const note = show(text, kind);
  if (kind === "info") setTimeout(() => note.remove(), SHOWN_MS);
}

function show(text: string, kind: string, action?: HTMLElement): HTMLElement {
  const dismiss = button("×", () => note.remove(), {
    className: "quiet small",
    ariaLabel: "Dismiss",
  });
  const note = el(
    "div",
    { className: `toast ${kind}` },
    el("span", { className: "spring" }, text),
    action,
    dismiss,
  );
  return byId("toasts").appendChild(note);
}

interface Undoable {
  step(way: "undo"): void;
  stepped: { once(listener: () => void): void };
}

/** For the change that was just made. It goes at the next one, when Undo would mean another. */
export function toastWithUndo(text: string, history: Undoable): void {
  const note = show(
    text,
    "info",
    button("Undo", () => history.step("undo"), { className: "small" }),
  );
  history.stepped.once(() => note.remove());
  setTimeout(() => note.remove(), 3 * SHOWN_MS);
}

const banners = new Map<string, HTMLElement>();

/** A banner across the page, for as long as something is wrong. No text takes it away. */
export function banner(text?: string, action?: HTMLElement, subject = "saving"): void {
  if (text) banners.set(subject, el("div", {}, el("span", {}, text), action));
  else if (!banners.delete(subject)) return;
  fill(byId("alert"), ...banners.values());
}

/** Runs what a click asked for, and says so if it fails. */
export function attempt(work: () => unknown): () => void {
  return () =>
    void (async () => await work())().catch((error: unknown) => toast(messageOf(error), "failure"));
}
