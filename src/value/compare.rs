//! SQLite's order of values: NULL, numbers, text, blobs.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::Value;
use crate::diagnostic::{Fault, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Collation {
    #[default]
    Binary,
    NoCase,
    RightTrim,
    /// One that the program that wrote a SQLite file brought along. Comparing text with it is
    /// refused.
    Foreign,
}

impl Collation {
    pub fn named(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "binary" => Self::Binary,
            "nocase" => Self::NoCase,
            "rtrim" => Self::RightTrim,
            _ => Self::Foreign,
        }
    }

    fn fold(self, text: &str) -> Result<Cow<'_, str>> {
        match self {
            Self::Binary => Ok(Cow::Borrowed(text)),
            Self::NoCase => Ok(Cow::Owned(text.to_ascii_lowercase())),
            Self::RightTrim => Ok(Cow::Borrowed(text.trim_end_matches(' '))),
            Self::Foreign => {
                Err(Fault::unsupported("a collation other than BINARY, NOCASE and RTRIM")
                    .hint("write COLLATE BINARY or COLLATE NOCASE after the column"))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Is,
    IsNot,
}

impl Relation {
    pub fn is_ordering(self) -> bool {
        matches!(self, Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual)
    }
}

/// A value in a form where equal means equal in SQL: 1 and 1.0 have one identity.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity<'a> {
    Null,
    Integer(i128),
    /// The bits of a real number that is not whole, or is too large for `Integer`.
    Real(u64),
    Text(Cow<'a, str>),
    Blob(&'a [u8]),
}

impl Identity<'_> {
    fn rank(&self) -> u8 {
        match self {
            Self::Null => 0,
            Self::Integer(_) | Self::Real(_) => 1,
            Self::Text(_) => 2,
            Self::Blob(_) => 3,
        }
    }

    /// The nearest real number, as bits that sort like it, and what an integer differs from it by.
    fn magnitude(&self) -> (u64, i128) {
        let (real, rest) = match self {
            Self::Integer(number) => match i32::try_from(*number) {
                Ok(small) => (f64::from(small), 0),
                Err(_) => (*number as f64, number - (*number as f64) as i128),
            },
            Self::Real(bits) => (f64::from_bits(*bits), 0),
            _ => (0.0, 0),
        };
        (if real < 0.0 { !real.to_bits() } else { real.to_bits() | 1 << 63 }, rest)
    }

    fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Blob(a), Self::Blob(b)) => a.cmp(b),
            _ => (self.rank(), self.magnitude()).cmp(&(other.rank(), other.magnitude())),
        }
    }

    /// Appends bytes that sort as the value does. No value's bytes are a prefix of another's.
    pub fn write_sortable(&self, out: &mut Vec<u8>) {
        out.push(self.rank());
        let bytes = match self {
            Self::Null => return,
            Self::Text(text) => text.as_bytes(),
            Self::Blob(bytes) => bytes,
            Self::Integer(_) | Self::Real(_) => {
                let (real, rest) = self.magnitude();
                out.extend(real.to_be_bytes());
                out.push((rest.signum() + 1) as u8);
                if rest != 0 {
                    out.extend(rest.to_be_bytes());
                }
                return;
            }
        };
        for &byte in bytes {
            out.push(byte);
            if byte == 0 {
                out.push(1);
            }
        }
        out.extend([0, 0]);
    }
}

impl Value {
    /// A doubtful cell gets the identity of one reading, which is enough to tell it from its own
    /// column's cells.
    #[inline]
    pub fn identity(&self, collation: Collation) -> Result<Identity<'_>> {
        Ok(match self {
            Self::Null => Identity::Null,
            Self::Int(number) => Identity::Integer((*number).into()),
            Self::Real(number) if number.fract() == 0.0 && number.abs() < 1e38 => {
                Identity::Integer(*number as i128)
            }
            Self::Real(number) => Identity::Real(number.to_bits()),
            Self::Text(text) => Identity::Text(collation.fold(text)?),
            Self::Blob(bytes) => Identity::Blob(bytes),
            Self::Cell(cell) => return cell.identity(collation),
        })
    }

    /// The identity, or a fault for a doubtful cell.
    #[inline]
    pub fn certain_identity(&self, collation: Collation) -> Result<Identity<'_>> {
        self.certain()?;
        self.identity(collation)
    }

    #[inline]
    pub fn compare(&self, other: &Self, collation: Collation) -> Result<Ordering> {
        if let (Self::Int(a), Self::Int(b)) = (self, other) {
            return Ok(a.cmp(b));
        }
        Ok(self.certain_identity(collation)?.order(&other.certain_identity(collation)?))
    }

    /// Two doubtful cells are equal or not whichever way they are read, and neither is NULL or
    /// empty.
    pub fn equals(&self, other: &Self, collation: Collation) -> Result<bool> {
        let is_blank =
            |value: &Self| value.is_null() || matches!(value, Self::Text(text) if text.is_empty());
        if self.is_doubtful() == other.is_doubtful() || is_blank(self) || is_blank(other) {
            return Ok(self.identity(collation)? == other.identity(collation)?);
        }
        Ok(self.compare(other, collation)?.is_eq())
    }
}

impl super::Cell {
    fn identity(&self, collation: Collation) -> Result<Identity<'_>> {
        match self.wide {
            Some(number) => Ok(Identity::Integer(number)),
            None => self.meaning.identity(collation),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sortable_bytes_and_comparison_agree_on_the_order() {
        let ascending = [
            Value::Null,
            Value::Real(-1e300),
            Value::Int(i64::MIN),
            Value::Real(-0.5),
            Value::Int(0),
            Value::Real(9007199254740992.0),
            Value::Int(9007199254740993),
            Value::Int(i64::MAX),
            Value::Real(9223372036854775808.0),
            Value::text(""),
            Value::text("a"),
            Value::text("a\0"),
            Value::text("ab"),
            Value::Blob([0].into()),
        ];

        let bytes = |value: &Value| {
            let mut out = Vec::new();
            value.identity(Collation::Binary).unwrap().write_sortable(&mut out);
            out
        };

        for (i, a) in ascending.iter().enumerate() {
            for (j, b) in ascending.iter().enumerate() {
                assert_eq!(a.compare(b, Collation::Binary).unwrap(), i.cmp(&j), "{a:?} {b:?}");
                assert_eq!(bytes(a).cmp(&bytes(b)), i.cmp(&j), "{a:?} {b:?}");
            }
        }
    }
}
