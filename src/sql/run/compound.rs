//! `UNION`, `INTERSECT`, `EXCEPT` and recursive `WITH`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use foldhash::HashSet;

use super::{ALL, Run};
use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::sql::glue::{self, Measure};
use crate::sql::tree::{Query, Recursion, SetOperator, SortKey};
use crate::storage::{RowId, Rows, Table};
use crate::value::{Collation, Value};

fn ascending(collations: &[Collation]) -> Vec<SortKey> {
    collations
        .iter()
        .enumerate()
        .map(|(column, &collation)| SortKey { column, collation, ..SortKey::default() })
        .collect()
}

impl Run<'_> {
    /// As in SQLite, all but `UNION ALL` give sorted rows, and of equal rows the last.
    pub(super) fn combine(
        &self,
        mut rows: Rows,
        operator: SetOperator,
        right: Rows,
        collations: &[Collation],
    ) -> Result<Rows> {
        let left_count = rows.len();
        self.host.limits.check(Limit::Rows, left_count + right.len())?;
        rows.append(right, &self.host.limits)?;
        if operator == SetOperator::UnionAll {
            return Ok(rows);
        }
        // Equal rows form a group. Two measures find its last row from each side: a row gives its
        // number to its own side's measure, and NULL to the other.
        let last = Measure::Greatest(Collation::Binary);

        let value = |row: usize, index: usize| {
            Ok(match index.checked_sub(collations.len()) {
                None => rows.row(row)[index].clone(),
                Some(side) if (side == 0) == (row < left_count) => Value::Int(row as i64),
                Some(_) => Value::Null,
            })
        };
        let groups = glue::group(rows.len(), collations, &[last, last], value, &self.host.limits)?;
        let kept = groups.into_iter().filter_map(|mut group| {
            match (operator, group.row(last), group.row(last)) {
                (SetOperator::Intersect, left, right) => right.and(left),
                (SetOperator::Except, left, right) => left.filter(|_| right.is_none()),
                (_, left, right) => right.or(left),
            }
        });
        let order = self.sort(&rows, kept.collect(), &ascending(collations))?;
        self.picked(&rows, &order, collations.len())
    }

    /// Takes one row at a time from a queue, which `ORDER BY` keeps in order, until there are
    /// `wanted`.
    pub(super) fn recurse(
        &self,
        recursion: &Recursion,
        query: &Query,
        wanted: usize,
    ) -> Result<Rows> {
        let identifying = recursion.distinct.as_deref().map(ascending);
        let mut seen: HashSet<Vec<u8>> = HashSet::default();
        let mut made = Rows::with_capacity(query.width, 0);

        let mut queue: BinaryHeap<Reverse<(Vec<u8>, RowId)>> = BinaryHeap::new();
        let mut taken = Vec::new();
        let (limits, mut bytes) = (&self.host.limits, 0);
        let mut fresh = self.body(&recursion.initial, query.width, ALL)?;
        loop {
            fresh.forget_json();
            bytes += fresh.bytes();
            made.reserve(fresh.len(), limits)?;
            for row in fresh.iter() {
                if identifying.as_ref().map_or(Ok(true), |keys| {
                    glue::sortable(row, keys).map(|key| seen.insert(key))
                })? {
                    queue.push(Reverse((glue::sortable(row, &query.order)?, made.len() as RowId)));
                    made.push(row);
                }
                limits.check_memory(bytes, 0)?;
            }
            limits.check(Limit::Recursion, made.len())?;
            let Some(Reverse((_, next))) = queue.pop() else { break };
            taken.push(next);
            if taken.len() >= wanted {
                break;
            }
            self.place(recursion.working, Rc::new(Table::of_row(made.row(next as usize))), 0);
            fresh = Rows::with_capacity(query.width, 0);
            for step in &recursion.steps {
                fresh.append(self.body(step, query.width, ALL)?, limits)?;
            }
        }
        self.picked(&made, &taken, query.width)
    }
}
