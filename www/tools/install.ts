// Installs what the machine lacks, and says so.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE, ROOT, WWW } from "./paths";
import { output, run, say, succeeds, which } from "./shell";

export const WASM_TARGET = "wasm32-unknown-unknown";

let aptIsUpdated = false;

function isInstalled(debianPackage: string): boolean {
  return output("dpkg-query", ["-W", "-f=${Status}", debianPackage]).endsWith(" installed");
}

export async function aptInstall(packages: string[], purpose: string): Promise<void> {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  if (!which("apt-get"))
    throw new Error(
      `${purpose} needs these, and there is no apt to install them: ${missing.join(" ")}`,
    );
  say(`Installing ${missing.join(", ")} with apt, for ${purpose}`);
  const apt = (args: string[]): Promise<void> => {
    const command = [
      "DEBIAN_FRONTEND=noninteractive",
      "apt-get",
      "-qq",
      "-o",
      "DPkg::Lock::Timeout=600",
      ...args,
    ];
    return process.getuid?.() === 0
      ? run("env", command, { quiet: true })
      : run("sudo", ["env", ...command]);
  };
  // One unreachable source fails the update, though the others may be all that is needed.
  if (!aptIsUpdated) await succeeds(apt(["update"]));
  aptIsUpdated = true;
  await apt(["install", "-y", "--no-install-recommends", ...missing]);
}

/** Rust needs a linker, and the SQL parser's build script a C compiler. */
export async function needCompiler(): Promise<void> {
  if (!which("cc") && process.platform === "linux")
    await aptInstall(["build-essential"], "linking Rust programs");
}

export interface WasmToolchain {
  cargo: string;
  flags: string[];
  env: Record<string, string>;
}

export async function wasmToolchain(): Promise<WasmToolchain> {
  await needCompiler();
  const sysroot = output("rustc", ["--print", "sysroot"]);
  const hasTarget = (): boolean => existsSync(join(sysroot, "lib", "rustlib", WASM_TARGET));
  const hasDebianRust = existsSync("/usr/bin/cargo") && isInstalled("rust-web-src");
  if (!hasTarget() && !hasDebianRust) {
    say(`Installing the Rust target ${WASM_TARGET}`);
    // Where rustup cannot download, it hangs.
    await succeeds(
      run("rustup", ["target", "add", WASM_TARGET], {
        timeoutSeconds: which("apt-get") ? 60 : 600,
        quiet: true,
      }),
    );
  }
  if (hasTarget()) return { cargo: "cargo", flags: [], env: {} };
  await aptInstall(
    ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"],
    "building wasm where rustup cannot add the target",
  );
  const host = /^host: (.*)$/m.exec(output("rustc", ["-vV"]))?.[1] ?? "";
  return {
    cargo: "/usr/bin/cargo",
    flags: ["-Zbuild-std=std,panic_abort"],
    env: {
      PATH: `/usr/bin:${process.env.PATH ?? ""}`,
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      // Debian's Rust ships no wasm linker; rustup's does.
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: join(
        sysroot,
        "lib",
        "rustlib",
        host,
        "bin",
        "rust-lld",
      ),
    },
  };
}

/** The wasm-bindgen command, in the version of the crate. */
export async function wasmBindgen(): Promise<string> {
  const version =
    /name = "wasm-bindgen"\r?\nversion = "(.*)"/.exec(
      readFileSync(join(ROOT, "Cargo.lock"), "utf8"),
    )?.[1] ?? "";
  const home = join(CACHE, `wasm-bindgen-${version}`);
  const own = join(home, "bin", "wasm-bindgen");
  const found = [own, "wasm-bindgen"].find(
    (program) => output(program, ["--version"]).split(" ")[1] === version,
  );
  if (found) return found;
  say(`Installing wasm-bindgen ${version} into ${home} (a few minutes, once)`);
  await run("cargo", [
    "install",
    "wasm-bindgen-cli",
    "--version",
    version,
    "--bin",
    "wasm-bindgen",
    "--debug",
    "--root",
    home,
  ]);
  return own;
}

/** The browser for the tests and the benchmark. `CHROMIUM` names another. */
export async function chromium(): Promise<string> {
  const find = (): string | undefined =>
    process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"].map(which).find(Boolean);
  if (!find() && which("apt-get"))
    await succeeds(aptInstall(["chromium", "fonts-liberation"], "the browser tests"));
  const found = find();
  if (found) return found;
  say("Installing Playwright's Chromium, for the browser tests");
  await run("npx", ["playwright", "install", "chromium"], { cwd: WWW });
  return (await import("@playwright/test")).chromium.executablePath();
}
