import { byId } from "./dom";
import { remember, remembered } from "./preferences";
import { Signal } from "./signal";

const NAMES = ["tex", "pdf", "data", "trace"] as const;

const TAB_KEY = "texdb-tab";

export type TabName = (typeof NAMES)[number];

export class Tabs {
  readonly changed = new Signal();
  current: TabName = "tex";
  private isSimple = false;
  private hasPdf = !SINGLE_FILE;

  constructor() {
    for (const name of NAMES) byId(`tab-${name}`).onclick = () => this.choose(name);
    byId("tabs").onkeydown = (event) => {
      const names = NAMES.filter((name) => !byId(`tab-${name}`).hidden);
      const at = names.indexOf(this.current);
      const wanted = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
      if (wanted === undefined) return;
      event.preventDefault();
      this.choose(names.at(wanted % names.length) ?? "tex");
      byId(`tab-${this.current}`).focus();
    };
    this.show(this.output);
  }

  /** The user's favourite way to see the output. */
  get output(): "tex" | "pdf" {
    if (!this.hasPdf) return "tex";
    return this.isSimple || remembered(TAB_KEY) !== "tex" ? "pdf" : "tex";
  }

  /** The simple view has no code, unless .tex is all that this site gives. */
  restrict({
    isSimple = this.isSimple,
    hasPdf = this.hasPdf,
  }: Partial<Record<"isSimple" | "hasPdf", boolean>>): void {
    // The simple view opens with its preview.
    const followsOutput = this.current === this.output || (isSimple && !this.isSimple);
    Object.assign(this, { isSimple, hasPdf });
    byId("tab-tex").hidden = isSimple && hasPdf;
    byId("tab-trace").hidden = isSimple;
    if (followsOutput || byId(`tab-${this.current}`).hidden) this.show(this.output);
  }

  private choose(name: TabName): void {
    if (!this.isSimple && (name === "tex" || name === "pdf")) remember(TAB_KEY, name);
    this.show(name);
  }

  show(name: TabName): void {
    this.current = name;
    for (const other of NAMES) {
      Object.assign(byId(`tab-${other}`), {
        ariaSelected: String(other === name),
        tabIndex: other === name ? 0 : -1,
      });
      byId(`panel-${other}`).hidden = other !== name;
    }
    this.changed.emit();
  }
}
