// The card above the editor while a teacher writes a lesson.
import type { OwnLesson } from "../project/model";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import { button, byId, checkbox, type Child, el, textField } from "../ui/dom";
import { attempt, toast } from "../ui/notices";
import { DRAFT, forLearners, lessonTrouble } from "./own-lessons";

export function draftCard(workspace: Workspace, renderer: Renderer, lesson: OwnLesson): Child[] {
  const set = (part: Partial<OwnLesson>): void => {
    const ownLesson = { ...lesson, ...workspace.project.ownLesson, ...part };
    workspace.update({ ownLesson, name: ownLesson.title || workspace.project.name });
  };
  const verdict = el("p", { className: "verdict error", role: "status" });
  const tryOut = async (): Promise<void> => {
    verdict.textContent = (await lessonTrouble(workspace.project, renderer)) ?? "";
    if (verdict.textContent) return verdict.scrollIntoView({ block: "nearest" });
    const { name } = workspace.project;
    workspace.open(forLearners(workspace.project));
    toast(`This is what the learners get. Your draft is "${name}" under Projects.`);
  };

  return [
    el("h2", {}, "Writing a lesson"),
    textField("Title", lesson.title, (title) => set({ title })),
    textField("Text (`backticks` mark code)", lesson.text, (text) => set({ text }), 3),
    textField("Task", lesson.task, (task) => set({ task })),
    checkbox("Offer the solution to learners", lesson.showsSolution, (showsSolution) =>
      set({ showsSolution }),
    ),
    el(
      "div",
      { className: "actions" },
      button("Edit the solution", () => workspace.show(DRAFT.solution)),
      button("Edit the starting point", () => workspace.show(DRAFT.start)),
      button("Try it", attempt(tryOut)),
      button("Give it out", () => byId("share-button").click(), { className: "primary" }),
    ),
    verdict,
  ];
}
