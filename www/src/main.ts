// Puts the page's parts together.
import type { Report } from "../package/report.js";
import type { Location } from "../package/wasm/texdb.js";
import { Editor } from "./editor/editor";
import { exampleProject } from "./learn/examples";
import { setUpLessons } from "./learn/lesson-panel";
import { prepareOffline } from "./offline/offline";
import { DataPanel } from "./panels/data";
import { setUpFiles } from "./panels/files";
import {
  downloadProject,
  setUpExamples,
  setUpHelp,
  setUpProjects,
  setUpSharing,
} from "./panels/menus";
import { setUpOptions } from "./panels/options";
import { OutputPanel } from "./panels/output";
import { PdfPanel } from "./panels/pdf";
import { setUpBatch } from "./panels/pdf-batch";
import { showProblems } from "./panels/problems";
import { setUpStatus } from "./panels/status";
import { setUpTrace } from "./panels/trace";
import { Intake } from "./project/intake";
import { Library } from "./project/library";
import { formatOf, kindOf } from "./project/paths";
import { fromFragment } from "./project/share";
import { Workspace } from "./project/workspace";
import { Renderer } from "./render/renderer";
import { Session } from "./render/session";
import { wasm } from "./render/wasm";
import { button, byId, messageOf } from "./ui/dom";
import { setUpSplitter, setUpTheme } from "./ui/layout";
import { attempt, banner, toast } from "./ui/notices";
import { Tabs } from "./ui/tabs";

const workspace = new Workspace();
const library = new Library();
const intake = new Intake(workspace);
const renderer = new Renderer(workspace);
const session = new Session(workspace, renderer);
const tabs = new Tabs();
const editor = new Editor(workspace, session);

async function currentReport(): Promise<Report> {
  await intake.settled();
  const report = await session.current();
  if (!report)
    throw new Error(
      "The template does not render, so there is nothing to download. The problem is listed under the editor.",
    );
  return report;
}

function setUpPanels(): void {
  const data = new DataPanel(workspace, session, renderer, tabs);
  const pdf = new PdfPanel(workspace, session, tabs, currentReport);
  new OutputPanel(workspace, session, editor, tabs, currentReport);
  setUpBatch(workspace, pdf, tabs, currentReport);
  setUpFiles(workspace, (file) => data.show(file));
  setUpOptions(workspace);
  setUpStatus(session, renderer);
  setUpTrace(session, editor, tabs);

  const goTo = ({ file, line, column }: Location): void =>
    formatOf(file) === "workbook" ? data.show(file) : editor.goTo(file, line, column);
  const showAllProblems = (): void => {
    showProblems(byId("problems"), session.diagnostics, goTo);
    showProblems(byId("pdf-problems"), pdf.problems, goTo);
    editor.mark([...session.diagnostics, ...pdf.problems]);
  };
  session.rendered.listen(showAllProblems);
  pdf.problemsChanged.listen(showAllProblems);

  // Someone who brings only data to an example or an empty project wants to start from it.
  intake.added.listen((files) => {
    const table = [...files].find(([name, file]) => kindOf(name, file.bytes) === "data")?.[0];
    const { project } = workspace;
    const isOnlyData = [...files.keys()].every((name) => kindOf(name) !== "template");
    if (table && isOnlyData && (project.files.get(project.template)?.sample ?? !project.template))
      data.show(table);
    else if (!isOnlyData && tabs.current === "data") tabs.show("tex");
  });
}

function setUpSaving(): void {
  workspace.edited.listen(() => library.save(workspace.project));
  library.trouble.listen((error) => {
    const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
    const reason = isFull
      ? "this browser's storage is full"
      : `this browser's storage is blocked (${messageOf(error)})`;
    if (error === undefined) banner();
    else
      banner(
        `Your work is not being saved: ${reason}.`,
        button(
          "Export zip",
          attempt(() => downloadProject(workspace.project)),
          { className: "small" },
        ),
      );
    // While saving works, it takes a few milliseconds, which is no reason to hold anyone back.
    onbeforeunload =
      error === undefined ? null : (event) => library.hasUnsavedWork && event.preventDefault();
  });
  library.forked.listen((project) => {
    toast(
      `Another tab has changed this project, so your changes go on in "${project.name}".`,
      "failure",
    );
    workspace.changed.emit();
  });
}

/**
 * A link opens as a new project, and then leaves the address, so that a reload does not open it
 * again.
 */
function openLink(): void {
  const project = fromFragment(location.hash);
  if (!project) return;
  history.replaceState(null, "", location.href.replace(/#.*/, ""));
  workspace.open(project);
  workspace.update();
}

async function start(): Promise<void> {
  // The buttons ask the wasm about files and commands, so they wait for it.
  document.body.inert = true;
  const stored = library.start();
  try {
    await wasm;
  } catch (error) {
    banner(
      `The page could not start: ${messageOf(error)}. Your projects are kept; reload to try again.`,
    );
    throw error;
  } finally {
    document.body.inert = false;
  }

  workspace.open((await stored) ?? exampleProject());
  attempt(openLink)();
  onhashchange = attempt(openLink);
}

setUpTheme();
setUpSplitter();
setUpPanels();
setUpSaving();
setUpProjects(workspace, library, intake);
setUpExamples(workspace);
setUpLessons(workspace, library, renderer);
setUpSharing(workspace);
setUpHelp();
const started = start();
intake.listen(started);
void started.then(() => session.current()).then(prepareOffline);
