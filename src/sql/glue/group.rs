//! `SELECT MIN(row), aggregates FROM rows GROUP BY keys`.

use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::{
    AggregateExprPlan, AggregateFunctionPlan as Function, AggregationInputPlan, AggregationPlan,
    CountArgExprPlan, ExprPlan, ProjectInputPlan,
};

use super::keys;
use super::store::{self, Input, Scanned, Side};
use crate::diagnostic::Result;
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
            Self::Count | Self::CountDistinct(_) => &[COUNT],
            Self::Sum => &[Function::Sum, Function::Sum],
            Self::ExactSum => &[Function::Sum, Function::Sum, Function::Sum],
            Self::Least(_) => &[Function::Min],
            Self::Greatest(_) => &[Function::Max],
        }
    }

    #[inline]
    fn push_keys(self, row: RowId, value: &Value, keys: &mut Scanned) -> Result<()> {
        match self {
            _ if value.sound()?.is_null() => {
                keys.extend(self.functions().iter().map(|_| GlueValue::Null))
            }
            Self::Count => keys.push(GlueValue::Bool(true)),
            Self::CountDistinct(collation) => keys.push(keys::hashable(value.identity(collation)?)),
            Self::Sum => {
                let Sum { units, rest } = Sum::of(value)?;
                keys.push(units.map_or(GlueValue::Null, GlueValue::I128));
                keys.push(rest.map_or(GlueValue::Null, GlueValue::F64));
            }
            Self::ExactSum => {
                let ExactSum { whole, fraction, rest } = ExactSum::of(value)?;
                keys.extend(
                    [whole, fraction].map(|part| part.map_or(GlueValue::Null, GlueValue::I128)),
                );
                keys.push(rest.map_or(GlueValue::Null, GlueValue::F64));
            }
            Self::Least(collation) | Self::Greatest(collation) => {
                let mut bytes = Vec::with_capacity(16);
                value.certain_identity(collation)?.write_sortable(&mut bytes);
                bytes.extend(self.tie_breaker(row).to_be_bytes());
                keys.push(GlueValue::Bytea(bytes));
            }
        }
        Ok(())
    }

    /// Its own inverse.
    fn tie_breaker(self, row: RowId) -> RowId {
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
) -> Result<Vec<Group>> {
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

    let fill = |row: usize, scanned: &mut Scanned| {
        for (index, collation) in by.iter().enumerate() {
            scanned.push(keys::hashable(value(row, index)?.identity(collation.for_equality())?));
        }
        for (index, measure) in (by.len()..).zip(measures) {
            measure.push_keys(row as RowId, &value(row, index)?, scanned)?;
        }
        Ok(())
    };

    let rows = store::run(
        &store::statement(store::select(columns, aggregation)),
        &[Input { rows: 0..count, keys, fill: &fill }],
    )?;
    let groups = rows.into_iter().map(Vec::into_iter).map(|mut results| Group {
        first_row: results.next().as_ref().and_then(store::row_number),
        results,
    });
    Ok(groups.collect())
}

/// The first of each set of rows that are equal in as many columns as there are `collations`.
pub(in crate::sql) fn distinct(rows: &Rows, collations: &[Collation]) -> Result<Vec<RowId>> {
    let groups =
        group(rows.len(), collations, &[], |row, column| Ok(rows.row(row)[column].clone()))?;
    Ok(groups.iter().filter_map(|group| group.first_row).collect())
}
