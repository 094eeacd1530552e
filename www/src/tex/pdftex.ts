// One run of pdfTeX, in a fresh instance of its wasm module. It works in a worker and in Node.

interface FileNode {
  contents: Uint8Array;
  usedBytes: number;
  node_ops: NodeOperations;
}

interface NodeOperations {
  lookup(parent: FileNode, name: string): FileNode;
  mknod(parent: FileNode, name: string, mode: number, device: number): FileNode;
}

/** The parts of Emscripten's module that are used. */
interface Instance {
  ENV: Record<string, string>;
  callMain(args: string[]): void;
  FS: {
    mkdirTree(path: string): void;
    chdir(path: string): void;
    writeFile(path: string, bytes: Uint8Array, options?: { canOwn: boolean }): void;
    readFile(path: string): Uint8Array<ArrayBuffer>;
    lookupPath(path: string): { node: FileNode };
    open(path: string, flags: number | string, mode?: number): { path: string; flags: number };
  };
}

export interface Engine {
  create: (settings: object) => Promise<Instance>;
  module: WebAssembly.Module;
  /** A file of the TeX distribution. TeX cannot wait, so this is synchronous. */
  readTexFile: (name: string) => Uint8Array | undefined;
}

export interface Run {
  status: number;
  terminal: string;
  /** The files that TeX wrote, by their path from its working folder. */
  written: Map<string, Uint8Array<ArrayBuffer>>;
}

const PROJECT = "/project/";
const READ_ONLY_FILE = 0o100444;
const WRITE_FLAGS = 3;

/**
 * `files` have paths from the project's top, and `folder` (empty, or ending in /) is where TeX
 * works.
 */
export async function runPdfTex(
  engine: Engine,
  args: string[],
  folder: string,
  files: Map<string, Uint8Array>,
): Promise<Run> {
  const terminal: string[] = [];
  let status: number | undefined;
  const { FS, ...instance } = await engine.create({
    thisProgram: "/bin/pdflatex",
    stdin: () => null,
    print: (line: string) => terminal.push(line),
    printErr: (line: string) => terminal.push(line),
    quit(code: number, reason: Error) {
      status ??= code;
      throw reason;
    },
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) {
      // This throws into `create` if memory is short; a promise's failure would be lost.
      done(new WebAssembly.Instance(engine.module, imports));
      return {};
    },
    preRun: [(module: Instance) => (module.ENV.TEXMFCNF = "/texmf")],
  });
  const home = PROJECT + folder;
  for (const path of ["/bin", "/texmf", home]) FS.mkdirTree(path);
  // kpathsea looks for its own program.
  FS.writeFile("/bin/pdflatex", new Uint8Array());
  for (const [name, bytes] of files) {
    FS.mkdirTree(PROJECT + name.slice(0, name.lastIndexOf("/") + 1));
    FS.writeFile(PROJECT + name, bytes);
  }
  FS.chdir(home);
  provideOnDemand(FS.lookupPath("/texmf").node, engine);
  const opened = new Set<string>();
  let lastOpened = "";
  const open = FS.open.bind(FS);
  FS.open = (path, flags, mode) => {
    const stream = open(path, flags, mode);
    if (stream.flags & WRITE_FLAGS && stream.path.startsWith(home)) opened.add(stream.path);
    lastOpened = stream.path;
    return stream;
  };
  try {
    instance.callMain([...args]);
  } catch (error) {
    // A damaged image makes its library throw.
    if ((error as Error | undefined)?.name !== "ExitStatus")
      terminal.push(`pdfTeX crashed after opening ${lastOpened}\n${String(error)}`);
  }
  const written = new Map<string, Uint8Array<ArrayBuffer>>();
  for (const path of opened) {
    try {
      written.set(path.slice(home.length), FS.readFile(path));
    } catch {
      // After an error, pdfTeX removes its unfinished PDF.
    }
  }
  return { status: status ?? 1, terminal: terminal.join("\n"), written };
}

/** Makes each TeX file appear in `folder` when TeX first asks for it. */
function provideOnDemand(folder: FileNode, engine: Engine): void {
  const usual = folder.node_ops;
  folder.node_ops = {
    ...usual,
    lookup(parent, name) {
      const bytes = engine.readTexFile(name);
      if (!bytes) return usual.lookup(parent, name);
      return Object.assign(usual.mknod(parent, name, READ_ONLY_FILE, 0), {
        contents: bytes,
        usedBytes: bytes.length,
      });
    },
  };
}
