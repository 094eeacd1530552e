// Packs www/package as the npm package `texdb`.
import { copyFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { notices } from "./notices";
import { ROOT, TARGET, WASM, WWW } from "./paths";
import { run } from "./shell";

/**
 * Leaves the package unpacked in target/npm, and gives the path of its tarball in `destination`.
 */
export async function packNpm(destination: string): Promise<string> {
  const stage = join(TARGET, "npm");
  rmSync(stage, { recursive: true, force: true });
  await run("npx", ["tsc", "-p", "package", "--outDir", stage], { cwd: WWW });
  cpSync(WASM, join(stage, "wasm"), { recursive: true });
  // The glue's types mention Symbol.dispose, which a user's TypeScript may not have switched on.
  const types = join(stage, "wasm/texdb.d.ts");
  writeFileSync(
    types,
    readFileSync(types, "utf8")
      .replace(/^.*Symbol\.dispose.*\n/gm, "")
      .replaceAll("Array<ArrayBuffer>", "Array"),
  );
  for (const name of ["LICENSE-MIT", "LICENSE-APACHE"])
    copyFileSync(join(ROOT, name), join(stage, name));
  copyFileSync(join(ROOT, "docs/javascript.md"), join(stage, "README.md"));
  writeFileSync(join(stage, "NOTICES.txt"), notices("renderer"));

  const cargo = readFileSync(join(ROOT, "Cargo.toml"), "utf8");
  const field = (name: string): string =>
    new RegExp(`^${name} = "(.*)"`, "m").exec(cargo)?.[1] ?? "";
  const manifest = {
    name: "texdb",
    version: field("version"),
    description: field("description"),
    license: field("license"),
    type: "module",
    main: "index.js",
    types: "index.d.ts",
    exports: {
      ".": { types: "./index.d.ts", node: "./node.js", default: "./index.js" },
      "./texdb.wasm": "./wasm/texdb_bg.wasm",
      "./package.json": "./package.json",
    },
    sideEffects: false,
    engines: { node: ">=20" },
  };
  writeFileSync(join(stage, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  await run("npm", ["pack", "--pack-destination", destination], { cwd: stage, quiet: true });
  return join(destination, `texdb-${manifest.version}.tgz`);
}
