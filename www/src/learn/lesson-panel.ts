// The list of lessons, and the card above the editor while one is open.
import type { Library } from "../project/library";
import { newProject, type Project, textFiles } from "../project/model";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import { askToConfirm, showDialog } from "../ui/dialog";
import { button, byId, type Child, el, fill, prose } from "../ui/dom";
import { attempt, toastWithUndo } from "../ui/notices";
import { check, type Task } from "./check";
import { draftCard } from "./draft-card";
import {
  type Lesson,
  LESSON_DATA,
  LESSON_TEMPLATE,
  LESSONS,
  OTHER_DATA,
  OTHER_PARAMETERS,
} from "./lessons";
import { draftFrom, taskOf } from "./own-lessons";

/** A lesson as its card shows it, whoever has written it. */
interface Card {
  label: string;
  title: string;
  teaching: string[];
  task: string;
  showsSolution: boolean;
  toSolve(): Task;
}

function builtIn(lesson: Lesson): Card {
  const trials = [
    { files: textFiles(LESSON_DATA), parameters: lesson.parameters ?? [] },
    { files: textFiles(OTHER_DATA), parameters: lesson.parameters ? OTHER_PARAMETERS : [] },
  ];
  const label = `Lesson ${LESSONS.indexOf(lesson) + 1} of ${LESSONS.length}: `;
  return { ...lesson, label, showsSolution: true, toSolve: () => ({ ...lesson, trials }) };
}

function own(project: Project): Card | undefined {
  const lesson = project.ownLesson;
  const teaching = lesson?.text.split(/\n\s*\n/).filter((paragraph) => paragraph.trim()) ?? [];
  return lesson && { ...lesson, label: "Lesson: ", teaching, toSolve: () => taskOf(project) };
}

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
      const write = (): void => {
        close();
        workspace.open(draftFrom(workspace.project));
        workspace.update();
      };
      return [
        el("p", { className: "muted" }, "A few minutes each. Your own projects stay as they are."),
        el("ol", { className: "choices" }, ...LESSONS.map(item)),
        el(
          "div",
          { className: "actions" },
          button("Write a lesson", write),
          el("span", { className: "muted spring" }, "It starts from a copy of the open project."),
        ),
      ];
    });

  const solving = (card: Card, lesson?: Lesson): Child[] => {
    const verdict = el("p", { className: "verdict", role: "status" });
    const next = lesson && LESSONS[LESSONS.indexOf(lesson) + 1];
    const onward =
      next &&
      button(
        "Next lesson",
        attempt(() => open(next)),
        { hidden: !library.isSolved(lesson.id) },
      );

    const runCheck = async (): Promise<void> => {
      const { files, template } = workspace.project;
      const { isRight, message } = await check(card.toSolve(), files.get(template) ?? "", renderer);
      Object.assign(verdict, {
        textContent: message,
        className: `verdict ${isRight ? "good" : "error"}`,
      });
      if (isRight && onward) onward.hidden = false;
      verdict.scrollIntoView({ block: "nearest" });
      if (isRight && lesson) await library.markSolved(lesson.id);
    };
    const showSolution = (): void =>
      showDialog(
        "One solution",
        () => [el("pre", { tabIndex: 0 }, card.toSolve().solution)],
        "wide",
      );
    const restart = (): void =>
      askToConfirm(
        "Start again",
        "Replace your template with the lesson's first one?",
        "Replace",
        () => {
          workspace.add(textFiles({ [LESSON_TEMPLATE]: card.toSolve().start }));
          toastWithUndo("The template is the lesson's first one again.", workspace);
        },
      );

    return [
      el("h2", {}, el("span", { className: "muted" }, card.label), card.title),
      ...card.teaching.map((text) => el("p", {}, ...prose(text))),
      el("p", { className: "task" }, el("strong", {}, "Task. "), ...prose(card.task)),
      el(
        "div",
        { className: "actions" },
        button("Check", attempt(runCheck), { className: "primary" }),
        onward,
        card.showsSolution && button("Solution", showSolution, { className: "quiet" }),
        button("Start again", restart, { className: "quiet" }),
      ),
      verdict,
    ];
  };

  workspace.switched.listen(() => {
    const { project } = workspace;
    const lesson = LESSONS.find(({ id }) => id === project.lesson);
    const card = lesson ? builtIn(lesson) : own(project);
    const draft = project.ownLesson?.solution === undefined ? project.ownLesson : undefined;
    byId("lesson").hidden = !card;
    fill(
      byId("lesson"),
      ...(draft ? draftCard(workspace, renderer, draft) : card ? solving(card, lesson) : []),
    );
  });
}
