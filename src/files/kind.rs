//! Which files hold data, and in what format.

use super::names::split_extension;

pub(crate) const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataKind {
    Csv,
    Sqlite,
    Script,
}

impl DataKind {
    /// The first 16 bytes are enough.
    pub fn of(name: &str, bytes: &[u8]) -> Option<Self> {
        match split_extension(name).1.as_str() {
            _ if bytes.starts_with(SQLITE_MAGIC) => Some(Self::Sqlite),
            "sqlite" | "sqlite3" | "db" | "db3" | "s3db" | "sl3" => Some(Self::Sqlite),
            // A spreadsheet becomes a table that says how to save it as CSV.
            "csv" | "tsv" | "tab" | "psv" | "txt" | "xlsx" | "xls" | "ods" => Some(Self::Csv),
            "sql" => Some(Self::Script),
            _ => None,
        }
    }
}

/// The database that `name` belongs to, if it is one of the files that SQLite keeps beside it.
pub(crate) fn database_of(name: &str) -> Option<&str> {
    ["-wal", "-shm", "-journal"].iter().find_map(|suffix| name.strip_suffix(suffix))
}
