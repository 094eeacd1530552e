// Compiles pdfTeX, unpatched, to wasm. A native build comes first, because it turns pdftex.web into
// C.
import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { output, run } from "../shell";

export const SOURCE_PACKAGES = ["texlive-bin", "zlib", "libpng1.6"];

const OTHER_ENGINES =
  "tex etex ptex eptex uptex euptex aleph hitex xetex luatex luajittex luahbtex luajithbtex mp pmp upmp mf mf-nowin mflua mfluajit web-progs";
const ZLIB_FILES =
  "adler32 compress crc32 deflate gzclose gzlib gzread gzwrite inffast inflate inftrees trees uncompr zutil";
// Debian's emscripten needs Debian's Node modules, which another Node does not look for.
const EMSCRIPTEN_ENV = { NODE_PATH: "/usr/share/nodejs" };

interface Unit {
  source: string;
  flags: string[];
}

/** `work` holds each source package under its name. Leaves pdftex.js and pdftex.wasm in it. */
export async function compilePdfTex(
  work: string,
  report: (progress: string) => void,
): Promise<void> {
  const native = join(work, "native");
  mkdirSync(native, { recursive: true });
  report("configuring pdfTeX");
  const wanted =
    "-C --disable-all-pkgs --enable-web2c --enable-pdftex --disable-native-texlive-build --disable-shared --without-x --with-system-zlib --with-system-libpng CFLAGS=-O0 CXXFLAGS=-O0";
  const flags = [
    ...wanted.split(" "),
    ...OTHER_ENGINES.split(" ").map((engine) => `--disable-${engine}`),
  ];
  await run("../texlive-bin/configure", flags, { cwd: native, quiet: true });
  report("translating pdfTeX to C (about 3 minutes)");
  await run("make", [`-j${availableParallelism()}`], { cwd: native, quiet: true });

  writeHeaders(work);
  const units = compilationUnits(work);
  const objects = units.map((_, index) => `objects/${index}.o`);
  mkdirSync(join(work, "objects"), { recursive: true });
  const queue = units.entries();
  const compileSome = async (): Promise<void> => {
    for (const [index, unit] of queue) {
      if (index % 25 === 0)
        report(`compiling pdfTeX to wasm, file ${index + 1} of ${units.length}`);
      await run(
        "emcc",
        ["-O2", "-w", ...unit.flags, "-c", unit.source, "-o", `objects/${index}.o`],
        {
          cwd: work,
          env: EMSCRIPTEN_ENV,
          quiet: true,
        },
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, compileSome));

  report("linking pdfTeX");
  const settings =
    "MODULARIZE EXPORT_NAME=createPdfTeX ENVIRONMENT=web,worker INVOKE_RUN=0 EXIT_RUNTIME=1 ALLOW_MEMORY_GROWTH=1 INITIAL_MEMORY=128MB DYNAMIC_EXECUTION=0 FORCE_FILESYSTEM=1 EXPORTED_RUNTIME_METHODS=FS,ENV,callMain";
  await run(
    "em++",
    ["-O2", ...objects, "-o", "pdftex.js", ...settings.split(" ").map((setting) => `-s${setting}`)],
    {
      cwd: work,
      env: EMSCRIPTEN_ENV,
      quiet: true,
    },
  );
  appendFileSync(join(work, "pdftex.js"), "\nexport default createPdfTeX;\n");
}

/**
 * The native build's configuration, with 32-bit sizes, and without sockets and font-making helpers.
 */
function writeHeaders(work: string): void {
  for (const [from, folder] of [
    ["native/texk/web2c/w2c", "include/w2c"],
    ["native/texk/kpathsea", "include/kpathsea"],
  ] as const) {
    mkdirSync(join(work, folder), { recursive: true });
    const header = readFileSync(join(work, from, "c-auto.h"), "utf8")
      .replace(/(SIZEOF_LONG|SIZEOF_VOID_P) 8/g, "$1 4")
      .replace(/_BY_DEFAULT 1/g, "_BY_DEFAULT 0")
      .replace(/^#define IPC .*$/m, "");
    writeFileSync(join(work, folder, "c-auto.h"), header);
  }
  for (const name of ["paths.h", "kpathsea.h"])
    copyFileSync(join(work, "native/texk/kpathsea", name), join(work, "include/kpathsea", name));
  copyFileSync(
    join(work, "libpng1.6/scripts/pnglibconf.h.prebuilt"),
    join(work, "include/pnglibconf.h"),
  );
}

/** Paths are relative to `work`, so that none of this machine's ends up in the engine. */
function compilationUnits(work: string): Unit[] {
  const [kpathsea, web2c, xpdf] = [
    "texlive-bin/texk/kpathsea",
    "texlive-bin/texk/web2c",
    "texlive-bin/libs/xpdf/xpdf-src",
  ];
  const generated = "native/texk/web2c";
  const include = (...folders: string[]): string[] => folders.map((folder) => `-I${folder}`);
  /** The sources of the objects that the native build put into a library. */
  const sourcesOf = (library: string, ...folders: string[]): string[] =>
    output("ar", ["t", library], work)
      .split("\n")
      .map((member) => member.replace(/^lib\w+_l?a-|\.o$/g, ""))
      .filter((name) => name !== "main")
      .flatMap((name) =>
        folders.flatMap((folder) => [`${folder}/${name}.c`, `${folder}/${name}.cc`]),
      )
      .filter((path) => existsSync(join(work, path)));
  const xpdfFolders = ["goo", "fofi", "xpdf"].map((name) => `${xpdf}/${name}`);
  const common = [
    "-DHAVE_CONFIG_H",
    ...include("include", "texlive-bin/texk", "zlib", "libpng1.6"),
  ];
  const xpdfFlags = [
    "-DPDF_PARSER_ONLY",
    ...include("native/libs/xpdf", ...xpdfFolders, `${xpdf}/splash`),
  ];
  const texFlags = [
    ...common,
    ...include("include/w2c", web2c, generated),
    ...xpdfFlags,
    ...include(`${web2c}/libmd5`, `${web2c}/pdftexdir`, `${web2c}/synctexdir`),
    "-D__SyncTeX__",
    '-DSYNCTEX_ENGINE_H="synctex-pdftex.h"',
  ];
  const groups: [string[], string[]][] = [
    [["pdftex0.c", "pdftexini.c", "pdftex-pool.c"].map((name) => `${generated}/${name}`), texFlags],
    [
      ["pdftexdir/pdftexextra.c", "synctexdir/synctex.c", "libmd5/md5.c"].map(
        (name) => `${web2c}/${name}`,
      ),
      texFlags,
    ],
    [sourcesOf(`${generated}/lib/lib.a`, `${web2c}/lib`), texFlags],
    [sourcesOf(`${generated}/libpdftex.a`, `${web2c}/pdftexdir`), texFlags],
    [
      sourcesOf("native/texk/kpathsea/.libs/libkpathsea.a", kpathsea),
      [...common, ...include("include/kpathsea", kpathsea), "-DMAKE_KPSE_DLL"],
    ],
    [sourcesOf("native/libs/xpdf/libxpdf.a", ...xpdfFolders), ["-DHAVE_CONFIG_H", ...xpdfFlags]],
    [ZLIB_FILES.split(" ").map((name) => `zlib/${name}.c`), ["-DHAVE_UNISTD_H"]],
    [
      readdirSync(join(work, "libpng1.6"))
        .filter((name) => /^png(?!test)\w*\.c$/.test(name))
        .map((name) => `libpng1.6/${name}`),
      include("include", "zlib"),
    ],
  ];
  return groups.flatMap(([sources, flags]) => sources.map((source) => ({ source, flags })));
}
