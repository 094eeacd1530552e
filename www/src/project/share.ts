// A project in a link. The fragment holds its zip, and browsers send a fragment to no server.
import { hidePasswords } from "../../package/wasm/texdb.js";
import { exportProject, toProject, unzip } from "./archive";
import type { Project } from "./model";
import { kindOf } from "./paths";
import { decode, encode } from "./text";

const PREFIX = "#project=";
/** Mail and chat programs cut longer links. */
const LONGEST = 30_000;
const MOST_UNPACKED = 20e6;

function withoutPasswords(project: Project): Project {
  const copy = { ...project, files: new Map(project.files), parameters: [...project.parameters] };
  for (const [name, file] of project.files) {
    if (!["template", "text"].includes(kindOf(name)) && name !== project.template) continue;
    const { text, encoding } = decode(name, file);
    const hidden = hidePasswords(text);
    if (hidden !== text) copy.files.set(name, { bytes: encode(hidden, encoding).bytes });
    // A parameter that has vanished with a password was one.
    for (const index of copy.parameters.keys()) {
      if (text.split(`##${index + 1}`).length > hidden.split(`##${index + 1}`).length)
        copy.parameters[index] = "";
    }
  }
  return copy;
}

export function toFragment(project: Project): string {
  const size = [...project.files.values()].reduce((sum, file) => sum + file.bytes.length, 0);
  const packed = size > MOST_UNPACKED / 4 ? undefined : exportProject(withoutPasswords(project));
  if (!packed || packed.length > (LONGEST * 3) / 4)
    throw new Error("This project is too large for a link. Export it as a zip instead.");
  return (
    PREFIX +
    btoa(String.fromCharCode(...packed))
      .replaceAll("+", "-")
      .replaceAll("/", "_")
      .replaceAll("=", "")
  );
}

/** Nothing if the fragment holds no project. */
export function fromFragment(fragment: string): Project | undefined {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  try {
    return toProject(
      unzip(
        Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)),
        MOST_UNPACKED,
      ),
      "Shared project",
    );
  } catch (error) {
    throw new Error(
      `The link cannot be opened: ${error instanceof DOMException ? "it is damaged or cut short" : (error as Error).message}.`,
    );
  }
}
