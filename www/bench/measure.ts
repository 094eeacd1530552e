// Timing, and the table of results.

const misses: string[] = [];

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/**
 * The median milliseconds of each contender. They take turns, so that a slow moment hits all alike.
 */
export async function race(rounds: number, contenders: (() => unknown)[]): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  // The first round warms caches and compilers, and is not counted.
  for (let round = 0; round <= rounds; round++) {
    for (const [index, contender] of contenders.entries()) {
      const started = performance.now();
      await contender();
      if (round > 0) times[index]?.push(performance.now() - started);
    }
  }
  return times.map(median);
}

/** Prints one figure. With `most`, it is a target. */
export function report(
  what: string,
  value: number,
  unit: string,
  most?: number,
  detail = "",
): void {
  const isMissed = most !== undefined && !(value <= most);
  if (isMissed) misses.push(what);
  const verdict = most === undefined ? "" : `${isMissed ? "MISSED" : "ok"}, at most ${most}`;
  console.log(
    `${what.padEnd(46)}${value.toFixed(2).padStart(9)} ${unit.padEnd(4)}${verdict.padEnd(21)}${detail}`,
  );
}

export function conclude(): void {
  console.log(misses.length > 0 ? `\nMissed: ${misses.join("; ")}` : "\nEvery target is met.");
  process.exitCode = misses.length > 0 ? 1 : 0;
}

export const ms = (milliseconds: number): string => `${milliseconds.toFixed(0)} ms`;
export const mb = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
