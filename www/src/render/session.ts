// Keeps the output up to date with the project, and keeps the last good one when a render fails.
import { type OutputFile, type Report, toReport } from "../../package/report.js";
import type { FileInfo, QueryTrace } from "../../package/wasm/texdb.js";
import { Unavailable } from "../offline/release";
import { givenParameters, type ProjectFile } from "../project/model";
import { affectsTables } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { messageOf } from "../ui/dom";
import { Signal } from "../ui/signal";
import { plainProblem, type Problem } from "./problem";
import type { Renderer } from "./renderer";
import { Cancelled } from "./supervised";

/** An edit lets a render finish that ends within this time; stopping it would cost more. */
const PATIENCE_MS = 250;
/** After a stop the data is read again, so more of it earns more patience. */
const BYTES_PER_MS = 10_000;
const MOST_PATIENCE_MS = 4000;

/** What is left of the wasm's 4 GB beside its own code and the gaps between allocations. */
const MOST_MEMORY = 3_500_000_000;

function sameItems(a: unknown[], b: unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

export class Session {
  readonly rendered = new Signal();
  readonly described = new Signal();
  /** The render and the description of the data are both of the project as it is. */
  readonly settled = new Signal();
  /** The last good render, and its file that is shown. */
  report?: Report;
  selected?: OutputFile;
  /** How the latest render went. Unless that is "done", `report` is stale. */
  state: "starting" | "done" | "failed" | "stopped" = "starting";
  diagnostics: Problem[] = [];
  trace: QueryTrace[] = [];
  milliseconds = 0;
  dataFiles: FileInfo[] = [];
  /** The file and the name of each table that the latest render has used. */
  usedTables: [file: string, table: string][] = [];
  /** Each query's columns when it last ran. They outlast the errors of half-typed text. */
  readonly queryColumns = new Map<string, string[]>();
  private renderedInputs: unknown[] = [];
  private describedInputs: unknown[] = [];
  private running?: Promise<void>;
  private startedAt = 0;
  /** How many renders in a row an edit has stopped. */
  private stops = 0;
  private mayUseAllMemory = false;
  private impatience?: ReturnType<typeof setTimeout>;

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
        usedTables: [],
        mayUseAllMemory: false,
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
      project.view,
      JSON.stringify(project.form?.fields),
      JSON.stringify(this.parameters),
      ...[...project.files].flat(),
    ];
  }

  private refresh(): void {
    if (sameItems(this.inputs(), this.renderedInputs)) return;
    if (this.running) this.stopIfSlow();
    this.running ??= this.catchUp().finally(() => (this.running = undefined));
  }

  private stopIfSlow(): void {
    const bytes = this.dataInputs().reduce((sum, [, file]) => sum + file.bytes.length, 0);
    const patience = Math.min(MOST_PATIENCE_MS, PATIENCE_MS + bytes / BYTES_PER_MS);
    // A worker that has only just been stopped needs its time to start.
    const wait = Math.max(PATIENCE_MS * this.stops, this.startedAt + patience - performance.now());
    this.impatience ??= setTimeout(() => (this.stops++, this.renderer.cancel()), wait);
  }

  /** Whether `dataFiles` is of the data as it is now. */
  get isDescribed(): boolean {
    return sameItems(this.dataInputs().flat(), this.describedInputs);
  }

  private dataInputs(): [string, ProjectFile][] {
    return [...this.workspace.project.files].filter(([name, file]) =>
      affectsTables(name, file.bytes),
    );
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
        this.stops = 0;
      } catch (error) {
        const isOvertaken =
          error instanceof Cancelled && !sameItems(this.inputs(), this.renderedInputs);
        if (!isOvertaken) this.stop(error);
      } finally {
        clearTimeout(this.impatience);
        this.impatience = undefined;
      }
    }
    this.settled.emit();
  }

  private stop(error: unknown): void {
    const failure =
      error instanceof Unavailable
        ? plainProblem(
            "error",
            `The renderer cannot start: ${error.message}`,
            "your work is intact",
          )
        : plainProblem(
            "error",
            `The renderer crashed: ${messageOf(error)}`,
            "your work is intact; the data may need more memory than the browser allows",
          );
    Object.assign(this, {
      state: "stopped",
      diagnostics: error instanceof Cancelled ? [] : [failure],
    });
    this.rendered.emit();
  }

  /** The page has no command line on which to raise the limit. */
  private withMoreMemory(problem: Problem): Problem {
    if (this.mayUseAllMemory || problem.kind !== "limit" || !problem.message.includes(" memory="))
      return problem;
    const allow = (): void => {
      this.mayUseAllMemory = true;
      this.retry();
    };
    return { ...problem, actions: [["Try with more memory", allow]] };
  }

  private async render(): Promise<void> {
    const { project } = this.workspace;
    const options = {
      parameters: this.parameters,
      escape: project.escape,
      trace: true,
      sourceMap: true,
      widenEncoding: true,
      limits: this.mayUseAllMemory ? { memory: MOST_MEMORY } : {},
    };
    const [raw, refusals] = project.template
      ? await this.renderer.call((api) =>
          Promise.all([api.render(project.template, options), api.refusals()]),
        )
      : [];
    const report = raw && toReport(raw);
    if (project !== this.workspace.project) return;
    this.milliseconds = performance.now() - this.startedAt;
    this.diagnostics = report?.diagnostics.map((problem) => this.withMoreMemory(problem)) ?? [
      plainProblem(
        "note",
        "There is no template yet.",
        "add a .tex file, or start one from a table under Data",
      ),
    ];
    for (const [name, reason] of refusals ?? [])
      this.diagnostics.push(
        plainProblem("warning", `${name} is not loaded: ${reason}`, "remove it, and add it again"),
      );
    this.usedTables = raw?.tables ?? [];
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
    if (this.isDescribed) return;
    const inputs = this.dataInputs().flat();
    this.dataFiles = await this.renderer.call((api) => api.describe());
    this.describedInputs = inputs;
    this.described.emit();
  }
}
