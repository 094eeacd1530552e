//! The conversions that a column's type asks for: on storing, on comparing and in `CAST`.

use super::spelling::{self, DateOrder, Mark};
use super::{Number, Text, Value, parse_number};
use crate::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Affinity {
    Blob,
    Text,
    Numeric,
    Integer,
    Real,
    /// A CSV column. `mixed` is set if some cells are plain text.
    Cells {
        reading: Reading,
        mixed: bool,
    },
}

/// How the cells of a CSV column are read. `None` stands for a spelling with two readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Text,
    /// `real` is set if some cell has decimals; then 3 in that column is 3.0, and half of it is
    /// 1.5.
    Numbers {
        mark: Option<Mark>,
        real: bool,
    },
    Dates(Option<DateOrder>),
}

impl Reading {
    pub fn is_doubtful(self) -> bool {
        matches!(self, Self::Numbers { mark: None, .. } | Self::Dates(None))
    }

    pub fn read(self, typed: Text) -> Value {
        match self {
            Self::Text => Value::Text(typed),
            Self::Numbers { mark, real } => spelling::read_number(typed, mark, real),
            Self::Dates(order) => spelling::read_date(typed, order),
        }
    }

    /// Text that a column is compared with may be spelt as in the file, or as in SQL.
    fn read_operand(self, typed: Text) -> Value {
        match self {
            Self::Numbers { mark: Some(Mark::Comma), real }
                if typed.contains('.') && !typed.contains(',') =>
            {
                spelling::read_number(typed, None, real)
            }
            other => other.read(typed),
        }
    }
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
            (Self::Text | Self::Cells { reading: Reading::Text, .. }, value) => match value {
                Value::Int(_) | Value::Real(_) => Value::text(value.as_text()),
                Value::Cell(cell) if !cell.is_date() => Value::Text(cell.typed.clone()),
                other => other,
            },
            (Self::Cells { reading, .. }, Value::Text(text)) => reading.read_operand(text),
            (Self::Numeric | Self::Integer | Self::Real, Value::Text(text)) => {
                match parse_number(&text) {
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
        Ok(match (self, &value) {
            (Self::Numeric | Self::Integer | Self::Real, Value::Cell(cell))
                if !cell.is_date() && cell.wide.is_none() =>
            {
                self.apply(value.certain()?.clone())
            }
            _ => self.apply(value),
        })
    }

    pub fn cast(self, value: Value) -> Result<Value> {
        // Asking for a number gets SQLite's reading of text, unless the text has digits that it
        // would cut off.
        let value = match value {
            Value::Text(text) if text.origin().is_some() && !spelling::has_marked_digits(&text) => {
                Value::text(&*text)
            }
            other => other,
        };
        Ok(match self {
            _ if value.is_null() => value,
            Self::Blob => Value::Blob(value.as_bytes().into()),
            Self::Text | Self::Cells { .. } => Value::text(value.as_text()),
            Self::Integer => value.as_integer()?.map(Number::Int).into(),
            Self::Real => value.as_real()?.map(Number::Real).into(),
            Self::Numeric if value.is_number() => value.certain()?.clone(),
            Self::Numeric => match value.as_number()? {
                Some(Number::Real(number)) if number.abs() < (1u64 << 51) as f64 => {
                    Number::Real(number).narrowed().into()
                }
                other => other.into(),
            },
        })
    }
}
