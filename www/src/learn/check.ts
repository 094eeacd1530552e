// Checks a learner's template by its output.
import { type Report, toReport } from "../../package/report.js";
import { type Project, textFiles } from "../project/model";
import type { Renderer } from "../render/renderer";
import { type Lesson, LESSON_DATA, LESSON_TEMPLATE, OTHER_DATA, OTHER_PARAMETERS } from "./lessons";

export interface Verdict {
  isRight: boolean;
  message: string;
}

/**
 * What LaTeX would set: without comments and the preamble, and with each run of white space as one
 * space.
 */
function printed(text: string): string {
  const body = text.slice(text.indexOf("\\begin{document}") + 1).replace(/^begin\{document\}/, "");
  return body
    .replace(/(?<!\\)%.*\n?/g, "")
    .replace(/\s+/g, " ")
    .replace(/ ?(\\\\|&|\\par\b|\\item\b|\\(?:begin|end|section)\b\*?) ?/g, " $1 ")
    .replace(/ +/g, " ")
    .replace(/(\\(?:begin|end|section\*?)) \{/g, "$1{")
    .trim();
}

/** The whole words near the offset `at`. */
function around(text: string, at: number): string {
  const start = text.lastIndexOf(" ", Math.max(0, at - 15)) + 1;
  const end = text.indexOf(" ", at + 20);
  return `${start > 0 ? "…" : ""}${end < 0 ? text.slice(start) : `${text.slice(start, end)}…`}`;
}

function difference(mine: Report, model: Report): string | undefined {
  const error = mine.diagnostics.find(({ severity }) => severity === "error");
  if (error) return `the template has an error: ${error.message}.`;
  const documents = (report: Report): Report["files"] =>
    report.files.filter((file) => file.isDocument);
  const [got, want] = [documents(mine), documents(model)];
  const names = (files: Report["files"]): string => files.map((file) => file.name).join(", ");
  if (names(got) !== names(want))
    return `the files should be ${names(want)}, but are ${names(got) || "none"}.`;
  for (const [index, file] of want.entries()) {
    const [a, b] = [printed(file.text), printed(got[index]?.text ?? "")];
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    if (a !== b) return `expected “${around(a, at)}”, but found “${around(b, at)}”.`;
  }
  return undefined;
}

export async function check(
  lesson: Lesson,
  project: Project,
  renderer: Renderer,
): Promise<Verdict> {
  const mine = project.files.get(project.template);
  const compare = async (
    data: typeof LESSON_DATA,
    parameters: string[],
  ): Promise<string | undefined> => {
    const files = textFiles({ ...data, [LESSON_TEMPLATE]: lesson.solution });
    const render = async (): Promise<Report> =>
      toReport(
        await renderer.call((api) => api.renderApart([...files], LESSON_TEMPLATE, { parameters })),
      );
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
