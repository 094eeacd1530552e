// texdb.json, which says what a project's zip holds beside its files. docs/formats.md describes it.
import type { Escape } from "../../package/wasm/texdb.js";
import { ENGINES } from "../tex/programs";
import {
  type Files,
  formatVersion,
  givenParameters,
  knownName,
  newProject,
  type Project,
  type ProjectFile,
  type TableChanges,
} from "./model";
import { makesTables } from "./paths";

export const MANIFEST = "texdb.json";
const NEWEST_VERSION = 2;
const ESCAPES: unknown[] = ["safe", "nlatexdb", "none"];

type Json = Partial<Record<string, unknown>>;

export function manifestOf(project: Project): object {
  const files = [...project.files];
  const byName = <Value>(pick: (file: ProjectFile) => Value | undefined): Record<string, Value> =>
    Object.fromEntries(
      files.flatMap(([name, file]) => {
        const value = pick(file);
        return value ? [[name, value]] : [];
      }),
    );
  const changes = byName((file) => (file.changes?.length ? file.changes : undefined));
  const spare = Object.keys(byName((file) => file.spare));

  return {
    version: formatVersion(project),
    name: project.name,
    template: project.template,
    parameters: givenParameters(project),
    escape: project.escape,
    engine: project.engine,
    data: files.filter(([name, file]) => makesTables(name, file.bytes)).map(([name]) => name),
    csv: byName((file) => file.csv),
    changes: Object.keys(changes).length > 0 ? changes : undefined,
    spare: spare.length > 0 ? spare : undefined,
    expects: project.expects,
    form: project.form,
    view: project.view,
    lesson: project.ownLesson,
    console: project.console,
  };
}

const record = (value: unknown): Json => (typeof value === "object" ? { ...value } : {});
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const text = (value: unknown): string => (typeof value === "string" ? value : "");
const optionalText = (value: unknown): string | undefined =>
  typeof value === "string" ? value : undefined;

/** A change that is dropped would print other rows, so one that is malformed is refused. */
function changesFrom(value: unknown): TableChanges[] {
  const isText = (item: unknown): boolean => typeof item === "string";
  const isListOf = (items: unknown, fits: (item: unknown) => boolean): boolean =>
    items === undefined || (Array.isArray(items) && items.every(fits));
  const isValid = (item: unknown): boolean => {
    const { table, leftOut, corrected, standsFor } = record(item);
    const target = record(standsFor);
    const isPair = (pair: unknown): boolean => list(pair).length === 2 && isText(list(pair)[0]);
    return (
      isText(table) &&
      isListOf(leftOut, isText) &&
      isListOf(corrected, (cell) => list(cell).length === 3 && list(cell).every(isText)) &&
      (standsFor === undefined ||
        (isText(target.file) && isText(target.table) && isListOf(target.columns, isPair)))
    );
  };
  if (!isListOf(value, isValid)) throw new Error(`the changes in its ${MANIFEST} are damaged`);
  return value as TableChanges[];
}

/** A version differs from the one before only in further fields, so one reading serves all. */
export function projectFrom(json: Uint8Array, files: Files, fallbackName: string): Project {
  let manifest: Json;
  try {
    manifest = record(JSON.parse(new TextDecoder().decode(json)));
  } catch {
    throw new Error(`its ${MANIFEST} is not valid JSON`);
  }
  const { version } = manifest;
  if (typeof version !== "number" || version < 1 || version > NEWEST_VERSION)
    throw new Error(`it has format version ${String(version)}, and needs a newer texdb`);

  const extend = (name: string, more: Partial<ProjectFile>): void => {
    const file = files.get(knownName(name, files));
    if (file) files.set(knownName(name, files), { ...file, ...more });
  };
  for (const [name, csv] of Object.entries(record(manifest.csv)))
    extend(name, { csv: optionalText(csv) });
  for (const [name, changes] of Object.entries(record(manifest.changes)))
    extend(name, { changes: changesFrom(changes) });
  for (const name of list(manifest.spare)) extend(text(name), { spare: true });

  const [form, lesson] = [record(manifest.form), record(manifest.lesson)];
  const project = newProject(optionalText(manifest.name) ?? fallbackName, files, {
    parameters: list(manifest.parameters).slice(0, 9).map(String),
    escape: ESCAPES.includes(manifest.escape) ? (manifest.escape as Escape) : "safe",
    engine: ENGINES.find((engine) => engine === manifest.engine),
    view: manifest.view === "simple" ? "simple" : undefined,
    console: optionalText(manifest.console),
    expects: list(manifest.expects)
      .map(record)
      .map(({ file, table, columns }) => ({
        file: text(file),
        table: text(table),
        columns: list(columns).map(text),
      })),
  });
  if (manifest.form)
    project.form = {
      title: text(form.title),
      description: text(form.description),
      fields: list(form.fields).slice(0, 9).map(text),
    };
  if (manifest.lesson)
    project.ownLesson = {
      title: text(lesson.title),
      text: text(lesson.text),
      task: text(lesson.task),
      showsSolution: lesson.showsSolution !== false,
      start: optionalText(lesson.start),
      solution: optionalText(lesson.solution),
    };

  const template = knownName(text(manifest.template), files);
  if (files.has(template)) project.template = template;
  return project;
}
