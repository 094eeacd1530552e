// Chooses between pdfLaTeX and XeLaTeX for a document.
import type { OutputFile } from "../../package/report.js";
import { type EngineInfo, engineOf } from "../../package/wasm/texdb.js";
import type { Project } from "../project/model";
import { baseName } from "../project/paths";
import { decode, utf8 } from "../project/text";
import { folded } from "./installation";
import { type EngineName, PROGRAMS } from "./programs";
import { codeName } from "./text";

export interface EngineChoice extends EngineInfo {
  /** The one that the page runs. It has no LuaLaTeX, and XeLaTeX is the nearest. */
  runs: EngineName;
  /** Nobody has chosen it, so XeLaTeX may take over if a class turns out to need it. */
  isOpen: boolean;
}

/** A preamble is short, and an output can have a hundred megabytes. */
const HEAD_BYTES = 200_000;

/** The documents for which XeLaTeX has taken over. */
const takenOver = new WeakSet<OutputFile>();

export function recordEngine(document: OutputFile, engine: EngineName): void {
  if (engine === "xelatex") takenOver.add(document);
}

function read(project: Project, name: string): string | undefined {
  const wanted = folded(baseName(name));
  const found = [...project.files].find(([path]) => folded(baseName(path)) === wanted);
  return found && decode(...found).text;
}

function headOf(document: OutputFile): string {
  return new TextDecoder(document.encoding).decode(document.bytes.subarray(0, HEAD_BYTES));
}

export function chooseEngine(document: OutputFile, project: Project, body?: string): EngineChoice {
  const own = engineOf(headOf(document), (name) => read(project, name), body);
  // With a file for each row, the comment at the template's top is in none of them.
  const template = engineOf(read(project, project.template) ?? "", () => undefined, undefined);
  const isByName = /\.xtx$/i.test(project.template);

  let { engine } = own;
  if (!own.isDeclared && template.isDeclared) engine = template.engine;
  const isChosen = own.isDeclared || template.isDeclared;
  if (!isChosen && engine === "pdflatex" && (isByName || takenOver.has(document)))
    engine = "xelatex";
  engine = project.engine ?? engine;
  return {
    ...own,
    engine,
    runs: engine === "pdflatex" ? "pdflatex" : "xelatex",
    isOpen: !isChosen && !project.engine,
  };
}

export function engineTitle({ engine }: EngineChoice): string {
  return engine === "lualatex" ? "LuaLaTeX" : PROGRAMS[engine].title;
}

/** The document's bytes, under the comment that tells an editor to leave pdfLaTeX aside. */
export function withEngineComment(document: OutputFile, project: Project): Uint8Array {
  const { engine, isDeclared } = chooseEngine(document, project);
  if (engine === "pdflatex" || isDeclared || !document.isDocument) return document.bytes;
  const comment = utf8(`% !TEX program = ${engine}\n`);
  const bytes = new Uint8Array(comment.length + document.bytes.length);
  bytes.set(comment);
  bytes.set(document.bytes, comment.length);
  return bytes;
}

/** What someone must know who sets the downloaded documents with TeX of their own. */
export function engineAdvice(documents: OutputFile[], project: Project): string | undefined {
  for (const document of documents) {
    const choice = chooseEngine(document, project, document.text);
    if (choice.engine !== "pdflatex") return `${document.name} needs ${engineTitle(choice)}.`;
    if (choice.lacking)
      return `${document.name} is written for pdfLaTeX, which will stop at ${choice.lacking} (${codeName(choice.lacking)}). It needs XeLaTeX, with fontspec and a font that has the letter. The PDF from this page has it as it is.`;
  }
  return undefined;
}
