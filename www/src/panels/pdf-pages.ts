// Draws a PDF with pdf.js. Only pages near the view have a canvas. This module is loaded on first
// need.

import {
  getDocument,
  type PDFDocumentProxy,
  PDFWorker,
  TextLayer,
} from "pdfjs-dist/legacy/build/pdf.mjs";
import { el, fill } from "../ui/dom";

const WIDEST_CANVAS = 4000;

export class PdfPages {
  private readonly worker: PDFWorker;
  private document?: PDFDocumentProxy;
  private sheets: HTMLElement[] = [];
  private readonly inView = new Set<Element>();
  /** The latest drawing of each sheet; an earlier one that finishes later is dropped. */
  private readonly drawings = new WeakMap<Element, object>();
  private readonly watcher: IntersectionObserver;
  private zoom = 1;

  constructor(
    private readonly container: HTMLElement,
    port: Worker,
  ) {
    this.worker = PDFWorker.create({ port });
    const onChange = (entries: IntersectionObserverEntry[]): void => {
      for (const { target, isIntersecting } of entries) {
        this.inView[isIntersecting ? "add" : "delete"](target);
        void this.draw(target as HTMLElement);
      }
    };
    this.watcher = new IntersectionObserver(onChange, { root: container, rootMargin: "600px" });
    let timer: ReturnType<typeof setTimeout>;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(() => void this.redraw(), 150);
    }).observe(container);
  }

  /** Gives the number of pages. The sheets are kept, and with them the scroll position. */
  async show(pdf: Uint8Array): Promise<number> {
    const old = this.document;
    const document = await getDocument({
      data: pdf.slice(),
      worker: this.worker,
      isEvalSupported: false,
      useWasm: false,
    }).promise;
    const { width, height } = (await document.getPage(1)).getViewport({ scale: 1 });
    this.document = document;
    for (const sheet of this.sheets.splice(document.numPages)) {
      this.watcher.unobserve(sheet);
      this.inView.delete(sheet);
      sheet.remove();
    }
    while (this.sheets.length < document.numPages) {
      const sheet = el("div", {
        className: "sheet",
        role: "group",
        ariaLabel: `Page ${this.sheets.length + 1}`,
      });
      this.sheets.push(this.container.appendChild(sheet));
      this.watcher.observe(sheet);
    }
    for (const sheet of this.sheets) sheet.style.aspectRatio = `${width} / ${height}`;
    await this.redraw();
    await old?.destroy();
    return document.numPages;
  }

  clear(): void {
    this.watcher.disconnect();
    this.inView.clear();
    this.sheets = [];
    fill(this.container);
  }

  zoomBy(factor: number): void {
    this.zoom = Math.min(4, Math.max(0.4, this.zoom * factor));
    this.container.style.setProperty("--zoom", String(this.zoom));
    void this.redraw();
  }

  private async redraw(): Promise<void> {
    await Promise.all([...this.inView].map((sheet) => this.draw(sheet as HTMLElement)));
  }

  private async draw(sheet: HTMLElement): Promise<void> {
    const drawing = {};
    this.drawings.set(sheet, drawing);
    if (!this.inView.has(sheet) || !this.document || sheet.clientWidth === 0) return fill(sheet);
    try {
      const page = await this.document.getPage(this.sheets.indexOf(sheet) + 1);
      const natural = page.getViewport({ scale: 1 });
      const scale = sheet.clientWidth / natural.width;
      const sharp = page.getViewport({
        scale: Math.min(WIDEST_CANVAS / natural.width, scale * Math.max(2, devicePixelRatio)),
      });
      const canvas = el("canvas", {
        width: Math.round(sharp.width),
        height: Math.round(sharp.height),
        ariaHidden: "true",
      });
      // Invisible text over the picture, for selecting and for screen readers.
      const text = el("div", { className: "textLayer" });
      text.style.setProperty("--total-scale-factor", String(scale));
      const [, content] = await Promise.all([
        page.render({ canvas, viewport: sharp }).promise,
        page.getTextContent(),
      ]);
      await new TextLayer({
        textContentSource: content,
        container: text,
        viewport: page.getViewport({ scale }),
      }).render();
      if (this.drawings.get(sheet) !== drawing) return;
      sheet.style.aspectRatio = `${natural.width} / ${natural.height}`;
      fill(sheet, canvas, text);
    } catch (error) {
      // A drawing that a newer document has overtaken fails, and does not matter.
      if (this.drawings.get(sheet) === drawing)
        fill(sheet, el("p", {}, `This page cannot be drawn: ${String(error)}`));
    }
  }
}
