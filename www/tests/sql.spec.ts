// The optimised wasm has parts of GlueSQL cut out, so the generated statements run on it too.
// `./run test` has tests/suite/sql_oracle record them, with real SQLite's rows.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createProject } from "../package/node";
import { SQL_CASES } from "../tools/paths";
import { expect, test } from "./support";

/** The record has real numbers with an exponent and every digit; a template prints 15. */
function isSame(want: string, got = "") {
  const [a, b] = [Number(want), Number(got)];
  const isReal = /e/.test(want + got) && want.trim() !== "" && got.trim() !== "";
  return want === got || (isReal && Math.abs(a - b) <= 1e-13 * Math.max(Math.abs(a), Math.abs(b)));
}

for (const [name, least] of Object.entries({ queries: 2000, writes: 500 })) {
  test(`generated ${name} give SQLite's rows in the wasm build`, async () => {
    const lines = readFileSync(join(SQL_CASES, `${name}.jsonl`), "utf8")
      .trimEnd()
      .split("\n");
    expect(lines.length).toBeGreaterThanOrEqual(least);

    const wrong = [];
    for (const line of lines) {
      const { file, template, rows } = JSON.parse(line) as {
        file: string;
        template: string;
        rows: string[][];
      };
      const project = await createProject();
      project.addFile(file, readFileSync(join(SQL_CASES, file)));
      project.addFile("q.tex", template);
      const report = project.render("q.tex", { escape: "none" });
      project.free();

      const got = report.files[0]?.text
        .split("\x1e")
        .slice(0, -1)
        .map((row) => row.split("\x1f"));
      const isRight =
        got?.length === rows.length &&
        rows.every((row, at) => row.every((cell, column) => isSame(cell, got[at]?.[column])));
      if (!isRight) wrong.push({ template, rows, got: got ?? report.diagnostics.at(-1)?.text });
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  });
}
