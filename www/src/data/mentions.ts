// What the templates' text says of tables and columns. A query that has not run is known only so.
import { outline } from "../editor/outline";
import { plainName } from "../editor/vocabulary";
import type { Project } from "../project/model";
import { baseName, kindOf } from "../project/paths";
import { decode } from "../project/text";

/** A larger script is a dump, which reads no other file's tables. */
const LARGEST_SCRIPT = 200_000;
const AFTER_FROM =
  /\b(?:from|join|into|update)\b([^()]*?)(?=\b(?:where|group|order|having|limit|on|using|set|select|values|union|join)\b|[();]|$)/gi;
/** With these, SQL uses columns without naming them. */
const TAKES_ALL =
  /\bnatural\b|\bdistinct\s+(\w+\.)?\*|\b(union|except|intersect|insert)\b[^]*\*|\*[^]*\b(union|except|intersect|by\s+\d)/i;

/** With an underscore at each end, so that a name is found only as a whole. */
function words(text: string): string {
  return `_${plainName(text.normalize())}_`;
}

export class Mentions {
  private readonly text: string;
  private readonly sql: string;
  private readonly tables: string;
  private readonly takesAllColumns: boolean;

  constructor({ files, template }: Project) {
    const textsOf = (kind: string): string[] =>
      [...files]
        .filter(
          ([name, file]) =>
            kindOf(name) === kind && (kind !== "script" || file.bytes.length < LARGEST_SCRIPT),
        )
        .map(([name, file]) => decode(name, file).text);
    const templates = [
      ...textsOf("template"),
      ...(kindOf(template) === "template" ? [] : [decode(template, files.get(template)).text]),
    ];
    const commands = templates.flatMap((text) =>
      outline(text).map((command) => {
        const argument = (role: string): string =>
          command.arguments
            .flatMap((own) => (own.role === role ? text.slice(own.from, own.to) : []))
            .join(" ");
        return { sql: argument("sql"), variables: argument("variables").trim() };
      }),
    );
    const statements = [...commands.map(({ sql }) => sql), ...textsOf("script")];

    this.text = templates.join("\n").normalize().toLowerCase();
    this.sql = words(statements.join(" "));
    this.tables = words(statements.flatMap((sql) => sql.match(AFTER_FROM) ?? []).join(" "));
    this.takesAllColumns = commands.some(
      ({ sql, variables }) =>
        TAKES_ALL.test(sql) || (variables !== "" && /(select|,|\.)\s*\*/i.test(sql)),
    );
  }

  /** TeX itself may read it, as pgfplots does. */
  hasFile(name: string): boolean {
    return this.text
      .replace(/^\s*%.*|\\texdbconnectionnet.*/gm, "")
      .includes(baseName(name).normalize().toLowerCase());
  }

  hasTable(name: string): boolean {
    return this.tables.includes(words(name));
  }

  hasColumn(name: string): boolean {
    const plain = plainName(name);
    return (
      this.takesAllColumns ||
      !plain ||
      this.sql.includes(words(name)) ||
      this.text.includes(`##${plain}`)
    );
  }
}
