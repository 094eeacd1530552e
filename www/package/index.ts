// The npm package, for browsers and bundlers. `node.ts` is the entry for Node.
import { type Report, toReport } from "./report.js";
import init, { Engine, type FileInfo, type RenderOptions } from "./wasm/texdb.js";

export type { Origin, OutputFile, Report } from "./report.js";
export type {
  ColumnInfo,
  Diagnostic,
  DiagnosticKind,
  Escape,
  FileInfo,
  LimitName,
  Location,
  QueryRun,
  QueryTrace,
  RenderOptions,
  TableInfo,
} from "./wasm/texdb.js";

export type Content = string | Uint8Array | ArrayBuffer;

export interface LoadOptions {
  /** Where the wasm file is, if not beside this module; or its bytes. */
  wasm?: string | URL | BufferSource | WebAssembly.Module;
}

/** Templates and data. Data is read once, and kept for later renders. */
export interface Project {
  /** Adds a file, or replaces the one of that name. Data files become tables. */
  addFile(name: string, content: Content): void;
  /** Adds a data file whatever its name, with settings such as "Decimal=comma;Dates=dmy". */
  addData(name: string, content: Content, csvSettings?: string): void;
  removeFile(name: string): void;
  /** Faults in the template or the data do not throw; they are in the report. */
  render(
    template: string,
    options?: RenderOptions & { onProgress?: (done: number, total: number) => void },
  ): Report;
  /** Each data file with its tables, and how it was read. */
  describe(): FileInfo[];
  /** Frees the memory now, instead of when the project is collected. */
  free(): void;
}

function toBytes(content: Content): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (ArrayBuffer.isView(content))
    return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  if (typeof content.byteLength !== "number")
    throw new TypeError("a file's content is a string, a Uint8Array or an ArrayBuffer");
  return new Uint8Array(content);
}

let loading: Promise<unknown> | undefined;

/** An empty project. The first call loads the wasm module. */
export async function createProject({ wasm }: LoadOptions = {}): Promise<Project> {
  loading ??= init({ module_or_path: wasm as BufferSource });
  await loading.catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  const engine = new Engine();
  return {
    addFile: (name, content) => engine.addFile(name, toBytes(content)),
    addData: (name, content, csvSettings = "") =>
      engine.addFile(name, toBytes(content), csvSettings),
    removeFile: (name) => engine.removeFile(name),
    render: (template, options = {}) =>
      toReport(engine.render(template, options, options.onProgress)),
    describe: () => engine.describe(),
    free: () => engine.free(),
  };
}
