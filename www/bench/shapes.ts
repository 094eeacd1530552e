// How the time of each shape of query grows with the rows. None may be quadratic.
import { equal } from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ms, race, report } from "./measure";
import { type Job, runCommand, runWasm } from "./renderers";
import { INPUTS, makeWorkloads, SCAN, STAR, STAR_INPUTS } from "./workloads";

const joined = (on: string): string => `select count(*) from orders a join orders b on ${on}`;
const each = (value: string): string => `select max(x) from (select ${value} as x from orders o)`;

function shapes(rows: number): Record<string, string> {
  const list = Array.from({ length: rows / 20 }, (_, at) => 7 * at).join(",");
  return {
    "range join": joined("b.id between a.id and a.id + 2"),
    "interval join": joined("a.id between b.id - 1 and b.id + b.qty / 5"),
    "OR join": joined("b.id = a.customer_id or b.id = a.id + 1"),
    "IN join": joined("b.id in (a.customer_id, a.id + 1)"),
    "previous row": each(
      "(select price from orders p where p.id < o.id order by p.id desc limit 1)",
    ),
    "next of a kind": each("(select min(id) from orders n where n.qty = o.qty and n.id > o.id)"),
    "long IN list": `select count(*) from orders where id in (${list})`,
    "moving frame": each(`min(price) over (order by id rows ${rows / 10} preceding)`),
    "frame to the end": each(
      "sum(price) over (order by id rows between current row and unbounded following)",
    ),
    LIMIT: "select count(*) from (select a.id from orders a, orders b limit 5)",
    "ORDER BY with LIMIT": "select item from orders order by price desc, id limit 5",
    "one key": `select item from orders where id = ${rows / 2}`,
    scan: SCAN,
    star: STAR,
  };
}

export async function growth(): Promise<void> {
  const sizes = [100_000, 1_000_000];
  for (const name of Object.keys(shapes(0))) {
    const jobs: Job[] = [];
    for (const rows of sizes) {
      const folder = await makeWorkloads(rows);
      const template = String.raw`\texdbdef{##q}{${shapes(rows)[name] ?? ""}}{##x}\texdbfor{##q}{##x}`;
      writeFileSync(join(folder, "shape.tex"), template);
      const inputs = (name === "star" ? STAR_INPUTS : INPUTS).SQLite;
      jobs.push({ folder, workload: "shape", inputs });
    }

    for (const [build, run] of [
      ["command", runCommand],
      ["wasm", runWasm],
    ] as const) {
      const [small = NaN, large = NaN] = await race(
        3,
        jobs.map((job) => () => run(job)),
      );
      report(
        `${name}, ${build}: time at 10× rows`,
        large / small,
        "×",
        15,
        `${ms(small)}, ${ms(large)}`,
      );
    }
    for (const job of jobs.slice(0, 1))
      equal(await runWasm(job), readFileSync(join(job.folder, "ours.out"), "utf8"));
  }
}
