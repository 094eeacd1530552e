// Makes the font files that Debian leaves to its installer, or to be made on first use.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { onAllCores, run, succeeds } from "../shell";
import { DEBIAN_ROOT, native } from "./native";
import type { SetName } from "./sets";
import { fontMap } from "./settings";
import { DISTRIBUTION, type Tree } from "./tree";

export const GENERATED_FONTS: string = join(DEBIAN_ROOT, "generated-fonts");

/** The metrics of the Cyrillic encodings: T2A alone, or T2B, T2C and X2 too. */
const CYRILLIC: Record<SetName, RegExp> = { small: /^la/, full: /^(l[abc]|rx)/ };
/** Symbol fonts that letters and CVs use, and that have no outlines. */
const BITMAP_FONTS = /\/fonts\/tfm\/public\/(bbding\/|ifsym\/|bbm\/bbm(ss|bx)?10\.)/;
/** Of 600 dots an inch, at the sizes of LaTeX's classes from 5 to 24.88 points. */
const RESOLUTIONS = [300, 360, 420, 480, 540, 600, 657, 720, 864, 1037, 1244, 1493];

/** Debian ships most of these fonts as empty files, which its installer fills from one archive. */
export function expandCmSuper(): void {
  const cwd = join(DEBIAN_ROOT, "usr/share/texmf/fonts/type1/public/cm-super");
  if (existsSync(join(cwd, "sfxc3583.pfb")) && statSync(join(cwd, "sfxc3583.pfb")).size > 0) return;
  const input = readFileSync(join(DEBIAN_ROOT, "usr/share/cm-super/cm-super.t1c"));
  execFileSync(native("t1c2pfb"), { input, cwd, stdio: ["pipe", "ignore", "ignore"] });
}

export async function addGeneratedFonts(tree: Tree, set: SetName): Promise<void> {
  const cwd = GENERATED_FONTS;
  const sources = join(DEBIAN_ROOT, DISTRIBUTION, "fonts/source");
  const folders = [
    "lh//",
    "jknappen/ec",
    ...["cm", "modes", "bbding", "ifsym", "bbm"].map((name) => `public/${name}`),
  ];
  const env = {
    TEXMFCNF: `.:${join(DEBIAN_ROOT, DISTRIBUTION, "web2c")}`,
    MFBASES: ".",
    GFFONTS: ".",
    MFINPUTS: [
      ".",
      `${sources}/../../metafont//`,
      ...folders.map((name) => `${sources}/${name}`),
    ].join(":"),
  };
  // METAFONT reports slips in a drawing that do no harm, so its files tell whether it has succeeded.
  const metafont = (...args: string[]): Promise<boolean> =>
    succeeds(run(native("mf"), args, { cwd, env, quiet: true }));
  const take = (name: string): void => tree.add(name, readFileSync(join(cwd, name)));
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, "texmf.cnf"), "");
  await metafont("-ini", "\\input plain; input modes; dump");

  const cyrillic = [...fontMap(tree)]
    .filter(([font, { map }]) => map.startsWith("cm-super") && CYRILLIC[set].test(font))
    .map(([font]) => font);
  await onAllCores(cyrillic, async (font) => {
    if (existsSync(join(cwd, `${font}.tfm`))) return;
    if (/\d{4}$/.test(font)) writeFileSync(join(cwd, `${font}.mf`), "input fikparm;\n");
    await metafont("&plain", `\\mode:=lowres; batchmode; input ${font}`);
    rmSync(join(cwd, `${font}.200gf`), { force: true });
  });
  // The map also names a few sizes that the fonts' sources do not have.
  const made = cyrillic.map((font) => `${font}.tfm`).filter((name) => existsSync(join(cwd, name)));
  if (!made.includes("larm1000.tfm")) throw new Error(`METAFONT made no metrics; see ${cwd}`);
  made.forEach(take);

  const bitmaps = tree.paths.filter((path) => BITMAP_FONTS.test(path));
  await onAllCores(bitmaps, async (path) => {
    const font = basename(path, ".tfm");
    for (const dots of RESOLUTIONS) {
      const name = `${font}.${dots}`;
      if (!existsSync(join(cwd, `${name}pk`))) {
        await metafont("&plain", `\\mode:=ljfour; mag:=${dots}/600; batchmode; input ${font}`);
        await run(native("gftopk"), [`./${name}gf`, `${name}pk`], { cwd, env, quiet: true });
      }
      take(`${name}pk`);
    }
  });
}
