//! Shows a watch the values that pass it.

use super::Run;
use crate::diagnostic::{Result, excerpt};
use crate::sql::tree::{Expr, Operator, Rule, Watch};
use crate::value::moment::split_zone;
use crate::value::spelling::date_readings;
use crate::value::{Number, Value};

impl Run<'_> {
    /// The value of `expr`.
    #[inline]
    pub(super) fn watched(&self, watch: &Watch, expr: &Expr) -> Result<Value> {
        if watch.suspicion.borrow().is_some() {
            return self.evaluate(expr);
        }

        let (value, seen) = match expr {
            Expr::Apply(Operator::CellArithmetic(divide), operands)
                if watch.rule == Rule::Division =>
            {
                let (a, b) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                let quotient = divide.apply_to_cells(&a, &b, self.host)?;
                let seen = dropped_fraction(&a, &b, &quotient);
                (quotient, seen)
            }
            _ => {
                let value = self.evaluate(expr)?;
                let seen = oddity(watch, &value);
                (value, seen)
            }
        };
        if let Some(seen) = seen {
            let place =
                self.line_of(watch, expr).map(|line| format!(", in {line},")).unwrap_or_default();
            watch.suspicion.replace(Some(format!("{}{place} {seen}", watch.origin.label)));
        }
        Ok(value)
    }

    /// Where the watched column's current row is in its file, if `expr` reads it from there.
    fn line_of(&self, watch: &Watch, expr: &Expr) -> Option<String> {
        let mut found = None;
        expr.visit(&mut |part| {
            let Expr::Column { slot, column } = part else { return };
            let cursor = &self.cursors[*slot];
            let Some(table) = cursor.table.borrow().clone() else { return };
            let lineage =
                table.schema.columns.get(*column).and_then(|column| column.lineage.as_ref());
            if lineage.is_some_and(|lineage| watch.is_about(watch.rule, &lineage.origin)) {
                found = table.schema.lines.describe(cursor.row.get());
            }
        });
        found
    }
}

fn dropped_fraction(a: &Value, b: &Value, quotient: &Value) -> Option<String> {
    let integer = |value: &Value| match value.as_number() {
        Ok(Some(Number::Int(number))) => Some(number),
        _ => None,
    };
    let (whole, a, b) = (integer(quotient)?, integer(a)?, integer(b)?);
    (whole.checked_mul(b) != Some(a))
        .then(|| format!("is in a division that drops the fraction: {a} / {b} gives {whole}"))
}

/// What a spreadsheet would treat differently about `value`, in words.
#[inline]
fn oddity(watch: &Watch, value: &Value) -> Option<String> {
    match (watch.rule, value.meaning()) {
        (Rule::Empty, Value::Null) => {
            Some("is empty, and that makes what it is a part of NULL".to_owned())
        }
        (Rule::Order, Value::Text(text)) => {
            let mut texts = watch.texts.borrow_mut();
            if !texts.contains(&**text) {
                texts.insert((&**text).into());
            }
            None
        }
        (Rule::LetterCase, Value::Text(text)) => {
            let letter =
                text.chars().find(|c| !c.is_ascii() && (c.is_lowercase() || c.is_uppercase()))?;
            Some(format!("meets the letter {letter}, whose other case SQLite does not know"))
        }
        (Rule::Zone, Value::Text(text)) => {
            split_zone(text)
                .filter(|(_, zone)| zone.contains(|c: char| c.is_ascii_digit() && c != '0'))?;
            Some(format!("has \"{}\", which is moved to UTC", excerpt(&value.as_text())))
        }
        (Rule::DayBound, Value::Text(text)) if !text.contains(':') => {
            date_readings(text)?;
            Some(format!(
                "has times of day, and those on {} are after that bare date",
                excerpt(&value.as_text())
            ))
        }
        _ => None,
    }
}
