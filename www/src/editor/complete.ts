// Completion of commands, queries, the variables in scope, tables and columns.
import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  type CompletionSource,
  snippetCompletion,
} from "@codemirror/autocomplete";
import type { Session } from "../render/session";
import { outlineField, SQL_KEYWORDS } from "./highlight";
import { type Argument, type Command, contains } from "./outline";
import { columnInSql, commandForms, plainName, sqlName } from "./vocabulary";

const LATEX =
  "documentclass{} usepackage{} begin{} end{} section{} subsection{} textbf{} emph{} item includegraphics{} href{}{} label{} ref{} newpage toprule midrule bottomrule";
const FUNCTIONS =
  "count sum total avg min max group_concat round coalesce printf substr replace upper lower length date strftime julianday hours iif";

const commandCompletions = (): Completion[] => [
  ...commandForms().map(([usage, info]) => {
    const label = /^\\\w+\*?/.exec(usage)?.[0] ?? "";
    const fields = usage.replace(/(?<!=)\{[^{}]+\}/g, "{${}}");
    return snippetCompletion(fields, {
      label,
      detail: usage.slice(label.length),
      info,
      type: "keyword",
      boost: 1,
    });
  }),
  ...LATEX.split(" ").map((usage) =>
    snippetCompletion(`\\${usage.replaceAll("{}", "{${}}")}`, {
      label: `\\${usage.replaceAll("{}", "")}`,
      type: "function",
    }),
  ),
];

/** `sql` is the statement that `context` is in. */
export function completeSql(
  context: CompletionContext,
  sql: string,
  session: Session,
): CompletionResult | null {
  const word = context.matchBefore(/[\p{L}\d_]*/u);
  const before = context.state.sliceDoc(Math.max(0, (word?.from ?? 0) - 80), word?.from);
  const qualifier = /(\w+)\.$/.exec(before)?.[1]?.toLowerCase();
  const expectsTable = /\b(from|join|into|update)\s+$/i.test(before);
  if (
    !word ||
    /^\d/.test(word.text) ||
    (!word.text && !context.explicit && !qualifier && !expectsTable)
  )
    return null;
  const tables = session.dataFiles.flatMap((file) => file.tables);
  const words = sql.toLowerCase().match(/[\p{L}\d_]+/gu) ?? [];
  const nameOf = (table: { name: string }): string => plainName(table.name);
  const isAliased = (name: string): boolean =>
    words.some(
      (known, at) =>
        known === name &&
        [words[at + 1], words[at + 1] === "as" && words[at + 2]].includes(qualifier),
    );
  const used = tables.filter((table) =>
    qualifier
      ? nameOf(table) === qualifier || isAliased(nameOf(table))
      : sql.toLowerCase().includes(table.name.toLowerCase()),
  );
  const columns = (used.length > 0 ? used : tables).flatMap((table) =>
    table.columns.map((column): Completion => ({
      label: columnInSql(column),
      detail: table.name,
      type: "property",
      boost: 2,
    })),
  );
  const tableNames = tables.map((table): Completion => ({
    label: sqlName(table.name),
    detail: "table",
    type: "class",
    boost: 1,
  }));
  const language = [
    ...SQL_KEYWORDS.map((label) => ({ label, type: "keyword" })),
    ...FUNCTIONS.split(" ").map((label) =>
      snippetCompletion(`${label}(\${})`, { label, type: "function" }),
    ),
  ];
  const options = qualifier
    ? columns
    : expectsTable
      ? tableNames
      : [...columns, ...tableNames, ...language];
  return { from: word.from, options, validFor: /^[\p{L}\d_]*$/u };
}

export function completeTemplate(session: Session): CompletionSource {
  return (context) => {
    const { state, pos } = context;
    const commands = state.field(outlineField);
    const text = (argument?: Argument): string =>
      argument ? state.sliceDoc(argument.from, argument.to).trim() : "";
    const argument = commands
      .flatMap((command) => command.arguments)
      .findLast((known) => contains(known, pos));
    const owner = commands.find((command) => argument && command.arguments.includes(argument));
    const definitions = commands.filter(
      (command) => command.name === "def" && command.from < pos && command !== owner,
    );

    if (argument?.role === "query") {
      const options = definitions.map(({ arguments: [name, sql] }) => ({
        label: text(name),
        detail: text(sql).replace(/\s+/g, " ").slice(0, 40),
        type: "class",
      }));
      return owner?.name === "def" ? null : { from: argument.from, options };
    }
    const hashes = context.matchBefore(/##?[\p{L}\d_]*/u);
    if (
      hashes &&
      argument?.role !== "variables" &&
      (hashes.text.startsWith("##") || context.explicit)
    ) {
      const loops = commands.filter(
        (command) =>
          command.name.startsWith("for") &&
          command.arguments.slice(1).some((body) => contains(body, pos)),
      );
      // A query's SQL runs later, inside the loops over the queries before it.
      const visible =
        argument?.role === "sql" && owner?.name === "def"
          ? definitions
          : loops.flatMap(
              (loop) =>
                definitions.findLast(
                  (known) => text(known.arguments[0]) === text(loop.arguments[0]),
                ) ?? [],
            );
      const variables = (definition: Command): Completion[] => {
        const [name, , list] = definition.arguments.map(text);
        const listed = (list ?? "")
          .split(",")
          .map((entry) => entry.split("/")[0]?.trim() ?? "")
          .filter(Boolean);
        const names =
          listed.length > 0
            ? listed
            : (session.queryColumns.get(name ?? "") ?? []).map(
                (column) => `##${plainName(column)}`,
              );
        return names.map((label) => ({ label, detail: name, type: "variable", boost: 1 }));
      };
      const parameters = session.parameters.map((value, index) => ({
        label: `##${index + 1}`,
        detail: value,
        type: "constant",
      }));
      return { from: hashes.from, options: [...visible.flatMap(variables), ...parameters] };
    }
    if (argument?.role === "sql") return completeSql(context, text(argument), session);
    const command = context.matchBefore(/(?<!\\)\\[A-Za-z]*/);
    const isLatex = !argument || argument.role === "body";
    // After a lone backslash, Enter must still end a table's row.
    return command && isLatex && (command.text.length > 1 || context.explicit)
      ? { from: command.from, options: commandCompletions(), validFor: /^\\[A-Za-z]+$/ }
      : null;
  };
}
