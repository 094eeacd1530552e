// Puts the page's parts together.
import type { Location } from "../package/wasm/texdb.js";
import { Lists } from "./data/lists";
import { Matching } from "./data/matching";
import { setUpPasting } from "./data/paste";
import { Editor } from "./editor/editor";
import { exampleProject } from "./learn/examples";
import { setUpLessons } from "./learn/lesson-panel";
import { prepareOffline } from "./offline/offline";
import { DataPanel } from "./panels/data";
import { setUpFiles } from "./panels/files";
import { Findings } from "./panels/findings";
import { setUpHelp } from "./panels/help";
import { setUpHistory } from "./panels/history";
import { setUpExamples, setUpProjects } from "./panels/menus";
import { setUpOptions } from "./panels/options";
import { OutputPanel } from "./panels/output";
import { PdfPanel } from "./panels/pdf";
import { setUpBatch } from "./panels/pdf-batch";
import { type Means, showProblems } from "./panels/problems";
import { downloadProject, setUpSharing } from "./panels/sharing";
import { setUpSimpleView } from "./panels/simple";
import { setUpStatus } from "./panels/status";
import { setUpTrace } from "./panels/trace";
import { Intake } from "./project/intake";
import { Library } from "./project/library";
import { formatOf, kindOf } from "./project/paths";
import { fromFragment } from "./project/share";
import { Versions } from "./project/versions";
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
const versions = new Versions(workspace);
const intake = new Intake(workspace);
const renderer = new Renderer(workspace);
const session = new Session(workspace, renderer);
const lists = new Lists(workspace, session);
const matching = new Matching(workspace, lists, renderer);
const findings = new Findings(workspace, session, intake, lists, matching);
const tabs = new Tabs();
const editor = new Editor(workspace, session);

function setUpPanels(): void {
  const parts = { workspace, session, renderer, tabs, intake, lists, matching };
  const data = new DataPanel(parts);
  const pdf = new PdfPanel(workspace, session, tabs, findings);
  const showData = (file: string, table?: string): void => data.show(file, table);
  new OutputPanel(workspace, session, editor, tabs, findings);
  setUpBatch(workspace, pdf, tabs, findings);
  setUpFiles(workspace, lists, showData);
  setUpSimpleView({ ...parts, showData });
  setUpOptions(workspace);
  setUpStatus(session, renderer, findings, pdf, tabs);
  setUpTrace(session, editor, tabs);

  const means: Means = {
    goTo: ({ file, line, column }: Location) =>
      formatOf(file) === "workbook" ? data.show(file) : editor.goTo(file, line, column),
    mend: (problem) => editor.mend(problem),
  };
  const showAllProblems = (): void => {
    showProblems(byId("problems"), findings.problems, means);
    showProblems(byId("pdf-problems"), pdf.problems, means);
    editor.mark([...session.diagnostics, ...pdf.problems]);
  };
  findings.changed.listen(showAllProblems);
  pdf.problemsChanged.listen(showAllProblems);

  // Someone who brings only data to an example or an empty project wants to start from it.
  intake.added.listen((files) => {
    const table = [...files].find(([name, file]) => kindOf(name, file.bytes) === "data")?.[0];
    const { project } = workspace;
    const isOnlyData = [...files.keys()].every((name) => kindOf(name) !== "template");
    const hasNoTemplate = project.files.get(project.template)?.sample ?? !project.template;
    if (table && isOnlyData && hasNoTemplate && !project.view) data.show(table);
    else if (!isOnlyData && tabs.current === "data") tabs.show(tabs.output);
  });
}

/** Someone who has no project yet is told what the page is for, until they have begun. */
function welcome(): void {
  const show = (isShown: boolean): void =>
    void document.body.classList.toggle("welcoming", isShown);
  show(true);
  byId("welcome-close").onclick = () => show(false);
  workspace.switched.once(() => show(false));
  intake.added.once(() => show(false));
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
async function openLink(): Promise<void> {
  const project = await fromFragment(location.hash);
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

  const [last, hasLink] = [await stored, location.hash.length > 1];
  workspace.open(last ?? exampleProject());
  if (!last && !hasLink) welcome();
  attempt(openLink)();
  onhashchange = attempt(openLink);
}

setUpTheme();
setUpSplitter();
setUpPanels();
setUpSaving();
setUpProjects(workspace, library, versions, intake);
setUpHistory(workspace, versions);
setUpPasting(workspace, intake);
setUpExamples(workspace);
setUpLessons(workspace, library, renderer);
setUpSharing(workspace, session, renderer);
setUpHelp(() => workspace.project.view === "simple");
const started = start();
intake.listen(started);
void started.then(() => session.current()).then(prepareOffline);
