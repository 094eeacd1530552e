// Starts the Debian release's own programs, with its own C library, on any Linux.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE } from "../paths";
import { type Debian, RELEASE } from "./debian";

/** The unpacked packages. */
export const DEBIAN_ROOT: string = join(CACHE, `debian-${RELEASE}`);
export const NATIVE_BIN: string = join(DEBIAN_ROOT, "bin-native");

/** The first ones build our TeX; the tests compare it with the others. */
const NATIVE = {
  tie: "tie",
  tangle: "tangle",
  otangle: "otangle",
  mf: "mf-nowin",
  gftopk: "gftopk",
  t1c2pfb: "t1c2pfb",
  pdflatex: "pdftex",
  xelatex: "xetex",
  xdvipdfmx: "xdvipdfmx",
  bibtex: "bibtex.original",
  makeindex: "makeindex",
};

export function native(name: keyof typeof NATIVE): string {
  return join(NATIVE_BIN, name);
}

export async function installNative(debian: Debian): Promise<void> {
  const packages = ["texlive-binaries", "pfb2t1c2pfb", ...debian.librariesOf("texlive-binaries")];
  await debian.unpack(packages, DEBIAN_ROOT);

  const lib = join(DEBIAN_ROOT, "usr/lib");
  const folder = readdirSync(lib).find((name) => existsSync(join(lib, name, "libc.so.6"))) ?? "";
  const loader = readdirSync(join(lib, folder)).find((name) => name.startsWith("ld-linux"));
  mkdirSync(NATIVE_BIN, { recursive: true });
  for (const [name, program] of Object.entries(NATIVE)) {
    const script = [
      "#!/bin/sh",
      `usr="\${0%/*}/../usr"; lib="$usr/lib/${folder}"`,
      `exec "$lib/${loader ?? ""}" --library-path "$lib" --argv0 "$0" "$usr/bin/${program}" "$@"`,
    ];
    writeFileSync(join(NATIVE_BIN, name), `${script.join("\n")}\n`, { mode: 0o755 });
  }
}
