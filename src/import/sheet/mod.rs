//! Any grid of cells to a table: finds its header and the kinds of its cells, and says what it
//! found.

mod body;
mod columns;
mod evidence;
mod footer;
mod header;
mod pitfalls;

use std::rc::Rc;

pub(super) use body::{Body, Field, Stored};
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
    /// For messages: the file, or a sheet of it.
    pub label: String,
    /// What its lines are called.
    pub unit: &'static str,
    /// What goes before a setting that is meant for this grid alone, as in `Orders.Header=3`.
    pub prefix: String,
    pub options: ReadOptions,
    /// How it was read: as detected, or as `options` said.
    pub settings: Vec<(&'static str, String)>,
    pub remarks: Vec<Remark>,
}

impl<'a> Sheet<'a> {
    pub fn new(file: &'a str, name: &'a str, options: &ReadOptions) -> Self {
        Self {
            file,
            name,
            label: file.to_owned(),
            unit: "line",
            prefix: String::new(),
            options: options.for_sheet(name),
            settings: Vec::new(),
            remarks: Vec::new(),
        }
    }

    pub fn warn(&mut self, fault: Fault, line: usize) {
        self.remarks.push((Severity::Warning, fault.on_line(self.file, line)));
    }

    /// Whether `Rows=` lets a line be a row.
    #[inline]
    pub fn takes(&self, line: usize) -> bool {
        self.options.rows.as_ref().is_none_or(|rows| rows.contains(&line))
    }

    pub fn found_header(&mut self, line: Option<usize>) {
        self.settings.push(("Header", line.map_or("no".to_owned(), |line| line.to_string())));
    }

    /// Warns of guesses, each with its line.
    pub fn doubt(&mut self, doubts: impl IntoIterator<Item = (usize, Fault)>) {
        for (line, doubt) in doubts {
            self.warn(doubt.within(&self.label), line);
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
            let message = format!("{} was read with {}", self.label, unusual.join("; "));
            self.remarks.insert(0, (Severity::Note, Fault::new(Kind::Detected, message)));
        }

        let object = table.map_or_else(Object::Unreadable, |table| Object::Table(Rc::new(table)));
        let entry = Entry::new(self.name.to_owned(), Some(self.file.into()), object);
        Entry { remarks: self.remarks, read_with: self.settings, ..entry }
    }
}
