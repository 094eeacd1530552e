// Runs LaTeX and its helpers until what TeX reads back is stable.
import type { Disk } from "./file-system";
import { type HelperLog, Helpers } from "./helpers";
import type { Installation } from "./installation";
import { Letters, type Unprintable } from "./letters/letters";
import { type EngineName, PROGRAMS } from "./programs";
import { CRASHED, type Run, runProgram } from "./run";
import { decode, isSame } from "./text";

export interface Job extends Disk {
  /** The document is `folder + name + ".tex"`. */
  name: string;
  engine: EngineName;
  /** Our own LaTeX files, from the folder latex/. */
  extras: Map<string, Uint8Array>;
  /** Called before each pass. */
  onPass?: () => void;
}

export interface Typeset {
  engine: EngineName;
  pdf?: Uint8Array<ArrayBuffer>;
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

function runLatex(
  installation: Installation,
  job: Job,
  disk: Disk,
  letters: Letters,
): Promise<Run> {
  const inputs = ["texdb-start.tex", ...letters.inputs, `./${job.name}.tex`];
  // LaTeX's own \input would count the document as an included file.
  const line = inputs.map((name) => `\\csname @@input\\endcsname ${name} `).join("");
  job.onPass?.();
  return runProgram(installation, job.engine, [`-jobname=${job.name}`, line], disk);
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
 * `guess` stands for the files of a pass before the first. It saves that pass if it proves stable,
 * and is dropped otherwise.
 */
export async function typeset(
  installation: Installation,
  job: Job,
  guess?: Map<string, Uint8Array>,
): Promise<Typeset> {
  const { engine, folder, name } = job;
  const [logPath, outputPath] = [
    `${folder}${name}.log`,
    `${folder}${name}.${PROGRAMS[engine].output}`,
  ];
  const helpers = new Helpers(installation);
  const letters = new Letters(installation, engine, job.files);
  const files = new Map([...job.files, ...(guess ?? [])]);

  for (let pass = 1; ; pass++) {
    const extras = new Map([...job.extras, ...letters.files]);
    const disk = { ...job, files, extras, mapLines: letters.mapLines };
    const run = await runLatex(installation, job, disk, letters);
    const log = logOf(run, logPath);
    const output = run.written.get(outputPath);
    const hasNewLetters = await letters.catchUp(run, log);
    const { unprintable } = letters;
    const hasStopped = run.status !== 0;
    const result = {
      engine,
      log,
      sought: [...run.sought],
      unprintable,
      hasStopped,
      isStable: true,
    };

    if (hasStopped || unprintable.length > 0) {
      if (guess) return typeset(installation, job);
      if (hasNewLetters && unprintable.length === 0 && pass < MOST_PASSES) continue;
      return { ...result, helperLogs: helpers.logs };
    }

    const made = new Map<string, Uint8Array>(run.written);
    made.delete(logPath);
    made.delete(outputPath);
    const before = new Map(files);
    for (const [path, bytes] of made) files.set(path, bytes);
    for (const [path, bytes] of await helpers.catchUp(run, disk, log)) files.set(path, bytes);
    const hasChanged = [...run.sought].some((path) => !isSame(before.get(path), files.get(path)));

    if (hasChanged && guess) return typeset(installation, job);
    // A pass that lacks letters is never the last, so it ends the job as a failure.
    if (hasNewLetters && pass >= 2 * MOST_PASSES) return { ...result, helperLogs: helpers.logs };
    if (hasNewLetters || (hasChanged && pass < MOST_PASSES)) continue;

    const finished = { ...result, isStable: !hasChanged, helperLogs: helpers.logs };
    if (!output?.length) return finished;
    const readBack =
      helpers.logs.length > 0
        ? undefined
        : new Map([...made].filter(([path]) => /\.(aux|out|toc|lo[ft]|nav|snm)$/.test(path)));
    if (engine === "pdflatex") return { ...finished, readBack, pdf: output };
    files.set(outputPath, output);
    const { pdf, log: converted } = await toPdf(installation, job, disk);
    return { ...finished, readBack, pdf, helperLogs: [...finished.helperLogs, converted] };
  }
}
