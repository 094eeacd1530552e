// esbuild, with the two modules that only the build can fill in. `src/build.d.ts` has their types.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions, type OutputFile, type Plugin } from "esbuild";
import { WWW } from "./paths";

export function textsIn(folder: string): Record<string, string> {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );
}

/** Each example's files by name, under the example's folder name. */
export function exampleFiles(): Record<string, Record<string, string>> {
  const root = join(WWW, "examples");
  return Object.fromEntries(readdirSync(root).map((name) => [name, textsIn(join(root, name))]));
}

/** `assets` becomes the module "build:assets". */
export async function bundle(
  entry: string,
  options: BuildOptions,
  assets: Record<string, unknown> = {},
): Promise<OutputFile[]> {
  const modules: Plugin = {
    name: "build",
    setup(builder) {
      builder.onResolve({ filter: /^build:/ }, ({ path }) => ({ path, namespace: "build" }));
      builder.onLoad({ filter: /./, namespace: "build" }, ({ path }) => ({
        contents: JSON.stringify(path === "build:examples" ? exampleFiles() : assets),
        loader: "json",
      }));
      // HarfBuzz's script names its wasm, which must change its name with its content as all do.
      builder.onLoad({ filter: /harfbuzzjs.dist.harfbuzz\.js$/ }, ({ path }) => ({
        contents: readFileSync(path, "utf8").replaceAll(
          "harfbuzz.wasm",
          String(assets.harfBuzzName),
        ),
      }));
    },
  };
  const result = await build({
    absWorkingDir: WWW,
    entryPoints: [entry],
    outdir: "/assets",
    entryNames: "[name]-[hash]",
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
    format: "esm",
    logLevel: "error",
    // The notices file has them in full.
    legalComments: "none",
    plugins: [modules],
    ...options,
  });
  return result.outputFiles ?? [];
}

export function page(policy: string[], head: string, script: string): string {
  const shared = [
    "default-src 'none'",
    "style-src 'self' 'unsafe-inline'",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const meta = `<meta http-equiv="Content-Security-Policy" content="${[...shared, ...policy].join("; ")}" />`;
  return readFileSync(join(WWW, "index.html"), "utf8")
    .replace("<!-- build:head -->", () => meta + head)
    .replace("<!-- build:script -->", () => script);
}
