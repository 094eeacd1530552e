// Builds the site's tex/ folder from Debian's packages, once, in the cache.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { aptInstall } from "../install";
import { CACHE } from "../paths";
import { say, which } from "../shell";
import { assemble } from "./assemble";
import { compile } from "./compile";
import { configure } from "./configure";
import { Debian, unpacked } from "./debian";
import { addGeneratedFonts, expandCmSuper } from "./generated-fonts";
import { extractIcuData } from "./icu-data";
import { alone } from "./lock";
import { DEBIAN_ROOT, installNative } from "./native";
import { PACKAGES, type SetName } from "./sets";
import { addSettings } from "./settings";
import { fetchSources, notice } from "./sources";
import { translate } from "./translate";
import { Tree } from "./tree";

/** Raise these when a change here must rebuild what is in people's caches. */
const PROGRAMS_RECIPE = 3;
const FOLDER_RECIPE = 3;

const COST: Record<SetName, string> = {
  small: "about 10 minutes and 750 MB of downloads",
  full: "about 15 minutes and 2 GB of downloads",
};

const PREFACE = `The TeX programs are free software: pdfTeX and xdvipdfmx under the GNU General Public License,
version 2 or later, and the others as their notices below say. They were compiled to WebAssembly
from the sources named here, unchanged, by www/tools/tex in texdb's source. The TeX files and fonts
come from the Debian packages below, and keep their own licences. \`apt-get source NAME=VERSION\`
gives the source of each.

`;

type Report = (progress: string) => void;

function folderOf(set: SetName): string {
  return join(CACHE, `tex-${FOLDER_RECIPE}-${set}`);
}

/** The finished folder, if there is one. `TEXDB_TEX` names one that was built elsewhere. */
export function builtTexFolder(set: SetName = "small"): string | undefined {
  const folder = process.env.TEXDB_TEX ?? folderOf(set);
  return existsSync(join(folder, "engine.json")) ? folder : undefined;
}

/** Gives nothing, and says why, where the engine cannot be built. */
export async function texFolder(
  set: SetName,
  onProgress: Report = () => undefined,
): Promise<string | undefined> {
  const built = builtTexFolder(set);
  if (built) return built;
  if (process.env.TEXDB_TEX !== undefined || !which("apt-get")) {
    say(
      "Without PDF: the TeX engine is built with Debian's apt. Set TEXDB_TEX to the tex/ folder of a site that was built elsewhere.",
    );
    return undefined;
  }
  await alone(CACHE, async () => {
    if (builtTexFolder(set)) return;
    say(`Building TeX with the ${set} set of packages in ${CACHE} (${COST[set]}, once)`);
    await build(set, (progress) => {
      say(`TeX: ${progress}`);
      onProgress(progress);
    });
  });
  return builtTexFolder(set);
}

async function build(set: SetName, report: Report): Promise<void> {
  const work = join(CACHE, "work");
  // An interrupted build leaves this behind.
  rmSync(work, { recursive: true, force: true });
  try {
    await aptInstall(["emscripten", "build-essential", "dpkg-dev"], "building TeX");
    const debian = await Debian.open(join(work, "apt"));
    await installNative(debian);
    const programs = await compiledPrograms(debian, work, report);

    report(`fetching ${PACKAGES[set].length} packages`);
    await debian.unpack(PACKAGES[set], DEBIAN_ROOT);
    report("making the fonts that Debian leaves to be made");
    expandCmSuper();
    const tree = new Tree(PACKAGES[set]);
    await addGeneratedFonts(tree, set);
    addSettings(tree);

    const out = join(work, "tex");
    await assemble(programs, tree, set, out, report);
    writeFileSync(join(out, "NOTICES.txt"), notices(programs, set));
    renameSync(out, folderOf(set));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function compiledPrograms(debian: Debian, work: string, report: Report): Promise<string> {
  const folder = join(CACHE, `tex-programs-${PROGRAMS_RECIPE}`);
  if (existsSync(folder)) return folder;
  const out = join(work, "programs");
  mkdirSync(out, { recursive: true });

  report("fetching the sources of the programs");
  writeFileSync(join(out, "notices.txt"), await fetchSources(debian, work));
  configure(work);
  await translate(work);
  await compile(work, out, report);
  extractIcuData(work, join(out, "icu"));
  renameSync(out, folder);
  return folder;
}

function notices(programs: string, set: SetName): string {
  const packages = PACKAGES[set].map((name) => {
    const copyright = join(DEBIAN_ROOT, "usr/share/doc", name, "copyright");
    return notice(
      `Debian package ${name} ${unpacked(DEBIAN_ROOT, name).version}`,
      existsSync(copyright) ? readFileSync(copyright, "utf8") : "",
    );
  });
  const licences = ["GPL-2", "LGPL-2.1"].map((name) =>
    notice(name, readFileSync(join("/usr/share/common-licenses", name), "utf8")),
  );
  const compiled = readFileSync(join(programs, "notices.txt"), "utf8");
  return [PREFACE, compiled, ...packages, ...licences].join("");
}
