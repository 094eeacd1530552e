export type Escape = "safe" | "nlatexdb" | "none";
export type LimitName =
  | "input-bytes"
  | "output-bytes"
  | "files"
  | "nesting"
  | "rows"
  | "recursion"
  | "backtracking"
  | "memory";

export interface RenderOptions {
  /** The values of ##1 to ##9. */
  parameters?: string[];
  escape?: Escape;
  /** The encoding of the template and the output, if it is not to be detected. */
  encoding?: string;
  /** The settings file, if it is not nlatexdb.exe.config. */
  settingsFile?: string;
  /** The name of the main output, if report.tex is not to give report1.tex. */
  outputName?: string;
  limits?: Partial<Record<LimitName, number>>;
  /** The time of SQL's 'now', in milliseconds since 1970. */
  now?: number;
  /** A warning is an error, so that there are no files. */
  strict?: boolean;
  /** An output with a letter that inputenc's encoding lacks is written as UTF-8, not refused. */
  widenEncoding?: boolean;
  trace?: boolean;
  sourceMap?: boolean;
}

/**
 * Line and column count from 1. Column and length are in UTF-16 units, as JavaScript's strings are.
 */
export interface Location {
  file: string;
  line: number;
  column: number;
  length: number;
  sourceLine: string;
}

/** What a diagnostic is about. Its words may change between releases; its kind does not. */
export type DiagnosticKind =
  | "template"
  | "setting"
  | "unknown-query"
  | "unknown-variable"
  | "unknown-table"
  | "unknown-column"
  | "missing-file"
  | "file-name"
  | "encoding"
  | "connection"
  | "regex"
  | "escaping"
  | "sql"
  | "unsupported"
  | "constraint"
  | "data-file"
  | "detected"
  | "guess"
  | "odd-rows"
  | "odd-cells"
  | "two-readings"
  | "broken-cell"
  | "rules"
  | "currencies"
  | "day-bound"
  | "not-a-number"
  | "not-a-date"
  | "limit"
  | "letter"
  | "changes"
  | "near-key";

export interface Diagnostic {
  kind: DiagnosticKind;
  severity: "error" | "warning" | "note";
  message: string;
  hint: string | null;
  location: Location | null;
  /** The loops that it happened in, innermost first. */
  trace: string[];
  /** Where the mend is certain: the text to put in the place of what `location` covers. */
  replacement: string | null;
  /** All of it as the command prints it, with a caret. */
  text: string;
}

export interface QueryRun {
  name: string;
  sql: string;
  file: string;
  line: number;
  bound: [name: string, value: string | null][];
  columns: string[];
  rows: number;
  sample: (string | null)[][];
  milliseconds: number;
}

/** All runs of one statement. `runs` has the first 50. */
export interface QueryTrace {
  count: number;
  rows: number;
  milliseconds: number;
  runs: QueryRun[];
}

export interface RawFile {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
  encoding: string;
  isDocument: boolean;
  lines: Uint32Array<ArrayBuffer>;
}
export interface RawReport {
  files: RawFile[];
  diagnostics: Diagnostic[];
  trace: QueryTrace[];
  /** The tables that statements have used. */
  tables: [file: string, table: string][];
  names: string[];
  rows: Uint32Array<ArrayBuffer>;
}

export interface ColumnInfo {
  name: string;
  alias: string | null;
  type: string;
}
export interface TableInfo {
  name: string;
  /** How SQL can name it, and how by its other name if it has one. */
  references: string[];
  isView: boolean;
  columns: ColumnInfo[];
  rows: number | null;
  /** For a grid of cells: the settings that it was read with. */
  settings: [key: string, value: string][];
  diagnostics: Diagnostic[];
}
export type DataKind = "csv" | "workbook" | "json" | "sqlite" | "sql";
export interface FileInfo {
  name: string;
  kind: DataKind;
  /** Those of its first table. */
  settings: [key: string, value: string][];
  tables: TableInfo[];
  error: Diagnostic | null;
}
export interface AnswerInfo {
  columns: string[];
  rowCount: number;
  diagnostics: Diagnostic[];
}

export type ArgumentRole = "query" | "sql" | "variables" | "body" | "other";
export interface CommandInfo {
  /** Without its \texdb. */
  name: string;
  roles: ArgumentRole[];
  /** Ways to go on after the name, and what each does. */
  forms: [rest: string, effect: string][];
}
export interface DecodedText {
  text: string;
  encoding: string;
}
export interface EncodedText {
  bytes: Uint8Array;
  fits: boolean;
}

/** What a document's text says of the TeX program that it is written for. */
export interface EngineInfo {
  engine: "pdflatex" | "xelatex" | "lualatex";
  /** A `% !TEX program` line has named it. */
  isDeclared: boolean;
  /** The first letter of the body that pdfLaTeX will stop at. */
  lacking?: string;
}
