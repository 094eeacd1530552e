//! The tables, views, indexes and triggers of a connection. Cloning it is cheap: tables are copied
//! when written.

use std::rc::Rc;

use super::Table;
use crate::diagnostic::{Fault, Kind, Remark, Result, closest};
use crate::files::names::{base_name, composed, plain_name, same_name, sql_name, stem};
use crate::locale::Locale;
use crate::server_sql::Dialect;

#[derive(Debug)]
pub(crate) struct View {
    /// The whole `CREATE VIEW` statement.
    pub sql: String,
    /// The server that it was written for.
    pub dialect: Option<Dialect>,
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
    /// It stands for a file that could not be read, whose tables' names are not known.
    pub hides_tables: bool,
    /// The file it came from.
    pub file: Option<Rc<str>>,
    /// In a server's dump, its schema, or for MySQL its database.
    pub namespace: Option<String>,
    /// It is in a SQLite file, whose user may expect writes to last.
    pub is_in_database: bool,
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
            namespace: None,
            is_in_database: false,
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

    /// Whether it is a table that has never had a row.
    pub fn is_empty(&self) -> bool {
        matches!(&self.object, Object::Table(table) if table.size() == 0)
    }

    pub fn is_over_a_limit(&self) -> bool {
        matches!(&self.object, Object::Unreadable(fault) if fault.kind == Kind::Limit)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.second_name.as_deref())
    }

    /// A grid is named after its file or sheet, which SQL can spell without quotes too.
    fn has_plain_name(&self, name: &str) -> bool {
        let is_grid =
            !self.read_with.is_empty() || self.file.as_deref().map(stem) == Some(&self.name);
        let is_plain = |own: &str| same_name(&plain_name(own), name);
        is_grid && self.names().any(|own| is_plain(own) || is_plain(&composed(own)))
    }

    /// What can go before its name, from the shortest on: `shop`, `shop_db`, `old_shop_db`.
    fn databases(&self) -> impl Iterator<Item = String> {
        let names = self.file.iter().flat_map(|file| [stem(file), base_name(file), file]);
        let own = self.namespace.iter().map(String::as_str).filter(|name| !name.is_empty());
        own.chain(names).map(|name| plain_name(&composed(name)))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Catalog {
    pub entries: Vec<Entry>,
}

impl Catalog {
    /// The position of the table or view `database.name`. A database is a file's name; an unknown
    /// one is ignored.
    pub fn find(&self, database: Option<&str>, name: &str) -> Result<usize> {
        match self.matching(database, name)[..] {
            [only] => Ok(only),
            [] => Err(self.no_table(name)),
            [first, second, ..] => {
                let [one, other] = [first, second]
                    .map(|at| self.entries[at].file.as_deref().unwrap_or("the template"));
                let ways = [first, second].map(|at| self.reference(at, name)).join(" or ");
                let (message, hint) = if one == other {
                    (format!("{one} has several tables {name}"), "name the schema")
                } else {
                    (
                        format!("both {one} and {other} have a table {name}"),
                        "remove one, or name the file",
                    )
                };
                Err(Fault::new(Kind::UnknownTable, message)
                    .hint(format!("{hint}: {ways}"))
                    .near(name))
            }
        }
    }

    /// The shortest SQL for the entry `at` by its name `name`, with its file if it needs that.
    pub fn reference(&self, at: usize, name: &str) -> String {
        let mut ways = std::iter::once(None).chain(self.entries[at].databases().map(Some));
        match ways.find(|database| self.matching(database.as_deref(), name) == [at]).flatten() {
            Some(database) => format!("{}.{}", sql_name(&database), sql_name(name)),
            None => sql_name(name),
        }
    }

    fn matching(&self, database: Option<&str>, name: &str) -> Vec<usize> {
        let all = |matches: &dyn Fn(&Entry) -> bool| -> Vec<usize> {
            let found = self.entries.iter().enumerate().filter(|(_, entry)| matches(entry));
            found.map(|(at, _)| at).collect()
        };
        let mut found = all(&|entry| entry.names().any(|own| same_name(own, name)));
        if found.is_empty() {
            found = all(&|entry| entry.has_plain_name(name));
        }

        let file_of = |at: &usize| &self.entries[*at].file;
        let is_one_dump = found.iter().all(|at| file_of(at) == file_of(&found[0]));
        let mut prefer = |better: &dyn Fn(&Entry) -> bool| {
            if found.iter().any(|at| better(&self.entries[*at])) {
                found.retain(|at| better(&self.entries[*at]));
            }
        };

        match database {
            Some(database) if database.eq_ignore_ascii_case("main") => {
                prefer(&|entry| !entry.temporary)
            }
            Some(database) => {
                let is_in = |entry: &Entry| entry.namespace.as_deref() == Some(database);
                // A dump's statements mean its own tables, which have no file until it has run.
                prefer(&|entry| is_in(entry) && entry.file.is_none());
                prefer(&is_in);
                let database = plain_name(&composed(database));
                prefer(&|entry| entry.databases().any(|own| own == database));
                prefer(&|entry| entry.databases().last() == Some(database.clone()));
            }
            None if is_one_dump => {
                prefer(&|entry| matches!(entry.namespace.as_deref(), Some("public" | "dbo")))
            }
            None => {}
        }

        prefer(&|entry| entry.temporary);
        prefer(&|entry| !entry.hides_tables);
        found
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
        self.entries.iter().any(|entry| !entry.hides_tables && same_name(&entry.name, name))
    }

    fn no_table(&self, name: &str) -> Fault {
        if let Some(closed) = self.entries.iter().find(|entry| entry.hides_tables)
            && let (Object::Unreadable(fault), Some(file)) = (&closed.object, &closed.file)
        {
            let named = if fault.message.contains(&**file) {
                fault.clone()
            } else {
                fault.clone().within(file)
            };
            return named.within(format_args!("no table {name}")).near(name);
        }

        let shown = self.entries.iter().enumerate().filter(|(_, entry)| !entry.is_internal());
        let known: Vec<(usize, &str)> =
            shown.flat_map(|(at, entry)| entry.names().map(move |own| (at, own))).collect();
        let fault = Fault::new(Kind::UnknownTable, format!("no table {name}")).near(name);
        let meant = closest(name, known.iter().map(|(_, own)| *own));
        if let Some((at, own)) = known.iter().find(|(_, own)| Some(*own) == meant) {
            return fault.hint(format!("did you mean {}?", self.reference(*at, own)));
        }

        // The hint lists only the first few.
        let ways: Vec<String> =
            known.iter().take(20).map(|(at, own)| self.reference(*at, own)).collect();
        fault
            .hint(
                "no data is loaded: add a workbook, CSV or SQLite file (-d FILE on the \
                 command line)",
            )
            .suggest(name, ways.iter().map(String::as_str))
    }
}
