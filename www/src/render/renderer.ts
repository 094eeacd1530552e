// The page's way to the renderer's worker.
import assets from "build:assets";
import type { Remote } from "comlink";
import { startWorker } from "../offline/release";
import { affectsTables } from "../project/paths";
import type { Workspace } from "../project/workspace";
import { Signal } from "../ui/signal";
import type { Change, RenderApi } from "./render-worker";
import { Supervised } from "./supervised";
import { wasm } from "./wasm";

async function spawn(): Promise<Worker> {
  if (!SINGLE_FILE) return startWorker(assets.renderWorker);
  return new Worker(
    URL.createObjectURL(new Blob([assets.renderWorker], { type: "text/javascript" })),
  );
}

export class Renderer {
  /** `isBusy` or `progress` has changed. */
  readonly activity = new Signal();
  /** From 0 to 1, once a long render has said. */
  progress?: number;
  private calls = 0;

  private readonly worker = new Supervised<RenderApi>({
    spawn,
    start: async (api) => api.start(await wasm),
    onMessage: (message) => {
      if (!("progress" in message)) return;
      this.progress = Number(message.progress);
      this.activity.emit();
    },
  });

  constructor(private readonly workspace: Workspace) {}

  get isBusy(): boolean {
    return this.calls > 0;
  }

  /** Runs `use` once the worker has the project's files as they are now. */
  async call<Result>(use: (api: Remote<RenderApi>) => Promise<Result>): Promise<Result> {
    this.count(1);
    try {
      return await this.worker.call(
        this.workspace.project.files,
        async (api, differences, sent) => {
          const touchesData = differences.some(
            ([name, file]) => !file || affectsTables(name, file.bytes),
          );
          // A tick or a correction must not have the whole file sent and read again.
          const changes = differences.map(([name, file]): Change => {
            const old = sent.get(name);
            const isSame = file && file.bytes === old?.bytes && file.csv === old.csv;
            return [name, isSame ? { changes: file.changes ?? (old.changes && []) } : file];
          });
          const [, result] = await Promise.all([
            changes.length > 0 && api.update(changes, touchesData),
            use(api),
          ]);
          return result;
        },
      );
    } finally {
      this.count(-1);
    }
  }

  cancel(): void {
    this.worker.stop();
  }

  private count(change: number): void {
    this.calls += change;
    this.progress = undefined;
    this.activity.emit();
  }
}
