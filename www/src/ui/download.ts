import { baseName } from "../project/paths";
import { el } from "./dom";

/** The browser may still be reading the data after the click. */
const KEPT_MS = 60_000;

export function download(
  name: string,
  bytes: Uint8Array | Blob,
  type = "application/octet-stream",
): void {
  const href = URL.createObjectURL(new Blob([bytes as BlobPart], { type }));
  el("a", { href, download: baseName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
