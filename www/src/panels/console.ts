// The SQL console, whose result fills the grid. What is typed into it stays with the project.
import { EditorState, type Extension, Transaction } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { TableInfo } from "../../package/wasm/texdb.js";
import { editing } from "../editor/basics";
import { completeSql } from "../editor/complete";
import { highlighting } from "../editor/highlight";
import type { Workspace } from "../project/workspace";
import { plainProblem } from "../render/problem";
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { Cancelled } from "../render/supervised";
import { byId, count, messageOf } from "../ui/dom";
import { Signal } from "../ui/signal";
import type { Grid } from "./grid";
import { showProblems } from "./problems";

export class SqlConsole {
  /** The user has asked for the result of the SQL. */
  readonly asked = new Signal();
  private readonly view = new EditorView({ parent: byId("console") });
  private runs = 0;

  constructor(
    private readonly workspace: Workspace,
    session: Session,
    private readonly renderer: Renderer,
    private readonly grid: Grid,
  ) {
    const ask = (): boolean => (this.asked.emit(), true);
    const extensions: Extension = [
      keymap.of([{ key: "Mod-Enter", run: ask }]),
      editing("SQL console", (context) =>
        completeSql(context, context.state.doc.toString(), session),
      ),
      highlighting("sql"),
      placeholder("select …"),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged && !transactions.some((change) => change.annotation(Transaction.remote)))
          workspace.update({ console: this.sql || undefined });
        byId("console-back").hidden = [undefined, this.sql].includes(workspace.project.console);
      }),
    ];
    byId("console-run").onclick = ask;
    byId("console-back").onclick = () => (this.suggest(workspace.project.console ?? ""), ask());
    workspace.switched.listen(() => {
      this.view.setState(EditorState.create({ doc: workspace.project.console ?? "", extensions }));
      byId("console-back").hidden = true;
      this.forget();
    });
  }

  private get sql(): string {
    return this.view.state.doc.toString();
  }

  /** Whether it shows what the user has typed. */
  get isOwn(): boolean {
    return this.sql === this.workspace.project.console;
  }

  /** Shows SQL that is not the user's, and so is not kept. */
  suggest(sql: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: sql };
    this.view.dispatch({ changes, annotations: Transaction.remote.of(true) });
  }

  /** Something else takes the grid. */
  forget(): void {
    this.runs++;
    showProblems(byId("console-problems"), []);
  }

  /** `table` supplies the types of its columns, if the SQL is for just that table. */
  async run(table?: TableInfo): Promise<void> {
    const [{ sql }, run] = [this, ++this.runs];
    try {
      const started = performance.now();
      const answer = await this.renderer.call((api) => api.query(sql));
      if (run !== this.runs) return;
      const goTo = ({ line, column }: { line: number; column: number }): void => {
        this.view.dispatch({
          selection: { anchor: this.view.state.doc.line(line).from + column - 1 },
        });
        this.view.focus();
      };
      showProblems(
        byId("console-problems"),
        answer.diagnostics.filter(({ severity }) => !table || severity === "error"),
        { goTo: sql === "" ? undefined : (location) => location.file === "SQL" && goTo(location) },
      );
      const summary = `${count(answer.rowCount, "row")} in ${Math.round(performance.now() - started)} ms`;
      byId("grid-note").textContent =
        answer.columns.length > 0
          ? summary
          : "Ctrl+Enter runs the SQL. What it writes lasts for that run only.";

      await this.grid.show({
        columns: answer.columns.map((name, at) => ({ name, type: table?.columns[at]?.type })),
        rowCount: answer.rowCount,
        fetch: async (start, rows) =>
          (await this.renderer.call((api) => api.rows(sql, start, rows))).map((cells) => ({
            cells,
          })),
      });
    } catch (error) {
      if (run !== this.runs) return;
      showProblems(byId("console-problems"), [
        error instanceof Cancelled
          ? plainProblem("note", "The query was cancelled.")
          : plainProblem("error", messageOf(error)),
      ]);
      await this.grid.show();
    }
  }
}
