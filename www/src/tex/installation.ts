// The programs and the TeX files, wherever they come from: the site, or the build's own folders.
import { FONT_MAP, type TexFile } from "./folder";
import type { ProgramName } from "./programs";
import { decode, encode } from "./text";

export interface Loaded {
  /** Emscripten's factory. */
  create: (settings: object) => Promise<unknown>;
  module: WebAssembly.Module;
  format?: Uint8Array;
}

export interface Source {
  names: Iterable<string>;
  /** TeX cannot wait, so this is synchronous. */
  read(name: string): TexFile | undefined;
  load(program: ProgramName): Promise<Loaded>;
}

/** Names match as on macOS and Windows. */
export function folded(name: string): string {
  return name.normalize().toLowerCase();
}

export class Installation {
  private readonly names: Set<string>;
  private readonly folders = new Set<string>();
  private byFoldedName?: Map<string, string>;
  private readonly programs = new Map<ProgramName, Loaded>();
  /**
   * The map of all fonts has megabytes, and each run would parse it. So beyond the common fonts, it
   * holds only those whose metrics have been read.
   */
  private readonly mapLines = new Set<string>();

  constructor(private readonly source: Source) {
    this.names = new Set(source.names);
    for (const name of this.names)
      for (let at = name.indexOf("/"); at >= 0; at = name.indexOf("/", at + 1))
        this.folders.add(name.slice(0, at));
  }

  /** Grows when the font map does. */
  get mapVersion(): number {
    return this.mapLines.size;
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  isFolder(name: string): boolean {
    return this.folders.has(name);
  }

  inAnyCase(name: string): string | undefined {
    this.byFoldedName ??= new Map([...this.names].map((known) => [known.toLowerCase(), known]));
    return this.byFoldedName.get(name.toLowerCase());
  }

  read(name: string): Uint8Array | undefined {
    const file = this.names.has(name) ? this.source.read(name) : undefined;
    if (file?.mapLine) this.mapLines.add(file.mapLine);
    return file?.bytes;
  }

  json<Content>(name: string): Content | undefined {
    const bytes = this.read(name);
    return bytes && (JSON.parse(decode(bytes)) as Content);
  }

  fontMap(ownLines: string[]): Uint8Array {
    const common = decode(this.read(FONT_MAP));
    return encode([common, ...this.mapLines, ...ownLines, ""].join("\n"));
  }

  async program(name: ProgramName): Promise<Loaded> {
    const loaded = this.programs.get(name) ?? (await this.source.load(name));
    this.programs.set(name, loaded);
    return loaded;
  }
}
