// The licences of the code that the site, the single file and the npm package carry.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { WASM_TARGET } from "./install";
import { ROOT, WWW } from "./paths";
import { output } from "./shell";

interface Component {
  title: string;
  folder: string;
}

function crates(roots: string[]): Component[] {
  const filter = ["--locked", "--no-default-features"];
  const used = new Set(
    output("cargo", [
      "tree",
      ...filter,
      ...roots.map((root) => `--package=${root}`),
      "--target",
      WASM_TARGET,
      "-e",
      "normal,no-proc-macro",
      "--prefix",
      "none",
    ]).match(/^\S+ v\S+/gm),
  );
  const metadata = output("cargo", [
    "metadata",
    ...filter,
    "--format-version=1",
    "--filter-platform",
    WASM_TARGET,
  ]);
  const { packages } = JSON.parse(metadata) as {
    packages: { name: string; version: string; license: string; manifest_path: string }[];
  };
  return packages
    .filter(({ name, version }) => !roots.includes(name) && used.has(`${name} v${version}`))
    .map((crate) => ({
      title: `${crate.name} ${crate.version} (${crate.license})`,
      folder: dirname(crate.manifest_path),
    }));
}

function npmPackages(): Component[] {
  type Locked = { version: string; license: string; dev?: boolean; optional?: boolean };
  const { packages } = JSON.parse(readFileSync(join(WWW, "package-lock.json"), "utf8")) as {
    packages: Record<string, Locked>;
  };
  return Object.entries(packages)
    .filter(([path, locked]) => path !== "" && !locked.dev && !locked.optional)
    .map(([path, locked]) => ({
      title: `${path.replace(/.*node_modules\//, "")} ${locked.version} (${locked.license})`,
      folder: join(WWW, path),
    }));
}

/** Components with the same licence text share one copy of it. */
export function notices(what: "renderer" | "page"): string {
  const components = [
    { title: "texdb (MIT OR Apache-2.0)", folder: ROOT },
    ...crates(what === "page" ? ["texdb", "texdb-merge"] : ["texdb"]),
    ...(what === "page" ? npmPackages() : []),
  ];
  const byText = new Map<string, string[]>();
  for (const { title, folder } of components) {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (file) => file.isFile() && /^(licen[cs]e|copying|unlicense)/i.test(file.name),
    );
    const isChoice = / OR |\//.test(title.slice(title.indexOf("("))) && !title.includes(" AND ");
    const chosen = files.filter((file) => isChoice && /mit/i.test(file.name));
    const text = (chosen.length > 0 ? chosen : files)
      .map((file) => readFileSync(join(folder, file.name), "utf8").trim())
      .join("\n\n");
    byText.set(text, [...(byText.get(text) ?? []), title]);
  }
  return [...byText]
    .map(([text, titles]) => `${"=".repeat(78)}\n${titles.join("\n")}\n\n${text}\n\n`)
    .join("");
}
