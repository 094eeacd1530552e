// Compiles the TeX programs, unpatched, to wasm.
import { appendFileSync, mkdirSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { PROGRAM_NAMES, programFiles, PROGRAMS } from "../../src/tex/programs";
import { onAllCores, run } from "../shell";
import { type Part, parts } from "./parts";

// Debian's emscripten needs Debian's Node modules, which another Node does not look for.
const EMSCRIPTEN_ENV = { NODE_PATH: "/usr/share/nodejs" };
/** Starting emcc costs as much as a small file does. */
const FILES_AT_ONCE = 8;
const LINK_SETTINGS = `MODULARIZE EXPORT_NAME=createProgram ENVIRONMENT=web,worker INVOKE_RUN=0
  EXIT_RUNTIME=1 ALLOW_MEMORY_GROWTH=1 TOTAL_STACK=5MB DYNAMIC_EXECUTION=0 FORCE_FILESYSTEM=1
  EXPORTED_RUNTIME_METHODS=FS,ENV,callMain`;

interface Batch extends Part {
  name: string;
}

function objectOf(name: string, source: string): string {
  return `objects/${name}/${basename(source, extname(source))}.o`;
}

function batchesOf(name: string, part: Part): Batch[] {
  const batches: Batch[] = [];
  for (const [isC, standard] of [
    [true, "-std=gnu17"],
    [false, "-std=gnu++17"],
  ] as const) {
    const sources = part.sources.filter((source) => source.endsWith(".c") === isC);
    const flags = [standard, ...(part.flags ?? [])];
    while (sources.length > 0)
      batches.push({ ...part, name, flags, sources: sources.splice(0, FILES_AT_ONCE) });
  }
  return batches;
}

/** `work` holds the configured sources. The programs' files go to `out`. */
export async function compile(
  work: string,
  out: string,
  report: (progress: string) => void,
): Promise<void> {
  const emscripten = (program: string, args: string[], cwd: string): Promise<void> =>
    run(program, ["-O2", "-w", ...args], { cwd, env: EMSCRIPTEN_ENV, quiet: true });
  const all = parts(work);
  const batches = Object.entries(all).flatMap(([name, part]) => batchesOf(name, part));

  await onAllCores(batches, async ({ name, sources, includes, flags = [] }, index) => {
    if (name !== batches[index - 1]?.name)
      report(`compiling ${name} (step ${index + 1} of ${batches.length})`);
    const cwd = join(work, "objects", name);
    mkdirSync(cwd, { recursive: true });
    const paths = [
      ...includes.map((folder) => `-I../../${folder}`),
      ...sources.map((source) => `../../${source}`),
    ];
    await emscripten("emcc", [...flags, "-c", ...paths], cwd);
  });

  await onAllCores(PROGRAM_NAMES, async (program) => {
    const { title, parts: names, megabytes } = PROGRAMS[program];
    report(`linking ${title}`);
    const objects = names.flatMap(
      (name) => all[name]?.sources.map((source) => objectOf(name, source)) ?? [],
    );
    const settings = [...LINK_SETTINGS.split(/\s+/), `INITIAL_MEMORY=${megabytes}MB`];
    const script = join(out, programFiles(program).script);
    await emscripten(
      "em++",
      [...objects, "-o", script, ...settings.map((one) => `-s${one}`)],
      work,
    );
    appendFileSync(script, "\nexport default createProgram;\n");
  });
}
