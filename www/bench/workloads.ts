// The benchmark's data and templates: customers with 20 orders each, from a fixed seed.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import initSqlJs from "sql.js";
import { TARGET } from "../tools/paths";
import { type Cell, xlsx } from "../tools/xlsx";

export const TEMPLATES = {
  flat: String.raw`\texdbdef{##o}{select id, item, qty, price from orders}{##id,##item,##qty,##price}
\texdbfor{##o}{##id & ##item & ##qty & ##price \\}
`,
  nested: String.raw`\texdbdef{##c}{select id, name from customers order by id}{##cid,##name}
\texdbdef{##o}{select item, qty, qty * price from orders where customer_id = ##cid order by id}{##item,##qty,##sum}
\texdbfor{##c}{\section{##name}
\texdbfor{##o}{##item & ##qty & ##sum \\}}
`,
  grouped: String.raw`\texdbdef{##g}{select c.name, count(*), round(sum(o.qty * o.price), 2)
from customers c join orders o on o.customer_id = c.id group by c.id order by c.id}{##name,##count,##sum}
\texdbfor{##g}{##name & ##count & ##sum \\}
`,
};

export type Workload = keyof typeof TEMPLATES;
export const WORKLOADS = Object.keys(TEMPLATES) as Workload[];

/** The files that texdb gets. The peers get shop-indexed.sqlite. */
export const INPUTS = { SQLite: ["shop.sqlite"], CSV: ["customers.csv", "orders.csv"] };

const WORDS = "Bolt Nut Gear Frame Größe 5% A&B x_y Panel Cable".split(" ");

/** Draws whole numbers below a limit. */
function seeded(): (limit: number) => number {
  let state = 1;
  return (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
}

/** Writes orders.xlsx and sheet.tex, which prints each cell, and gives the output that is due. */
export function makeWorkbook(orders: number): { folder: string; output: string } {
  const folder = join(TARGET, "bench", "workbook");
  const below = seeded();
  const rows: Cell[][] = [["Id", "Customer", "Item", "Day", "Qty", "Price", "Tax", "Note"]];
  let output = "";
  for (let id = 1; id <= orders; id++) {
    const [customer, item] = [`Customer ${below(5000)}`, `Item ${below(300)}`];
    const [day, qty, cents, note] = [below(2000), below(9) + 1, below(90_000), `Order ${id}`];
    const formatted: Cell[] = [
      [43_831 + day, "yyyy\\-mm\\-dd"],
      qty,
      [cents / 100, "0.00"],
      [0.19, "0%"],
    ];
    rows.push([[id, "000000"], customer, item, ...formatted, note]);

    const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
    const shown = [
      String(id).padStart(6, "0"),
      customer,
      item,
      date,
      qty,
      (cents / 100).toFixed(2),
    ];
    output += `${[...shown, "19\\%", note, (qty * cents) / 100].join(" & ")}\n`;
  }

  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "orders.xlsx"), xlsx({ Orders: rows }));
  writeFileSync(
    join(folder, "sheet.tex"),
    String.raw`\texdbdef{##o}{select *, qty * price as sum from orders}{}
\texdbfor{##o}{##id & ##customer & ##item & ##day & ##qty & ##price & ##tax & ##note & ##sum}`,
  );
  return { folder, output };
}

/** Gives the folder that has the files. */
export async function makeWorkloads(orders: number): Promise<string> {
  const folder = join(TARGET, "bench", String(orders));
  mkdirSync(folder, { recursive: true });
  for (const name of WORKLOADS) writeFileSync(join(folder, `${name}.tex`), TEMPLATES[name]);
  if (existsSync(join(folder, "shop-indexed.sqlite"))) return folder;

  const below = seeded();
  const word = (): string => WORDS[below(WORDS.length)] ?? "";
  const customers = orders / 20;
  const tables: [name: string, columns: string, rows: (string | number)[][]][] = [
    [
      "customers",
      "id integer primary key,name text",
      Array.from({ length: customers }, (_, at) => [at + 1, `${word()} Ltd ${at + 1}`]),
    ],
    [
      "orders",
      "id integer primary key,customer_id integer,item text,qty integer,price real",
      Array.from({ length: orders }, (_, at) => [
        at + 1,
        below(customers) + 1,
        `${word()} ${word()} ${word()}`,
        below(9) + 1,
        (2 * below(20_000) + 1) / 4,
      ]),
    ],
  ];
  const database = new (await initSqlJs()).Database();
  for (const [name, columns, rows] of tables) {
    writeFileSync(
      join(folder, `${name}.csv`),
      [columns.replace(/ [^,]*/g, ""), ...rows, ""].join("\r\n"),
    );
    database.run(`create table ${name} (${columns}); begin`);
    const insert = database.prepare(
      `insert into ${name} values (${columns.replace(/[^,]+/g, "?")})`,
    );
    for (const row of rows) insert.run(row);
    database.run("commit");
  }
  writeFileSync(join(folder, "shop.sqlite"), database.export());
  database.run("create index by_customer on orders (customer_id)");
  writeFileSync(join(folder, "shop-indexed.sqlite"), database.export());
  database.close();
  return folder;
}
