// Builds the static site, and the single file texdb.html beside it.
import { createHash } from "node:crypto";
import {
  constants,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import type { OutputFile } from "esbuild";
import type { TexStatus } from "../src/tex/folder";
import { bundle, page, textsIn } from "./bundle";
import { manual } from "./manual";
import { notices } from "./notices";
import { MERGE_WASM, ROOT, WASM, WWW } from "./paths";

const ICON = readFileSync(join(WWW, "icon.svg"));

function digest(...parts: (string | Uint8Array)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash("sha256"))
    .digest("hex")
    .slice(0, 12);
}

function textOf(files: OutputFile[]): string {
  return files[0]?.text ?? "";
}

/** Everything but tex/, which `placeTex` sees to. */
export async function buildSite(out: string): Promise<void> {
  const files = new Map<string, string | Uint8Array>();
  /** Gives the path of the entry's own file. */
  const add = (built: OutputFile[], entry: string): string => {
    for (const file of built) files.set(`assets/${basename(file.path)}`, file.contents);
    return [...files.keys()].findLast((path) => path.startsWith(`assets/${entry}-`)) ?? "";
  };
  const wasm = readFileSync(join(WASM, "texdb_bg.wasm"));
  const sty = readFileSync(join(ROOT, "src/cli/texdb.sty"), "utf8");
  const harfBuzz = readFileSync(join(WWW, "node_modules/harfbuzzjs/dist/harfbuzz.wasm"));
  const harfBuzzName = `harfbuzz-${digest(harfBuzz)}.wasm`;
  const mergeWasm = readFileSync(join(MERGE_WASM, "texdb_merge_bg.wasm"));
  const help = manual();
  const texWorker = await bundle(
    "src/tex/tex-worker.ts",
    // HarfBuzz's script asks for this module only in Node.
    { external: ["module", "fs", "path", "url"] },
    { harfBuzzName },
  );
  const assets = {
    manual: `assets/manual-${digest(help)}.json`,
    // A template that loads texdb.sty for the sake of another editor still does so once rendered.
    latex: { ...textsIn(join(WWW, "src/tex/latex")), "texdb.sty": sty },
    wasm: `assets/texdb-${digest(wasm)}.wasm`,
    renderWorker: add(await bundle("src/render/render-worker.ts", {}), "render-worker"),
    texWorker: add(texWorker, "tex-worker"),
    mergeWasm: `assets/texdb-merge-${digest(mergeWasm)}.wasm`,
    mergeWorker: add(await bundle("src/merge/merge-worker.ts", {}), "merge-worker"),
    pdfWorker: add(await bundle("pdfjs-dist/legacy/build/pdf.worker.mjs", {}), "pdf.worker"),
  };
  const script = add(
    await bundle("src/main.ts", { splitting: true, define: { SINGLE_FILE: "false" } }, assets),
    "main",
  );
  const style = add(await bundle("src/style/style.css", {}), "style");
  const policy = [
    "script-src 'self' 'wasm-unsafe-eval'",
    "worker-src 'self' blob:",
    "connect-src 'self'",
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
  ];
  const head = `<link rel="icon" href="icon.svg" /><link rel="stylesheet" href="${style}" />`;
  const licences = notices("page");
  files.set(assets.wasm, wasm);
  files.set(assets.manual, help);
  files.set(assets.mergeWasm, mergeWasm);
  files.set("index.html", page(policy, head, `<script type="module" src="${script}"></script>`));
  files.set("icon.svg", ICON);
  files.set("texdb.sty", sty);
  files.set(`assets/${harfBuzzName}`, harfBuzz);
  files.set(
    "NOTICES.txt",
    `The notices of the TeX programs and files are in tex/NOTICES.txt.\n\n${licences}`,
  );

  const release = { id: digest(...files.values()), paths: [...files.keys()] };
  files.set(
    "service-worker.js",
    textOf(
      await bundle("src/offline/service-worker.ts", {
        format: "iife",
        define: { RELEASE: JSON.stringify(release) },
      }),
    ),
  );
  files.set("texdb.html", await singleFile(wasm, licences));

  mkdirSync(out, { recursive: true });
  for (const name of readdirSync(out))
    if (name !== "tex") rmSync(join(out, name), { recursive: true });
  for (const [path, content] of files) {
    mkdirSync(dirname(join(out, path)), { recursive: true });
    writeFileSync(join(out, path), content);
  }
}

/**
 * A page opened from disk can load no other file, so the worker and the wasm are strings in its
 * script.
 */
async function singleFile(wasm: Uint8Array, licences: string): Promise<string> {
  const assets = {
    manual: manual(),
    wasm: gzipSync(wasm, { level: 9 }).toString("base64"),
    renderWorker: textOf(await bundle("src/render/render-worker.ts", { format: "iife" })),
  };
  const script = textOf(
    await bundle("src/main.ts", { format: "iife", define: { SINGLE_FILE: "true" } }, assets),
  ).replaceAll("<!--", "\\x3C!--");
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = [
    `script-src 'sha256-${hash}' 'wasm-unsafe-eval'`,
    "worker-src blob:",
    "img-src data:",
  ];
  const head = `<link rel="icon" href="data:image/svg+xml;base64,${ICON.toString("base64")}" /><style>${textOf(await bundle("src/style/style.css", {}))}</style>`;
  return page(
    policy,
    head,
    `<script>${script}</script>\n<!--\n${licences.replaceAll("--", "- -")}-->`,
  );
}

/** Copies or links a built TeX folder into a site, or records why there is none. */
export function placeTex(
  out: string,
  tex: { folder: string; link: boolean } | Exclude<TexStatus, { state: "ready" }>,
): void {
  const target = join(out, "tex");
  const status = (folder: string): string =>
    existsSync(join(folder, "engine.json"))
      ? readFileSync(join(folder, "engine.json"), "utf8")
      : "";
  if ("folder" in tex && status(tex.folder) === status(target)) return;
  rmSync(target, { recursive: true, force: true });
  if (!("folder" in tex)) {
    mkdirSync(target);
    writeFileSync(join(target, "engine.json"), JSON.stringify(tex));
  } else if (tex.link) {
    symlinkSync(tex.folder, target);
  } else {
    cpSync(tex.folder, target, {
      recursive: true,
      dereference: true,
      mode: constants.COPYFILE_FICLONE,
    });
  }
}
