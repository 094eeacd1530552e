// What a reader would see of a LaTeX document: its words, and where its lines and cells end. Two
// right answers to a task can differ in all the rest.

/** Stands for any way to end a line or a paragraph. */
export const BREAK = "¶";
const ARGUMENT = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}`;
const MOST_EXPANSIONS = 5;

const BLOCKS =
  /^\\(par|newline|linebreak|item|(sub)*section\*?|paragraph\*?|chapter\*?|newpage|clearpage|tabularnewline|endgraf|(small|med|big)skip)$/;
/** Their argument is a measure or a colour, and no text. */
const WITH_SETTING =
  /\\(vspace|hspace|color|textcolor|pagestyle|thispagestyle|label|cline|cmidrule)\*?(\([lr]*\))?\{[^{}]*\}/g;
const LOOKS =
  /^\\(text(bf|it|tt|sc|sf|sl|rm|up|normal)|emph|underline|mbox|(bf|md)series|(it|sc|sl|up)shape|(rm|sf|tt)family|bf|it|em|tiny|(script|footnote|normal)size|small|[lL]arge|LARGE|[hH]uge|noindent|indent|centering|ragged(right|left)|hline|(top|mid|bottom)rule|end(first)?head|[hv]fill|q?quad|relax|protect)$/;

/** Writes out the document's own commands. */
function expanded(text: string): string {
  const definition = new RegExp(
    String.raw`\\(?:(?:re)?newcommand\*?|def)\s*\{?\\([a-zA-Z]+)\}?\s*(?:\[(\d)\]|((?:#\d)*))\s*(${ARGUMENT})`,
    "g",
  );
  const macros = [...text.matchAll(definition)];
  let body = text.replace(definition, "");
  for (let round = 0; round < MOST_EXPANSIONS && body.length < 1e6; round++)
    for (const [, name = "", number, marks = "", meaning = ""] of macros) {
      const taken = `\\s*(${ARGUMENT})`.repeat(Number(number ?? marks.length / 2));
      body = body.replace(
        new RegExp(`\\\\${name}(?![a-zA-Z])${taken || " *"}`, "g"),
        (_, ...given: string[]) =>
          meaning.replace(/#(\d)/g, (_mark, at: string) =>
            String(given[Number(at) - 1]).slice(1, -1),
          ),
      );
    }
  return body;
}

function bodyOf(text: string): string {
  const code = expanded(text.replace(/(\\.)|%.*(?:\n[ \t]*(?!\n))?/g, "$1"));
  return code.replace(/^[^]*?\\begin\{document\}/, "").replace(/\\end\{document\}[^]*/, "");
}

/** The commands and environments of a document, with how often each is there. */
export function markup(text: string): Map<string, number> {
  const found = new Map<string, number>();
  const pattern = new RegExp(String.raw`\\begin\{[^}]*\}(?:${ARGUMENT})?|\\[a-zA-Z]+\*?`, "g");
  for (const name of bodyOf(text).match(pattern) ?? []) found.set(name, (found.get(name) ?? 0) + 1);
  return found;
}

/** LaTeX stops at a list without an item. */
export function hasEmptyList(text: string): boolean {
  return /\\begin\{(itemize|enumerate|description)\}\s*\\end/.test(bodyOf(text));
}

/** `asked` is the markup that the task is about, which therefore counts. */
export function reading(text: string, asked: Set<string>): string {
  const environment = new RegExp(
    String.raw`\\begin\{[^}]*\}(?:\[[^\]]*\])?(?:${ARGUMENT})*|\\end\{[^}]*\}`,
    "g",
  );
  const isAsked = (written: string): boolean =>
    [...asked].some(
      (name) => written.startsWith(name) && !/[a-zA-Z]/.test(written[name.length] ?? ""),
    );
  const command = (whole: string, name: string): string =>
    asked.has(name)
      ? name === "\\item"
        ? `${BREAK}• `
        : `${name.slice(1)}:`
      : BLOCKS.test(name)
        ? BREAK
        : LOOKS.test(name)
          ? ""
          : whole;

  return (
    bodyOf(text)
      .replace(/\\\\\*?(\[[^\]]*\])?/g, BREAK)
      .replace(/\n[ \t]*\n/g, BREAK)
      .replace(
        new RegExp(String.raw`(\\(?:(?:sub)*section|chapter|paragraph)\*?\s*${ARGUMENT})`, "g"),
        `${BREAK}$1${BREAK}`,
      )
      .replace(environment, (written) =>
        isAsked(written) ? `${BREAK}${written.slice(1)}${BREAK}` : BREAK,
      )
      .replace(WITH_SETTING, (written) => (isAsked(written) ? written.slice(1) : ""))
      // Where the task is about a command, so is where its argument ends.
      .replace(
        new RegExp(String.raw`(\\[a-zA-Z]+\*?)\s*(${ARGUMENT})`, "g"),
        (whole, name: string) => (asked.has(name) ? `${whole};` : whole),
      )
      .replace(/(\\[a-zA-Z]+\*?)\s*/g, command)
      .replace(/\\[ ,;:]|(?<!\\)~/g, " ")
      .replace(/(\\.)|[{}]/g, "$1")
      .replace(/(?<!\\)&/g, " | ")
      .replace(/\\([&%$#_])/g, "$1")
      .replace(/\s+/g, " ")
      .replace(new RegExp(` ?${BREAK}[ ${BREAK}]*`, "g"), ` ${BREAK} `)
      .replace(new RegExp(`^[ ${BREAK}]+|[ ${BREAK}]+$`, "g"), "")
  );
}
