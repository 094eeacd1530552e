// The PDF tab, which follows the selected output, and the download of its PDF.
import type { OutputFile } from "../../package/report.js";
import { withoutExtension } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { plainProblem, type Problem } from "../render/problem";
import type { Session } from "../render/session";
import { Cancelled } from "../render/supervised";
import { PROGRAMS } from "../tex/programs";
import { NO_ENGINE, settledTexStatus } from "../tex/status";
import { type Outcome, Typesetter } from "../tex/typesetter";
import { showDialog } from "../ui/dialog";
import { byId, count, el, messageOf } from "../ui/dom";
import { download } from "../ui/download";
import { attempt } from "../ui/notices";
import { Signal } from "../ui/signal";
import type { Tabs } from "../ui/tabs";
import type { CurrentReport } from "./output";
import type { PdfPages } from "./pdf-pages";

/** The editor gets its frame first. Keys that come while TeX works are set together afterwards. */
const PAUSE_MS = 10;
/**
 * An edit stops a run that has taken this long; stopping a shorter one would cost more, in loading
 * TeX again.
 */
const PATIENCE_MS = 3000;

export class PdfPanel {
  readonly problemsChanged = new Signal();
  problems: Problem[] = [];
  private readonly typesetter = new Typesetter();
  private pages?: PdfPages;
  private done?: { document: OutputFile; outcome?: Outcome };
  private running?: Promise<void>;
  private busyWith?: OutputFile;
  private startedAt = 0;
  private isWarm = false;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
    private readonly tabs: Tabs,
    current: CurrentReport,
  ) {
    tabs.changed.listen(() => void this.refresh());
    session.rendered.listen(() => {
      if (this.done?.document !== session.selected) this.report([]);
      if (!session.report) this.pages?.clear();
      clearTimeout(this.timer);
      this.timer = setTimeout(() => void this.refresh(), PAUSE_MS);
    });
    byId("pdf-cancel").onclick = () => this.typesetter.cancel();
    byId("pdf-retry").onclick = () => {
      this.done = undefined;
      void this.refresh();
    };
    byId("pdf-log").onclick = () =>
      showDialog("TeX's log", () => [el("pre", { tabIndex: 0 }, this.done?.outcome?.log)], "wide");
    byId("zoom-in").onclick = () => this.pages?.zoomBy(1.25);
    byId("zoom-out").onclick = () => this.pages?.zoomBy(0.8);
    byId("download-pdf").onclick = attempt(async () => {
      await current();
      if (!this.done?.outcome?.pdf) this.done = undefined;
      tabs.show("pdf");
      await this.refresh();
      const { document, outcome } = this.done ?? {};
      if (!document || !outcome?.pdf || document !== session.selected || session.state !== "done")
        return;
      // As with the command, report.tex gives report1.tex and report.pdf.
      const stem = withoutExtension(workspace.project.template);
      download(
        `${document.name === `${stem}1.tex` ? stem : withoutExtension(document.name)}.pdf`,
        outcome.pdf,
        "application/pdf",
      );
    });
  }

  report(problems: Problem[]): void {
    this.problems = problems;
    this.problemsChanged.emit();
  }

  private isDue(): boolean {
    return (
      this.tabs.current === "pdf" &&
      this.session.selected !== undefined &&
      this.session.selected !== this.done?.document
    );
  }

  private async refresh(): Promise<void> {
    if (!this.isDue()) return this.running;
    if (
      this.running &&
      this.isWarm &&
      this.busyWith !== this.session.selected &&
      performance.now() - this.startedAt > PATIENCE_MS
    )
      this.typesetter.cancel();
    return (this.running ??= this.catchUp().finally(() => (this.running = undefined)));
  }

  private async catchUp(): Promise<void> {
    const message = byId("pdf-message");
    const status = await settledTexStatus(
      (progress) =>
        (message.textContent = `The TeX engine is still being built: ${progress}. The PDF will appear here.`),
    );
    message.textContent = status.state === "ready" ? "" : NO_ENGINE;
    while (status.state === "ready" && this.isDue() && this.session.selected)
      await this.typeset(this.session.selected);
  }

  private async typeset(document: OutputFile): Promise<void> {
    const [status, { report }] = [byId("pdf-status"), this.session];
    if (!report) return;
    [this.busyWith, this.startedAt] = [document, performance.now()];
    status.textContent = this.isWarm ? "Typesetting…" : "Loading TeX and typesetting…";
    byId("pdf-cancel").hidden = false;
    byId("panel-pdf").ariaBusy = "true";
    let outcome: Outcome | undefined;
    try {
      const viewer = SINGLE_FILE ? Promise.reject(new Error(NO_ENGINE)) : import("./pdf-pages");
      [outcome] = await Promise.all([
        this.typesetter.typeset(document, report, this.workspace.project),
        viewer,
      ]);
      const seconds = (performance.now() - this.startedAt) / 1000;
      this.isWarm = true;
      this.pages ??= new (await viewer).PdfPages(byId("pages"));
      status.textContent = outcome.pdf
        ? `${count(await this.pages.show(outcome.pdf), "page")}, set in ${seconds.toFixed(2)} s by ${PROGRAMS[outcome.engine ?? "pdflatex"].title}`
        : "No PDF";
    } catch (error) {
      status.textContent = error instanceof Cancelled ? "Cancelled" : "No PDF";
      if (!(error instanceof Cancelled))
        outcome = {
          ...outcome,
          log: outcome?.log ?? "",
          problems: [plainProblem("error", `The PDF cannot be shown: ${messageOf(error)}`)],
        };
    }
    this.done = { document, outcome };
    if (!outcome?.pdf && byId("pages").hasChildNodes())
      status.textContent += "; the pages shown are stale";
    byId("pages").classList.toggle("is-stale", !outcome?.pdf);
    byId("panel-pdf").ariaBusy = "false";
    byId("pdf-cancel").hidden = true;
    byId("pdf-retry").hidden = outcome?.pdf !== undefined;
    byId("pdf-log").hidden = !outcome?.log;
    if (document === this.session.selected) this.report(outcome?.problems ?? []);
  }
}
