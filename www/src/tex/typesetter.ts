// The page's way to TeX's worker, with the time limit.
import assets from "build:assets";
import type { OutputFile, Report } from "../../package/report.js";
import type { Files, Project } from "../project/model";
import { baseName, containedPath, folderOf, kindOf, withoutExtension } from "../project/paths";
import { utf8 } from "../project/text";
import { plainProblem, type Problem } from "../render/problem";
import { Cancelled, Supervised } from "../render/supervised";
import { messageOf } from "../ui/dom";
import { explainLog } from "./log";
import { NO_ENGINE, texStatus } from "./status";
import type { TexApi } from "./tex-worker";

const BASE_SECONDS = 20;
/** A long document gets a second more for each so many bytes. */
const BYTES_PER_SECOND = 20_000;
/**
 * A package such as pgfplotstable may read a small data file; a large one would only be copied for
 * nothing.
 */
const LARGEST_DATA_FILE = 5e6;

export interface Outcome {
  pdf?: Uint8Array<ArrayBuffer>;
  log: string;
  problems: Problem[];
}

class TimedOut extends Error {}

/**
 * Files that the document names and that are not where it looks: other outputs, and uploads that
 * have lost their folder.
 */
function companions(
  document: OutputFile,
  report: Report,
  project: Project,
): [string, Uint8Array][] {
  const named = new Set(
    Array.from(document.text.matchAll(/\{([^{}\\%\n]{1,200})\}/g), (match) => match[1] ?? ""),
  );
  const home = folderOf(project.template);
  const isNamed = (path: string): boolean => named.has(path) || named.has(withoutExtension(path));
  const outputs = report.files.filter((file) => file !== document && isNamed(file.name));
  const folders = new Set(
    [...named]
      .map((path) => folderOf(path.replace(/^\.\//, "")))
      .filter((folder) => folder && `${containedPath(folder)}/` === folder),
  );
  const strays = [...folders].flatMap((folder) =>
    [...project.files].flatMap(([name, { bytes }]): [string, Uint8Array][] => {
      const path = folder + baseName(name);
      return (isNamed(path) || isNamed(`./${path}`)) &&
        !project.files.has(home + path) &&
        !project.files.has(path)
        ? [[home + path, bytes]]
        : [];
    }),
  );
  return [
    ...strays,
    ...outputs.map((file): [string, Uint8Array] => [home + containedPath(file.name), file.bytes]),
  ];
}

/** Sets one document at a time. */
export class Typesetter {
  private timer?: ReturnType<typeof setTimeout>;
  private seconds = BASE_SECONDS;
  private readonly worker = new Supervised<TexApi>({
    spawn: () => new Worker(assets.texWorker, { type: "module" }),
    async start(api) {
      const status = await texStatus();
      if (status.state !== "ready") throw new Error(NO_ENGINE);
      await api.start(new URL(`tex/${status.id}/`, document.baseURI).href);
    },
    onMessage: (message) => {
      if (!("waiting" in message)) return;
      clearTimeout(this.timer);
      if (!message.waiting)
        this.timer = setTimeout(() => this.worker.stop(new TimedOut()), this.seconds * 1000);
    },
  });

  /** Only a cancel rejects; every other failure is among the problems. */
  async typeset(document: OutputFile, report: Report, project: Project): Promise<Outcome> {
    const visible: Files = new Map(
      [...project.files].filter(
        ([name, { bytes }]) => kindOf(name, bytes) !== "data" || bytes.length < LARGEST_DATA_FILE,
      ),
    );
    const folder = folderOf(project.template);
    // The name goes on TeX's command line, where most characters have a meaning.
    let name = withoutExtension(baseName(document.name))
      .replace(/[^A-Za-z0-9]+/g, "-")
      .replace(/^-|^$/, "texdb");
    while (project.files.has(`${folder}${name}.tex`)) name += "1";
    const own = companions(document, report, project);
    own.push([`${folder}${name}.tex`, document.bytes]);
    // A template that loads texdb.sty for the sake of another editor still does so once it is
    // rendered.
    if (!project.files.has("texdb.sty")) own.push(["texdb.sty", utf8(assets.sty)]);
    this.seconds = BASE_SECONDS + Math.round(document.bytes.length / BYTES_PER_SECOND);
    try {
      const result = await this.worker.call(visible, (api, changes) =>
        api.typeset(changes, own, folder, name),
      );
      return {
        pdf: result.pdf,
        log: result.log,
        problems: explainLog(result, { document, name, folder, project }),
      };
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      const slow = plainProblem(
        "error",
        `TeX was stopped at its time limit of ${this.seconds} seconds`,
        "look for a macro that calls itself, or a loop without an end",
      );
      return {
        log: "",
        problems: [
          error instanceof TimedOut
            ? slow
            : plainProblem("error", `TeX could not run: ${messageOf(error)}`),
        ],
      };
    } finally {
      clearTimeout(this.timer);
    }
  }

  cancel(): void {
    this.worker.stop();
  }
}
