// What TeX and its helpers let pass, though the paper then lacks something or has something else.
import { baseName } from "../../project/paths";
import { POSTSCRIPT } from "../images";
import type { Result } from "../tex-worker";
import { codeName } from "../text";
import { SHELL_ESCAPE_HINT } from "./error";
import { missingFile, postScript } from "./missing";
import type { Finding, Setting } from "./place";

/** Makes a finding of a match in a log, or nothing. */
type Rule = [pattern: RegExp, (groups: string[]) => Partial<Finding> | undefined];

const MOST_OVERFULL_POINTS = 50;
/** These fonts hold symbols, and LaTeX takes them from another family as a matter of course. */
const SYMBOL_ENCODINGS = /^(TS1|OM[LSX]|U)\//;

function fontReplaced(wanted: string, used: string, line?: string): Partial<Finding> | undefined {
  if (SYMBOL_ENCODINGS.test(wanted)) return undefined;
  const [[encoding, family = "", series], [, usedFamily, usedSeries]] = [
    wanted.split("/"),
    used.split("/"),
  ];
  const name = family.replace(/\(\d+\)$/, "");
  const place = { line: line ? Number(line) : undefined, culprit: name };
  if (family !== usedFamily)
    return {
      message: `The font ${name} is not there in the encoding ${encoding ?? ""}, so ${usedFamily ?? ""} is used instead`,
      hint: "check its name, and that fontenc asks for an encoding that it has",
      ...place,
    };
  // Plain bold and extended bold stand in for each other.
  if (wanted.replace("/bx/", "/b/") === used.replace("/bx/", "/b/")) return undefined;
  const isLighter = series?.startsWith("b") && !usedSeries?.startsWith("b");
  return {
    severity: isLighter ? "warning" : "note",
    message: `The font ${name} has no ${isLighter ? "bold" : "shape"} ${wanted}, so ${used} is used instead`,
    hint: encoding === "TU" ? "add the font's file for that style with Add files" : undefined,
    line: place.line,
  };
}

/** pdfTeX writes a place of an 8-bit font as a byte, or as ^^ and its number. */
function missingCharacter(written: string, font: string): Partial<Finding> {
  const place = /^\^\^([0-9a-f]{2})/.exec(written)?.[1];
  const character = place ? String.fromCharCode(parseInt(place, 16)) : written.replace(/ \(.*/, "");
  return {
    message: `The font ${font.replace(/[:/].*|[[\]]/g, "")} has no character ${character}, so it is left out`,
    hint: "choose another font, or write the character as a command",
    culprit: character,
    isGap: /[\p{L}\p{N}]/u.test(character),
  };
}

function texRules(result: Result): Rule[] {
  const hasBibliography = result.helperLogs.some(({ program }) => program === "bibtex");
  return [
    [
      /^Missing character: There is no (.+?) in font (?!nullfont)(.*)!/gm,
      ([written = "", font = ""]) => missingCharacter(written, font),
    ],
    [
      /^<special> Warning: missing glyph [`'](\w+)'/gm,
      ([glyph = ""]) => ({
        message: `The font has no glyph ${glyph}, so a black box is printed`,
        hint: "choose another font, such as that of the package tgtermes or lmodern",
      }),
    ],
    [
      /Warning: (Reference|Citation) [`'](.*)' (?:on page \S+ )?undefined on input line (\d+)/g,
      ([kind = "", label = "", line]) => ({
        message: `${kind} ${label} is not defined, and prints ${kind === "Reference" ? "as ??" : "without its number"}`,
        hint:
          kind === "Reference"
            ? "check the \\label"
            : hasBibliography
              ? "check that the .bib file has this key"
              : "name a .bib file in the template, and add it",
        line: Number(line),
        culprit: label,
      }),
    ],
    [
      /^Overfull \\([hv])box \((\d+)\.\d+pt too \w+\)(?:.* at lines? (?:\d+--)?(\d+))?/gm,
      ([direction, points, line]) =>
        Number(points) > MOST_OVERFULL_POINTS
          ? {
              message: `Something is too ${direction === "h" ? "wide" : "tall"} for the page, and may be cut off`,
              hint: "a p{…} column wraps long text, and longtable breaks across pages",
              line: line ? Number(line) : undefined,
            }
          : undefined,
    ],
    [
      /Font Warning: Font shape `(.*)' undefined\n\(Font\) +using `(.*)' instead(?: on input line (\d+))?/g,
      ([wanted = "", used = "", line]) => fontReplaced(wanted, used, line),
    ],
    [
      /^runsystem\((?!makeindex)(\S+).*\)\.\.\.disabled/gm,
      ([program = ""]) => ({
        message: `The document tries to start ${program}, which needs shell escape`,
        hint: SHELL_ESCAPE_HINT,
        culprit: program,
      }),
    ],
    [
      /^No file .*\.(ind|gls|nls)\.$/gm,
      ([kind]) => ({
        message: `The ${kind === "ind" ? "index" : "glossary"} is empty`,
        hint: "check for entries, and for \\makeindex or the like before \\begin{document}; there is no xindy",
        culprit: "\\print",
      }),
    ],
    [
      /Warning: File [`']([^']+)' not found/g,
      ([file = ""]) => ({ message: `The file ${file} is missing, and is left out`, culprit: file }),
    ],
    [
      /Warning: No hyphenation patterns were (?:pre)?loaded for\n.*the language [`'](\w+)'/g,
      ([language = ""]) => ({
        severity: "note",
        message: `This site has no hyphenation for ${language}, so English rules are used`,
        culprit: language.toLowerCase(),
      }),
    ],
    [
      /^texdb-without-biber$/gm,
      () => ({
        severity: "note",
        message: "There is no Biber here, so biblatex runs with BibTeX",
        hint: "accented names may sort otherwise, and source maps are not applied; backend=bibtex says that this is meant",
        culprit: "biblatex",
      }),
    ],
  ];
}

function helperRules(result: Result, setting: Setting): Record<string, Rule[]> {
  return {
    bibtex: [
      [
        /^I couldn't open (?:database|style) file (.*)/gm,
        ([file = ""]) => missingFile(file, result, setting),
      ],
      [
        /^(?!I couldn't open)(.*)\n?---line (\d+) of file (.*\.bib)$/gm,
        ([message = "", line, file]) => ({
          message: `BibTeX: ${message || "an entry cannot be read"}, so the rest of the entry is left out`,
          line: Number(line),
          file,
        }),
      ],
      [
        /^I found no \\bibstyle/gm,
        () => ({
          message: "The bibliography is empty, since it has no style",
          hint: "add \\bibliographystyle{plain}",
          culprit: "\\bibliography",
        }),
      ],
    ],
    makeindex: [
      [
        /^!! Input index error.*\n +-- (.*)/gm,
        ([message = ""]) => ({
          message: `An index entry is left out: ${message}`,
          culprit: "\\index",
        }),
      ],
      [/^Index style file (\S+) not found/gm, ([file = ""]) => missingFile(file, result, setting)],
    ],
    xdvipdfmx: [
      [
        /warning: (?:Image format conversion|Interpreting PS code|Could not find image|.*special command ps)/g,
        () => ({
          message:
            "A drawing in PostScript, as by PSTricks, cannot be converted here, and is left out",
          hint: "draw it with TikZ, or add it as a PDF",
          culprit: "pspicture",
        }),
      ],
    ],
  };
}

function apply(rules: Rule[], log: string, isTexLog: boolean): Finding[] {
  return rules.flatMap(([pattern, explain]) =>
    [...log.matchAll(pattern)].flatMap((match): Finding[] => {
      const found = explain(match.slice(1));
      const offset = isTexLog && found?.line !== undefined ? match.index : undefined;
      return found ? [{ severity: "warning", message: "", offset, ...found }] : [];
    }),
  );
}

export function unprintable({ unprintable: letters, log }: Result): Finding[] {
  return letters.map(({ character, line }) => ({
    severity: "error",
    message: `No font here has the character ${character} (${codeName(character)})`,
    hint: "replace it in the data, or add a font that has it and set it with fontspec",
    culprit: character,
    offset: log.indexOf(`texdb-letters ${line} `),
    line,
  }));
}

export function losses(result: Result, setting: Setting): Finding[] {
  const { sought, unreachable, helperLogs } = result;
  const isUsed = (path: string): boolean =>
    sought.some((read) => baseName(read) === baseName(path));
  const links = [...setting.files.links].filter(([path]) => isUsed(path));
  const rules = helperRules(result, setting);
  const hasPostScript = /Image format conversion|\.e?ps"/.test(helperLogs.at(-1)?.text ?? "");
  const images = hasPostScript
    ? sought.filter((path) => POSTSCRIPT.test(path) && setting.project.files.has(path))
    : [];

  const found: (Finding | false)[] = [
    ...images.map((path): Finding => ({ severity: "error", ...postScript(path) })),
    unreachable.length > 0 && {
      severity: "warning",
      message: `Set without ${unreachable.join(", ")}, which could not be fetched`,
      hint: "typeset again when you are online",
    },
    !result.isStable && {
      severity: /Rerun to get|Label\(s\) may have changed/.test(result.log) ? "warning" : "note",
      message:
        "What TeX reads back changes with each pass, so a page number or a reference may be wrong",
    },
    setting.choice.engine === "lualatex" && {
      severity: "note",
      message: "The document asks for LuaLaTeX, and is set with XeLaTeX",
    },
    ...links.map(([path, linked]): Finding => ({
      severity: "warning",
      message: `${path} links to ${linked}, which is left out of the picture`,
      hint: "embed it in the SVG",
      culprit: baseName(path).replace(/\.\w+$/, ""),
    })),
    ...helperLogs.flatMap(({ program, text }) => apply(rules[program] ?? [], text, false)),
    ...apply(texRules(result), result.log, true),
  ];
  return found.filter((finding) => finding !== false);
}
