// A rough map of a template, for colours and completion. Unlike the renderer's parser, it must cope
// with half-typed text.

import { type ArgumentRole, commands as knownCommands } from "../../package/wasm/texdb.js";

export type Role = ArgumentRole;

export interface Argument {
  role: Role;
  from: number;
  /** The closing brace, or the end of the text if there is none yet. */
  to: number;
}

export interface Command {
  name: string;
  from: number;
  arguments: Argument[];
}

let roles: Map<string, Role[]> | undefined;

function rolesOf(command: string): Role[] {
  roles ??= new Map(knownCommands().map(({ name, roles }) => [name, roles]));
  return roles.get(command) ?? [];
}

function closingBrace(text: string, from: number, hasComments: boolean): number {
  const marks = hasComments ? /\\[^]|%.*|[{}]/g : /\\[^]|[{}]/g;
  marks.lastIndex = from;
  for (let depth = 1, mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += { "{": 1, "}": -1 }[mark[0]] ?? 0;
    if (depth === 0) return mark.index;
  }
  return text.length;
}

/** Every command, nested ones too, in the order they start. */
export function outline(text: string): Command[] {
  const commands: Command[] = [];
  const scanner = /\\texdb([a-z]+)\*?(?:\[(?:[^\]{\n]|\{[^}\n]*\})*\])?(?=\{)|\\[^]|%!texDB!|%.*/g;
  for (let found = scanner.exec(text); found; found = scanner.exec(text)) {
    const command: Command = { name: found[1] ?? "", from: found.index, arguments: [] };
    const opener = /\s*\{/y;
    opener.lastIndex = scanner.lastIndex;
    for (const role of rolesOf(command.name)) {
      if (!opener.test(text)) break;
      const argument = {
        role,
        from: opener.lastIndex,
        to: closingBrace(text, opener.lastIndex, role === "body"),
      };
      command.arguments.push(argument);
      opener.lastIndex = argument.to + 1;
      if (role !== "body") scanner.lastIndex = argument.to;
    }
    if (command.arguments.length > 0) commands.push(command);
  }
  return commands;
}

export function contains(argument: Argument, position: number): boolean {
  return argument.from <= position && position <= argument.to;
}
