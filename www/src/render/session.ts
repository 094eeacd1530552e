// Keeps the output up to date with the project, and keeps the last good one when a render fails.
import { type OutputFile, type Report, toReport } from "../../package/report.js";
import type { FileInfo, QueryTrace } from "../../package/wasm/texdb.js";
import { givenParameters } from "../project/model";
import { affectsTables } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { messageOf } from "../ui/dom";
import { Signal } from "../ui/signal";
import { plainProblem, type Problem } from "./problem";
import type { Renderer } from "./renderer";
import { Cancelled } from "./supervised";

/**
 * An edit stops a render that has run this long. A shorter one may finish, which keeps the data
 * loaded.
 */
const PATIENCE_MS = 4000;

function sameItems(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

export class Session {
  readonly rendered = new Signal();
  readonly described = new Signal();
  /** The last good render, and its file that is shown. */
  report?: Report;
  selected?: OutputFile;
  /** How the latest render went. Unless that is "done", `report` is stale. */
  state: "starting" | "done" | "failed" | "stopped" = "starting";
  diagnostics: Problem[] = [];
  trace: QueryTrace[] = [];
  milliseconds = 0;
  dataFiles: FileInfo[] = [];
  /** Each query's columns when it last ran. They outlast the errors of half-typed text. */
  readonly queryColumns = new Map<string, string[]>();
  private renderedInputs: unknown[] = [];
  private describedInputs: unknown[] = [];
  private running?: Promise<void>;
  private startedAt = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly renderer: Renderer,
  ) {
    workspace.switched.listen(() => {
      Object.assign(this, {
        report: undefined,
        selected: undefined,
        state: "starting",
        diagnostics: [],
        trace: [],
      });
      this.renderedInputs = [];
      this.rendered.emit();
    });
    workspace.changed.listen(() => this.refresh());
  }

  get parameters(): string[] {
    return givenParameters(this.workspace.project);
  }

  private inputs(): unknown[] {
    const { project } = this.workspace;
    return [
      project,
      project.template,
      project.escape,
      project.engine,
      JSON.stringify(this.parameters),
      ...[...project.files].flat(),
    ];
  }

  private refresh(): void {
    if (sameItems(this.inputs(), this.renderedInputs)) return;
    if (this.running && performance.now() - this.startedAt > PATIENCE_MS) this.renderer.cancel();
    this.running ??= this.catchUp().finally(() => (this.running = undefined));
  }

  retry(): void {
    this.renderedInputs = [];
    this.refresh();
  }

  /** The output of the project as it is now, if that renders. */
  async current(): Promise<Report | undefined> {
    await this.running;
    return this.state === "done" ? this.report : undefined;
  }

  select(file: OutputFile | undefined): void {
    this.selected = file;
    this.rendered.emit();
  }

  private async catchUp(): Promise<void> {
    while (!sameItems(this.inputs(), this.renderedInputs)) {
      this.renderedInputs = this.inputs();
      this.startedAt = performance.now();
      try {
        await this.render();
        await this.describe();
      } catch (error) {
        const crash = plainProblem(
          "error",
          `The renderer crashed: ${messageOf(error)}`,
          "your work is intact; the data may need more memory than the browser allows",
        );
        Object.assign(this, {
          state: "stopped",
          diagnostics: error instanceof Cancelled ? [] : [crash],
        });
        this.rendered.emit();
      }
    }
  }

  private async render(): Promise<void> {
    const { project } = this.workspace;
    const options = {
      parameters: this.parameters,
      escape: project.escape,
      trace: true,
      sourceMap: true,
      widenEncoding: true,
    };
    const report = project.template
      ? toReport(await this.renderer.call((api) => api.render(project.template, options)))
      : undefined;
    if (project !== this.workspace.project) return;
    this.milliseconds = performance.now() - this.startedAt;
    this.diagnostics = report?.diagnostics ?? [
      plainProblem(
        "note",
        "There is no template yet.",
        "add a .tex file, or start one from a table under Data",
      ),
    ];
    this.trace = report?.trace ?? [];
    for (const run of this.trace.flatMap(({ runs }) => runs.slice(0, 1)))
      this.queryColumns.set(run.name, run.columns);
    this.state = report?.ok ? "done" : "failed";
    if (report?.ok) {
      // Beside \texdbforfile's files, a main output of only comments and blank lines is just noise.
      const files = report.files.filter(
        (file) => file.isDocument || report.files.length === 1 || /^\s*[^\s%]/m.test(file.text),
      );
      this.report = { ...report, files };
      this.selected =
        files.find(({ name }) => name === this.selected?.name) ??
        files.find((file) => file.isDocument) ??
        files[0];
    }
    this.rendered.emit();
  }

  private async describe(): Promise<void> {
    const inputs = [...this.workspace.project.files]
      .filter(([name, file]) => affectsTables(name, file.bytes))
      .flat();
    if (sameItems(inputs, this.describedInputs)) return;
    this.dataFiles = await this.renderer.call((api) => api.describe());
    this.describedInputs = inputs;
    this.described.emit();
  }
}
