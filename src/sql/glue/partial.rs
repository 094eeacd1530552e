//! Adds up rows whose keys are the very same before GlueSQL groups them, so that it meets each
//! spelling of a key once instead of each row.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use gluesql::core::data::Value as GlueValue;

use super::group::Measure;
use super::keys;
use super::store::Scanned;
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::sql::functions::{ExactSum, Sum};
use crate::storage::{NO_ROW, RowId};
use crate::value::{Collation, Value};

/// Once there are so many parts, keys repeat too seldom for it to pay.
const MOST_PARTS: usize = 1 << 17;

/// One measure of some rows of one group.
pub(super) enum Partial {
    Count(i64),
    /// Of one row only.
    Distinct(Value, Collation),
    Sum(Sum),
    ExactSum(ExactSum),
    Extreme(Value, RowId),
}

impl Partial {
    pub fn new(measure: Measure) -> Self {
        match measure {
            Measure::Count => Self::Count(0),
            Measure::CountDistinct(collation) => Self::Distinct(Value::Null, collation),
            Measure::Sum => Self::Sum(Sum::default()),
            Measure::ExactSum => Self::ExactSum(ExactSum::default()),
            Measure::Least(_) | Measure::Greatest(_) => Self::Extreme(Value::Null, NO_ROW),
        }
    }

    #[inline]
    pub fn add(&mut self, measure: Measure, row: RowId, value: Value) -> Result<()> {
        match (self, measure) {
            _ if value.sound()?.is_null() => {}
            (Self::Count(count), _) => *count += 1,
            (Self::Distinct(only, _), _) => *only = value,
            (Self::Sum(sum), _) => sum.add(Sum::of(&value)?),
            (Self::ExactSum(sum), _) => sum.add(ExactSum::of(&value)?),
            (Self::Extreme(best, at), Measure::Least(collation) | Measure::Greatest(collation)) => {
                let order = value.compare(best, collation)?;
                let is_least = matches!(measure, Measure::Least(_));
                if best.is_null() || if is_least { order.is_lt() } else { order.is_gt() } {
                    (*best, *at) = (value, row);
                }
            }
            (Self::Extreme(..), _) => {}
        }
        Ok(())
    }

    /// The keys that the measure's aggregates take.
    pub fn push_keys(&self, measure: Measure, keys: &mut Scanned) -> Result<()> {
        let integer = |part: Option<i128>| part.map_or(GlueValue::Null, GlueValue::I128);
        let real = |part: Option<f64>| part.map_or(GlueValue::Null, GlueValue::F64);
        match (self, measure) {
            (Self::Count(count), _) => keys.push(GlueValue::I64(*count)),
            (Self::Distinct(value, collation), _) => {
                keys.push(keys::hashable(value.identity(*collation)?))
            }
            (Self::Sum(sum), _) => keys.extend([integer(sum.units), real(sum.rest)]),
            (Self::ExactSum(sum), _) => {
                keys.extend([integer(sum.whole), integer(sum.fraction), real(sum.rest)])
            }
            (
                Self::Extreme(value, row),
                Measure::Least(collation) | Measure::Greatest(collation),
            ) if !value.is_null() => {
                let mut bytes = Vec::with_capacity(16);
                value.certain_identity(collation)?.write_sortable(&mut bytes);
                bytes.extend(measure.tie_breaker(*row).to_be_bytes());
                keys.push(GlueValue::Bytea(bytes));
            }
            (Self::Extreme(..), _) => keys.push(GlueValue::Null),
        }
        Ok(())
    }
}

/// The first rows of a grouping, added up by their keys.
#[derive(Default)]
pub(super) struct Parts {
    /// How many rows are in them.
    pub rows: usize,
    pub first_rows: Vec<RowId>,
    /// For each part, its keys and its measures.
    pub keys: Vec<Value>,
    pub partials: Vec<Partial>,
}

impl Parts {
    /// `value` is as for `group`, and `width` the number of keys.
    pub fn of(
        count: usize,
        width: usize,
        measures: &[Measure],
        value: &impl Fn(usize, usize) -> Result<Value>,
        limits: &Limits,
    ) -> Result<Self> {
        let mut parts = Self::default();
        if measures.iter().any(|measure| matches!(measure, Measure::CountDistinct(_))) {
            return Ok(parts);
        }

        // Two keys with one hash only make more parts.
        let mut by_hash: HashMap<u64, usize> = HashMap::default();
        let mut key: Vec<Value> = Vec::with_capacity(width);
        while parts.rows < count && parts.first_rows.len() < MOST_PARTS {
            let row = parts.rows;
            key.clear();
            for index in 0..width {
                key.push(value(row, index)?);
            }

            let fresh = parts.first_rows.len();
            let part =
                if width == 0 { &mut 0 } else { by_hash.entry(hash(&key)?).or_insert(fresh) };
            if *part == fresh || !are_same(&parts.keys[*part * width..][..width], &key)? {
                *part = fresh;
                limits.reserve(&mut parts.partials, measures.len())?;
                limits.check_memory(0, 0)?;
                parts.first_rows.push(row as RowId);
                parts.keys.append(&mut key);
                parts.partials.extend(measures.iter().copied().map(Partial::new));
            }

            let partials = &mut parts.partials[*part * measures.len()..];
            for (at, (partial, measure)) in partials.iter_mut().zip(measures).enumerate() {
                partial.add(*measure, row as RowId, value(row, width + at)?)?;
            }
            parts.rows += 1;
        }
        Ok(parts)
    }
}

#[inline]
fn hash(key: &[Value]) -> Result<u64> {
    let mut hasher = foldhash::fast::FixedState::default().build_hasher();
    for value in key {
        match value {
            Value::Int(number) => number.hash(&mut hasher),
            Value::Text(text) => hasher.write(text.as_bytes()),
            other => other.identity(Collation::Binary)?.hash(&mut hasher),
        }
    }
    Ok(hasher.finish())
}

#[inline]
fn are_same(a: &[Value], b: &[Value]) -> Result<bool> {
    for pair in a.iter().zip(b) {
        let is_same = match pair {
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => **a == **b,
            (a, b) => a.identity(Collation::Binary)? == b.identity(Collation::Binary)?,
        };
        if !is_same {
            return Ok(false);
        }
    }
    Ok(true)
}
