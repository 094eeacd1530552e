// The list of lessons, and the card above the editor while one is open.
import type { Library } from "../project/library";
import { newProject, textFiles } from "../project/model";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import { askToConfirm, showDialog } from "../ui/dialog";
import { button, byId, el, fill, prose } from "../ui/dom";
import { attempt } from "../ui/notices";
import { check } from "./check";
import { type Lesson, LESSON_DATA, LESSON_TEMPLATE, LESSONS } from "./lessons";

export function setUpLessons(workspace: Workspace, library: Library, renderer: Renderer): void {
  /** Goes on with earlier work on the lesson, if there is any. */
  const open = async (lesson: Lesson): Promise<void> => {
    const earlier = (await library.list()).find((project) => project.lesson === lesson.id);
    const files = textFiles({ [LESSON_TEMPLATE]: lesson.start, ...LESSON_DATA });
    const fresh = newProject(`Lesson: ${lesson.title}`, files, {
      lesson: lesson.id,
      parameters: lesson.parameters ?? [],
    });
    workspace.open((earlier && (await library.load(earlier.id))) ?? fresh);
    byId("lesson").focus();
  };

  byId("lessons-button").onclick = () =>
    showDialog("Lessons", (close) => {
      const item = (lesson: Lesson, index: number): HTMLElement => {
        const isSolved = library.isSolved(lesson.id);
        const step = el(
          "span",
          { className: `step ${isSolved ? "solved" : ""}`, ariaHidden: "true" },
          isSolved ? "✓" : String(index + 1),
        );
        const onclick = attempt(() => (close(), open(lesson)));
        return el(
          "li",
          {},
          el(
            "button",
            { className: "choice line", onclick },
            step,
            el("strong", {}, lesson.title),
            isSolved && el("span", { className: "muted" }, " solved"),
          ),
        );
      };
      return [
        el("p", { className: "muted" }, "A few minutes each. Your own projects stay as they are."),
        el("ol", { className: "choices" }, ...LESSONS.map(item)),
      ];
    });

  workspace.switched.listen(() => {
    const index = LESSONS.findIndex(({ id }) => id === workspace.project.lesson);
    const [lesson, next] = [LESSONS[index], LESSONS[index + 1]];
    byId("lesson").hidden = !lesson;
    if (!lesson) return fill(byId("lesson"));
    const verdict = el("p", { className: "verdict", role: "status" });
    const onward =
      next &&
      button(
        "Next lesson",
        attempt(() => open(next)),
        { hidden: !library.isSolved(lesson.id) },
      );
    const runCheck = async (): Promise<void> => {
      const { isRight, message } = await check(lesson, workspace.project, renderer);
      Object.assign(verdict, {
        textContent: message,
        className: `verdict ${isRight ? "good" : "error"}`,
      });
      if (isRight && onward) onward.hidden = false;
      verdict.scrollIntoView({ block: "nearest" });
      if (isRight) await library.markSolved(lesson.id);
    };
    const showSolution = (): void =>
      showDialog("One solution", () => [el("pre", { tabIndex: 0 }, lesson.solution)], "wide");
    const restart = (): void =>
      askToConfirm(
        "Start again",
        "Replace your template with the lesson's first one?",
        "Replace",
        () => workspace.add(textFiles({ [LESSON_TEMPLATE]: lesson.start })),
      );
    fill(
      byId("lesson"),
      el(
        "h2",
        {},
        el("span", { className: "muted" }, `Lesson ${index + 1} of ${LESSONS.length}: `),
        lesson.title,
      ),
      ...lesson.teaching.map((text) => el("p", {}, ...prose(text))),
      el("p", { className: "task" }, el("strong", {}, "Task. "), ...prose(lesson.task)),
      el(
        "div",
        { className: "actions" },
        button("Check", attempt(runCheck), { className: "primary" }),
        onward,
        button("Solution", showSolution, { className: "quiet" }),
        button("Start again", restart, { className: "quiet" }),
      ),
      verdict,
    );
  });
}
