// The wasm build through the npm package, and the manual's snippets.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import initSqlJs from "sql.js";
import { createProject } from "../package/node";
import { packNpm } from "../tools/npm-package";
import { ROOT, WWW } from "../tools/paths";
import { serve } from "../tools/serve";
import { expect, NESTED, NESTED_OUTPUT, ORDERS, PEOPLE, sqlite, test, writeFiles } from "./support";

test("nlatexdb's cases pass through the wasm build", async () => {
  const root = join(ROOT, "tests/cases/nlatexdb");
  const shop = await sqlite(readFileSync(join(root, "shop.sql"), "utf8"));
  const cases = readdirSync(root).filter((name) => existsSync(join(root, name, "args")));
  expect(cases).toHaveLength(37);
  for (const name of cases) {
    const read = (...path: string[]) => readFileSync(join(root, name, ...path));
    const args = read("args").toString().trimEnd().split("\n");
    const project = await createProject();
    project.addFile("shop.sqlite", shop);
    for (const file of readdirSync(join(root, name)).filter((file) => file.includes(".")))
      project.addFile(file, read(file));
    const report = project.render("doc.tex", {
      encoding: args.includes("-e") ? args[args.indexOf("-e") + 1] : undefined,
      escape: args.includes("-n") ? "none" : undefined,
      parameters: args.slice(args.indexOf("doc.tex") + 1),
    });
    const filled = (files: [string, Uint8Array][]) =>
      Object.fromEntries(
        files
          .filter(([, bytes]) => bytes.length > 0)
          .map(([file, bytes]) => [file, Buffer.from(bytes)]),
      );
    const expected = readdirSync(join(root, name, "expected")).map((file): [string, Uint8Array] => [
      file,
      read("expected", file),
    ]);
    expect(filled(report.files.map((file) => [file.name, file.bytes])), name).toEqual(
      filled(expected),
    );
  }
});

// The optimised wasm has parts of GlueSQL cut out, so every kind of plan is run through it.
test("each kind of GlueSQL step gives SQLite's rows in the wasm build", async () => {
  const script = `create table t (a, b); insert into t values (1, 'x'), (1.0, 'X'), (2.5, null), ('1', x'41'), (null, 'y'), (9e18, 2), (1e30, 2);`;
  const database = new (await initSqlJs()).Database();
  database.exec(script);
  const project = await createProject();
  project.addFile("d.sql", script);
  for (const sql of [
    "select count(*) from t where a < 2 or (b <> 'y' and b >= 2) or a is null",
    "select count(*) from t p join t q on p.a = q.a",
    "select count(*) from t p full join t q on p.b = q.b and p.a = q.a and p.rowid <= q.rowid",
    "select count(*) from t p, t q where p.a > q.b",
    "select count(distinct b) || ' ' || sum(a < 3) || ' ' || avg(length(b)) || ' ' || typeof(min(b)) || typeof(max(b)) from t group by a order by 1",
    "select distinct typeof(b) from t except select 'null' order by 1 desc",
    "select sum(rowid * 0.5) over (order by b, rowid) * 2 || '' from t order by rowid",
  ]) {
    project.addFile("t.tex", `\\texdbdef{q}{${sql}}{V}\\texdbfor{q}{V}`);
    const expected = database.exec(sql)[0]?.values.map(([value]) => `${String(value ?? "")}\n`);
    expect(project.render("t.tex").files[0]?.text, sql).toBe(expected?.join(""));
  }
});

test("the deepest template and SQL that are allowed fit the wasm's stack", async () => {
  const project = await createProject();
  const sql = `select ${"(select ".repeat(20)}${"1 + ".repeat(120)}1${")".repeat(20)}`;
  project.addFile(
    "t.tex",
    `\\texdbdef{q}{${sql}}{N}${"\\texdbfor*{q}{".repeat(99)}N${"}".repeat(99)}`,
  );
  expect(project.render("t.tex").files[0]?.text).toBe("121\n");
});

test("so does the deepest JSON", async () => {
  const project = await createProject();
  const json = `'${"[".repeat(1000)}${"]".repeat(1000)}'`;
  const sql = `select count(*) || length(json_pretty(${json}, '')) from json_tree(json_set(${json}, '$[#]', 1))`;
  project.addFile("t.tex", `\\texdbdef{q}{${sql}}{N}\\texdbfor*{q}{N}`);
  expect(project.render("t.tex").files[0]?.text).toBe("10013998\n");
});

test("the wasm stops at the limit on memory, and works on afterwards", async () => {
  const project = await createProject();
  const growing =
    "with recursive c(s) as (select '' union all select s || '0123456789' from c) select length(s) from c";
  const render = (sql: string) => {
    project.addFile("t.tex", `\\texdbdef{q}{${sql}}{N}\\texdbfor*{q}{N}`);
    return project.render("t.tex");
  };
  expect(render(growing).diagnostics[0]?.message).toContain("limit memory=1000000000");
  expect(render(`${growing} limit 2`).files[0]?.text).toBe("010\n");
});

/** The fenced blocks of a page: their language, the file name after it, and their text. */
function blocks(page: string) {
  const found = readFileSync(join(ROOT, page), "utf8").matchAll(/^```(\w*) ?(\S*)\n([^]*?)^```/gm);
  return [...found].map(([, language = "", name = "", text = ""]) => ({ language, name, text }));
}

// A block with a file name is a file for the templates after it. A `latex` block without one is
// rendered, and must give the `latex output` block that follows it.
test("every template in the manual gives the output that is shown", async () => {
  let rendered = 0;
  for (const page of [
    "README.md",
    ...readdirSync(join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ]) {
    const project = await createProject();
    const all = blocks(page);
    for (const [index, { language, name, text }] of all.entries()) {
      if (name.includes(".")) project.addFile(name, text);
      if (name || !["latex", "sql"].includes(language)) continue;
      project.addFile("snippet.tex", language === "sql" ? `\\texdbcommand{${text}}` : text);
      const report = project.render("snippet.tex", { parameters: ["Leeds"] });
      expect(
        report.diagnostics.filter(({ severity }) => severity !== "note"),
        `${page}: ${text}`,
      ).toEqual([]);
      if (language === "latex")
        expect(
          report.files
            .map((file) => (report.files.length > 1 ? `% ${file.name}\n` : "") + file.text)
            .join(""),
          page,
        ).toBe(all[index + 1]?.text);
      rendered++;
    }
  }
  expect(rendered).toBeGreaterThan(8);
});

test("the packed package works outside the checkout: in Node, with types, in a page and through a bundler", async ({
  page,
}) => {
  const home = mkdtempSync(join(tmpdir(), "texdb-user-"));
  try {
    const unpacked = join(home, "node_modules/texdb");
    mkdirSync(unpacked, { recursive: true });
    execFileSync("tar", ["-xzf", await packNpm(home), "--strip-components=1", "-C", unpacked]);
    const snippet = (language: string) =>
      blocks("docs/javascript.md").find((block) => block.language === language)?.text ?? "";
    writeFiles(home, {
      "package.json": '{"type":"module"}',
      "people.csv": PEOPLE,
      "shop.sqlite": await sqlite(ORDERS),
      "report.tex": NESTED,
      "manual.js": snippet("js"),
      "index.html": snippet("html"),
      "typed.ts": `import { createProject, type Report } from "texdb";
        const project = await createProject({ wasm: "node_modules/texdb/wasm/texdb_bg.wasm" });
        project.addFile("t.tex", "##1");
        const report: Report = project.render("t.tex", { parameters: ["a_b"] });
        // @ts-expect-error: the types are real
        const wrong = (): unknown => project.render("t.tex", { escape: "some" });
        document.body.textContent = report.files[0].text + typeof wrong;`,
      "bundled.html": '<body><script type="module" src="bundle.js"></script>',
    });
    execFileSync("node", ["manual.js"], { cwd: home });
    expect(readFileSync(join(home, "report1.tex"), "utf8")).toBe(NESTED_OUTPUT);
    execFileSync(
      "node",
      [
        join(WWW, "node_modules/typescript/bin/tsc"),
        "--strict",
        "--noEmit",
        "--module",
        "nodenext",
        "typed.ts",
      ],
      { cwd: home, stdio: "inherit" },
    );
    await build({
      absWorkingDir: home,
      entryPoints: ["typed.ts"],
      bundle: true,
      format: "esm",
      outfile: "bundle.js",
    });

    const site = await serve(home);
    await page.goto(site.url);
    await expect(page.locator("pre")).toHaveText("Dear Ann, Dear Bo \\& Co,");
    await page.goto(`${site.url}bundled.html`);
    await expect(page.locator("body")).toHaveText("a\\_b function");
    await site.stop();
  } finally {
    rmSync(home, { recursive: true });
  }
});
