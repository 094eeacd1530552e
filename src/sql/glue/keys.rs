//! SQLite's values as keys that GlueSQL compares the way SQLite would.

use gluesql::core::data::Value as GlueValue;

use crate::diagnostic::Result;
use crate::value::{Collation, Identity, Value};

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::sql) struct SortKey {
    pub column: usize,
    pub collation: Collation,
    pub descending: bool,
    pub nulls_last: bool,
}

/// For hashing: equal keys for equal values, and no allocation for numbers.
#[inline]
pub(in crate::sql) fn hashable(identity: Identity) -> GlueValue {
    match identity {
        Identity::Null => GlueValue::Null,
        Identity::Integer(number) => {
            i64::try_from(number).map_or(GlueValue::I128(number), GlueValue::I64)
        }
        Identity::Real(bits) => GlueValue::U64(bits),
        Identity::Text(text) => GlueValue::Str(text.into_owned()),
        Identity::Blob(_) | Identity::Long(_) | Identity::Time(_) | Identity::SortKey(_) => {
            comparable(&identity)
        }
    }
}

/// For `<` and `=`: bytes in SQLite's order, and NULL for NULL.
pub(in crate::sql) fn comparable(identity: &Identity) -> GlueValue {
    if *identity == Identity::Null {
        return GlueValue::Null;
    }
    let mut bytes = Vec::with_capacity(16);
    identity.write_sortable(&mut bytes);
    GlueValue::Bytea(bytes)
}

pub(in crate::sql) fn truth(is_true: bool) -> GlueValue {
    GlueValue::Bool(is_true)
}

/// For hashing several values as one. NULL if any of them is, since NULL equals nothing.
pub(in crate::sql) fn composite(
    parts: impl Iterator<Item = Result<(Value, Collation)>>,
) -> Result<GlueValue> {
    let mut bytes = Vec::new();
    for part in parts {
        match part? {
            (Value::Null, _) => return Ok(GlueValue::Null),
            (value, collation) => value.certain_identity(collation)?.write_sortable(&mut bytes),
        }
    }
    Ok(GlueValue::Bytea(bytes))
}

/// For sorting: the bytes of all `keys` of a row. A doubtful cell sorts by one of its readings.
pub(in crate::sql) fn sortable(row: &[Value], keys: &[SortKey]) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(16 * keys.len());
    for key in keys {
        write_sortable(&row[key.column], key, &mut bytes)?;
    }
    Ok(bytes)
}

/// Appends the bytes of one key.
#[inline]
pub(in crate::sql) fn write_sortable(
    value: &Value,
    key: &SortKey,
    out: &mut Vec<u8>,
) -> Result<()> {
    if value.is_null() {
        out.push(if key.nulls_last { u8::MAX } else { 0 });
        return Ok(());
    }
    let start = out.len();
    value.identity(key.collation)?.write_sortable(out);
    if key.descending {
        out[start..].iter_mut().for_each(|byte| *byte = !*byte);
    }
    Ok(())
}
