//! `SELECT MIN(row), aggregates FROM rows GROUP BY keys`.

use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::{
    AggregateExprPlan, AggregateFunctionPlan as Function, AggregationInputPlan, AggregationPlan,
    CountArgExprPlan, ExprPlan, ProjectInputPlan,
};

use super::keys;
use super::partial::{Partial, Parts};
use super::store::{self, Input, Scanned, Side};
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::sql::functions::{ExactSum, Sum};
use crate::storage::{RowId, Rows};
use crate::value::{Collation, Value};

/// What GlueSQL can work out for a group. Each takes one value a row and skips NULL.
#[derive(Clone, Copy)]
pub(in crate::sql) enum Measure {
    Count,
    CountDistinct(Collation),
    Sum,
    ExactSum,
    /// The first row with the smallest value.
    Least(Collation),
    Greatest(Collation),
}

impl Measure {
    /// GlueSQL's aggregates for it, each over one key.
    fn functions(self) -> &'static [fn(ExprPlan) -> Function] {
        const COUNT: fn(ExprPlan) -> Function = |key| Function::Count(CountArgExprPlan::Expr(key));
        match self {
            Self::Count => &[Function::Sum],
            Self::CountDistinct(_) => &[COUNT],
            Self::Sum => &[Function::Sum, Function::Sum],
            Self::ExactSum => &[Function::Sum, Function::Sum, Function::Sum],
            Self::Least(_) => &[Function::Min],
            Self::Greatest(_) => &[Function::Max],
        }
    }

    /// Its own inverse.
    pub(super) fn tie_breaker(self, row: RowId) -> RowId {
        if matches!(self, Self::Greatest(_)) { !row } else { row }
    }
}

/// One group's results. Each call takes those of the next measure.
pub(in crate::sql) struct Group {
    pub first_row: Option<RowId>,
    results: std::vec::IntoIter<GlueValue>,
}

impl Group {
    pub fn count(&mut self) -> i64 {
        if let Some(GlueValue::I64(count)) = self.results.next() { count } else { 0 }
    }

    fn integer(&mut self) -> Option<i128> {
        if let Some(GlueValue::I128(sum)) = self.results.next() { Some(sum) } else { None }
    }

    fn real(&mut self) -> Option<f64> {
        if let Some(GlueValue::F64(sum)) = self.results.next() { Some(sum) } else { None }
    }

    pub fn sum(&mut self) -> Sum {
        Sum { units: self.integer(), rest: self.real() }
    }

    pub fn exact_sum(&mut self) -> ExactSum {
        ExactSum { whole: self.integer(), fraction: self.integer(), rest: self.real() }
    }

    /// The row that `Least` or `Greatest` found.
    pub fn row(&mut self, measure: Measure) -> Option<RowId> {
        let GlueValue::Bytea(bytes) = self.results.next()? else { return None };
        Some(measure.tie_breaker(RowId::from_be_bytes(*bytes.last_chunk()?)))
    }
}

/// The groups of `count` rows, in the order they first appear. Without keys there is always one.
/// `value(row, n)` gives a row's keys, then its value for each measure, and is called in that
/// order.
pub(in crate::sql) fn group(
    count: usize,
    by: &[Collation],
    measures: &[Measure],
    value: impl Fn(usize, usize) -> Result<Value>,
    limits: &Limits,
) -> Result<Vec<Group>> {
    let parts = Parts::of(count, by.len(), measures, &value, limits)?;
    // GlueSQL scans the parts, then the rows that are in none.
    let made = parts.first_rows.len();
    let row_at = |at: usize| {
        parts.first_rows.get(at).map_or_else(|| parts.rows + (at - made), |row| *row as usize)
    };
    let push_measures = |part: usize, scanned: &mut Scanned| {
        let mut partials = parts.partials[part * measures.len()..].iter().zip(measures);
        partials.try_for_each(|(partial, measure)| partial.push_keys(*measure, scanned))
    };

    if parts.rows == count && made <= 1 {
        let mut results = Scanned::new();
        push_measures(0, &mut results)?;
        let only =
            Group { first_row: parts.first_rows.first().copied(), results: results.into_iter() };
        return Ok(Vec::from_iter((made == 1 || by.is_empty()).then_some(only)));
    }

    let mut slots = vec![AggregateExprPlan {
        func: Function::Min(Side::Left.row_number()),
        distinct: false,
        slot: Some(0),
    }];

    for measure in measures {
        for function in measure.functions() {
            let func = function(Side::Left.key(by.len() + slots.len() - 1));
            slots.push(AggregateExprPlan {
                func,
                distinct: matches!(measure, Measure::CountDistinct(_)),
                slot: Some(slots.len()),
            });
        }
    }

    let keys = by.len() + slots.len() - 1;
    let columns: Vec<ExprPlan> =
        slots.iter().map(|slot| ExprPlan::Aggregate(Box::new(slot.clone()))).collect();
    let aggregation = ProjectInputPlan::Aggregation(AggregationPlan {
        input: AggregationInputPlan::Source(Side::Left.source()),
        group_by: (0..by.len()).map(|index| Side::Left.key(index)).collect(),
        aggregate_slots: slots,
    });

    let fill = |at: usize, scanned: &mut Scanned| {
        store::check_held(at, limits)?;
        let row = row_at(at);
        for (index, collation) in by.iter().enumerate() {
            let key = if at < made {
                parts.keys[at * by.len() + index].clone()
            } else {
                value(row, index)?
            };
            scanned.push(keys::hashable(key.identity(collation.for_equality())?));
        }
        if at < made {
            return push_measures(at, scanned);
        }
        for (index, measure) in (by.len()..).zip(measures) {
            let mut partial = Partial::new(*measure);
            partial.add(*measure, row as RowId, value(row, index)?)?;
            partial.push_keys(*measure, scanned)?;
        }
        Ok(())
    };

    let rows = store::run(
        &store::statement(store::select(columns, aggregation)),
        &[Input { rows: 0..made + count - parts.rows, keys, fill: &fill }],
    )?;
    let groups = rows.into_iter().map(Vec::into_iter).map(|mut results| Group {
        first_row: results
            .next()
            .as_ref()
            .and_then(store::row_number)
            .map(|at| row_at(at as usize) as RowId),
        results,
    });
    Ok(groups.collect())
}

/// The first of each set of rows that are equal in as many columns as there are `collations`.
pub(in crate::sql) fn distinct(
    rows: &Rows,
    collations: &[Collation],
    limits: &Limits,
) -> Result<Vec<RowId>> {
    let value = |row: usize, column: usize| Ok(rows.row(row)[column].clone());
    let groups = group(rows.len(), collations, &[], value, limits)?;
    Ok(groups.iter().filter_map(|group| group.first_row).collect())
}
