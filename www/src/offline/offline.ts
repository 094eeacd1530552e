// Installs the service worker, and shows when the page is ready to work offline.
import { settledTexStatus, texStatus } from "../tex/status";
import { byId, messageOf } from "../ui/dom";
import { keepInMemory, ownScript } from "./release";

export type KeepRequest =
  /** To store an engine's core, or else those of its files that `paths` names. */
  | { engine: string; paths?: string[] }
  /** To drop what only other releases need, unless a tab may be running one. */
  | { onlyScript: string; onlyEngine?: string };

/** The files beyond the core that are on their way into the store. */
let keeping: Promise<unknown> = Promise.resolve();

function ask(worker: ServiceWorker, request: KeepRequest): Promise<void> {
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }: MessageEvent<string | null>) =>
      data === null ? resolve() : reject(new Error(data));
    worker.postMessage(request, [port2]);
  });
}

/** The worker of the newest release, once it has stored the page. */
async function activeWorker(): Promise<ServiceWorker> {
  const registration = await navigator.serviceWorker.register("service-worker.js");
  // Offline, there is no looking for a new release.
  await registration.update().catch(() => undefined);
  const worker = registration.installing ?? registration.waiting ?? registration.active;
  while (worker?.state !== "activated") {
    if (!worker || worker.state === "redundant") throw new Error("the page could not be stored");
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
  return worker;
}

export async function prepareOffline(): Promise<void> {
  const show = (textContent: string, kind = "", title = ""): unknown =>
    Object.assign(byId("offline"), { textContent, title, className: `badge ${kind}` });
  // Browsers have service workers only on https and on localhost.
  if (SINGLE_FILE) return;
  if (!("serviceWorker" in navigator)) return keepInMemory();
  try {
    const worker = await activeWorker();
    const status = await settledTexStatus(() => show("Building TeX…"));
    if (status.state === "ready") {
      show("Saving for offline use…");
      await ask(worker, { engine: status.id });
      await keeping;
    }
    await ask(worker, {
      onlyScript: ownScript(),
      onlyEngine: status.state === "ready" ? status.id : undefined,
    });
    show(status.state === "ready" ? "Ready offline" : "Ready offline, without PDF", "good");
  } catch (error) {
    show("Online only", "", messageOf(error));
    addEventListener("online", () => void prepareOffline(), { once: true });
    await keepInMemory();
  }
}

/** On a first visit, TeX may have fetched its files before the service worker could keep them. */
export function keepOffline(paths: string[]): void {
  if (paths.length === 0 || !("serviceWorker" in navigator)) return;
  const keep = async (): Promise<void> => {
    const [status, { active }] = [await texStatus(), await navigator.serviceWorker.ready];
    if (active && status.state === "ready") await ask(active, { engine: status.id, paths });
  };
  // What is not stored now is fetched again when it is needed.
  keeping = Promise.all([keeping, keep().catch(() => undefined)]);
}
