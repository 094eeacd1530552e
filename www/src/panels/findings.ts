// All that there is to say about the output, and the question before it is downloaded.
import type { Report } from "../../package/report.js";
import type { Lists } from "../data/lists";
import type { Matching } from "../data/matching";
import type { Intake } from "../project/intake";
import { fieldName, usedParameters } from "../project/model";
import type { Workspace } from "../project/workspace";
import { isWarning, plainProblem, type Problem } from "../render/problem";
import type { Session } from "../render/session";
import { askToGoOn } from "../ui/dialog";
import { count, el } from "../ui/dom";
import { Signal } from "../ui/signal";
import { showProblems } from "./problems";

const MOST_LISTED = 100;

/** Lists problems, and says whether the user wants the download in spite of them. */
export function askToDownload(title: string, problems: Problem[], verb?: string): Promise<boolean> {
  const list = el("ul", { className: "problems", tabIndex: 0, ariaLabel: title });
  showProblems(list, problems.slice(0, MOST_LISTED), {
    before: () => list.closest("dialog")?.close(),
  });
  const more =
    problems.length > MOST_LISTED && el("p", {}, `… and ${problems.length - MOST_LISTED} more.`);
  return askToGoOn(title, [list, more], verb);
}

/** Notes do not ask. */
export async function acceptsWarnings(problems: Problem[]): Promise<boolean> {
  const warnings = problems.filter(isWarning);
  return (
    warnings.length === 0 ||
    askToDownload(
      `${count(warnings.length, "warning")} before you download`,
      warnings,
      "Download anyway",
    )
  );
}

export class Findings {
  readonly changed = new Signal();
  /** The renderer's and the page's own, but not TeX's. */
  problems: Problem[] = [];
  private aboutLists: Problem[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly session: Session,
    private readonly intake: Intake,
    private readonly lists: Lists,
    matching: Matching,
  ) {
    session.rendered.listen(() => this.update());
    lists.changed.listen(() => {
      this.aboutLists = session.isDescribed ? matching.problems() : [];
      this.update();
    });
  }

  /** The template was shared without its data, and the user has not yet brought theirs. */
  get awaitsList(): boolean {
    const { expects = [], files } = this.workspace.project;
    const isAbsent = expects.some((shape) => !files.has(shape.file) && !this.lists.standIn(shape));
    return (
      isAbsent &&
      this.session.diagnostics.some(
        ({ severity, kind }) =>
          severity === "error" &&
          (kind === "unknown-table" || kind === "missing-file" || kind === "connection"),
      )
    );
  }

  /** The output of the project as it is now. A stale one is never downloaded. */
  async report(): Promise<Report> {
    await this.intake.settled();
    const report = await this.session.current();
    if (report) return report;
    throw new Error(
      this.awaitsList
        ? "There is nothing to download until you have added your list."
        : "The template does not render, so there is nothing to download. The list of problems says why.",
    );
  }

  private update(): void {
    const { project } = this.workspace;
    const isSimple = project.view === "simple";
    const empty = (project.form || isSimple ? usedParameters(project) : []).filter(
      (number) => !project.parameters[number - 1],
    );
    const unfilled = empty.map((number) =>
      plainProblem("warning", `The field “${fieldName(project, number)}” is empty`),
    );

    const isForAuthors = ({ severity, kind }: Problem): boolean =>
      kind === "detected" || (severity === "error" && this.awaitsList);
    const diagnostics = this.session.diagnostics.filter(
      (problem) => !isSimple || !isForAuthors(problem),
    );
    this.problems = [
      ...this.aboutLists,
      ...diagnostics,
      ...(isSimple && this.awaitsList ? [] : unfilled),
    ];
    this.changed.emit();
  }
}
