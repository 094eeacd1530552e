// Turns the images that TeX cannot read into PNG or JPEG, with the browser's own decoders.
import { decode } from "./text";

export const FOREIGN_IMAGE = /\.(svg|webp|gif|avif|bmp)$/i;
export const POSTSCRIPT = /\.e?ps$/i;

export interface Converted {
  bytes: Uint8Array;
  /** A file that an SVG links to, and that is therefore not in the picture. */
  linked?: string;
}

const CSS_DOTS_PER_INCH = 96;
/** A drawing's longer side gets 600 dots an inch, within these bounds; a logo is often enlarged. */
const DRAWING = { dotsPerInch: 600, fewestDots: 2400, mostDots: 4800 };
const AFTER_PNG_HEADER = 33;

function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** TeX takes an image's size on the paper from this chunk, which a canvas does not write. */
function withResolution(png: Uint8Array, dotsPerInch: number): Uint8Array {
  const chunk = new Uint8Array(21);
  const view = new DataView(chunk.buffer);
  const dotsPerMetre = Math.round(dotsPerInch / 0.0254);
  view.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  view.setUint32(8, dotsPerMetre);
  view.setUint32(12, dotsPerMetre);
  view.setUint8(16, 1);
  view.setUint32(17, crc32(chunk.subarray(4, 17)));

  const whole = new Uint8Array(png.length + chunk.length);
  whole.set(png.subarray(0, AFTER_PNG_HEADER));
  whole.set(chunk, AFTER_PNG_HEADER);
  whole.set(png.subarray(AFTER_PNG_HEADER), AFTER_PNG_HEADER + chunk.length);
  return whole;
}

async function draw(
  image: CanvasImageSource,
  width: number,
  height: number,
  type: string,
): Promise<Uint8Array> {
  const canvas = new OffscreenCanvas(Math.max(1, width), Math.max(1, height));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Uint8Array(await (await canvas.convertToBlob({ type, quality: 0.95 })).arrayBuffer());
}

/** As an image, an SVG runs no script and loads nothing. */
async function load(svg: Element): Promise<HTMLImageElement> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
  await image.decode();
  return image;
}

async function fromSvg(bytes: Uint8Array): Promise<Converted> {
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(decode(bytes.subarray(0, 200)))?.[1];
  const text = new TextDecoder(declared).decode(bytes);
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  if (svg.localName !== "svg" || svg.querySelector("parsererror")) throw new Error("not an SVG");

  // Without a size of its own, it would get the browser's default of 300 by 150.
  const [, , boxWidth, boxHeight] =
    svg
      .getAttribute("viewBox")
      ?.trim()
      .split(/[\s,]+/) ?? [];
  const hasSize = ["width", "height"].some((side) => /^[^%]+$/.test(svg.getAttribute(side) ?? ""));
  if (!hasSize && boxWidth && boxHeight) {
    svg.setAttribute("width", boxWidth);
    svg.setAttribute("height", boxHeight);
  }
  const image = await load(svg);

  const longer = Math.max(image.naturalWidth, image.naturalHeight);
  const wanted = (longer * DRAWING.dotsPerInch) / CSS_DOTS_PER_INCH;
  const dots = Math.min(Math.max(wanted, DRAWING.fewestDots), DRAWING.mostDots);
  // The engines round a resolution to whole dots, and pdfTeX takes none above 65,535.
  const dotsPerInch = Math.min(Math.ceil((dots * CSS_DOTS_PER_INCH) / longer), 30_000);
  const scaled = (side: number): number => Math.round((side * dotsPerInch) / CSS_DOTS_PER_INCH);
  const png = await draw(
    image,
    scaled(image.naturalWidth),
    scaled(image.naturalHeight),
    "image/png",
  );

  const links = [...svg.querySelectorAll("image, use")].map(
    (element) => element.getAttribute("href") ?? element.getAttribute("xlink:href") ?? "#",
  );
  const linked = links.find((link) => !/^(#|data:)/.test(link));
  return { bytes: withResolution(png, dotsPerInch), linked };
}

/** Rejects if the browser cannot read the image. */
export async function convert(name: string, bytes: Uint8Array): Promise<Converted> {
  if (/\.svg$/i.test(name)) return fromSvg(bytes);
  const image = await createImageBitmap(new Blob([bytes.slice()]));
  // A WebP of this kind is a photograph without transparency, and would be many times larger as PNG.
  const isPhoto = decode(bytes.subarray(8, 16)) === "WEBPVP8 ";
  try {
    return {
      bytes: await draw(image, image.width, image.height, isPhoto ? "image/jpeg" : "image/png"),
    };
  } finally {
    image.close();
  }
}
