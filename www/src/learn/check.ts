// Checks a learner's template by what its output would read like.
import { type OutputFile, type Report, toReport } from "../../package/report.js";
import type { Files, ProjectFile } from "../project/model";
import { utf8 } from "../project/text";
import type { Renderer } from "../render/renderer";
import { LESSON_TEMPLATE } from "./lessons";
import { hasEmptyList, markup, reading } from "./reading";

export interface Verdict {
  isRight: boolean;
  message: string;
}

/** Data to render with. `without` leaves that row of each table out. */
export interface Trial {
  files: Files;
  parameters: string[];
  without?: "first" | "last";
}

export interface Task {
  start: string;
  solution: string;
  /** The first is on the data that the learner sees. */
  trials: Trial[];
}

/** Any right answer may use these differently, or other ones in their place. */
const NEVER_ASKED = /^\\(par|newline|linebreak|noindent)$/;

/** The whole words near the offset `at`. */
function around(text: string, at: number): string {
  const start = text.lastIndexOf(" ", Math.max(0, at - 15)) + 1;
  const end = text.indexOf(" ", at + 20);
  return `${start > 0 ? "…" : ""}${end < 0 ? text.slice(start) : `${text.slice(start, end)}…`}`;
}

function documents(report: Report): OutputFile[] {
  return report.files.filter((file) => file.isDocument);
}

/** The markup that the solution has and the starting point lacks, such as bold names. */
function askedFor({ start, solution }: Task): Set<string> {
  const before = markup(start);
  const added = [...markup(solution)].filter(([name, times]) => times > (before.get(name) ?? 0));
  return new Set(added.map(([name]) => name).filter((name) => !NEVER_ASKED.test(name)));
}

export function errorOf(report: Report): string | undefined {
  return report.diagnostics.find(({ severity }) => severity === "error")?.message;
}

function difference(mine: Report, model: Report, asked: Set<string>): string | undefined {
  const error = errorOf(mine);
  if (error) return `the template has an error: ${error}.`;
  // Their order is not something that a reader sees.
  const [got = [], want = []] = [mine, model].map((report) =>
    documents(report).toSorted((a, b) => a.name.localeCompare(b.name)),
  );
  const names = (files: OutputFile[]): string => files.map((file) => file.name).join(", ");
  if (names(got) !== names(want))
    return `the files should be ${names(want) || "none"}, but are ${names(got) || "none"}.`;

  for (const [index, file] of want.entries()) {
    const own = got[index]?.text ?? "";
    const [a, b] = [reading(file.text, asked), reading(own, asked)];
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    if (a !== b) return `expected “${around(a, at)}”, but found “${around(b, at)}”.`;
    if (hasEmptyList(own) && !hasEmptyList(file.text))
      return "a list has no item, and LaTeX refuses that.";
  }
  return undefined;
}

export async function renderTrial(
  renderer: Renderer,
  template: ProjectFile | string,
  { files, parameters, without }: Trial,
): Promise<Report> {
  const all = new Map(files).set(
    LESSON_TEMPLATE,
    typeof template === "string" ? { bytes: utf8(template) } : template,
  );
  return toReport(
    await renderer.call((api) =>
      api.renderApart([...all], LESSON_TEMPLATE, { parameters }, without),
    ),
  );
}

export async function check(
  task: Task,
  mine: ProjectFile | string,
  renderer: Renderer,
): Promise<Verdict> {
  for (const [index, trial] of task.trials.entries()) {
    const model = await renderTrial(renderer, task.solution, trial);
    const broken = errorOf(model);
    if (broken && index > 0) continue;
    if (broken)
      return {
        isRight: false,
        message: `The lesson's own solution does not work on this data: ${broken}.`,
      };

    const found = difference(await renderTrial(renderer, mine, trial), model, askedFor(task));
    const scope =
      index === 0 ? "" : "it is right for these values, but not for others. With other data, ";
    if (found) return { isRight: false, message: `Not yet: ${scope}${found}` };
  }
  return { isRight: true, message: "Right! It works on other data too." };
}
