//! Subqueries. One that reads no outer row runs once; without parameters too, once until the next
//! write.

use std::rc::Rc;

use super::compare::compare;
use super::evaluate::and;
use super::{ALL, Run};
use crate::diagnostic::Result;
use crate::sql::tree::{Body, Expr, Members, Memo, Query, Relation, Rules, SubqueryUse, VARYING};
use crate::storage::{KeyPart, RowId, Rows};
use crate::value::Value;

/// One run keeps so many totals, of at most so many bytes.
const MOST_TOTALS: usize = 1 << 16;
const LONGEST_TOTAL: usize = 1000;

/// Bytes that differ for any two values that a query could tell apart.
fn write_exactly(value: &Value, out: &mut Vec<u8>) {
    let mut write = |tag: u8, bytes: &[u8]| {
        out.extend([tag].iter().chain(&bytes.len().to_ne_bytes()).chain(bytes));
    };
    match value {
        Value::Null => write(0, &[]),
        Value::Int(number) => write(1, &number.to_ne_bytes()),
        Value::Real(number) => write(2, &number.to_ne_bytes()),
        Value::Blob(bytes) => write(3, bytes),
        Value::Cell(cell) => write(4, format!("{cell:?}").as_bytes()),
        Value::Text(text) => {
            write(5 + u8::from(text.is_json()), text.as_bytes());
            write(
                0,
                &text.origin().map_or(0, |origin| std::ptr::from_ref(origin).addr()).to_ne_bytes(),
            );
        }
    }
}

fn is_correlated(query: &Query) -> bool {
    query.outer.iter().any(|slot| *slot != VARYING)
}

impl Run<'_> {
    /// At least the first `wanted` rows of a subquery in an expression.
    pub(super) fn memo(&self, query: &Query, wanted: usize) -> Result<Memo> {
        self.remembered(query, wanted, |_| {})
    }

    /// The same of one in `FROM`.
    pub(super) fn source_rows(&self, query: &Query, wanted: usize) -> Result<Memo> {
        self.remembered(query, wanted, Rows::forget_json)
    }

    fn remembered(&self, query: &Query, wanted: usize, finish: fn(&mut Rows)) -> Result<Memo> {
        let stamp = if query.outer.is_empty() { self.stamps.data } else { self.stamps.statement };
        let serves =
            |memo: &&Memo| memo.stamp == stamp && (memo.is_whole || memo.table.size() >= wanted);
        if let Some(memo) = query.memo.borrow().as_ref().filter(serves) {
            return Ok(memo.clone());
        }

        let mut rows = self.query(query, wanted)?;
        finish(&mut rows);
        // A table's values take at most twice a result's.
        let copy = rows.len().saturating_mul(query.width * size_of::<[Value; 2]>());
        self.host.limits.check_memory(rows.bytes(), copy)?;
        let memo = Memo {
            stamp,
            table: Rc::new(rows.to_table()),
            has_null: rows.iter().flatten().any(Value::is_null),
            is_whole: rows.len() < wanted,
            members: Rc::default(),
        };
        if !is_correlated(query) {
            query.memo.replace(Some(memo.clone()));
        }
        Ok(memo)
    }

    /// Many rows can ask for one total, such as their department's average.
    fn correlated(&self, query: &Query, column: usize) -> Result<Value> {
        let run =
            || Ok(Value::from(self.query(query, 1)?.iter().next().map(|row| row[column].clone())));
        let adds_up = matches!(&query.body, Body::Select(own) if own.grouping.is_some() && own.ranking.is_none());
        let Some(inputs) = query.inputs.as_ref().filter(|_| adds_up) else { return run() };

        let mut key = [std::ptr::from_ref(query).addr(), column].map(usize::to_ne_bytes).concat();
        for &(slot, column) in inputs {
            write_exactly(&self.evaluate(&Expr::Column { slot, column })?, &mut key);
        }
        if let Some(known) = self.totals.borrow().get(&key) {
            return Ok(known.clone());
        }
        let (value, mut totals) = (run()?, self.totals.borrow_mut());
        if totals.len() < MOST_TOTALS && key.len() + value.own_bytes() < LONGEST_TOTAL {
            totals.insert(key, value.clone());
        }
        Ok(value)
    }

    pub(super) fn subquery(
        &self,
        usage: &SubqueryUse,
        query: &Query,
        operands: &[Expr],
    ) -> Result<Value> {
        match usage {
            SubqueryUse::Value(column) if is_correlated(query) => self.correlated(query, *column),
            SubqueryUse::Exists if is_correlated(query) => {
                Ok((!self.query(query, 1)?.is_empty()).into())
            }
            SubqueryUse::Value(column) => Ok(self.memo(query, 1)?.table.get(0, *column)),
            SubqueryUse::Exists => Ok((self.memo(query, 1)?.table.size() > 0).into()),
            SubqueryUse::In(rules) => {
                let values = operands
                    .iter()
                    .map(|operand| self.evaluate(operand))
                    .collect::<Result<Vec<Value>>>()?;
                Ok(contains(&self.memo(query, ALL)?, &values, rules)?.into())
            }
        }
    }
}

/// `value IN members`, for at least one member.
pub(super) fn is_member(value: &Value, members: &Members) -> Result<Option<bool>> {
    if value.is_null() {
        return Ok(None);
    }
    let (is_found, others) = members.find(value);
    if is_found {
        return Ok(Some(true));
    }
    for other in others {
        if compare(Relation::Equal, members.rules, value.clone(), other)? == Some(true) {
            return Ok(Some(true));
        }
    }
    Ok((!members.has_null).then_some(false))
}

fn contains(
    Memo { table, has_null, members, .. }: &Memo,
    values: &[Value],
    rules: &[Rules],
) -> Result<Option<bool>> {
    let parts: Vec<KeyPart> = (0..)
        .zip(rules)
        .map(|(column, rules)| KeyPart {
            column,
            affinity: rules.affinity,
            collation: rules.collation,
        })
        .collect();

    let is_doubtful = values
        .iter()
        .zip(rules)
        .any(|(value, rules)| rules.pairwise || rules.affinity.apply(value.clone()).is_doubtful());
    if let ([value], true) = (values, is_doubtful && table.size() > 0) {
        let all = (0..table.size() as RowId).map(|row| table.get(row, 0));
        return is_member(value, members.get_or_init(|| Members::new(rules[0], all)));
    }
    if !is_doubtful && table.size() > 0 && table.wants_index(&parts) {
        let mut found = Vec::new();
        table.look_up(&parts, values, &mut found)?;
        if !found.is_empty() || !(*has_null || values.iter().any(Value::is_null)) {
            return Ok(Some(!found.is_empty()));
        }
        if values.len() == 1 {
            return Ok(None);
        }
    }

    let mut answer = Some(false);
    for row in table.rows() {
        let mut equal = Some(true);
        for (column, (value, rules)) in values.iter().zip(rules).enumerate() {
            equal = and(
                equal,
                compare(Relation::Equal, *rules, value.clone(), table.get(row, column))?,
            );
        }
        match equal {
            Some(true) => return Ok(equal),
            Some(false) => {}
            None => answer = None,
        }
    }
    Ok(answer)
}
