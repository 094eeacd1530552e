//! The types of a server's columns. A value prints as the server prints it, and calculates as a
//! cell does.

use std::rc::Rc;

use super::decimal::Digits;
use super::spelling::{self, DateOrder, Mark, USUAL_CENTURY};
use super::{Affinity, Cell, Lineage, Number, Origin, Reading, Role, Sense, Shape, Text, Value};
use super::{Exact, parse_number};
use crate::diagnostic::{Fault, Kind, Result};

/// No server's decimal has more digits on either side of the point.
const MOST_DIGITS: u32 = 16_383;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ServerType {
    /// It is filled with zeros to `width` digits.
    Integer {
        width: usize,
    },
    Decimal {
        scale: Option<u32>,
    },
    /// PostgreSQL's, which prints with its currency.
    Money,
    Float,
    /// How false and true are printed.
    Truth([&'static str; 2]),
    /// MySQL's BIT, which is taken as its number.
    Bits,
    Date,
    Timestamp,
    Time,
    Text,
    /// It is filled with spaces to so many characters.
    Padded(usize),
    /// MySQL's ENUM, whose values go by their numbers too.
    Choice(Rc<[String]>),
    Binary,
}

fn is_plain_decimal(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    [whole, fraction]
        .iter()
        .all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()))
}

fn truth_of(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "t" | "true" | "y" | "yes" | "on" => Some(true),
        "f" | "false" | "n" | "no" | "off" => Some(false),
        other => other.parse::<i64>().ok().map(|number| number != 0),
    }
}

impl ServerType {
    pub const INTEGER: Self = Self::Integer { width: 0 };

    fn reading(&self) -> Option<Reading> {
        let order = Some(DateOrder::Ymd);
        Some(match self {
            Self::Decimal { .. } | Self::Money => {
                Reading::Numbers { mark: Some(Mark::Point), real: true }
            }
            Self::Truth(_) => Reading::Truths,
            Self::Date | Self::Timestamp => {
                Reading::Dates { order, century: USUAL_CENTURY, has_times: *self != Self::Date }
            }
            Self::Time => Reading::Times,
            _ => return None,
        })
    }

    pub fn affinity(&self) -> Affinity {
        match (self, self.reading()) {
            (_, Some(reading)) => Affinity::Cells { reading, mixed: false },
            (Self::Integer { .. } | Self::Bits, _) => Affinity::Integer,
            (Self::Float, _) => Affinity::Real,
            (Self::Binary, _) => Affinity::Blob,
            _ => Affinity::Text,
        }
    }

    /// For the types that act like cells. [`Role::Served`] explains `code` and `session`.
    pub fn lineage(&self, column: &str, table: &str, code: u32, session: usize) -> Option<Lineage> {
        let shape = match self.reading() {
            Some(reading) => Shape::Cell { reading, mixed: false },
            None if code != 0 => Shape::Served,
            None => return None,
        };
        let origin = Origin {
            name: column.to_owned(),
            label: format!("column \"{column}\" of {table}"),
            mark: Some(Mark::Point),
            is_shown: false,
            role: Role::Served { code, session },
        };
        Some(Lineage { origin: Rc::new(origin), shape })
    }

    /// A number that prints as the server has printed it, so that its text need not be kept.
    #[inline]
    pub fn plain(&self, text: &str) -> Option<Value> {
        match (self, spelling::plain_number(text)?) {
            (Self::Integer { .. } | Self::Bits, number) => Some(number.into()),
            (Self::Decimal { .. } | Self::Float, number) => Some(Value::Real(number.real())),
            _ => None,
        }
    }

    /// The value that the server prints as `text`.
    pub fn read(&self, text: Text) -> Value {
        let cell = |text: Text, meaning: Value| Cell::new(Some(text), meaning, Sense::Number);
        match self {
            Self::Integer { .. } | Self::Decimal { .. } | Self::Float | Self::Bits => {
                let number = match parse_number(&text) {
                    (Number::Int(number), true) if self.affinity() == Affinity::Integer => {
                        Value::Int(number)
                    }
                    (number, true) => Value::Real(number.real()),
                    // NaN or infinity.
                    _ => return Value::Text(text),
                };
                if matches!(number, Value::Int(_)) && *number.as_text() == *text {
                    return number;
                }
                let may_be_long = text.len() > 15 && *self != Self::Float;
                let exact = may_be_long.then(|| Exact::parse(&text)).flatten();
                Cell { exact: exact.filter(|exact| !exact.is_short()), ..cell(text, number) }.into()
            }
            Self::Money => spelling::read_number(text, None, true),
            Self::Truth(_) => match truth_of(&text) {
                Some(truth) if text.starts_with(char::is_numeric) => truth.into(),
                Some(truth) => cell(text, truth.into()).into(),
                None => Value::Text(text),
            },
            _ => self.reading().unwrap_or(Reading::Text).read(text),
        }
    }

    /// What the server would keep of `value` in a column of this type.
    pub fn stored(&self, value: Value, origin: Option<&Rc<Origin>>) -> Result<Value> {
        if value.is_null() || value.sense() == Some(Sense::Broken) {
            return Ok(value);
        }
        let unfit = |what: &str| {
            Fault::new(Kind::Constraint, format!("{} is not {what}", value.described()))
        };
        let text = match (self, &value) {
            (Self::Binary, _) | (Self::Text, Value::Text(_)) => return Ok(value),
            (Self::Integer { width: 0 } | Self::Bits, Value::Int(_)) => return Ok(value),
            (Self::Integer { .. } | Self::Bits | Self::Truth(_), Value::Blob(bytes)) => {
                let bytes = Some(bytes).filter(|bytes| bytes.len() <= 8);
                let bytes = bytes.ok_or_else(|| unfit("a number"))?.iter();
                let number = bytes.fold(0, |number, byte| number << 8 | u64::from(*byte));
                self.spelt(&Value::text(number.to_string())).ok_or_else(|| unfit("a number"))?
            }
            (_, Value::Blob(bytes)) if std::str::from_utf8(bytes).is_err() => {
                return Err(Fault::new(
                    Kind::Encoding,
                    "a text has bytes that are not valid UTF-8",
                )
                .hint("dump the database again as UTF-8"));
            }
            (Self::Truth(_), _) => self.spelt(&value).ok_or_else(|| unfit("true or false"))?,
            _ => self.spelt(value.certain().map(|_| &value)?).ok_or_else(|| unfit("a number"))?,
        };

        // MySQL's division needs a decimal's places.
        let plain = self.plain(&text).filter(|_| !matches!(self, Self::Decimal { .. }));
        Ok(plain.unwrap_or_else(|| match origin {
            Some(origin) => self.read(Text::from_origin(text, origin)),
            None => self.read(Text::new(text)),
        }))
    }

    /// As the server prints it. `None` if it does not fit the type.
    fn spelt(&self, value: &Value) -> Option<String> {
        let text = value.as_text();
        Some(match self {
            Self::Integer { width } => format!("{:0>width$}", rounded(value, Some(0))?),
            Self::Bits => rounded(value, Some(0))?,
            Self::Decimal { .. } | Self::Float
                if text.ends_with("NaN") || text.ends_with("Infinity") =>
            {
                text.into_owned()
            }
            Self::Decimal { scale } => rounded(value, *scale)?,
            Self::Money => rounded(value, Some(2))
                .filter(|_| parse_number(&text).1)
                .unwrap_or(text.into_owned()),
            Self::Float => match value {
                Value::Text(text) => parse_number(text).1.then(|| text.trim().to_owned())?,
                Value::Cell(cell) if cell.sense == Sense::Number && parse_number(&text).1 => {
                    text.into_owned()
                }
                other => other.meaning().shown()?,
            },
            Self::Truth(words) => {
                words[usize::from(truth_of(&value.meaning().as_text())?)].to_owned()
            }
            Self::Date | Self::Timestamp => self.moment(value),
            Self::Padded(width) => format!("{text:width$}"),
            Self::Choice(names) => {
                let number =
                    if let Value::Int(number @ 1..) = value { *number as usize } else { 0 };
                let by_number = number.checked_sub(1).and_then(|at| names.get(at));
                by_number.cloned().unwrap_or_else(|| text.into_owned())
            }
            Self::Time | Self::Text | Self::Binary => text.into_owned(),
        })
    }

    fn moment(&self, value: &Value) -> String {
        let text = value.date_text();
        let Some((day, time)) = text.split_at_checked(10).filter(|(day, _)| is_iso_day(day)) else {
            return text.into_owned();
        };
        match (self, time.strip_prefix(['T', ' '])) {
            (_, Some("BC")) => text.into_owned(),
            (Self::Date, _) => day.to_owned(),
            (_, Some(time)) if time.len() == "09:30".len() => format!("{day} {time}:00"),
            (_, Some(time)) => format!("{day} {time}"),
            (_, None) => format!("{day} 00:00:00"),
        }
    }
}

pub(crate) fn is_iso_day(text: &str) -> bool {
    let fits = |(at, byte): (usize, u8)| match at {
        4 | 7 => byte == b'-',
        _ => byte.is_ascii_digit(),
    };
    text.len() == 10 && text.bytes().enumerate().all(fits)
}

/// With `scale` decimals, or else those that it has.
fn rounded(value: &Value, scale: Option<u32>) -> Option<String> {
    let text = value.as_text();
    let own_scale = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let is_typed =
        !matches!(value, Value::Real(_)) && value.sense().is_none_or(|s| s == Sense::Number);
    let (mut digits, own_scale) = if is_typed && is_plain_decimal(&text) {
        (Digits::parse(&text), own_scale)
    } else {
        let digits = match value {
            Value::Text(text) if parse_number(text).1 => {
                Digits::parse(text.trim().trim_start_matches('+'))
            }
            Value::Text(text) => Digits::parse(&spelling::canonical_number(text, Mark::Point)?),
            other => match other.long_digits() {
                Some(exact) => exact.digits(),
                None => Digits::of_real(other.as_real().ok()?.filter(|real| real.is_finite())?),
            },
        };
        let own_scale = digits.decimals();
        (digits, own_scale)
    };

    let scale = scale.map_or(own_scale, |scale| scale as usize);
    if digits.exponent().unsigned_abs() > MOST_DIGITS || scale > MOST_DIGITS as usize {
        return None;
    }
    digits.round(scale as i32);
    Some([digits.sign(), &digits.fixed(scale)].concat())
}
