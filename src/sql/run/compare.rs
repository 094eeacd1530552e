//! One comparison of two values.

use crate::diagnostic::Result;
use crate::sql::functions::times::{beside_a_time, not_a_time, time_or_zero};
use crate::sql::tree::{Relation, Rules};
use crate::value::moment::split_zone;
use crate::value::{Affinity, Collation, Role, Sense, Value, parse_number};

pub(super) fn compare(
    relation: Relation,
    rules: Rules,
    mut a: Value,
    mut b: Value,
) -> Result<Option<bool>> {
    if (a.is_null() || b.is_null()) && !matches!(relation, Relation::Is | Relation::IsNot) {
        return Ok(None);
    }

    let mut collation = rules.collation;
    (a, b) = match as_numbers(relation, rules, &a, &b)? {
        Some(numbers) => numbers,
        None => {
            // Text such as '10%' has only now become a number.
            let (a, b) = (rules.affinity.apply(a), rules.affinity.apply(b));
            as_numbers(relation, rules, &a, &b)?.unwrap_or((a, b))
        }
    };
    if [&a, &b].iter().any(|value| matches!(value.sense(), Some(Sense::Time(_)))) {
        (a, b) = (beside_time(relation, a)?, beside_time(relation, b)?);
    } else if collation == Collation::Instants && !(has_zone(&a) && has_zone(&b)) {
        // A bound without a zone is meant in the cell's own.
        (a, b, collation) = (in_own_zone(a), in_own_zone(b), Collation::Binary);
    }

    Ok(Some(match relation {
        Relation::Equal | Relation::Is => a.equals(&b, collation)?,
        Relation::NotEqual | Relation::IsNot => !a.equals(&b, collation)?,
        Relation::Less => a.compare(&b, collation)?.is_lt(),
        Relation::LessOrEqual => a.compare(&b, collation)?.is_le(),
        Relation::Greater => a.compare(&b, collation)?.is_gt(),
        Relation::GreaterOrEqual => a.compare(&b, collation)?.is_ge(),
    }))
}

/// To SQLite any text is greater than any number. For a cell such as "n/a", or a parameter such as
/// 100, that would be a wrong answer.
#[inline]
fn as_numbers(
    relation: Relation,
    rules: Rules,
    a: &Value,
    b: &Value,
) -> Result<Option<(Value, Value)>> {
    let is_unconverted = rules.affinity == Affinity::Blob;
    let is_numeric_order = rules.affinity == Affinity::Numeric && relation.is_ordering();
    let number = |value: &Value| -> Result<Option<Value>> {
        let Value::Text(text) = value else { return Ok(value.is_number().then(|| value.clone())) };
        Ok(match text.role() {
            Some(Role::Parameter) if text.is_guarded() && is_numeric_order => {
                value.as_number()?.map(Value::from)
            }
            Some(Role::Parameter) if !is_unconverted => None,
            Some(Role::Parameter) if text.is_guarded() || parse_number(text).1 => {
                value.as_number()?.map(Value::from)
            }
            Some(Role::Cell | Role::Derived) if rules.pairwise && relation.is_ordering() => {
                value.as_number()?.map(Value::from)
            }
            Some(Role::Derived) if is_unconverted && !text.is_empty() => {
                value.as_number().ok().flatten().map(Value::from)
            }
            _ => None,
        })
    };

    let is_parameter =
        |value: &Value| matches!(value, Value::Text(text) if text.role() == Some(Role::Parameter));
    let are_parameters = relation.is_ordering() && is_parameter(a) && is_parameter(b);
    Ok(if a.is_number() != b.is_number() || are_parameters {
        number(a)?.zip(number(b)?)
    } else {
        None
    })
}

/// Text beside a time is read as one. What is none would sort before or after every time.
fn beside_time(relation: Relation, value: Value) -> Result<Value> {
    match time_or_zero(&value) {
        Some(time) => Ok(time.into()),
        None if value.is_number() && relation.is_ordering() => Err(beside_a_time(&value)),
        None if relation.is_ordering() && !value.as_text().is_empty() => Err(not_a_time(&value)),
        None => Ok(value),
    }
}

fn has_zone(value: &Value) -> bool {
    split_zone(&value.meaning().as_text()).is_some()
}

/// A date without its zone; any other value as it is.
pub(super) fn in_own_zone(value: Value) -> Value {
    let Ok(Value::Text(text)) = value.certain() else { return value };
    split_zone(text).map(|(local, _)| Value::text(local)).unwrap_or(value)
}

/// A bare date as the last moment of its day; any other value as it is.
pub(super) fn end_of_day(value: Value) -> Value {
    match value.certain() {
        Ok(Value::Text(date)) if date.len() == 10 => {
            Value::text(format!("{} 23:59:59.999999999", &**date))
        }
        _ => value,
    }
}
