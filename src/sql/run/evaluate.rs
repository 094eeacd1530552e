//! The value of an expression for the current rows, by SQLite's rules.

use smallvec::SmallVec;

use super::Run;
use super::compare::{compare, end_of_day, in_own_zone};
use super::subquery::is_member;
use crate::diagnostic::Result;
use crate::sql::functions::Call;
use crate::sql::tree::{Expr, Operator, Relation, Rules};
use crate::storage::NO_ROW;
use crate::value::Value;

pub(super) fn and(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

impl Run<'_> {
    #[inline]
    pub fn evaluate(&self, expr: &Expr) -> Result<Value> {
        match expr {
            Expr::Column { slot, column } => {
                let cursor = &self.cursors[*slot];
                Ok(cursor
                    .table
                    .borrow()
                    .as_ref()
                    .map_or(Value::Null, |table| table.get(cursor.row.get(), *column)))
            }
            Expr::Literal(value) => Ok(value.clone()),
            Expr::Parameter(index) => Ok(self.parameter(*index)),
            Expr::Position(slot) => Ok(match self.cursors[*slot].row.get() {
                NO_ROW => Value::Null,
                row => Value::Int(row.into()),
            }),
            Expr::Apply(operator, operands) => self.apply(operator, operands),
            Expr::Subquery(usage, query, operands) => self.subquery(usage, query, operands),
        }
    }

    fn parameter(&self, index: usize) -> Value {
        let mut value = self.parameters.get(index).cloned().unwrap_or_default();
        value.forget_json();
        value
    }

    pub fn is_true(&self, expr: &Expr) -> Result<bool> {
        Ok(self.evaluate(expr)?.truth()? == Some(true))
    }

    fn apply(&self, operator: &Operator, operands: &[Expr]) -> Result<Value> {
        let operand = |index: usize| self.evaluate(&operands[index]);
        Ok(match *operator {
            Operator::CellArithmetic(arithmetic) => {
                arithmetic.apply_to_cells(&operand(0)?, &operand(1)?, self.host)?
            }
            Operator::Derive(ref origin) => match operand(0)? {
                Value::Text(text) => Value::Text(text.with_origin(origin)),
                other => other,
            },
            Operator::Fill(ref filling) => Some(operand(0)?)
                .filter(|value| !value.is_null())
                .unwrap_or_else(|| filling.clone()),
            Operator::OwnZone => in_own_zone(operand(0)?),
            Operator::EndOfDay(affinity) => end_of_day(affinity.apply(operand(0)?)),
            Operator::Watch(ref watch) => return self.watched(watch, &operands[0]),
            Operator::Arithmetic(arithmetic) => arithmetic.apply(&operand(0)?, &operand(1)?)?,
            Operator::Concat => self.concatenate(&operand(0)?, &operand(1)?)?,
            Operator::Compare(relation, rules) => {
                compare(relation, rules, operand(0)?, operand(1)?)?.into()
            }
            Operator::And => match operand(0)?.truth()? {
                Some(false) => false.into(),
                first => and(first, operand(1)?.truth()?).into(),
            },
            Operator::Or => match operand(0)?.truth()? {
                Some(true) => true.into(),
                first => operand(1)?.truth()?.filter(|second| *second || first.is_some()).into(),
            },
            Operator::Not => operand(0)?.truth()?.map(|truth| !truth).into(),
            Operator::IsTruth(wanted) => (operand(0)?.truth()? == Some(wanted)).into(),
            Operator::Cast(affinity) => affinity.cast(operand(0)?)?,
            Operator::Convert(affinity) => affinity.apply(operand(0)?),
            Operator::Case => return self.choose(operands),
            Operator::Coalesce => {
                let mut values = operands.iter().map(|operand| self.evaluate(operand));
                return values
                    .find(|value| !matches!(value, Ok(Value::Null)))
                    .unwrap_or(Ok(Value::Null));
            }
            Operator::InList(rules) => self.is_among(&operand(0)?, &operands[1..], rules)?.into(),
            Operator::InSet(ref members) => {
                let value = operand(0)?;
                match is_member(&value, members)? {
                    Some(true) => true.into(),
                    first => self
                        .is_among(&value, &operands[1..], members.rules)?
                        .filter(|second| *second || first.is_some())
                        .into(),
                }
            }
            Operator::Call(function, collation) => {
                let values = operands
                    .iter()
                    .map(|operand| self.evaluate(operand))
                    .collect::<Result<SmallVec<[Value; 3]>>>()?;
                return function.call(&Call { values: &values, collation, host: self.host });
            }
        })
    }

    fn concatenate(&self, a: &Value, b: &Value) -> Result<Value> {
        if a.sound()?.is_null() || b.sound()?.is_null() {
            return Ok(Value::Null);
        }
        let parts = [a.as_text(), b.as_text()];
        self.host.limits.check_value(parts[0].len() + parts[1].len())?;
        Ok(Value::text(parts.concat()))
    }

    fn choose(&self, operands: &[Expr]) -> Result<Value> {
        for branch in operands.chunks(2) {
            match branch {
                [condition, _] if !self.is_true(condition)? => {}
                [.., result] => return self.evaluate(result),
                [] => {}
            }
        }
        Ok(Value::Null)
    }

    fn is_among(&self, value: &Value, list: &[Expr], rules: Rules) -> Result<Option<bool>> {
        let mut answer = Some(false);
        for item in list {
            match compare(Relation::Equal, rules, value.clone(), self.evaluate(item)?)? {
                Some(true) => return Ok(Some(true)),
                Some(false) => {}
                None => answer = None,
            }
        }
        Ok(answer)
    }
}
