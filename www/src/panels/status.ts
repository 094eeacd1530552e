// The editor's bar: how the last render went, and the progress of a long one.
import type { Renderer } from "../render/renderer";
import type { Session } from "../render/session";
import { byId, count } from "../ui/dom";

/** Quick work shows no progress, which would only flicker. */
const QUIET_MS = 300;

export function setUpStatus(session: Session, renderer: Renderer): void {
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

  session.rendered.listen(() => {
    const warnings = session.diagnostics.filter(({ severity }) => severity === "warning").length;
    const hasError = session.diagnostics.some(({ severity }) => severity === "error");
    const [text, kind] = {
      starting: ["Loading…", ""],
      done: warnings > 0 ? [count(warnings, "warning"), "warning"] : ["Up to date", "good"],
      failed: hasError ? ["Error", "error"] : ["", ""],
      stopped: hasError ? ["Crashed", "error"] : ["Cancelled", "warning"],
    }[session.state];
    if (status.textContent !== text)
      Object.assign(status, { textContent: text, className: `status ${kind}` });
    byId("retry").hidden = session.state !== "stopped";
  });
}
