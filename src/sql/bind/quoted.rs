//! SQLite takes `"Amount due"` as text if no column has that name, so its sum is 0. Released
//! templates may mean text by it, so it is no error.

use super::expr::Bound;
use super::{Binder, Env};
use crate::diagnostic::{Fault, Kind, Severity, closest};
use crate::sql::tree::Expr;
use crate::value::Value;

/// Nobody gives these a fixed text as their first argument.
const OF_COLUMNS: [&str; 17] = [
    "sum",
    "total",
    "avg",
    "min",
    "max",
    "count",
    "group_concat",
    "string_agg",
    "round",
    "abs",
    "coalesce",
    "ifnull",
    "nullif",
    "year",
    "month",
    "day",
    "hours",
];

impl Binder<'_> {
    fn warn_of_text(&mut self, name: &str, advice: &str) {
        let message = format!("there is no column \"{name}\", so it is taken as text");
        let hint = format!("{advice} Text goes in 'single quotes'");
        let doubt = Fault::new(Kind::UnknownColumn, message).hint(hint).near(name);
        self.remarks.push((Severity::Warning, doubt));
    }

    /// A name in double quotes that no column has.
    pub(super) fn quoted_text(&mut self, name: &str, env: &Env) -> Bound {
        let columns = env.scope.iter().flat_map(|scope| &scope.columns);
        let names = columns.filter(|column| column.is_in(None)).map(|column| column.name.as_str());
        let meant = closest(name, names).filter(|_| name.len() > 3);
        if let Some(column) = meant {
            self.warn_of_text(name, &format!("did you mean \"{column}\"?"));
        }
        Bound { is_quoted_text: meant.is_none(), ..Bound::literal(Value::text(name)) }
    }

    /// Warns if `operand` is such a name, in a place where only a column makes sense.
    pub(super) fn expect_column(&mut self, operand: &Bound) {
        if let (true, Expr::Literal(name)) = (operand.is_quoted_text, &operand.expr) {
            self.warn_of_text(&name.as_text(), "check the header's spelling.");
        }
    }

    pub(super) fn expect_column_in_call(&mut self, function: &str, arguments: &[Bound]) {
        if let Some(first) = arguments.first().filter(|_| OF_COLUMNS.contains(&function)) {
            self.expect_column(first);
        }
    }
}
