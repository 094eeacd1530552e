// Runs LaTeX and its helpers until what TeX reads back is stable.
import type { Disk } from "./file-system";
import { type HelperLog, Helpers } from "./helpers";
import type { Installation } from "./installation";
import { LATE_FILE, Letters, type Unprintable } from "./letters/letters";
import { type EngineName, PROGRAMS } from "./programs";
import { CRASHED, type Run, runProgram } from "./run";
import type { Snapshots } from "./snapshots";
import { decode, encode, isSame } from "./text";

export interface Job extends Disk {
  /** The document is `folder + name + ".tex"`. */
  name: string;
  engine: EngineName;
  /** Our own LaTeX files, from the folder latex/. */
  extras: Map<string, Uint8Array>;
  /** The document as parts.ts has cut it, and where the pauses between the parts are kept. */
  cut?: { parts: Uint8Array[]; snapshots: Snapshots };
  /** Called before each pass. */
  onPass?: () => void;
}

export interface Typeset {
  engine: EngineName;
  pdf?: Uint8Array<ArrayBuffer>;
  /** What the engine itself has written: the PDF, or XeLaTeX's pages. */
  output?: Uint8Array;
  log: string;
  helperLogs: HelperLog[];
  /** The project's paths that the last pass read, or looked for in vain. */
  sought: string[];
  isStable: boolean;
  /** LaTeX ended with an error. */
  hasStopped: boolean;
  /** Letters that no font has. */
  unprintable: Unprintable[];
  /** The files that a further pass would read back, if TeX alone has made them. */
  readBack?: Map<string, Uint8Array>;
}

const MOST_PASSES = 7;
const READ_BACK = /\.(aux|out|toc|lo[ft]|nav|snm)$/;
const SEED_FILE = "texdb-seed.tex";

function runLatex(
  installation: Installation,
  job: Job,
  disk: Disk,
  letters: Letters,
): Promise<Run> {
  const { engine, name, cut } = job;
  // LaTeX's own \input would count the document as an included file.
  const input = (file: string): string => `\\csname @@input\\endcsname ${file} `;
  const start = ["texdb-start.tex", ...letters.inputs].map(input).join("");
  const args = (rest: string): string[] => [`-jobname=${name}`, start + rest];
  job.onPass?.();
  if (!cut)
    return runProgram(installation, engine, args(input(LATE_FILE) + input(`./${name}.tex`)), disk);

  const extras = new Map(disk.extras);
  for (const [at, bytes] of cut.parts.entries()) extras.set(`part${at + 1}/${name}.tex`, bytes);
  extras.set(SEED_FILE, encode(`${Math.floor(Math.random() * 2 ** 28)}`));
  return cut.snapshots.run({
    engine,
    args: args(`\\csname texdb@parts\\endcsname{${name}}`),
    disk: { ...disk, extras },
    stem: job.folder + name,
  });
}

/** After a crash the log is cut short, and the terminal has more. */
function logOf(run: Run, path: string): string {
  const log = decode(run.written.get(path));
  const fatal = /^!\w+ error.*/im.exec(run.terminal)?.[0] ?? "";
  if (!log || run.terminal.includes(CRASHED)) return run.terminal;
  return log.includes(fatal) ? log : `${log}\n${fatal}\n`;
}

/** XeLaTeX's pages are not yet a PDF. */
async function toPdf(
  installation: Installation,
  job: Job,
  disk: Disk,
): Promise<{ pdf?: Uint8Array<ArrayBuffer>; log: HelperLog }> {
  const run = await runProgram(installation, "xdvipdfmx", [`./${job.name}.xdv`], disk);
  const pdf = run.written.get(`${job.folder}${job.name}.${PROGRAMS.xdvipdfmx.output}`);
  return {
    pdf: run.status === 0 ? pdf : undefined,
    log: { program: "xdvipdfmx", text: run.terminal },
  };
}

/**
 * `guess` stands for the files of a pass before the first. It saves a pass if it proves stable. A
 * job that fails or does not settle after a guess is done again without it.
 */
export async function typeset(
  installation: Installation,
  job: Job,
  guess?: Map<string, Uint8Array>,
): Promise<Typeset> {
  const { engine, folder, name } = job;
  const logPath = `${folder}${name}.log`;
  const outputPath = `${folder}${name}.${PROGRAMS[engine].output}`;
  const helpers = new Helpers(installation);
  const letters = new Letters(installation, engine, job.files);
  const files = new Map([...(guess ?? []), ...job.files]);
  const resultOf = (run: Run, isStable = true): Typeset => ({
    engine,
    log: logOf(run, logPath),
    sought: [...run.sought],
    unprintable: letters.unprintable,
    hasStopped: run.status !== 0,
    helperLogs: helpers.logs,
    isStable,
  });

  for (let pass = 1; ; pass++) {
    const disk = { ...job, files, extras: new Map([...job.extras, ...letters.files]) };
    const run = await runLatex(installation, job, disk, letters);
    const log = logOf(run, logPath);
    const hasNewLetters = await letters.catchUp(run, log);
    const isUnprintable = letters.unprintable.length > 0;
    if (run.status !== 0 || isUnprintable) {
      if (guess) return typeset(installation, job);
      if (hasNewLetters && !isUnprintable && pass < MOST_PASSES) continue;
      return resultOf(run);
    }

    const made = new Map<string, Uint8Array>(run.written);
    made.delete(logPath);
    made.delete(outputPath);
    const before = new Map(files);
    // What this document does not write itself is the other one's.
    for (const path of guess?.keys() ?? []) if (!job.files.has(path)) files.delete(path);
    for (const [path, bytes] of made) files.set(path, bytes);
    for (const [path, bytes] of await helpers.catchUp(run, disk, log)) files.set(path, bytes);
    const hasChanged = [...run.sought].some((path) => !isSame(before.get(path), files.get(path)));

    if (guess && hasChanged && pass === MOST_PASSES) return typeset(installation, job);
    // A pass that lacks letters is never the last, so it ends the job as a failure.
    if (hasNewLetters && pass >= 2 * MOST_PASSES) return resultOf(run);
    if (hasNewLetters || (hasChanged && pass < MOST_PASSES)) continue;

    const whole = run.finish?.() ?? run;
    const [result, output] = [resultOf(whole, !hasChanged), whole.written.get(outputPath)];
    if (result.hasStopped || !output?.length) return result;
    const isGuessable = helpers.logs.length === 0 && letters.inputs.length === 0;
    const readBack = isGuessable
      ? new Map([...made].filter(([path]) => READ_BACK.test(path)))
      : undefined;
    if (engine === "pdflatex") return { ...result, readBack, output, pdf: output };

    files.set(outputPath, output);
    const { pdf, log: said } = await toPdf(installation, job, {
      ...disk,
      mapLines: letters.mapLines,
    });
    return { ...result, readBack, output, pdf, helperLogs: [...result.helperLogs, said] };
  }
}
