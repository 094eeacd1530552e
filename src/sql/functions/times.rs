//! Calculating with times of day and durations.

use super::{Arithmetic, Call, Function};
use crate::diagnostic::{Fault, Kind, Result};
use crate::value::moment::{Moment, split_zone};
use crate::value::spelling::Time;
use crate::value::{Sense, Value};

pub(super) static FUNCTIONS: &[Function] = &[Function::strict("hours", 1..=1, hours)];

/// Some 100,000 years. Below it, no sum or product of two times overflows.
const LONGEST: f64 = 4e15;

fn hours(call: &Call) -> Result<Value> {
    match time_or_zero(&call.values[0]) {
        Some(time) => Ok(Value::Real(time.hours())),
        None => Err(not_a_time(&call.values[0]).near("hours")),
    }
}

/// Zero is a duration too, as in `coalesce(took, 0)`.
pub(in crate::sql) fn time_or_zero(value: &Value) -> Option<Time> {
    let is_zero = matches!(value.meaning(), Value::Int(0) | Value::Real(0.0));
    value.as_time().or(is_zero.then_some(Time { milliseconds: 0, has_seconds: false }))
}

pub(in crate::sql) fn not_a_time(value: &Value) -> Fault {
    let message = format!("{} is not a time or a duration", value.described());
    Fault::new(Kind::NotADate, message).hint("write one like 7:30, or leave its row out with WHERE")
}

/// The fault for a number that is added to a time, or compared with one.
pub(in crate::sql) fn beside_a_time(number: &Value) -> Fault {
    let message = format!("{} is a number, and stands beside a time", number.described());
    Fault::new(Kind::NotANumber, message)
        .hint("write a time like '7:30', or make a number of one with hours(x)")
}

pub(super) fn duration(milliseconds: f64, has_seconds: bool) -> Result<Value> {
    if !milliseconds.is_finite() {
        return Ok(Value::Null);
    } else if milliseconds.abs() > LONGEST {
        return Err(Fault::unsupported("a duration of more than 100,000 years"));
    }
    Ok(Time { milliseconds: milliseconds.round() as i64, has_seconds }.into())
}

/// A date from a cell, in ISO's form.
fn date_of(value: &Value) -> Result<Option<String>> {
    let is_cell = value.sense() == Some(Sense::Date)
        || matches!(value, Value::Text(text) if text.is_guarded());
    let text = value.certain()?.as_text();
    let is_date =
        is_cell && text.as_bytes().get(4) == Some(&b'-') && Moment::parse(&text).is_some();
    Ok(is_date.then(|| text.into_owned()))
}

/// A date moved by some time, in its own zone.
fn moved(date: &str, milliseconds: i64) -> Value {
    let (local, zone) = split_zone(date).unwrap_or((date, ""));
    let moment = Moment::parse(local).and_then(|moment| moment.plus(milliseconds));
    moment.map(|moment| Value::text(format!("{}{zone}", moment.civil()))).into()
}

/// `None` if this is no calculation with times, or none that has a meaning.
pub(super) fn calculate(
    operator: Arithmetic,
    left: &Value,
    right: &Value,
) -> Result<Option<Value>> {
    use Arithmetic::{Add, Divide, Fraction, Multiply, Subtract};
    if left.is_number() && right.is_number() {
        return Ok(None);
    }

    let sign = if operator == Subtract { -1 } else { 1 };
    match (operator, date_of(left)?, date_of(right)?) {
        // Between two bare dates people expect days, not hours, and julianday() gives those.
        (Subtract, Some(a), Some(b)) if a.len() > 10 || b.len() > 10 => {
            let [a, b] =
                [a, b].map(|date| Moment::parse(&date).map_or(0, Moment::unix_milliseconds));
            return duration((a - b) as f64, false).map(Some);
        }
        (Add | Subtract, Some(date), None) => {
            return Ok(right.as_time().map(|time| moved(&date, sign * time.milliseconds)));
        }
        (Add, None, Some(date)) => {
            return Ok(left.as_time().map(|time| moved(&date, time.milliseconds)));
        }
        _ => {}
    }

    // A time times a price is no time: the fault that follows points to hours().
    let factor =
        |value: &Value| if value.currency().is_some() { Ok(None) } else { value.as_real() };
    let scaled = |time: Time, by: Option<f64>| {
        by.map(|by| duration(time.milliseconds as f64 * by, time.has_seconds)).transpose()
    };
    match (operator, left.as_time(), right.as_time()) {
        (_, None, None) => Ok(None),
        (Add | Subtract, ..) => {
            let sum = |(a, b): (Time, Time)| {
                duration(
                    (a.milliseconds + sign * b.milliseconds) as f64,
                    a.has_seconds || b.has_seconds,
                )
            };
            time_or_zero(left).zip(time_or_zero(right)).map(sum).transpose()
        }
        (Divide | Fraction, Some(a), Some(b)) => {
            let [a, b] = [a, b].map(|time| Value::Int(time.milliseconds));
            Fraction.apply(&a, &b).map(Some)
        }
        (Divide | Fraction, Some(time), None) => scaled(time, factor(right)?.map(f64::recip)),
        (Multiply, Some(time), None) => scaled(time, factor(right)?),
        (Multiply, None, Some(time)) => scaled(time, factor(left)?),
        _ => Ok(None),
    }
}
