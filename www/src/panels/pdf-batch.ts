// "All PDFs as zip". A document that fails is listed, and does not lose the others.
import { zip } from "../project/archive";
import { baseName, withoutExtension } from "../project/paths";
import { utf8 } from "../project/text";
import type { Workspace } from "../project/workspace";
import type { Problem } from "../render/problem";
import { Cancelled } from "../render/supervised";
import { texStatus } from "../tex/status";
import { Typesetter } from "../tex/typesetter";
import { byId, count } from "../ui/dom";
import { download } from "../ui/download";
import { attempt, toast } from "../ui/notices";
import type { Tabs } from "../ui/tabs";
import type { CurrentReport } from "./output";
import type { PdfPanel } from "./pdf";

const LISTED_PROBLEMS = 30;

function describe({ severity, message, location, trace }: Problem): string {
  return [`${severity}: ${message}`, location && `${location.file}:${location.line}`, ...trace]
    .filter(Boolean)
    .join(", ");
}

export function setUpBatch(
  workspace: Workspace,
  panel: PdfPanel,
  tabs: Tabs,
  current: CurrentReport,
): void {
  // Its own worker, so that the preview can go on following edits.
  const typesetter = new Typesetter();
  const [start, progress] = [
    byId<HTMLButtonElement>("download-pdf-zip"),
    byId<HTMLProgressElement>("batch-progress"),
  ];

  const run = async (): Promise<void> => {
    const report = await current();
    const project = { ...workspace.project, files: new Map(workspace.project.files) };
    const documents = report.files.filter((file) => file.isDocument);
    const entries: [string, Uint8Array][] = [];
    const problems: Problem[] = [];
    let failed = 0;
    for (const [index, document] of documents.entries()) {
      byId("batch-text").textContent = `Typesetting ${index + 1} of ${documents.length}`;
      Object.assign(progress, { max: documents.length, value: index });
      const outcome = await typesetter.typeset(document, report, project);
      entries.push(
        outcome.pdf
          ? [`${withoutExtension(document.name)}.pdf`, outcome.pdf]
          : [`failed/${withoutExtension(document.name)}.log`, utf8(outcome.log)],
      );
      problems.push(
        ...outcome.problems.map((problem) => ({
          ...problem,
          message: `${document.name}: ${problem.message}`,
        })),
      );
      if (!outcome.pdf) failed++;
    }
    const warnings = problems.filter(({ severity }) => severity === "warning").length;
    if (failed + warnings > 0) {
      entries.push(["problems.txt", utf8(`${problems.map(describe).join("\n")}\n`)]);
      panel.report(
        problems.toSorted((a, b) => a.severity.localeCompare(b.severity)).slice(0, LISTED_PROBLEMS),
      );
      toast(
        `${failed} of ${count(documents.length, "file")} failed, with ${count(warnings, "warning")}. They are listed in problems.txt in the zip.`,
        "failure",
      );
    }
    download(`${withoutExtension(baseName(project.template))}-pdf.zip`, zip(entries));
  };

  start.onclick = attempt(async () => {
    if ((await texStatus()).state !== "ready") return tabs.show("pdf");
    [start.disabled, byId("batch").hidden] = [true, false];
    try {
      await run();
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
    } finally {
      [start.disabled, byId("batch").hidden] = [false, true];
      typesetter.cancel();
    }
  });
  byId("batch-cancel").onclick = () => typesetter.cancel();
}
