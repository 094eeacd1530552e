//! Bytes to tables, with one folder for each format.

mod csv;
mod dump;
mod json;
pub(crate) mod script;
mod sheet;
mod sqlite;
mod workbook;

use std::rc::Rc;

use encoding_rs::Encoding;

use crate::diagnostic::Result;
use crate::files::{DataKind, File, Files, ReadOptions, is_container};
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
        // Many programs export text with tabs, and call it .xls.
        DataKind::Csv | DataKind::Workbook if is_plain_text(file) => {
            Ok(vec![csv::read(name, bytes, options, limits)])
        }
        DataKind::Csv | DataKind::Workbook => Ok(workbook::read(name, bytes, options, limits)),
        DataKind::Json => Ok(json::read(name, bytes, options, limits)),
        DataKind::Sqlite => {
            // SQLite keeps them beside the file that a link points to.
            let real_name = files.real_path(name);
            let beside = |suffix: &str| {
                files.find(&[&real_name, suffix].concat(), limits).map(|file| Some(file?.bytes))
            };
            let (wal, journal) = (beside("-wal")?, beside("-journal")?);
            let tables =
                sqlite::open(name, sqlite::Files { main: Rc::clone(bytes), wal, journal }, limits)?;
            Ok(tables.into_iter().map(|entry| Entry { is_in_database: true, ..entry }).collect())
        }
        // A script can use the other files' tables, so it has none until `script::run`.
        DataKind::Script => Ok(Vec::new()),
    }
}

fn is_plain_text(File { bytes, data, .. }: &File) -> bool {
    let head = &bytes[..bytes.len().min(4096)];
    let is_binary = head.contains(&0) && Encoding::for_bom(head).is_none();
    let has_rows =
        [&b"\r\n"[..], b"\t;,|"].iter().all(|marks| head.iter().any(|byte| marks.contains(byte)));
    !is_container(head)
        && (*data != Some(DataKind::Workbook)
            || (has_rows && !workbook::is_markup(head) && !is_binary))
}
