// The Data tab: the tables, and a SQL console whose result fills the grid.
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { FileInfo, TableInfo } from "../../package/wasm/texdb.js";
import { editing } from "../editor/basics";
import { completeSql } from "../editor/complete";
import { highlighting } from "../editor/highlight";
import { plainName, sqlName } from "../editor/vocabulary";
import { letterTemplate, tableTemplate } from "../learn/starters";
import { textFiles } from "../project/model";
import { baseName, freeName, withoutExtension } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { plainProblem } from "../render/problem";
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { Cancelled } from "../render/supervised";
import { button, byId, count, el, fill, messageOf } from "../ui/dom";
import type { Tabs } from "../ui/tabs";

import { Grid } from "./grid";
import { showProblems } from "./problems";
import { readSettings } from "./read-settings";

/** A table, or a file that has none to show. */
interface Choice {
  file: FileInfo;
  table?: TableInfo;
}

export class DataPanel {
  private readonly grid = new Grid(byId("grid"));
  private readonly console: EditorView;
  private wanted: { file?: string; table?: string } = {};
  /** What the console was last given by a click on a table. Other text is the user's, and stays. */
  private automaticSql = "";
  private isCurrent = false;
  private runs = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
    private readonly renderer: Renderer,
    private readonly tabs: Tabs,
  ) {
    const run = (): boolean => {
      void this.run();
      return true;
    };
    const extensions = [
      keymap.of([{ key: "Mod-Enter", run }]),
      editing("SQL console", (context) =>
        completeSql(context, context.state.doc.toString(), session),
      ),
      highlighting("sql"),
      placeholder("select …"),
    ];
    this.console = new EditorView({ parent: byId("console"), extensions });
    byId("console-run").onclick = run;
    session.described.listen(() => this.invalidate());
    tabs.changed.listen(() => this.update());
  }

  show(file: string, table?: string): void {
    this.wanted = { file, table };
    this.automaticSql = this.console.state.doc.toString();
    this.isCurrent = false;
    this.tabs.show("data");
  }

  private invalidate(): void {
    this.isCurrent = false;
    this.update();
  }

  private choices(): Choice[] {
    return this.session.dataFiles.flatMap((file): Choice[] =>
      file.tables.length > 0 ? file.tables.map((table) => ({ file, table })) : [{ file }],
    );
  }

  /** Whether several tables or files could be meant by `name`. */
  private isAmbiguous(name: string): boolean {
    const names = this.session.dataFiles.flatMap((file) => [
      withoutExtension(baseName(file.name)),
      ...file.tables.map((table) => table.name),
    ]);
    return names.filter((other) => plainName(other) === plainName(name)).length > 1;
  }

  /** The table as SQL must name it: with its file, if another file has one of that name. */
  private reference({ file, table }: Required<Choice>): string {
    const namesakes = this.choices().filter(
      (other) => other.table?.name.toLowerCase() === table.name.toLowerCase(),
    );
    return (
      (namesakes.length > 1
        ? `${sqlName(plainName(withoutExtension(baseName(file.name))))}.`
        : "") + sqlName(table.name)
    );
  }

  private update(): void {
    if (this.isCurrent || this.tabs.current !== "data") return;
    this.isCurrent = true;
    const choices = this.choices();
    const inFile = choices.filter(({ file }) => file.name === this.wanted.file);
    // Another file's table must not stand in for one that is still being read.
    const { file = "" } = this.wanted;
    const isAwaited = inFile.length === 0 && this.workspace.project.files.has(file);
    const chosen = isAwaited
      ? undefined
      : (inFile.find(({ table }) => table?.name === this.wanted.table) ?? inFile[0] ?? choices[0]);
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
    if (this.console.state.doc.toString() === this.automaticSql) {
      this.automaticSql = chosen?.table?.columns.length
        ? `select * from ${this.reference({ ...chosen, table: chosen.table })}`
        : "";
      this.console.dispatch({
        changes: { from: 0, to: this.console.state.doc.length, insert: this.automaticSql },
      });
    }
    void this.run(chosen?.table);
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
      className: "chip",
      ariaPressed: String(isChosen),
      onclick: () => this.show(file.name, table?.name),
    };
    return el("button", properties, table?.name ?? file.name, " ", el("small", {}, size));
  }

  private details({ file, table }: Choice): (HTMLElement | false)[] {
    const problems = el("ul", { className: "problems" });
    // The selects below say what was detected.
    showProblems(problems, [
      ...(file.error ? [file.error] : []),
      ...(table?.diagnostics ?? []).filter(({ kind }) => kind !== "detected"),
    ]);
    // Nobody calls their list Sheet1.
    const stem = withoutExtension(baseName(file.name));
    const isNamedByFile = file.kind === "workbook" && file.tables.length === 1;
    const starter = (
      label: string,
      suffix: string,
      write: typeof tableTemplate,
    ): HTMLElement | false =>
      table !== undefined &&
      table.columns.length > 0 &&
      button(
        label,
        () =>
          this.start(
            `${plainName(isNamedByFile ? stem : table.name)}-${suffix}.tex`,
            isNamedByFile && !this.isAmbiguous(stem)
              ? write({ ...table, name: stem }, sqlName(stem))
              : write(table, this.reference({ file, table })),
          ),
        { className: "small" },
      );
    const origin = el(
      "span",
      { className: "muted spring" },
      table ? `${count(table.columns.length, "column")}, from ${file.name}` : file.name,
    );
    return [
      el(
        "div",
        { className: "actions" },
        origin,
        starter("Start a table", "table", tableTemplate),
        starter("Start a letter per row", "letters", letterTemplate),
      ),
      readSettings(file, table, this.workspace),
      problems,
    ];
  }

  private start(name: string, template: string): void {
    this.workspace.add(textFiles({ [freeName(name, this.workspace.project.files)]: template }));
    this.tabs.show("tex");
  }

  /** `table` supplies the types of its columns, if the console shows just that table. */
  private async run(table?: TableInfo): Promise<void> {
    const [sql, run] = [this.console.state.doc.toString(), ++this.runs];
    try {
      const started = performance.now();
      const answer = await this.renderer.call((api) => api.query(sql));
      if (run !== this.runs) return;
      const isAutomatic = sql === this.automaticSql;
      const goTo = ({ line, column }: { line: number; column: number }): void => {
        this.console.dispatch({
          selection: { anchor: this.console.state.doc.line(line).from + column - 1 },
        });
        this.console.focus();
      };
      showProblems(
        byId("console-problems"),
        answer.diagnostics.filter(({ severity }) => !isAutomatic || severity === "error"),
        sql === "" ? undefined : (location) => location.file === "SQL" && goTo(location),
      );
      const summary = `${count(answer.rowCount, "row")} in ${Math.round(performance.now() - started)} ms`;
      byId("grid-note").textContent =
        answer.columns.length > 0
          ? summary
          : "Ctrl+Enter runs the SQL. What it writes lasts for that run only.";
      const columns = answer.columns.map((name, at) => ({
        name,
        type: isAutomatic ? table?.columns[at]?.type : undefined,
      }));
      await this.grid.show({
        columns,
        rowCount: answer.rowCount,
        fetch: (start, rows) => this.renderer.call((api) => api.rows(sql, start, rows)),
      });
    } catch (error) {
      showProblems(byId("console-problems"), [
        error instanceof Cancelled
          ? plainProblem("note", "The query was cancelled.")
          : plainProblem("error", messageOf(error)),
      ]);
      await this.grid.show();
    }
  }
}
