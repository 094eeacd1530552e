// Writes the headers that `configure` would. The target is always the same, so nothing is probed,
// which would take minutes.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { WWW } from "../paths";
import { KPATHSEA, TEXK, WEB2C } from "./parts";

/** What both Emscripten's C library and the machine's have. */
const PRESENT = `ASSERT_H CTYPE_H DIRENT_H ERRNO_H FLOAT_H INTTYPES_H LANGINFO_H LIMITS_H LOCALE_H
  PWD_H STDBOOL_H STDINT_H STDIO_H STDLIB_H STRINGS_H STRING_H SYS_PARAM_H SYS_SELECT_H SYS_STAT_H
  SYS_TIME_H SYS_TYPES_H SYS_WAIT_H TIME_H UNISTD_H DECL_ISASCII DECL_PUTENV DECL_STRNDUP ACCESS
  ATOI BASENAME CLOSE FABS FMAX FSEEKO GETCWD GETENV GETTIMEOFDAY LABS MEMCMP MEMCPY MKDTEMP MKSTEMP
  MKSTEMPS MKTEMP OPEN PUTENV SETLOCALE STRCHR STRERROR STRNDUP STRRCHR STRUCT_STAT_ST_MTIM
  TM_GMTOFF UINTPTR_T _BOOL LONG_DOUBLE CXX11 LIBPNG ZLIB ZLIB_COMPRESS2`;

const DEFINES: Record<string, string | number> = {
  ...Object.fromEntries(PRESENT.split(/\s+/).map((name) => [`HAVE_${name}`, 1])),
  ...Object.fromEntries(
    ["OMEGA_OCP", "OMEGA_OFM", "TEX_FMT", "TEX_MF", "TEX_PK", "TEX_TEX", "TEX_TFM"].map((kind) => [
      `MAKE_${kind}_BY_DEFAULT`,
      0,
    ]),
  ),
  STDC_HEADERS: 1,
  RETSIGTYPE: "void",
  EDITOR: '""',
  SIZEOF_CHAR: 1,
  SIZEOF_SHORT: 2,
  SIZEOF_INT: 4,
  SIZEOF_LONG: "__SIZEOF_LONG__",
  SIZEOF_VOID_P: "__SIZEOF_POINTER__",
  SIZEOF_OFF_T: 8,
  TEX_LIVE_VERSION: '"2024"',
};

const TEMPLATES = {
  "kpathsea/c-auto.h": `${KPATHSEA}/c-auto.in`,
  "w2c/c-auto.h": `${WEB2C}/c-auto.in`,
  "xdvipdfmx/config.h": `${TEXK}/dvipdfm-x/config.h.in`,
  "makeindex/c-auto.h": `${TEXK}/makeindexk/c-auto.in`,
  "xpdf/aconf.h": "texlive-bin/libs/xpdf/aconf.h.in",
};

/** The kinds of font that XeTeX opens, and what they need. */
const FREETYPE_MODULES = [
  ...["tt", "t1", "cff"].map((name) => `FT_Driver_ClassRec, ${name}_driver_class`),
  ...["psaux", "psnames", "pshinter", "sfnt"].map(
    (name) => `FT_Module_Class, ${name}_module_class`,
  ),
];

/** Fills the folder `include` in `work`, which holds the sources. */
export function configure(work: string): void {
  const read = (path: string): string => readFileSync(join(work, path), "utf8");
  const write = (path: string, text: string): void => {
    mkdirSync(dirname(join(work, "include", path)), { recursive: true });
    writeFileSync(join(work, "include", path), text);
  };
  cpSync(join(WWW, "tools/tex/glue"), join(work, "glue"), { recursive: true });

  const version = /AC_INIT\(.*?\], \[(\d+)\]/.exec(read(`${TEXK}/dvipdfm-x/configure.ac`))?.[1];
  for (const [header, template] of Object.entries(TEMPLATES)) {
    const defines = { ...DEFINES };
    if (header.startsWith("xdvipdfmx")) defines.VERSION = `"${version ?? ""}"`;
    const text = read(template)
      .replace(/^# *undef (\w+)$/gm, (_, name: string) =>
        name in defines ? `#define ${name} ${defines[name] ?? ""}` : "",
      )
      .replace("REPLACE-WITH-WEB2CVERSION", " (TeX Live 2024)");
    write(header, text);
  }

  // Our texmf.cnf sets every path that is searched, so the built-in ones lead nowhere.
  const searchers = ["tex-file.c", "cnf.c", "tex-glyph.c", "proginit.c"];
  const named = searchers.flatMap(
    (name) => read(`${KPATHSEA}/${name}`).match(/DEFAULT_\w+/g) ?? [],
  );
  const variables = read(`${KPATHSEA}/texmf.cnf`).match(/^[A-Z][A-Z0-9_]*(?=\s*=)/gm) ?? [];
  const paths = new Set([...variables.map((name) => `DEFAULT_${name}`), ...named]);
  paths.delete("DEFAULT_FONT_SIZES");
  write("kpathsea/paths.h", [...paths].map((name) => `#define ${name} "/nowhere"\n`).join(""));
  const direct = /^direct_headers =((?:.*\\\n)*.*)/m.exec(read(`${KPATHSEA}/Makefile.am`))?.[1];
  const headers = ["config.h", "paths.h", ...(direct?.match(/\S+\.h/g) ?? [])];
  write("kpathsea/kpathsea.h", headers.map((name) => `#include <kpathsea/${name}>\n`).join(""));

  write("pnglibconf.h", read("libpng1.6/scripts/pnglibconf.h.prebuilt"));
  write("ftmodules.h", FREETYPE_MODULES.map((module) => `FT_USE_MODULE(${module})\n`).join(""));
  write("teckit/TECkit_Common.h", '#include "teckit-Common.h"\n');
  write("teckit/TECkit_Engine.h", '#include "teckit-c-Engine.h"\n');
}
