// Fetches the packages of one Debian release into a folder of ours, whatever the machine runs. The
// machine's own apt lists stay as they are.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { aptInstall } from "../install";
import { onAllCores, output, run, succeeds } from "../shell";

/** Debian 13, with TeX Live 2024. The recipes in this folder are written for its sources. */
export const RELEASE = "trixie";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";
/** Most of a language collection is manuals. */
const UNWANTED = [
  "./usr/share/doc/*/*/*",
  "./usr/share/man",
  "./usr/share/texlive/texmf-dist/doc",
  "./usr/share/texlive/texmf-dist/fonts/afm",
];

/** What is known of an unpacked package. */
export interface Unpacked {
  version: string;
  paths: string[];
}

function mirror(): string {
  const targets = output("apt-get", [
    "indextargets",
    "--format",
    "$(LABEL) $(REPO_URI)",
    "Created-By: Packages",
  ]);
  const found = process.env.TEXDB_MIRROR ?? /^Debian (\S+)$/m.exec(targets)?.[1];
  if (!found)
    throw new Error("apt knows no Debian mirror; run apt-get update, or set TEXDB_MIRROR");
  return found;
}

function recordOf(root: string, name: string): string {
  return join(root, "unpacked", `${name}.json`);
}

export function unpacked(root: string, name: string): Unpacked {
  return JSON.parse(readFileSync(recordOf(root, name), "utf8")) as Unpacked;
}

async function extract(deb: string, root: string): Promise<string[]> {
  const archive = spawn("dpkg-deb", ["--fsys-tarfile", deb], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const tar = spawn(
    "tar",
    ["-xv", "--quoting-style=literal", "-C", root, ...UNWANTED.map((path) => `--exclude=${path}`)],
    { stdio: [archive.stdout, "pipe", "inherit"] },
  );
  let listing = "";
  tar.stdout.setEncoding("utf8").on("data", (chunk: string) => (listing += chunk));
  const ends = await Promise.all([once(archive, "exit"), once(tar, "close")]);
  archive.stdout.destroy();

  if (ends.some(([status]) => status !== 0)) throw new Error(`${deb} could not be unpacked`);
  return listing.match(/(?<=^\.\/).*[^/\n]$/gm) ?? [];
}

export class Debian {
  private readonly flags: string[];

  private constructor(private readonly folder: string) {
    const settings = {
      "Dir::Etc::sourcelist": join(folder, "sources.list"),
      "Dir::Etc::sourceparts": join(folder, "none"),
      "Dir::Etc::preferencesparts": join(folder, "none"),
      "Dir::State::lists": join(folder, "lists"),
      "Dir::State::status": join(folder, "status"),
      "Dir::Cache": join(folder, "cache"),
      "Dir::Cache::pkgcache": "packages.bin",
      "Dir::Cache::srcpkgcache": "sources.bin",
      "Acquire::Languages": "none",
      "Acquire::Retries": "3",
    };
    this.flags = Object.entries(settings).flatMap(([key, value]) => ["-o", `${key}=${value}`]);
  }

  static async open(folder: string): Promise<Debian> {
    await aptInstall(["debian-archive-keyring"], "checking Debian's packages");
    for (const part of ["none", "lists/partial", "cache/archives/partial"])
      mkdirSync(join(folder, part), { recursive: true });
    const source = `[signed-by=${KEYRING}] ${mirror()} ${RELEASE} main`;
    writeFileSync(join(folder, "sources.list"), `deb ${source}\ndeb-src ${source}\n`);
    writeFileSync(join(folder, "status"), "");

    const debian = new Debian(folder);
    await debian.apt(["update", "--error-on=any"], folder);
    return debian;
  }

  /** The shared libraries that a package's programs need. */
  librariesOf(name: string): string[] {
    const plan = output("apt-get", [
      ...this.flags,
      ...["--simulate", "--no-install-recommends", "install", name],
    ]);
    return plan.match(/(?<=^Inst )z?lib\S+/gm)?.filter((found) => !found.includes("perl")) ?? [];
  }

  /** Unpacks into `root` the binary packages that it does not have yet. */
  async unpack(names: string[], root: string): Promise<void> {
    const missing = names.filter((name) => !existsSync(recordOf(root, name)));
    if (missing.length === 0) return;
    const downloads = join(this.folder, "downloads");
    await this.apt(["download", ...missing], downloads);

    mkdirSync(join(root, "unpacked"), { recursive: true });
    await onAllCores(readdirSync(downloads), async (file) => {
      const [name = "", version = ""] = decodeURIComponent(file).split("_");
      const paths = await extract(join(downloads, file), root);
      writeFileSync(recordOf(root, name), JSON.stringify({ version, paths } satisfies Unpacked));
    });
    rmSync(downloads, { recursive: true });
  }

  /**
   * Unpacks a source package as `destination`, and says which. A mirror can list a package and yet
   * not serve Debian's changes to it; the package's upstream archive is then taken alone.
   */
  async source(name: string, destination: string): Promise<string> {
    const downloads = join(this.folder, "sources", name);
    const fetch = ["source", "--only-source", "--download-only", name];
    const find = (pattern: RegExp): string =>
      readdirSync(downloads).find((file) => pattern.test(file)) ?? "";

    if (await succeeds(this.apt(fetch, downloads))) {
      const description = find(/\.dsc$/);
      await run("dpkg-source", ["--no-copy", "-x", join(downloads, description), destination], {
        quiet: true,
      });
      return description;
    }

    // apt has checked the files that it did fetch, and keeps no others under their names.
    const archive = find(/\.orig\.tar\.[gx]z$/);
    if (!archive) throw new Error(`apt could not fetch the source of ${name}`);
    mkdirSync(destination, { recursive: true });
    await run("tar", ["-xf", join(downloads, archive), "--strip-components=1", "-C", destination]);
    return archive;
  }

  private apt(args: string[], cwd: string): Promise<void> {
    mkdirSync(cwd, { recursive: true });
    return run("apt-get", [...this.flags, ...args], { cwd, quiet: true });
  }
}
