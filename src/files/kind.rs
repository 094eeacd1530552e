//! Which files hold data, and in what format.

use super::names::{base_name, split_extension};

pub(crate) const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

pub(crate) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// An .xls file, or an encrypted .xlsx.
pub(crate) const COMPOUND_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

/// Whether the file starts as workbooks do.
pub(crate) fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MAGIC) || bytes.starts_with(COMPOUND_MAGIC)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataKind {
    Csv,
    Workbook,
    Json,
    Sqlite,
    Script,
}

impl DataKind {
    /// The first 16 bytes are enough.
    pub fn of(name: &str, bytes: &[u8]) -> Option<Self> {
        match split_extension(name).1.as_str() {
            _ if bytes.starts_with(SQLITE_MAGIC) => Some(Self::Sqlite),
            "sqlite" | "sqlite3" | "db" | "db3" | "s3db" | "sl3" => Some(Self::Sqlite),
            "xlsx" | "xlsm" | "xltx" | "xlsb" | "xls" | "ods" | "ots" => Some(Self::Workbook),
            "csv" | "tsv" | "tab" | "psv" | "txt" if is_container(bytes) => Some(Self::Workbook),
            "csv" | "tsv" | "tab" | "psv" | "txt" => Some(Self::Csv),
            // That one describes a project from the page.
            "json" | "jsonl" | "ndjson" if base_name(name) != "texdb.json" => Some(Self::Json),
            "sql" => Some(Self::Script),
            _ => None,
        }
    }
}

/// The database that `name` belongs to, if it is one of the files that SQLite keeps beside it.
pub(crate) fn database_of(name: &str) -> Option<&str> {
    ["-wal", "-shm", "-journal"].iter().find_map(|suffix| name.strip_suffix(suffix))
}
