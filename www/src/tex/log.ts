// Turns TeX's log into problems that point to the template's line and the data's row.
import type { OutputFile } from "../../package/report.js";
import type { Project } from "../project/model";
import { baseName, withoutExtension } from "../project/paths";
import { plainProblem, type Problem } from "../render/problem";
import type { Result } from "./tex-worker";

export interface Setting {
  document: OutputFile;
  /** TeX knew the document as `name`.tex, in `folder`. */
  name: string;
  folder: string;
  project: Project;
}

interface Explained {
  message: string;
  hint?: string;
  /**
   * Text of the document that is the cause. TeX often notices only where the enclosing argument or
   * table ends.
   */
  culprit?: string;
}

function at(problem: Problem, file: string, line: number): Problem {
  return { ...problem, location: { file, line, column: 1, length: 0, sourceLine: "" } };
}

/**
 * `problem` at the origin of the last line up to `reported` that has `culprit`, or else of that
 * line itself.
 */
function inTemplate(
  problem: Problem,
  document: OutputFile,
  reported?: number,
  culprit?: string,
): Problem {
  const lines = document.text.split("\n");
  const hasCulprit = (line: string): boolean =>
    culprit !== undefined && line.replace(/(?<!\\)%.*/, "").includes(culprit);
  const found =
    reported === undefined
      ? lines.findIndex(hasCulprit)
      : lines.slice(0, reported).findLastIndex(hasCulprit);
  const origin = document.origin(found + 1 || (reported ?? 0));
  if (!origin) return problem;
  return {
    ...at(problem, origin.file, origin.line),
    trace: origin.rows.map(({ query, row }) => `in row ${row} of ${query}`),
  };
}

function explainMissing(name: string, unreachable: string[]): Explained {
  const culprit = withoutExtension(name);
  if (unreachable.length > 0) {
    const hint = "connect to the internet and typeset once; after that it works offline too";
    return {
      message: `${unreachable.includes(name) ? name : unreachable.join(", ")} is not among the TeX files stored for offline use`,
      hint,
      culprit,
    };
  }
  const kind = { sty: "package", cls: "class" }[name.slice(-3)];
  if (!kind)
    return {
      message: `The file ${name} is missing`,
      hint: "add it with Add files; the letter case must match",
      culprit,
    };
  return {
    message: `The ${kind} ${culprit} is missing`,
    hint: `check its spelling, or get ${name} from CTAN and add it with Add files`,
    culprit,
  };
}

/** `context` is what the log says after the message. */
function explainError(message: string, context: string, unreachable: string[]): Explained {
  const missing = /File [`']([^']+)' not found|I can't find file `([^']+)'/.exec(message);
  if (missing || unreachable.length > 0)
    return explainMissing(missing?.[1] ?? missing?.[2] ?? "", unreachable);
  const code = /Unicode character .*\(U\+([0-9A-F]+)\)/.exec(message)?.[1];
  if (code) {
    const culprit = String.fromCodePoint(parseInt(code, 16));
    const hint =
      "replace it in the data, say what to set for it with \\DeclareUnicodeCharacter, or run LuaLaTeX on the .tex";
    return { message: `pdfLaTeX cannot set the character ${culprit} (U+${code})`, hint, culprit };
  }
  if (message.startsWith("Undefined control sequence")) {
    const culprit = /(\\[A-Za-z@]+|\\.) ?$/m.exec(context)?.[1];
    return {
      message: `TeX does not know the command ${culprit ?? ""}`,
      hint: "check its spelling, and that its package is loaded",
      culprit,
    };
  }
  if (message.includes("macro parameter character #")) {
    return {
      message: "TeX found a # that it cannot set",
      hint: "a ##name that is no variable here is left as it is; a plain # is written \\#",
      culprit: "##",
    };
  }
  const image = /\(file (.*?)\): (.*)/.exec(message);
  if (image)
    return {
      message: `The image ${baseName(image[1] ?? "")} cannot be read: ${image[2] ?? ""}`,
      culprit: withoutExtension(baseName(image[1] ?? "")),
    };
  if (message.includes("fontspec"))
    return {
      message: "fontspec needs LuaLaTeX or XeLaTeX, and this page has pdfLaTeX",
      hint: "use \\usepackage{lmodern} instead",
      culprit: "fontspec",
    };
  const hint = message.includes("unavailable in encoding OT1")
    ? "add \\usepackage[T1]{fontenc}"
    : undefined;
  return { message: `TeX: ${message.replace(/^LaTeX Error: /, "").trim()}`, hint };
}

function firstError(
  { log, unreachable }: Result,
  { document, name, folder, project }: Setting,
): Problem {
  const found =
    /^(?:(\.?\/[^\n:]*):(\d+): |! ?)(.*(?:\n\([\w-]+\) {2,}.*)*)\n?((?:.*\n){0,12})/m.exec(log);
  if (!found) {
    const image = /^pdfTeX crashed after opening (.*\.(?:png|jpe?g|pdf))$/im.exec(log)?.[1];
    if (!log.includes("pdfTeX crashed"))
      return plainProblem("error", "The document has no pages", "check that its queries have rows");
    const crash = plainProblem(
      "error",
      image
        ? `pdfTeX stopped at the image ${baseName(image)}, which may be damaged`
        : "pdfTeX crashed; an image may be damaged",
    );
    return inTemplate(crash, document, undefined, image && withoutExtension(baseName(image)));
  }
  const [, file, line, text = "", context = ""] = found;
  if (log.includes("no legal \\end found"))
    return plainProblem("error", "The document has no \\end{document}");
  const { message, hint, culprit } = explainError(
    text.replace(/\n\([\w-]+\) +/g, " "),
    context,
    unreachable,
  );
  const problem = plainProblem("error", message, hint);
  const own = file?.replace(/^\.\//, folder).replace(/^\/project\/+/, "");
  if (own === `${folder}${name}.tex`) return inTemplate(problem, document, Number(line), culprit);
  if (own && project.files.has(own)) return at(problem, own, Number(line));
  return inTemplate(
    problem,
    document,
    undefined,
    culprit ?? (file && withoutExtension(baseName(file))),
  );
}

/** What TeX lets pass, though the paper then lacks something. */
function warnings(log: string, document: OutputFile): Problem[] {
  const found = new Map<string, Problem>();
  const add = (message: string, hint: string, line?: number, culprit?: string): void => {
    if (found.size < 10 && !found.has(message))
      found.set(
        message,
        inTemplate(plainProblem("warning", message, hint), document, line, culprit),
      );
  };
  for (const [, character = "", font = ""] of log.matchAll(
    /^Missing character: There is no (.*) in font (?!nullfont)(.*)!/gm,
  )) {
    add(
      `The font ${font} has no character ${character}, so it is left out`,
      "choose another font, or write the character as a command",
    );
  }
  for (const [, kind = "", label = "", line] of log.matchAll(
    /Warning: (Reference|Citation) `(.*)' on page \S+ undefined on input line (\d+)/g,
  )) {
    add(
      `${kind} ${label} is not defined, and prints as ??`,
      kind === "Citation" ? "BibTeX is not available here; add the .bbl file" : "check the \\label",
      Number(line),
    );
  }
  for (const [, direction, points = "", line] of log.matchAll(
    /^Overfull \\([hv])box \((\d+)\.\d+pt too \w+\)(?:.* at lines? (?:\d+--)?(\d+))?/gm,
  )) {
    if (Number(points) > 50)
      add(
        `Something is too ${direction === "h" ? "wide" : "tall"} for the page, and may be cut off`,
        "a p{…} column wraps long text, and longtable breaks across pages",
        Number(line),
      );
  }
  return [...found.values()];
}

export function explainLog(result: Result, setting: Setting): Problem[] {
  if (!result.pdf) return [firstError(result, setting)];
  const offline =
    result.unreachable.length > 0
      ? [
          plainProblem(
            "warning",
            `Set without ${result.unreachable.join(", ")}, which could not be fetched`,
            "typeset again when you are online",
          ),
        ]
      : [];
  return [...offline, ...warnings(result.log, setting.document)];
}
