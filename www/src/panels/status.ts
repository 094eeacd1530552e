// The editor's bar: how the last render went, and the progress of a long one.
import { isWarning } from "../render/problem";
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { byId, count } from "../ui/dom";
import type { Tabs } from "../ui/tabs";
import type { Findings } from "./findings";
import type { PdfPanel } from "./pdf";

/** Quick work shows no progress, which would only flicker. */
const QUIET_MS = 300;

type State = [text: string, kind: "good" | "warning" | "error" | ""];

/** It is green only once the data, the render and the PDF have all been found in order. */
function stateOf(session: Session, findings: Findings, pdf: PdfPanel): State {
  const hasError = findings.problems.some(({ severity }) => severity === "error");
  if (session.state === "starting") return ["Loading…", ""];
  if (session.state === "stopped")
    return hasError ? ["Crashed", "error"] : ["Cancelled", "warning"];
  if (session.state === "failed")
    return hasError ? ["Error", "error"] : [findings.awaitsList ? "Waiting for your list" : "", ""];

  const warnings = [...findings.problems, ...pdf.problems].filter(isWarning).length;
  if (pdf.verdict === "fails") return ["The PDF fails", "error"];
  if (warnings > 0) return [count(warnings, "warning"), "warning"];
  if (!session.isDescribed) return ["Reading the data…", ""];
  if (pdf.verdict === "unknown") return ["Checking the PDF…", ""];
  return pdf.verdict === "untried" ? ["Up to date; PDF not tried", ""] : ["Up to date", "good"];
}

export function setUpStatus(
  session: Session,
  renderer: Renderer,
  findings: Findings,
  pdf: PdfPanel,
  tabs: Tabs,
): void {
  const [work, progress, status] = [
    byId("work"),
    byId<HTMLProgressElement>("work-progress"),
    byId("status"),
  ];
  let timer: ReturnType<typeof setTimeout> | undefined;
  renderer.activity.listen(() => {
    if (renderer.progress === undefined) progress.removeAttribute("value");
    else progress.value = renderer.progress;
    if (renderer.isBusy) {
      timer ??= setTimeout(() => (work.hidden = false), QUIET_MS);
    } else {
      clearTimeout(timer);
      timer = undefined;
      work.hidden = true;
    }
  });
  byId("work-cancel").onclick = () => renderer.cancel();
  byId("retry").onclick = () => session.retry();

  byId("show-pdf").onclick = () => tabs.show("pdf");

  const update = (): void => {
    const [text, kind] = stateOf(session, findings, pdf);
    if (status.textContent !== text)
      Object.assign(status, { textContent: text, className: `status ${kind}` });
    byId("retry").hidden = session.state !== "stopped";
    const hasNews = pdf.problems.some(({ severity }) => severity !== "note");
    byId("show-pdf").hidden = tabs.current === "pdf" || session.state !== "done" || !hasNews;
  };
  for (const signal of [findings.changed, pdf.problemsChanged, tabs.changed]) signal.listen(update);
}
