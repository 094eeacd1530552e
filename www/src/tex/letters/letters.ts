// Prints the letters that a document's fonts lack. It joins in only once a pass has met such a
// letter, so every other document is set exactly as LaTeX alone would. From then on,
// latex/texdb-letters.tex logs each run of such letters, and finds it shaped in the next pass.
import type { Installation } from "../installation";
import type { EngineName } from "../programs";
import type { Run } from "../run";
import { decode, encode } from "../text";
import { TWIN_FAMILIES } from "./faces";

export interface Unprintable {
  character: string;
  /** The line that TeX was reading, in whichever file. */
  line: number;
}

/** Read where the body starts, so that documents with different letters can share a preamble. */
export const LATE_FILE = "texdb-late.tex";

const STOPPED_AT_LETTER = /LaTeX Error: (Unicode character |Command \S+ unavailable in encoding)/;
const MISSING_IN_XETEX =
  /^Missing character: There is no .*?\((?:U\+|")([0-9A-F]+)\) in font (?!nullfont)/gm;
const ASKED = /^texdb-letters (\d+) (.*)$/gm;
/** XeTeX takes these from the same place in an 8-bit font, where T1 has other letters: ß gives SS. */
const MISPLACED = /[\u00a0-\u00bf×ß÷ÿ]/g;
/** The metrics that XeLaTeX reads for formulas and pictures, whatever the text is set in. */
const NOT_FOR_TEXT = /^(cm|ms[ab]m|eu|lasy|lcircle|line|texdb)/;

export class Letters {
  /** What the next pass needs: files to read before the document, and to find. */
  inputs: string[] = [];
  files = new Map<string, Uint8Array>([[LATE_FILE, encode("%")]]);
  mapLines: string[] = [];
  unprintable: Unprintable[] = [];
  /** Each run that was asked for, and its first line. */
  private readonly asked = new Map<string, number>();
  /** XeTeX has no hook for a missing letter, so it is told which ones to look at. */
  private readonly watched = new Set<number>();
  /** A run was asked for before the body. */
  private isEarly = false;

  constructor(
    private readonly installation: Installation,
    private readonly engine: EngineName,
    private readonly sources: Map<string, Uint8Array>,
  ) {}

  /** Says whether the pass lacked letters that the next one will have. */
  async catchUp(run: Run, log: string): Promise<boolean> {
    const known = this.asked.size + this.watched.size;
    const body = log.indexOf(`/${LATE_FILE}`);
    const wasEarly = this.isEarly;
    for (const { 1: line, 2: key = "", index } of log.matchAll(ASKED)) {
      if (!this.asked.has(key)) this.asked.set(key, Number(line));
      this.isEarly ||= index < body;
    }
    if (this.engine === "xelatex") this.watch(run, log);
    const starts = this.inputs.length === 0 && run.status !== 0 && STOPPED_AT_LETTER.test(log);
    const isAsBefore = this.asked.size + this.watched.size === known && wasEarly === this.isEarly;
    if (!starts && isAsBefore) return false;

    const keys = [...this.asked.keys()];
    const answers =
      keys.length > 0 ? (await import("./answers")).answer(this.installation, keys) : undefined;
    this.mapLines = answers?.mapLines ?? [];
    const definitions = [
      ...(answers?.definitions ?? []),
      ...this.mapLines.map((line) => `\\texdb@mapline{${line}}`),
    ];
    const early = [
      ...TWIN_FAMILIES.map((family) => `\\texdb@twin{${family}}`),
      ...[...this.watched].map((code) => `\\texdb@watch{${code}}`),
      ...(this.isEarly ? definitions : []),
    ];
    const late = [
      "\\csname texdb@late\\endcsname",
      ...(this.isEarly ? [] : definitions),
      "\\endgroup",
    ];
    const file = (lines: string[]): Uint8Array => encode(`${lines.join("%\n")}%\n`);
    this.inputs = ["texdb-letters.tex"];
    this.files = new Map(answers?.fonts)
      .set("texdb-shaped.tex", file(early))
      .set(LATE_FILE, file(late));
    this.unprintable = [...(answers?.lacking ?? [])].flatMap(([key, characters]) =>
      characters.map((character) => ({ character, line: this.asked.get(key) ?? 0 })),
    );
    return true;
  }

  private watch(run: Run, log: string): void {
    const codes = [...log.matchAll(MISSING_IN_XETEX)].map(([, code = ""]) => parseInt(code, 16));
    const hasOldFonts = [...run.installed].some(
      (name) => name.endsWith(".tfm") && !NOT_FOR_TEXT.test(name),
    );
    if (hasOldFonts) {
      const texts = [...this.sources].filter(([path]) =>
        /\.(tex|sty|cls|lco|bib|bbl)$/i.test(path),
      );
      for (const [, bytes] of texts)
        for (const character of decode(bytes).match(MISPLACED) ?? [])
          codes.push(character.charCodeAt(0));
    }
    // \uppercase keeps a character active or not, so both cases are watched.
    const cases = codes.flatMap((code) => {
      const character = String.fromCodePoint(code);
      return [...(character + character.toUpperCase() + character.toLowerCase())];
    });
    // Making an ASCII character active would break the commands that are spelt with it.
    for (const character of cases)
      if (character >= "\u00a0") this.watched.add(character.codePointAt(0) ?? 0);
    // The joiners and marks between letters go with them, though they are never missed.
    if (codes.some((code) => code >= 0x590 && code < 0xe00))
      for (const joiner of [0x200c, 0x200d]) this.watched.add(joiner);
  }
}
