// Joins PDFs, with the command's own code.
import { expose, transfer } from "comlink";
import init, { Merger } from "../../merge/wasm/texdb_merge.js";

let merger: Merger;

const api = {
  async start(wasm: ArrayBuffer, isTwoSided: boolean): Promise<void> {
    await init({ module_or_path: wasm });
    merger = new Merger(isTwoSided);
  },

  add(title: string, pdf: Uint8Array): void {
    merger.add(title, pdf);
  },

  finish(): Uint8Array {
    const pdf = merger.finish();
    return transfer(pdf, [pdf.buffer]);
  },
};

export type MergeApi = typeof api;

expose(api);
