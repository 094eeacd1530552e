import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const WWW: string = fileURLToPath(new URL("..", import.meta.url));
export const ROOT: string = join(WWW, "..");
export const TARGET: string = join(ROOT, "target");
/** What wasm-bindgen writes; the page and the npm package both import it. */
export const WASM: string = join(WWW, "package", "wasm");
/** The site with the optimised renderer, and the one for daily work and the tests. */
export const DIST: string = join(WWW, "dist");
export const QUICK_SITE: string = join(TARGET, "site");
/** Generated statements with SQLite's rows, for the tests of the wasm. */
export const SQL_CASES: string = join(TARGET, "sql-cases");
/** Tools and the TeX engine take minutes to build, so all checkouts share them. */
export const CACHE: string =
  process.env.TEXDB_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "texdb");
export const MERGE_WASM: string = join(WWW, "merge/wasm");
