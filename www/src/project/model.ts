import type { Escape } from "../../package/wasm/texdb.js";
import type { EngineName } from "../tex/programs";
import { baseName, kindOf, withoutExtension } from "./paths";
import { decode, utf8 } from "./text";

/** Never changed: an edit makes a new one, so that comparing objects tells what is new. */
export interface ProjectFile {
  readonly bytes: Uint8Array;
  /** Settings that override what is detected in a data file, as in a connection string. */
  readonly csv?: string;
  /** It came with an example, and is untouched. */
  readonly sample?: boolean;
}

export type Files = Map<string, ProjectFile>;

export interface Project {
  id: string;
  name: string;
  /** The file that is rendered. */
  template: string;
  parameters: string[];
  escape: Escape;
  /** The TeX program, if it is not to be chosen by the template. */
  engine?: EngineName;
  /** The lesson that this is the work on. */
  lesson?: string;
  files: Files;
}

export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join(
    "",
  );
}

export function newProject(name: string, files: Files, settings: Partial<Project> = {}): Project {
  return {
    id: newId(),
    name,
    template: mainTemplate(files) ?? "",
    parameters: [],
    escape: "safe",
    files,
    ...settings,
  };
}

export function textFiles(texts: Record<string, string>, sample?: boolean): Files {
  return new Map(
    Object.entries(texts).map(([name, text]) => [name, { bytes: utf8(text), sample }]),
  );
}

/** Whether another template reads `name` with \texdbinput, \input or \include. */
export function isIncluded(name: string, files: Files): boolean {
  const stem = (path: string): string => withoutExtension(baseName(path.trim())).toLowerCase();
  return [...files].some(([other, file]) => {
    if (other === name || kindOf(other) !== "template") return false;
    const inputs = decode(other, file).text.matchAll(
      /^[^%\n]*?\\(?:texdbinput|input|include)\{([^}]*)\}/gm,
    );
    return [...inputs].some((input) => stem(input[1] ?? "") === stem(name));
  });
}

/** The template among `files` that is most likely the one to render. */
export function mainTemplate(files: Files): string | undefined {
  const rank = ([name, file]: [string, ProjectFile]): number => {
    const { text } = decode(name, file);
    const code = text.replace(/(?<!\\)%.*/g, "");
    // From the weightiest sign to the lightest.
    const signs = [
      !isIncluded(name, files) && !/^%\s*!\s*TEX root|^\\documentclass.*\{subfiles\}/im.test(text),
      code.includes("\\texdb"),
      code.includes("\\documentclass"),
      code.includes("\\begin{document}"),
      /^(main|master|index)$/i.test(withoutExtension(baseName(name))),
      !name.includes("/"),
    ];
    // Of two that are alike, the longer is more likely the work, and the other a note.
    return signs.reduce((sum, sign) => 2 * sum + Number(sign), 0) + code.length / (code.length + 1);
  };
  const templates = [...files].filter(([name]) => kindOf(name) === "template");
  const ranks = templates.map(rank);
  return templates[ranks.indexOf(Math.max(...ranks))]?.[0];
}

/** The parameters up to the last one that is filled in. */
export function givenParameters(project: Project): string[] {
  return Array.from(
    project.parameters.slice(0, project.parameters.findLastIndex(Boolean) + 1),
    (value) => value ?? "",
  );
}
