// The renderer's wasm. The page has an instance of its own, to ask about files and commands.
import assets from "build:assets";
import { gunzipSync } from "fflate";
import init from "../../package/wasm/texdb.js";

async function compile(): Promise<WebAssembly.Module> {
  if (SINGLE_FILE)
    return WebAssembly.compile(
      gunzipSync(Uint8Array.from(atob(assets.wasm), (character) => character.charCodeAt(0))),
    );
  const response = await fetch(assets.wasm);
  if (!response.ok) throw new Error(`${assets.wasm} could not be loaded`);
  // Not every host knows the media type, which streaming insists on.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** The wasm's functions work on this thread once this has resolved. Workers take the module. */
export const wasm: Promise<WebAssembly.Module> = compile().then(async (module) => {
  await init({ module_or_path: module });
  return module;
});
