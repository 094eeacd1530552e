// Turns the programs that are written in WEB into C, with the steps of TeX Live's makefiles.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onAllCores, output, run } from "../shell";
import { native } from "./native";
import { GENERATED, listed, TEXK, WEB2C } from "./parts";

const TOOLS = {
  web2c: ["main.c", "web2c-parser.c", "web2c-lexer.c", "kps.c"],
  fixwrites: ["fixwrites.c", "kps.c"],
  splitup: ["splitup.c", "kps.c"],
  makecpool: ["makecpool.c"],
};

/** Leaves the C files in the folder GENERATED of `work`. */
export async function translate(work: string): Promise<void> {
  const [cwd, source] = [join(work, GENERATED), join(work, WEB2C)];
  const env = {
    srcdir: source,
    WEBINPUTS: `.:${source}:${source}/pdftexdir:${source}/xetexdir`,
    TEXMFCNF: cwd,
  };
  const step = (program: string, ...args: string[]): Promise<void> =>
    run(program, args, { cwd, env, quiet: true });
  mkdirSync(join(cwd, "web2c"), { recursive: true });
  writeFileSync(join(cwd, "texmf.cnf"), "");

  const includes = ["include", WEB2C, TEXK].map((folder) => `-I${join(work, folder)}`);
  await onAllCores(Object.entries(TOOLS), ([tool, files]) =>
    step(
      "cc",
      ...["-w", "-std=gnu17", "-O1", ...includes, "-o", `web2c/${tool}`],
      ...files.map((file) => join(source, "web2c", file)),
    ),
  );

  const engines = { pdftex: native("tangle"), xetex: native("otangle") };
  await onAllCores(Object.entries(engines), async ([engine, tangle]) => {
    const makefiles = [`${engine}dir/am/${engine}.am`, "synctexdir/am/synctex.am"];
    const changes = listed(
      makefiles.map((name) => join(source, name)),
      `${engine}_ch_srcs`,
    );
    await step(native("tie"), "-c", `${engine}-final.ch`, ...changes);
    await step(tangle, engine, `${engine}-final`);
    await step("sh", join(source, "web2c/convert"), engine);
    writeFileSync(join(cwd, `${engine}-pool.c`), output("web2c/makecpool", [engine], cwd));
  });

  await step(native("tangle"), "bibtex", "bibtex");
  await step("sh", join(source, "web2c/convert"), "bibtex");
}
