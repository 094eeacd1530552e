// The Debian release's own TeX programs, run as latexmk would, on its own folders and search paths.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { EngineName } from "../src/tex/programs";
import { GENERATED_FONTS } from "../tools/tex/generated-fonts";
import { DEBIAN_ROOT, native, NATIVE_BIN } from "../tools/tex/native";
import { PACKAGES, type SetName } from "../tools/tex/sets";
import { fontMap, hyphenation } from "../tools/tex/settings";
import { DISTRIBUTION, Tree } from "../tools/tex/tree";
import { type Files, writeFiles } from "./support";

export const hasNativeTex = existsSync(NATIVE_BIN);

/** `settings` has what Debian's installer would write, and a link to the packages. */
function environment(settings: string) {
  return {
    PATH: `${NATIVE_BIN}:/usr/bin:/bin`,
    TEXMFCNF: join(DEBIAN_ROOT, DISTRIBUTION, "web2c"),
    TEXMF: `{!!${settings}/root/usr/share/texmf,!!${settings}/root/${DISTRIBUTION}}`,
    TEXMFDBS: settings,
    TEXINPUTS: `.:${settings}:`,
    TEXFORMATS: settings,
    TEXFONTMAPS: `${settings}:`,
    DVIPDFMXINPUTS: settings,
    TFMFONTS: `${GENERATED_FONTS}:`,
    PKFONTS: GENERATED_FONTS,
    OSFONTDIR: `${join(DEBIAN_ROOT, "usr/share/fonts")}//`,
    FONTCONFIG_FILE: join(settings, "fonts.conf"),
    // libpaper would take the machine's paper, and find no size for it.
    PAPERSIZE: "a4",
    XDG_CONFIG_HOME: settings,
    MKTEXTFM: "0",
    MKTEXPK: "0",
    shell_escape: "f",
  };
}

function start(
  program: Parameters<typeof native>[0],
  args: string[],
  cwd: string,
  settings: string,
) {
  const run = spawnSync(native(program), args, {
    cwd,
    env: environment(settings),
    encoding: "utf8",
  });
  // BibTeX's 1 is for warnings.
  if (run.status !== 0 && !(program === "bibtex" && run.status === 1))
    throw new Error(`native ${program} failed:\n${run.stdout.slice(-1500)}${run.stderr}`);
}

function installed(set: SetName) {
  const settings = join(DEBIAN_ROOT, `native-${set}`);
  if (existsSync(settings)) return settings;
  // Two workers may come here at once.
  const folder = `${settings}-${process.pid}`;
  const tree = new Tree(PACKAGES[set]);
  const fonts = ["usr/share/fonts", "usr/share/texmf/fonts/opentype"].map(
    (path) => `<dir>${join(DEBIAN_ROOT, path)}</dir>`,
  );
  mkdirSync(folder);
  symlinkSync(DEBIAN_ROOT, join(folder, "root"));
  writeFiles(folder, {
    "ls-R": tree.paths.map((path) => `./root/${dirname(path)}:\n${basename(path)}\n`).join(""),
    paperspecs: "a4,210,297,mm\n",
    "language.dat": hyphenation(tree),
    "pdftex.map": [...fontMap(tree).values()].map(({ line }) => `${line}\n`).join(""),
    "dvipdfmx.cfg": "p 210mm,297mm\nf pdftex.map\n",
    "fonts.conf": `<fontconfig>${fonts.join("")}<cachedir>${settings}</cachedir></fontconfig>`,
  });
  start("pdflatex", ["-ini", "-etex", "-translate-file=cp227.tcx", "pdflatex.ini"], folder, folder);
  start("xelatex", ["-ini", "-etex", "xelatex.ini"], folder, folder);
  if (!existsSync(settings)) renameSync(folder, settings);
  return settings;
}

export function nativeEnvironment(set: SetName) {
  return environment(installed(set));
}

/** Sets main.tex of `files` in `folder`. */
export function nativePdf(engine: EngineName, files: Files, folder: string, set: SetName) {
  const settings = installed(set);
  writeFiles(folder, files);
  const mode = ["-interaction=nonstopmode", "-halt-on-error"];
  const latex = () =>
    start(
      engine,
      [...mode, ...(engine === "xelatex" ? ["-no-pdf"] : []), "main"],
      folder,
      settings,
    );

  latex();
  if (readFileSync(join(folder, "main.aux"), "utf8").includes("\\bibdata"))
    start("bibtex", ["main"], folder, settings);
  latex();
  latex();
  if (existsSync(join(folder, "main.idx"))) start("makeindex", ["main"], folder, settings);
  latex();
  latex();
  if (engine === "xelatex") start("xdvipdfmx", ["main.xdv"], folder, settings);
  return readFileSync(join(folder, "main.pdf"));
}
