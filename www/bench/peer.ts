// What a JavaScript programmer would write instead of each template, with sql.js.
import type { Database, SqlValue } from "sql.js";
import { SCAN, STAR, type Workload } from "./workloads";

const ESCAPES: Record<string, string> = { "\\": "\\ensuremath{\\backslash}", "~": "\\~{}" };

function escape(value: SqlValue | undefined): string {
  return String(value).replace(/[\\~_$&#{}%]/g, (special) => ESCAPES[special] ?? `\\${special}`);
}

/** For a query of a name, a count and a sum. */
function totals(database: Database, sql: string): string {
  let out = "";
  const groups = database.prepare(sql);
  while (groups.step()) {
    const [name, count, sum] = groups.get();
    out += `${escape(name)} & ${Number(count)} & ${Number(sum)} \\\\\n`;
  }
  return out;
}

export const PEERS: Record<Workload, (database: Database) => string> = {
  flat(database) {
    let out = "";
    const orders = database.prepare("select id, item, qty, price from orders");
    while (orders.step()) {
      const [id, item, qty, price] = orders.get();
      out += `${Number(id)} & ${escape(item)} & ${Number(qty)} & ${Number(price)} \\\\\n`;
    }
    return out;
  },
  nested(database) {
    let out = "";
    const customers = database.prepare("select id, name from customers order by id");
    const orders = database.prepare(
      "select item, qty, qty * price from orders where customer_id = ? order by id",
    );
    while (customers.step()) {
      const [id = null, name] = customers.get();
      out += `\\section{${escape(name)}}\n`;
      orders.bind([id]);
      while (orders.step()) {
        const [item, qty, sum] = orders.get();
        out += `${escape(item)} & ${Number(qty)} & ${Number(sum)} \\\\\n`;
      }
    }
    return out;
  },
  grouped: (database) =>
    totals(
      database,
      "select c.name, count(*), round(sum(o.qty * o.price), 2) from customers c join orders o on o.customer_id = c.id group by c.id order by c.id",
    ),
  scan(database) {
    const [count, sum] = database.exec(SCAN)[0]?.values[0] ?? [];
    return `${Number(count)} & ${Number(sum)} \\\\\n`;
  },
  star: (database) => totals(database, STAR),
};
