// Runs a program's wasm module. It works in a worker and in Node.
import { type Disk, Drive, type FS, type Traffic } from "./file-system";
import type { Installation } from "./installation";
import { type ProgramName, PROGRAMS } from "./programs";

/** The parts of Emscripten's module that are used. */
interface Instance {
  ENV: Record<string, string>;
  FS: FS;
  callMain(args: string[]): void;
}

/** Emscripten's, and for an engine those of tools/tex/glue/resume.c. */
interface Exports {
  memory: WebAssembly.Memory;
  stackSave(): number;
  stackRestore(pointer: number): void;
  resume(): void;
  finish(): number;
  rooms(): number;
}

export interface Run extends Pick<Traffic, "sought" | "installed"> {
  status: number;
  terminal: string;
  /** By their paths from the project's top. */
  written: Map<string, Uint8Array<ArrayBuffer>>;
  /** Set if the pages are set, but the output is not yet ended. Gives the whole run. */
  finish?: () => Run;
}

export const CRASHED = "crashed after opening";

const ENVIRONMENT = { TEXMFCNF: "/texmf", ICU_DATA: "/texmf/icu" };

/** An instance of a program. */
export class Machine {
  terminal: string[] = [];
  exports!: Exports;
  drive!: Drive;
  private instance!: Instance;
  private status?: number;

  private constructor(
    private readonly installation: Installation,
    private readonly program: ProgramName,
    private readonly format?: Uint8Array,
  ) {}

  static async create(installation: Installation, program: ProgramName): Promise<Machine> {
    const { create, module, format } = await installation.program(program);
    const machine = new Machine(installation, program, format);
    machine.instance = (await create({
      thisProgram: `/bin/${program}`,
      stdin: () => null,
      print: (line: string) => machine.terminal.push(line),
      printErr: (line: string) => machine.terminal.push(line),
      onExit: (code: number) => (machine.status ??= code),
      instantiateWasm(imports: WebAssembly.Imports, done: (made: WebAssembly.Instance) => void) {
        // This throws into `create` if memory is short; a promise's failure would be lost.
        const made = new WebAssembly.Instance(module, imports);
        machine.exports = made.exports as unknown as Exports;
        done(made);
        return {};
      },
      preRun: [({ ENV }: Instance) => Object.assign(ENV, ENVIRONMENT)],
    })) as Instance;

    const { FS: fs } = machine.instance;
    // kpathsea looks for its own program.
    fs.mkdirTree("/bin");
    fs.writeFile(`/bin/${program}`, new Uint8Array());
    machine.drive = new Drive(fs, installation);
    return machine;
  }

  /** Whether the run has read the font map before all its fonts were in it. */
  get isOutdated(): boolean {
    return (this.drive.traffic.mapVersion ?? Infinity) < this.installation.mapVersion;
  }

  /** Works once. */
  start(args: string[], disk: Disk): Run {
    const extras = new Map(disk.extras);
    if (this.format) extras.set(`${this.program}.fmt`, this.format);
    this.drive.insert({ ...disk, extras });
    return this.call(() => this.instance.callMain([...PROGRAMS[this.program].args, ...args]));
  }

  /** `work` gives the exit status, unless the program exits by itself. */
  call(work: () => number | void): Run {
    this.status = undefined;
    try {
      const status = work();
      if (typeof status === "number") this.status = status;
    } catch (error) {
      // A damaged image or font makes its library throw.
      if ((error as Error | undefined)?.name !== "ExitStatus") {
        const { title } = PROGRAMS[this.program];
        this.terminal.push(`${title} ${CRASHED} ${this.drive.traffic.lastOpened}`, String(error));
      }
    }
    const { sought, installed } = this.drive.traffic;
    const [terminal, written] = [this.terminal.join("\n"), this.drive.written()];
    return { sought, installed, status: this.status ?? 1, terminal, written };
  }
}

/** One run, in a fresh instance. */
export async function runProgram(
  installation: Installation,
  program: ProgramName,
  args: string[],
  disk: Disk,
): Promise<Run> {
  const machine = await Machine.create(installation, program);
  const run = machine.start(args, disk);
  return machine.isOutdated ? runProgram(installation, program, args, disk) : run;
}
