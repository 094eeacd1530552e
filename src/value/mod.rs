//! SQLite's values, and cells that keep their spelling.

mod affinity;
pub(crate) mod calendar;
mod cell;
mod compare;
pub(crate) mod decimal;
mod exact;
mod lineage;
pub(crate) mod moment;
mod number;
mod reading;
mod server_type;
pub(crate) mod spelling;
mod text;

use std::borrow::Cow;
use std::rc::Rc;

pub(crate) use affinity::Affinity;
pub(crate) use cell::{Cell, Sense};
pub(crate) use compare::{Collation, Identity, Relation};
pub(crate) use exact::Exact;
pub(crate) use lineage::{Lineage, Origin, Role, Shape};
pub(crate) use number::{Number, parse_number};
pub(crate) use reading::Reading;
pub(crate) use server_type::{ServerType, is_iso_day};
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

    /// The length of a text or a blob.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Blob(bytes) => bytes.len(),
            _ => 0,
        }
    }

    /// The bytes that nothing but this value holds.
    #[inline]
    pub fn own_bytes(&self) -> usize {
        match self {
            Self::Text(text) => text.own_bytes(),
            Self::Blob(bytes) if Rc::strong_count(bytes) == 1 => bytes.len(),
            _ => 0,
        }
    }

    /// As in SQLite, JSON is plain text once it is in a table or a variable.
    #[inline]
    pub fn forget_json(&mut self) {
        if let Self::Text(text) = self
            && text.is_json()
        {
            *self = Self::text(&**text);
        }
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

    /// A fault for an error cell of a workbook, which nothing may use.
    #[inline]
    pub fn sound(&self) -> Result<&Self> {
        match self {
            Self::Cell(cell) if cell.sense == Sense::Broken => Err(cell.doubt()),
            other => Ok(other),
        }
    }

    /// The value behind a cell's spelling, or a fault if there are two, or none.
    #[inline]
    pub fn certain(&self) -> Result<&Self> {
        match self {
            Self::Cell(cell) if !cell.is_certain() => Err(cell.doubt()),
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
            Self::Cell(cell) => cell.text(),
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
            Self::Cell(cell) => match &cell.typed {
                Some(typed) => return self.sound().map(|_| &**typed),
                None if cell.exact.is_none() && self.is_number() => {
                    return cell.meaning.printed(scratch);
                }
                None => scratch.push_str(&cell.text()),
            },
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
            Err(_) if self.sense().is_some() => Some(self.as_text().into_owned()),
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

    /// The number that arithmetic sees. As in SQLite, text counts as its leading number; a cell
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
        let text = match self {
            Self::Cell(cell) => {
                return cell.not_a_number().map_or_else(|| self.certain()?.as_number(), Err);
            }
            Self::Text(text) if text.is_guarded() => text,
            other => return Ok(Some(parse_number(&other.as_text()).0)),
        };

        let (number, is_whole) = parse_number(text);
        let is_derived = text.role() == Some(Role::Derived);
        if (is_whole && !spelling::has_two_readings(text)) || (is_derived && text.trim().is_empty())
        {
            return Ok(Some(number));
        }
        if let read @ Self::Cell(_) = self.derived_number() {
            return read.as_number();
        }

        let message = format!("{} is not a number that can be calculated with", text.described());
        Err(Fault::new(Kind::NotANumber, message).hint(
            "write it like 1234.5, leave its row out with WHERE, or choose a CSV file's decimal \
             mark with Decimal=",
        ))
    }

    /// Text made from a cell as the number that it spells in that cell's way; else as it is.
    pub fn derived_number(&self) -> Self {
        let Self::Text(text) = self else { return self.clone() };
        match text.origin() {
            Some(Origin { role: Role::Derived, mark, .. }) => {
                spelling::read_number(text.clone(), *mark, false)
            }
            _ => self.clone(),
        }
    }

    /// The decimal that a number stands for, unless it is the result of inexact arithmetic.
    #[inline]
    pub fn as_exact(&self, number: Number) -> Option<Exact> {
        self.long_digits().or_else(|| match number {
            Number::Int(number) => Some(Exact::whole(number)),
            Number::Real(number) => Exact::of_real(number),
        })
    }

    pub fn as_real(&self) -> Result<Option<f64>> {
        Ok(self.as_number()?.map(Number::real))
    }

    pub fn as_integer(&self) -> Result<Option<i64>> {
        Ok(match self {
            Self::Text(text) if !text.is_guarded() => Some(number::leading_integer(text)),
            Self::Blob(_) => Some(number::leading_integer(&self.as_text())),
            other => other.as_number()?.map(Number::integer),
        })
    }

    /// True, false or NULL.
    #[inline]
    pub fn truth(&self) -> Result<Option<bool>> {
        if let Self::Text(text) = self
            && text.is_guarded()
            && let Some(truth) = spelling::truth_word(text)
        {
            return Ok(Some(truth));
        }
        Ok(self.as_real()?.map(|number| number != 0.0))
    }

    pub fn type_name(&self) -> &'static str {
        match self.meaning() {
            _ if self.sense() == Some(Sense::Broken) => "error",
            Self::Null => "null",
            Self::Int(_) => "integer",
            Self::Real(_) => "real",
            Self::Blob(_) => "blob",
            Self::Text(_) | Self::Cell(_) => "text",
        }
    }

    /// The value for a message: in quotes, and with its column if it is a cell.
    pub fn described(&self) -> String {
        match self {
            Self::Text(text) => text.described(),
            Self::Cell(cell) => cell.described(),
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
