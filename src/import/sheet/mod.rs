//! Any grid of cells to a table: finds its header and the kinds of its cells, and says what it
//! found.

mod body;
mod columns;
mod header;
mod pitfalls;

use std::rc::Rc;

pub(super) use body::Body;
pub(super) use header::{Head, Row, SAMPLE_ROWS, is_figure};

use crate::diagnostic::{Fault, Kind, Remark, Result, Severity};
use crate::files::ReadOptions;
use crate::storage::{Entry, Object, Table};

/// More columns than any spreadsheet has.
pub(super) const MOST_COLUMNS: usize = 20_000;

/// Settings that nobody needs to be told of.
const PLAIN: [(&str, &str); 4] =
    [("Encoding", "UTF-8"), ("Delimiter", "comma"), ("Header", "1"), ("Decimal", "point")];

/// One grid that is being read, and what there is to say about it.
pub(super) struct Sheet<'a> {
    pub file: &'a str,
    /// The table's name.
    pub name: &'a str,
    pub options: ReadOptions,
    /// How it was read: as detected, or as `options` said.
    pub settings: Vec<(&'static str, String)>,
    pub remarks: Vec<Remark>,
}

impl<'a> Sheet<'a> {
    pub fn new(file: &'a str, name: &'a str, options: &ReadOptions) -> Self {
        Self { file, name, options: options.clone(), settings: Vec::new(), remarks: Vec::new() }
    }

    pub fn warn(&mut self, fault: Fault, line: usize) {
        self.remarks.push((Severity::Warning, fault.on_line(self.file, line)));
    }

    pub fn found_header(
        &mut self,
        line: Option<usize>,
        doubts: impl IntoIterator<Item = (usize, Fault)>,
    ) {
        self.settings.push(("Header", line.map_or("no".to_owned(), |line| line.to_string())));
        for (line, doubt) in doubts {
            self.warn(doubt.within(self.file), line);
        }
    }

    /// A grid that cannot be read gives a table that fails when it is used.
    pub fn into_entry(mut self, table: Result<Table>) -> Entry {
        let unusual: Vec<String> = self
            .settings
            .iter()
            .filter(|(key, value)| !PLAIN.contains(&(key, value)))
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        if table.is_ok() && !unusual.is_empty() {
            let note = Fault::new(
                Kind::Detected,
                format!("{} was read with {}", self.file, unusual.join("; ")),
            );
            self.remarks.insert(0, (Severity::Note, note));
        }

        let object = table.map_or_else(Object::Unreadable, |table| Object::Table(Rc::new(table)));
        let entry = Entry::new(self.name.to_owned(), Some(self.file.into()), object);
        Entry { remarks: self.remarks, read_with: self.settings, ..entry }
    }
}
