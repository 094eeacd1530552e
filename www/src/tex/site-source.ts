// The installation as the site serves it. Each pack is fetched when TeX first asks for a file in it.
import { gunzipSync } from "fflate";
import { fromDifferences, fromPack, INDEX, type Index, packPath, type TexFile } from "./folder";
import type { Loaded, Source } from "./installation";
import { programFiles, type ProgramName, PROGRAMS } from "./programs";
import { decode } from "./text";

/** Time spent on the network is not TeX's. */
type OnWait = (isWaiting: boolean) => void;

async function download(url: string, title: string): Promise<Uint8Array<ArrayBuffer>> {
  const bytes = await fetch(url)
    .then((response) => (response.ok ? response.arrayBuffer() : undefined))
    .catch(() => undefined);
  if (bytes) return new Uint8Array(bytes);
  throw new Error(
    `${title} could not be downloaded; connect to the internet and typeset once, and it will work offline too`,
  );
}

export class SiteSource implements Source {
  /** Files that the site has, but that could not be fetched. */
  readonly unreachable = new Set<string>();
  /** The paths that were fetched, from the engine's folder. */
  readonly fetched = new Set<string>();
  private readonly packOf = new Map<string, number>();
  private readonly files = new Map<string, TexFile>();

  private constructor(
    private readonly base: string,
    readonly index: Index,
    private readonly onWait: OnWait,
  ) {
    for (const [number, names] of index.packs.entries())
      for (const name of names) this.packOf.set(name, number);
  }

  /** `base` is the URL of the engine's folder. */
  static async open(base: string, onWait: OnWait): Promise<SiteSource> {
    const index = gunzipSync(await download(base + INDEX, "the TeX engine"));
    return new SiteSource(base, JSON.parse(decode(index)) as Index, onWait);
  }

  get names(): Iterable<string> {
    return this.packOf.keys();
  }

  read(name: string): TexFile | undefined {
    const number = this.packOf.get(name);
    if (number === undefined || this.unreachable.has(name)) return undefined;
    if (!this.files.has(name))
      for (const [found, file] of this.fetchNow(packPath(number))) this.files.set(found, file);
    if (!this.files.has(name)) this.unreachable.add(name);
    return this.files.get(name);
  }

  async load(program: ProgramName): Promise<Loaded> {
    const paths = programFiles(program);
    const get = (path: string): Promise<Uint8Array<ArrayBuffer>> =>
      download(this.base + path, PROGRAMS[program].title);
    this.onWait(true);
    const [module, format] = await Promise.all([
      get(paths.wasm).then((bytes) => WebAssembly.compile(bytes)),
      paths.format ? get(paths.format) : undefined,
    ]);
    const script = (await import(this.base + paths.script)) as { default: Loaded["create"] };
    this.onWait(false);

    for (const path of Object.values(paths)) if (path) this.fetched.add(path);
    return {
      create: script.default,
      module,
      format: format && fromDifferences(gunzipSync(format)),
    };
  }

  private fetchNow(path: string): [string, TexFile][] {
    this.onWait(true);
    try {
      const request = new XMLHttpRequest();
      request.open("GET", this.base + path, false);
      request.responseType = "arraybuffer";
      request.send();
      if (request.status !== 200) return [];
      const files = fromPack(gunzipSync(new Uint8Array(request.response as ArrayBuffer)));
      this.fetched.add(path);
      return files;
    } catch {
      return [];
    } finally {
      this.onWait(false);
    }
  }
}
