// Zips: of a project, of outputs, and any that the user brings.
import { type ZipAttributes, zipSync } from "fflate";
import { unzipFiles } from "../../package/wasm/texdb.js";
import { MANIFEST, manifestOf, projectFrom } from "./manifest";
import { type Files, newProject, type Project } from "./model";
import { containedPath, folderOf, freeName } from "./paths";
import { utf8 } from "./text";

/** Info-ZIP's unzip takes the names of a zip from DOS as CP437, whatever their flag says. */
export const FROM_UNIX: ZipAttributes = { os: 3, attrs: 0o100644 * 0x10000 };

/** A name that cannot leave the folder that the zip is unpacked in, or take another's place. */
export function entryName(name: string, taken: { has(name: string): boolean }): string {
  return freeName(containedPath(name), taken);
}

export function zip(files: Iterable<[string, Uint8Array]>): Uint8Array {
  const entries = new Map<string, Uint8Array>();
  for (const [name, bytes] of files) entries.set(entryName(name, entries), bytes);
  return zipSync(Object.fromEntries(entries), FROM_UNIX);
}

export function exportProject(project: Project): Uint8Array {
  return zip([
    [MANIFEST, utf8(`${JSON.stringify(manifestOf(project), null, 2)}\n`)],
    ...[...project.files].map(([name, file]): [string, Uint8Array] => [name, file.bytes]),
  ]);
}

/** The files of any zip, without the one folder that they may all be in. */
export function unzip(bytes: Uint8Array, mostBytes: number): Files {
  const named = unzipFiles(bytes, mostBytes)
    .filter(([name]) => !/[\\/]$|(^|\/)(__MACOSX\/|\.DS_Store$)/.test(name))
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
  return json ? projectFrom(json.bytes, files, fallbackName) : newProject(fallbackName, files);
}
