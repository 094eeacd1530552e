// Fetches the sources of the TeX programs, and gives their licence notices.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { onAllCores, run } from "../shell";
import type { Debian } from "./debian";

/** Each Debian source package, and where its licence is if Debian's own file was not served. */
const PACKAGES = {
  "texlive-bin": "texk/web2c/pdftexdir/README",
  icu: "LICENSE",
  harfbuzz: "COPYING",
  graphite2: "COPYING",
  freetype: "docs/FTL.TXT",
  "libpng1.6": "LICENSE",
  zlib: "LICENSE",
};

/** Not every mirror serves Debian's source of TECkit. This crate has a copy of its engine. */
const TECKIT = {
  name: "tectonic_engine_xetex",
  version: "0.5.3",
  sha256: "3f5ebca8b9ec7ef0901f9ab7cbc3801d6e60a045481ca20aed218e901da56fd9",
};

export function notice(title: string, text: string): string {
  return `${"=".repeat(78)}\n${title}\n\n${text}\n`;
}

async function fetchTeckit(work: string): Promise<string> {
  const { name, version, sha256 } = TECKIT;
  await run("cargo", ["info", `${name}@${version}`], { cwd: work, quiet: true });
  const caches = join(process.env.CARGO_HOME ?? join(homedir(), ".cargo"), "registry/cache");
  const crate = readdirSync(caches)
    .map((registry) => join(caches, registry, `${name}-${version}.crate`))
    .find(existsSync);
  if (!crate || createHash("sha256").update(readFileSync(crate)).digest("hex") !== sha256)
    throw new Error(`cargo did not fetch the expected ${name} ${version}`);

  const folder = join(work, "teckit");
  mkdirSync(folder);
  await run("tar", [
    "-xf",
    crate,
    "-C",
    folder,
    "--strip-components=2",
    "--wildcards",
    "*/teckit-*",
  ]);
  const heading = /\/\*-+([^]*?)-+\*\//.exec(
    readFileSync(join(folder, "teckit-Engine.cpp"), "utf8"),
  );
  return notice(`TECkit, from the crate ${name} ${version}`, heading?.[1] ?? "");
}

/** Unpacks each source under its name in `work`. */
export async function fetchSources(debian: Debian, work: string): Promise<string> {
  const notices: string[] = [];
  await onAllCores(Object.entries(PACKAGES), async ([name, upstream], index) => {
    const taken = await debian.source(name, join(work, name));
    const licence = join(work, name, taken.endsWith(".dsc") ? "debian/copyright" : upstream);
    notices[index] = notice(`Debian source ${taken}`, readFileSync(licence, "utf8"));
  });
  return notices.join("") + (await fetchTeckit(work));
}
