// TeX's worker. It fetches each TeX file when TeX first asks for it.
import { expose } from "comlink";
import { gunzipSync } from "fflate";
import type { ProjectFile } from "../project/model";
import { FORMAT, fromDifferences, storedName } from "./folder";
import { typeset, type Typeset } from "./passes";
import type { Engine } from "./pdftex";

export interface Result extends Typeset {
  /** Files that the site has, but that could not be fetched. */
  unreachable: string[];
}

let engine: Engine;
let unreachable = new Set<string>();
const texFiles = new Map<string, Uint8Array>();
const projectFiles = new Map<string, Uint8Array>();

async function get(url: string): Promise<Response> {
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok)
    throw new Error(
      "the TeX engine could not be downloaded; connect to the internet, and try again",
    );
  return response;
}

function fetchNow(url: string): Uint8Array | undefined {
  // Time spent on the network is not TeX's.
  postMessage({ waiting: true });
  try {
    const request = new XMLHttpRequest();
    request.open("GET", url, false);
    request.responseType = "arraybuffer";
    request.send();
    return request.status === 200
      ? gunzipSync(new Uint8Array(request.response as ArrayBuffer))
      : undefined;
  } catch {
    return undefined;
  } finally {
    postMessage({ waiting: false });
  }
}

const api = {
  /** `base` is the URL of the engine's folder. */
  async start(base: string): Promise<void> {
    const [script, module, names, format] = await Promise.all([
      import(`${base}pdftex.js`) as Promise<{ default: Engine["create"] }>,
      get(`${base}pdftex.wasm`).then(async (response) =>
        WebAssembly.compile(await response.arrayBuffer()),
      ),
      get(`${base}names.json`).then(
        async (response) => new Set((await response.json()) as string[]),
      ),
      get(`${base}files/${storedName(FORMAT)}`).then((response) => response.arrayBuffer()),
    ]);
    texFiles.set(FORMAT, fromDifferences(gunzipSync(new Uint8Array(format))));
    const readTexFile = (name: string): Uint8Array | undefined => {
      if (!names.has(name) || unreachable.has(name)) return undefined;
      const bytes = texFiles.get(name) ?? fetchNow(`${base}files/${storedName(name)}`);
      if (bytes) texFiles.set(name, bytes);
      else unreachable.add(name);
      return bytes;
    };
    engine = { create: script.default, module, readTexFile };
  },

  /** `changes` are to the project's files, which are kept; `own` are for this document only. */
  async typeset(
    changes: [string, ProjectFile | undefined][],
    own: [string, Uint8Array][],
    folder: string,
    name: string,
  ): Promise<Result> {
    for (const [path, file] of changes) {
      if (file) projectFiles.set(path, file.bytes);
      else projectFiles.delete(path);
    }
    unreachable = new Set();
    postMessage({ waiting: false });
    const result = await typeset(engine, {
      folder,
      name,
      files: new Map([...projectFiles, ...own]),
    });
    return { ...result, unreachable: [...unreachable] };
  },
};

export type TexApi = typeof api;

expose(api);
