// What a program sees as its disk:
//
//   /project         the project's files, in any letter case
//   /texmf           the installation's, each fetched when it is first asked for
//   /any-case        the same again in any letter case, which is searched last
//   /fonts/NAME      the faces that XeTeX is to consider for a font's name
//   /pause/NUMBER    nothing; to look for it tells that the run may be copied here
import { FONT_MAP } from "./folder";
import { folded, type Installation } from "./installation";

interface Node {
  /** A file's bytes, or a folder's entries. */
  contents: Uint8Array | Record<string, Node>;
  usedBytes: number;
  node_ops: {
    lookup(parent: Node, name: string): Node;
    mknod(parent: Node, name: string, mode: number, device: number): Node;
  };
}

export interface Stream {
  fd: number;
  path: string;
  flags: number;
  position: number;
}

/** The parts of Emscripten's file system that are used. */
export interface FS {
  filesystems: { MEMFS: unknown };
  streams: (Stream | null | undefined)[];
  mount(kind: unknown, options: object, path: string): Node;
  unmount(path: string): void;
  mkdirTree(path: string): void;
  chdir(path: string): void;
  writeFile(path: string, bytes: Uint8Array): void;
  readFile(path: string): Uint8Array<ArrayBuffer>;
  lookupPath(path: string): { node: Node };
  open(path: string, flags: number | string, mode?: number): Stream;
  close(stream: Stream): void;
}

export interface Disk {
  /** Where the program works: empty, or ending in /. */
  folder: string;
  /** By their paths from the project's top. */
  files: Map<string, Uint8Array>;
  /** Files that are found before the installation's. */
  extras?: Map<string, Uint8Array>;
  mapLines?: string[];
  findFont?: (name: string) => string;
  onPause?: (stage: number) => void;
}

/** What a program has done on its disk. Paths are from the project's top. */
export class Traffic {
  /** Read, or looked for in vain, before the program wrote it. */
  readonly sought = new Set<string>();
  readonly written = new Set<string>();
  /** The extras that were read. */
  readonly extras = new Set<string>();
  /** The installation's files that were asked for and found. */
  readonly installed = new Set<string>();
  lastOpened = "";
  /** The version of the font map that was read. */
  mapVersion?: number;

  constructor(before?: Traffic) {
    for (const kind of ["sought", "written", "extras", "installed"] as const)
      before?.[kind].forEach((path) => this[kind].add(path));
    this.mapVersion = before?.mapVersion;
  }
}

export const PROJECT = "/project/";
const FILE = 0o100666;
const FOLDER = 0o40777;
const WRITE_FLAGS = 3;
const MOUNTS = ["/project", "/texmf", "/any-case", "/fonts", "/pause"];

type Find = (name: string, parent: Node) => Node | undefined;

/** Has `find` asked for each name that `folder` lacks. */
function onMiss(folder: Node, find: Find): Node {
  const usual = folder.node_ops;
  folder.node_ops = {
    ...usual,
    lookup: (parent, name) => find(name, parent) ?? usual.lookup(parent, name),
  };
  return folder;
}

/** The bytes are shared, which is safe since TeX empties a file before it writes it. */
function addFile(parent: Node, name: string, bytes?: Uint8Array): Node | undefined {
  if (!bytes) return undefined;
  const node = parent.node_ops.mknod(parent, name, FILE, 0);
  return Object.assign(node, { contents: bytes, usedBytes: bytes.length });
}

function mountProject(fs: FS, disk: Disk, traffic: Traffic): void {
  const folders = new Set(["", disk.folder]);
  for (const path of [disk.folder, ...disk.files.keys()])
    for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1))
      folders.add(path.slice(0, at + 1));
  for (const folder of folders) fs.mkdirTree(PROJECT + folder);
  for (const [path, bytes] of disk.files) {
    const at = path.lastIndexOf("/") + 1;
    addFile(fs.lookupPath(PROJECT + path.slice(0, at)).node, path.slice(at), bytes);
  }

  for (const folder of folders) {
    const { node } = fs.lookupPath(PROJECT + folder);
    const entries = Object.entries(node.contents as Record<string, Node>);
    const byFoldedName = new Map(entries.map(([name, entry]) => [folded(name), entry]));
    onMiss(node, (name) => {
      const found = byFoldedName.get(folded(name));
      if (!found) traffic.sought.add(folder + name);
      return found;
    });
  }
}

function mountInstallation(fs: FS, installation: Installation, disk: Disk, traffic: Traffic): void {
  const read = (name: string): Uint8Array | undefined => {
    if (name === FONT_MAP) {
      traffic.mapVersion = installation.mapVersion;
      return installation.fontMap(disk.mapLines ?? []);
    }
    if (installation.has(name)) traffic.installed.add(name);
    if (disk.extras?.has(name)) traffic.extras.add(name);
    return disk.extras?.get(name) ?? installation.read(name);
  };
  const under =
    (folder: string): Find =>
    (name, parent) =>
      installation.isFolder(folder + name) || /^part\d$/.test(name)
        ? onMiss(parent.node_ops.mknod(parent, name, FOLDER, 0), under(`${folder}${name}/`))
        : addFile(parent, name, read(folder + name));
  const mounts: Record<string, Find> = {
    "/texmf": under(""),
    "/any-case": (name, parent) => addFile(parent, name, read(installation.inAnyCase(name) ?? "")),
    "/fonts": (name, parent) =>
      addFile(parent, name, new TextEncoder().encode(disk.findFont?.(name))),
    "/pause": (name) => {
      if (name.endsWith(".tex")) disk.onPause?.(parseInt(name));
      return undefined;
    },
  };
  for (const [path, find] of Object.entries(mounts)) onMiss(fs.lookupPath(path).node, find);
}

/** The disk of one instance of a program. Each run gets it anew. */
export class Drive {
  traffic = new Traffic();

  constructor(
    private readonly fs: FS,
    private readonly installation: Installation,
  ) {
    for (const path of MOUNTS) {
      fs.mkdirTree(path);
      fs.mount(fs.filesystems.MEMFS, {}, path);
    }

    const open = fs.open.bind(fs);
    fs.open = (path, flags, mode) => {
      const { traffic } = this;
      const soughtBefore = traffic.sought.size;
      const stream = open(path, flags, mode);
      traffic.lastOpened = stream.path;
      if (!stream.path.startsWith(PROJECT)) return stream;

      const own = stream.path.slice(PROJECT.length);
      if (stream.flags & WRITE_FLAGS) {
        traffic.written.add(own);
        // Creating a file looks for it too.
        if (traffic.sought.size > soughtBefore) traffic.sought.delete(own);
      } else if (!traffic.written.has(own)) {
        traffic.sought.add(own);
      }
      return stream;
    };
  }

  /** `before` is the traffic of the run that is taken up. */
  insert(disk: Disk, before?: Traffic): void {
    const { fs } = this;
    this.traffic = new Traffic(before);
    fs.chdir("/");
    for (const path of MOUNTS) {
      fs.unmount(path);
      fs.mount(fs.filesystems.MEMFS, {}, path);
    }
    mountProject(fs, disk, this.traffic);
    mountInstallation(fs, this.installation, disk, this.traffic);
    fs.chdir(PROJECT + disk.folder);
  }

  /** By their paths from the project's top. */
  written(): Map<string, Uint8Array<ArrayBuffer>> {
    const written = new Map<string, Uint8Array<ArrayBuffer>>();
    for (const path of this.traffic.written) {
      try {
        written.set(path, this.fs.readFile(PROJECT + path));
      } catch {
        // After an error, an unfinished PDF is removed.
      }
    }
    return written;
  }

  openStreams(): Stream[] {
    return this.fs.streams.flatMap((stream) =>
      stream
        ? { fd: stream.fd, path: stream.path, flags: stream.flags, position: stream.position }
        : [],
    );
  }

  closeAll(): void {
    for (const stream of this.fs.streams) if (stream) this.fs.close(stream);
  }

  /** They must be in the order of their numbers. */
  reopen(streams: Stream[]): void {
    for (const { fd, path, flags, position } of streams) {
      const stream = this.fs.open(path, flags & WRITE_FLAGS);
      this.fs.streams[stream.fd] = null;
      this.fs.streams[fd] = Object.assign(stream, { fd, position });
    }
  }
}
