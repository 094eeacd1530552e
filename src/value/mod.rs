//! SQLite's values, and CSV cells that keep their spelling.

mod affinity;
pub(crate) mod calendar;
mod compare;
pub(crate) mod decimal;
pub(crate) mod moment;
mod number;
pub(crate) mod spelling;
mod text;

use std::borrow::Cow;
use std::rc::Rc;

pub(crate) use affinity::{Affinity, Reading};
pub(crate) use compare::{Collation, Identity, Relation};
pub(crate) use number::{Number, parse_number};
pub(crate) use text::{Buffer, Text};

use crate::diagnostic::{Fault, Kind, Result, excerpt};

#[derive(Clone, Debug, Default)]
pub(crate) enum Value {
    #[default]
    Null,
    Int(i64),
    Real(f64),
    Text(Text),
    Blob(Rc<[u8]>),
    Cell(Rc<Cell>),
}

/// A CSV cell that would print differently if only its meaning were kept: `10.50`, `03.04.2024`.
#[derive(Debug)]
pub(crate) struct Cell {
    pub typed: Text,
    /// A number, or a date as ISO text.
    pub meaning: Value,
    /// An integer too long for 64 bits, so that long ids still compare exactly.
    pub wide: Option<i128>,
    /// The spelling has two readings, and `meaning` is only one of them.
    pub doubtful: bool,
}

impl Cell {
    pub fn is_date(&self) -> bool {
        matches!(self.meaning, Value::Text(_))
    }

    #[cold]
    fn doubt(&self) -> Fault {
        let subject = self.typed.described();
        if self.is_date() {
            Fault::new(
                Kind::TwoReadings,
                format!("{subject} could be read two ways: day first or month first"),
            )
            .hint(
                "choose Dates=dmy or Dates=mdy in the connection string, or in the page's Data \
                 panel",
            )
        } else {
            Fault::new(
                Kind::TwoReadings,
                format!(
                    "{subject} could be read two ways: with a decimal mark or a thousands separator"
                ),
            )
            .hint(
                "choose Decimal=comma or Decimal=point in the connection string, or in the page's \
                 Data panel",
            )
        }
    }
}

impl Value {
    /// SQLite has no NaN: it becomes NULL.
    pub fn real(number: f64) -> Self {
        if number.is_nan() { Self::Null } else { Self::Real(number) }
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(Text::new(text.into()))
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The value behind a cell's spelling; for a doubtful cell, one of its readings.
    pub fn meaning(&self) -> &Self {
        match self {
            Self::Cell(cell) => &cell.meaning,
            other => other,
        }
    }

    pub fn is_doubtful(&self) -> bool {
        matches!(self, Self::Cell(cell) if cell.doubtful)
    }

    /// The value behind a cell's spelling, or a fault if there are two.
    #[inline]
    pub fn certain(&self) -> Result<&Self> {
        match self {
            Self::Cell(cell) if cell.doubtful => Err(cell.doubt()),
            other => Ok(other.meaning()),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.meaning(), Self::Int(_) | Self::Real(_))
    }

    /// The text that SQL's string operations see. NULL is empty.
    pub fn as_text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => Cow::Borrowed(""),
            Self::Int(number) => Cow::Owned(number.to_string()),
            Self::Real(number) => Cow::Owned(decimal::sql_text(*number)),
            Self::Text(text) => Cow::Borrowed(text),
            Self::Blob(bytes) => String::from_utf8_lossy(bytes),
            Self::Cell(cell) => Cow::Borrowed(&cell.typed),
        }
    }

    /// The text for a document. `scratch` holds it if the value is a number.
    #[inline]
    pub fn printed<'a>(&'a self, scratch: &'a mut String) -> Result<&'a str> {
        scratch.clear();
        match self {
            Self::Null => {}
            Self::Int(number) => scratch.push_str(itoa::Buffer::new().format(*number)),
            Self::Real(number) => decimal::print(*number, scratch),
            Self::Text(text) => return Ok(text),
            Self::Cell(cell) => return Ok(&cell.typed),
            Self::Blob(bytes) => {
                return std::str::from_utf8(bytes).map_err(|_| {
                    Fault::new(
                        Kind::Escaping,
                        "the value is binary data (a blob), or text that is not UTF-8",
                    )
                    .hint("select hex(column) or length(column) instead")
                });
            }
        }
        Ok(scratch)
    }

    /// The text for a grid or a trace. NULL is `None`.
    pub fn shown(&self) -> Option<String> {
        match self.printed(&mut String::new()) {
            _ if self.is_null() => None,
            Ok(text) => Some(text.to_owned()),
            Err(_) => Some(format!("({} bytes)", self.as_bytes().len())),
        }
    }

    pub fn as_bytes(&self) -> Cow<'_, [u8]> {
        match self {
            Self::Blob(bytes) => Cow::Borrowed(bytes),
            other => match other.as_text() {
                Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
                Cow::Owned(text) => Cow::Owned(text.into_bytes()),
            },
        }
    }

    /// The number that arithmetic sees. As in SQLite, text counts as its leading number; a CSV cell
    /// must be one whole.
    #[inline]
    pub fn as_number(&self) -> Result<Option<Number>> {
        match self {
            Self::Int(number) => Ok(Some(Number::Int(*number))),
            Self::Real(number) => Ok(Some(Number::Real(*number))),
            Self::Null => Ok(None),
            other => other.text_as_number(),
        }
    }

    fn text_as_number(&self) -> Result<Option<Number>> {
        match self {
            Self::Cell(cell) if cell.is_date() => Err(Fault::new(
                Kind::NotANumber,
                format!("{} is a date, not a number", cell.typed.described()),
            )
            .hint("calculate with julianday(column) or date(column, '+14 days')")),
            Self::Cell(_) => self.certain()?.as_number(),
            Self::Text(text) if text.origin().is_some() => match parse_number(text) {
                (number, true) if !spelling::has_two_readings(text) => Ok(Some(number)),
                _ => Err(Fault::new(
                    Kind::NotANumber,
                    format!("{} is not a number that can be calculated with", text.described()),
                )
                .hint(
                    "write it like 1234.5, leave its row out with WHERE, or choose a CSV file's \
                     decimal mark with Decimal=",
                )),
            },
            other => Ok(Some(parse_number(&other.as_text()).0)),
        }
    }

    pub fn as_real(&self) -> Result<Option<f64>> {
        Ok(self.as_number()?.map(Number::real))
    }

    pub fn as_integer(&self) -> Result<Option<i64>> {
        Ok(match self {
            Self::Text(text) if text.origin().is_none() => Some(number::leading_integer(text)),
            Self::Blob(_) => Some(number::leading_integer(&self.as_text())),
            other => other.as_number()?.map(Number::integer),
        })
    }

    /// True, false or NULL.
    #[inline]
    pub fn truth(&self) -> Result<Option<bool>> {
        match self {
            // A spreadsheet saves a truth value as a word.
            Self::Text(text) if text.origin().is_some() && text.eq_ignore_ascii_case("true") => {
                Ok(Some(true))
            }
            Self::Text(text) if text.origin().is_some() && text.eq_ignore_ascii_case("false") => {
                Ok(Some(false))
            }
            other => Ok(other.as_real()?.map(|number| number != 0.0)),
        }
    }

    pub fn type_name(&self) -> &'static str {
        match self.meaning() {
            Self::Null => "null",
            Self::Int(_) => "integer",
            Self::Real(_) => "real",
            Self::Blob(_) => "blob",
            Self::Text(_) | Self::Cell(_) => "text",
        }
    }

    /// The value for a message: in quotes, and with its column if it is a CSV cell.
    pub fn described(&self) -> String {
        match self {
            Self::Text(text) => text.described(),
            Self::Cell(cell) => cell.typed.described(),
            other => format!("\"{}\"", excerpt(&other.as_text())),
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(number) => Self::Int(number),
            Number::Real(number) => Self::real(number),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
