// Sets many documents, with a worker for each core.
import type { OutputFile, Report } from "../../package/report.js";
import type { Project } from "../project/model";
import { kindOf } from "../project/paths";
import { Cancelled } from "../render/supervised";
import { decode } from "./text";
import { type Manner, type Outcome, Typesetter } from "./typesetter";

const MOST_WORKERS = 8;
/** A worker's start costs as much as this many documents. */
const DOCUMENTS_FOR_WORKER = 4;
/** So many outcomes may wait for an earlier document, for each worker. */
const AHEAD = 8;
/** TeX has read the job's name before the preamble, so only documents of one name can share that. */
const SHARED_NAME = "texdb-job.tex";
const USES_NAME = /jobname|currfile/;
const MOST_TRIALS = 3;

function classOf({ text }: OutputFile): string | undefined {
  return /\\documentclass[^]*?\}/.exec(text)?.[0];
}

export class Batch {
  private readonly typesetters: Typesetter[];
  private isCancelled = false;

  constructor(
    readonly documents: OutputFile[],
    private readonly report: Report,
    private readonly project: Project,
  ) {
    const useful = Math.ceil(documents.length / DOCUMENTS_FOR_WORKER);
    const length = Math.min(navigator.hardwareConcurrency || 1, MOST_WORKERS, useful);
    this.typesetters = Array.from({ length }, () => new Typesetter());
  }

  /** Gives each outcome to `take`, in the documents' order. Only a cancel and `take` reject. */
  async run(take: (document: OutputFile, outcome: Outcome) => Promise<void> | void): Promise<void> {
    const sharing = await this.classThatIgnoresName();
    const idle = [...this.typesetters];
    const outcomes = new Map<number, Promise<Outcome>>();
    let [next, taken] = [0, 0];

    const dispatch = (): void => {
      while (next - taken < AHEAD * this.typesetters.length) {
        const document = this.documents[next];
        const typesetter = document && idle.pop();
        if (!typesetter) return;
        const shares = sharing && classOf(document) === sharing && !USES_NAME.test(document.text);
        const outcome = this.typeset(typesetter, document, shares ? { name: SHARED_NAME } : {});
        outcomes.set(next++, outcome);
        outcome.then(() => (idle.push(typesetter), dispatch())).catch(() => undefined);
      }
    };

    for (const document of this.documents) {
      dispatch();
      const outcome = await outcomes.get(taken);
      if (!outcome || this.isCancelled) throw new Cancelled();
      outcomes.delete(taken++);
      await take(document, outcome);
    }
  }

  /** Also frees the workers when all is done. */
  cancel(): void {
    this.isCancelled = true;
    for (const typesetter of this.typesetters) typesetter.cancel();
  }

  private typeset(typesetter: Typesetter, document: OutputFile, manner: Manner): Promise<Outcome> {
    if (this.isCancelled) return Promise.reject(new Cancelled());
    return typesetter.typeset(document, this.report, this.project, manner);
  }

  /**
   * A class may print the job's name, or a preamble draw a random number. So one document is set
   * under both names, and the name is shared only if that makes no difference.
   */
  private async classThatIgnoresName(): Promise<string | undefined> {
    const [first, second] = this.typesetters;
    const isUsed = [...this.project.files].some(
      ([path, { bytes }]) =>
        ["template", "text"].includes(kindOf(path)) && USES_NAME.test(decode(bytes)),
    );
    if (!first || isUsed || this.documents.length <= DOCUMENTS_FOR_WORKER) return undefined;

    for (const document of this.documents.slice(0, MOST_TRIALS)) {
      const own = this.typeset(first, document, { wantsFingerprint: true });
      if (!second) await own;
      const manner = { name: SHARED_NAME, wantsFingerprint: true };
      const [a, b] = await Promise.all([own, this.typeset(second ?? first, document, manner)]);
      if (a.fingerprint) return a.fingerprint === b.fingerprint ? classOf(document) : undefined;
    }
    return undefined;
  }
}
