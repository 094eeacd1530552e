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

/** A file, or nothing to remove it. */
export type Change = [name: string, file: ProjectFile | undefined];

const PROGRESS_EVERY_MS = 100;

let engine: Engine;
/** The grid fetches the rows of one query a screenful at a time. */
let lastQuery: { sql: string; result: QueryResult } | undefined;

function apply(target: Engine, changes: Change[]): void {
  for (const [name, file] of changes) {
    if (file) target.addFile(name, file.bytes, file.csv);
    else target.removeFile(name);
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
    apply(engine, changes);
  },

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

  /** Renders other files than the project's. */
  renderApart(files: Change[], template: string, options: RenderOptions): RawReport {
    const apart = new Engine();
    try {
      apply(apart, files);
      return apart.render(template, options, undefined);
    } finally {
      apart.free();
    }
  },

  describe: (): FileInfo[] => engine.describe(),

  query(sql: string): AnswerInfo {
    forgetQuery();
    return resultOf(sql).info();
  },

  rows: (sql: string, start: number, count: number): (string | null)[][] =>
    resultOf(sql).rows(start, count),
};

export type RenderApi = typeof api;

expose(api);
