//! SQLite's order of values: NULL, numbers, text, blobs.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::moment::Moment;
use super::{Cell, Exact, Sense, Value};
use crate::diagnostic::{Fault, Result};
use crate::locale::Locale;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Collation {
    #[default]
    Binary,
    NoCase,
    RightTrim,
    /// A language's order of letters.
    Alphabet(&'static Locale),
    /// Dates with a zone go by the moment that they mean.
    Instants,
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

    /// One that finds the same texts equal, and may be quicker.
    pub fn for_equality(self) -> Self {
        if matches!(self, Self::Alphabet(_)) { Self::Binary } else { self }
    }

    #[inline]
    fn identity(self, text: &str) -> Result<Identity<'_>> {
        Ok(Identity::Text(match self {
            Self::Binary => Cow::Borrowed(text),
            Self::NoCase => Cow::Owned(text.to_ascii_lowercase()),
            Self::RightTrim => Cow::Borrowed(text.trim_end_matches(' ')),
            Self::Alphabet(locale) => return locale.sort_key(text).map(Identity::SortKey),
            Self::Instants => Moment::in_utc(text).map_or(Cow::Borrowed(text), Cow::Owned),
            Self::Foreign => {
                return Err(Fault::unsupported("a collation other than BINARY, NOCASE and RTRIM")
                    .hint("write COLLATE BINARY or COLLATE NOCASE after the column"));
            }
        }))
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
    /// Whether it holds between two values that are in this order.
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal | Self::Is => order.is_eq(),
            Self::NotEqual | Self::IsNot => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The same with its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            same => same,
        }
    }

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
    /// A decimal that no real number stands for.
    Long(Magnitude),
    /// Milliseconds.
    Time(i64),
    Text(Cow<'a, str>),
    /// Text, in the order of an alphabet.
    SortKey(Vec<u8>),
    Blob(&'a [u8]),
}

/// A number as the nearest real number, and the whole part and the fraction that it differs from
/// that by. The real numbers are bits that sort like them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Magnitude(u64, i128, u64);

impl Magnitude {
    #[inline]
    fn new(real: f64, whole: i128, fraction: f64) -> Self {
        let sortable =
            |real: f64| if real < 0.0 { !real.to_bits() } else { real.to_bits() | 1 << 63 };
        Self(sortable(real), whole, sortable(fraction))
    }
}

impl Identity<'_> {
    fn of_long(exact: Exact, real: f64) -> Self {
        let exact = exact.trimmed();
        if exact.scale == 0 {
            return Self::Integer(exact.units);
        }

        // A real number that is not whole stands for the shortest decimal that gives it.
        let nearest = if real.fract() == 0.0 {
            Some(Exact::whole(real as i128))
        } else {
            Exact::parse(&format!("{real:e}"))
        };
        match nearest.and_then(|nearest| exact.minus(nearest)).map(Exact::to_real) {
            Some(rest) if rest != 0.0 => {
                Self::Long(Magnitude::new(real, rest as i128, rest.fract()))
            }
            _ => Self::Real(real.to_bits()),
        }
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Null => 0,
            Self::Integer(_) | Self::Real(_) | Self::Long(_) => 1,
            Self::Time(_) => 2,
            Self::Text(_) | Self::SortKey(_) => 3,
            Self::Blob(_) => 4,
        }
    }

    fn magnitude(&self) -> Magnitude {
        let (real, rest) = match self {
            Self::Integer(number) => match i32::try_from(*number) {
                Ok(small) => (f64::from(small), 0),
                Err(_) => (*number as f64, number - (*number as f64) as i128),
            },
            Self::Real(bits) => (f64::from_bits(*bits), 0),
            Self::Time(milliseconds) => (*milliseconds as f64, 0),
            Self::Long(magnitude) => return *magnitude,
            _ => (0.0, 0),
        };
        Magnitude::new(real, rest, 0.0)
    }

    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::SortKey(a), Self::SortKey(b)) => a.cmp(b),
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
            Self::SortKey(bytes) => bytes,
            Self::Blob(bytes) => *bytes,
            Self::Integer(_) | Self::Real(_) | Self::Long(_) | Self::Time(_) => {
                let Magnitude(real, whole, fraction) = self.magnitude();
                let Magnitude(_, _, zero) = Magnitude::new(0.0, 0, 0.0);
                let side = (whole, fraction).cmp(&(0, zero));
                out.extend(real.to_be_bytes());
                out.push((side as i8 + 1) as u8);
                if side.is_ne() {
                    out.extend((whole ^ i128::MIN).to_be_bytes());
                    out.extend(fraction.to_be_bytes());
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
            Self::Text(text) => return collation.identity(text),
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

impl Cell {
    fn identity(&self, collation: Collation) -> Result<Identity<'_>> {
        match (self.sense, self.exact, &self.meaning) {
            (Sense::Broken, ..) => Err(self.doubt()),
            (Sense::Time(time), ..) => Ok(Identity::Time(time.milliseconds)),
            (_, Some(exact), Value::Real(real)) => Ok(Identity::of_long(exact, *real)),
            _ => self.meaning.identity(collation),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sortable_bytes_and_comparison_agree_on_the_order() {
        let long = |text: &str| Value::from(Exact::parse(text).unwrap());
        let ascending = [
            Value::Null,
            Value::Real(-1e300),
            Value::Int(i64::MIN),
            Value::Real(-0.5),
            Value::Int(0),
            long("0.09999999999999999999"),
            Value::Real(0.1),
            long("0.10000000000000000001"),
            long("0.10000000000000000002"),
            long("9007199254740991.9"),
            Value::Real(9007199254740992.0),
            long("9007199254740992.5"),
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
