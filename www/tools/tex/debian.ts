// Fetches Debian's packages into a folder of ours. The machine's own apt lists stay as they are.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { output, run, succeeds } from "../shell";

export class Debian {
  /** "name version" of everything that was fetched, for the licence notices. */
  readonly fetched: string[] = [];
  private readonly flags: string[];

  private constructor(private readonly folder: string) {
    const settings = {
      "Dir::Etc::sourcelist": join(folder, "sources.list"),
      "Dir::Etc::sourceparts": join(folder, "none"),
      "Dir::State::lists": join(folder, "lists"),
      "Dir::Cache": join(folder, "cache"),
      "Acquire::Languages": "none",
    };
    this.flags = Object.entries(settings).flatMap(([key, value]) => ["-o", `${key}=${value}`]);
  }

  /** Uses the mirrors that the machine uses, with their source packages too. */
  static async open(folder: string): Promise<Debian> {
    for (const part of ["none", "lists/partial", "cache"])
      mkdirSync(join(folder, part), { recursive: true });
    const targets = output("apt-get", [
      "indextargets",
      "--format",
      "$(ORIGIN) $(REPO_URI) $(RELEASE) $(COMPONENT)",
      "Created-By: Packages",
    ]);
    const mirrors = new Set(
      [...targets.matchAll(/^(?:Debian|Ubuntu) (\S+ \S+ (?:main|universe))$/gm)].map(
        (match) => match[1] ?? "",
      ),
    );
    if (mirrors.size === 0) throw new Error("apt knows no Debian mirror; run apt-get update first");
    const options = `[signed-by=${Debian.keyring()}]`;
    writeFileSync(
      join(folder, "sources.list"),
      [...mirrors]
        .map((mirror) => `deb ${options} ${mirror}\ndeb-src ${options} ${mirror}\n`)
        .join(""),
    );
    const debian = new Debian(folder);
    await run("apt-get", [...debian.flags, "update"], { quiet: true });
    return debian;
  }

  private static keyring(): string {
    const names = readdirSync("/usr/share/keyrings").filter((name) =>
      /^(debian|ubuntu)-archive-keyring\.gpg$/.test(name),
    );
    return names.map((name) => `/usr/share/keyrings/${name}`).join(",");
  }

  /** Unpacks a binary package into `destination`. */
  async unpack(name: string, destination: string): Promise<void> {
    await run(
      "dpkg-deb",
      ["-x", await this.fetch(name, "Packages", ["download"], ".deb"), destination],
      {
        quiet: true,
      },
    );
  }

  /** Unpacks a source package, with Debian's patches, as `destination`. */
  async source(name: string, destination: string): Promise<void> {
    const description = await this.fetch(
      name,
      "Sources",
      ["source", "--only-source", "--download-only"],
      ".dsc",
    );
    await run("dpkg-source", ["--no-copy", "-x", description, destination], { quiet: true });
  }

  /** The newest version can be listed and yet not be served, so this tries each in turn. */
  private async fetch(
    name: string,
    index: string,
    command: string[],
    extension: string,
  ): Promise<string> {
    const listed = output("apt-cache", [...this.flags, "madison", name])
      .split("\n")
      .filter((line) => line.endsWith(index));
    const versions = [...new Set(listed.map((line) => line.split("|")[1]?.trim() ?? ""))];
    versions.sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
    for (const version of versions) {
      const cwd = join(this.folder, "downloads", `${name}-${index}-${version}`);
      mkdirSync(cwd, { recursive: true });
      if (
        await succeeds(
          run("apt-get", [...this.flags, ...command, `${name}=${version}`], { cwd, quiet: true }),
        )
      ) {
        this.fetched.push(`${name} ${version}`);
        return join(cwd, readdirSync(cwd).find((file) => file.endsWith(extension)) ?? "");
      }
    }
    throw new Error(`apt could not fetch ${name}`);
  }
}
