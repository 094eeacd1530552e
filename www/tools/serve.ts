// A static file server on loopback. It compresses what public hosts compress, and does nothing
// else.
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, posix } from "node:path";
import { gzipSync } from "node:zlib";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
};

export interface ServeOptions {
  /** 0 takes any free one. */
  port?: number;
  /** The path that the site is under. */
  base?: string;
  compress?: boolean;
}

export interface Site {
  url: string;
  /** Each file that was sent, with its size on the wire. */
  sent: { path: string; bytes: number }[];
  stop(): Promise<void>;
}

export async function serve(
  root: string,
  { port = 0, base = "/", compress = false }: ServeOptions = {},
): Promise<Site> {
  const sent: Site["sent"] = [];
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const asked = posix.normalize(
      decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname).replaceAll(
        "\\",
        "/",
      ),
    );
    if (!asked.startsWith(base)) throw new Error("outside the site");
    const path = asked.slice(base.length) + (asked.endsWith("/") ? "index.html" : "");
    const [content, type] = [await readFile(join(root, path)), TYPES[extname(path)]];
    const zips =
      compress && type !== undefined && /\bgzip\b/.test(request.headers["accept-encoding"] ?? "");
    const body = zips ? gzipSync(content) : content;
    sent.push({ path, bytes: body.length });
    const headers = {
      "Content-Type": type ?? "application/octet-stream",
      "Content-Length": body.length,
      "Cache-Control": "no-cache",
    };
    response.writeHead(200, zips ? { ...headers, "Content-Encoding": "gzip" } : headers).end(body);
  };
  const server = createServer(
    (request, response) =>
      void answer(request, response).catch(() => response.writeHead(404).end("Not found")),
  );
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", resolve),
  );
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${base}`,
    sent,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
