// Where the PDFs of a batch go as they are made. Neither keeps them in the page's own memory.
import assets from "build:assets";
import { Zip, ZipPassThrough } from "fflate";
import { fetchKept, startWorker } from "../offline/release";
import { entryName, FROM_UNIX } from "../project/archive";
import { withoutExtension } from "../project/paths";
import { Supervised } from "../render/supervised";
import { messageOf } from "../ui/dom";
import type { MergeApi } from "./merge-worker";

export interface Collector {
  add(name: string, bytes: Uint8Array): Promise<void> | void;
  finish(): Promise<Blob>;
  cancel(): void;
}

/** What a zip can hold without the extension that few programs read. */
const MOST_IN_ZIP = { bytes: 4e9, files: 0xffff };
/** The browser keeps a blob outside the page, and on disk if need be. */
const BLOB_BYTES = 8e6;

export class ZipCollector implements Collector {
  private readonly names = new Map<string, true>();
  private readonly blobs: Blob[] = [];
  private chunks: BlobPart[] = [];
  private bytes = 0;
  private readonly zip = new Zip((error, chunk) => {
    if (error) throw error;
    this.chunks.push(chunk);
    this.bytes += chunk.length;
    if (this.bytes > BLOB_BYTES * (this.blobs.length + 1)) {
      this.blobs.push(new Blob(this.chunks));
      this.chunks = [];
    }
  });

  /** A PDF is compressed already. */
  add(name: string, bytes: Uint8Array): void {
    if (this.bytes + bytes.length > MOST_IN_ZIP.bytes || this.names.size === MOST_IN_ZIP.files)
      throw new Error("A zip holds 4 GB and 65,535 files. Take fewer rows, or All in one PDF.");
    const entry = Object.assign(new ZipPassThrough(entryName(name, this.names)), FROM_UNIX);
    this.names.set(entry.filename, true);
    this.zip.add(entry);
    entry.push(bytes, true);
  }

  finish(): Promise<Blob> {
    this.zip.end();
    return Promise.resolve(new Blob([...this.blobs, ...this.chunks]));
  }

  cancel(): void {
    this.zip.terminate();
  }
}

export class MergeCollector implements Collector {
  private readonly worker: Supervised<MergeApi>;

  constructor(isTwoSided: boolean) {
    this.worker = new Supervised<MergeApi>({
      spawn: () => startWorker(assets.mergeWorker),
      start: async (api) =>
        api.start(await (await fetchKept(assets.mergeWasm)).arrayBuffer(), isTwoSided),
      onMessage: () => undefined,
    });
  }

  async add(name: string, pdf: Uint8Array): Promise<void> {
    await this.worker.call(new Map(), (api) =>
      api.add(withoutExtension(name), pdf).catch((error: unknown) => {
        throw new Error(`${name} cannot be merged: ${messageOf(error)}`);
      }),
    );
  }

  async finish(): Promise<Blob> {
    const pdf = await this.worker.call(new Map(), (api) => api.finish());
    return new Blob([pdf as BlobPart]);
  }

  cancel(): void {
    this.worker.stop();
  }
}
