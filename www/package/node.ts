// The npm package's entry for Node, where `fetch` cannot read the wasm file.
import { readFile } from "node:fs/promises";
import { createProject as create, type LoadOptions, type Project } from "./index.js";

export type * from "./index.js";

let bytes: Promise<BufferSource> | undefined;

/** An empty project. The first call loads the wasm module. */
export async function createProject({ wasm }: LoadOptions = {}): Promise<Project> {
  if (wasm !== undefined && typeof wasm !== "string" && !(wasm instanceof URL))
    return create({ wasm });
  bytes ??= readFile(wasm ?? new URL("wasm/texdb_bg.wasm", import.meta.url));
  return create({ wasm: await bytes });
}
