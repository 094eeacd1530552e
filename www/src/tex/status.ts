// Whether this site has a TeX engine.
import { STATUS_PATH, type TexStatus } from "./folder";

const POLL_MS = 3000;

let ready: TexStatus | undefined;

export async function texStatus(): Promise<TexStatus> {
  if (SINGLE_FILE) return { state: "absent" };
  const status =
    ready ??
    (await fetch(STATUS_PATH, { cache: "no-cache" })
      .then((response) => response.json() as Promise<TexStatus>)
      .catch(() => undefined));
  if (status?.state === "ready") ready = status;
  return status ?? { state: "absent" };
}

/** Waits while `./run` is still building the engine. */
export async function settledTexStatus(
  onProgress?: (progress: string) => void,
): Promise<TexStatus> {
  for (;;) {
    const status = await texStatus();
    if (status.state !== "building") return status;
    onProgress?.(status.progress);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export const NO_ENGINE: string = SINGLE_FILE
  ? "This single-file edition of texdb gives .tex only. For the PDF, run pdflatex on the download, or export the project and open it on a full texdb site, which has TeX built in."
  : "This site has no TeX engine, so it gives .tex only; run pdflatex on the download for the PDF. To add the engine, build the site on Debian with ./run build, or set TEXDB_TEX to a prebuilt tex/ folder.";
