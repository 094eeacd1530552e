//! The tables, views, indexes and triggers of a connection. Cloning it is cheap: tables are copied
//! when written.

use std::rc::Rc;

use super::Table;
use crate::diagnostic::{Fault, Kind, Remark, Result};
use crate::files::names::{plain_name, same_name, stem};
use crate::locale::Locale;

#[derive(Debug)]
pub(crate) struct View {
    /// The whole `CREATE VIEW` statement.
    pub sql: String,
}

#[derive(Clone)]
pub(crate) enum Object {
    Table(Rc<Table>),
    View(Rc<View>),
    /// A table that could not be read. Only queries that use it fail.
    Unreadable(Fault),
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    /// Its other name: a workbook's only sheet has the file's too.
    pub second_name: Option<String>,
    /// It stands for a workbook that could not be read, whose sheets' names are not known.
    pub hides_tables: bool,
    /// The file it came from.
    pub file: Option<Rc<str>>,
    /// A temporary table hides another of its name.
    pub temporary: bool,
    pub object: Object,
    /// What to tell the user when a query uses it.
    pub remarks: Vec<Remark>,
    /// For a grid of cells: the settings that it was read with.
    pub read_with: Vec<(&'static str, String)>,
    /// The names of its indexes. Lookups do not depend on them.
    pub indexes: Vec<String>,
    /// Triggers and indexes that writes would have to honour and cannot: (kind, name).
    pub obstacles: Vec<(&'static str, String)>,
}

impl Entry {
    pub fn new(name: String, file: Option<Rc<str>>, object: Object) -> Self {
        Self {
            name,
            file,
            temporary: false,
            second_name: None,
            hides_tables: false,
            object,
            remarks: Vec::new(),
            read_with: Vec::new(),
            indexes: Vec::new(),
            obstacles: Vec::new(),
        }
    }

    pub fn is_internal(&self) -> bool {
        self.name.starts_with("sqlite_")
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.second_name.as_deref())
    }

    /// A grid is named after its file or sheet, which SQL can spell without quotes too.
    fn has_plain_name(&self, name: &str) -> bool {
        let is_grid =
            !self.read_with.is_empty() || self.file.as_deref().map(stem) == Some(&self.name);
        is_grid && self.names().any(|own| same_name(&plain_name(own), name))
    }

    fn is_from(&self, database: &str) -> bool {
        self.file.as_ref().is_some_and(|file| plain_name(stem(file)) == plain_name(database))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Catalog {
    pub entries: Vec<Entry>,
}

impl Catalog {
    /// The position of the table or view `database.name`. A database is a file's stem; an unknown
    /// one is ignored.
    pub fn find(&self, database: Option<&str>, name: &str) -> Result<usize> {
        let all = |matches: &dyn Fn(&Entry) -> bool| -> Vec<usize> {
            let found = self.entries.iter().enumerate().filter(|(_, entry)| matches(entry));
            found.map(|(at, _)| at).collect()
        };
        let mut found = all(&|entry| entry.names().any(|own| same_name(own, name)));
        if found.is_empty() {
            found = all(&|entry| entry.has_plain_name(name));
        }

        let mut prefer = |better: &dyn Fn(&Entry) -> bool| {
            if found.iter().any(|at| better(&self.entries[*at])) {
                found.retain(|at| better(&self.entries[*at]));
            }
        };

        match database {
            Some(database) if database.eq_ignore_ascii_case("main") => {
                prefer(&|entry| !entry.temporary)
            }
            Some(database) => prefer(&|entry| entry.is_from(database)),
            None => {}
        }

        prefer(&|entry| entry.temporary);
        match found.as_slice() {
            [only] => Ok(*only),
            [] => Err(self.no_table(name)),
            [first, second, ..] => {
                let [first, second] = [first, second]
                    .map(|at| self.entries[*at].file.as_deref().unwrap_or("the template"));
                Err(Fault::new(
                    Kind::UnknownTable,
                    format!("both {first} and {second} have a table {name}"),
                )
                .hint(format!("remove one, or name the file: {}.{name}", plain_name(stem(first))))
                .near(name))
            }
        }
    }

    /// Makes workbooks' cells print as they do in `locale`.
    pub fn show_in(&mut self, locale: Option<&'static Locale>) {
        for entry in &mut self.entries {
            if let Object::Table(table) = &mut entry.object
                && table.has_looks()
            {
                Rc::make_mut(table).show_in(locale);
            }
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| same_name(&entry.name, name))
    }

    fn no_table(&self, name: &str) -> Fault {
        let closed =
            self.entries.iter().find(|entry| entry.hides_tables).map(|entry| &entry.object);
        if let Some(Object::Unreadable(fault)) = closed {
            return fault.clone().within(format_args!("no table {name}")).near(name);
        }

        let known = self.entries.iter().filter(|entry| !entry.is_internal()).flat_map(Entry::names);
        Fault::new(Kind::UnknownTable, format!("no table {name}"))
            .hint(
                "no data is loaded: add a workbook, CSV or SQLite file (-d FILE on the \
                 command line)",
            )
            .suggest(name, known)
            .near(name)
    }
}
