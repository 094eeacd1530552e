//! Functions on values of any type.

use std::cmp::Ordering;

use super::{Call, Function, MANY};
use crate::diagnostic::Result;
use crate::value::Value;
use crate::value::decimal::{Digits, sql_text};

pub(super) static FUNCTIONS: &[Function] = &[
    Function::lenient("typeof", 1..=1, |call| Ok(Value::text(call.values[0].type_name()))),
    Function::lenient("nullif", 2..=2, |call| {
        Ok(if call.values[0].equals(&call.values[1], call.collation)? {
            Value::Null
        } else {
            call.values[0].clone()
        })
    }),
    Function::strict("min", 2..=MANY, |call| extreme(call, Ordering::is_le)),
    Function::strict("max", 2..=MANY, |call| extreme(call, Ordering::is_gt)),
    Function::strict("least", 2..=MANY, |call| extreme(call, Ordering::is_le)),
    Function::strict("greatest", 2..=MANY, |call| extreme(call, Ordering::is_gt)),
    Function::lenient("likely", 1..=1, |call| Ok(call.values[0].clone())),
    Function::lenient("unlikely", 1..=1, |call| Ok(call.values[0].clone())),
    Function::lenient("likelihood", 2..=2, |call| Ok(call.values[0].clone())),
    Function::lenient("quote", 1..=1, |call| Ok(Value::text(quote(&call.values[0])))),
    Function::lenient("hex", 1..=1, |call| {
        call.check_size(2 * call.values[0].as_bytes().len())?;
        Ok(Value::text(hex(&call.values[0].as_bytes())))
    }),
    Function::strict("unhex", 1..=2, |call| {
        let ignored = call.values.get(1).map(Value::as_text).unwrap_or_default();
        let text = call.text(0);
        let pieces = text.split(|c: char| !c.is_ascii_hexdigit() && ignored.contains(c)).map(unhex);
        Ok(pieces
            .collect::<Option<Vec<_>>>()
            .map(|pieces| Value::Blob(pieces.concat().into()))
            .into())
    }),
    Function::lenient("zeroblob", 1..=1, |call| Ok(Value::Blob(vec![0; blob_size(call)?].into()))),
    Function::varying("randomblob", 1..=1, |call| {
        let mut bytes = vec![0; blob_size(call)?.max(1)];
        call.host.random.borrow_mut().fill(&mut bytes);
        Ok(Value::Blob(bytes.into()))
    }),
    Function::varying("random", 0..=0, |call| {
        Ok(Value::Int(call.host.random.borrow_mut().i64(-i64::MAX..)))
    }),
    Function::varying("last_insert_rowid", 0..=0, |call| {
        Ok(Value::Int(call.host.last_rowid.get()))
    }),
    Function::varying("changes", 0..=0, |call| Ok(Value::Int(call.host.changes.get()))),
    Function::varying("total_changes", 0..=0, |call| Ok(Value::Int(call.host.total_changes.get()))),
];

fn blob_size(call: &Call) -> Result<usize> {
    let size = usize::try_from(call.integer(0)?.max(0)).unwrap_or(usize::MAX);
    call.check_size(size).map(|()| size)
}

fn extreme(call: &Call, is_better: fn(Ordering) -> bool) -> Result<Value> {
    let mut best = &call.values[0];
    for value in &call.values[1..] {
        if is_better(value.compare(best, call.collation)?) {
            best = value;
        }
    }
    Ok(best.clone())
}

fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)]))
        .collect()
}

pub(in crate::sql) fn unhex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    text.as_bytes()
        .chunks(2)
        .map(|pair| Some((digit(pair.first())? * 16 + digit(pair.get(1))?) as u8))
        .collect()
}

/// `value` as an SQL literal.
pub(super) fn quote(value: &Value) -> String {
    match value.meaning() {
        Value::Null => "NULL".to_owned(),
        Value::Int(number) => number.to_string(),
        Value::Real(number)
            if number.is_finite() && Digits::of_real(*number).to_real() != *number =>
        {
            format!("{number:e}")
        }
        Value::Real(number) => sql_text(*number),
        Value::Blob(bytes) => format!("X'{}'", hex(bytes)),
        text => format!("'{}'", text.as_text().replace('\'', "''")),
    }
}
