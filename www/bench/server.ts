// The command on a live PostgreSQL, beside a Python loop with psycopg.
import { ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TARGET, WWW } from "../tools/paths";
import { ms, race, report } from "./measure";
import { makeWorkloads } from "./workloads";

const VERSIONS = "/usr/lib/postgresql";
const NOBODY = 65_534;
/** Debian's psycopg is for Debian's Python. */
const PYTHON = "/usr/bin/python3";

const SCRIPT = String.raw`
create table customers (id integer primary key, name text);
create table orders (id integer primary key, customer_id integer, item text, qty integer, price numeric(10, 2));
\copy customers from customers.csv csv header
\copy orders from orders.csv csv header
create index on orders (customer_id);
vacuum analyze;`;

async function measure(url: string, folder: string): Promise<void> {
  for (const workload of ["flat", "nested", "grouped"]) {
    const run =
      (program: string, ...args: string[]) =>
      (): unknown =>
        execFileSync(program, args, { cwd: folder });
    const [theirs = NaN, ours = NaN] = await race(9, [
      run(PYTHON, join(WWW, "bench/peer.py"), workload, url, "peer.out"),
      run(join(TARGET, "release/texdb"), "--connection", url, "-o", "ours.out", `${workload}.tex`),
    ]);
    const [own, other] = ["ours.out", "peer.out"].map((name) =>
      readFileSync(join(folder, name), "utf8"),
    );
    ok(own && own === other, `texdb's output differs on ${workload}`);
    report(`${workload}: command / psycopg`, ours / theirs, "×", 1, `${ms(ours)} / ${ms(theirs)}`);
  }
}

export async function server(): Promise<void> {
  if (!existsSync(VERSIONS)) return console.log("Skipped, since there is no PostgreSQL");
  const programs = join(VERSIONS, readdirSync(VERSIONS).sort().at(-1) ?? "", "bin");
  const [folder, home] = [await makeWorkloads(100_000), mkdtempSync(join(tmpdir(), "texdb-"))];
  chmodSync(home, 0o777);
  // It refuses to run as root.
  const account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const asServer = (program: string, ...args: string[]): unknown =>
    execFileSync(join(programs, program), ["-D", "data", ...args], {
      cwd: home,
      stdio: "ignore",
      ...account,
    });

  asServer("initdb", "-U", "bench", "-E", "UTF8", "--locale=C", "--no-sync");
  asServer("pg_ctl", "-o", `-F -h '' -k '${home}'`, "-w", "start");
  try {
    const url = `postgresql://bench@/postgres?host=${encodeURIComponent(home)}`;
    execFileSync(join(programs, "psql"), ["-Xq", "-vON_ERROR_STOP=1", url], {
      cwd: folder,
      input: SCRIPT,
    });
    await measure(url, folder);
  } finally {
    asServer("pg_ctl", "-m", "immediate", "stop");
    rmSync(home, { recursive: true });
  }
}
