// Pays for a preamble once. Where a run pauses, its memory and open files are copied. A later run
// starts from such a copy if all that TeX had read by then is the same.
import { type Disk, type Stream, Traffic } from "./file-system";
import type { Installation } from "./installation";
import { copyMemory, type MemoryCopy, restoreMemory } from "./memory";
import type { EngineName } from "./programs";
import { Machine, type Run } from "./run";
import { decode, isSame } from "./text";

export interface Pass {
  engine: EngineName;
  args: string[];
  disk: Disk;
  /** The path of the job's own files, up to their extension. */
  stem: string;
}

interface Snapshot {
  /** Its memory is large enough. */
  machine: Machine;
  stage: number;
  key: string;
  disk: Disk;
  traffic: Traffic;
  written: Map<string, Uint8Array>;
  streams: Stream[];
  terminal: string[];
  memory: MemoryCopy;
}

/** The later ones of a machine share most of their memory with its first. */
const MOST_SNAPSHOTS = 16;
const MOST_MACHINES = 2;
const MOST_SEEN = 64;

/** TeX reads the clock at its start, to the minute. */
function keyOf({ engine, args, stem }: Pass): string {
  return JSON.stringify([engine, args, stem, Math.floor(Date.now() / 60_000)]);
}

function fits({ disk: then, traffic }: Snapshot, { disk: now, stem }: Pass): boolean {
  const isAlike = (a?: Uint8Array, b?: Uint8Array): boolean => !a === !b && isSame(a, b);
  // TeX can also ask whether a file is there, so only the job's own may come or go unread.
  const isUnread = (path: string): boolean =>
    !traffic.sought.has(path) &&
    (path.startsWith(`${stem}.`) || (then.files.has(path) && now.files.has(path)));
  return (
    [...traffic.extras].every((name) => isAlike(then.extras?.get(name), now.extras?.get(name))) &&
    [...then.files.keys(), ...now.files.keys()].every(
      (path) => isUnread(path) || isAlike(then.files.get(path), now.files.get(path)),
    )
  );
}

export class Snapshots {
  /** The one that was used last comes first. */
  private kept: Snapshot[] = [];
  /** What passes had read at their second pause. */
  private seen: string[] = [];

  constructor(private readonly installation: Installation) {}

  async run(pass: Pass): Promise<Run> {
    const { mapVersion } = this.installation;
    const key = keyOf(pass);
    this.kept = this.kept.filter(
      ({ traffic }) => (traffic.mapVersion ?? mapVersion) === mapVersion,
    );
    const [from] = this.kept
      .filter((snapshot) => snapshot.key === key && fits(snapshot, pass))
      .sort((a, b) => b.stage - a.stage);

    const machine = from?.machine ?? (await Machine.create(this.installation, pass.engine));
    let last = from;
    const onPause = (stage: number): void => {
      if (stage <= (last?.stage ?? 0) || (stage > 1 && !this.isRecurring(machine, pass))) return;
      last = this.take(machine, stage, key, pass.disk, last);
    };
    const disk = { ...pass.disk, onPause };
    const run = from ? this.resume(from, disk) : machine.start(pass.args, disk);
    return machine.isOutdated ? this.run(pass) : run;
  }

  /** By the second pause TeX has read the .aux, which may be this document's alone. */
  private isRecurring({ drive: { traffic } }: Machine, { disk, stem }: Pass): boolean {
    const own = [...traffic.sought].filter((path) => path.startsWith(`${stem}.`));
    const parts = [...traffic.extras].filter((name) => name.startsWith("part2/"));
    const read = [...own.map((path) => disk.files.get(path)), disk.extras?.get(parts[0] ?? "")];
    const text = read.map(decode).join("\0");
    if (this.seen.includes(text)) return true;
    this.seen = [text, ...this.seen].slice(0, MOST_SEEN);
    return false;
  }

  private take(
    machine: Machine,
    stage: number,
    key: string,
    disk: Disk,
    relative?: Snapshot,
  ): Snapshot {
    const { drive } = machine;
    const snapshot = {
      machine,
      stage,
      key,
      disk: { ...disk, files: new Map(disk.files) },
      traffic: new Traffic(drive.traffic),
      streams: drive.openStreams(),
      written: drive.written(),
      terminal: [...machine.terminal],
      memory: copyMemory(machine, relative?.memory),
    };
    this.promote(snapshot);
    return snapshot;
  }

  private promote(snapshot: Snapshot): void {
    // The others of a machine cost little without the first, and a miss costs much.
    const isBase = (other: Snapshot): boolean =>
      other.machine === snapshot.machine && other.stage === 1;
    const all = [...new Set([snapshot, ...this.kept.filter(isBase), ...this.kept])];
    const machines = [...new Set(all.map(({ machine }) => machine))].slice(0, MOST_MACHINES);
    this.kept = all.filter(({ machine }) => machines.includes(machine)).slice(0, MOST_SNAPSHOTS);
  }

  private resume(snapshot: Snapshot, disk: Disk): Run {
    const { machine } = snapshot;
    const { drive, exports } = machine;
    this.promote(snapshot);
    drive.closeAll();
    const files = new Map(disk.files);
    for (const [path, bytes] of snapshot.written) files.set(path, bytes.slice());
    drive.insert({ ...disk, files }, snapshot.traffic);
    drive.reopen(snapshot.streams);
    machine.terminal = [...snapshot.terminal];
    restoreMemory(machine, snapshot.memory);

    const run = machine.call(() => (exports.resume(), 0));
    return run.status === 0 ? { ...run, finish: () => machine.call(() => exports.finish()) } : run;
  }
}
