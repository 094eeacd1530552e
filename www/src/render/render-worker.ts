// The renderer's worker. It holds the project's files and the data read from them.
import { expose, transfer } from "comlink";
import init, {
  type AnswerInfo,
  Engine,
  type FileInfo,
  type QueryResult,
  type RawReport,
  type RenderOptions,
} from "../../package/wasm/texdb.js";
import type { ProjectFile } from "../project/model";
import { type RowsView, Sheets, withoutRow } from "./sheets";

/** A file; without bytes, only its changes are new; or nothing to remove it. */
export type Change = [name: string, file: Partial<ProjectFile> | undefined];

const PROGRESS_EVERY_MS = 100;

let engine: Engine;
/** The grid fetches the rows of one query a screenful at a time. */
let lastQuery: { sql: string; result: QueryResult } | undefined;

const sheets = new Sheets(() => engine);
/** Why a file is not among the engine's. An imported project can have settings that are wrong. */
const refusals = new Map<string, string>();

function apply(target: Engine, changes: Change[]): void {
  for (const [name, file] of changes) {
    try {
      if (!file) target.removeFile(name);
      if (file?.bytes) target.addFile(name, file.bytes, file.csv);
      if (file?.changes) target.changeData(name, JSON.stringify(file.changes));
      refusals.delete(name);
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      target.removeFile(name);
      if (target === engine)
        refusals.set(name, error instanceof Error ? error.message : String(error));
    }
  }
}

function forgetQuery(): void {
  lastQuery?.result.free();
  lastQuery = undefined;
}

function resultOf(sql: string): QueryResult {
  if (lastQuery?.sql !== sql) forgetQuery();
  lastQuery ??= { sql, result: engine.query(sql) };
  return lastQuery.result;
}

const api = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
    engine = new Engine();
  },

  update(changes: Change[], touchesData: boolean): void {
    if (touchesData) forgetQuery();
    if (changes.some(([name, file]) => name === sheets.file && (!file || file.bytes)))
      sheets.forget();
    apply(engine, changes);
  },

  refusals: (): [name: string, reason: string][] => [...refusals],

  render(template: string, options: RenderOptions): RawReport {
    let told = performance.now();
    const report = engine.render(template, options, (done, total) => {
      if (performance.now() - told < PROGRESS_EVERY_MS) return;
      told = performance.now();
      postMessage({ progress: done / total });
    });
    // Handing over thousands of small buffers is slower than copying them.
    const large = [report.rows, ...report.files.flatMap((file) => [file.bytes, file.lines])].filter(
      (array) => array.byteLength > 65_536,
    );
    return transfer(
      report,
      large.map((array) => array.buffer),
    );
  },

  /** Renders other files than the project's; `without` leaves that row of each table out. */
  renderApart(
    files: Change[],
    template: string,
    options: RenderOptions,
    without?: "first" | "last",
  ): RawReport {
    const apart = new Engine();
    try {
      apply(apart, files);
      for (const [name, file] of without ? files : [])
        apply(apart, [
          [name, { changes: withoutRow(apart, name, file?.changes, without === "first") }],
        ]);
      return apart.render(template, options, undefined);
    } finally {
      apart.free();
    }
  },

  describe: (): FileInfo[] => engine.describe(),

  openRows: (view: RowsView, changedRows: string[]) => sheets.open(view, changedRows),
  someRows: (view: RowsView, start: number, count: number) => sheets.rows(view, start, count),
  rowKeys: (view: RowsView) => sheets.keys(view),

  query(sql: string): AnswerInfo {
    forgetQuery();
    return resultOf(sql).info();
  },

  rows: (sql: string, start: number, count: number): (string | null)[][] =>
    resultOf(sql).rows(start, count),
};

export type RenderApi = typeof api;

expose(api);
