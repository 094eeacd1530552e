// The PDF tab, which follows the selected output, and the download of its PDF. Behind another tab
// it goes on typesetting, so that the status can tell of a failure.
import assets from "build:assets";
import type { OutputFile } from "../../package/report.js";
import { noticeNewRelease, OUTDATED, startWorker } from "../offline/release";
import { withoutExtension } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { plainProblem, type Problem } from "../render/problem";
import type { Session } from "../render/session";
import { Cancelled } from "../render/supervised";
import { PROGRAMS } from "../tex/programs";
import { NO_ENGINE, settledTexStatus, texStatus } from "../tex/status";
import { type Outcome, Typesetter } from "../tex/typesetter";
import { showDialog } from "../ui/dialog";
import { byId, count, el, messageOf } from "../ui/dom";
import { download } from "../ui/download";
import { attempt } from "../ui/notices";
import { Signal } from "../ui/signal";
import type { Tabs } from "../ui/tabs";
import { acceptsWarnings, type Findings } from "./findings";
import type { PdfPages } from "./pdf-pages";

/** The editor gets its frame first. Keys that come while TeX works are set together afterwards. */
const PAUSE_MS = 10;
/** Where nobody is looking, TeX waits for a pause in the typing. */
const UNSEEN_PAUSE_MS = 500;
/** A larger document is set only on request. */
const LARGEST_UNSEEN = 300_000;
/**
 * An edit stops a run once it has taken this long; stopping a shorter one would cost more, in
 * loading TeX again.
 */
const PATIENCE_MS = 3000;

interface Done {
  document: OutputFile;
  outcome?: Outcome;
  seconds: number;
}

function isWorthTrying({ bytes, text }: OutputFile): boolean {
  return bytes.length < LARGEST_UNSEEN && /^[^%\n]*\\(documentclass|begin\{document\})/m.test(text);
}

export class PdfPanel {
  readonly problemsChanged = new Signal();
  problems: Problem[] = [];
  private readonly typesetter = new Typesetter();
  private pages?: PdfPages;
  private loading?: Promise<PdfPages>;
  private done?: Done;
  private drawn?: Done;
  /** How the last run went. It holds until the next has ended, so that the status does not flicker. */
  private last: "unknown" | "good" | "fails" | "untried" = "unknown";
  private hasEngine = !SINGLE_FILE;
  private running?: Promise<void>;
  private busyWith?: OutputFile;
  /** The output at the press of Cancel. It must not start just because the run was for an older one. */
  private declined?: OutputFile;
  private startedAt = 0;
  private isWarm = false;
  private timer?: ReturnType<typeof setTimeout>;
  private impatience?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
    private readonly tabs: Tabs,
    private readonly findings: Findings,
  ) {
    tabs.changed.listen(() => void this.refresh());
    workspace.switched.listen(() => (this.last = "unknown"));
    session.rendered.listen(() => {
      if (this.done?.document !== session.selected) this.report([]);
      if (!session.report) this.pages?.clear();
      clearTimeout(this.timer);
      this.timer = setTimeout(
        () => void this.refresh(),
        tabs.current === "pdf" ? PAUSE_MS : UNSEEN_PAUSE_MS,
      );
    });
    findings.changed.listen(() => this.explainBlank());
    void texStatus().then(({ state }) => this.noteEngine(state === "ready"));

    byId("pdf-cancel").onclick = () => {
      this.declined = session.selected;
      this.typesetter.cancel();
    };
    byId("pdf-retry").onclick = () => {
      this.done = undefined;
      void this.refresh();
    };
    byId("pdf-log").onclick = () =>
      showDialog("TeX's log", () => [el("pre", { tabIndex: 0 }, this.done?.outcome?.log)], "wide");
    byId("zoom-in").onclick = () => this.pages?.zoomBy(1.25);
    byId("zoom-out").onclick = () => this.pages?.zoomBy(0.8);
    byId("download-pdf").onclick = attempt(() => this.download());
  }

  /** On a site without TeX, the .tex is all that could be wrong. */
  get verdict(): "unknown" | "good" | "fails" | "untried" {
    const { selected } = this.session;
    if (!this.hasEngine) return "good";
    if (this.problems.some(({ severity }) => severity === "error")) return "fails";
    return selected === this.done?.document || this.isDue() ? this.last : "untried";
  }

  report(problems: Problem[]): void {
    this.problems = problems;
    this.problemsChanged.emit();
  }

  private noteEngine(hasEngine: boolean): void {
    if (hasEngine === this.hasEngine) return;
    this.hasEngine = hasEngine;
    this.tabs.restrict({ hasPdf: hasEngine });
    document.body.classList.toggle("without-pdf", !hasEngine);
    this.problemsChanged.emit();
  }

  private async download(): Promise<void> {
    const { session } = this;
    await this.findings.report();
    if (!this.done?.outcome?.pdf) this.done = undefined;
    this.tabs.show("pdf");
    // A run that was under way may have been for an earlier output.
    await this.refresh();
    await this.refresh();
    const { document, outcome } = this.done ?? {};
    if (!document || !outcome?.pdf || document !== session.selected || session.state !== "done")
      return;
    if (!(await acceptsWarnings([...this.findings.problems, ...outcome.problems]))) return;

    // As with the command, report.tex gives report1.tex and report.pdf.
    const stem = withoutExtension(this.workspace.project.template);
    const name = document.name === `${stem}1.tex` ? stem : withoutExtension(document.name);
    download(`${name}.pdf`, outcome.pdf, "application/pdf");
  }

  /** \texdbforfile has had no row. */
  private get hasNoDocument(): boolean {
    return this.session.report?.files.every((file) => !file.isDocument) ?? false;
  }

  private explainBlank(): void {
    if (!this.hasEngine) return;
    byId("pdf-message").textContent = this.hasNoDocument
      ? "There is no document, since no row is left to make one for."
      : this.findings.awaitsList && !this.session.report
        ? "The preview appears here once you have added your list."
        : "";
  }

  private isDue(): boolean {
    const { selected } = this.session;
    if (!selected || selected === this.done?.document || this.hasNoDocument) return false;
    return this.tabs.current === "pdf" || (this.hasEngine && isWorthTrying(selected));
  }

  private async refresh(): Promise<void> {
    if (this.busyWith && this.isWarm && this.busyWith !== this.session.selected)
      this.impatience ??= setTimeout(
        () => this.typesetter.cancel(),
        this.startedAt + PATIENCE_MS - performance.now(),
      );
    return (this.running ??= this.catchUp().finally(() => (this.running = undefined)));
  }

  private async catchUp(): Promise<void> {
    const message = byId("pdf-message");
    if (this.isDue()) {
      const status = await settledTexStatus(
        (progress) =>
          (message.textContent = `The TeX engine is still being built: ${progress}. The PDF will appear here.`),
      );
      this.noteEngine(status.state === "ready");
      message.textContent = this.hasEngine ? "" : NO_ENGINE;
    }

    while (this.hasEngine) {
      if (this.isDue() && this.session.selected) await this.typeset(this.session.selected);
      else if (this.tabs.current !== "pdf" || this.done === this.drawn) break;
      if (this.tabs.current === "pdf") await this.draw();
    }
  }

  private async typeset(document: OutputFile): Promise<void> {
    const { report } = this.session;
    [this.busyWith, this.startedAt] = [document, performance.now()];
    byId("pdf-status").textContent = this.isWarm ? "Typesetting…" : "Loading TeX and typesetting…";
    byId("pdf-cancel").hidden = false;
    byId("panel-pdf").ariaBusy = "true";
    if (this.tabs.current === "pdf") this.viewer().catch(() => undefined);

    const outcome = await (
      report && this.typesetter.typeset(document, report, this.workspace.project)
    )?.catch((error: unknown) => {
      if (!(error instanceof Cancelled)) throw error;
      return undefined;
    });
    clearTimeout(this.impatience);
    [this.busyWith, this.impatience] = [undefined, undefined];
    this.isWarm ||= outcome !== undefined;
    const settled = (!outcome && this.declined) || document;
    this.declined = undefined;
    this.done = {
      document: settled,
      outcome,
      seconds: (performance.now() - this.startedAt) / 1000,
    };
    byId("pdf-cancel").hidden = true;
    if (settled !== this.session.selected) return;
    this.last = !outcome ? "untried" : outcome.pdf ? "good" : "fails";
    this.report(outcome?.problems ?? []);
  }

  private viewer(): Promise<PdfPages> {
    const load = async (): Promise<PdfPages> => {
      if (SINGLE_FILE) throw new Error(NO_ENGINE);
      const [{ PdfPages }, worker] = await Promise.all([
        import("./pdf-pages"),
        startWorker(assets.pdfWorker),
      ]);
      return (this.pages = new PdfPages(byId("pages"), worker));
    };
    return (this.loading ??= load());
  }

  private async draw(): Promise<void> {
    const [status, done] = [byId("pdf-status"), (this.drawn = this.done)];
    if (!done || !this.session.report) return;
    const { outcome, seconds } = done;
    try {
      status.textContent = outcome?.pdf
        ? `${count(await (await this.viewer()).show(outcome.pdf), "page")}, set in ${seconds.toFixed(2)} s by ${PROGRAMS[outcome.engine ?? "pdflatex"].title}`
        : outcome
          ? "No PDF"
          : "Cancelled";
    } catch (error) {
      this.loading = this.pages && this.loading;
      status.textContent = "No preview";
      const reason = (await noticeNewRelease()) ? OUTDATED : messageOf(error);
      this.report([...this.problems, plainProblem("error", `The PDF cannot be shown: ${reason}`)]);
    }

    if (!outcome?.pdf && byId("pages").hasChildNodes())
      status.textContent += "; the pages shown are stale";
    byId("pages").classList.toggle("is-stale", !outcome?.pdf);
    byId("panel-pdf").ariaBusy = "false";
    byId("pdf-retry").hidden = outcome?.pdf !== undefined;
    byId("pdf-log").hidden = !outcome?.log;
  }
}
