// The sources and flags of each part that a program in src/tex/programs.ts is linked from. Paths
// are relative to the folder of the build, so that none of the machine's ends up in a program.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const TEXK = "texlive-bin/texk";
export const WEB2C = `${TEXK}/web2c`;
export const KPATHSEA = `${TEXK}/kpathsea`;
export const GENERATED = "generated";
export const ICU = "icu/source";

const XPDF = "texlive-bin/libs/xpdf";
const PPLIB = "texlive-bin/libs/pplib/pplib-src/src";

export interface Part {
  sources: string[];
  includes: string[];
  flags?: string[];
}

/** The words of a variable in automake's files, with those of the variables that it names. */
export function listed(makefiles: string[], variable: string): string[] {
  const text = makefiles.map((path) => readFileSync(path, "utf8").replaceAll("\\\n", " ")).join("");
  const words = new RegExp(`^${variable} =(.*)`, "m").exec(text)?.[1]?.match(/\S+/g);
  if (!words) throw new Error(`${variable} is not in ${makefiles.join(", ")}`);
  return words.flatMap((word) => (word[0] === "$" ? listed(makefiles, word.slice(2, -1)) : word));
}

function within(folder: string, names: string, extension = ""): string[] {
  return names.split(/\s+/).map((name) => `${folder}/${name}${extension}`);
}

function defines(names: string): string[] {
  return names.split(/\s+/).map((name) => `-D${name}`);
}

/** What bidirectional text, line breaking and input encodings need of ICU's common library. */
const ICU_FILES = `appendable brkeng brkiter bytesinkutil bytestream bytestrie characterproperties chariter charstr cmemory cstring dictbe dictionarydata edits emojiprops filteredbrk filterednormalizer2 loadednormalizer2impl localebuilder locavailable locbased locdispnames locid loclikely loclikelysubtags locmap locresdata locutil lsr lstmbe mlbe normalizer2 normalizer2impl parsepos patternprops propname putil rbbi rbbi_cache rbbidata resbund resource ruleiter schriter sharedobject stringpiece stringtriebuilder ucharstriebuilder uarrsort ubidi ubidi_props ubidiln ubidiwrt usetiter ubrk ucase ucasemap uchar ucharstrie ucharstrieiterator uchriter ucln_cmn ucmndata ucnv ucnv2022 ucnv_bld ucnv_cb ucnv_cnv ucnv_ct ucnv_err ucnv_ext ucnv_io ucnv_lmb ucnv_u16 ucnv_u32 ucnv_u7 ucnv_u8 ucnvbocu ucnvhz ucnvisci ucnvlat1 ucnvmbcs ucnvscsu ucol_swp ucptrie udata udatamem udataswp uenum uhash uinit uinvchar uloc uloc_keytype uloc_tag umapfile umath umutablecptrie umutex unames unifilt unifunct uniset uniset_closure uniset_props unisetspan unistr unistr_case unistr_cnv unistr_props uobject uprops uresbund uresdata uscript uscript_props ustack ustr_cnv ustrcase ustrenum ustrfmt ustring ustrtrns utext utf_impl util utrace utrie2 utrie_swap utypes uvector uvectr32 bmpset ulocale ulocbuilder`;

export function parts(work: string): Record<string, Part> {
  const inMakefile = (folder: string, variable: string, makefile = "Makefile.am"): string[] =>
    listed([join(work, folder, makefile)], variable)
      .filter((name) => /\.(c|cc|cpp)$/.test(name))
      .map((name) => `${folder}/${name.replace("@XPDF_TREE@", "xpdf-src")}`);
  const matching = (folder: string, pattern: RegExp): string[] =>
    readdirSync(join(work, folder))
      .filter((name) => pattern.test(name))
      .map((name) => `${folder}/${name}`);

  const common = ["include", TEXK, "zlib", "libpng1.6"];
  const web2c = [...common, "include/w2c", WEB2C, GENERATED, `${WEB2C}/libmd5`];
  const xpdf = ["include/xpdf", ...within(`${XPDF}/xpdf-src`, ". goo fofi xpdf splash")];
  const pplib = [PPLIB, `${PPLIB}/util`];
  const icuFlags = defines("U_STATIC_IMPLEMENTATION U_HAVE_MMAP=0 UCONFIG_NO_SERVICE=1");
  const engine = (name: string, own: Part): Part => ({
    sources: [
      ...[`${name}0.c`, `${name}ini.c`, `${name}-pool.c`].map((file) => `${GENERATED}/${file}`),
      ...within(WEB2C, `${name}dir/${name}extra.c synctexdir/synctex.c libmd5/md5.c`),
      "glue/resume.c",
      ...own.sources,
    ],
    includes: [...web2c, ...within(WEB2C, `${name}dir synctexdir`), ...own.includes],
    flags: [
      ...defines("HAVE_CONFIG_H __SyncTeX__"),
      `-DSYNCTEX_ENGINE_H="synctex-${name}.h"`,
      `-DENGINE_HEADER="${name}d.h"`,
      ...(own.flags ?? []),
    ],
  });

  return {
    pdftex: engine("pdftex", {
      sources: inMakefile(WEB2C, "libpdftex_a_SOURCES", "pdftexdir/am/libpdftex.am"),
      includes: xpdf,
      flags: defines("PDF_PARSER_ONLY"),
    }),
    xetex: engine("xetex", {
      sources: [
        ...inMakefile(WEB2C, "libxetex_a_SOURCES", "xetexdir/am/xetex.am"),
        "glue/font-manager.cpp",
      ],
      includes: [
        ...["glue", "teckit", "freetype/include", "harfbuzz/src", "graphite2/include"],
        ...[`${ICU}/common`, ...pplib],
      ],
      flags: [...icuFlags, "-DGRAPHITE2_STATIC"],
    }),
    xdvipdfmx: {
      sources: [...inMakefile(`${TEXK}/dvipdfm-x`, "xdvipdfmx_SOURCES"), "glue/getpass.c"],
      includes: ["include/xdvipdfmx", ...common],
      flags: defines("HAVE_CONFIG_H"),
    },
    bibtex: { sources: [`${GENERATED}/bibtex.c`, `${WEB2C}/lib/main.c`], includes: web2c },
    makeindex: {
      sources: inMakefile(`${TEXK}/makeindexk`, "makeindex_SOURCES"),
      includes: ["include/makeindex", ...common],
      flags: defines("HAVE_CONFIG_H UNIX KPATHSEA"),
    },
    web2c: {
      sources: inMakefile(`${WEB2C}/lib`, "lib_a_SOURCES").filter((path) => !/main\.c/.test(path)),
      includes: web2c,
    },
    kpathsea: {
      sources: [
        ...inMakefile(KPATHSEA, "libkpathsea_la_SOURCES"),
        ...within(KPATHSEA, "getopt getopt1 xfseeko xftello", ".c"),
      ],
      includes: [...common, "include/kpathsea", KPATHSEA],
      flags: defines("HAVE_CONFIG_H MAKE_KPSE_DLL"),
    },
    xpdf: {
      sources: inMakefile(XPDF, "nodist_libxpdf_a_SOURCES"),
      includes: xpdf,
      flags: defines("PDF_PARSER_ONLY"),
    },
    pplib: {
      sources: [...matching(PPLIB, /^pp(?!test).*\.c$/), ...matching(`${PPLIB}/util`, /\.c$/)],
      includes: [...pplib, "zlib"],
    },
    harfbuzz: {
      sources: ["harfbuzz/src/harfbuzz.cc"],
      includes: ["graphite2/include"],
      flags: [
        "-Os",
        ...defines("HAVE_GRAPHITE2 GRAPHITE2_STATIC HB_NO_MT HB_NO_PAINT HB_NO_DRAW HB_NO_COLOR"),
      ],
    },
    graphite: {
      sources: matching("graphite2/src", /^(?!direct_machine|json).*\.cpp$/),
      includes: ["graphite2/include", "graphite2/src"],
      flags: ["-Os", ...defines("GRAPHITE2_STATIC GRAPHITE2_NTRACING GRAPHITE2_NFILEFACE")],
    },
    freetype: {
      sources: [
        ...within(
          "freetype/src/base",
          "ftbase ftinit ftsystem ftdebug ftglyph ftbitmap ftmm",
          ".c",
        ),
        ...["truetype", "type1", "cff", "psaux", "psnames", "pshinter", "sfnt"].map(
          (name) => `freetype/src/${name}/${name}.c`,
        ),
        "freetype/src/gzip/ftgzip.c",
      ],
      includes: ["include", "freetype/include", "zlib"],
      flags: defines(
        "FT2_BUILD_LIBRARY FT_CONFIG_OPTION_SYSTEM_ZLIB FT_CONFIG_MODULES_H=<ftmodules.h>",
      ),
    },
    icu: {
      sources: [...within(`${ICU}/common`, ICU_FILES, ".cpp"), `${ICU}/stubdata/stubdata.cpp`],
      includes: [`${ICU}/common`],
      flags: ["-Os", "-DU_COMMON_IMPLEMENTATION", ...icuFlags],
    },
    teckit: { sources: ["teckit/teckit-Engine.cpp"], includes: ["glue", "zlib"] },
    libpng: { sources: matching("libpng1.6", /^png(?!test)\w*\.c$/), includes: common },
    zlib: {
      sources: matching("zlib", /^(?!infback).*\.c$/),
      includes: [],
      flags: defines("HAVE_UNISTD_H"),
    },
  };
}
