//! MySQL's values as its client prints them. A prepared statement gives them in binary form.

use mysql::consts::{ColumnFlags, ColumnType};
use mysql::{Column, Value};

use crate::value::ServerType;
use crate::value::decimal::Digits;

/// From this number of decimals on, a column has as many as its value needs.
const FREE_DECIMALS: u8 = 31;
const BINARY_CHARSET: u16 = 63;
/// The codes of the types that a variable takes back to the server. A decimal's has its scale added.
pub(super) const DOUBLE: u32 = 1;
pub(super) const DATE: u32 = 2;
pub(super) const DATE_TIME: u32 = 3;
pub(super) const TIME: u32 = 4;
pub(super) const DECIMAL: u32 = 100;

pub(super) fn kind_and_code(column: &Column) -> (ServerType, u32) {
    use ColumnType::*;
    let kind = match column.column_type() {
        MYSQL_TYPE_DECIMAL | MYSQL_TYPE_NEWDECIMAL => {
            return (
                ServerType::Decimal { scale: None },
                DECIMAL + u32::from(column.decimals().min(30)),
            );
        }
        MYSQL_TYPE_FLOAT | MYSQL_TYPE_DOUBLE => return (ServerType::Float, DOUBLE),
        MYSQL_TYPE_TINY | MYSQL_TYPE_SHORT | MYSQL_TYPE_INT24 | MYSQL_TYPE_LONG
        | MYSQL_TYPE_LONGLONG | MYSQL_TYPE_YEAR => ServerType::INTEGER,
        MYSQL_TYPE_BIT => ServerType::Bits,
        MYSQL_TYPE_DATE | MYSQL_TYPE_NEWDATE => return (ServerType::Date, DATE),
        MYSQL_TYPE_DATETIME | MYSQL_TYPE_TIMESTAMP => return (ServerType::Timestamp, DATE_TIME),
        MYSQL_TYPE_TIME => return (ServerType::Time, TIME),
        MYSQL_TYPE_JSON => ServerType::Text,
        _ if column.character_set() == BINARY_CHARSET => ServerType::Binary,
        _ => ServerType::Text,
    };
    (kind, 0)
}

/// `scientific` has the number's digits, as in `1.5e-7`.
fn real(scientific: &str) -> String {
    let digits = Digits::parse(scientific);
    let exponent = digits.exponent();
    let number = if (-15..15).contains(&exponent) || (exponent >= 15 && digits.decimals() > 0) {
        digits.fixed(digits.decimals())
    } else {
        format!("{}e{exponent}", digits.mantissa().fixed(digits.mantissa().decimals()))
    };
    [digits.sign(), &number].concat()
}

fn fraction(microseconds: u32, column: &Column) -> String {
    let digits =
        if column.decimals() > 6 && microseconds == 0 { 0 } else { column.decimals().min(6) };
    let all = format!(".{microseconds:06}");
    all[..usize::from(digits) + usize::from(digits > 0)].to_owned()
}

/// `None` for NULL.
pub(super) fn printed(value: Value, column: &Column) -> Option<Vec<u8>> {
    let decimals = usize::from(column.decimals());
    let is_fixed = column.decimals() < FREE_DECIMALS;
    let text = match value {
        Value::NULL => return None,
        // The client would print these bytes as they are, which no document can show.
        Value::Bytes(bytes) if column.column_type() == ColumnType::MYSQL_TYPE_BIT => {
            bytes.iter().fold(0u64, |number, byte| number << 8 | u64::from(*byte)).to_string()
        }
        Value::Bytes(bytes) => return Some(bytes),
        Value::Int(number) => number.to_string(),
        Value::UInt(number) => number.to_string(),
        Value::Float(number) if is_fixed => format!("{:.decimals$}", f64::from(number)),
        Value::Double(number) if is_fixed => {
            let mut digits = Digits::parse(&format!("{number:e}"));
            if digits.decimals() > decimals {
                digits = Digits::parse(&format!("{number:.decimals$}"));
            }
            [digits.sign(), &digits.fixed(decimals)].concat()
        }
        Value::Float(number) => real(&format!("{number:.5e}")),
        Value::Double(number) => real(&format!("{number:e}")),
        Value::Date(year, month, day, ..) if kind_and_code(column).0 == ServerType::Date => {
            format!("{year:04}-{month:02}-{day:02}")
        }
        Value::Date(year, month, day, hour, minute, second, micros) => {
            format!(
                "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{}",
                fraction(micros, column)
            )
        }
        Value::Time(is_negative, days, hours, minute, second, micros) => {
            let (sign, hours) =
                (if is_negative { "-" } else { "" }, u64::from(days) * 24 + u64::from(hours));
            format!("{sign}{hours:02}:{minute:02}:{second:02}{}", fraction(micros, column))
        }
    };
    let is_filled = column.flags().contains(ColumnFlags::ZEROFILL_FLAG)
        && column.column_type() != ColumnType::MYSQL_TYPE_TIMESTAMP;
    let width = if is_filled { column.column_length().min(255) as usize } else { 0 };
    Some(format!("{text:0>width$}").into_bytes())
}
