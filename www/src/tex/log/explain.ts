// Turns the logs of a job into problems that point to the template's line and the data's row.
import type { Problem } from "../../render/problem";
import type { Result } from "../tex-worker";
import { firstError } from "./error";
import { losses, unprintable } from "./losses";
import { offline } from "./missing";
import { type Finding, placed, type Setting } from "./place";

const MOST_PROBLEMS = 10;
const ORDER = ["error", "warning", "note"];

function findings(result: Result, setting: Setting): Finding[] {
  if (result.unprintable.length === 0)
    return result.pdf ? losses(result, setting) : [firstError(result, setting)];
  if (result.unreachable.length === 0) return unprintable(result);
  return unprintable(result)
    .slice(0, 1)
    .map((finding) => ({ ...finding, ...offline("", result), culprit: finding.culprit }));
}

export function explain(result: Result, setting: Setting): Problem[] {
  const distinct = new Map<string, Finding>();
  for (const finding of findings(result, setting))
    if (!distinct.has(finding.message)) distinct.set(finding.message, finding);

  return [...distinct.values()]
    .sort((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity))
    .slice(0, MOST_PROBLEMS)
    .map((finding) => {
      const problem = placed(finding, result.log, setting);
      // A gap in the template's own text is the author's to judge, but nobody reads every row.
      const isGapInData = finding.isGap && problem.trace.length > 0;
      return isGapInData ? { ...problem, severity: "error" } : problem;
    });
}
