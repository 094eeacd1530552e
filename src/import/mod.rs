//! Bytes to tables.

pub(crate) mod csv;
pub(crate) mod sqlite;
