// The TeX programs. The build, the worker and the offline store all read this list.

export const ENGINES = ["pdflatex", "xelatex"] as const;

export type EngineName = (typeof ENGINES)[number];
export type ProgramName = EngineName | "xdvipdfmx" | "bibtex" | "makeindex";

export interface Program {
  title: string;
  /** What it is linked from. tools/tex/parts.ts says how each part is compiled. */
  parts: string[];
  /** The memory that it starts with. */
  megabytes: number;
  /** Stored for offline use at once. The others are stored when they are first used. */
  isCore: boolean;
  /** The arguments before the job's own. */
  args: string[];
  /** The extension of the file that is its result. */
  output: string;
  /** The arguments that make its format, if it has one. */
  format?: string[];
}

const TEX_ARGS = ["-interaction=nonstopmode", "-halt-on-error", "-file-line-error"];

export const PROGRAMS: Record<ProgramName, Program> = {
  pdflatex: {
    title: "pdfLaTeX",
    parts: ["pdftex", "web2c", "kpathsea", "xpdf", "libpng", "zlib"],
    megabytes: 128,
    isCore: true,
    args: TEX_ARGS,
    output: "pdf",
    format: ["-etex", "-translate-file=cp227.tcx", "pdflatex.ini"],
  },
  xelatex: {
    title: "XeLaTeX",
    parts: [
      ...["xetex", "web2c", "kpathsea", "harfbuzz", "graphite", "freetype", "icu", "teckit"],
      ...["pplib", "libpng", "zlib"],
    ],
    megabytes: 192,
    isCore: false,
    args: [...TEX_ARGS, "-no-pdf"],
    output: "xdv",
    format: ["-etex", "xelatex.ini"],
  },
  xdvipdfmx: {
    title: "xdvipdfmx",
    parts: ["xdvipdfmx", "kpathsea", "libpng", "zlib"],
    megabytes: 32,
    isCore: false,
    args: [],
    output: "pdf",
  },
  bibtex: {
    title: "BibTeX",
    parts: ["bibtex", "web2c", "kpathsea"],
    megabytes: 32,
    isCore: false,
    args: ["-terse"],
    output: "bbl",
  },
  makeindex: {
    title: "makeindex",
    parts: ["makeindex", "kpathsea"],
    megabytes: 16,
    isCore: false,
    args: ["-q"],
    output: "ind",
  },
};

export const PROGRAM_NAMES = Object.keys(PROGRAMS) as ProgramName[];

/** A program's files in the site's TeX folder. */
export function programFiles(name: ProgramName): { script: string; wasm: string; format?: string } {
  return {
    script: `${name}.js`,
    wasm: `${name}.wasm`,
    format: PROGRAMS[name].format && `${name}.fmt.bin`,
  };
}
