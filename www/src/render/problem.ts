import type { Diagnostic, DiagnosticKind } from "../../package/wasm/texdb.js";

/** A diagnostic of the renderer's, or without a kind one of the page's own or of TeX's. */
export type Problem = Omit<Diagnostic, "kind" | "replacement"> & {
  kind?: DiagnosticKind;
  replacement?: string | null;
  /** Buttons that deal with it. */
  actions?: [label: string, act: () => void][];
};

export function isWarning({ severity }: Problem): boolean {
  return severity === "warning";
}

export function plainProblem(
  severity: Problem["severity"],
  message: string,
  hint: string | null = null,
): Problem {
  return { severity, message, hint, location: null, trace: [], text: message };
}
