// The commands of ./run.
import { aptInstall, chromium, needCompiler } from "./install";
import { packNpm } from "./npm-package";
import { DIST, QUICK_SITE, SQL_CASES, TARGET, WWW } from "./paths";
import { serve } from "./serve";
import { run, say, succeeds, which } from "./shell";
import { buildSite, placeTex } from "./site";
import { builtTexFolder, texFolder } from "./tex/build";
import type { SetName } from "./tex/sets";
import { buildWasm, lintWasm } from "./wasm";

const USAGE = `./run          build the page and serve it on loopback (PORT, default 8000)
./run build    the optimised site in www/dist, with texdb.html; the npm package in target/
./run build small   the same with the small set of TeX packages, which ./run and the tests use
./run test     all tests; further arguments go to the browser tests
./run test-build   ./run build small, then the renderer's browser tests on that site
./run lint     rustfmt, clippy, Prettier, ESLint and tsc
./run bench    the benchmark; further arguments choose its parts: speed, scale, shapes, server, page, workbook, pdf, batch, large
./run tex      only build the TeX engine, and print its folder; ./run tex small for the small set`;

/** A TeX build that fails must not take the rest of the site with it. */
async function addTex(site: string, set: SetName, link: boolean): Promise<void> {
  const folder = await texFolder(set, (progress) =>
    placeTex(site, { state: "building", progress }),
  ).catch((error: unknown) => {
    console.error(
      `${String(error)}\nThe page works without PDF. docs/publishing.md says how to add it.`,
    );
    return undefined;
  });
  placeTex(site, folder ? { folder, link } : { state: "absent" });
}

async function buildQuickSite(): Promise<void> {
  await buildWasm("quick");
  await buildSite(QUICK_SITE);
}

async function start(): Promise<void> {
  await buildQuickSite();
  const set = builtTexFolder("full") ? "full" : "small";
  const built = builtTexFolder(set);
  placeTex(
    QUICK_SITE,
    built ? { folder: built, link: true } : { state: "building", progress: "starting" },
  );
  const port = process.env.PORT;
  const site = await serve(QUICK_SITE, { port: Number(port ?? 8000) }).catch((error: unknown) => {
    if (port !== undefined) throw error;
    return serve(QUICK_SITE);
  });
  say(`texdb is at ${site.url} (Ctrl-C stops it)`);
  await addTex(QUICK_SITE, set, true);
}

function setNamed([name = "full"]: string[]): SetName {
  if (name !== "small" && name !== "full") throw new Error(`the set is small or full, not ${name}`);
  return name;
}

async function build(set: SetName): Promise<void> {
  await buildWasm("web");
  await buildSite(DIST);
  const tarball = await packNpm(TARGET);
  await addTex(DIST, set, false);
  say(
    `The site is in ${DIST}, the single file is texdb.html in it, and the npm package is ${tarball}`,
  );
}

/** The browser tests need the command, and the cases that the comparison with SQLite records. */
function rustTests(all: boolean): Promise<void> {
  const chosen = all ? [] : ["--test", "suite", "sql_oracle"];
  return run("cargo", ["test", "--locked", ...chosen], { env: { TEXDB_RECORD: SQL_CASES } });
}

/** For a program that is missing, the tests that need it are skipped, and say so. */
async function installPeers(): Promise<void> {
  const peers: [program: string | undefined, packages: string[], purpose: string][] = [
    ["soffice", ["libreoffice-calc"], "workbooks"],
    ["unzip", ["unzip"], "zips"],
    ["openssl", ["openssl"], "TLS"],
    ["pg_ctlcluster", ["postgresql"], "live connections"],
    ["mariadb-install-db", ["mariadb-server"], "live connections"],
    [undefined, ["odbc-postgresql"], "ODBC"],
    ["firefox-esr", ["firefox-esr"], "other browsers"],
    ["WebKitWebDriver", ["webkit2gtk-driver"], "other browsers"],
    ["xvfb-run", ["xvfb", "xauth"], "other browsers"],
  ];
  for (const [program, packages, purpose] of peers)
    if (!(program && which(program)) && which("apt-get"))
      await succeeds(aptInstall(packages, `the tests of ${purpose}`));
}

async function test(args: string[]): Promise<void> {
  await needCompiler();
  if (args.length === 0) await installPeers();
  await rustTests(args.length === 0);
  await buildQuickSite();
  const tex = await texFolder("small");
  placeTex(QUICK_SITE, tex ? { folder: tex, link: true } : { state: "absent" });
  await browserTests(QUICK_SITE, args);
}

async function browserTests(site: string, args: string[]): Promise<void> {
  await run("npx", ["playwright", "test", "-c", "tests", ...args], {
    cwd: WWW,
    env: { CHROMIUM: await chromium(), TEXDB_SITE: site },
  });
}

/**
 * The optimised wasm is built and shrunk differently, so it gets the tests that run the renderer
 * too.
 */
async function testBuild(): Promise<void> {
  await build("small");
  await rustTests(false);
  await browserTests(DIST, ["package", "sql", "render", "learn", "data", "workbook"]);
}

async function lint(): Promise<void> {
  if (!(await succeeds(run("cargo", ["clippy", "--version"], { quiet: true })))) {
    say("Installing clippy and rustfmt");
    await run("rustup", ["component", "add", "clippy", "rustfmt"], { timeoutSeconds: 300 });
  }
  await run("cargo", ["fmt", "--all", "--check"]);
  await run("cargo", ["clippy", "--locked", "--all-targets", "--", "-D", "warnings"]);
  await lintWasm();
  // The TypeScript is checked against the types that this writes.
  await buildWasm("quick");
  for (const args of [["prettier", "--check", "."], ["eslint", "--max-warnings=0", "."], ["tsc"]])
    await run("npx", args, { cwd: WWW });
}

async function bench(parts: string[]): Promise<void> {
  await run("cargo", ["build", "--locked", "--release"]);
  await build("full");
  if (process.platform === "linux")
    await aptInstall(
      [
        "python3",
        "python3-psycopg",
        "postgresql",
        "time",
        "poppler-utils",
        "texlive-latex-extra",
        "lmodern",
      ],
      "the benchmark's peers",
    );
  await run("npx", ["tsx", "bench/main.ts", ...parts], {
    cwd: WWW,
    env: { CHROMIUM: await chromium() },
  });
}

const COMMANDS: Record<string, (args: string[]) => Promise<void> | void> = {
  start,
  build: (args) => build(setNamed(args)),
  test,
  "test-build": testBuild,
  lint,
  bench,
  tex: async (args) => console.log((await texFolder(setNamed(args))) ?? ""),
  help: () => console.log(USAGE),
};

const [name = "start", ...args] = process.argv.slice(2);
const command = COMMANDS[name];
if (!command) {
  console.error(USAGE);
  process.exit(2);
}
try {
  await command(args);
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exit(1);
}
