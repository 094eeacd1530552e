// "All PDFs as zip" and "All in one PDF". A document that fails is named, and does not lose the
// others.
import { type Collector, MergeCollector, ZipCollector } from "../merge/collectors";
import { baseName, withoutExtension } from "../project/paths";
import { utf8 } from "../project/text";
import type { Workspace } from "../project/workspace";
import { isWarning, type Problem } from "../render/problem";
import { Cancelled } from "../render/supervised";
import { Batch } from "../tex/batch";
import { texStatus } from "../tex/status";
import { byId, count } from "../ui/dom";
import { download } from "../ui/download";
import { attempt } from "../ui/notices";
import type { Tabs } from "../ui/tabs";
import { acceptsWarnings, askToDownload, type Findings } from "./findings";
import type { PdfPanel } from "./pdf";

const LISTED_PROBLEMS = 30;
/** The first documents wait for TeX's start, and say nothing of the pace. */
const WARM_UP = 4;

interface Tally {
  total: number;
  /** The first error of each document that has failed. */
  failures: Problem[];
  /** Errors and warnings. */
  problems: Problem[];
}

function describe({ severity, message, location, trace }: Problem): string {
  return [`${severity}: ${message}`, location && `${location.file}:${location.line}`, ...trace]
    .filter(Boolean)
    .join(", ");
}

function progressOf(total: number): (done: number) => void {
  let warmAt = 0;
  return (done) => {
    if (done === WARM_UP) warmAt = performance.now();
    const elapsed = (performance.now() - warmAt) / 1000;
    const left = Math.ceil((elapsed * (total - done)) / (done - WARM_UP));
    const time = left < 90 ? `${left} s` : `${Math.round(left / 60)} min`;
    const estimate = done > WARM_UP && elapsed > 1 ? `, about ${time} left` : "";
    byId("batch-text").textContent =
      `Typesetting ${Math.min(done + 1, total)} of ${total}${estimate}`;
    Object.assign(byId("batch-progress"), { max: total, value: done });
  };
}

async function collect(batch: Batch, collector: Collector, keepsLogs: boolean): Promise<Tally> {
  const tally: Tally = { total: batch.documents.length, failures: [], problems: [] };
  const showProgress = progressOf(tally.total);
  let done = 0;
  showProgress(done);
  await batch.run(async ({ name }, { pdf, log, problems }) => {
    const named = problems
      .filter(({ severity }) => severity !== "note")
      .map((problem) => ({ ...problem, message: `${name}: ${problem.message}` }));
    tally.problems.push(...named);
    if (!pdf) tally.failures.push(...named.slice(0, 1));

    if (pdf) await collector.add(`${withoutExtension(name)}.pdf`, pdf);
    else if (keepsLogs) await collector.add(`failed/${withoutExtension(name)}.log`, utf8(log));
    showProgress(++done);
  });
  return tally;
}

/** Failures and TeX's warnings are known only now, and are said before the download. */
function accepts({ total, failures, problems }: Tally, isZip: boolean): Promise<boolean> {
  if (failures.length === 0) return acceptsWarnings(problems);
  const others =
    total > failures.length
      ? `Download the other ${count(total - failures.length, "file")}`
      : undefined;
  const title = `${failures.length} of ${count(total, "file")} failed`;
  return askToDownload(
    title,
    [...failures, ...problems.filter(isWarning)],
    isZip ? "Download anyway" : others,
  );
}

export function setUpBatch(
  workspace: Workspace,
  panel: PdfPanel,
  tabs: Tabs,
  findings: Findings,
): void {
  const asZip = byId<HTMLButtonElement>("download-pdf-zip");
  const asOne = byId<HTMLButtonElement>("download-pdf-merged");

  const deliver = async (
    collector: Collector,
    tally: Tally,
    isZip: boolean,
    stem: string,
  ): Promise<void> => {
    if (!(await accepts(tally, isZip))) return;
    if (!isZip) return download(`${stem}-all.pdf`, await collector.finish(), "application/pdf");
    if (tally.problems.length > 0)
      await collector.add("problems.txt", utf8(`${tally.problems.map(describe).join("\n")}\n`));
    download(`${stem}-pdf.zip`, await collector.finish());
  };

  const run = async (isZip: boolean): Promise<void> => {
    if ((await texStatus()).state !== "ready") return tabs.show("pdf");
    const report = await findings.report();
    if (!(await acceptsWarnings(findings.problems))) return;
    const project = { ...workspace.project, files: new Map(workspace.project.files) };
    // It has workers of its own, so that the preview can go on following edits.
    const batch = new Batch(
      report.files.filter((file) => file.isDocument),
      report,
      project,
    );
    const isTwoSided = byId<HTMLInputElement>("two-sided").checked;
    const collector = isZip ? new ZipCollector() : new MergeCollector(isTwoSided);
    const stop = (): void => (batch.cancel(), collector.cancel());
    const show = (isBusy: boolean): unknown =>
      ([asZip.disabled, asOne.disabled, byId("batch").hidden] = [isBusy, isBusy, !isBusy]);

    byId("batch-cancel").onclick = stop;
    show(true);
    try {
      const tally = await collect(batch, collector, isZip);
      const sorted = tally.problems.toSorted((a, b) => a.severity.localeCompare(b.severity));
      if (sorted.length > 0) panel.report(sorted.slice(0, LISTED_PROBLEMS));
      const stem = withoutExtension(baseName(project.template));
      await deliver(collector, tally, isZip, stem);
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
    } finally {
      show(false);
      stop();
    }
  };

  asZip.onclick = attempt(() => run(true));
  asOne.onclick = attempt(() => run(false));
}
