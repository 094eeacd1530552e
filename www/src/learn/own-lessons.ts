// Lessons that a teacher writes in the page. A draft has its starting point and its solution as
// files; in what the learners get, both are texts of the lesson.
import { givenParameters, newProject, type Project, textFiles } from "../project/model";
import { decode } from "../project/text";
import type { Renderer } from "../render/renderer";
import { check, errorOf, renderTrial, type Task, type Trial } from "./check";
import { LESSON_TEMPLATE } from "./lessons";

export const DRAFT = { start: "start.tex", solution: "solution.tex" };

/** A draft on the open project's data, with its template as both texts. */
export function draftFrom(project: Project): Project {
  const files = new Map(
    [...project.files].map(([name, file]) => [name, { ...file, sample: undefined }]),
  );
  const { text } = decode(project.template, files.get(project.template));
  files.delete(project.template);
  const texts = textFiles({ [DRAFT.start]: text, [DRAFT.solution]: text });
  return newProject("My lesson", new Map([...files, ...texts]), {
    template: DRAFT.solution,
    parameters: [...project.parameters],
    ownLesson: { title: "My lesson", text: "", task: "", showsSolution: true },
  });
}

export function forLearners(draft: Project): Project {
  const files = new Map(draft.files);
  const [start = "", solution = ""] = [DRAFT.start, DRAFT.solution].map(
    (name) => decode(name, files.get(name)).text,
  );
  for (const name of Object.values(DRAFT)) files.delete(name);
  const ownLesson = draft.ownLesson && { ...draft.ownLesson, start, solution };
  return newProject(
    `Lesson: ${ownLesson?.title ?? ""}`,
    new Map([...files, ...textFiles({ [LESSON_TEMPLATE]: start })]),
    {
      template: LESSON_TEMPLATE,
      parameters: [...draft.parameters],
      escape: draft.escape,
      engine: draft.engine,
      ownLesson,
    },
  );
}

/** With rows left out and with other parameters, an answer that is only typed out does not pass. */
export function taskOf(project: Project): Task {
  const shown: Trial = { files: project.files, parameters: givenParameters(project) };
  const other = shown.parameters.map((value) =>
    value.replace(/\d$|$/, (digit) => (digit ? String((Number(digit) + 1) % 10) : "s")),
  );
  return {
    start: project.ownLesson?.start ?? "",
    solution: project.ownLesson?.solution ?? "",
    trials: [
      shown,
      { ...shown, without: "first" },
      { ...shown, without: "last" },
      ...(other.length > 0 ? [{ ...shown, parameters: other }] : []),
    ],
  };
}

/** Why a draft is not ready to be given out, if it is not. */
export async function lessonTrouble(
  draft: Project,
  renderer: Renderer,
): Promise<string | undefined> {
  const missing = Object.values(DRAFT).find((name) => !draft.files.has(name));
  if (missing) return `The lesson needs its file ${missing}.`;
  if (!draft.ownLesson?.task.trim()) return "The lesson has no task yet.";

  const lesson = forLearners(draft);
  const task = taskOf(lesson);
  const error = errorOf(
    await renderTrial(renderer, task.solution, {
      files: lesson.files,
      parameters: givenParameters(lesson),
    }),
  );
  if (error) return `The solution has an error: ${error}.`;
  const { isRight } = await check(task, task.start, renderer);
  return isRight
    ? "The starting point already gives what the solution gives, so there is nothing to solve. Change one of them."
    : undefined;
}
