// Keeps an open tab working when a new release takes its scripts off the site.
import assets from "build:assets";
import { button } from "../ui/dom";
import { banner } from "../ui/notices";

export const OUTDATED = "texdb has been updated since this tab was opened; reload the page";

/** For where there is no service worker to keep them. */
const kept = new Map<string, Blob>();

/** This page's script, whose name differs with each release. */
export function ownScript(): string {
  return document.querySelector("script[src]")?.getAttribute("src") ?? "";
}

/** Says so, and shows a banner, if the site has another release than this tab. */
export async function noticeNewRelease(): Promise<boolean> {
  if (SINGLE_FILE) return false;
  const response = await fetch("index.html", { cache: "no-store" }).catch(() => undefined);
  const page = response?.ok ? await response.text() : undefined;
  if (page === undefined || page.includes(ownScript())) return false;
  banner(
    "texdb has been updated, and this tab lacks a part of the old release. Your work is saved.",
    button("Reload", () => location.reload(), { className: "small" }),
    "release",
  );
  return true;
}

/** A file of the page cannot be had. */
export class Unavailable extends Error {}

async function fetchAsset(path: string): Promise<Blob | undefined> {
  const response = await fetch(path).catch(() => undefined);
  // Some hosts answer any unknown path with the page.
  const isIt = response?.ok && !response.headers.get("Content-Type")?.includes("html");
  const blob = isIt ? await response.blob().catch(() => undefined) : undefined;
  if (blob) kept.set(path, blob);
  return blob;
}

export async function fetchKept(path: string): Promise<Blob> {
  const blob = kept.get(path) ?? (await fetchAsset(path));
  if (blob) return blob;
  throw new Unavailable(
    (await noticeNewRelease())
      ? OUTDATED
      : "a part of the page could not be loaded; check the connection",
  );
}

export async function startWorker(path: string): Promise<Worker> {
  // From its own address if it can be, since only then is the service worker sure to serve it.
  if (await fetchAsset(path)) return new Worker(path, { type: "module" });
  const address = JSON.stringify(new URL(path, document.baseURI).href);
  const source = (await (await fetchKept(path)).text()).replaceAll("import.meta.url", address);
  return new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), {
    type: "module",
  });
}

/** Fetches what would otherwise be fetched only when it is needed. */
export async function keepInMemory(): Promise<void> {
  for (const path of [
    assets.texWorker,
    assets.mergeWorker,
    assets.mergeWasm,
    assets.pdfWorker,
    assets.manual,
  ])
    await fetchAsset(path);
  await import("../panels/pdf-pages").catch(() => undefined);
}
