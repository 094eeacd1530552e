//! What a server makes of an operator or a cast that SQLite would answer in another way. SQL
//! cannot call these by name.

use super::{Arithmetic, Call, Function, MANY};
use crate::diagnostic::{Fault, Kind, Result};
use crate::value::{Cell, Role, Sense, ServerType, Text, Value, is_iso_day, parse_number};

/// MySQL gives a quotient so many more decimals than its dividend has.
const MORE_DECIMALS: u32 = 4;

/// An operand of `+` or `-`, which SQLite would take as its leading digits.
pub(in crate::sql) static TERM: Function = Function::strict("+", 1..=1, |call| term(call, false));
/// The same where `+` joins two texts, even if they are digits.
pub(in crate::sql) static STRICT_TERM: Function =
    Function::strict("+", 1..=1, |call| term(call, true));
pub(in crate::sql) static QUOTIENT: Function = Function::strict("/", 2..=2, quotient);
pub(in crate::sql) static DATE: Function = Function::strict("cast", 1..=1, date);
/// Its second argument is the number of decimals.
pub(in crate::sql) static DECIMAL: Function = Function::strict("cast", 2..=2, |call| {
    let scale = u32::try_from(call.integer(1)?).ok();
    ServerType::Decimal { scale }.stored(call.values[0].clone(), None)
});
pub(in crate::sql) static INTEGER: Function =
    Function::strict("cast", 1..=1, |call| ServerType::INTEGER.stored(number(call)?, None));
pub(in crate::sql) static TRUTH: Function = Function::strict("cast", 1..=1, |call| {
    ServerType::Truth(["f", "t"]).stored(call.values[0].clone(), None)
});
/// MySQL's, which is NULL if any part is.
pub(in crate::sql) static CONCAT: Function = Function::strict("concat", 1..=MANY, |call| {
    let parts = || call.values.iter().map(Value::as_text);
    call.check_size(parts().map(|part| part.len()).sum())?;
    Ok(Value::text(parts().collect::<String>()))
});

fn number(call: &Call) -> Result<Value> {
    let value = &call.values[0];
    Ok(if value.long_digits().is_some() { value } else { value.certain()? }.clone())
}

fn term(call: &Call, refuses_digits: bool) -> Result<Value> {
    let value = &call.values[0];
    let Value::Text(text) = value else { return Ok(value.clone()) };
    let is_number = parse_number(text).1 || value.derived_number().is_number();
    if is_number && (!refuses_digits || text.role() == Some(Role::Parameter)) {
        return Ok(value.clone());
    }

    let (what, hint) = if text.get(..10).is_some_and(is_iso_day) {
        ("a date", "write date(x, '+30 days'), or julianday(a) - julianday(b) for the days between")
    } else {
        ("text", "join text with ||, as in first || ' ' || last; cast(x as real) makes a number")
    };
    let message = format!("{} is {what}, and in SQLite + and - are for numbers", value.described());
    Err(Fault::new(Kind::Unsupported, message).hint(hint))
}

/// It prints with MySQL's decimals, and calculates on with more, as there.
fn quotient(call: &Call) -> Result<Value> {
    let [dividend, divisor] = [&call.values[0], &call.values[1]];
    let quotient = Arithmetic::Fraction.apply_to_cells(dividend, divisor, call.host)?;
    let scale = match dividend {
        Value::Int(_) => 0,
        Value::Cell(cell) if cell.sense == Sense::Number => {
            cell.text().split_once('.').map_or(0, |(_, fraction)| fraction.len() as u32)
        }
        _ => return Ok(quotient),
    };
    if !quotient.is_number() {
        return Ok(quotient);
    }

    let printed = ServerType::Decimal { scale: Some(scale + MORE_DECIMALS) };
    let typed = Text::new(printed.stored(quotient.clone(), None)?.as_text().into_owned());
    let meaning = quotient.as_real()?.map(Value::real).into();
    Ok(Cell { exact: quotient.long_digits(), ..Cell::new(Some(typed), meaning, Sense::Number) }
        .into())
}

fn date(call: &Call) -> Result<Value> {
    let value = &call.values[0];
    value.certain()?;
    let text = value.date_text();
    let day = text.trim_start().get(..10).filter(|day| is_iso_day(day));
    day.map(Value::text).ok_or_else(|| {
        Fault::new(Kind::NotADate, format!("{} cannot be cast to a date here", value.described()))
            .hint("write it like 2024-12-31, which SQLite's date(x) takes")
    })
}
