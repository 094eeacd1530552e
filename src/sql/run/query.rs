//! A whole query: its body, then `ORDER BY` and `LIMIT`.

use super::{ALL, Run};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::glue;
use crate::sql::tree::{Body, Expr, Query, Select, SortKey};
use crate::storage::{RowId, Rows};
use crate::value::{Affinity, Value};

pub(super) fn positions(count: usize) -> Vec<RowId> {
    (0..count as RowId).collect()
}

/// Sorts in an order that the user asked for, and so refuses cells that have two readings.
pub(super) fn sort_certainly(
    rows: &Rows,
    positions: Vec<RowId>,
    keys: &[SortKey],
) -> Result<Vec<RowId>> {
    for row in rows.iter().filter(|_| rows.len() > 1) {
        keys.iter().try_for_each(|key| row[key.column].certain().map(drop))?;
    }
    glue::sort(rows, positions, keys)
}

impl Run<'_> {
    /// At most `wanted` rows of `query`.
    pub fn query(&self, query: &Query, wanted: usize) -> Result<Rows> {
        let skipped = self.amount(query.offset.as_ref(), "OFFSET")?.unwrap_or(0);
        let kept = self.amount(query.limit.as_ref(), "LIMIT")?.unwrap_or(ALL).min(wanted);
        let needed = skipped.saturating_add(kept);
        let mut rows = match &query.body {
            Body::Recursive(recursion) => self.recurse(recursion, query, needed)?,
            body if query.order.is_empty() => self.body(body, query.width, needed)?,
            body => {
                let rows = self.body(body, query.width, ALL)?;
                let order = sort_certainly(&rows, positions(rows.len()), &query.order)?;
                rows.picked(&order[..needed.min(order.len())], query.width)
            }
        };
        rows.keep_range(skipped, kept);
        Ok(rows)
    }

    /// The value of `LIMIT` or `OFFSET`. A negative one counts as none.
    fn amount(&self, expr: Option<&Expr>, clause: &str) -> Result<Option<usize>> {
        let Some(expr) = expr else { return Ok(None) };
        let value = self.evaluate(expr)?;
        match Affinity::Integer.apply(value.certain()?.clone()) {
            Value::Int(amount) => Ok((amount >= 0).then(|| usize::try_from(amount).unwrap_or(ALL))),
            _ => Err(Fault::new(
                Kind::Sql,
                format!("{clause} needs a whole number, not {}", value.described()),
            )
            .near(clause)),
        }
    }

    /// It may stop once it has `wanted` rows.
    pub(super) fn body(&self, body: &Body, width: usize, wanted: usize) -> Result<Rows> {
        match body {
            Body::Select(select) => self.select(select, wanted),
            Body::Values(lists) => {
                let mut rows = Rows::with_capacity(width, lists.len());
                lists.iter().try_for_each(|list| {
                    rows.try_push(list.iter().map(|expr| self.evaluate(expr)))
                })?;
                Ok(rows)
            }
            Body::Compound { first, rest, collations } => {
                let mut rows = self.body(first, width, ALL)?;
                for (operator, body) in rest {
                    rows =
                        self.combine(rows, *operator, self.body(body, width, ALL)?, collations)?;
                }
                Ok(rows)
            }
            Body::Recursive(_) => Err(Fault::unsupported("a recursive query inside a compound")),
        }
    }

    fn select(&self, select: &Select, wanted: usize) -> Result<Rows> {
        let wanted = if select.distinct.is_some() { ALL } else { wanted };
        let streams = select.grouping.is_none() && select.windows.is_empty();
        let mut tuples = self.joined(&select.steps, if streams { wanted } else { ALL })?;
        if let Some(grouping) = &select.grouping {
            tuples = self.filtered(self.grouped(&tuples, grouping)?, &grouping.having, ALL)?;
        }
        if !select.windows.is_empty() {
            tuples = self.windowed(&tuples, &select.windows, select.window_slot)?;
        }
        let rows = self.project(&tuples, &select.columns, wanted)?;
        match &select.distinct {
            Some(collations) => {
                Ok(rows.picked(&glue::distinct(&rows, collations)?, select.columns.len()))
            }
            None => Ok(rows),
        }
    }
}
