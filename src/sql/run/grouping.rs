//! `GROUP BY` and aggregates.

use std::cell::Cell;
use std::rc::Rc;

use super::Run;
use super::query::positions;
use super::tuples::Tuples;
use crate::diagnostic::Result;
use crate::sql::functions::{Accumulator, AggregateKind};
use crate::sql::glue::{self, Measure};
use crate::sql::tree::{Aggregate, Grouping, SortKey};
use crate::storage::{NO_ROW, RowId, Rows};
use crate::value::{Collation, Value};

/// Each group's aggregates, and the tuple that its bare columns come from.
struct Groups {
    values: Rows,
    tuples: Vec<RowId>,
}

/// What GlueSQL needs to work out for `aggregate`, if it can.
fn measures(aggregate: &Aggregate) -> Option<Vec<Measure>> {
    let sum = if aggregate.is_of_cells { Measure::ExactSum } else { Measure::Sum };
    match (aggregate.kind, aggregate.distinct) {
        (AggregateKind::Count, false) => Some(vec![Measure::Count]),
        (AggregateKind::Count, true) => Some(vec![Measure::CountDistinct(aggregate.collation)]),
        (AggregateKind::Sum | AggregateKind::Total, false) => Some(vec![sum]),
        (AggregateKind::Average, false) => Some(vec![sum, Measure::Count]),
        (AggregateKind::Min, _) => Some(vec![Measure::Least(aggregate.collation)]),
        (AggregateKind::Max, _) => Some(vec![Measure::Greatest(aggregate.collation)]),
        _ => None,
    }
}

/// Whether `value` is no duration, and has no other currency than the values before it.
#[inline]
fn adds_plainly(value: &Value, currency: &Cell<Option<&'static str>>) -> bool {
    match value.currency() {
        Some(own) => currency.replace(Some(own)).is_none_or(|known| known == own),
        None => value.as_time().is_none(),
    }
}

/// Splits sorted `positions` where the values of `keys` change.
pub(super) fn runs<'a>(
    rows: &Rows,
    positions: &'a [RowId],
    keys: &[SortKey],
) -> Result<Vec<&'a [RowId]>> {
    let mut runs = Vec::new();
    let (mut start, mut previous) = (0, Vec::new());
    for (at, position) in positions.iter().enumerate() {
        let key = glue::sortable(rows.row(*position as usize), keys)?;
        if at > 0 && key != previous {
            runs.push(&positions[start..at]);
            start = at;
        }
        previous = key;
    }
    runs.extend(Some(&positions[start..]).filter(|last| !last.is_empty()));
    Ok(runs)
}

impl Run<'_> {
    /// One tuple for each group, in the order of the keys, as SQLite gives them.
    pub(super) fn grouped(&self, tuples: &Tuples, grouping: &Grouping) -> Result<Tuples> {
        let measures = grouping.aggregates.iter().map(measures).collect::<Option<Vec<_>>>();
        let hashed = measures.map(|measures| self.hash_groups(tuples, grouping, &measures));
        let groups = match hashed.transpose()?.flatten() {
            Some(groups) => groups,
            None => self.sort_groups(tuples, grouping)?,
        };

        self.place(grouping.slot, Rc::new(groups.values.to_table()), NO_ROW);
        let grouped = tuples.picked(&groups.tuples).numbered(grouping.slot);
        let keys = self.project(&grouped, &grouping.by.exprs, grouped.len())?;
        Ok(grouped.picked(&self.sort(&keys, positions(keys.len()), &grouping.by.keys)?))
    }

    /// The current tuple's value for `aggregate`: NULL if its `FILTER` leaves the tuple out.
    #[inline]
    pub(super) fn argument(&self, aggregate: &Aggregate) -> Result<Value> {
        match (&aggregate.filter, aggregate.arguments.first()) {
            (Some(filter), _) if !self.is_true(filter)? => Ok(Value::Null),
            (_, Some(argument)) => self.evaluate(argument),
            (_, None) => Ok(Value::Int(1)),
        }
    }

    /// Adds the current tuple. Says whether it is the new minimum or maximum.
    pub(super) fn accumulate(
        &self,
        aggregate: &Aggregate,
        accumulator: &mut Accumulator,
    ) -> Result<bool> {
        let separator =
            aggregate.arguments.get(1).map(|separator| self.evaluate(separator)).transpose()?;
        accumulator.add(self.argument(aggregate)?, separator, self.host)
    }

    /// `None` if a sum turns out to have durations or several currencies, which GlueSQL cannot tell
    /// apart.
    fn hash_groups(
        &self,
        tuples: &Tuples,
        grouping: &Grouping,
        measures: &[Vec<Measure>],
    ) -> Result<Option<Groups>> {
        let Grouping { by, aggregates, .. } = grouping;
        let collations: Vec<Collation> = by.keys.iter().map(|key| key.collation).collect();
        let owners: Vec<usize> = (0..)
            .zip(measures)
            .flat_map(|(at, measures)| measures.iter().map(move |_| at))
            .collect();
        let all_measures = measures.concat();

        let currencies = vec![Cell::new(None); aggregates.len()];
        let is_plain = Cell::new(true);
        let value = |row: usize, index: usize| {
            if index == 0 {
                let arguments = aggregates.iter().flat_map(|aggregate| &aggregate.arguments);
                self.fetch_ahead(tuples, row, by.exprs.iter().chain(arguments));
                self.seek(tuples, row);
            }
            let Some(measure) = index.checked_sub(by.exprs.len()) else {
                return self.evaluate(&by.exprs[index]);
            };
            let value = self.argument(&aggregates[owners[measure]])?;
            if matches!(all_measures[measure], Measure::ExactSum)
                && !adds_plainly(&value, &currencies[owners[measure]])
            {
                is_plain.set(false);
                return Ok(Value::Null);
            }
            Ok(value)
        };
        let found =
            glue::group(tuples.len(), &collations, &all_measures, value, &self.host.limits)?;
        if !is_plain.get() {
            return Ok(None);
        }

        let mut groups = Groups {
            values: Rows::with_capacity(aggregates.len(), found.len()),
            tuples: Vec::new(),
        };
        for mut group in found {
            let mut source = group.first_row.unwrap_or(NO_ROW);
            groups.values.try_push(aggregates.iter().enumerate().map(|(at, aggregate)| {
                match aggregate.kind {
                    kind if matches!(measures[at][0], Measure::ExactSum) => {
                        let sum = group.exact_sum();
                        let count = if kind == AggregateKind::Average { group.count() } else { 0 };
                        Ok(sum.result(kind, count)?.in_currency(currencies[at].get()))
                    }
                    AggregateKind::Sum => group.sum().sum(),
                    AggregateKind::Total => Ok(Value::real(group.sum().total())),
                    AggregateKind::Average => Ok(group.sum().average(group.count())),
                    AggregateKind::Min | AggregateKind::Max => {
                        group.row(measures[at][0]).map_or(Ok(Value::Null), |row| {
                            source = row;
                            self.seek(tuples, row as usize);
                            self.argument(aggregate)
                        })
                    }
                    AggregateKind::Count | AggregateKind::Concat => Ok(Value::Int(group.count())),
                }
            }))?;
            groups.tuples.push(source);
            self.host.limits.check_memory(groups.values.bytes(), 0)?;
        }
        Ok(Some(groups))
    }

    /// For aggregates that GlueSQL lacks: it sorts the tuples into groups, and they are added up
    /// here.
    fn sort_groups(&self, tuples: &Tuples, grouping: &Grouping) -> Result<Groups> {
        let keys = self.project(tuples, &grouping.by.exprs, tuples.len())?;
        let sorted = self.sort(&keys, positions(keys.len()), &grouping.by.keys)?;
        let members = if grouping.by.keys.is_empty() {
            vec![sorted.as_slice()]
        } else {
            runs(&keys, &sorted, &grouping.by.keys)?
        };
        let mut groups = Groups {
            values: Rows::with_capacity(grouping.aggregates.len(), members.len()),
            tuples: Vec::new(),
        };

        for members in members {
            let mut source = members.first().copied().unwrap_or(NO_ROW);
            let group = tuples.picked(members);
            groups.values.try_push(grouping.aggregates.iter().map(|aggregate| {
                let order = self.project(&group, &aggregate.order.exprs, group.len())?;
                let mut accumulator = Accumulator::new(
                    aggregate.kind,
                    aggregate.collation,
                    aggregate.distinct,
                    aggregate.is_of_cells,
                );
                for index in
                    self.sort_certainly(&order, positions(order.len()), &aggregate.order.keys)?
                {
                    self.seek(&group, index as usize);
                    if self.accumulate(aggregate, &mut accumulator)? {
                        source = members[index as usize];
                    }
                }
                accumulator.result()
            }))?;
            groups.tuples.push(source);
            self.host.limits.check_memory(groups.values.bytes(), 0)?;
        }
        Ok(groups)
    }
}
