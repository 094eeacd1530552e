//! Decodes the wanted fields of a record.

use encoding_rs::{Encoding, UTF_8};

use crate::diagnostic::{Fault, Kind, Result};
use crate::storage::{ColumnBuilder, Schema};
use crate::value::{Affinity, Value};

/// Takes a variable-length integer off `bytes`.
#[inline(always)]
pub(super) fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let low = |byte: u8| u64::from(byte & 0x7f);
    let (value, rest) = match **bytes {
        [a @ ..0x80, ref rest @ ..] => (low(a), rest),
        [a, b @ ..0x80, ref rest @ ..] => (low(a) << 7 | low(b), rest),
        [a, b, c @ ..0x80, ref rest @ ..] => (low(a) << 14 | low(b) << 7 | low(c), rest),
        _ => return long_varint(bytes),
    };
    *bytes = rest;
    Some(value)
}

fn long_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0u64;
    for at in 0..9 {
        let byte = u64::from(*bytes.get(at)?);
        value = if at == 8 { value << 8 | byte } else { value << 7 | byte & 0x7f };
        if byte < 0x80 || at == 8 {
            *bytes = &bytes[at + 1..];
            break;
        }
    }
    Some(value)
}

struct Wanted {
    builder: usize,
    column: usize,
    /// SQLite stores a whole number in a REAL column as an integer.
    is_real: bool,
    default: Option<Value>,
}

/// Where each field of a table's records goes.
pub(super) struct Layout<'a> {
    /// Up to the last one that is wanted.
    fields: Vec<Option<Wanted>>,
    rowid_builder: Option<usize>,
    placeholders: Vec<usize>,
    encoding: &'static Encoding,
    default: &'a dyn Fn(usize) -> Result<Value>,
}

impl<'a> Layout<'a> {
    pub fn new(
        schema: &Schema,
        wanted: &[usize],
        encoding: &'static Encoding,
        default: &'a dyn Fn(usize) -> Result<Value>,
    ) -> Self {
        let key = schema.clustered_key.clone().unwrap_or_default();
        let others = (0..schema.columns.len())
            .filter(|at| !key.contains(at) && !schema.columns[*at].is_virtual());
        let builder = |column: usize| wanted.iter().position(|wanted| *wanted == column);
        let field = |column: usize| {
            let builder = builder(column).filter(|_| column != schema.rowid_column())?;
            Some(Wanted {
                builder,
                column,
                is_real: schema.columns[column].affinity == Affinity::Real,
                default: None,
            })
        };
        let in_key = |at: usize| field(key[at]).filter(|_| !key[..at].contains(&key[at]));
        let mut fields: Vec<Option<Wanted>> =
            (0..key.len()).map(in_key).chain(others.map(field)).collect();
        fields.truncate(fields.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        // A virtual column is never read from storage, but a write needs a place for it in each
        // row.
        let virtuals = (0..schema.columns.len()).filter(|at| schema.columns[*at].is_virtual());
        let placeholders = virtuals.filter_map(builder).collect();

        Self {
            fields,
            rowid_builder: builder(schema.rowid_column()),
            placeholders,
            encoding,
            default,
        }
    }

    #[inline]
    pub fn decode(
        &mut self,
        rowid: i64,
        record: &[u8],
        builders: &mut [ColumnBuilder],
    ) -> Result<()> {
        let damaged = || Fault::new(Kind::DataFile, "a row is damaged");
        let mut rest = record;
        let header_length = varint(&mut rest)
            .and_then(|length| usize::try_from(length).ok())
            .ok_or_else(damaged)?;

        let mut types = record.get(record.len() - rest.len()..header_length).ok_or_else(damaged)?;
        let mut body = &record[header_length..];
        for field in &mut self.fields {
            if types.is_empty() {
                if let Some(wanted) = field {
                    let default =
                        wanted.default.take().map_or_else(|| (self.default)(wanted.column), Ok)?;
                    builders[wanted.builder].push(wanted.default.insert(default).clone());
                }
                continue;
            }

            let serial_type = varint(&mut types).ok_or_else(damaged)?;
            let bytes;
            (bytes, body) = field_length(serial_type)
                .and_then(|length| body.split_at_checked(length))
                .ok_or_else(damaged)?;

            if let Some(wanted) = field {
                push_field(
                    serial_type,
                    bytes,
                    wanted.is_real,
                    self.encoding,
                    &mut builders[wanted.builder],
                );
            }
        }

        if let Some(builder) = self.rowid_builder {
            builders[builder].push_integer(rowid);
        }
        self.placeholders.iter().for_each(|builder| builders[*builder].push(Value::Null));
        Ok(())
    }
}

#[inline]
fn field_length(serial_type: u64) -> Option<usize> {
    match serial_type {
        0..=9 => Some([0, 1, 2, 3, 4, 6, 8, 8, 0, 0][serial_type as usize]),
        10 | 11 => None,
        _ => usize::try_from((serial_type - 12) / 2).ok(),
    }
}

#[inline]
fn push_field(
    serial_type: u64,
    bytes: &[u8],
    is_real: bool,
    encoding: &'static Encoding,
    builder: &mut ColumnBuilder,
) {
    // The types 8 and 9 have no bytes, and are 0 and 1.
    let bits = || match *bytes {
        [a] => i64::from(a as i8),
        [a, b] => i16::from_be_bytes([a, b]).into(),
        [a, b, c] => (i32::from_be_bytes([a, b, c, 0]) >> 8).into(),
        [a, b, c, d] => i32::from_be_bytes([a, b, c, d]).into(),
        [a, b, c, d, e, f] => i64::from_be_bytes([a, b, c, d, e, f, 0, 0]) >> 16,
        _ => bytes.try_into().map_or(serial_type as i64 - 8, i64::from_be_bytes),
    };

    builder.push(match serial_type {
        0 => Value::Null,
        7 => return builder.push_real(f64::from_bits(bits() as u64)),
        1..=9 if is_real => return builder.push_real(bits() as f64),
        1..=9 => return builder.push_integer(bits()),
        _ if serial_type.is_multiple_of(2) => Value::Blob(bytes.into()),
        _ => {
            let text = match encoding == UTF_8 {
                true => std::str::from_utf8(bytes).ok().map(Into::into),
                false => encoding.decode_without_bom_handling_and_without_replacement(bytes),
            };
            match text {
                Some(text) => return builder.push_text(&text),
                // As a blob it is refused when it is printed, instead of being printed wrongly.
                None => Value::Blob(bytes.into()),
            }
        }
    });
}
