import { byId } from "./dom";
import { Signal } from "./signal";

const NAMES = ["tex", "pdf", "data", "trace"] as const;

export type TabName = (typeof NAMES)[number];

export class Tabs {
  readonly changed = new Signal();
  current: TabName = "tex";

  constructor() {
    for (const name of NAMES) byId(`tab-${name}`).onclick = () => this.show(name);
    byId("tabs").onkeydown = (event) => {
      const at = NAMES.indexOf(this.current);
      const wanted = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
      if (wanted === undefined) return;
      event.preventDefault();
      this.show(NAMES.at(wanted % NAMES.length) ?? "tex");
      byId(`tab-${this.current}`).focus();
    };
    this.show("tex");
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
