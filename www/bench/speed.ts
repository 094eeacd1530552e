// Our time beside the peers', and how time and memory grow with the rows.
import { equal, ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import initSqlJs from "sql.js";
import { WASM, WWW } from "../tools/paths";
import { output } from "../tools/shell";
import { mb, ms, race, report } from "./measure";
import { PEERS } from "./peer";
import { commandMemory, type Job, runCommand, runWasm, wasmMemory } from "./renderers";
import { INPUTS, makeWorkloads, STAR_INPUTS, WORKLOADS } from "./workloads";

const ORDERS = 100_000;
const TARGETS = {
  wasm: { flat: 0.4, nested: 0.4, grouped: 0.7, scan: 1, star: 1 },
  command: { flat: 0.3, nested: 0.3, grouped: 0.5, scan: 1, star: 1 },
};

export async function speed(): Promise<void> {
  report(
    "the renderer's wasm, gzipped",
    gzipSync(readFileSync(join(WASM, "texdb_bg.wasm"))).length / 1e6,
    "MB",
    2.2,
  );
  const sqlJs = await initSqlJs();
  // A version manager's wrapper script would add to Python's time.
  const python = output("python3", ["-c", "import sys; print(sys.executable)"]);
  for (const workload of [...WORKLOADS, "scan", "star"] as const) {
    const folder = await makeWorkloads(workload === "scan" ? 10 * ORDERS : ORDERS);
    // An index would only slow the peers' scan down.
    const peerFile =
      { star: "star.sqlite", scan: "shop.sqlite" }[workload as string] ?? "shop-indexed.sqlite";
    const jobs = Object.values(workload === "star" ? STAR_INPUTS : INPUTS).map((inputs): Job => ({
      folder,
      workload,
      inputs,
    }));
    const runSqlJs = (): string => {
      const database = new sqlJs.Database(readFileSync(join(folder, peerFile)));
      const text = PEERS[workload](database);
      database.close();
      return text;
    };
    const runPython = (): unknown =>
      execFileSync(python, [join(WWW, "bench/peer.py"), workload, peerFile, "peer.out"], {
        cwd: folder,
      });

    const expected = runSqlJs();
    const isShort = workload === "scan" || workload === "star";
    ok(isShort ? /[1-9]/.test(expected) : expected.length > ORDERS);
    runPython();
    equal(
      readFileSync(join(folder, "peer.out"), "utf8") === expected,
      true,
      `the peers differ on ${workload}`,
    );
    for (const job of jobs) {
      runCommand(job);
      const outputs = [readFileSync(join(folder, "ours.out"), "utf8"), await runWasm(job)];
      ok(
        outputs.every((text) => text === expected),
        `texdb's output differs on ${workload} from ${job.inputs.join(", ")}`,
      );
    }

    for (const [build, peerName, peer, ours] of [
      ["wasm", "sql.js", runSqlJs, runWasm],
      ["command", "Python", runPython, runCommand],
    ] as const) {
      const [theirs = NaN, sqlite = NaN, csv = NaN] = await race(9, [
        peer,
        ...jobs.map((job) => () => ours(job)),
      ]);
      report(
        `${workload}: ${build} / ${peerName}`,
        sqlite / theirs,
        "×",
        TARGETS[build][workload],
        `${ms(sqlite)} / ${ms(theirs)}; from CSV ${ms(csv)}`,
      );
    }
  }
}

export async function scale(): Promise<void> {
  const folders = [await makeWorkloads(ORDERS), await makeWorkloads(10 * ORDERS)];
  for (const [format, inputs] of Object.entries(INPUTS)) {
    for (const workload of WORKLOADS) {
      const jobs = folders.map((folder): Job => ({ folder, workload, inputs }));
      jobs.forEach(runCommand);
      const sizes = folders.map((folder) =>
        [...inputs, "ours.out"].reduce((sum, name) => sum + statSync(join(folder, name)).size, 0),
      );
      for (const [build, run, memory] of [
        ["command", runCommand, commandMemory],
        ["wasm", runWasm, wasmMemory],
      ] as const) {
        const title = `${workload}, ${format}, ${build}`;
        const [small = NaN, large = NaN] = await race(
          5,
          jobs.map((job) => () => run(job)),
        );
        report(`${title}: time at 10× rows`, large / small, "×", 15, `${ms(small)}, ${ms(large)}`);
        const [less = NaN, more = NaN] = jobs.map(memory);
        report(`${title}: memory at 10× rows`, more / less, "×", 15, `${mb(less)}, ${mb(more)}`);
        const shares = [less, more].map((bytes, index) => bytes / (sizes[index] ?? NaN));
        report(
          `${title}: memory / (in + out)`,
          Math.max(...shares),
          "×",
          8,
          shares.map((share) => share.toFixed(1)).join(", "),
        );
      }
    }
  }
}
