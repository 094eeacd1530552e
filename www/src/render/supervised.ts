// A worker that is started when it is needed, and can be stopped or crash without leaving a caller
// waiting.
import { type Remote, wrap } from "comlink";
import type { Files, ProjectFile } from "../project/model";

/** The work was stopped on purpose. */
export class Cancelled extends Error {}

interface Running<Api> {
  worker: Worker;
  api: Remote<Api>;
  /** The files that this worker has been given. */
  sent: Files;
  ready: Promise<void>;
  /** One for each call that is under way. */
  rejecters: Set<(reason: Error) => void>;
}

export interface Recipe<Api> {
  spawn(): Worker;
  start(api: Remote<Api>): Promise<void>;
  /** Takes what the worker posts by itself while it works. */
  onMessage(message: object): void;
}

export class Supervised<Api> {
  private running?: Running<Api>;

  constructor(private readonly recipe: Recipe<Api>) {}

  private launch(): Running<Api> {
    const worker = this.recipe.spawn();
    const api = wrap<Api>(worker);
    const running = {
      worker,
      api,
      sent: new Map(),
      ready: this.recipe.start(api),
      rejecters: new Set<(reason: Error) => void>(),
    };
    worker.addEventListener("message", (event: MessageEvent<object>) =>
      this.recipe.onMessage(event.data),
    );
    worker.addEventListener("error", (event) => {
      if (this.running === running)
        this.stop(new Error(event.message || "its script could not be loaded"));
    });
    return running;
  }

  /**
   * `use` gets the differences between `files` and what the worker has. After a failure, the next
   * call starts afresh.
   */
  call<Result>(
    files: Files,
    use: (api: Remote<Api>, changes: [string, ProjectFile | undefined][]) => Promise<Result>,
  ): Promise<Result> {
    const running = (this.running ??= this.launch());
    return new Promise((resolve, reject) => {
      running.rejecters.add(reject);
      const work = running.ready.then(() => {
        const names = new Set([...running.sent.keys(), ...files.keys()]);
        const changes = [...names].filter((name) => running.sent.get(name) !== files.get(name));
        running.sent = new Map(files);
        return use(
          running.api,
          changes.map((name) => [name, files.get(name)]),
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
    running?.worker.terminate();
    for (const reject of running?.rejecters ?? []) reject(reason);
  }
}
