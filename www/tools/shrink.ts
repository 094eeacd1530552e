// Makes the optimised wasm smaller, with Binaryen.
import { readFileSync, writeFileSync } from "node:fs";
import { say } from "./shell";

/**
 * GlueSQL's one entry point can reach all of it, so the linker keeps its SQL parser, its writes,
 * its functions and its arithmetic. The plans in src/sql/glue use none of them. Their bodies become
 * traps, and what only they call falls away. Each pattern is the start of a function's path.
 */
const NEVER_RUN = [
  "sqlparser::",
  ...["translate", "data::interval"].map((name) => `gluesql_core::${name}::`),
  ...["insert", "validate", "query::source::dictionary"].map(
    (name) => `gluesql_core::executor::${name}::`,
  ),
  ...["evaluate_function", "evaluated::convert::"].map(
    (name) => `gluesql_core::executor::evaluate::${name}`,
  ),
  ...["multiply", "divide", "modulo", "subtract", "cast"].map(
    (name) => `gluesql_core::data::value::Value::${name}`,
  ),
];
/**
 * The compiler merges functions with the same code, so a small one may stand for another that does
 * run.
 */
const SMALLEST_CUT = 600;

const FEATURES = [
  "MutableGlobals",
  "NontrappingFPToInt",
  "BulkMemory",
  "BulkMemoryOpt",
  "SignExt",
  "ReferenceTypes",
  "Multivalue",
] as const;
const CODE_SECTION = 10;

/** Binaryen's types have this in another place. */
interface Functions {
  getName(of: number): string;
  getBody(of: number): number;
  setBody(of: number, body: number): void;
}

/** A function's path, whichever way the compiler mangled it and Binaryen escaped it. */
function path(name: string): string {
  const plain = name.replace(/\\([0-9a-f]{2})/g, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
  return plain
    .replace(/\[[0-9a-f]+\]/g, "")
    .replace(/^<([\w:]+)>/, "$1")
    .replace(/^<(?=sqlparser::)/, "");
}

/** `Value::cast` is not the start of `Value::cast_to`. */
function isUnder(name: string, start: string): boolean {
  return name.startsWith(start) && (start.endsWith("::") || !/\w/.test(name.charAt(start.length)));
}

/** The size of each function that has a body, in order. */
function bodySizes(wasm: Uint8Array): number[] {
  let at = 8;
  const number = (): number => {
    const byte = wasm[at++] ?? 0;
    return byte < 128 ? byte : byte - 128 + 128 * number();
  };
  const skip = (size: number): number => ((at += size), size);
  while (at < wasm.length && wasm[at++] !== CODE_SECTION) skip(number());
  number();
  return Array.from({ length: number() }, () => skip(number()));
}

/** `file` must still have its function names; they are gone afterwards. */
export async function shrink(file: string): Promise<void> {
  say("Shrinking the wasm (about a minute)");
  const { default: binaryen } = await import("binaryen");
  const functions = (binaryen as unknown as { Function: Functions }).Function;
  const wasm = readFileSync(file);
  const module = binaryen.readBinary(wasm);
  module.setFeatures(FEATURES.reduce<number>((all, name) => all | binaryen.Features[name], 0));
  const all = Array.from({ length: module.getNumFunctions() }, (_, index) =>
    module.getFunctionByIndex(index),
  );
  const sizes = bodySizes(wasm);

  const idle = new Set(NEVER_RUN);
  for (const [index, each] of all.filter((each) => functions.getBody(each)).entries()) {
    const name = path(functions.getName(each));
    const pattern = NEVER_RUN.find((start) => isUnder(name, start));
    if (!pattern || (sizes[index] ?? 0) < SMALLEST_CUT) continue;
    functions.setBody(each, module.unreachable());
    idle.delete(pattern);
  }
  // GlueSQL or the compiler has changed, and what the other patterns hit must be looked at too.
  if (idle.size > 0)
    throw new Error(`these patterns in shrink.ts match no function: ${[...idle].join(", ")}`);

  binaryen.setDebugInfo(false);
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(2);
  module.optimize();
  // By name, the instances of a generic function stand together, where gzip finds them alike.
  module.runPasses(["reorder-functions-by-name", "strip-debug", "strip-producers"]);
  if (!module.validate()) throw new Error("the wasm is not valid after shrinking");
  writeFileSync(file, module.emitBinary());
  module.dispose();
}
