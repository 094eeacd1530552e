"""What a Python programmer would write instead of each template.

Usage: peer.py WORKLOAD DATABASE OUTPUT, where DATABASE is a SQLite file or PostgreSQL's URL.
"""
import sys
from collections.abc import Iterator
from typing import Any

ESCAPES = str.maketrans({"\\": r"\ensuremath{\backslash}", "~": r"\~{}", **{c: "\\" + c for c in "_$&#{}%"}})


def flat(db: Any) -> Iterator[str]:
    for order, item, qty, price in db.execute("select id, item, qty, price from orders"):
        yield f"{order} & {item.translate(ESCAPES)} & {qty} & {price:.15g} \\\\\n"


def nested(db: Any) -> Iterator[str]:
    orders = f"select item, qty, qty * price from orders where customer_id = {MARK} order by id"
    for customer, name in db.execute("select id, name from customers order by id"):
        yield f"\\section{{{name.translate(ESCAPES)}}}\n"
        for item, qty, total in db.execute(orders, (customer,)):
            yield f"{item.translate(ESCAPES)} & {qty} & {total:.15g} \\\\\n"


def grouped(db: Any) -> Iterator[str]:
    for name, count, total in db.execute(
        "select c.name, count(*), round(sum(o.qty * o.price), 2) from customers c"
        " join orders o on o.customer_id = c.id group by c.id order by c.id"
    ):
        yield f"{name.translate(ESCAPES)} & {count} & {total:.15g} \\\\\n"


def scan(db: Any) -> Iterator[str]:
    for count, total in db.execute(
        "select count(*), round(sum(qty * price), 2) from orders"
        " where customer_id between 5000 and 30000 and qty >= 3 and price < 4000"
    ):
        yield f"{count} & {total:.15g} \\\\\n"


def star(db: Any) -> Iterator[str]:
    for name, count, total in db.execute(
        "select s.city || ', ' || p.kind || ', ' || b.size, count(*), round(sum(f.qty * p.price), 2)"
        " from sales f join buyers b on b.id = f.buyer_id join products p on p.id = f.product_id"
        " join stores s on s.id = f.store_id group by s.city, p.kind, b.size order by s.city, p.kind, b.size"
    ):
        yield f"{name.translate(ESCAPES)} & {count} & {total:.15g} \\\\\n"


workload, database, output = sys.argv[1:]
if database.startswith("postgresql:"):
    from psycopg import connect

    MARK = "%s"
else:
    from sqlite3 import connect

    MARK = "?"

lines = {"flat": flat, "nested": nested, "grouped": grouped, "scan": scan, "star": star}[workload](connect(database))
with open(output, "w", encoding="utf-8", newline="") as file:
    file.write("".join(lines))
