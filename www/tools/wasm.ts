// Builds the wasm of the renderer and of the merger, with their JavaScript glue.
import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { WASM_TARGET, wasmBindgen, wasmToolchain } from "./install";
import { MERGE_WASM, ROOT, TARGET, WASM } from "./paths";
import { run, say } from "./shell";
import { shrink } from "./shrink";

export type Profile = "quick" | "web";

/** Debian's compiler and rustup's would undo each other's work in one folder. */
const WASM_BUILD = join(TARGET, "wasm");
const STACK_BYTES = 2 << 20;

async function cargoForWasm(
  command: string,
  args: string[],
  env: Record<string, string> = {},
): Promise<void> {
  const toolchain = await wasmToolchain();
  const common = [
    "--locked",
    "--lib",
    "--no-default-features",
    "--target",
    WASM_TARGET,
    "--target-dir",
    WASM_BUILD,
  ];
  await run(toolchain.cargo, [command, ...common, ...toolchain.flags, ...args], {
    env: { ...toolchain.env, ...env },
  });
}

export function lintWasm(): Promise<void> {
  return cargoForWasm("clippy", ["--workspace", "--", "-D", "warnings"]);
}

export async function buildWasm(profile: Profile): Promise<void> {
  say(`Building the renderer (${profile === "quick" ? "quick" : "optimised"} wasm)`);
  await buildCrate("texdb", profile, WASM);
  await buildCrate("texdb-merge", profile, MERGE_WASM);
}

async function buildCrate(name: string, profile: Profile, out: string): Promise<void> {
  const isShrunk = profile === "web" && name === "texdb";
  // Panic messages hold source paths, and a published site should not tell where it was built.
  const flags = [`--remap-path-prefix=${homedir()}=~`, `--remap-path-prefix=${ROOT}=`];
  const args = [
    `--package=${name}`,
    "--profile",
    profile,
    "--crate-type",
    "cdylib",
    "--",
    `-Clink-arg=-zstack-size=${STACK_BYTES}`,
  ];
  await cargoForWasm("rustc", args, { CARGO_ENCODED_RUSTFLAGS: flags.join("\x1f") });

  const built = join(WASM_BUILD, WASM_TARGET, profile, `${name.replace("-", "_")}.wasm`);
  const bound = join(WASM_BUILD, `bound-${name}-${profile}`);
  const stamp = `${bound}.stamp`;
  const digest = createHash("sha256")
    .update(readFileSync(built))
    .update(readFileSync(new URL("shrink.ts", import.meta.url)))
    .digest("hex");
  if (!existsSync(bound) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
    const names = isShrunk ? [] : ["--remove-name-section"];
    await run(await wasmBindgen(), ["--target", "web", ...names, "--out-dir", bound, built]);
    if (isShrunk) await shrink(join(bound, "texdb_bg.wasm"));
    writeFileSync(stamp, digest);
  }
  rmSync(out, { recursive: true, force: true });
  cpSync(bound, out, { recursive: true });
}
