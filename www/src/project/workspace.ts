// The open project, and every way to change it.
import { Signal } from "../ui/signal";
import {
  type Files,
  isIncluded,
  mainTemplate,
  newProject,
  type Project,
  type ProjectFile,
} from "./model";
import { kindOf, makesTables } from "./paths";

export class Workspace {
  project: Project = newProject("", new Map());
  /** The file in the editor. */
  openFile = "";
  /** Anything about the project or the open file is different. */
  readonly changed = new Signal();
  /**
   * The user has changed the project, so it needs saving. An example that was only looked at does
   * not.
   */
  readonly edited = new Signal();
  /** Another project has been opened. */
  readonly switched = new Signal();

  open(project: Project): void {
    this.project = project;
    this.openFile = project.template;
    this.switched.emit();
    this.changed.emit();
  }

  update(settings: Partial<Omit<Project, "id" | "files">> = {}): void {
    Object.assign(this.project, settings);
    this.edited.emit();
    this.changed.emit();
  }

  setFile(name: string, file: ProjectFile): void {
    this.project.files.set(name, file);
    this.update();
  }

  /**
   * Opens a file in the editor. A template that no other includes becomes the one that is rendered.
   */
  show(name: string): void {
    this.openFile = name;
    const isOwnDocument =
      kindOf(name) === "template" &&
      (!this.project.template || !isIncluded(name, this.project.files));
    if (isOwnDocument && name !== this.project.template) this.update({ template: name });
    else this.changed.emit();
  }

  /** Says whether an example's own files had to go. */
  add(added: Files): boolean {
    const { files } = this.project;
    for (const [name, file] of added) {
      // A new export of the same data is most likely written the same way.
      const kept = files.get(name)?.sample ? undefined : files.get(name)?.csv;
      files.set(name, { csv: kept, ...file });
    }
    const template = mainTemplate(added);
    if (template) {
      this.openFile = template;
      const own = new Map(
        [...files].filter(([name, file]) => !file.sample || name === this.project.template),
      );
      if (!isIncluded(template, own) || !this.project.template) this.project.template = template;
    }
    const dropped = this.dropSamples(
      [...added].some(([name, file]) => name === template || makesTables(name, file.bytes)),
    );
    this.update();
    return dropped;
  }

  /**
   * Once both the template and some data are the user's, an example's tables could only get into
   * the results by mistake.
   */
  private dropSamples(mayBeDue: boolean): boolean {
    const { files, template, lesson } = this.project;
    const samples = [...files].filter(([, file]) => file.sample).map(([name]) => name);
    const hasOwnData = [...files].some(
      ([name, file]) => !file.sample && makesTables(name, file.bytes),
    );
    const hasOtherTemplate = samples.some(
      (name) => name !== template && kindOf(name) === "template",
    );
    if (!mayBeDue || lesson || !hasOwnData || !hasOtherTemplate) return false;
    for (const name of samples) files.delete(name);
    this.project.name = template.replace(/\.\w+$/, "");
    return true;
  }

  rename(from: string, to: string): void {
    const file = this.project.files.get(from);
    if (!file) return;
    this.project.files.delete(from);
    this.project.files.set(to, { ...file, sample: undefined });
    if (this.openFile === from) this.openFile = to;
    this.update({ template: this.project.template === from ? to : this.project.template });
  }

  remove(name: string): void {
    this.project.files.delete(name);
    if (this.project.template === name)
      this.project.template = mainTemplate(this.project.files) ?? "";
    if (this.openFile === name) this.openFile = this.project.template;
    this.update();
  }
}
