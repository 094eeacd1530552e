// Cuts a document in three, so that TeX can pause between the parts: the lines of the preamble that
// documents have in common, the rest up to \begin{document}, and the body.

import { encode } from "./text";

const BEGIN = "\\begin{document}";
/** After so many documents with one preamble, it is taken as common again. */
const SETTLED = 3;
/** No preamble is longer, and an output can have a hundred megabytes. */
const HEAD_BYTES = 200_000;

interface Preamble {
  /** One character for each byte. */
  text: string;
  /** The starts of the lines that begin with a command, outside all braces and environments. */
  cuts: number[];
}

function preambleOf(document: Uint8Array): Preamble | undefined {
  const head = new TextDecoder("latin1").decode(document.subarray(0, HEAD_BYTES));
  const cuts: number[] = [];
  let depth = 0;
  for (const { 0: token, index } of head.matchAll(
    /\\begin\{document\}|\\(?:begin|end|endinput)\b|\\[^\n]|%.*|[{}]|\n(?=[ \t]*\\)/g,
  )) {
    if (token === BEGIN && depth === 0) return { text: head.slice(0, index), cuts };
    if (token === "\\endinput" || token === BEGIN || depth < 0) break;
    if (token === "{" || token === "\\begin") depth++;
    else if (token === "}" || token === "\\end") depth--;
    else if (token === "\n" && depth === 0) cuts.push(index + 1);
  }
  return undefined;
}

/** Comments stand for the lines before it, so that TeX counts the document's. */
function part(document: Uint8Array, start: number, end?: number): Uint8Array {
  const lines = document.subarray(0, start).filter((byte) => byte === 0x0a).length;

  const own = document.subarray(start, end);
  const [before, after] = [encode("%\n".repeat(lines)), encode(end ? "%" : "")];
  const whole = new Uint8Array(before.length + own.length + after.length);
  whole.set(before);
  whole.set(own, before.length);
  whole.set(after, before.length + own.length);
  return whole;
}

export class Cutter {
  private common = "";
  private last = "";
  private repeats = 0;
  /** The start of a document that TeX could set only in one piece. */
  private refused?: string;

  /** Nothing if it is to be read in one piece. */
  cut(document: Uint8Array): Uint8Array[] | undefined {
    const preamble = preambleOf(document);
    if (!preamble?.text || (this.refused && preamble.text.startsWith(this.refused)))
      return undefined;
    const { text, cuts } = preamble;
    this.repeats = text === this.last ? this.repeats + 1 : 0;
    this.last = text;

    const isShared = (end: number): boolean => this.common.startsWith(text.slice(0, end));
    const shared = [...cuts, text.length].findLast(isShared) ?? 0;
    const isOfUse = text.slice(0, shared).includes("\\documentclass") && this.repeats < SETTLED;
    const first = isOfUse ? shared : text.length;
    this.common = text.slice(0, first);

    const second = text.length + BEGIN.length;
    return [part(document, 0, first), part(document, first, second), part(document, second)];
  }

  /** The last document failed in parts, and not in one piece. */
  refuse(): void {
    this.refused = this.common;
  }
}
