// Builds elements. Strings only ever become text nodes, so nothing from a file is taken as HTML.

export type Child = Node | string | false | null | undefined;

type Properties<Tag extends keyof HTMLElementTagNameMap> = Partial<
  Omit<HTMLElementTagNameMap[Tag], "style" | "innerHTML" | "outerHTML">
>;

export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<Tag> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function button(
  label: string,
  onclick: () => unknown,
  properties: Properties<"button"> = {},
): HTMLButtonElement {
  return el("button", { type: "button", onclick, ...properties }, label);
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no element ${id}`);
  return element as Type;
}

/** Text in which `backticks` mark code. Only for the page's own words. */
export function prose(text: string): Child[] {
  return text.split("`").map((part, index) => (index % 2 === 1 ? el("code", {}, part) : part));
}

/** "1 row", "1,200 rows". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** "a, b and c", and of a long list only its start. */
export function listed(names: string[]): string {
  const shown = names.length > 6 ? [...names.slice(0, 5), `${names.length - 5} more`] : names;
  return new Intl.ListFormat("en-GB").format(shown);
}

export function when(time: number): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** A labelled field for text, which reports each change. With `rows`, it takes several lines. */
export function textField(
  label: string,
  value: string,
  use: (text: string) => void,
  rows?: number,
): HTMLElement {
  const field = rows
    ? el("textarea", { value, rows })
    : el("input", { value, autocomplete: "off" });
  field.oninput = () => use(field.value);
  return el("label", { className: "stack" }, label, field);
}

export function checkbox(
  label: string,
  checked: boolean,
  use: (isChecked: boolean) => void,
): HTMLElement {
  const box = el("input", { type: "checkbox", checked, onchange: () => use(box.checked) });
  return el("label", { className: "check" }, box, label);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}
