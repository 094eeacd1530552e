"""What a Python programmer would write instead of each template. Usage: peer.py WORKLOAD DATABASE OUTPUT"""
import sqlite3
import sys
from collections.abc import Iterator

ESCAPES = str.maketrans({"\\": r"\ensuremath{\backslash}", "~": r"\~{}", **{c: "\\" + c for c in "_$&#{}%"}})


def flat(db: sqlite3.Connection) -> Iterator[str]:
    for order, item, qty, price in db.execute("select id, item, qty, price from orders"):
        yield f"{order} & {item.translate(ESCAPES)} & {qty} & {price:.15g} \\\\\n"


def nested(db: sqlite3.Connection) -> Iterator[str]:
    orders = "select item, qty, qty * price from orders where customer_id = ? order by id"
    for customer, name in db.execute("select id, name from customers order by id"):
        yield f"\\section{{{name.translate(ESCAPES)}}}\n"
        for item, qty, total in db.execute(orders, (customer,)):
            yield f"{item.translate(ESCAPES)} & {qty} & {total:.15g} \\\\\n"


def grouped(db: sqlite3.Connection) -> Iterator[str]:
    for name, count, total in db.execute(
        "select c.name, count(*), round(sum(o.qty * o.price), 2) from customers c"
        " join orders o on o.customer_id = c.id group by c.id order by c.id"
    ):
        yield f"{name.translate(ESCAPES)} & {count} & {total:.15g} \\\\\n"


workload, database, output = sys.argv[1:]
lines = {"flat": flat, "nested": nested, "grouped": grouped}[workload](sqlite3.connect(database))
with open(output, "w", encoding="utf-8", newline="") as file:
    file.write("".join(lines))
