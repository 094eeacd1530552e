// Colours for LaTeX, texdb's commands and the SQL inside them.
import { type Extension, RangeSetBuilder, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  type EditorView,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import { type Command, outline, type Role } from "./outline";

export type Language = "template" | "latex" | "sql" | "plain";

export const SQL_KEYWORDS: string[] =
  `select distinct from where group by having order limit offset as on using join left right full inner outer cross natural
   union all intersect except with recursive and or not null is in like glob between exists case when then else end cast
   collate asc desc over partition filter window values insert into update set delete create drop alter table view index
   begin commit rollback primary key`.split(/\s+/);

/** The name of the group that matches is the token's class. */
const VARIABLE = String.raw`(?<variable>##[\p{L}\d_]+)`;
const PATTERNS = {
  latex: new RegExp(
    String.raw`(?<texdb>\\texdb[a-z]+\*?|%!texDB!)|(?<command>\\(?:[A-Za-z@]+|.))|(?<comment>%.*)|${VARIABLE}|(?<punctuation>[{}&$~])`,
    "gu",
  ),
  sql: new RegExp(
    String.raw`(?<comment>--.*|/\*[^]*?\*/)|(?<string>'[^']*')|(?<name>"[^"]*")|${VARIABLE}|(?<keyword>\b(?:${SQL_KEYWORDS.join("|")})\b)|(?<command>\b\w+(?=\())|(?<number>\b\d+(?:\.\d+)?\b)`,
    "giu",
  ),
  variables: new RegExp(String.raw`${VARIABLE}|(?<string>/[^,]*)`, "gu"),
  query: /(?<query>\S+)/gu,
  other: /(?<string>.+)/gu,
};

export const outlineField: StateField<Command[]> = StateField.define({
  create: (state) => outline(state.doc.toString()),
  update: (commands, transaction) =>
    transaction.docChanged ? outline(transaction.newDoc.toString()) : commands,
});

type Region = { pattern: RegExp; from: number; to: number };

/** Splits what is in view by its language. An argument that is partly in view is taken whole. */
function regions(view: EditorView, language: Language): Region[] {
  const { from, to } = view.viewport;
  if (language !== "template")
    return [{ pattern: language === "sql" ? PATTERNS.sql : PATTERNS.latex, from, to }];
  const isOwnLanguage = (role: Role): role is Exclude<Role, "body"> => role !== "body";
  const found: Region[] = [];
  let at = from;
  for (const { role, ...range } of view.state
    .field(outlineField)
    .flatMap((command) => command.arguments)) {
    if (!isOwnLanguage(role) || range.to < at || range.from > to) continue;
    if (range.from > at) found.push({ pattern: PATTERNS.latex, from: at, to: range.from });
    found.push({ pattern: PATTERNS[role], ...range });
    at = range.to;
  }
  return at < to ? [...found, { pattern: PATTERNS.latex, from: at, to }] : found;
}

/** A generated line can be megabytes long. */
const MOST_COLOURED = 200_000;

function decorate(view: EditorView, language: Language): DecorationSet {
  const builder = new RangeSetBuilder<Decoration>();
  for (const { pattern, from, to } of regions(view, language)) {
    for (const match of view.state
      .sliceDoc(from, Math.min(to, from + MOST_COLOURED))
      .matchAll(pattern)) {
      const kind = Object.entries(match.groups ?? {}).find(([, text]) => text)?.[0] ?? "";
      builder.add(
        from + match.index,
        from + match.index + match[0].length,
        Decoration.mark({ class: `token-${kind}` }),
      );
    }
  }
  return builder.finish();
}

export function highlighting(language: Language): Extension {
  if (language === "plain") return [];
  const plugin = ViewPlugin.define(
    (view) => ({
      decorations: decorate(view, language),
      update(update: ViewUpdate): void {
        if (update.docChanged || update.viewportChanged)
          this.decorations = decorate(update.view, language);
      },
    }),
    { decorations: (value) => value.decorations },
  );
  return language === "template" ? [outlineField, plugin] : plugin;
}
