// The error that has stopped TeX, in the user's terms.
import { baseName, withoutExtension } from "../../project/paths";
import { POSTSCRIPT } from "../images";
import { PROGRAMS } from "../programs";
import { CRASHED } from "../run";
import type { Result } from "../tex-worker";
import {
  type Explained,
  missingFile,
  missingFont,
  missingLanguage,
  missingTexFont,
  offline,
  postScript,
} from "./missing";
import type { Finding, Setting } from "./place";
import { requiredEngine } from "./refusal";

/** The file and line if TeX gives them, the message with its further lines, and what follows. */
const ERROR =
  /^(?:(\.?\/[^\n:]*):(\d+): |! ?)(.*(?:\n\([\w-]+\)(?: {2,}.*)?$)*)\n?((?:.*\n){0,24})/m;

export const SHELL_ESCAPE_HINT =
  "a page cannot start programs; make what it would on your computer and add the files, or run the .tex there with -shell-escape";

function explainMissing(message: string, result: Result, setting: Setting): Explained | undefined {
  const group = (pattern: RegExp): string | undefined =>
    pattern.exec(message)?.slice(1).find(Boolean);
  const file = group(
    /[Ff]ile [`']([^']+)' not found|(?:find|load picture or PDF) file [`']([^']+)'/,
  );
  if (result.unreachable.length > 0) return offline(file ?? "", result);
  if (file) return missingFile(file, result, setting);

  const language = group(/babel Error: Unknown (?:option|language) [`'](\w+)'/);
  if (language) return missingLanguage(language, result);
  const font = group(/The font "(.*?)" cannot be|^Font \S+?="?\[?([^\]":/]+).* or installed font/);
  if (font) return missingFont(font, result);
  const texFont = group(/=(\S+)(?: at \S+| scaled \d+)? not loadable|Font (\S+) at \d+ not found/);
  return texFont ? missingTexFont(texFont, result) : undefined;
}

function explainEngine(
  message: string,
  result: Result,
  { choice }: Setting,
): Explained | undefined {
  if (result.engine === "pdflatex" && /xe(la)?tex/i.test(message))
    return {
      message: "The document needs XeLaTeX, and is set with pdfLaTeX",
      hint: "under Options, set the engine to Automatic, and change any % !TEX program line",
      culprit: /(?:Package|Class) (\S+)/.exec(message)?.[1],
    };
  const needsLua = /lua(la)?tex|\\directlua/i.test(message);
  if (result.engine === "xelatex" && needsLua)
    return {
      message: `The document needs LuaLaTeX, which this page lacks: ${message}`,
      hint: choice.engine === "lualatex" ? "download the .tex, and run lualatex on it" : undefined,
    };
  return undefined;
}

/** `context` is what the log says after the message. */
function explainOther(
  message: string,
  context: string,
  result: Result,
  setting: Setting,
): Explained {
  if (message.startsWith("Undefined control sequence")) {
    // TeX breaks its first line of context just after the command.
    const culprit = /(\\[^\s\\]+|\\ |\S) ?$/.exec(context.split("\n")[0] ?? "")?.[1] ?? "";
    const forOther = /^\\(XeTeX|pdf[a-z]|directlua|setmainfont)/.test(culprit);
    return {
      message: `TeX does not know the command ${culprit}`,
      hint: forOther
        ? `it is for another engine than ${PROGRAMS[result.engine].title}, or its package is not loaded`
        : "check its spelling, and that its package is loaded",
      culprit,
    };
  }
  if (message.includes("macro parameter character #"))
    return {
      message: "TeX found a # that it cannot set",
      hint: "a ##name that is no variable here is left as it is; a plain # is written \\#",
      culprit: "##",
    };
  if (/shell.?escape|write18|pygment|minted/i.test(message)) {
    const culprit = /Package (\S+)/.exec(message)?.[1];
    const instead = culprit === "minted" ? "the package listings needs none; " : "";
    return {
      message: `${culprit ? `The package ${culprit}` : "The document"} needs shell escape, to start another program`,
      hint: instead + SHELL_ESCAPE_HINT,
      culprit,
    };
  }

  const [, image, reason = ""] = /\(file (.*?)\): (.*)/.exec(message) ?? [];
  if (image && POSTSCRIPT.test(image)) return postScript(image);
  if (image)
    return {
      message: `The ${/\.(png|jpe?g|pdf)$/i.test(image) ? "image" : "file"} ${baseName(image)} cannot be read: ${reason}`,
      culprit: withoutExtension(baseName(image)),
    };
  const extension = /Unknown graphics extension: (\.\w+)/.exec(message)?.[1];
  if (extension)
    return {
      message: `TeX cannot read an image of the kind ${extension}`,
      hint: "save it as PDF, PNG, JPEG, SVG or WebP",
      culprit: extension,
    };

  const encoding = setting.document.encoding;
  const hints: [RegExp, string][] = [
    [/unavailable in encoding OT1/, "add \\usepackage[T1]{fontenc}"],
    [/Invalid UTF-8/, `the document is in ${encoding}, and each file that it reads must be too`],
    [/^File ended while scanning/, "a { has no }"],
  ];
  return {
    message: `TeX: ${message.replace(/^LaTeX Error: /, "")}`,
    hint: hints.find(([pattern]) => pattern.test(message))?.[1],
  };
}

function withoutMessage({ log, helperLogs }: Result): Finding {
  const crash = new RegExp(`^(\\S+) ${CRASHED} (.*)$`, "m");
  const converter = helperLogs.find(({ program }) => program === "xdvipdfmx")?.text ?? "";
  const [, program = "", opened = ""] = crash.exec(`${log}\n${converter}`) ?? [];
  if (program) {
    const isOwn = /\.(png|jpe?g|pdf|[ot]t[fc])$/i.test(opened);
    const kind = /\.[ot]t[fc]$/i.test(opened) ? "font" : "image";
    return {
      severity: "error",
      message: isOwn
        ? `${program} stopped at the ${kind} ${baseName(opened)}, which may be damaged`
        : `${program} crashed; an image or a font may be damaged`,
      culprit: isOwn ? withoutExtension(baseName(opened)) : undefined,
    };
  }

  const fatal = /^xdvipdfmx:fatal: (.*)/m.exec(converter)?.[1];
  if (!fatal)
    return {
      severity: "error",
      message: "The document has no pages",
      hint: "check that its queries have rows",
    };
  const file = /"([^"]+)"/.exec(fatal)?.[1];
  if (file && POSTSCRIPT.test(file)) return { severity: "error", ...postScript(file) };
  const culprit = file && withoutExtension(baseName(file));
  return { severity: "error", message: `The PDF could not be made: ${fatal}`, culprit };
}

export function firstError(result: Result, setting: Setting): Finding {
  const { log } = result;
  const found = result.hasStopped ? ERROR.exec(log) : undefined;
  if (!found) return withoutMessage(result);
  const [, , , text = "", context = ""] = found;
  if (log.includes("no legal \\end found") && text.startsWith("Emergency stop")) {
    const line = setting.document.text.trimEnd().split("\n").length;
    return { severity: "error", message: "The document has no \\end{document}", line };
  }

  const required = requiredEngine(log);
  const message = required
    ? `${required} is required`
    : text
        .replace(/\n\([\w-]+\) */g, " ")
        .replace(/ +/g, " ")
        .trim();
  const explained =
    explainMissing(message, result, setting) ??
    explainEngine(message, result, setting) ??
    explainOther(message, context, result, setting);
  // LaTeX prints some errors itself, and TeX's stop with its place comes after them.
  const [, file, line] = found[1] ? found : (/^(\.?\/[^\n:]*):(\d+): /m.exec(context) ?? []);
  const runaway = /^Runaway \w+\?\n[{ ]*([^\\\n{}]{4,30})/m.exec(log)?.[1]?.trim();
  const unclosed = /^File ended while scanning use of (\S+?) ?\.$/.exec(message)?.[1];
  return {
    severity: "error",
    culprit: runaway ?? unclosed,
    ...explained,
    offset: found.index,
    file,
    line: line === undefined ? undefined : Number(line),
  };
}
