//! The values of an INSERT. Literals are read here, so that a number loses no digit on the way.

use chrono::{NaiveDate, TimeDelta};

use super::cursor::Cursor;
use super::{Loader, text};
use crate::diagnostic::{Fault, Kind, Result};
use crate::server_sql::{Class, Dialect, Token, hex_bytes};
use crate::value::{ServerType, Value};

/// Brackets and casts around a literal go no deeper.
const DEEPEST: usize = 8;

fn blob(bytes: Option<Vec<u8>>) -> Result<Value> {
    let invalid = || Fault::new(Kind::Sql, "a binary literal has other digits than it may");
    bytes.map(|bytes| Value::Blob(bytes.into())).ok_or_else(invalid)
}

fn number(text: &str) -> Value {
    let whole = text.parse().ok().map(Value::Int).filter(|whole| *whole.as_text() == *text);
    whole.unwrap_or_else(|| {
        ServerType::Decimal { scale: None }.read(crate::value::Text::new(text.to_owned()))
    })
}

/// Older scripts of SQL Server's have dates as the bytes that it stores.
fn stored_moment(bytes: &[u8], type_name: &str) -> Option<String> {
    let day = |year: i32, days: i64| {
        NaiveDate::from_ymd_opt(year, 1, 1)?.checked_add_signed(TimeDelta::try_days(days)?)
    };
    let little =
        |bytes: &[u8]| bytes.iter().rfold(0, |number, byte| number << 8 | i64::from(*byte));
    let clock = |seconds: i64| {
        format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    };
    let with_fraction = |ticks: i64, digits: u8| match 10i64.pow(digits.into()) {
        1 => clock(ticks),
        unit => format!("{}.{:02$}", clock(ticks / unit), ticks % unit, usize::from(digits)),
    };

    Some(match (type_name, bytes) {
        ("date", [_, _, _]) => day(1, little(bytes))?.to_string(),
        ("smalldatetime", &[a, b, c, d]) => {
            let (days, minutes) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            format!("{} {}", day(1900, days.into())?, clock(i64::from(minutes) * 60))
        }
        // A tick is a three-hundredth of a second.
        ("datetime", &[a, b, c, d, e, f, g, h]) => {
            let (days, ticks) =
                (i32::from_be_bytes([a, b, c, d]), u32::from_be_bytes([e, f, g, h]));
            format!(
                "{} {}",
                day(1900, days.into())?,
                with_fraction((i64::from(ticks) * 10 + 1) / 3, 3)
            )
        }
        ("datetime2", [digits @ 0..=7, time @ .., a, b, c]) if time.len() <= 5 => {
            format!("{} {}", day(1, little(&[*a, *b, *c]))?, with_fraction(little(time), *digits))
        }
        ("time", [digits @ 0..=7, time @ ..]) if time.len() <= 7 => {
            with_fraction(little(time), *digits)
        }
        _ => return None,
    })
}

impl Loader<'_> {
    pub(super) fn value(&mut self, mut item: Cursor) -> Result<Value> {
        if let Some(value) = self.literal(item)? {
            return Ok(value);
        }

        if item.peek().is_any("nextval currval") && item.ahead(2).class == Class::String {
            let is_next = item.take().is("nextval");
            let key = self.session.key_in(&item.group()?.content()?)?;
            if !item.is_done() {
                return Err(item.unsupported());
            }
            let sequence = self.session.sequence(key.clone());
            sequence.next = sequence.next.saturating_add(if is_next { sequence.step } else { 0 });
            let number = sequence.next.saturating_sub(sequence.step);
            self.hand_out(&key);
            return Ok(Value::Int(number));
        }

        let (_, rows) = self.database.select(&format!("select ({})", self.respelt(item)?))?;
        Ok(rows.iter().next().and_then(|row| row.first().cloned()).unwrap_or_default())
    }

    /// `None` if the whole of `item` is more than a literal.
    pub(super) fn literal(&self, mut item: Cursor) -> Result<Option<Value>> {
        let Some(mut value) = self.term(&mut item, 0)? else { return Ok(None) };
        // SQL Server's scripts build a text with line breaks from parts.
        while self.dialect == Dialect::SqlServer && item.eat("+") {
            let (Value::Text(first), Some(Value::Text(second))) = (value, self.term(&mut item, 0)?)
            else {
                return Ok(None);
            };
            value = Value::text([&*first, &*second].concat());
        }
        Ok(item.is_done().then_some(value))
    }

    fn term(&self, item: &mut Cursor, depth: usize) -> Result<Option<Value>> {
        let mut value = if depth < DEEPEST { self.primary(item, depth + 1)? } else { None };
        while value.is_some() && item.eat("::") {
            value = self.converted(value, item)?;
        }
        Ok(value)
    }

    /// `value` as the type at the cursor.
    fn converted(&self, value: Option<Value>, item: &mut Cursor) -> Result<Option<Value>> {
        let declared = self.declared_type(item)?;
        Ok(match (value, &declared.kind) {
            (
                Some(Value::Blob(bytes)),
                ServerType::Date | ServerType::Timestamp | ServerType::Time,
            ) => {
                let unread = || Fault::unsupported(format!("a {} in binary form", declared.name));
                Some(Value::text(stored_moment(&bytes, &declared.name).ok_or_else(unread)?))
            }
            (Some(value), ServerType::Decimal { .. } | ServerType::Integer { .. }) => {
                // SQL Server cuts an integer's decimals off.
                let is_cut =
                    self.dialect == Dialect::SqlServer && declared.kind == ServerType::INTEGER;
                (!is_cut).then(|| declared.kind.stored(value, None)).transpose()?
            }
            (Some(value @ Value::Text(_)), ServerType::Date) => {
                Some(declared.kind.stored(self.in_iso(value), None)?)
            }
            (value, _) => value,
        })
    }

    fn primary(&self, item: &mut Cursor, depth: usize) -> Result<Option<Value>> {
        let (start, token, next) = (*item, item.take(), item.peek());
        Ok(Some(match token.class {
            Class::String => self.string(&token, item)?,
            // No name can stand here.
            Class::Name if token.text.starts_with('"') && self.dialect != Dialect::Postgres => {
                self.string(&token, item)?
            }
            Class::Number => match token.text.get(..2) {
                Some("0x" | "0X") => blob(hex_bytes(&token.text[2..]))?,
                _ => number(token.text),
            },
            Class::Symbol if token.is_any("- + $") && next.class == Class::Number => {
                number(&[if token.is("-") { "-" } else { "" }, item.take().text].concat())
            }
            Class::Symbol if token.is("(") => {
                *item = start;
                let mut inside = item.group()?;
                return Ok(self.term(&mut inside, depth)?.filter(|_| inside.is_done()));
            }

            _ if token.is("null") => Value::Null,
            _ if token.is_any("true false") => token.is("true").into(),
            _ if token.is("_binary") && next.class == Class::String => {
                let bytes = text::bytes_of(&item.content()?, self.session.encoding);
                blob(Some(bytes))?
            }
            _ if next.class == Class::String
                && (token.text.starts_with('_')
                    || token.is_any("date time timestamp interval")) =>
            {
                return self.primary(item, depth);
            }
            _ if token.is("cast") && next.is("(") => {
                let mut inside = item.group()?;
                let value = self.term(&mut inside, depth)?.filter(|_| inside.eat("as"));
                return if value.is_some() { self.converted(value, &mut inside) } else { Ok(None) };
            }
            // PostgreSQL prints its binary values so.
            _ if token.is("decode")
                && item.ahead(1).class == Class::String
                && item.ahead(3).is("'hex'") =>
            {
                Value::text(format!("\\x{}", item.group()?.content()?.to_ascii_lowercase()))
            }
            _ if token.is_any("char nchar")
                && next.is("(")
                && self.dialect == Dialect::SqlServer =>
            {
                let code = item.group()?.integer().and_then(|code| u32::try_from(code).ok());
                // Above ASCII, CHAR goes by the database's code page.
                let code = code.filter(|code| *code < 128 || token.is("nchar"));
                return Ok(code.and_then(char::from_u32).map(Value::text));
            }
            _ => return Ok(None),
        }))
    }

    fn string(&self, token: &Token, item: &Cursor) -> Result<Value> {
        let content = item.syntax.content(token)?;
        match token.text.as_bytes()[0].to_ascii_lowercase() {
            // There a string of bits is text.
            b'b' if self.dialect == Dialect::Postgres => Ok(Value::text(content)),
            b'x' => blob(hex_bytes(&content)),
            b'b' => {
                blob(u64::from_str_radix(&content, 2).ok().map(|bits| {
                    bits.to_be_bytes()[8 - content.len().div_ceil(8).min(8)..].to_vec()
                }))
            }
            _ => Ok(text::value_of(content)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_dates_that_sql_server_stores() {
        for (hex, type_name, meant) in [
            ("0000000000000000", "datetime", "1900-01-01 00:00:00.000"),
            ("0000016D00000002", "datetime", "1901-01-01 00:00:00.007"),
            ("FFFFFFFF018B81FF", "datetime", "1899-12-31 23:59:59.997"),
            ("016D003D", "smalldatetime", "1901-01-01 01:01:00"),
            ("5B950A", "date", "1900-01-01"),
            ("0701000000005B950A", "datetime2", "1900-01-01 00:00:00.0000001"),
        ] {
            assert_eq!(stored_moment(&hex_bytes(hex).unwrap(), type_name).unwrap(), meant);
        }
    }
}
