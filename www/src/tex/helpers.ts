// Runs BibTeX and makeindex between the passes, for each of their files that TeX has looked for.
import type { Disk } from "./file-system";
import type { Installation } from "./installation";
import { PROGRAMS } from "./programs";
import { type Run, runProgram } from "./run";
import { decode, encode, isUtf8 } from "./text";

export interface HelperLog {
  program: "bibtex" | "makeindex" | "xdvipdfmx";
  text: string;
}

interface Task {
  program: "bibtex" | "makeindex";
  args: string[];
  /** From the folder that TeX works in. */
  output: string;
  /** What the output depends on. While that stays, the program is not run again. */
  input: string;
}

/** Each kind of sorted list: the extension that TeX writes, the one it reads, and the style. */
function lists(aux: string): [string, string, string?][] {
  const style = /^\\@istfilename\{(.*\.ist)\}/m.exec(aux)?.[1];
  const glossaries = [...aux.matchAll(/^\\@newglossary\{.*?\}\{.*?\}\{(.*?)\}\{(.*?)\}/gm)];
  return [
    ["idx", PROGRAMS.makeindex.output],
    ["nlo", "nls", "nomencl.ist"],
    ...(style ? glossaries : []).map(([, read = "", written = ""]): [string, string, string?] => [
      written,
      read,
      style,
    ]),
  ];
}

function tasks(run: Run, folder: string, log: string): Task[] {
  const written = (name: string): string => decode(run.written.get(folder + name));
  const aux = [...run.written]
    .flatMap(([path, bytes]) => (path.endsWith(".aux") ? decode(bytes) : []))
    .join("");

  return [...run.sought].flatMap((path): Task[] => {
    const [, stem, extension] = /^(.+)\.(\w+)$/.exec(path.slice(folder.length)) ?? [];
    if (!stem || !path.startsWith(folder) || run.written.has(path)) return [];
    const output = `${stem}.${extension ?? ""}`;

    if (extension === PROGRAMS.bibtex.output) {
      const input = aux.match(/^\\(citation|bibdata|bibstyle)\b.*/gm)?.join("\n") ?? "";
      const isAsked = written(`${stem}.aux`) !== "" && input.includes("\\bibdata");
      return isAsked ? [{ program: "bibtex", args: [`./${stem}`], output, input }] : [];
    }

    const [source, , style] = lists(aux).find(([, read]) => read === extension) ?? [];
    const input = source ? written(`${stem}.${source}`) : "";
    if (!input) return [];
    // imakeidx would start makeindex itself, and says how.
    const told = log
      .split("\n")
      .find((line) => /makeindex .*\.idx/.test(line) && line.includes(stem));
    const options = style ? ["-s", style] : (told?.match(/(?<= )-(s +[^\s']+|[clrg]\b)/g) ?? []);
    const args = options.flatMap((option) => option.split(/ +/));
    return [
      {
        program: "makeindex",
        args: [...args, "-o", output, `./${stem}.${source ?? ""}`],
        output,
        input,
      },
    ];
  });
}

/** BibTeX counts bytes, so it cuts the initial of Émile in half, unless that is a group. */
function withGroupedInitials(files: Map<string, Uint8Array>): Map<string, Uint8Array> {
  const initial = /(?<![\p{L}\\])(?![a-zA-Z])\p{L}/gu;
  return new Map(
    [...files].map(([path, bytes]) => [
      path,
      /\.bib$/i.test(path) && isUtf8(bytes)
        ? encode(decode(bytes).replace(initial, "{\\relax $&}"))
        : bytes,
    ]),
  );
}

export class Helpers {
  private readonly done = new Map<string, { input: string; log: HelperLog }>();

  constructor(private readonly installation: Installation) {}

  get logs(): HelperLog[] {
    return [...this.done.values()].map(({ log }) => log);
  }

  /** Gives the files that were made. `disk` has those that `run` wrote. */
  async catchUp(run: Run, disk: Disk, log: string): Promise<Map<string, Uint8Array>> {
    const made = new Map<string, Uint8Array>();
    for (const { program, args, output, input } of tasks(run, disk.folder, log)) {
      const path = disk.folder + output;
      if (this.done.get(path)?.input === input) continue;
      const start = (files: Disk["files"]): Promise<Run> =>
        runProgram(this.installation, program, args, { ...disk, files });
      let helped = await start(disk.files);
      if (program === "bibtex" && !isUtf8(helped.written.get(path)))
        helped = await start(withGroupedInitials(disk.files));

      const transcript = [...helped.written].find(([name]) => /\.[bi]lg$/.test(name))?.[1];
      const text = decode(transcript) || helped.terminal;
      const cannotOpen = /^I couldn't open (database|style) file/m.test(text);
      // Then the .bbl that came with the project serves.
      const isSuperfluous = cannotOpen && disk.files.has(path) && !this.done.has(path);
      this.done.set(path, { input, log: { program, text: isSuperfluous ? "" : text } });
      const bytes = helped.written.get(path);
      if (bytes && !cannotOpen) made.set(path, bytes);
    }
    return made;
  }
}
