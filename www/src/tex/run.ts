// One run of a program, in a fresh instance of its wasm module. It works in a worker and in Node.
import { type Disk, type FS, mount, PROJECT, type Traffic } from "./file-system";
import type { Installation } from "./installation";
import { type ProgramName, PROGRAMS } from "./programs";

/** The parts of Emscripten's module that are used. */
interface Instance {
  ENV: Record<string, string>;
  FS: FS;
  callMain(args: string[]): void;
}

export interface Run extends Pick<Traffic, "sought" | "installed"> {
  status: number;
  terminal: string;
  /** By their paths from the project's top. */
  written: Map<string, Uint8Array<ArrayBuffer>>;
}

export const CRASHED = "crashed after opening";

const ENVIRONMENT = { TEXMFCNF: "/texmf", ICU_DATA: "/texmf/icu" };

export async function runProgram(
  installation: Installation,
  program: ProgramName,
  args: string[],
  disk: Disk,
): Promise<Run> {
  const { create, module, format } = await installation.program(program);
  const terminal: string[] = [];
  let status: number | undefined;
  const instance = (await create({
    thisProgram: `/bin/${program}`,
    stdin: () => null,
    print: (line: string) => terminal.push(line),
    printErr: (line: string) => terminal.push(line),
    onExit: (code: number) => (status ??= code),
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) {
      // This throws into `create` if memory is short; a promise's failure would be lost.
      done(new WebAssembly.Instance(module, imports));
      return {};
    },
    preRun: [({ ENV }: Instance) => Object.assign(ENV, ENVIRONMENT)],
  })) as Instance;

  // kpathsea looks for its own program.
  instance.FS.mkdirTree("/bin");
  instance.FS.writeFile(`/bin/${program}`, new Uint8Array());
  const extras = new Map(disk.extras);
  if (format) extras.set(`${program}.fmt`, format);
  const traffic = mount(instance.FS, installation, { ...disk, extras });
  try {
    instance.callMain([...PROGRAMS[program].args, ...args]);
  } catch (error) {
    // A damaged image or font makes its library throw.
    if ((error as Error | undefined)?.name !== "ExitStatus")
      terminal.push(`${PROGRAMS[program].title} ${CRASHED} ${traffic.lastOpened}`, String(error));
  }
  if ((traffic.mapVersion ?? Infinity) < installation.mapVersion)
    return runProgram(installation, program, args, disk);

  const written: Run["written"] = new Map();
  for (const path of traffic.written) {
    try {
      written.set(path, instance.FS.readFile(PROJECT + path));
    } catch {
      // After an error, an unfinished PDF is removed.
    }
  }
  return { ...traffic, status: status ?? 1, terminal: terminal.join("\n"), written };
}
