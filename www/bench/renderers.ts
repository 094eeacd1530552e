// The two builds of texdb, each run on one workload.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createProject } from "../package/node";
import { TARGET, WWW } from "../tools/paths";

export interface Job {
  folder: string;
  /** The template's name, without its ending. */
  workload: string;
  inputs: string[];
}

const COMMAND = join(TARGET, "release/texdb");

function commandArguments({ workload, inputs }: Job): string[] {
  return [...inputs.flatMap((name) => ["-d", name]), "-o", "ours.out", `${workload}.tex`];
}

/** Writes ours.out. */
export function runCommand(job: Job): void {
  execFileSync(COMMAND, commandArguments(job), { cwd: job.folder });
}

/** From the files on disk to the output as a string, in a new project. */
export async function runWasm({ folder, workload, inputs }: Job): Promise<string> {
  const project = await createProject();
  for (const name of [...inputs, `${workload}.tex`])
    project.addFile(name, readFileSync(join(folder, name)));
  const { files, diagnostics } = project.render(`${workload}.tex`);
  project.free();
  if (!files[0]) throw new Error(diagnostics.map(({ text }) => text).join("\n"));
  return files[0].text;
}

/** The process's largest resident size, in bytes. */
export function commandMemory(job: Job): number {
  return (
    1024 *
    Number(
      spawnSync("/usr/bin/time", ["-f", "%M", COMMAND, ...commandArguments(job)], {
        cwd: job.folder,
        encoding: "utf8",
      }).stderr,
    )
  );
}

/**
 * The size of the wasm's memory after one render. It never shrinks, so this takes a process of its
 * own.
 */
export function wasmMemory({ folder, workload, inputs }: Job): number {
  const script = `
    import { readFileSync } from "node:fs";
    import { Engine, initSync } from "./package/wasm/texdb.js";
    const { memory } = initSync({ module: readFileSync("package/wasm/texdb_bg.wasm") });
    const [folder, ...names] = process.argv.slice(1);
    const engine = new Engine();
    for (const name of names) engine.addFile(name, readFileSync(folder + "/" + name));
    engine.render(names[0], {});
    console.log(String(memory.buffer.byteLength));`;
  return Number(
    execFileSync(
      "node",
      ["--input-type=module", "-e", script, folder, `${workload}.tex`, ...inputs],
      {
        cwd: WWW,
        encoding: "utf8",
      },
    ),
  );
}
