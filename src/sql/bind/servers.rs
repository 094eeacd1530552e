//! SQL that was written for a server, and that SQLite would take and answer in another way. It gets
//! the server's answer, or a refusal with SQLite's spelling.

use sqlite3_parser::ast;

use super::expr::Bound;
use super::{Binder, lineage};
use crate::diagnostic::{Fault, Result};
use crate::server_sql::Dialect;
use crate::sql::functions::{Function, servers};
use crate::sql::tree::{Expr, Operator};
use crate::value::{Affinity, Collation, Shape, Value};

pub(super) fn call(function: &'static Function) -> Operator {
    Operator::Call(function, Collation::Binary)
}

fn is_surely_number(operand: &Bound) -> bool {
    match &operand.expr {
        Expr::Literal(value) => value.is_number(),
        Expr::Apply(Operator::Arithmetic(_) | Operator::CellArithmetic(_), _) => true,
        Expr::Apply(Operator::Cast(to), _) => !matches!(to, Affinity::Text | Affinity::Blob),
        _ => false,
    }
}

impl Binder<'_> {
    /// The operands of `+` or `-`.
    pub(super) fn guarded_terms(&self, operands: [Bound; 2], is_sum: bool) -> [Bound; 2] {
        let Some(dialect) = self.dialect else { return operands };
        let may_join =
            is_sum && dialect == Dialect::SqlServer && !operands.iter().any(is_surely_number);
        let guard = if may_join { &servers::STRICT_TERM } else { &servers::TERM };
        operands.map(|term| if is_surely_number(&term) { term } else { term.through(call(guard)) })
    }

    /// `None` if SQLite's cast does the same.
    pub(super) fn server_cast(&self, operand: &Bound, to: &ast::Type) -> Result<Option<Bound>> {
        let Some(dialect) = self.dialect else { return Ok(None) };
        let name = to.name.to_ascii_lowercase();
        let refusal = |spelling: &str| {
            let fault = Fault::unsupported(format!("a cast to {}", to.name.trim()));
            Err(fault.hint(format!("in SQLite, write {spelling}")).near("cast"))
        };
        let number = operand.lineage.as_ref().map(|lineage| lineage.with_shape(Shape::Number));
        let text = || lineage::of_text("date", std::slice::from_ref(operand));
        let mut operands = vec![operand.clone()];

        let (function, lineage, affinity) = match name.split(' ').next().unwrap_or_default() {
            "date" => (&servers::DATE, text(), None),
            "datetime" | "datetime2" | "smalldatetime" | "datetimeoffset" | "timestamp"
            | "timestamptz" => return refusal("datetime(x), or date(x) for the day alone"),
            "time" | "timetz" => return refusal("time(x)"),
            "interval" => return refusal("date(x, '+30 days')"),
            "year" => return refusal("year(x)"),
            "uuid" | "uniqueidentifier" | "json" | "jsonb" | "xml" | "binary" | "varbinary"
            | "bytea" => return refusal("cast(x as text), or cast(x as blob)"),
            "bool" | "boolean" => (&servers::TRUTH, None, Some(Affinity::Numeric)),
            "signed" | "unsigned" => (&servers::INTEGER, number, Some(Affinity::Integer)),
            // SQL Server cuts the decimals off, as SQLite does.
            _ if Affinity::of_type(&name) == Affinity::Integer
                && matches!(dialect, Dialect::Postgres | Dialect::MySql | Dialect::Oracle) =>
            {
                (&servers::INTEGER, number, Some(Affinity::Integer))
            }
            "decimal" | "numeric" | "dec" | "number" | "money" => {
                operands.push(match &to.size {
                    Some(ast::TypeSize::TypeSize(
                        _,
                        ast::Expr::Literal(ast::Literal::Numeric(scale)),
                    )) => Bound::literal(Value::text(*scale)),
                    None if name == "money" => Bound::literal(Value::Int(4)),
                    // It keeps its own decimals.
                    None if !matches!(dialect, Dialect::MySql | Dialect::SqlServer) => {
                        Bound::literal(Value::Int(-1))
                    }
                    _ => Bound::literal(Value::Int(0)),
                });
                (&servers::DECIMAL, number, Some(Affinity::Numeric))
            }
            _ => return Ok(None),
        };
        Ok(Some(Bound { affinity, ..Bound::apply(call(function), operands)?.descending(lineage) }))
    }
}
