// The Data tab: the tables, how each was read and is used, and its rows or a query's in the grid.
import type { FileInfo, TableInfo } from "../../package/wasm/texdb.js";
import { isSamePlace, type Lists } from "../data/lists";
import type { Matching } from "../data/matching";
import { RowEditor } from "../data/rows";
import { plainName } from "../editor/vocabulary";
import { letterTemplate, tableTemplate } from "../learn/starters";
import type { Intake } from "../project/intake";
import { textFiles } from "../project/model";
import { baseName, freeName, withoutExtension } from "../project/paths";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { Cancelled } from "../render/supervised";
import { button, byId, type Child, count, el, fill } from "../ui/dom";
import { attempt } from "../ui/notices";
import type { Tabs } from "../ui/tabs";
import { SqlConsole } from "./console";
import { Grid } from "./grid";
import { showProblems } from "./problems";
import { readSettings } from "./read-settings";

/** A table, or a file that has none to show. */
interface Choice {
  file: FileInfo;
  table?: TableInfo;
}

export interface DataParts {
  workspace: Workspace;
  session: Session;
  renderer: Renderer;
  tabs: Tabs;
  intake: Intake;
  lists: Lists;
  matching: Matching;
}

export class DataPanel {
  private readonly console: SqlConsole;
  private readonly rows: RowEditor;
  private wanted: { file?: string; table?: string } = {};
  /** The grid has the console's result, and not the chosen table. */
  private showsQuery = false;
  private isCurrent = false;

  constructor(private readonly parts: DataParts) {
    const { workspace, session, renderer, tabs, lists } = parts;
    const grid = new Grid(byId("grid"));
    this.console = new SqlConsole(workspace, session, renderer, grid);
    this.rows = new RowEditor(workspace, renderer, grid);

    this.console.asked.listen(() => {
      this.showsQuery = true;
      this.rows.hide();
      void this.console.run();
    });
    workspace.switched.listen(() => {
      [this.wanted, this.showsQuery, this.isCurrent] = [
        {},
        workspace.project.console !== undefined,
        false,
      ];
      this.rows.hide();
    });
    session.described.listen(() => (this.isCurrent = false));
    lists.changed.listen(() => this.update());
    tabs.changed.listen(() => this.update());
  }

  show(file: string, table?: string): void {
    [this.wanted, this.showsQuery, this.isCurrent] = [{ file, table }, false, false];
    this.console.suggest("");
    this.parts.tabs.show("data");
  }

  private update(): void {
    const { workspace, session, tabs } = this.parts;
    if (tabs.current !== "data") return;
    const files = session.dataFiles.filter(({ name }) => workspace.project.files.has(name));
    const choices = files.flatMap((file): Choice[] =>
      file.tables.length > 0 ? file.tables.map((table) => ({ file, table })) : [{ file }],
    );
    const inFile = choices.filter(({ file }) => file.name === this.wanted.file);
    // Another file's table must not stand in for one that is still being read.
    const { file = "" } = this.wanted;
    const isAwaited = inFile.length === 0 && workspace.project.files.has(file);
    const inUse = choices.find((choice) => !this.parts.lists.idle.has(choice.file.name));
    const chosen = isAwaited
      ? undefined
      : (inFile.find(({ table }) => table?.name === this.wanted.table) ??
        inFile[0] ??
        inUse ??
        choices[0]);
    const nothing = isAwaited
      ? `Reading ${file}…`
      : "No data yet. Add a spreadsheet, or a CSV, JSON or SQLite file.";

    const focused = document.activeElement?.id;
    fill(
      byId("tables"),
      ...choices.map((choice, index) => this.chip(choice, index, choice === chosen)),
    );
    fill(
      byId("table-details"),
      ...(chosen ? this.details(chosen) : [el("p", { className: "empty" }, nothing)]),
    );
    if (focused) document.getElementById(focused)?.focus();

    if (!this.isCurrent) attempt(() => this.fillGrid(chosen))();
    this.isCurrent = true;
  }

  private async fillGrid({ file, table }: Partial<Choice> = {}): Promise<void> {
    if (this.showsQuery && this.parts.workspace.project.view !== "simple")
      return this.console.run();
    const isShowable = file && table && table.columns.length > 0;
    if (!this.console.isOwn)
      this.console.suggest(isShowable ? `select * from ${table.references[0] ?? ""}` : "");
    this.console.forget();

    try {
      if (isShowable && (await this.rows.show({ file: file.name, table }))) return;
    } catch (error) {
      // An edit has stopped the worker, and the next render's end brings the rows.
      if (error instanceof Cancelled) return void (this.isCurrent = false);
      throw error;
    }
    this.rows.hide();
    await this.console.run(table);
  }

  private chip({ file, table }: Choice, index: number, isChosen: boolean): HTMLElement {
    const isBroken =
      file.error !== null || table?.diagnostics.some(({ severity }) => severity === "error");
    const size = isBroken
      ? "error"
      : table?.isView
        ? "view"
        : table
          ? count(table.rows ?? 0, "row")
          : "no tables";
    const properties = {
      id: `table-${index}`,
      className: `chip ${this.parts.lists.idle.has(file.name) ? "idle" : ""}`,
      ariaPressed: String(isChosen),
      onclick: () => this.show(file.name, table?.name),
    };
    return el("button", properties, table?.name ?? file.name, " ", el("small", {}, size));
  }

  private details({ file, table }: Choice): Child[] {
    const problems = el("ul", { className: "problems" });
    // The selects say what was detected, and the grid what is changed.
    const isNews = ({ kind, severity }: TableInfo["diagnostics"][number]): boolean =>
      kind !== "detected" && (kind !== "changes" || severity !== "note");
    showProblems(problems, [
      ...(file.error ? [file.error] : []),
      ...(table?.diagnostics ?? []).filter(isNews),
    ]);

    const origin = table
      ? `${count(table.columns.length, "column")}, from ${file.name}`
      : file.name;
    const hasColumns = table !== undefined && table.columns.length > 0;
    return [
      el(
        "div",
        { className: "actions" },
        el("span", { className: "muted spring" }, origin),
        ...(hasColumns ? this.starters(file, table) : []),
      ),
      hasColumns && this.use(file.name, table),
      readSettings(file, table, this.parts.workspace),
      problems,
    ];
  }

  /** Whether the template gets this table's rows, and the buttons to change that. */
  private use(file: string, table: TableInfo): Child {
    const { workspace, lists, matching } = this.parts;
    const line = (text: string, ...actions: [string, () => void][]): HTMLElement =>
      el(
        "div",
        { className: "actions use" },
        el("span", { className: "spring" }, text),
        ...actions.map(([label, act]) => button(label, act, { className: "small" })),
      );

    const target = workspace.project.files
      .get(file)
      ?.changes?.find((own) => own.table === table.name)?.standsFor;
    if (target) {
      const shape = lists.shapes.find((known) => isSamePlace(known, target));
      const stop = (): void =>
        workspace.changeTable(`no longer using ${file}`, file, table.name, (own) => ({
          ...own,
          standsFor: undefined,
        }));
      const rematch = attempt(() => shape && matching.ask(lists.offer({ file, table }, shape)));
      const text =
        target.file === file
          ? "Its columns are matched to the template's."
          : `Used instead of ${lists.label(target)}.`;
      return line(
        text,
        ...(shape?.columns.length ? [["Match columns", rematch] as [string, () => void]] : []),
        ["Stop that", stop],
      );
    }

    const standIn = lists.standIn({ file, table: table.name });
    if (standIn) return line(`Not used: ${standIn.file} takes its place.`);
    const [best] = table.isView ? [] : lists.offers([{ file, table }]);
    if (lists.idle.has(file))
      return line("The template does not use this file.", ...(best ? [matching.action(best)] : []));
    // Another sheet of a workbook that is in use, such as the next class.
    return (
      best?.open.length === 0 &&
      best.shape.columns.length > 0 &&
      line("The template does not use this table.", matching.action(best))
    );
  }

  private starters(file: FileInfo, table: TableInfo): HTMLElement[] {
    const { workspace, intake } = this.parts;
    // Nobody calls their list Sheet1.
    const isNamedByFile = file.kind === "workbook" && file.tables.length === 1;
    const name = isNamedByFile ? withoutExtension(baseName(file.name)) : table.name;
    const reference = table.references.at(isNamedByFile ? -1 : 0) ?? "";
    const starter = (label: string, suffix: string, write: typeof tableTemplate): HTMLElement => {
      const start = (): void => {
        const path = freeName(
          `${plainName(name.normalize())}-${suffix}.tex`,
          workspace.project.files,
        );
        intake.add(textFiles({ [path]: write({ ...table, name }, reference) }));
      };
      return button(label, start, { className: "small for-authors" });
    };
    return [
      starter("Start a table", "table", tableTemplate),
      starter("Start a letter per row", "letters", letterTemplate),
    ];
  }
}
