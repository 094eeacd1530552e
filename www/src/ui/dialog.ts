import { button, type Child, el } from "./dom";

/** Shows a modal dialog. The browser keeps the focus inside it, and gives it back afterwards. */
export function showDialog(
  title: string,
  content: (close: () => void) => Child[],
  className = "",
): void {
  const dialog = el("dialog", { className, ariaLabel: title, onclose: () => dialog.remove() });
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
