//! The conversions that a column's type asks for: on storing, on comparing and in `CAST`.

use super::{Exact, Number, Reading, Role, Sense, Value, parse_number, spelling};
use crate::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Affinity {
    Blob,
    Text,
    Numeric,
    Integer,
    Real,
    /// A column of cells. `mixed` is set if some cells are plain text.
    Cells {
        reading: Reading,
        mixed: bool,
    },
}

impl Affinity {
    /// SQLite's rule for a declared type.
    pub fn of_type(name: &str) -> Self {
        let name = name.to_ascii_uppercase();
        let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        if has(&["INT"]) {
            Self::Integer
        } else if has(&["CHAR", "CLOB", "TEXT"]) {
            Self::Text
        } else if name.is_empty() || has(&["BLOB"]) {
            Self::Blob
        } else if has(&["REAL", "FLOA", "DOUB"]) {
            Self::Real
        } else {
            Self::Numeric
        }
    }

    /// The conversion that both sides of a comparison get. `Blob` is none.
    pub fn for_comparison(left: Option<Self>, right: Option<Self>) -> Self {
        let strength = |affinity: Self| match affinity {
            Self::Blob | Self::Text | Self::Cells { reading: Reading::Text, .. } => 0,
            Self::Numeric | Self::Integer | Self::Real => 1,
            Self::Cells { reading: Reading::Codes | Reading::CompactDates, .. } => 3,
            Self::Cells { .. } => 2,
        };
        let chosen = match (left, right) {
            (Some(left), Some(right)) if strength(left).max(strength(right)) == 0 => Self::Blob,
            (Some(left), Some(right)) => {
                std::cmp::max_by_key(right, left, |affinity| strength(*affinity))
            }
            _ => left.or(right).unwrap_or(Self::Blob),
        };
        if strength(chosen) == 1 { Self::Numeric } else { chosen }
    }

    /// Converts `value` where that loses nothing.
    #[inline]
    pub fn apply(self, value: Value) -> Value {
        match (self, value) {
            (Self::Text | Self::Cells { reading: Reading::Text | Reading::Codes, .. }, value) => {
                match value.meaning() {
                    Value::Int(_) | Value::Real(_) => Value::text(value.as_text()),
                    _ if matches!(value.sense(), Some(Sense::Time(_))) => {
                        Value::text(value.as_text())
                    }
                    _ => value,
                }
            }
            (Self::Cells { reading, .. }, Value::Text(text)) => reading.read_operand(text),
            (Self::Cells { reading: Reading::CompactDates, .. }, Value::Cell(cell))
                if cell.sense == Sense::Date && cell.is_certain() =>
            {
                self.apply(cell.meaning.clone())
            }
            (Self::Numeric | Self::Integer | Self::Real, Value::Text(text)) => {
                match parse_number(&text) {
                    _ if text.role() == Some(Role::Derived)
                        && spelling::has_marked_digits(&text) =>
                    {
                        Value::Text(text).derived_number()
                    }
                    (number, true) => self.apply(number.into()),
                    _ => Value::Text(text),
                }
            }
            (Self::Real, Value::Int(number)) => Value::Real(number as f64),
            (Self::Numeric | Self::Integer, Value::Real(number)) => {
                Number::Real(number).narrowed().into()
            }
            (_, value) => value,
        }
    }

    /// What is stored in a column of this type. A numeric SQL column keeps a cell's number, not its
    /// spelling.
    pub fn stored(self, value: Value) -> Result<Value> {
        let mut value = self.apply(value);
        value.forget_json();
        let is_numeric = matches!(self, Self::Numeric | Self::Integer | Self::Real);
        // Long ids must stay apart.
        let is_long_id = value.long_digits().is_some_and(|exact| exact.trimmed().scale == 0);
        if is_numeric && value.sense().is_some() && value.is_number() && !is_long_id {
            return Ok(self.apply(value.certain()?.clone()));
        }
        Ok(value)
    }

    pub fn cast(self, value: Value) -> Result<Value> {
        value.sound()?;
        let is_to_number = matches!(self, Self::Integer | Self::Real | Self::Numeric);
        let value = if is_to_number { as_sqlite_reads(value) } else { value };

        Ok(match self {
            _ if value.is_null() => value,
            Self::Blob => Value::Blob(value.as_bytes().into()),
            Self::Text | Self::Cells { .. } => Value::text(value.as_text()),
            Self::Integer => value.as_integer()?.map(Number::Int).into(),
            Self::Real => value.as_real()?.map(Number::Real).into(),
            Self::Numeric if value.is_number() => {
                let number = value.certain()?.clone();
                value.long_digits().map_or(number, Value::from)
            }
            Self::Numeric => match value.as_number()? {
                Some(Number::Real(number)) if number.abs() < (1u64 << 51) as f64 => {
                    Number::Real(number).narrowed().into()
                }
                other => other.into(),
            },
        })
    }
}

fn starts_with_year(date: &str) -> bool {
    date.split_once('-').is_some_and(|(year, _)| year.len() == 4 && year.parse::<u16>().is_ok())
}

/// A cast to a number gets SQLite's reading of a cell, so 19% is 19 and 9:30 is 9; but not where
/// that would cut off digits.
fn as_sqlite_reads(value: Value) -> Value {
    let text = match &value {
        Value::Text(text) if text.is_guarded() => text,
        Value::Cell(cell) => match (&cell.typed, cell.sense) {
            (Some(typed), Sense::Time(_)) => return Value::text(&**typed),
            (Some(typed), Sense::Date) if starts_with_year(typed) => {
                return Value::text(&**typed);
            }
            (_, Sense::Percent) if !cell.doubtful => {
                let exact =
                    value.as_number().ok().flatten().and_then(|number| value.as_exact(number));
                return exact
                    .and_then(|exact| exact.times(Exact::whole(100)))
                    .map_or(value, Value::from);
            }
            _ => return value,
        },
        _ => return value,
    };

    let bare = text.trim_end().trim_end_matches('%');
    match value.derived_number() {
        _ if !spelling::has_marked_digits(bare) => Value::text(bare),
        read @ Value::Cell(_) => as_sqlite_reads(read),
        _ => value,
    }
}
