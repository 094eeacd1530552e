// The benchmark's data and templates: customers with 20 orders each, from a fixed seed.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import initSqlJs, { type Database } from "sql.js";
import { TARGET } from "../tools/paths";
import { type Cell, xlsx } from "../tools/xlsx";

export const SCAN = `select count(*), round(sum(qty * price), 2) from orders
where customer_id between 5000 and 30000 and qty >= 3 and price < 4000`;
export const STAR = `select s.city || ', ' || p.kind || ', ' || b.size, count(*), round(sum(f.qty * p.price), 2)
from sales f join buyers b on b.id = f.buyer_id join products p on p.id = f.product_id
join stores s on s.id = f.store_id group by s.city, p.kind, b.size order by s.city, p.kind, b.size`;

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
  scan: String.raw`\texdbdef{##s}{${SCAN}}{##count,##sum}
\texdbfor{##s}{##count & ##sum \\}
`,
  star: String.raw`\texdbdef{##s}{${STAR}}{##name,##count,##sum}
\texdbfor{##s}{##name & ##count & ##sum \\}
`,
};

export type Workload = keyof typeof TEMPLATES;
/** Those whose output grows with the orders. */
export const WORKLOADS = ["flat", "nested", "grouped"] as const;

/** The files that texdb gets. */
export const INPUTS = { SQLite: ["shop.sqlite"], CSV: ["customers.csv", "orders.csv"] };
export const STAR_INPUTS = {
  SQLite: ["star.sqlite"],
  CSV: ["sales.csv", "buyers.csv", "products.csv", "stores.csv"],
};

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

type Table = [name: string, columns: string, rows: (string | number)[][]];

/** Writes each table as CSV, and gives a database of them all. */
async function store(folder: string, tables: Table[]): Promise<Database> {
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
  return database;
}

/** Sales with the three tables that they point to. Each key is a rowid, so a peer needs no index. */
async function makeStar(folder: string, sales: number): Promise<void> {
  const below = seeded();
  const table = (name: string, columns: string, length: number, row: () => Table[2][0]): Table => [
    name,
    `id integer primary key,${columns}`,
    Array.from({ length }, (_, at) => [at + 1, ...row()]),
  ];
  const [buyers, products, stores] = [sales / 20, 1000, 50];
  const database = await store(folder, [
    table("buyers", "size text", buyers, () => [`Size ${below(4)}`]),
    table("products", "kind text,price real", products, () => [
      `Kind ${below(12)}`,
      (2 * below(2000) + 1) / 4,
    ]),
    table("stores", "city text", stores, () => [`City ${below(20)}`]),
    table("sales", "buyer_id integer,product_id integer,store_id integer,qty integer", sales, () =>
      [buyers, products, stores, 9].map((most) => below(most) + 1),
    ),
  ]);
  writeFileSync(join(folder, "star.sqlite"), database.export());
  database.close();
}

/** Gives the folder that has the files. */
export async function makeWorkloads(orders: number): Promise<string> {
  const folder = join(TARGET, "bench", String(orders));
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(TEMPLATES))
    writeFileSync(join(folder, `${name}.tex`), text);
  if (!existsSync(join(folder, "star.sqlite"))) await makeStar(folder, orders);
  if (existsSync(join(folder, "shop-indexed.sqlite"))) return folder;

  const below = seeded();
  const word = (): string => WORDS[below(WORDS.length)] ?? "";
  const customers = orders / 20;
  const tables: Table[] = [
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
  const database = await store(folder, tables);
  writeFileSync(join(folder, "shop.sqlite"), database.export());
  database.run("create index by_customer on orders (customer_id)");
  writeFileSync(join(folder, "shop-indexed.sqlite"), database.export());
  database.close();
  return folder;
}
