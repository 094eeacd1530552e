// The last document's .aux as a guess at the next one's. Letters of one series mostly have the same,
// and so has a document after an edit.
import type { Job, Typeset } from "./passes";

export class Guess {
  /** By the ending that follows the job's name. */
  private last?: Map<string, Uint8Array>;
  /** Another engine's files would only stop TeX. */
  private madeBy = "";

  for({ folder, name, engine }: Job): Map<string, Uint8Array> | undefined {
    if (!this.last || this.madeBy !== engine) return undefined;
    return new Map([...this.last].map(([ending, bytes]) => [folder + name + ending, bytes]));
  }

  learn({ folder, name }: Job, { readBack, isStable, engine }: Typeset): void {
    const stem = folder + name;
    const entries = [...(readBack ?? [])];
    const isOwn = entries.every(([path]) => path.startsWith(`${stem}.`));
    this.madeBy = engine;
    this.last =
      readBack && isStable && isOwn
        ? new Map(entries.map(([path, bytes]) => [path.slice(stem.length), bytes]))
        : undefined;
  }
}
