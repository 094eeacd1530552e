// Lets one process at a time build TeX, as when `./run test` starts beside `./run`.
import { createHash } from "node:crypto";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { say } from "../shell";

/**
 * The lock is a name among Linux's abstract sockets, so a process that is killed cannot leave it
 * behind.
 */
export async function alone(folder: string, work: () => Promise<void>): Promise<void> {
  const name = `\0texdb-${createHash("sha256").update(folder).digest("hex")}`;
  const server = createServer();
  const take = (): Promise<boolean> =>
    new Promise((resolve, reject) => {
      const onError = (error: NodeJS.ErrnoException): void =>
        error.code === "EADDRINUSE" ? resolve(false) : reject(error);
      server.removeAllListeners();
      server.once("error", onError).listen(name, () => resolve(true));
    });
  if (!(await take())) {
    say(`Waiting for another ./run, which is building TeX in ${folder}`);
    while (!(await take())) await setTimeout(1000);
  }
  try {
    await work();
  } finally {
    server.close();
  }
}
