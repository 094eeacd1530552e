// Builds the site's tex/ folder from Debian's packages, once, in the cache.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import {
  type CoreIndex,
  FORMAT,
  storedName,
  type TexStatus,
  toDifferences,
} from "../../src/tex/folder";
import { type Engine, runPdfTex } from "../../src/tex/pdftex";
import { aptInstall } from "../install";
import { CACHE } from "../paths";
import { say, which } from "../shell";
import { compilePdfTex, SOURCE_PACKAGES } from "./compile";
import { coreFiles } from "./core";
import { Debian } from "./debian";
import { alone } from "./lock";
import { TEX_PACKAGES, Tree } from "./tree";

/** Raise these when a change here must rebuild what is in people's caches. */
const ENGINE_RECIPE = 1;
const FOLDER_RECIPE = 1;

type Report = (progress: string) => void;

/** The finished folder, if there is one. `TEXDB_TEX` names one that was built elsewhere. */
export function builtTexFolder(): string | undefined {
  const folder = process.env.TEXDB_TEX ?? join(CACHE, `tex-${FOLDER_RECIPE}`);
  return existsSync(join(folder, "engine.json")) ? folder : undefined;
}

/** Gives nothing, and says why, where the engine cannot be built. */
export async function texFolder(onProgress: Report = () => undefined): Promise<string | undefined> {
  const built = builtTexFolder();
  if (built) return built;
  if (process.env.TEXDB_TEX !== undefined || !which("apt-get")) {
    say(
      "Without PDF: the TeX engine is built with Debian's apt. Set TEXDB_TEX to the tex/ folder of a site that was built elsewhere.",
    );
    return undefined;
  }
  await alone(CACHE, async () => {
    if (builtTexFolder()) return;
    say(
      `Building pdfTeX and its files in ${CACHE} (about 8 minutes and 300 MB of downloads, once)`,
    );
    await build((progress) => {
      say(`TeX: ${progress}`);
      onProgress(progress);
    });
  });
  return builtTexFolder();
}

async function build(report: Report): Promise<void> {
  const work = join(CACHE, "work");
  // An interrupted build leaves this behind.
  rmSync(work, { recursive: true, force: true });
  try {
    await aptInstall(
      ["emscripten", "build-essential", "dpkg-dev", "pkg-config", "libpng-dev", "zlib1g-dev"],
      "building pdfTeX",
    );
    const debian = await Debian.open(join(CACHE, "apt"));
    const compiled = await compiledEngine(debian, work, report);
    const root = join(work, "texlive");
    mkdirSync(root, { recursive: true });
    for (const [index, name] of TEX_PACKAGES.entries()) {
      report(`fetching ${name} (${index + 1} of ${TEX_PACKAGES.length})`);
      await debian.unpack(name, root);
    }
    await expandCmSuper(debian, root);
    const notices = TEX_PACKAGES.map((name) =>
      notice(debian, name, join(root, "usr/share/doc", name, "copyright")),
    );
    await assemble(compiled, new Tree(root), notices, join(work, "tex"), report);
    renameSync(join(work, "tex"), join(CACHE, `tex-${FOLDER_RECIPE}`));
    rmSync(join(CACHE, "apt"), { recursive: true, force: true });
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Debian ships most of these fonts as empty files, which its installer fills from one archive. */
async function expandCmSuper(debian: Debian, root: string): Promise<void> {
  await debian.unpack("pfb2t1c2pfb", root);
  const input = readFileSync(join(root, "usr/share/cm-super/cm-super.t1c"));
  execFileSync(join(root, "usr/bin/t1c2pfb"), {
    input,
    cwd: join(root, "usr/share/texmf/fonts/type1/public/cm-super"),
    stdio: ["pipe", "ignore", "ignore"],
  });
}

function notice(debian: Debian, name: string, copyright: string): string {
  const version = debian.fetched.find((fetched) => fetched.startsWith(`${name} `)) ?? name;
  return `${"=".repeat(78)}\nDebian package ${version}\n\n${existsSync(copyright) ? readFileSync(copyright, "utf8") : ""}\n`;
}

async function compiledEngine(debian: Debian, work: string, report: Report): Promise<string> {
  const folder = join(CACHE, `pdftex-${ENGINE_RECIPE}`);
  if (existsSync(folder)) return folder;
  mkdirSync(join(work, "result"), { recursive: true });
  report("fetching the source of pdfTeX");
  for (const name of SOURCE_PACKAGES) await debian.source(name, join(work, name));
  await compilePdfTex(work, report);
  for (const name of ["pdftex.js", "pdftex.wasm"])
    copyFileSync(join(work, name), join(work, "result", name));
  const notices = SOURCE_PACKAGES.map((name) =>
    notice(debian, name, join(work, name, "debian/copyright")),
  );
  writeFileSync(join(work, "result", "notices.txt"), notices.join(""));
  renameSync(join(work, "result"), folder);
  return folder;
}

/** The format is made by the wasm engine itself, since it depends on the size of a word. */
async function makeFormat(engine: Engine): Promise<Uint8Array> {
  const args = [
    "-ini",
    "-etex",
    "-interaction=nonstopmode",
    "-jobname=pdflatex",
    "-translate-file=cp227.tcx",
    "pdflatex.ini",
  ];
  const made = await runPdfTex(engine, args, "", new Map());
  const format = made.written.get(FORMAT);
  if (made.status !== 0 || !format)
    throw new Error(`the LaTeX format could not be made:\n${made.terminal.slice(-1500)}`);
  // Unpacked once by the page, it need not be unpacked again by each run.
  return format[0] === 0x1f ? gunzipSync(format) : format;
}

async function assemble(
  compiled: string,
  tree: Tree,
  notices: string[],
  out: string,
  report: Report,
): Promise<void> {
  const [script, wasm] = [
    readFileSync(join(compiled, "pdftex.js")),
    readFileSync(join(compiled, "pdftex.wasm")),
  ];
  const loaded = (await import(`data:text/javascript;base64,${script.toString("base64")}`)) as {
    default: Engine["create"];
  };
  const engine: Engine = {
    create: loaded.default,
    module: await WebAssembly.compile(wasm),
    readTexFile: (name) => tree.read(name),
  };
  report("making the LaTeX format");
  tree.add(FORMAT, await makeFormat(engine));
  report("finding the files for offline use");
  const core = new Set(await coreFiles(engine, tree));

  report("compressing the TeX files");
  const staging = join(out, "staging");
  mkdirSync(join(staging, "files"), { recursive: true });
  const hash = createHash("sha256").update(script).update(wasm);
  const pack: Uint8Array[] = [];
  const index: CoreIndex = {};
  let offset = 0;
  for (const name of tree.names()) {
    const content = tree.read(name) ?? new Uint8Array();
    const packed = gzipSync(name === FORMAT ? toDifferences(content) : content, {
      level: core.has(name) ? 9 : 6,
    });
    writeFileSync(join(staging, "files", storedName(name)), packed);
    hash.update(name).update(packed);
    if (core.has(name) && name !== FORMAT) {
      index[storedName(name)] = [offset, (offset += packed.length)];
      pack.push(packed);
    }
  }
  const listings = {
    "core.json": JSON.stringify(index),
    "names.json": JSON.stringify(tree.names()),
  };
  for (const [name, content] of Object.entries({
    ...listings,
    "core.bin": Buffer.concat(pack),
    "pdftex.js": script,
    "pdftex.wasm": wasm,
  })) {
    writeFileSync(join(staging, name), content);
  }
  const id = hash.update(listings["core.json"]).digest("hex").slice(0, 12);
  renameSync(staging, join(out, id));
  const preface =
    "pdfTeX is free software under the GNU General Public License, version 2 or later. It was compiled to WebAssembly\n" +
    "from the Debian source packages below, unchanged, by www/tools/tex in texdb's source. The TeX files and fonts come\n" +
    "from the Debian packages below, and keep their own licences. `apt-get source NAME=VERSION` gives the source of each.\n\n";
  const licence = `${"=".repeat(78)}\n${readFileSync("/usr/share/common-licenses/GPL-2", "utf8")}`;
  writeFileSync(
    join(out, "NOTICES.txt"),
    [preface, readFileSync(join(compiled, "notices.txt"), "utf8"), ...notices, licence].join(""),
  );
  writeFileSync(
    join(out, "engine.json"),
    JSON.stringify({ state: "ready", id } satisfies TexStatus),
  );
}
