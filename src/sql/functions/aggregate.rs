//! Aggregate functions.

use std::cmp::Ordering;

use foldhash::HashSet;

use super::exact_sum::CellSum;
use crate::diagnostic::{Fault, Kind, Result};

use crate::sql::Host;
use crate::value::{Collation, Number, Value, parse_number};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sql) enum AggregateKind {
    Count,
    Sum,
    Total,
    Average,
    Min,
    Max,
    Concat,
}

/// A sum that gathers no rounding error, in two parts that plain addition can add up in any order.
#[derive(Clone, Copy, Default)]
pub(in crate::sql) struct Sum {
    /// In units of 2⁻³². `None` if there was no value.
    pub units: Option<i128>,
    /// What is too small or too large for `units`. `None` if all values were integers.
    pub rest: Option<f64>,
}

/// With so many, 2³² numbers of 64 bits fit `units` together.
const FRACTION_BITS: u32 = 32;
const UNIT: f64 = (1u64 << FRACTION_BITS) as f64;

impl Sum {
    #[inline]
    pub fn of(value: &Value) -> Result<Self> {
        let is_integer = || {
            value.is_number()
                || (matches!(value, Value::Text(_)) && parse_number(&value.as_text()).1)
        };
        let (units, rest) = match value.as_number()? {
            None => return Ok(Self::default()),
            Some(Number::Int(number)) if is_integer() => {
                (i128::from(number) << FRACTION_BITS, None)
            }
            Some(number) if number.real().abs() < i64::MAX as f64 => {
                let whole = number.real() as i64;
                let fraction = number.real() - whole as f64;
                let units = (fraction * UNIT) as i64;
                (
                    (i128::from(whole) << FRACTION_BITS) + i128::from(units),
                    Some(fraction - units as f64 / UNIT),
                )
            }
            Some(number) => (0, Some(number.real())),
        };
        Ok(Self { units: Some(units), rest })
    }

    #[inline]
    pub fn add(&mut self, other: Self) {
        *self = Self { units: plus(self.units, other.units), rest: plus(self.rest, other.rest) };
    }

    pub fn total(self) -> f64 {
        let units = self.units.unwrap_or(0);
        let nearest = units as f64;
        nearest / UNIT + ((units - nearest as i128) as f64 / UNIT + self.rest.unwrap_or(0.0))
    }

    pub fn sum(self) -> Result<Value> {
        match (self.units, self.rest) {
            (None, _) => Ok(Value::Null),
            (Some(units), None) => {
                i64::try_from(units >> FRACTION_BITS).map(Value::Int).map_err(|_| {
                    Fault::new(Kind::Sql, "integer overflow in sum")
                        .hint("total() gives the sum as a real number")
                        .near("sum")
                })
            }
            _ => Ok(Value::real(self.total())),
        }
    }

    pub fn average(self, count: i64) -> Value {
        Value::real(self.total() / count as f64)
    }
}

/// The sum of those that are there.
pub(super) fn plus<T: Copy + std::ops::Add<Output = T>>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.zip(b).map(|(a, b)| a + b).or(a).or(b)
}

/// One aggregate over rows that come one at a time.
#[derive(Clone)]
pub(in crate::sql) struct Accumulator {
    kind: AggregateKind,
    collation: Collation,
    seen: Option<HashSet<Vec<u8>>>,
    count: i64,
    sum: Sum,
    /// Takes the place of `sum` for cells.
    cells: Option<CellSum>,
    extreme: Value,
    text: String,
}

impl Accumulator {
    pub fn new(
        kind: AggregateKind,
        collation: Collation,
        distinct: bool,
        is_of_cells: bool,
    ) -> Self {
        let adds =
            matches!(kind, AggregateKind::Sum | AggregateKind::Total | AggregateKind::Average);
        let seen = distinct.then(HashSet::default);
        Self {
            kind,
            collation,
            seen,
            count: 0,
            sum: Sum::default(),
            cells: (is_of_cells && adds).then(CellSum::default),
            extreme: Value::Null,
            text: String::new(),
        }
    }

    /// Says whether `value` is the new minimum or maximum.
    pub fn add(&mut self, value: Value, separator: Option<Value>, host: &Host) -> Result<bool> {
        if value.sound()?.is_null() {
            return Ok(false);
        }
        if let Some(seen) = &mut self.seen {
            let mut key = Vec::new();
            value.identity(self.collation)?.write_sortable(&mut key);
            if !seen.insert(key) {
                return Ok(false);
            }
        }

        self.count += 1;
        match self.kind {
            AggregateKind::Count => {}
            AggregateKind::Sum | AggregateKind::Total | AggregateKind::Average => {
                match &mut self.cells {
                    Some(cells) => cells.add(&value, host)?,
                    None => self.sum.add(Sum::of(&value)?),
                }
            }
            AggregateKind::Min | AggregateKind::Max => {
                if self.is_beaten_by(&value)? {
                    self.extreme = value;
                    return Ok(true);
                }
            }
            AggregateKind::Concat => {
                if self.count > 1 {
                    self.text += &separator.as_ref().map_or(",".into(), Value::as_text);
                }
                let more = value.as_text();
                host.limits.check_value(self.text.len() + more.len())?;
                self.text += &more;
            }
        }
        Ok(false)
    }

    fn is_beaten_by(&self, value: &Value) -> Result<bool> {
        let better =
            if self.kind == AggregateKind::Min { Ordering::Less } else { Ordering::Greater };
        Ok(self.extreme.is_null() || value.compare(&self.extreme, self.collation)? == better)
    }

    /// Adds the rows of `later`. Neither may be `DISTINCT` or a concatenation.
    pub fn merge(&mut self, later: &Self, host: &Host) -> Result<()> {
        self.count += later.count;
        self.sum.add(later.sum);
        if let (Some(cells), Some(later)) = (&mut self.cells, &later.cells) {
            cells.merge(later, host)?;
        }
        if !later.extreme.is_null() && self.is_beaten_by(&later.extreme)? {
            self.extreme = later.extreme.clone();
        }
        Ok(())
    }

    pub fn result(&self) -> Result<Value> {
        if let Some(cells) = &self.cells {
            return cells.result(self.kind, self.count);
        }
        Ok(match self.kind {
            AggregateKind::Count => Value::Int(self.count),
            AggregateKind::Sum => self.sum.sum()?,
            AggregateKind::Total => Value::real(self.sum.total()),
            AggregateKind::Average => self.sum.average(self.count),
            AggregateKind::Min | AggregateKind::Max => self.extreme.clone(),
            AggregateKind::Concat => {
                (self.count > 0).then(|| Value::text(self.text.as_str())).into()
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_small_amounts_add_up_without_drift() {
        let mut sum = Sum::default();
        (0..100_000).for_each(|_| sum.add(Sum::of(&Value::Real(0.1)).unwrap()));
        assert_eq!(sum.total(), 10_000.0);
    }
}
