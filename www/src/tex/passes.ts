// Runs pdfLaTeX as often as references, tables and contents need.
import { type Engine, runPdfTex } from "./pdftex";

export interface Job {
  /** Where TeX works: empty, or ending in /. */
  folder: string;
  /** The document is `folder + name + ".tex"`. */
  name: string;
  files: Map<string, Uint8Array>;
}

export interface Typeset {
  pdf?: Uint8Array<ArrayBuffer>;
  log: string;
}

const MOST_PASSES = 5;
const ASKS_FOR_RERUN = /Rerun to get|Rerun LaTeX|Please rerun|[Rr]erun [a-z ]*to get/;

const decode = (bytes?: Uint8Array): string => new TextDecoder().decode(bytes);

/**
 * What changes the next pass without LaTeX saying so: lists of contents, and TikZ's remembered
 * positions.
 */
function silentState(files: Map<string, Uint8Array>): string {
  const parts = [...files].map(([name, bytes]) => {
    if (/\.(toc|lof|lot|nav)$/.test(name)) return decode(bytes);
    return name.endsWith(".aux") ? (decode(bytes).match(/^\\pgfsyspdfmark.*/gm) ?? []).join() : "";
  });
  return parts.join("");
}

export async function typeset(engine: Engine, job: Job): Promise<Typeset> {
  const args = [
    "-interaction=nonstopmode",
    "-halt-on-error",
    "-file-line-error",
    `${job.name}.tex`,
  ];
  const files = new Map(job.files);
  let state = "";
  for (let passes = 1; ; passes++) {
    const { status, terminal, written } = await runPdfTex(engine, args, job.folder, files);
    const log = decode(written.get(`${job.name}.log`));
    // After a crash the log is cut short, and the terminal has more.
    if (status !== 0) return { log: log.includes("Fatal error occurred") ? log : terminal };
    const [before, pdf] = [state, written.get(`${job.name}.pdf`)];
    state = silentState(written);
    if (passes === MOST_PASSES || (state === before && !ASKS_FOR_RERUN.test(log)))
      return { pdf: pdf?.length ? pdf : undefined, log };
    for (const [name, bytes] of written) if (bytes !== pdf) files.set(job.folder + name, bytes);
  }
}
