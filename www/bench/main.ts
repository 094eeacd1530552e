// The benchmark, which `./run bench` starts once the optimised builds are there. It exits 1 if a
// target is missed.
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { batch, largeBatch, MAKE_INVOICES } from "./batch";
import { page, pdf, workbook } from "./browser";
import { conclude } from "./measure";
import { server } from "./server";
import { growth } from "./shapes";
import { scale, speed } from "./speed";

const PARTS: Record<string, () => Promise<void>> = {
  speed,
  scale,
  shapes: growth,
  server,
  page,
  workbook,
  pdf,
  batch,
  large: largeBatch,
};

console.log(
  `${cpus().length} × ${cpus()[0]?.model ?? "unknown processor"}, Node ${process.version}`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  const part = PARTS[name];
  if (!part) throw new Error(`the parts are: ${Object.keys(PARTS).join(", ")}`);
  console.log(`\n${name}`);
  const lacksInvoices = [batch, largeBatch].includes(part) && !existsSync(MAKE_INVOICES);
  if (lacksInvoices) console.log("Skipped, since there is no ../shared/tools/make-invoices");
  else await part();
}
conclude();
