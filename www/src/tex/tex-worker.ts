// TeX's worker. It keeps the project's files, and what it has fetched from the site.
import { expose } from "comlink";
import type { ProjectFile } from "../project/model";
import { FontFinder } from "./fonts/finder";
import { Guess } from "./guess";
import { Installation } from "./installation";
import { asksForXetex } from "./log/refusal";
import { type Job, typeset, type Typeset } from "./passes";
import { Cutter } from "./parts";
import { SiteSource } from "./site-source";
import { Snapshots } from "./snapshots";

export interface Order extends Pick<Job, "folder" | "name" | "engine" | "extras"> {
  /** Files for this document only. */
  own: [string, Uint8Array][];
  /** Whether XeLaTeX may take over, if the document turns out to need it. */
  mayChangeEngine: boolean;
  wantsFingerprint: boolean;
}

export interface Result extends Omit<Typeset, "output"> {
  /** The output without the time and the name that it was made under. */
  fingerprint?: string;
  /** Files that the site has, but that could not be fetched. */
  unreachable: string[];
  /** The site's paths that were fetched since the last result, from the engine's folder. */
  fetched: string[];
  /** Whether the site was built with all the packages that it can have. */
  isFull: boolean;
  /** Set if the log names a language that babel knows of, whether or not its files are here. */
  isKnownLanguage: boolean;
}

let source: SiteSource;
let installation: Installation;
let fonts: FontFinder;
let snapshots: Snapshots;
const cutter = new Cutter();
const guess = new Guess();
const projectFiles = new Map<string, Uint8Array>();

/** The time limit starts anew whenever TeX gets back to work. */
function onWait(waiting: boolean): void {
  postMessage({ waiting });
}

async function withEngine(job: Job): Promise<Typeset> {
  const findFont = job.engine === "xelatex" ? await fonts.among(job.files) : undefined;
  const parts = cutter.cut(job.files.get(`${job.folder}${job.name}.tex`) ?? new Uint8Array());
  const whole = { ...job, findFont };
  const result = await typeset(
    installation,
    { ...whole, cut: parts && { parts, snapshots } },
    guess.for(job),
  );
  if (!parts || !result.hasStopped) return result;

  // The cuts may be the cause, and the error is to be the document's own.
  const uncut = await typeset(installation, whole);
  if (!uncut.hasStopped) cutter.refuse();
  return uncut;
}

function fingerprintOf(output: Uint8Array): string {
  return new TextDecoder("latin1")
    .decode(output)
    .replace(/Date ?\(D:.*?\)|\/ID ?\[.*?\]| XeTeX output [\d.:]+/g, "");
}

const api = {
  /** `base` is the URL of the engine's folder. */
  async start(base: string): Promise<void> {
    source = await SiteSource.open(base, onWait);
    installation = new Installation(source);
    fonts = new FontFinder(installation);
    snapshots = new Snapshots(installation);
  },

  /** `changes` are to the project's files, which are kept. */
  async typeset(changes: [string, ProjectFile | undefined][], order: Order): Promise<Result> {
    for (const [path, file] of changes) {
      if (file) projectFiles.set(path, file.bytes);
      else projectFiles.delete(path);
    }
    source.unreachable.clear();

    const files = new Map([...projectFiles, ...order.own]);
    const job: Job = { ...order, files, onPass: () => onWait(false) };
    let result = await withEngine(job);
    const mayChange = order.mayChangeEngine && job.engine === "pdflatex";
    if (mayChange && result.hasStopped && asksForXetex(result.log))
      result = await withEngine({ ...job, engine: "xelatex" });
    guess.learn(job, result);
    // A run that starts from such a copy would lack the file without knowing it.
    if (source.unreachable.size > 0) snapshots = new Snapshots(installation);

    const fetched = [...source.fetched];
    source.fetched.clear();
    const language = /babel Error: Unknown (?:option|language) [`'](\w+)'/.exec(result.log)?.[1];
    const { output, ...sent } = result;
    return {
      ...sent,
      fingerprint: order.wantsFingerprint && output ? fingerprintOf(output) : undefined,
      unreachable: [...source.unreachable],
      fetched,
      isFull: source.index.isFull,
      isKnownLanguage: installation.has(`babel-${language ?? ""}.tex`),
    };
  },
};

export type TexApi = typeof api;

expose(api);
