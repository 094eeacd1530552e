//! `+ - * / %` and the bit operators.

use crate::diagnostic::Result;
use crate::value::{Number, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sql) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Division that keeps the fraction of two integers too.
    Fraction,
    Remainder,
    BitAnd,
    BitOr,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    /// Integers stay integers until they overflow. Dividing by zero gives NULL.
    #[inline]
    pub fn apply(self, left: &Value, right: &Value) -> Result<Value> {
        let (Some(a), Some(b)) = (left.as_number()?, right.as_number()?) else {
            return Ok(Value::Null);
        };
        let either = |integer: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64| match (a, b)
        {
            (Number::Int(a), Number::Int(b)) => {
                integer(a, b).map_or_else(|| Value::real(real(a as f64, b as f64)), Value::Int)
            }
            _ => Value::real(real(a.real(), b.real())),
        };

        let integers = || Ok((left.as_integer()?.unwrap_or(0), right.as_integer()?.unwrap_or(0)));
        Ok(match self {
            Self::Add => either(i64::checked_add, |a, b| a + b),
            Self::Subtract => either(i64::checked_sub, |a, b| a - b),
            Self::Multiply => either(i64::checked_mul, |a, b| a * b),
            Self::Divide | Self::Fraction if b.real() == 0.0 => Value::Null,
            Self::Fraction => {
                either(|a, b| a.checked_div(b).filter(|whole| whole * b == a), |a, b| a / b)
            }
            Self::Divide => either(i64::checked_div, |a, b| a / b),
            Self::Remainder => match (integers()?, a, b) {
                ((_, 0), ..) => Value::Null,
                ((dividend, divisor), Number::Int(_), Number::Int(_)) => {
                    Value::Int(dividend.wrapping_rem(divisor))
                }
                ((dividend, divisor), ..) => Value::Real(dividend.wrapping_rem(divisor) as f64),
            },
            Self::BitAnd => Value::Int(integers().map(|(a, b)| a & b)?),
            Self::BitOr => Value::Int(integers().map(|(a, b)| a | b)?),
            Self::ShiftLeft => Value::Int(integers().map(|(a, b)| shift_left(a, b))?),
            Self::ShiftRight => {
                Value::Int(integers().map(|(a, b)| shift_left(a, b.saturating_neg()))?)
            }
        })
    }
}

fn shift_left(value: i64, by: i64) -> i64 {
    match by {
        64.. => 0,
        0.. => value << by,
        _ => value >> by.unsigned_abs().min(63),
    }
}
