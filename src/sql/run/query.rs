//! A whole query: its body, then `ORDER BY` and `LIMIT`.

use std::collections::BinaryHeap;

use super::steps::{Need, stops_early};
use super::tuples::Tuples;
use super::{ALL, Run};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::glue;
use crate::sql::tree::{Body, Expr, Query, Select, SortKey};
use crate::storage::{RowId, Rows};
use crate::value::{Affinity, Value};

pub(super) fn positions(count: usize) -> Vec<RowId> {
    (0..count as RowId).collect()
}

impl Run<'_> {
    pub(super) fn sort(
        &self,
        rows: &Rows,
        positions: Vec<RowId>,
        keys: &[SortKey],
    ) -> Result<Vec<RowId>> {
        glue::sort(rows, positions, keys, &self.host.limits)
    }

    /// Sorts in an order that the user asked for, and so refuses cells that have two readings.
    pub(super) fn sort_certainly(
        &self,
        rows: &Rows,
        positions: Vec<RowId>,
        keys: &[SortKey],
    ) -> Result<Vec<RowId>> {
        for row in rows.iter().filter(|_| rows.len() > 1) {
            keys.iter().try_for_each(|key| row[key.column].certain().map(drop))?;
        }
        self.sort(rows, positions, keys)
    }

    /// The positions of the `wanted` rows out of `count` that sort first, in the order they came.
    /// `value(row, column)` is called for each key of a row in turn.
    fn foremost(
        &self,
        count: usize,
        wanted: usize,
        keys: &[SortKey],
        value: impl Fn(usize, usize) -> Result<Value>,
    ) -> Result<Vec<RowId>> {
        // Its top is the row to be dropped next.
        let mut kept: BinaryHeap<(Vec<u8>, RowId)> = BinaryHeap::new();
        let mut bytes = Vec::new();
        for row in 0..count {
            bytes.clear();
            for key in keys {
                let value = value(row, key.column)?;
                value.certain()?;
                glue::keys::write_sortable(&value, key, &mut bytes)?;
            }

            if kept.len() < wanted {
                self.host.limits.check_memory(0, bytes.len())?;
                kept.push((bytes.clone(), row as RowId));
            } else if let Some(mut last) = kept.peek_mut().filter(|last| bytes < last.0) {
                std::mem::swap(&mut last.0, &mut bytes);
                last.1 = row as RowId;
            }
        }
        let mut positions: Vec<RowId> = kept.into_iter().map(|(_, row)| row).collect();
        positions.sort_unstable();
        Ok(positions)
    }

    /// At most `wanted` rows of `query`.
    pub fn query(&self, query: &Query, wanted: usize) -> Result<Rows> {
        let skipped = self.amount(query.offset.as_ref(), "OFFSET")?.unwrap_or(0);
        let kept = self.amount(query.limit.as_ref(), "LIMIT")?.unwrap_or(ALL).min(wanted);
        let needed = skipped.saturating_add(kept);
        let mut rows = match &query.body {
            Body::Recursive(recursion) => self.recurse(recursion, query, needed)?,
            body if query.order.is_empty() => self.body(body, query.width, needed)?,
            _ => self.ordered(query, needed)?,
        };
        rows.keep_range(skipped, kept);
        Ok(rows)
    }

    fn ordered(&self, query: &Query, wanted: usize) -> Result<Rows> {
        let is_few = |count: usize| count > 1 && wanted < count / 2;
        let rows = match &query.body {
            Body::Select(select) if select.distinct.is_none() => {
                let need = match (&select.ranking, &select.grouping) {
                    (Some(ranking), None) => Need { count: wanted, ranking: Some(ranking) },
                    _ => Need::ALL,
                };
                let mut tuples = self.tuples(select, need)?;

                // The other columns are worked out only for the rows that are kept.
                let is_random =
                    || query.order.iter().any(|key| select.columns[key.column].is_random());
                if is_few(tuples.len()) && !is_random() {
                    tuples = tuples.picked(&self.foremost(
                        tuples.len(),
                        wanted,
                        &query.order,
                        |row, column| {
                            self.seek(&tuples, row);
                            self.evaluate(&select.columns[column])
                        },
                    )?);
                }
                self.project(&tuples, &select.columns, ALL)?
            }
            body => self.body(body, query.width, ALL)?,
        };

        let value = |row: usize, column: usize| Ok(rows.row(row)[column].clone());
        let kept = match is_few(rows.len()) {
            true => self.foremost(rows.len(), wanted, &query.order, value)?,
            false => positions(rows.len()),
        };
        let order = self.sort_certainly(&rows, kept, &query.order)?;
        self.picked(&rows, &order[..wanted.min(order.len())], query.width)
    }

    pub(super) fn picked(&self, rows: &Rows, positions: &[RowId], width: usize) -> Result<Rows> {
        let bytes = positions.len().saturating_mul(width * size_of::<Value>());
        self.host.limits.check_memory(rows.bytes(), bytes)?;
        Ok(rows.picked(positions, width))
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
                let wanted = if stops_early(body) { wanted } else { ALL };
                let mut rows = self.body(first, width, wanted)?;
                for (operator, body) in rest {
                    let missing =
                        if wanted == ALL { ALL } else { wanted.saturating_sub(rows.len()) };
                    if missing > 0 {
                        let more = self.body(body, width, missing)?;
                        rows = self.combine(rows, *operator, more, collations)?;
                    }
                }
                Ok(rows)
            }
            Body::Recursive(_) => Err(Fault::unsupported("a recursive query inside a compound")),
        }
    }

    /// One tuple for each result row. `need` counts only where each joined row makes one.
    fn tuples(&self, select: &Select, need: Need) -> Result<Tuples> {
        let need = match (&select.grouping, &select.ranking) {
            (Some(_), Some(extreme)) => Need { count: 1, ranking: Some(extreme) },
            (None, _) if select.windows.is_empty() => need,
            _ => Need::ALL,
        };
        let mut tuples = self.joined(&select.steps, need)?;
        if let Some(grouping) = &select.grouping {
            tuples = self.filtered(self.grouped(&tuples, grouping)?, &grouping.having)?;
        }
        if !select.windows.is_empty() {
            tuples = self.windowed(&tuples, &select.windows, select.window_slot)?;
        }
        Ok(tuples)
    }

    fn select(&self, select: &Select, wanted: usize) -> Result<Rows> {
        let first = |count: usize| self.tuples(select, Need { count, ranking: None });
        let Some(collations) = &select.distinct else {
            return self.project(&first(wanted)?, &select.columns, wanted);
        };

        // How many rows it takes to find enough different ones shows only by trying.
        let streams = select.grouping.is_none() && select.windows.is_empty();
        let mut count = if streams { wanted } else { ALL };
        loop {
            let rows = self.project(&first(count)?, &select.columns, count)?;
            let different = glue::distinct(&rows, collations, &self.host.limits)?;
            if different.len() >= wanted || rows.len() < count {
                return self.picked(&rows, &different, select.columns.len());
            }
            count = count.saturating_mul(4);
        }
    }
}
