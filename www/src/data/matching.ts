// "Use instead of": the dialog that matches a list's columns, and the problems that lead to it.
import type { Workspace } from "../project/workspace";
import { plainProblem, type Problem } from "../render/problem";
import type { Renderer } from "../render/renderer";
import { modal } from "../ui/dialog";
import { el, fill, listed } from "../ui/dom";
import { attempt, toastWithUndo } from "../ui/notices";
import { isSamePlace, type List, type Lists, type Offer } from "./lists";

/** From this likeness on, a list was most likely added to be used. */
const LIKELY = 0.5;
const EMPTY = "empty";
const LONGEST_EXAMPLE = 24;

export class Matching {
  constructor(
    private readonly workspace: Workspace,
    private readonly lists: Lists,
    private readonly renderer: Renderer,
  ) {}

  offersOf(files: string[]): Offer[] {
    return this.lists.offers(this.lists.all().filter(({ file }) => files.includes(file)));
  }

  action(offer: Offer): [label: string, act: () => void] {
    const isKnown = offer.shape.columns.length > 0;
    const label = isKnown
      ? `Use instead of ${this.lists.label(offer.shape)}`
      : `Use as ${offer.shape.table}`;
    return [label, attempt(() => this.take(offer))];
  }

  problems(): Problem[] {
    const { files, view } = this.workspace.project;
    const misfits = this.lists.misfits().map((offer): Problem => {
      const lacking = offer.open.length > 0 ? `: it has no ${listed(offer.open)}` : "";
      return {
        ...plainProblem(
          "warning",
          `${offer.list.file} is not laid out as the template expects${lacking}`,
        ),
        actions: [["Match columns", attempt(() => this.ask(offer))]],
      };
    });

    const unused = [...this.lists.idle].filter(
      ([name, state]) =>
        state === "not used" && !files.get(name)?.spare && !files.get(name)?.sample,
    );
    const idle = unused.flatMap(([name]): Problem[] => {
      const [best] = this.offersOf([name]);
      if (!best) return [];
      const source = this.lists.source(best.shape)?.file;
      const isLikely = best.likeness >= LIKELY || view === "simple" || !source;
      const message = `${name} is not used by the template${source ? `: the output still comes from ${source}` : ""}`;
      const dismiss = (): void =>
        this.workspace.change(`setting ${name} aside`, (own) => {
          const file = own.get(name);
          if (file) own.set(name, { ...file, spare: true });
        });
      return [
        {
          ...plainProblem(isLikely ? "warning" : "note", message),
          actions: [this.action(best), ["Keep it unused", dismiss]],
        },
      ];
    });
    return [...misfits, ...idle];
  }

  /** Asks only if the names leave something open. */
  async take(offer: Offer): Promise<void> {
    const rivals = this.offersOf([offer.list.file]).filter(({ open }) => open.length === 0);
    if (offer.open.length > 0 || rivals.length > 1) return this.ask(offer);
    this.use(
      offer,
      [...offer.matches].flatMap(([wanted, own]): [string, string][] =>
        own ? [[wanted, own]] : [],
      ),
    );
  }

  private use(offer: Offer, columns: [string, string | null][]): void {
    const { list, shape } = offer;
    const said =
      list.file === shape.file
        ? `The columns of ${list.file} are matched.`
        : `${list.file} is now used instead of ${this.lists.label(shape)}.`;
    this.lists.useInstead(offer, columns);
    toastWithUndo(said, this.workspace);
  }

  private async firstRow({ file, table }: List): Promise<(string | null)[]> {
    const view = { file, table: table.name, filter: "", corrected: [] };
    return (await this.renderer.call((api) => api.someRows(view, 0, 1)))[0]?.cells ?? [];
  }

  async ask(first: Offer): Promise<void> {
    const others = this.offersOf([first.list.file]).filter(
      ({ list, shape }) => list.table !== first.list.table || !isSamePlace(shape, first.shape),
    );
    const offers = [first, ...others];
    const examples = new Map<List["table"], (string | null)[]>();
    for (const { list } of offers)
      if (!examples.has(list.table)) examples.set(list.table, await this.firstRow(list));

    await modal("Match the columns", (close) => {
      const fields = el("div", { className: "matches" });
      let [offer, selects] = [first, new Map<string, HTMLSelectElement>()];
      const show = (): void => {
        selects = new Map(
          offer.shape.columns.map((wanted) => [
            wanted,
            this.select(offer, wanted, examples.get(offer.list.table)),
          ]),
        );
        fill(
          fields,
          ...[...selects].flatMap(([wanted, select], index) => {
            select.id = `match-${index}`;
            return [el("label", { htmlFor: select.id }, wanted), select];
          }),
        );
      };
      const describe = ({ list, shape }: Offer): string =>
        `${this.lists.label({ ...list, table: list.table.name })} instead of ${this.lists.label(shape)}`;
      const which = el(
        "select",
        { onchange: () => ((offer = offers[which.selectedIndex] ?? first), show()) },
        ...offers.map((one) => new Option(describe(one))),
      );

      const onsubmit = (event: SubmitEvent): void => {
        event.preventDefault();
        close();
        const own = (value: string): string | null =>
          offer.list.table.columns[Number(value)]?.name ?? null;
        const chosen = [...selects].filter(([, select]) => select.value !== "");
        this.use(
          offer,
          chosen.map(([wanted, select]) => [wanted, own(select.value)]),
        );
      };
      show();
      return [
        el(
          "form",
          { onsubmit },
          offers.length > 1 && el("label", { className: "stack" }, "Use", which),
          el(
            "p",
            { className: "muted" },
            `On the left is what the template asks for. Choose the column of ${first.list.file} that holds it.`,
          ),
          fields,
          el("button", { className: "primary" }, "Use this list"),
        ),
      ];
    });
  }

  private select(offer: Offer, wanted: string, example: (string | null)[] = []): HTMLSelectElement {
    const required = this.lists.needs(wanted);
    const options = offer.list.table.columns.map(({ name }, at) => {
      const cell = example[at]?.slice(0, LONGEST_EXAMPLE);
      return new Option(cell ? `${name} (${cell})` : name, String(at));
    });
    const select = el(
      "select",
      { required },
      new Option(required ? "Choose…" : "Not needed", ""),
      ...options,
      new Option("Leave it empty", EMPTY),
    );

    const standIn = this.lists.standIn(offer.shape);
    const earlier = new Map(
      standIn?.file === offer.list.file ? standIn.changes.standsFor?.columns : [],
    ).get(wanted);
    const position = (name?: string): number =>
      offer.list.table.columns.findIndex((column) => column.name === name);
    const at = [position(earlier ?? undefined), position(offer.matches.get(wanted))].find(
      (found) => found >= 0,
    );
    select.value = earlier === null ? EMPTY : String(at ?? "");
    return select;
  }
}
