// The editor, which shows the workspace's open file.
import { isolateHistory } from "@codemirror/commands";
import { type Diagnostic as Mark, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import type { ProjectFile } from "../project/model";
import { formatOf, kindOf } from "../project/paths";
import { decode, encode } from "../project/text";
import type { Workspace } from "../project/workspace";
import type { Problem } from "../render/problem";
import type { Session } from "../render/session";
import { byId } from "../ui/dom";
import { toast } from "../ui/notices";
import { editing } from "./basics";
import { completeSql, completeTemplate } from "./complete";
import { highlighting, type Language } from "./highlight";

const LARGEST_EDITABLE = 2e6;

/** A file as the editor has it, with its undo history. */
interface Sheet {
  name: string;
  file?: ProjectFile;
  encoding: string;
  state: EditorState;
}

export function isEditable(name: string, file: ProjectFile): boolean {
  const isText =
    ["template", "script", "text"].includes(kindOf(name)) ||
    ["csv", "json"].includes(formatOf(name, file.bytes) ?? "");
  return isText && (file.bytes.length < LARGEST_EDITABLE || kindOf(name) === "template");
}

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  private readonly sheets = new Map<string, Sheet>();
  private sheet?: Sheet;
  private diagnostics: Problem[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
  ) {
    workspace.switched.listen(() => this.sheets.clear());
    workspace.changed.listen(() => this.follow());
  }

  private follow(): void {
    const { openFile: name, project } = this.workspace;
    const file = project.files.get(name);
    byId("open-name").textContent = name || "No template";
    byId("open-note").textContent =
      name !== project.template && project.template ? `rendering ${project.template}` : "";
    let sheet = this.sheets.get(name);
    if (!sheet || sheet.file?.bytes !== file?.bytes)
      this.sheets.set(name, (sheet = this.load(name, file)));
    if (sheet === this.sheet) return;
    if (this.sheet) this.sheet.state = this.view.state;
    this.sheet = sheet;
    this.view.setState(sheet.state);
    this.mark(this.diagnostics);
  }

  private load(name: string, file?: ProjectFile): Sheet {
    const { text, encoding } = decode(name, file);
    const languages: Record<string, Language> = {
      template: "template",
      script: "sql",
      text: /\.(config|xml|md)$/i.test(name) ? "plain" : "latex",
    };
    const language = languages[kindOf(name)] ?? "plain";
    const complete = language === "template" ? completeTemplate(this.session) : undefined;
    const extensions = [
      editing(
        language === "template" ? "Template" : "File",
        language === "sql" ? (context) => completeSql(context, "", this.session) : complete,
      ),
      highlighting(language),
      lintGutter(),
      lineNumbers(),
      highlightActiveLine(),
      highlightActiveLineGutter(),
      keymap.of([...searchKeymap, ...lintKeymap]),
      EditorState.readOnly.of(!file),
      placeholder(file ? "" : "Add a template, or start one from a table under Data."),
      EditorView.updateListener.of(
        (update) => update.docChanged && this.store(update.state.doc.toString()),
      ),
    ];
    return { name, file, encoding, state: EditorState.create({ doc: text, extensions }) };
  }

  private store(text: string): void {
    if (!this.sheet) return;
    const { bytes, fits } = encode(text, this.sheet.encoding);
    if (!fits && this.sheet.encoding !== "UTF-8") {
      toast(
        `${this.sheet.name} has a character that ${this.sheet.encoding} lacks, so it is UTF-8 now. If it loads inputenc, give that the option utf8.`,
        "failure",
      );
      this.sheet.encoding = "UTF-8";
    }
    this.sheet.file = {
      ...this.workspace.project.files.get(this.sheet.name),
      bytes,
      sample: undefined,
    };
    this.workspace.setFile(this.sheet.name, this.sheet.file);
  }

  /** The characters of the open file that a place means; with no length, its whole line. */
  private range(lineNumber: number, column: number, length: number): { from: number; to: number } {
    const { doc } = this.view.state;
    const line = doc.line(Math.max(1, Math.min(lineNumber, doc.lines)));
    // The renderer drops this mark before it counts columns.
    const from = Math.min(
      line.to,
      line.from + column - 1 + (line.text.startsWith("%!texDB!") ? "%!texDB!".length : 0),
    );
    return { from, to: length > 0 ? Math.min(line.to, from + length) : line.to };
  }

  mark(diagnostics: Problem[]): void {
    this.diagnostics = diagnostics;
    const marks = diagnostics.flatMap(({ severity, message, hint, location }): Mark[] => {
      if (!location || location.file !== this.sheet?.name) return [];
      const range = this.range(location.line, location.column, location.length);
      return [
        {
          ...range,
          severity: severity === "note" ? "info" : severity,
          message: hint ? `${message}\n${hint}` : message,
        },
      ];
    });
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  /** Applies a problem's certain mend, as an edit that can be undone like any other. */
  mend({ location, replacement }: Problem): void {
    if (!location || typeof replacement !== "string") return;
    this.goTo(location.file, location.line, location.column);
    const range = this.range(location.line, location.column, location.length);
    const expected = location.sourceLine.slice(location.column - 1).slice(0, location.length);
    // The text may have been typed in since it was rendered.
    if (
      this.sheet?.name === location.file &&
      this.view.state.sliceDoc(range.from, range.to) === expected
    )
      this.view.dispatch({
        changes: { ...range, insert: replacement },
        annotations: isolateHistory.of("full"),
      });
  }

  goTo(name: string, line: number, column = 1): void {
    const file = this.workspace.project.files.get(name);
    if (!file || !isEditable(name, file)) return;
    this.workspace.show(name);
    const { from } = this.range(line, column, 0);
    this.view.dispatch({
      selection: { anchor: from },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.view.focus();
  }
}
