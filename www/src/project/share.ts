// A project in a link. The fragment holds its zip, and browsers send a fragment to no server.
import { hidePasswords } from "../../package/wasm/texdb.js";
import { messageOf } from "../ui/dom";
import { exportProject, toProject, unzip } from "./archive";
import type { Project } from "./model";
import { baseName, kindOf, withoutExtension } from "./paths";
import { decode, encode } from "./text";

const PREFIX = "#project=";
/** Names a zip on the same site. */
const ON_SITE = "#open=";
const LARGEST_ON_SITE = 500e6;
/** Mail and chat programs cut longer links. */
const LONGEST = 30_000;
const MOST_UNPACKED = 20e6;

export function withoutPasswords(project: Project): Project {
  const copy = {
    ...project,
    files: new Map(project.files),
    parameters: [...project.parameters],
    console: undefined,
  };
  for (const [name, file] of project.files) {
    if (!["template", "text"].includes(kindOf(name)) && name !== project.template) continue;
    const { text, encoding } = decode(name, file);
    const hidden = hidePasswords(text);
    if (hidden !== text) copy.files.set(name, { ...file, bytes: encode(hidden, encoding).bytes });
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

/** The address that opens a zip which lies beside the page. */
export function linkToZip(name: string): string {
  return location.href.replace(/#.*/, "") + ON_SITE + encodeURIComponent(name);
}

async function fromSite(path: string): Promise<Project> {
  const url = new URL(path, document.baseURI);
  const name = decodeURIComponent(baseName(url.pathname));
  try {
    if (SINGLE_FILE || url.origin !== location.origin)
      throw new Error("a link opens only a zip on the site that this page is on");
    const response = await fetch(url, { mode: "same-origin", cache: "no-cache" }).catch(() => {
      throw new Error("the site cannot be reached, or has moved it to another site");
    });
    if (!response.ok) throw new Error(`the site does not have it (status ${response.status})`);
    const files = unzip(new Uint8Array(await response.arrayBuffer()), LARGEST_ON_SITE);
    return toProject(files, withoutExtension(name));
  } catch (error) {
    throw new Error(`${name} cannot be opened: ${messageOf(error)}.`);
  }
}

/** Nothing if the fragment neither holds a project nor names one. */
export async function fromFragment(fragment: string): Promise<Project | undefined> {
  if (fragment.startsWith(ON_SITE))
    return fromSite(fragment.slice(ON_SITE.length).replace(/%2F/gi, "/"));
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
