// Keeps the page, the TeX engine and its core files for offline use.
import { CORE, STATUS_PATH } from "../tex/folder";
import type { KeepRequest } from "./offline";

declare const self: ServiceWorkerGlobalScope;

const { scope } = self.registration;
/** Several sites can share an origin, and with it their caches. */
const [PAGE_PREFIX, TEX_PREFIX] = [`texdb page ${scope} `, `texdb tex ${scope} `];
const PAGE_CACHE = PAGE_PREFIX + RELEASE.id;
const FETCHES_AT_ONCE = 4;
/** On a connection that hangs, the stored page is better than none. */
const NETWORK_PATIENCE_MS = 3000;

/** So many earlier releases are kept for tabs that are still open. */
const EARLIER_RELEASES = 3;

/** The oldest first. */
async function otherCaches(prefix: string, own: string): Promise<string[]> {
  return (await caches.keys()).filter((name) => name.startsWith(prefix) && name !== own);
}

/** A tab of an earlier release still loads its own workers, which the site no longer has. */
async function dropOthers(script: string, engine?: string): Promise<void> {
  const tabs = await self.clients.matchAll({ type: "window", includeUncontrolled: true });
  const isAlone = tabs.filter(({ url }) => url.startsWith(scope)).length <= 1;
  if (!RELEASE.paths.includes(script)) return;
  const others = [await otherCaches(PAGE_PREFIX, PAGE_CACHE)];
  if (engine) others.push(await otherCaches(TEX_PREFIX, TEX_PREFIX + engine));
  for (const name of others.flatMap((names) =>
    isAlone ? names : names.slice(0, -EARLIER_RELEASES),
  ))
    await caches.delete(name);
}

self.addEventListener("install", (event) => {
  const requests = RELEASE.paths.map(
    (path) => new Request(path, { cache: path.startsWith("assets/") ? "default" : "no-cache" }),
  );
  event.waitUntil(
    caches
      .open(PAGE_CACHE)
      .then((cache) => cache.addAll(requests))
      .then(() => self.skipWaiting()),
  );
});

self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

async function keep(id: string, paths: string[]): Promise<void> {
  const cache = await caches.open(TEX_PREFIX + id);
  const queue = paths.values();
  const keepSome = async (): Promise<void> => {
    for (const path of queue)
      if (!(await cache.match(path, { ignoreVary: true }))) await cache.add(path);
  };
  await Promise.all(Array.from({ length: FETCHES_AT_ONCE }, keepSome));
}

async function keepAsked(request: KeepRequest): Promise<void> {
  if ("onlyScript" in request) return dropOthers(request.onlyScript, request.onlyEngine);
  const { engine: id, paths } = request;
  const inEngine = (path: string): string => `tex/${id}/${path}`;
  if (paths) return keep(id, paths.map(inEngine));

  await keep(id, [inEngine(CORE)]);
  const core = (await (await stored(inEngine(CORE)))?.json()) as string[];
  await keep(id, [...core.map(inEngine), "tex/NOTICES.txt"]);
  // Offline, the old engine is the current one until the new one is whole.
  await keep(id, [STATUS_PATH]);
  for (const name of await otherCaches(TEX_PREFIX, TEX_PREFIX + id))
    await (await caches.open(name)).delete(STATUS_PATH, { ignoreVary: true });
}

/** The page is told null once what it has asked for is stored, or else why not. */
self.addEventListener("message", (event) => {
  const reply = (failure: string | null): void => event.ports[0]?.postMessage(failure);
  event.waitUntil(
    keepAsked(event.data as KeepRequest).then(
      () => reply(null),
      (error: unknown) => reply(String(error)),
    ),
  );
});

/** A TeX file never changes under its URL, so one that was fetched once is kept. */
async function texFile(event: FetchEvent, id: string): Promise<Response> {
  const cache = await caches.open(TEX_PREFIX + id);
  const stored = await cache.match(event.request, { ignoreVary: true });
  if (stored) return stored;
  const response = await fetch(event.request);
  // A full store must not fail the request.
  if (response.ok)
    event.waitUntil(cache.put(event.request, response.clone()).catch(() => undefined));
  return response;
}

async function stored(path: string): Promise<Response | undefined> {
  const response = await caches.match(path, {
    ignoreVary: true,
    // These have their content's digest in their names, so any release's copy is the right one.
    ...(/^(tex|assets)\//.test(path) ? {} : { cacheName: PAGE_CACHE }),
  });
  // Some hosts redirect index.html to its folder, and a page cannot be opened from a redirected
  // response.
  return response?.redirected ? new Response(response.body, response) : response;
}

/** For the two files that say which release is the current one. */
async function networkFirst(request: Request, path: string): Promise<Response> {
  const [network, fallback] = [fetch(request), await stored(path)];
  if (!fallback) return network;
  const late = new Promise<Response>((resolve) =>
    setTimeout(resolve, NETWORK_PATIENCE_MS, fallback),
  );
  return Promise.race([
    network.then(
      (response) => (response.status < 500 ? response : fallback),
      () => fallback,
    ),
    late,
  ]);
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  const path = request.url.slice(scope.length).replace(/[?#].*/, "") || "index.html";
  const id = /^tex\/(\w+)\/./.exec(path)?.[1];
  if (id) event.respondWith(texFile(event, id));
  else if (path === "index.html" || path === STATUS_PATH)
    event.respondWith(networkFirst(request, path));
  else event.respondWith(stored(path).then((response) => response ?? fetch(request)));
});
