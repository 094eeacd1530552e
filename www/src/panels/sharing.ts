// The Share dialog: the project as it is, as a simple view, or as a lesson; in a link or a zip.
import { forLearners, lessonTrouble } from "../learn/own-lessons";
import { exportProject } from "../project/archive";
import { type Form, type Project, usedParameters } from "../project/model";
import { affectsTables, makesTables } from "../project/paths";
import { linkToZip, toFragment, withoutPasswords } from "../project/share";
import type { Workspace } from "../project/workspace";
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { showDialog } from "../ui/dialog";
import { button, byId, checkbox, type Child, el, fill, messageOf, textField } from "../ui/dom";
import { download } from "../ui/download";
import { attempt, toast } from "../ui/notices";

type Way = "project" | "simple" | "lesson";

const WAYS: Record<Way, string> = {
  project: "The project, to work on",
  simple: "A simple view, to fill with another list",
  lesson: "The lesson, to solve",
};

function zipName(project: Project): string {
  return `${project.name.replace(/[\\/]/g, "-")}.zip`;
}

export function downloadProject(project: Project): void {
  download(zipName(project), exportProject(project));
}

/** `kept` are the data files that go along. */
function handedOut(own: Project, way: Way, kept: Set<string>): Project {
  if (way === "lesson") return withoutPasswords(forLearners(own));
  // What SQLite keeps beside a database has its rows too.
  const isKept = ([name, { bytes }]: [string, { bytes: Uint8Array }]): boolean =>
    !affectsTables(name, bytes) || kept.has(name.replace(/-(wal|shm|journal)$/, ""));
  const project = { ...own, view: undefined, files: new Map([...own.files].filter(isKept)) };
  if (way === "project")
    return project.files.size < own.files.size ? { ...project, console: undefined } : project;
  return withoutPasswords({ ...project, view: "simple", name: own.form?.title || own.name });
}

function formFields(workspace: Workspace, changed: () => void): HTMLElement[] {
  const current = (): Form =>
    workspace.project.form ?? { title: workspace.project.name, description: "", fields: [] };
  const set = (part: Partial<Form>): void => (
    workspace.update({ form: { ...current(), ...part } }),
    changed()
  );
  const name = (number: number): HTMLElement =>
    textField(`Name of the field for ##${number}`, current().fields[number - 1] ?? "", (text) =>
      set({
        fields: Array.from({ length: Math.max(number, current().fields.length) }, (_, at) =>
          at === number - 1 ? text : (current().fields[at] ?? ""),
        ),
      }),
    );
  return [
    textField("Title", current().title, (title) => set({ title })),
    textField("Description", current().description, (description) => set({ description }), 2),
    ...usedParameters(workspace.project).map(name),
  ];
}

function linkPart(project: Project, hasData: boolean): Child[] {
  let fragment: string;
  try {
    fragment = toFragment(project);
  } catch (error) {
    return [el("p", {}, messageOf(error))];
  }
  const link = el("input", {
    readOnly: true,
    value: location.href.replace(/#.*/, "") + fragment,
    onfocus: () => link.select(),
  });
  const copy = attempt(async () => {
    link.select();
    await navigator.clipboard.writeText(link.value);
    toast("The link is copied.");
  });
  const holds = hasData
    ? "The link itself holds the template and the data, so anyone who has it can read both."
    : "The link itself holds the template, and of the data only the columns' headings.";
  return [
    el(
      "div",
      { className: "actions link-row" },
      el("label", { className: "stack spring" }, "Link", link),
      button("Copy", copy, { className: "primary" }),
    ),
    el("p", { className: "muted" }, `${holds} Passwords in connection commands are left out.`),
  ];
}

function zipPart(project: Project): Child[] {
  const onSite = [
    "Put it beside this page on your own site, and ",
    el("code", {}, linkToZip(zipName(project))),
    " opens it.",
  ];
  return [
    el(
      "div",
      { className: "actions" },
      button(
        "Export zip",
        attempt(() => downloadProject(project)),
      ),
      el("span", { className: "muted" }, "A zip can be of any size."),
    ),
    !SINGLE_FILE && el("p", { className: "muted" }, ...onSite),
  ];
}

export function setUpSharing(workspace: Workspace, session: Session, renderer: Renderer): void {
  const show = async (): Promise<void> => {
    // What a list must have is known from the render.
    await Promise.race([session.current(), new Promise((resolve) => setTimeout(resolve, 2000))]);
    const { project } = workspace;
    const isDraft = project.ownLesson !== undefined && project.ownLesson.solution === undefined;
    const trouble = isDraft ? await lessonTrouble(project, renderer) : undefined;
    const data = [...project.files]
      .filter(([name, file]) => makesTables(name, file.bytes))
      .map(([name]) => name);
    const [choices, outcome] = [
      el("div", { className: "parts" }),
      el("div", { className: "parts" }),
    ];
    let way: Way = isDraft ? "lesson" : (project.view ?? "project");
    let kept = new Set<string>();

    const showOutcome = (): void => {
      if (way === "lesson" && trouble)
        return fill(outcome, el("p", { className: "objection", role: "alert" }, trouble));
      const shared = handedOut(project, way, kept);
      fill(
        outcome,
        ...linkPart(
          shared,
          data.some((name) => shared.files.has(name)),
        ),
        ...zipPart(shared),
      );
    };
    const choose = (chosen: Way): void => {
      [way, kept] = [chosen, new Set(chosen === "simple" ? [] : data)];
      const box = (name: string): HTMLElement =>
        checkbox(
          name,
          kept.has(name),
          (isKept) => (kept[isKept ? "add" : "delete"](name), showOutcome()),
        );
      fill(
        choices,
        ...(way === "simple" ? formFields(workspace, showOutcome) : []),
        way !== "lesson" &&
          data.length > 0 &&
          el("fieldset", {}, el("legend", {}, "Data that goes along"), ...data.map(box)),
      );
      showOutcome();
    };
    const radio = (one: Way): HTMLElement =>
      el(
        "label",
        { className: "check" },
        el("input", {
          type: "radio",
          name: "way",
          checked: one === way,
          onchange: () => choose(one),
        }),
        WAYS[one],
      );

    choose(way);
    const ways: Way[] = isDraft ? ["lesson", "project"] : ["project", "simple"];
    showDialog("Share", () => [
      el("fieldset", {}, el("legend", {}, "What the others get"), ...ways.map(radio)),
      choices,
      outcome,
    ]);
  };
  byId("share-button").onclick = attempt(show);
}
