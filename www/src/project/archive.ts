// A project as a zip: its files, and texdb.json. docs/formats.md describes it.
import { unzipSync, zipSync } from "fflate";
import type { Escape } from "../../package/wasm/texdb.js";
import { type EngineName, ENGINES } from "../tex/programs";
import { type Files, givenParameters, newProject, type Project } from "./model";
import { containedPath, folderOf, freeName, makesTables } from "./paths";
import { utf8 } from "./text";

export const MANIFEST = "texdb.json";
const VERSION = 1;
const ESCAPES: unknown[] = ["safe", "nlatexdb", "none"];

interface Manifest {
  version: number;
  name: string;
  template: string;
  parameters: string[];
  escape: Escape;
  engine?: EngineName;
  /** The files that the command is to load. */
  data: string[];
  csv: Record<string, string>;
}

/** No entry can leave the folder that the zip is unpacked in, or take another's place. */
export function zip(files: Iterable<[string, Uint8Array]>): Uint8Array {
  const entries = new Map<string, Uint8Array>();
  for (const [name, bytes] of files) entries.set(freeName(containedPath(name), entries), bytes);
  return zipSync(Object.fromEntries(entries));
}

export function exportProject(project: Project): Uint8Array {
  const files = [...project.files];
  const manifest: Manifest = {
    version: VERSION,
    name: project.name,
    template: project.template,
    parameters: givenParameters(project),
    escape: project.escape,
    engine: project.engine,
    data: files.filter(([name, file]) => makesTables(name, file.bytes)).map(([name]) => name),
    csv: Object.fromEntries(files.flatMap(([name, file]) => (file.csv ? [[name, file.csv]] : []))),
  };
  return zip([
    [MANIFEST, utf8(`${JSON.stringify(manifest, null, 2)}\n`)],
    ...files.map(([name, file]): [string, Uint8Array] => [name, file.bytes]),
  ]);
}

/** The files of any zip, without the one folder that they may all be in. */
export function unzip(bytes: Uint8Array, mostBytes: number): Files {
  let total = 0;
  let entries: [string, Uint8Array][];
  try {
    const isWanted = (name: string): boolean => !/\/$|(^|\/)(__MACOSX\/|\.DS_Store$)/.test(name);
    entries = Object.entries(
      unzipSync(bytes, {
        filter: ({ name, originalSize }) => isWanted(name) && (total += originalSize) <= mostBytes,
      }),
    );
  } catch {
    throw new Error("it is not a zip file, or it is damaged or cut short");
  }
  if (total > mostBytes)
    throw new Error(`unpacked, it has more than the limit of ${mostBytes / 1e6} MB`);
  const named = entries
    .map(([name, content]) => ({ name: containedPath(name), content }))
    .filter(({ name }) => name);
  const top = /^[^/]*\//.exec(folderOf(named[0]?.name ?? ""))?.[0] ?? "";
  const strip = named.every(({ name }) => name.startsWith(top)) ? top.length : 0;
  return new Map(named.map(({ name, content }) => [name.slice(strip), { bytes: content }]));
}

/** Files without a manifest make a project too. */
export function toProject(files: Files, fallbackName: string): Project {
  const json = files.get(MANIFEST);
  files.delete(MANIFEST);
  if (!json) return newProject(fallbackName, files);
  let manifest: Partial<Record<keyof Manifest, unknown>>;
  try {
    manifest = { ...(JSON.parse(new TextDecoder().decode(json.bytes)) as object) };
  } catch {
    throw new Error(`its ${MANIFEST} is not valid JSON`);
  }
  if (manifest.version !== VERSION)
    throw new Error(`it has format version ${String(manifest.version)}, and needs a newer texdb`);
  for (const [name, csv] of Object.entries(manifest.csv ?? {})) {
    const file = files.get(name);
    if (file && typeof csv === "string") files.set(name, { ...file, csv });
  }
  const project = newProject(
    typeof manifest.name === "string" ? manifest.name : fallbackName,
    files,
  );
  if (typeof manifest.template === "string" && files.has(manifest.template))
    project.template = manifest.template;
  if (Array.isArray(manifest.parameters))
    project.parameters = manifest.parameters.slice(0, 9).map(String);
  if (ESCAPES.includes(manifest.escape)) project.escape = manifest.escape as Escape;
  project.engine = ENGINES.find((engine) => engine === manifest.engine);
  return project;
}
