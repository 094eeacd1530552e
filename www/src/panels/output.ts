// The .tex tab, the choice among several output files, and their downloads.
import { defaultKeymap } from "@codemirror/commands";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { OutputFile } from "../../package/report.js";
import { labelled } from "../editor/basics";
import type { Editor } from "../editor/editor";
import { highlighting } from "../editor/highlight";
import { zip } from "../project/archive";
import { baseName, withoutExtension } from "../project/paths";
import type { Workspace } from "../project/workspace";
import type { Session } from "../render/session";
import { chooseEngine, engineAdvice, engineTitle, withEngineComment } from "../tex/engine";
import { byId, count } from "../ui/dom";
import { download } from "../ui/download";
import { attempt, toast } from "../ui/notices";
import type { Tabs } from "../ui/tabs";
import { acceptsWarnings, type Findings } from "./findings";

/** More would make each keystroke slow. Downloads are always whole. */
const MOST_SHOWN_BYTES = 1e6;
const HINT = "Click a line to see where in the template it comes from.";

export class OutputPanel {
  private readonly view: EditorView;
  private readonly choice = byId<HTMLSelectElement>("output-choice");
  private shown?: OutputFile;
  private listed = "";

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
    private readonly editor: Editor,
    private readonly tabs: Tabs,
    findings: Findings,
  ) {
    const extensions = [
      labelled("Output"),
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ inputmode: "none" }),
      EditorView.lineWrapping,
      lineNumbers(),
      highlighting("latex"),
      keymap.of([
        { key: "Enter", run: () => this.showOrigin() },
        ...defaultKeymap,
        ...searchKeymap,
      ]),
      EditorView.domEventHandlers({
        click: (event) => this.showOrigin(this.view.posAtCoords(event, false)),
      }),
    ];
    this.view = new EditorView({ parent: byId("output"), extensions });
    session.rendered.listen(() => this.update());
    tabs.changed.listen(() => this.update());
    this.choice.onchange = () => session.select(session.report?.files[this.choice.selectedIndex]);
    byId("download-tex").onclick = attempt(async () => {
      await findings.report();
      const file = session.selected;
      if (!file || !(await acceptsWarnings(findings.problems))) return;
      download(file.name, withEngineComment(file, workspace.project));
      this.advise([file]);
    });
    byId("download-tex-zip").onclick = attempt(async () => {
      const { files } = await findings.report();
      if (!(await acceptsWarnings(findings.problems))) return;
      download(
        `${withoutExtension(baseName(workspace.project.template))}.zip`,
        zip(files.map((file) => [file.name, withEngineComment(file, workspace.project)])),
      );
      this.advise(files);
    });
  }

  private advise(files: OutputFile[]): void {
    const advice = engineAdvice(files, this.workspace.project);
    if (advice) toast(advice);
  }

  private showOrigin(position: number = this.view.state.selection.main.head): boolean {
    const origin = this.shown?.origin(this.view.state.doc.lineAt(position).number);
    // Someone who selects text wants to copy it.
    if (!origin || !this.view.state.selection.main.empty) return false;
    const rows = origin.rows.map(({ query, row }) => `, in row ${row} of ${query}`);
    byId("output-note").textContent = `From ${origin.file}, line ${origin.line}${rows.join("")}.`;
    this.editor.goTo(origin.file, origin.line);
    return true;
  }

  private update(): void {
    const { report, selected, state } = this.session;
    const files = report?.files ?? [];
    const [isStale, showsOutput] = [
      state !== "done" && report !== undefined,
      ["tex", "pdf"].includes(this.tabs.current),
    ];
    byId("stale").hidden = !isStale || !showsOutput;
    for (const id of ["panel-tex", "panel-pdf"]) byId(id).classList.toggle("is-stale", isStale);
    // Under Data, the number of files follows the ticks.
    byId("outputs").hidden = files.length < 2 || this.tabs.current === "trace";
    byId("output-count").textContent = count(files.length, "file");
    const isSimple = this.workspace.project.view === "simple";
    const listed = [isSimple, ...files.map((file) => file.name)].join("\n");
    if (listed !== this.listed) {
      this.listed = listed;
      this.choice.length = 0;
      for (const file of files)
        this.choice.add(new Option(isSimple ? withoutExtension(file.name) : file.name));
    }
    this.choice.selectedIndex = selected ? files.indexOf(selected) : -1;
    if (selected !== this.shown) this.show(selected);
  }

  private show(file?: OutputFile): void {
    this.shown = file;
    const isCut = (file?.bytes.length ?? 0) > MOST_SHOWN_BYTES;
    // A lone CR in a value would be a line for the editor, and not for the source map.
    const text = new TextDecoder(file?.encoding)
      .decode(file?.bytes.subarray(0, MOST_SHOWN_BYTES), { stream: isCut })
      .replace(/\r(?!\n)/g, "␍");
    // Replacing only from the first difference on keeps the scroll position.
    const old = this.view.state.doc.toString();
    let from = 0;
    while (from < old.length && old[from] === text[from]) from++;
    const { scrollTop } = this.view.scrollDOM;
    this.view.dispatch({ changes: { from, to: old.length, insert: text.slice(from) } });
    this.view.scrollDOM.scrollTop = scrollTop;
    const cut = `Showing the first megabyte of ${((file?.bytes.length ?? 0) / 1e6).toFixed(1)}; the download has it all.`;
    const engine = file && engineTitle(chooseEngine(file, this.workspace.project));
    byId("output-note").textContent = file
      ? `${file.name} · for ${engine ?? ""} · ${isCut ? cut : HINT}`
      : "";
  }
}
