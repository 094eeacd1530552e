import type { Reporter, TestCase, TestResult } from "@playwright/test/reporter";

/** Ends the output with one line of all three counts. */
export default class Summary implements Reporter {
  private readonly counts = { passed: 0, failed: 0, skipped: 0 };

  onTestEnd(_: TestCase, { status }: TestResult) {
    this.counts[status === "passed" || status === "skipped" ? status : "failed"]++;
  }

  onEnd() {
    console.log(
      `${this.counts.passed} passed, ${this.counts.failed} failed, ${this.counts.skipped} skipped`,
    );
  }
}
