// The last document's .aux as a guess at the next one's. Letters of one series mostly have the same,
// and so has a document after an edit.
import type { Job, Typeset } from "./passes";
import { isSame } from "./text";

export class Guess {
  /** By the ending that follows the job's name. */
  private last?: Map<string, Uint8Array>;
  private lastJob = "";
  /** A wrong guess costs a pass, so another document gets one only while they come true. */
  private hasHeld = true;

  for({ folder, name }: Job): Map<string, Uint8Array> | undefined {
    if (!this.last || !(this.hasHeld || this.lastJob === folder + name)) return undefined;
    return new Map([...this.last].map(([ending, bytes]) => [folder + name + ending, bytes]));
  }

  learn({ folder, name }: Job, { readBack, isStable }: Typeset): void {
    const stem = folder + name;
    const entries = [...(readBack ?? [])];
    const isOwn = entries.every(([path]) => path.startsWith(`${stem}.`));
    const before = this.last;
    this.lastJob = stem;
    this.last =
      readBack && isStable && isOwn
        ? new Map(entries.map(([path, bytes]) => [path.slice(stem.length), bytes]))
        : undefined;
    this.hasHeld = [...(before ?? [])].every(([end, bytes]) => isSame(bytes, this.last?.get(end)));
  }
}
