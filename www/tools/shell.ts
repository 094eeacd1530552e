// Starts programs, never through a shell.
import { spawn, spawnSync } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { availableParallelism } from "node:os";
import { delimiter, join } from "node:path";
import { ROOT } from "./paths";

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  /** Keep the output, and show its end only if the program fails. */
  quiet?: boolean;
  timeoutSeconds?: number;
}

export function say(message: string): void {
  console.log(`==> ${message}`);
}

export function which(program: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

export function run(program: string, args: string[], options: RunOptions = {}): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, {
      cwd: options.cwd ?? ROOT,
      env: { ...process.env, ...options.env },
      stdio: options.quiet ? ["ignore", "pipe", "pipe"] : "inherit",
      timeout: options.timeoutSeconds && options.timeoutSeconds * 1000,
    });
    let tail = "";
    const keep = (chunk: Buffer): string => (tail = (tail + chunk.toString()).slice(-3000));
    child.stdout?.on("data", keep);
    child.stderr?.on("data", keep);
    child.on("error", reject);
    child.on("close", (code, signal) => {
      if (code === 0) resolve();
      else
        reject(
          new Error(
            `${program} ${args[0] ?? ""} failed (${signal ?? `status ${String(code)}`})\n${tail}`.trim(),
          ),
        );
    });
  });
}

export function succeeds(running: Promise<void>): Promise<boolean> {
  return running.then(
    () => true,
    () => false,
  );
}

/** What a quick program prints, or nothing if it fails. */
export function output(program: string, args: string[], cwd: string = ROOT): string {
  const result = spawnSync(program, args, { cwd, encoding: "utf8", maxBuffer: 1 << 28 });
  return result.status === 0 ? result.stdout.trim() : "";
}

/** Does `work` for each item, one on each core at a time. */
export async function onAllCores<Item>(
  items: Item[],
  work: (item: Item, index: number) => Promise<void>,
): Promise<void> {
  const queue = items.entries();
  const workSome = async (): Promise<void> => {
    for (const [index, item] of queue) await work(item, index);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, workSome));
}
