// Checks a learner's template by its output.
import { type Report, toReport } from "../../package/report.js";
import { type Project, textFiles } from "../project/model";
import type { Renderer } from "../render/renderer";
import { type Lesson, LESSON_DATA, LESSON_TEMPLATE, OTHER_DATA, OTHER_PARAMETERS } from "./lessons";

export interface Verdict {
  isRight: boolean;
  message: string;
}

/** What LaTeX would set: without comments and the preamble, and with each run of white space as one space. */
function printed(text: string): string {
  const body = text.slice(text.indexOf("\\begin{document}") + 1).replace(/^begin\{document\}/, "");
  return body
    .replace(/(?<!\\)%.*\n?/g, "")
    .replace(/\s+/g, " ")
    .replace(/ ?(\\\\|&|\\par\b|\\item\b|\\(?:begin|end|section)\b) ?/g, " $1 ")
    .replace(/ +/g, " ")
    .trim();
}

function difference(mine: Report, model: Report): string | undefined {
  const error = mine.diagnostics.find(({ severity }) => severity === "error");
  if (error) return `the template has an error: ${error.message}.`;
  const documents = (report: Report): Report["files"] => report.files.filter((file) => file.isDocument);
  const [got, want] = [documents(mine), documents(model)];
  const names = (files: Report["files"]): string => files.map((file) => file.name).join(", ");
  if (names(got) !== names(want)) return `the files should be ${names(want)}, but are ${names(got) || "none"}.`;
  for (const [index, file] of want.entries()) {
    const [a, b] = [printed(file.text), printed(got[index]?.text ?? "")];
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    const around = (text: string): string => text.slice(Math.max(0, at - 20), at + 25);
    if (a !== b) return `expected “…${around(a)}…”, but found “…${around(b)}…”.`;
  }
  return undefined;
}

export async function check(lesson: Lesson, project: Project, renderer: Renderer): Promise<Verdict> {
  const mine = project.files.get(project.template);
  const compare = async (data: typeof LESSON_DATA, parameters: string[]): Promise<string | undefined> => {
    const files = textFiles({ ...data, [LESSON_TEMPLATE]: lesson.solution });
    const render = async (): Promise<Report> =>
      toReport(await renderer.call((api) => api.renderApart([...files], LESSON_TEMPLATE, { parameters })));
    const model = await render();
    files.set(LESSON_TEMPLATE, mine ?? { bytes: new Uint8Array() });
    return difference(await render(), model);
  };
  const onShownData = await compare(LESSON_DATA, lesson.parameters ?? []);
  if (onShownData) return { isRight: false, message: `Not yet: ${onShownData}` };
  const onOtherData = await compare(OTHER_DATA, lesson.parameters ? OTHER_PARAMETERS : []);
  if (onOtherData)
    return {
      isRight: false,
      message: `Not yet: it is right for these values, but not for others. With other data, ${onOtherData}`,
    };
  return { isRight: true, message: "Right! It works on other data too." };
}
