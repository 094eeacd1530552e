// Files that the user picks or drops.
import { listed, messageOf } from "../ui/dom";
import { attempt, toast, toastWithUndo } from "../ui/notices";
import { Signal } from "../ui/signal";
import { toProject, unzip } from "./archive";
import { MANIFEST } from "./manifest";
import { type Files, knownName } from "./model";
import { containedPath, withoutExtension } from "./paths";
import type { Workspace } from "./workspace";

/** The renderer's limit input-bytes. */
const LARGEST_FILE = 500e6;

type Picked = [path: string, file: File];

/** What cannot be read is named, and does not keep the rest out. */
function readable(entry: FileSystemEntry): Promise<Picked[]> {
  return walk(entry).catch((error: unknown) => {
    toast(`${entry.name} cannot be added: ${messageOf(error)}.`, "failure");
    return [];
  });
}

async function walk(entry: FileSystemEntry): Promise<Picked[]> {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile)
    return [
      [
        entry.fullPath,
        await new Promise((resolve, reject) =>
          (entry as FileSystemFileEntry).file(resolve, reject),
        ),
      ],
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Picked[] = [];
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (some.length === 0) return found;
    found.push(...(await Promise.all(some.map(readable))).flat());
  }
}

async function dropped(transfer: DataTransfer): Promise<Picked[]> {
  // The list is emptied as soon as the event is over.
  const items = [...transfer.items]
    .filter((item) => item.kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  return (
    await Promise.all(
      items.map(async ({ entry, file }): Promise<Picked[]> =>
        entry ? readable(entry) : file ? [[file.name, file]] : [],
      ),
    )
  ).flat();
}

export class Intake {
  readonly added = new Signal<[Files]>();
  /** Files are taken in the order they were given, however long each takes to read. */
  private queue: Promise<void> = Promise.resolve();

  constructor(private readonly workspace: Workspace) {}

  /** Reading starts at once, but nothing is added before `ready`. */
  listen(ready: Promise<void>): void {
    this.queue = ready;
    for (const input of document.querySelectorAll<HTMLInputElement>("input[type=file]"))
      input.onchange = () => {
        this.take([...(input.files ?? [])].map((file) => [file.name, file]));
        input.value = "";
      };
    const hasFiles = (event: DragEvent): boolean =>
      event.dataTransfer?.types.includes("Files") ?? false;
    const onDrag = (event: DragEvent): void => {
      if (!hasFiles(event)) return;
      // The editor would otherwise paste a dropped file's text.
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", event.type === "dragover");
      if (event.type === "drop" && event.dataTransfer) this.take(dropped(event.dataTransfer));
    };
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, onDrag, { capture: true });
  }

  /** Resolves once all that was given so far is in the project. */
  settled(): Promise<void> {
    return this.queue;
  }

  take(picked: Picked[] | Promise<Picked[]>): void {
    const work = this.queue.then(async () => this.read(await picked));
    this.queue = work.catch(() => undefined);
    attempt(() => work)();
  }

  private async read(picked: Picked[]): Promise<void> {
    const files: Files = new Map();
    for (const [path, file] of picked) {
      try {
        if (file.size > LARGEST_FILE)
          throw new Error(`it is larger than the limit input-bytes of ${LARGEST_FILE / 1e6} MB`);
        const bytes = new Uint8Array(await file.arrayBuffer());
        const unpacked: Files = /\.zip$/i.test(path)
          ? unzip(bytes, 2 * LARGEST_FILE)
          : new Map([[containedPath(path), { bytes }]]);
        if (unpacked.size > 1 && unpacked.has(MANIFEST))
          this.openProject(unpacked, withoutExtension(file.name));
        else for (const [name, content] of unpacked) files.set(name, content);
      } catch (error) {
        toast(`${file.name} cannot be added: ${messageOf(error)}.`, "failure");
      }
    }
    if (files.has(MANIFEST)) return this.openProject(files, "Imported project");
    if (files.size > 0) this.add(files);
  }

  /** Says what has had to give way. */
  add(files: Files): void {
    const { replaced, reset, hasDroppedSamples } = this.workspace.add(files);
    const said = [
      replaced.length > 0 && `Replaced ${listed(replaced)}.`,
      reset.length > 0 &&
        "Rows that were left out and cells that were corrected are not carried over.",
      hasDroppedSamples && "The example's files were removed, so that only yours are used.",
    ].filter(Boolean);
    if (said.length > 0) toastWithUndo(said.join(" "), this.workspace);
    const own = this.workspace.project.files;
    this.added.emit(new Map([...files].map(([name, file]) => [knownName(name, own), file])));
  }

  private openProject(files: Files, name: string): void {
    this.workspace.open(toProject(files, name));
    this.workspace.update();
    toast(`Opened "${this.workspace.project.name}" as a new project.`);
  }
}
