// Copies of an engine's memory.
import type { Machine } from "./run";

const BLOCK = 1 << 16;
const ZEROS = new Int32Array(BLOCK / 4);

export interface MemoryCopy {
  stackPointer: number;
  /** By their addresses. Copies share the blocks that they have alike. */
  blocks: Map<number, Int32Array>;
}

function isEqual(a: Int32Array, b: Int32Array): boolean {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

export function copyMemory({ exports }: Machine, relative?: MemoryCopy): MemoryCopy {
  const stackPointer = exports.stackSave();
  const bounds = new Uint32Array(exports.memory.buffer, exports.rooms(), 7);
  const [blocks, end = 0] = [new Map<number, Int32Array>(), bounds[6]];
  const isRoom = (at: number): boolean =>
    [0, 2, 4].some((room) => (bounds[room] ?? 0) <= at && at + BLOCK <= (bounds[room + 1] ?? 0));

  for (let at = 0; at < end; at += BLOCK) {
    if (isRoom(at)) continue;
    const block = new Int32Array(exports.memory.buffer, at, BLOCK / 4);
    const known = relative?.blocks.get(at) ?? ZEROS;
    blocks.set(at, isEqual(block, known) ? known : block.slice());
  }
  return { stackPointer, blocks };
}

/** The machine's memory must be as large as it was when the copy was made. */
export function restoreMemory({ exports }: Machine, { stackPointer, blocks }: MemoryCopy): void {
  const words = new Int32Array(exports.memory.buffer);
  for (const [at, block] of blocks) words.set(block, at / 4);
  exports.stackRestore(stackPointer);
}
