//! Subqueries. One that reads no outer row runs once; without parameters too, once until the next
//! write.

use std::rc::Rc;

use super::compare::compare;
use super::evaluate::and;
use super::{ALL, Run};
use crate::diagnostic::Result;
use crate::sql::tree::{Body, Expr, Memo, Query, Relation, Rules, SubqueryUse, VARYING};
use crate::storage::{KeyPart, Table};
use crate::value::Value;

impl Run<'_> {
    /// A query is always asked for the same number of rows here, so its memo serves every caller.
    fn memo(&self, query: &Query, wanted: usize) -> Result<Memo> {
        let is_correlated = query.outer.iter().any(|slot| *slot != VARYING);
        let stamp = if query.outer.is_empty() { self.stamps.data } else { self.stamps.statement };
        if let Some(memo) = query.memo.borrow().as_ref().filter(|memo| memo.stamp == stamp) {
            return Ok(memo.clone());
        }
        let rows = self.query(query, wanted)?;
        let memo = Memo {
            stamp,
            table: Rc::new(rows.to_table()),
            has_null: rows.iter().flatten().any(Value::is_null),
        };
        if !is_correlated {
            query.memo.replace(Some(memo.clone()));
        }
        Ok(memo)
    }

    /// The rows of a subquery in `FROM`. A recursive one may rely on an outer `LIMIT` to end.
    pub(super) fn source_table(&self, query: &Query, wanted: usize) -> Result<Rc<Table>> {
        match query.body {
            Body::Recursive(_) if wanted != ALL => {
                Ok(Rc::new(self.query(query, wanted)?.to_table()))
            }
            _ => Ok(self.memo(query, ALL)?.table),
        }
    }

    pub(super) fn subquery(
        &self,
        usage: &SubqueryUse,
        query: &Query,
        operands: &[Expr],
    ) -> Result<Value> {
        match usage {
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

fn contains(
    Memo { table, has_null, .. }: &Memo,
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
