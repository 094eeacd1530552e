//! Bytes to tables, with one folder for each format.

mod csv;
pub(crate) mod script;
mod sheet;
mod sqlite;

use std::rc::Rc;

use crate::diagnostic::Result;
use crate::files::{DataKind, File, Files, ReadOptions};
use crate::limits::Limits;
use crate::storage::Entry;

/// The tables and views of a data file. `files` has what some formats keep beside it.
pub(crate) fn read(
    file: &File,
    options: &ReadOptions,
    files: &Files,
    limits: &Limits,
) -> Result<Vec<Entry>> {
    let File { name, bytes, .. } = file;
    match file.data.unwrap_or(DataKind::Csv) {
        DataKind::Csv => Ok(vec![csv::read(name, bytes, options)]),
        DataKind::Sqlite => {
            let beside = |suffix: &str| {
                files.find(&[name, suffix].concat(), limits).map(|file| Some(file?.bytes))
            };
            let (wal, journal) = (beside("-wal")?, beside("-journal")?);
            sqlite::open(name, sqlite::Files { main: Rc::clone(bytes), wal, journal })
        }
        // A script can use the other files' tables, so it has none until `script::run`.
        DataKind::Script => Ok(Vec::new()),
    }
}
