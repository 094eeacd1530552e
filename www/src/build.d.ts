// What the build fills in; see tools/site.ts.

/** True in texdb.html, which has no PDF and no service worker. */
declare const SINGLE_FILE: boolean;

/** For the service worker: every file of the page, and a digest of them. */
declare const RELEASE: { id: string; paths: string[] };

declare module "build:assets" {
  /**
   * Paths from the page. In texdb.html, the gzipped wasm in base64 and the others' text instead.
   */
  const assets: Record<
    "wasm" | "mergeWasm" | "manual" | `${"render" | "tex" | "pdf" | "merge"}Worker`,
    string
  > & {
    /** The text of each LaTeX file of our own, by its name. */
    latex: Record<string, string>;
  };
  export default assets;
}

declare module "build:examples" {
  const examples: Record<string, Record<string, string>>;
  export default examples;
}
