// What TeX sees of a project, for one document.
import type { OutputFile, Report } from "../../package/report.js";
import type { Files, Project, ProjectFile } from "../project/model";
import { baseName, containedPath, folderOf, kindOf, withoutExtension } from "../project/paths";
import { convert, type Converted, FOREIGN_IMAGE, POSTSCRIPT } from "./images";
import { folded } from "./installation";

/** A larger data file is copied to TeX only once it asks for it, as pgfplotstable may. */
const LARGEST_DATA_FILE = 5e6;
/** What TeX writes itself. Under the job's name, an old one would be read or overwritten. */
const TEX_WRITES = /\.(tex|ltx|latex|xtx|pdf|xdv|log|aux|out|toc|lo[ft]|nav|snm|idx|blg|bcf)$/i;

type Entry = [path: string, bytes: Uint8Array];

/** Nothing for an image that the browser cannot read. */
const conversions = new WeakMap<ProjectFile, (ProjectFile & Converted) | undefined>();

export class JobFiles {
  /** TeX knows the document as `name`.tex, in `folder`. */
  readonly name: string;
  readonly folder: string;
  /** The project's files that TeX is given. */
  readonly shared: Files = new Map();
  /** Images that the browser cannot read. */
  readonly unreadable: string[] = [];
  /** Each SVG that links to another file, and that file. */
  readonly links = new Map<string, string>();
  /** These cost time to hand over, so they wait until the document names them or TeX asks. */
  private readonly withheld: Files = new Map();
  private readonly named: Set<string>;

  constructor(
    private readonly document: OutputFile,
    private readonly report: Report,
    private readonly project: Project,
    name: string = document.name,
  ) {
    this.folder = folderOf(project.template);
    // The name goes on TeX's command line, where most characters have a meaning.
    this.name = withoutExtension(baseName(name))
      .replace(/[^A-Za-z0-9]+/g, "-")
      .replace(/^-|^$/, "texdb");
    const taken = new Set([...project.files.keys()].map(folded));
    while (["tex", "pdf"].some((kind) => taken.has(folded(`${this.folder}${this.name}.${kind}`))))
      this.name += "1";

    const groups = document.text.matchAll(/\{([^{}\\%\n]{1,200})\}/g);
    this.named = new Set(Array.from(groups, (match) => folded(match[1] ?? "")));
    for (const [path, file] of project.files) {
      const isLarge = kindOf(path, file.bytes) === "data" && file.bytes.length >= LARGEST_DATA_FILE;
      (isLarge || FOREIGN_IMAGE.test(path) ? this.withheld : this.shared).set(path, file);
    }
  }

  /** Hands over the images that the document names. */
  async prepare(): Promise<void> {
    const stems = new Set([...this.named].map((name) => withoutExtension(baseName(name))));
    await this.release(
      (path) => FOREIGN_IMAGE.test(path) && stems.has(folded(withoutExtension(baseName(path)))),
    );
  }

  /** Hands over what TeX has looked for in vain, and says whether there was any. */
  supply(sought: string[]): Promise<boolean> {
    const names = new Set(sought.map((path) => folded(baseName(path))));
    return this.release((path) => names.has(folded(baseName(path))));
  }

  /** The files for this document only. */
  own(): Entry[] {
    return [
      ...this.standIns(),
      ...this.namesakes(),
      ...this.companions(),
      [`${this.folder}${this.name}.tex`, this.document.bytes],
    ];
  }

  private async release(isWanted: (path: string) => boolean): Promise<boolean> {
    const wanted = [...this.withheld].filter(([path]) => isWanted(path));
    for (const [path, file] of wanted) {
      this.withheld.delete(path);
      if (!FOREIGN_IMAGE.test(path)) {
        this.shared.set(path, file);
        continue;
      }

      if (!conversions.has(file))
        conversions.set(file, await convert(path, file.bytes).catch(() => undefined));
      const converted = conversions.get(file);
      if (converted) this.shared.set(path, converted);
      else this.unreadable.push(path);
      if (converted?.linked) this.links.set(path, converted.linked);
    }
    return wanted.length > 0;
  }

  /** A PDF or a bitmap of the same name takes the place of a PostScript image. */
  private standIns(): Entry[] {
    return [...this.shared.keys()]
      .filter((path) => POSTSCRIPT.test(path))
      .flatMap((path): Entry[] => {
        const endings = [".pdf", "-eps-converted-to.pdf", ".png", ".jpg"];
        const other = endings.flatMap((end) => this.shared.get(withoutExtension(path) + end) ?? []);
        return other[0] ? [[path, other[0].bytes]] : [];
      });
  }

  /** paper.tex gives the job paper1, which is to find paper.bbl and paper.bib as its own. */
  private namesakes(): Entry[] {
    const stem = `${folded(withoutExtension(this.project.template))}.`;
    const all = [...this.shared];
    const bibliographies = all.filter(([path]) => /\.bbl$/i.test(path));
    return [
      ...(bibliographies.length === 1 ? bibliographies : []),
      ...all.filter(([path]) => folded(path).startsWith(stem) && !TEX_WRITES.test(path)),
    ]
      .map(([path, { bytes }]): Entry => {
        const extension = path.slice(withoutExtension(path).length).toLowerCase();
        return [this.folder + this.name + extension, bytes];
      })
      .filter(([path]) => !this.shared.has(path));
  }

  /**
   * Files that the document names and that are not where it looks: other outputs, and uploads that
   * have lost their folder.
   */
  private companions(): Entry[] {
    const { named, folder: home, shared } = this;
    const isNamed = (path: string): boolean =>
      named.has(folded(path)) || named.has(folded(withoutExtension(path)));
    const present = new Set([...shared.keys()].map(folded));
    const folders = new Set(
      [...named]
        .map((path) => folderOf(path.replace(/^\.\//, "")))
        .filter((folder) => folder && `${containedPath(folder)}/` === folder),
    );
    const strays = [...folders].flatMap((folder) =>
      [...shared].flatMap(([name, { bytes }]): Entry[] => {
        const path = folder + baseName(name);
        const isThere = present.has(folded(home + path)) || present.has(folded(path));
        return (isNamed(path) || isNamed(`./${path}`)) && !isThere ? [[home + path, bytes]] : [];
      }),
    );

    const outputs = this.report.files.filter(
      (file) => file !== this.document && isNamed(file.name),
    );
    return [
      ...strays,
      ...outputs.map((file): Entry => [home + containedPath(file.name), file.bytes]),
    ];
  }
}
