//! Functions on numbers.

use super::{Call, Function};
use crate::diagnostic::{Fault, Kind, Result};
use crate::value::decimal::{Digits, in_full};
use crate::value::spelling::Time;
use crate::value::{Exact, Number, Sense, Value, parse_number};

pub(super) static FUNCTIONS: &[Function] = &[
    Function::strict("abs", 1..=1, |call| Ok(abs(call)?.in_currency(call.values[0].currency()))),
    Function::strict(
        "round",
        1..=2,
        |call| Ok(round(call)?.in_currency(call.values[0].currency())),
    ),
    Function::strict("sign", 1..=1, |call| {
        Ok(number(&call.values[0])?
            .map(|x| Value::Int(i64::from(x.real() > 0.0) - i64::from(x.real() < 0.0)))
            .into())
    }),
    Function::strict("ceil", 1..=1, |call| whole(call, f64::ceil)),
    Function::strict("ceiling", 1..=1, |call| whole(call, f64::ceil)),
    Function::strict("floor", 1..=1, |call| whole(call, f64::floor)),
    Function::strict("trunc", 1..=1, |call| whole(call, f64::trunc)),
    Function::strict("sqrt", 1..=1, |call| unary(call, f64::sqrt)),
    Function::strict("exp", 1..=1, |call| unary(call, f64::exp)),
    Function::strict("ln", 1..=1, |call| unary(call, |x| positive(x).ln())),
    Function::strict("log10", 1..=1, |call| unary(call, |x| positive(x).log10())),
    Function::strict("log2", 1..=1, |call| unary(call, |x| positive(x).log2())),
    Function::strict("log", 1..=2, |call| match call.values.len() {
        1 => unary(call, |x| positive(x).log10()),
        _ => binary(call, |base, x| positive(x).ln() / positive(base.ln())),
    }),
    Function::strict("pow", 2..=2, |call| binary(call, f64::powf)),
    Function::strict("power", 2..=2, |call| binary(call, f64::powf)),
    Function::strict("mod", 2..=2, |call| binary(call, |a, b| a % b)),
    Function::strict("pi", 0..=0, |_| Ok(Value::Real(std::f64::consts::PI))),
    Function::strict("degrees", 1..=1, |call| unary(call, f64::to_degrees)),
    Function::strict("radians", 1..=1, |call| unary(call, f64::to_radians)),
    Function::strict("sin", 1..=1, |call| unary(call, f64::sin)),
    Function::strict("cos", 1..=1, |call| unary(call, f64::cos)),
    Function::strict("tan", 1..=1, |call| unary(call, f64::tan)),
    Function::strict("asin", 1..=1, |call| unary(call, f64::asin)),
    Function::strict("acos", 1..=1, |call| unary(call, f64::acos)),
    Function::strict("atan", 1..=1, |call| unary(call, f64::atan)),
    Function::strict("atan2", 2..=2, |call| binary(call, f64::atan2)),
    Function::strict("sinh", 1..=1, |call| unary(call, f64::sinh)),
    Function::strict("cosh", 1..=1, |call| unary(call, f64::cosh)),
    Function::strict("tanh", 1..=1, |call| unary(call, f64::tanh)),
    Function::strict("asinh", 1..=1, |call| unary(call, f64::asinh)),
    Function::strict("acosh", 1..=1, |call| unary(call, f64::acosh)),
    Function::strict("atanh", 1..=1, |call| unary(call, f64::atanh)),
];

/// Unlike arithmetic, these functions give NULL for text that is not wholly a number.
fn number(value: &Value) -> Result<Option<Number>> {
    let number = value.as_number()?;
    let is_whole = || match value {
        Value::Text(text) => parse_number(text).1 || (text.is_guarded() && !text.trim().is_empty()),
        _ => false,
    };
    Ok(number.filter(|_| value.is_number() || is_whole()))
}

fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { f64::NAN }
}

fn unary(call: &Call, function: fn(f64) -> f64) -> Result<Value> {
    Ok(number(&call.values[0])?.map(|x| Value::real(function(x.real()))).into())
}

fn binary(call: &Call, function: fn(f64, f64) -> f64) -> Result<Value> {
    let both = number(&call.values[0])?.zip(number(&call.values[1])?);
    Ok(both.map(|(a, b)| Value::real(function(a.real(), b.real()))).into())
}

fn whole(call: &Call, function: fn(f64) -> f64) -> Result<Value> {
    Ok(match number(&call.values[0])? {
        Some(Number::Real(x)) => Value::Real(function(x)),
        other => other.into(),
    })
}

fn abs(call: &Call) -> Result<Value> {
    if let Some(exact) = call.values[0].long_digits() {
        return Ok(Exact { units: exact.units.saturating_abs(), ..exact }.into());
    } else if let Some(Sense::Time(time)) = call.values[0].sense() {
        return Ok(Time { milliseconds: time.milliseconds.abs(), ..time }.into());
    }

    match call.values[0].certain()? {
        Value::Int(x) => x
            .checked_abs()
            .map(Value::Int)
            .ok_or_else(|| Fault::new(Kind::Sql, "integer overflow in abs").near("abs")),
        _ => Ok(call.values[0].as_real()?.map(|x| Value::Real(x.abs())).into()),
    }
}

fn round(call: &Call) -> Result<Value> {
    let decimals = if call.values.len() > 1 { call.integer(1)?.clamp(0, 30) } else { 0 };
    let x = call.values[0].as_real()?.unwrap_or(0.0);
    let rounded = |exact: Exact| Exact::parse(&in_full(&exact.rounded(decimals as usize)));
    if let Some(exact) = call.values[0].long_digits().and_then(rounded) {
        return Ok(exact.into());
    }

    let scale = 10f64.powi(decimals as i32);
    let scaled = x * scale;
    Ok(Value::Real(if x.abs() >= (1u64 << 52) as f64 {
        x
    } else if decimals == 0 {
        (x + 0.5f64.copysign(x)).trunc() + 0.0
    } else if decimals <= 15 && scaled.abs() < 1e12 && (scaled - scaled.round()).abs() < 0.49 {
        // Far from a half, there is no need to look at decimal digits.
        scaled.round() / scale + 0.0
    } else {
        Digits::rounded_real(x, decimals as i32).to_real()
    }))
}
