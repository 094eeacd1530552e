// Working templates for any table, as a start.
import type { TableInfo } from "../../package/wasm/texdb.js";
import { columnInSql, plainName } from "../editor/vocabulary";

/** More do not fit across a page. */
const MOST_TABLE_COLUMNS = 8;
const PREAMBLE = "\\usepackage[T1]{fontenc}\n\\usepackage{lmodern}";
const SPECIAL: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "[": "{[}",
  "*": "{*}",
  "(": "{(}",
};

function escaped(text: string): string {
  return text
    .replace(/\s+/g, " ")
    .replace(/[\\~^_$&#{}%]|^[[*(]/g, (special) => SPECIAL[special] ?? `\\${special}`)
    .replace(/-(?=-)/g, "-{}");
}

interface Field {
  heading: string;
  sql: string;
  variable: string;
  isNumber: boolean;
}

/** The columns that can be printed, and named inside a template's braces. */
function fields(table: TableInfo): Field[] {
  const taken = new Set<string>();
  const usable = table.columns.filter(
    (column) => !/blob/.test(column.type) && !/[{}\\]|##/.test(columnInSql(column)),
  );
  return usable.map((column, index) => {
    const name = plainName(column.name);
    const variable = /^\p{L}/u.test(name) && !taken.has(name) ? name : `column_${index + 1}`;
    taken.add(variable);
    const sql = variable === name ? columnInSql(column) : `${columnInSql(column)} as ${variable}`;
    return {
      heading: escaped(column.name),
      sql,
      variable: `##${variable}`,
      isNumber: /int|num|real|floa|doub|dec/.test(column.type),
    };
  });
}

function definition(chosen: Field[], reference: string): string {
  return `\\texdbsetup{rules=spreadsheet}
% Each column becomes a variable. Add "where" or "order by" to choose and sort the rows.
\\texdbdef{##rows}{select ${chosen.map((field) => field.sql).join(", ")} from ${reference}}{}`;
}

export function tableTemplate(table: TableInfo, reference: string): string {
  const all = fields(table);
  const chosen = all.slice(0, MOST_TABLE_COLUMNS);
  const others = all.slice(MOST_TABLE_COLUMNS).map((field) => field.sql.replace(/\s+/g, " "));
  const texts = chosen.filter((field) => !field.isNumber).length;
  const width = ((0.97 - 0.11 * (chosen.length - texts)) / Math.max(1, texts) - 0.03).toFixed(2);
  return String.raw`\documentclass[a4paper]{article}
${PREAMBLE}
\usepackage[margin=2cm${chosen.length > 5 ? ", landscape" : ""}]{geometry}
\usepackage{array, booktabs, longtable}
\newcolumntype{L}{>{\raggedright\arraybackslash}p{${width}\linewidth}}

${definition(chosen, reference)}
${others.length > 0 ? `% Left out for lack of room: ${others.join(", ")}\n` : ""}
\begin{document}
\section*{${escaped(table.name)}}
\begin{longtable}{${chosen.map((field) => (field.isNumber ? "r" : "L")).join("")}}
\toprule
${chosen.map((field) => field.heading).join(" & ")} \\
\midrule
\endhead
\texdbfor{##rows}{${chosen.map((field) => field.variable).join(" & ")} \\}
\bottomrule
\end{longtable}
\end{document}
`;
}

export function letterTemplate(table: TableInfo, reference: string): string {
  const chosen = fields(table);
  const addressee =
    chosen.find((field) => /name/.test(field.variable)) ??
    chosen.find((field) => !field.isNumber) ??
    chosen[0];
  return String.raw`${definition(chosen, reference)}
\texdbforfile{##rows}{letter-\texdbrow.tex}{\documentclass[a4paper, 11pt]{article}
${PREAMBLE}
\usepackage{booktabs, parskip}
\pagestyle{empty}
\begin{document}
\hfill\today

Dear ${addressee?.variable ?? "reader"},

this is what we have on record for you:

\begin{tabular}{lp{0.6\linewidth}}
\toprule
${chosen.map((field) => `${field.heading} & ${field.variable} \\\\`).join("\n")}
\bottomrule
\end{tabular}

Kind regards
\end{document}}
`;
}
