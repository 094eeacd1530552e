//! The sum of cells, which is exact in decimal.

use super::aggregate::{AggregateKind, plus};
use super::cells::Purse;
use super::{Arithmetic, times};
use crate::diagnostic::Result;
use crate::sql::Host;
use crate::value::spelling::Time;
use crate::value::{Exact, Number, Value};

/// With so many decimals, and as many digits before them, 2³² numbers fit 128 bits together.
const DIGITS: u32 = 28;

/// A sum in parts that plain addition can add up in any order.
#[derive(Clone, Copy, Default)]
pub(in crate::sql) struct ExactSum {
    /// `None` if there was no value.
    pub whole: Option<i128>,
    /// In units of 10⁻²⁸. `None` if all values were integers.
    pub fraction: Option<i128>,
    /// What is no exact decimal, or too long.
    pub rest: Option<f64>,
}

impl ExactSum {
    #[inline]
    pub fn of(value: &Value) -> Result<Self> {
        let Some(number) = value.as_number()? else { return Ok(Self::default()) };
        if let Number::Int(whole) = number {
            return Ok(Self { whole: Some(whole.into()), ..Self::default() });
        }

        let split = |Exact { units, scale }: Exact| {
            let unit = 10i128.pow(DIGITS.checked_sub(scale)?);
            // Dividing 128 bits is slow, and seldom needed.
            let (whole, fraction) = match (i64::try_from(units), 10i64.checked_pow(scale)) {
                (Ok(units), Some(one)) => ((units / one).into(), (units % one).into()),
                _ => (units / 10i128.pow(scale), units % 10i128.pow(scale)),
            };
            let fits = i128::unsigned_abs(whole) < 10u128.pow(DIGITS);
            fits.then_some(Self { whole: Some(whole), fraction: Some(fraction * unit), rest: None })
        };
        let inexact = Self { whole: Some(0), fraction: Some(0), rest: Some(number.real()) };
        Ok(value.as_exact(number).and_then(split).unwrap_or(inexact))
    }

    #[inline]
    pub fn add(&mut self, more: Self) {
        *self = Self {
            whole: plus(self.whole, more.whole),
            fraction: plus(self.fraction, more.fraction),
            rest: plus(self.rest, more.rest),
        };
    }

    /// `kind` is `Sum`, `Total` or `Average`, and `count` the number of values.
    pub fn result(self, kind: AggregateKind, count: i64) -> Result<Value> {
        let Some(whole) = self.whole else {
            return Ok((kind == AggregateKind::Total).then_some(Value::Real(0.0)).into());
        };
        let fraction = Exact { units: self.fraction.unwrap_or(0), scale: DIGITS }.trimmed();
        let sum = match (Exact::whole(whole).plus(fraction), self.rest, i64::try_from(whole)) {
            (_, _, Ok(whole)) if self.fraction.is_none() && kind == AggregateKind::Sum => {
                Value::Int(whole)
            }
            (Some(exact), None, _) => exact.into(),
            (_, rest, _) => Value::real(whole as f64 + fraction.to_real() + rest.unwrap_or(0.0)),
        };
        match kind {
            AggregateKind::Average => Arithmetic::Fraction.exactly(&sum, &Value::Int(count)),
            _ => Ok(sum),
        }
    }
}

/// Cells that come one at a time: numbers, amounts or durations.
#[derive(Clone, Default)]
pub(super) struct CellSum {
    numbers: ExactSum,
    /// The first number that is not zero, which no duration can be added to.
    first_number: Option<Value>,
    /// Milliseconds, and whether any had seconds.
    time: Option<(f64, bool)>,
    purse: Purse,
}

impl CellSum {
    pub fn add(&mut self, value: &Value, host: &Host) -> Result<()> {
        if let Some(Time { milliseconds, has_seconds }) = value.as_time() {
            let (before, had_seconds) = self.time.unwrap_or_default();
            self.time = Some((before + milliseconds as f64, had_seconds || has_seconds));
        } else {
            self.numbers.add(ExactSum::of(value)?);
            self.purse.add(value, host);
            if self.first_number.is_none() && times::time_or_zero(value).is_none() {
                self.first_number = Some(value.clone());
            }
        }

        self.check_kinds()
    }

    /// Adds the cells of `later`.
    pub fn merge(&mut self, later: &Self, host: &Host) -> Result<()> {
        self.numbers.add(later.numbers);
        self.purse.merge(&later.purse, host);
        self.first_number = self.first_number.take().or_else(|| later.first_number.clone());
        if let Some((more, has_seconds)) = later.time {
            let (before, had_seconds) = self.time.unwrap_or_default();
            self.time = Some((before + more, had_seconds || has_seconds));
        }
        self.check_kinds()
    }

    fn check_kinds(&self) -> Result<()> {
        match (&self.first_number, self.time) {
            (Some(number), Some(_)) => Err(times::beside_a_time(number)),
            _ => Ok(()),
        }
    }

    pub fn result(&self, kind: AggregateKind, count: i64) -> Result<Value> {
        match self.time {
            Some((total, has_seconds)) if kind == AggregateKind::Average => {
                times::duration(total / count as f64, has_seconds)
            }
            Some((total, has_seconds)) => times::duration(total, has_seconds),
            None => Ok(self.numbers.result(kind, count)?.in_currency(self.purse.currency())),
        }
    }
}
