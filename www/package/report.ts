import type { Diagnostic, QueryTrace, RawFile, RawReport } from "./wasm/texdb.js";

/** Where a line of output came from. */
export interface Origin {
  file: string;
  line: number;
  /** The query and row number of each loop, innermost first. */
  rows: { query: string; row: number }[];
}

export interface OutputFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The content as a string, decoded from the template's encoding. */
  readonly text: string;
  readonly encoding: string;
  /** False for the main output of a template that uses \texdbforfile. */
  readonly isDocument: boolean;
  /** Where a line (from 1) came from. Needs the option `sourceMap`. */
  origin(line: number): Origin | undefined;
}

export interface Report {
  /** False if an error stopped the render. There are then no files. */
  readonly ok: boolean;
  readonly files: OutputFile[];
  readonly diagnostics: Diagnostic[];
  /** Needs the option `trace`. */
  readonly trace: QueryTrace[];
}

function origin({ names, rows }: RawReport, file: RawFile, line: number): Origin | undefined {
  const [template, templateLine, innermost] = line < 1 ? [] : file.lines.subarray(3 * (line - 1));
  if (template === undefined || templateLine === undefined) return undefined;
  const found: Origin = { file: names[template] ?? "", line: templateLine, rows: [] };
  for (let at = innermost ?? 0; at > 0;) {
    const [outer = 0, query = 0, row = 0] = rows.subarray(3 * (at - 1));
    found.rows.push({ query: names[query] ?? "", row });
    at = outer;
  }
  return found;
}

export function toReport(raw: RawReport): Report {
  const files = raw.files.map((file): OutputFile => {
    let text: string | undefined;
    return {
      name: file.name,
      bytes: file.bytes,
      encoding: file.encoding,
      isDocument: file.isDocument,
      get text() {
        return (text ??= new TextDecoder(file.encoding).decode(file.bytes));
      },
      origin: (line) => origin(raw, file, line),
    };
  });
  return { ok: files.length > 0, files, diagnostics: raw.diagnostics, trace: raw.trace };
}
