// Tells whether a document that has stopped pdfLaTeX was written for another engine.

/** How classes and packages say so in an error. The last is ctex's way. */
const IN_ERROR =
  /^(?:!|\S+:\d+:) .*(?:\n.*){0,8}?(?:xe(?:la)?tex|lua(?:la)?tex|unavailable in[^]{0,40}current)/im;
/** iftex prints this, and then stops without a reason. */
const REQUIRED = /^ \* (.*TeX) is required to compile/m;

export function requiredEngine(log: string): string | undefined {
  return REQUIRED.exec(log)?.[1];
}

export function asksForXetex(log: string): boolean {
  // The line that TeX quotes from the document does not count, unless it is XeTeX's own command.
  const unquoted = log.replace(/^l\.\d+ (?!.*\\XeTeX[a-z]+ *$).*\n.*/gm, "");
  return IN_ERROR.test(unquoted) || /Xe|Lua/.test(requiredEngine(log) ?? "");
}
