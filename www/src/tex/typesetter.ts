// The page's way to TeX's worker, with the time limit.
import assets from "build:assets";
import type { OutputFile, Report } from "../../package/report.js";
import { keepOffline } from "../offline/offline";
import { noticeNewRelease, OUTDATED, startWorker } from "../offline/release";
import type { Project } from "../project/model";
import { utf8 } from "../project/text";
import { plainProblem, type Problem } from "../render/problem";
import { Cancelled, Supervised } from "../render/supervised";
import { messageOf } from "../ui/dom";
import { chooseEngine, recordEngine } from "./engine";
import { JobFiles } from "./job-files";
import { explain } from "./log/explain";
import type { EngineName } from "./programs";
import { NO_ENGINE, texStatus } from "./status";
import type { Result, TexApi } from "./tex-worker";

const BASE_SECONDS = 20;
/** A long document gets a second more for each so many bytes. */
const BYTES_PER_SECOND = 20_000;

export interface Outcome {
  pdf?: Uint8Array<ArrayBuffer>;
  engine?: EngineName;
  log: string;
  problems: Problem[];
  fingerprint?: string;
}

export interface Manner {
  /** The name that TeX is to know the document by, in place of its own. */
  name?: string;
  wantsFingerprint?: boolean;
}

class TimedOut extends Error {}

/** Sets one document at a time. */
export class Typesetter {
  private timer?: ReturnType<typeof setTimeout>;
  private seconds = BASE_SECONDS;
  /** Counts the cancels, since one can come while an image is being converted. */
  private cancels = 0;
  private readonly worker = new Supervised<TexApi>({
    spawn: () => startWorker(assets.texWorker),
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
  async typeset(
    document: OutputFile,
    report: Report,
    project: Project,
    { name, wantsFingerprint = false }: Manner = {},
  ): Promise<Outcome> {
    this.seconds = BASE_SECONDS + Math.round(document.bytes.length / BYTES_PER_SECOND);
    const files = new JobFiles(document, report, project, name);
    const choice = chooseEngine(document, project);
    const extras = new Map(Object.entries(assets.latex).map(([name, text]) => [name, utf8(text)]));
    const order = { extras, engine: choice.runs, mayChangeEngine: choice.isOpen, wantsFingerprint };
    const cancels = this.cancels;

    try {
      await files.prepare();
      let result: Result;
      do {
        if (this.cancels !== cancels) throw new Cancelled();
        result = await this.worker.call(files.shared, (api, changes) =>
          api.typeset(changes, {
            ...order,
            folder: files.folder,
            name: files.name,
            own: files.own(),
          }),
        );
        clearTimeout(this.timer);
        keepOffline(result.fetched);
      } while (await files.supply(result.sought));

      if (result.unreachable.length > 0 && (await noticeNewRelease())) throw new Error(OUTDATED);
      if (choice.isOpen) recordEngine(document, result.engine);
      const problems = explain(result, { document, project, files, choice });
      const hasError = problems.some(({ severity }) => severity === "error");
      const logs = result.helperLogs.map(({ program, text }) => `--- ${program}\n${text}`);
      const log = [result.log, ...logs].join("\n");
      const { engine, fingerprint } = result;
      return { pdf: hasError ? undefined : result.pdf, engine, log, problems, fingerprint };
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      const isOutdated = !(error instanceof TimedOut) && (await noticeNewRelease());
      return { log: "", problems: [this.failure(isOutdated ? new Error(OUTDATED) : error)] };
    } finally {
      clearTimeout(this.timer);
    }
  }

  cancel(): void {
    this.cancels++;
    this.worker.stop();
  }

  private failure(error: unknown): Problem {
    if (!(error instanceof TimedOut))
      return plainProblem("error", `TeX could not run: ${messageOf(error)}`);
    return plainProblem(
      "error",
      `TeX was stopped at its time limit of ${this.seconds} seconds`,
      "look for a macro that calls itself, or a loop without an end",
    );
  }
}
