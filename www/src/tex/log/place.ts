// Finds the template's line and the data's row for something that TeX's log says.
import type { OutputFile } from "../../../package/report.js";
import type { Project } from "../../project/model";
import { baseName } from "../../project/paths";
import { decode } from "../../project/text";
import { plainProblem, type Problem } from "../../render/problem";
import type { EngineChoice } from "../engine";
import { folded } from "../installation";
import type { JobFiles } from "../job-files";

export interface Setting {
  document: OutputFile;
  project: Project;
  files: JobFiles;
  choice: EngineChoice;
}

export interface Finding {
  severity: Problem["severity"];
  message: string;
  hint?: string;
  /**
   * Text of the document that is the cause. TeX often notices only where the enclosing argument or
   * table ends.
   */
  culprit?: string;
  /** A character is left out of the page. */
  isGap?: boolean;
  /** How far into the log it is said. */
  offset?: number;
  /** The line that TeX was reading, in the file that was then open. */
  line?: number;
  /** That file, if the log names it. */
  file?: string;
}

/** A file that TeX has open, and the line that it has come to. */
interface Frame {
  file: string;
  line?: number;
}

/** latex/texdb-start.tex logs each file with the line that opens it. The outermost comes first. */
function openFiles(log: string, document: string): Frame[] {
  const frames: Frame[] = [{ file: document }];
  for (const [, line, file] of log.matchAll(/^texdb-(?:opens (\d+) (.*)|closes)$/gm)) {
    const outer = frames.at(-1);
    if (outer && file !== undefined) {
      outer.line = Number(line);
      frames.push({ file });
    } else if (frames.length > 1) {
      frames.pop();
    }
  }
  return frames;
}

/** The last line up to `reported` that has `culprit`; or else the first one that has it at all. */
function lineWith(text: string, culprit?: string, reported?: number): number | undefined {
  if (!culprit) return undefined;
  const lines = text.split("\n");
  const wanted = culprit.toLowerCase();
  const has = (line: string): boolean =>
    line
      .replace(/(?<!\\)%.*/, "")
      .toLowerCase()
      .includes(wanted);
  const isExact = (line: string): boolean => line.includes(culprit) && has(line);
  const before = lines.slice(0, reported ?? 0);
  const searches = [
    () => before.findLastIndex(isExact),
    () => before.findLastIndex(has),
    () => (reported === undefined ? lines.findIndex(has) : -1),
  ];
  for (const search of searches) {
    const index = search();
    if (index >= 0) return index + 1;
  }
  return undefined;
}

function at(problem: Problem, file: string, line: number): Problem {
  return { ...problem, location: { file, line, column: 1, length: 0, sourceLine: "" } };
}

export function placed(finding: Finding, log: string, setting: Setting): Problem {
  const { document, project, files } = setting;
  const { culprit } = finding;
  const problem = plainProblem(finding.severity, finding.message, finding.hint);
  const main = `${files.name}.tex`;
  const frames = openFiles(log.slice(0, finding.offset ?? 0), main);
  const innermost = frames.at(-1);
  const isNamed = ({ file }: Frame): boolean => baseName(file) === baseName(finding.file ?? file);
  if (innermost && isNamed(innermost)) innermost.line = finding.line;
  // A command on a file's last line looks ahead, and TeX then names the file that it returned to.
  else if (innermost && frames.some(isNamed)) innermost.line = Infinity;
  else frames.push({ file: finding.file ?? "", line: finding.line });

  const inDocument = (line?: number): Problem | undefined => {
    const origin = line === undefined ? undefined : document.origin(line);
    if (!origin) return undefined;
    const trace = origin.rows.map(({ query, row }) => `in row ${row} of ${query}`);
    return { ...at(problem, origin.file, origin.line), trace };
  };
  const ownFile = (name: string): string | undefined => {
    const paths = [...project.files.keys()].filter((path) => !path.endsWith(".pdf"));
    const whole = folded(name.replace(/^\.\//, files.folder).replace(/^\/project\/+/, ""));
    if (name.startsWith("/texmf/")) return undefined;
    return (
      paths.find((path) => folded(path) === whole) ??
      paths.find((path) => folded(baseName(path)) === baseName(whole))
    );
  };

  // The innermost file of the user's own is where they can mend it.
  for (const frame of frames.toReversed()) {
    const isLast = frame === frames.at(-1);
    if (baseName(frame.file) === main) {
      // LaTeX reads a line ahead for a package's date, so that line may be the one after.
      const loaded = isLast
        ? undefined
        : frames[frames.indexOf(frame) + 1]?.file.replace(/\.\w+$/, "");
      const line =
        lineWith(document.text, culprit, frame.line) ??
        (isLast ? undefined : lineWith(document.text, culprit)) ??
        lineWith(document.text, loaded, frame.line);
      const found = inDocument(line ?? frame.line);
      if (found) return found;
    } else {
      const path = ownFile(frame.file);
      if (!path || frame.line === undefined) continue;
      const { text } = decode(path, project.files.get(path));
      const here = lineWith(text, culprit, frame.line);
      const row = here ? undefined : inDocument(lineWith(document.text, culprit));
      return row?.trace.length
        ? row
        : at(problem, path, here ?? Math.min(frame.line, text.trimEnd().split("\n").length));
    }
  }

  for (const [path, file] of project.files) {
    const isRead = /\.(sty|cls|lco|bib|tex)$/i.test(path) && path !== project.template;
    const line = isRead ? lineWith(decode(path, file).text, culprit) : undefined;
    if (line) return at(problem, path, line);
  }
  return problem;
}
