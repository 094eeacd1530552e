import { button, type Child, el } from "./dom";

/** Shows a modal dialog. The browser keeps the focus inside it, and gives it back afterwards. */
export function showDialog(...dialog: Parameters<typeof modal>): void {
  void modal(...dialog);
}

/** Resolves when it is closed. */
export function modal(
  title: string,
  content: (close: () => void) => Child[],
  className = "",
): Promise<void> {
  const dialog = el("dialog", { className, ariaLabel: title });
  const closed = new Promise<void>((resolve) => (dialog.onclose = () => resolve(dialog.remove())));
  const close = (): void => dialog.close();
  dialog.append(
    el(
      "div",
      { className: "dialog-head" },
      el("h2", {}, title),
      button("×", close, { className: "quiet icon", ariaLabel: "Close" }),
    ),
    el("div", { className: "dialog-body" }, ...content(close)),
  );
  dialog.onmousedown = (event) => (event.target === dialog ? close() : undefined);
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector<HTMLElement>("[autofocus]")?.focus();
  return closed;
}

/** Shows `content` above two buttons, and says whether the one that goes on was pressed. */
export async function askToGoOn(title: string, content: Child[], verb?: string): Promise<boolean> {
  let goesOn = false;
  await modal(title, (close) => [
    ...content,
    el(
      "div",
      { className: "actions" },
      button("Go back", close, { autofocus: true }),
      verb && button(verb, () => ((goesOn = true), close()), { className: "primary" }),
    ),
  ]);
  return goesOn;
}

/** Asks for one line of text. `accept` gives an objection, or nothing to close the dialog. */
export function askText(
  title: string,
  label: string,
  value: string,
  accept: (text: string) => string | undefined,
): void {
  showDialog(title, (close) => {
    const input = el("input", { value, required: true, autofocus: true, spellcheck: false });
    const objection = el("p", { className: "objection", role: "alert" });
    const onsubmit = (event: SubmitEvent): void => {
      event.preventDefault();
      objection.textContent = accept(input.value.trim()) ?? "";
      if (!objection.textContent) close();
    };
    return [
      el(
        "form",
        { onsubmit },
        el("label", { className: "stack" }, label, input),
        objection,
        el("button", { className: "primary" }, "OK"),
      ),
    ];
  });
}

export function askToConfirm(title: string, question: string, verb: string, act: () => void): void {
  showDialog(title, (close) => [
    el("p", {}, question),
    el(
      "div",
      { className: "actions" },
      button("Keep", close, { autofocus: true }),
      button(verb, () => (close(), act()), { className: "danger" }),
    ),
  ]);
}
