//! Values as MySQL's parameters. They must calculate as they would if written into the SQL.
//!
//! MySQL 8 guesses a bare parameter's type from its neighbours. `price * ?` then has 30 decimals,
//! and in `coalesce(?, 0)` a word becomes 0. So the placeholder says the type.

use mysql::Value as Sent;

use super::mysql_text::{DATE, DATE_TIME, DECIMAL, DOUBLE, TIME};
use super::neighbours::Beside;
use super::statement::{Slot, is_decimal, spelling};
use crate::value::Value;

const MOST_DECIMALS: usize = 30;
const MOST_DIGITS: usize = 65;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placeholder {
    Bare,
    Text,
    Signed,
    Unsigned,
    /// These three have their number of decimals.
    Decimal(usize),
    DateTime(usize),
    Time(usize),
    Date,
}

impl Placeholder {
    pub fn sql(self) -> String {
        let name = match self {
            Self::Bare => return "?".to_owned(),
            // After a cast, its collation would clash with a column's.
            Self::Text => return "concat(?)".to_owned(),
            Self::Signed => "signed".to_owned(),
            Self::Unsigned => "unsigned".to_owned(),
            Self::Decimal(decimals) => format!("decimal({MOST_DIGITS}, {decimals})"),
            Self::DateTime(decimals) => format!("datetime({decimals})"),
            Self::Time(decimals) => format!("time({decimals})"),
            Self::Date => "date".to_owned(),
        };
        format!("cast(? as {name})")
    }
}

fn whole(text: &str) -> Option<(Placeholder, Sent)> {
    let signed = text.trim().parse().map(|number| (Placeholder::Signed, Sent::Int(number)));
    signed.or_else(|_| text.parse().map(|number| (Placeholder::Unsigned, Sent::UInt(number)))).ok()
}

fn typed(slot: &Slot, value: &Value) -> (Placeholder, Sent) {
    let scale = slot.code.checked_sub(DECIMAL).map(|scale| scale as usize);
    let text = match value {
        Value::Null => {
            return (scale.map_or(Placeholder::Signed, Placeholder::Decimal), Sent::NULL);
        }
        Value::Blob(bytes) => return (Placeholder::Bare, Sent::Bytes(bytes.to_vec())),
        _ => spelling(value),
    };
    let is_number = value.is_number() && scale.is_none();
    if (slot.beside == Beside::Count || (is_number && slot.code != DOUBLE))
        && let Some(number) = whole(&text)
    {
        return number;
    }

    let decimals = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_exact = slot.code != DOUBLE
        && decimals <= MOST_DECIMALS
        && text.len() <= MOST_DIGITS
        && is_decimal(&text);
    if is_number
        && !is_exact
        && let Ok(number) = text.parse()
    {
        return (Placeholder::Bare, Sent::Double(number));
    }
    let placeholder = match (scale, slot.code) {
        (Some(scale), _) => Placeholder::Decimal(scale),
        _ if is_number && is_exact => Placeholder::Decimal(decimals),
        // A cast would make NULL of 0000-00-00.
        (_, DATE | DATE_TIME) if text.contains("-00") => Placeholder::Text,
        (_, DATE) => Placeholder::Date,
        (_, DATE_TIME) => Placeholder::DateTime(decimals),
        (_, TIME) => Placeholder::Time(decimals),
        _ => Placeholder::Text,
    };
    (placeholder, Sent::Bytes(text.into_bytes()))
}

pub(super) fn parameter(slot: &Slot, value: &Value) -> (Placeholder, Sent) {
    let (placeholder, sent) = typed(slot, value);
    // Beside a column the guess is right, and better: text meets a long number digit for digit.
    let is_bare = slot.beside == Beside::Count
        || (slot.is_passed_whole && !matches!(placeholder, Placeholder::Decimal(_)));
    (if is_bare { Placeholder::Bare } else { placeholder }, sent)
}
