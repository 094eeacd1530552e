// Writes the site's tex/ folder from the compiled programs and the unpacked packages.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import {
  CORE,
  INDEX,
  type Index,
  packPath,
  type TexStatus,
  toDifferences,
} from "../../src/tex/folder";
import { Installation, type Loaded } from "../../src/tex/installation";
import { PROGRAM_NAMES, programFiles, type ProgramName, PROGRAMS } from "../../src/tex/programs";
import { runProgram } from "../../src/tex/run";
import { coreFiles } from "./core";
import { addFontIndexes } from "./font-indexes";
import { bytesOf, extraFamilies, type Pack, pack } from "./packs";
import type { SetName } from "./sets";
import type { Tree } from "./tree";

/** What free hosts take, less the room that the rest of the site needs. */
const MOST = { bytes: 870e6, files: 19_900, bytesInFile: 25e6, offlineBytes: 50e6 };

function installationOf(
  programs: string,
  tree: Tree,
  formats: Map<ProgramName, Uint8Array>,
): Installation {
  return new Installation({
    names: tree.names(),
    read: (name) => tree.read(name),
    async load(program) {
      const { script, wasm } = programFiles(program);
      const url = `data:text/javascript;base64,${readFileSync(join(programs, script), "base64")}`;
      return {
        create: ((await import(url)) as { default: Loaded["create"] }).default,
        module: await WebAssembly.compile(readFileSync(join(programs, wasm))),
        format: formats.get(program),
      };
    },
  });
}

/** A format is made by the wasm engine itself, since it depends on the size of a word. */
async function makeFormats(programs: string, tree: Tree): Promise<Map<ProgramName, Uint8Array>> {
  const formats = new Map<ProgramName, Uint8Array>();
  const installation = installationOf(programs, tree, new Map());
  for (const program of PROGRAM_NAMES) {
    const { format: args, title } = PROGRAMS[program];
    if (!args) continue;
    const made = await runProgram(installation, program, ["-ini", `-jobname=${program}`, ...args], {
      folder: "",
      files: new Map(),
    });
    const format = made.written.get(`${program}.fmt`);
    if (made.status !== 0 || !format)
      throw new Error(`the format of ${title} could not be made:\n${made.terminal.slice(-1500)}`);
    // Unpacked once by the page, it need not be unpacked again by each run.
    formats.set(program, format[0] === 0x1f ? gunzipSync(format) : format);
  }
  return formats;
}

/** Packs the extra font families that fit into `room`, and takes the others out of the tree. */
async function packExtras(
  tree: Tree,
  families: [string, string[]][],
  room: number,
): Promise<{ packs: Pack[]; omitted: string[] }> {
  const [packs, omitted]: [Pack[], string[]] = [[], []];
  for (const [family, names] of families) {
    const packed = await pack(tree, names);
    if (bytesOf(packed) <= room) {
      packs.push(...packed);
      room -= bytesOf(packed);
    } else {
      omitted.push(family);
      for (const name of names) tree.entries.delete(name);
    }
  }
  return { packs, omitted };
}

function checkLimits(files: Map<string, Uint8Array>, offline: string[]): void {
  const sizes = [...files.values()].map((bytes) => bytes.length);
  const sum = (numbers: number[]): number => numbers.reduce((total, size) => total + size, 0);
  const found: typeof MOST = {
    bytes: sum(sizes),
    files: files.size,
    bytesInFile: Math.max(...sizes),
    offlineBytes: sum(offline.map((path) => files.get(path)?.length ?? 0)),
  };
  for (const [limit, most] of Object.entries(MOST)) {
    const value = found[limit as keyof typeof MOST];
    if (value > most)
      throw new Error(`the TeX folder passes its limit of ${limit}: ${value} > ${most}`);
  }
}

/** `programs` is the folder of the compiled programs. */
export async function assemble(
  programs: string,
  tree: Tree,
  set: SetName,
  out: string,
  report: (progress: string) => void,
): Promise<void> {
  for (const name of readdirSync(join(programs, "icu"), { recursive: true, encoding: "utf8" })) {
    const path = join(programs, "icu", name);
    if (statSync(path).isFile()) tree.add(`icu/${name}`, readFileSync(path));
  }

  report("making the LaTeX formats");
  const formats = await makeFormats(programs, tree);
  const files = new Map<string, Uint8Array>();
  for (const program of PROGRAM_NAMES) {
    const [{ script, wasm, format: path }, format] = [programFiles(program), formats.get(program)];
    for (const name of [script, wasm]) files.set(name, readFileSync(join(programs, name)));
    if (path && format) files.set(path, gzipSync(toDifferences(format), { level: 9 }));
  }

  report("finding the files for offline use");
  const core = await coreFiles(installationOf(programs, tree, formats), tree);

  report("compressing the TeX files");
  const families = extraFamilies(tree);
  const taken = new Set([...core, ...families.flatMap(([, names]) => names)]);
  const packs = await pack(
    tree,
    tree.names().filter((name) => core.has(name)),
  );
  const corePaths = packs.map((_, number) => packPath(number));
  packs.push(
    ...(await pack(
      tree,
      tree.names().filter((name) => !taken.has(name)),
    )),
  );
  // The programs, the formats and the indexes are yet to come.
  const room = MOST.bytes - bytesOf(packs) - 25e6;
  const extras = await packExtras(tree, families, room);
  packs.push(...extras.packs);
  if (extras.omitted.length > 0) report(`no room for the fonts ${extras.omitted.join(", ")}`);

  report("listing the fonts");
  const packed = new Set(tree.names());
  await addFontIndexes(tree);
  for (const name of tree.names()) if (!packed.has(name)) packs.push(...(await pack(tree, [name])));

  const index: Index = { isFull: set === "full", packs: packs.map(({ names }) => names) };
  const offline = PROGRAM_NAMES.filter((program) => PROGRAMS[program].isCore)
    .flatMap((program) => Object.values(programFiles(program)).flatMap((path) => path ?? []))
    .concat(INDEX, corePaths);
  for (const [number, { bytes }] of packs.entries()) files.set(packPath(number), bytes);
  files.set(INDEX, gzipSync(JSON.stringify(index), { level: 9 }));
  files.set(CORE, Buffer.from(JSON.stringify(offline)));
  checkLimits(files, offline);

  const hash = createHash("sha256");
  for (const [path, bytes] of files) {
    hash.update(path).update(bytes);
    mkdirSync(dirname(join(out, "staging", path)), { recursive: true });
    writeFileSync(join(out, "staging", path), bytes);
  }
  const id = hash.digest("hex").slice(0, 12);
  renameSync(join(out, "staging"), join(out, id));
  writeFileSync(
    join(out, "engine.json"),
    JSON.stringify({ state: "ready", id } satisfies TexStatus),
  );
}
