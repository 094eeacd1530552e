import type { Escape } from "../../package/wasm/texdb.js";
import type { EngineName } from "../tex/programs";
import { baseName, kindOf, withoutExtension } from "./paths";
import { decode, utf8 } from "./text";

/** A table by its file and its name, with the names of its columns. */
export interface Shape {
  file: string;
  table: string;
  columns: string[];
}

/** What the user has changed about one table. docs/formats.md describes it. */
export interface TableChanges {
  readonly table: string;
  readonly leftOut?: readonly string[];
  readonly corrected?: readonly (readonly [row: string, column: string, text: string])[];
  readonly standsFor?: {
    file: string;
    table: string;
    columns?: [wanted: string, own: string | null][];
  };
}

/** What the simple view says. */
export interface Form {
  title: string;
  description: string;
  /** The name of each parameter. */
  fields: string[];
}

/** A lesson that a teacher has written in the page. */
export interface OwnLesson {
  title: string;
  text: string;
  task: string;
  showsSolution: boolean;
  /** Both are absent while it is being written, when they are files of the project. */
  start?: string;
  solution?: string;
}

/** Never changed: an edit makes a new one, so that comparing objects tells what is new. */
export interface ProjectFile {
  readonly bytes: Uint8Array;
  /** Settings that override what is detected in a data file, as in a connection string. */
  readonly csv?: string;
  /** It came with an example, and is untouched. */
  readonly sample?: boolean;
  readonly changes?: readonly TableChanges[];
  /** The user knows that the template does not use it. */
  readonly spare?: boolean;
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
  ownLesson?: OwnLesson;
  form?: Form;
  view?: "simple";
  /** The tables that the template used when it last worked, for another list to be matched with. */
  expects?: Shape[];
  /** What the user last typed into the SQL console. */
  console?: string;
  files: Files;
}

/** The oldest version of the stored formats that holds all of a project. */
export function formatVersion({ ownLesson, form, view, files }: Project): 1 | 2 {
  const hasChanges = [...files.values()].some((file) => file.changes?.length);
  return hasChanges || ownLesson || form || view ? 2 : 1;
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

/** The parameters up to the last one that is filled in, or that has a named field. */
export function givenParameters({ parameters, form }: Project): string[] {
  const last = Math.max(
    parameters.findLastIndex(Boolean),
    form?.fields.findLastIndex(Boolean) ?? -1,
  );
  return Array.from({ length: last + 1 }, (_, index) => parameters[index] ?? "");
}

/** The numbers of the parameters that the rendered template, or one that it includes, has. */
export function usedParameters({ files, template }: Project): number[] {
  const texts = [...files]
    .filter(
      ([name]) => name === template || (kindOf(name) === "template" && isIncluded(name, files)),
    )
    .map(([name, file]) => decode(name, file).text.replace(/^\s*%(?!!texDB!).*/gm, ""));
  return [1, 2, 3, 4, 5, 6, 7, 8, 9].filter((number) =>
    texts.some((text) => text.includes(`##${number}`)),
  );
}

export function fieldName({ form }: Project, number: number): string {
  return form?.fields[number - 1] || `Field ${number}`;
}

/** The project's own spelling of a file's name, whose accents may be stored in either way. */
export function knownName(name: string, files: Files): string {
  const composed = name.normalize();
  return files.has(name)
    ? name
    : ([...files.keys()].find((own) => own.normalize() === composed) ?? composed);
}
