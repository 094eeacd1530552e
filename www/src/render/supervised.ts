// A worker that is started when it is needed, and can be stopped or crash without leaving a caller
// waiting.
import { type Remote, wrap } from "comlink";
import type { Files, ProjectFile } from "../project/model";

/** The work was stopped on purpose. */
export class Cancelled extends Error {}

interface Running<Api> {
  worker: Promise<Worker>;
  /** The files that this worker has been given. */
  sent: Files;
  ready: Promise<{ api: Remote<Api> }>;
  /** One for each call that is under way. */
  rejecters: Set<(reason: Error) => void>;
}

export interface Recipe<Api> {
  spawn(): Promise<Worker>;
  start(api: Remote<Api>): Promise<void>;
  /** Takes what the worker posts by itself while it works. */
  onMessage(message: object): void;
}

export class Supervised<Api> {
  private running?: Running<Api>;

  constructor(private readonly recipe: Recipe<Api>) {}

  private launch(): Running<Api> {
    const connect = async (worker: Worker): Promise<{ api: Remote<Api> }> => {
      worker.addEventListener("message", (event: MessageEvent<object>) =>
        this.recipe.onMessage(event.data),
      );
      worker.addEventListener("error", (event) => {
        if (this.running === running)
          this.stop(new Error(event.message || "its script could not be loaded"));
      });
      const api = wrap<Api>(worker);
      await this.recipe.start(api);
      return { api };
    };
    const worker = this.recipe.spawn();
    const running: Running<Api> = {
      worker,
      sent: new Map(),
      ready: worker.then(connect),
      rejecters: new Set(),
    };
    return running;
  }

  /**
   * `use` gets the differences between `files` and what the worker has. After a failure, the next
   * call starts afresh.
   */
  call<Result>(
    files: Files,
    use: (
      api: Remote<Api>,
      changes: [string, ProjectFile | undefined][],
      sent: Files,
    ) => Promise<Result>,
  ): Promise<Result> {
    const running = (this.running ??= this.launch());
    return new Promise((resolve, reject) => {
      running.rejecters.add(reject);
      const work = running.ready.then(({ api }) => {
        const names = new Set([...running.sent.keys(), ...files.keys()]);
        const changes = [...names].filter((name) => running.sent.get(name) !== files.get(name));
        const { sent } = running;
        running.sent = new Map(files);
        return use(
          api,
          changes.map((name) => [name, files.get(name)]),
          sent,
        );
      });
      // Wasm that has trapped cannot be trusted again.
      const crash = (error: Error): void =>
        this.running === running ? this.stop(error) : undefined;
      void work.then(resolve, crash).finally(() => running.rejecters.delete(reject));
    });
  }

  stop(reason: Error = new Cancelled()): void {
    const running = this.running;
    this.running = undefined;
    running?.worker.then((worker) => worker.terminate()).catch(() => undefined);
    for (const reject of running?.rejecters ?? []) reject(reason);
  }
}
