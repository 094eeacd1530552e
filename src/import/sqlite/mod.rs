//! Reads SQLite's file format from bytes. Every offset is checked; a table's columns are decoded
//! when first used.

mod btree;
mod pages;
mod record;
mod wal;

use std::rc::Rc;

use pages::Pages;
use record::Layout;

use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::names::same_name;
use crate::limits::Limits;
use crate::options::Options;
use crate::sql::define::{self, IndexRule};
use crate::sql::{Database, Host};
use crate::storage::{
    Catalog, Column, ColumnBuilder, ColumnSource, Entry, Object, Schema, Table, View,
};
use crate::value::{Reading, Value};

const LIVE_JOURNAL: &[u8] = b"\xd9\xd5\x05\xf9\x20\xa1\x63\xd7";

const SCHEMA_TABLE: &str =
    "create table sqlite_master (type text, name text, tbl_name text, rootpage int, sql text)";

/// The files that make up one database.
pub(crate) struct Files {
    pub main: Rc<Vec<u8>>,
    pub wal: Option<Rc<Vec<u8>>>,
    pub journal: Option<Rc<Vec<u8>>>,
}

/// The tables and views of a database.
pub(crate) fn open(name: &str, files: Files, limits: &Limits) -> Result<Vec<Entry>> {
    if files.main.is_empty() {
        return Ok(Vec::new());
    }
    if files.journal.is_some_and(|journal| journal.starts_with(LIVE_JOURNAL)) {
        return Err(Fault::new(
            Kind::DataFile,
            format!("{name} is half written: {name}-journal holds an unfinished transaction"),
        )
        .hint(
            "let the program that writes it finish, or open it once with sqlite3 to roll that back",
        ));
    }

    let may_lack_wal = files.wal.is_none();
    let pages = Rc::new(Pages::open(name, files.main, files.wal)?);
    let mut warnings: Vec<Fault> = pages.wal_doubt.clone().into_iter().collect();
    if pages.uses_wal() && may_lack_wal {
        warnings.push(
            Fault::new(
                Kind::DataFile,
                format!("{name} is in WAL mode, so its latest changes may be in a file {name}-wal"),
            )
            .hint("add that file too if it exists, or close the program that writes the database"),
        );
    }

    let master = Rc::new(stored_table(&pages, 1, define::table_from_sql(SCHEMA_TABLE)?));
    master.load_all(limits)?;
    let file: Rc<str> = name.into();
    let mut entries: Vec<Entry> = Vec::new();
    let objects: Vec<Vec<Value>> = master.rows().into_iter().map(|row| master.row(row)).collect();
    let of_kind = |kind: &'static str| objects.iter().filter(move |row| row[0].as_text() == kind);

    for row in of_kind("table").chain(of_kind("view")) {
        let (name, sql) = (row[1].as_text().into_owned(), row[4].as_text());
        let object = match (&*row[0].as_text(), &row[3]) {
            ("view", _) => Object::View(Rc::new(View { sql: sql.into_owned(), dialect: None })),
            (_, Value::Int(root @ 1..)) => match define::table_from_sql(&sql) {
                Ok(schema) => Object::Table(Rc::new(stored_table(
                    &pages,
                    u32::try_from(*root).unwrap_or(0),
                    schema,
                ))),
                Err(fault) => Object::Unreadable(
                    Fault::new(
                        Kind::DataFile,
                        format!("the table {name} of {file} cannot be read: {}", fault.message),
                    )
                    .near(&name),
                ),
            },
            _ => Object::Unreadable(
                Fault::new(
                    Kind::DataFile,
                    format!("{name} is a virtual table, which cannot be read"),
                )
                .hint(
                    "copy its rows to an ordinary table with CREATE TABLE … AS SELECT in \
                         SQLite",
                )
                .near(&name),
            ),
        };
        entries.push(Entry::new(name, Some(Rc::clone(&file)), object));
    }

    for row in of_kind("index").chain(of_kind("trigger")).filter(|row| !row[4].is_null()) {
        if let Some(entry) =
            entries.iter_mut().find(|entry| same_name(&entry.name, &row[2].as_text()))
        {
            attach(entry, row);
        }
    }

    restore_sequences(&mut entries, limits)?;
    for name in ["sqlite_master", "sqlite_schema"] {
        entries.push(Entry::new(
            name.to_owned(),
            Some(Rc::clone(&file)),
            Object::Table(Rc::clone(&master)),
        ));
    }

    for entry in &mut entries {
        entry.remarks.extend(warnings.iter().map(|warning| (Severity::Warning, warning.clone())));
    }
    Ok(entries)
}

/// Records an index or a trigger.
fn attach(entry: &mut Entry, row: &[Value]) {
    let name = row[1].as_text().into_owned();
    match &entry.object {
        Object::Table(table) if row[0].as_text() == "index" => {
            let rule = define::index_from_sql(&row[4].as_text(), &table.schema)
                .unwrap_or(IndexRule::Unsupported);
            entry.add_index(name, rule);
        }
        _ => entry.obstacles.push(("trigger", name)),
    }
}

fn restore_sequences(entries: &mut [Entry], limits: &Limits) -> Result<()> {
    let sequences = entries
        .iter()
        .find(|entry| entry.name == "sqlite_sequence")
        .map(|entry| entry.object.clone());
    let Some(Object::Table(sequences)) = sequences else { return Ok(()) };
    sequences.load_all(limits)?;
    for row in sequences.rows() {
        let entry = entries.iter_mut().find(|entry| entry.name == sequences.get(row, 0).as_text());
        if let (Some(Entry { object: Object::Table(table), .. }), Value::Int(last)) =
            (entry, sequences.get(row, 1))
        {
            Rc::make_mut(table).sequence = last;
        }
    }
    Ok(())
}

fn stored_table(pages: &Rc<Pages>, root: u32, schema: Schema) -> Table {
    let schema = Rc::new(schema);
    Table::unread(
        Rc::clone(&schema),
        Rc::new(StoredTable { pages: Rc::clone(pages), root, schema }),
    )
}

struct StoredTable {
    pages: Rc<Pages>,
    root: u32,
    schema: Rc<Schema>,
}

impl ColumnSource for StoredTable {
    fn read(&self, wanted: &[usize], limits: &Limits) -> Result<(usize, Vec<Column>)> {
        // Rows that were written before a column was added lack it, and get its default.
        let default = |column: usize| {
            let column = &self.schema.columns[column];
            let database = || Database::new(Catalog::default(), Host::new(&Options::default()));
            Ok(column.affinity.apply(
                column
                    .default
                    .as_ref()
                    .map(|sql| database().constant(sql))
                    .transpose()?
                    .unwrap_or_default(),
            ))
        };

        let mut layout = Layout::new(&self.schema, wanted, self.pages.encoding, &default);
        let has_rowid = self.schema.clustered_key.is_none();
        // Columns of the right size need not be moved as they grow. The walk names any damage.
        let expected = btree::count(&self.pages, self.root, has_rowid).unwrap_or(0);
        let mut builders = ColumnBuilder::several(wanted.len(), expected, limits)?;
        let mut count: usize = 0;
        btree::walk(&self.pages, self.root, has_rowid, |rowid, record| {
            count += 1;
            if record.len() > 1024 || count.is_multiple_of(256) {
                limits.check_memory(0, 0)?;
            }
            layout.decode(rowid.unwrap_or(count as i64), record, &mut builders)
        })
        .map_err(|fault| match fault.kind {
            Kind::Limit => fault.within(format_args!("the table {}", self.schema.name)),
            _ => {
                let detail = format!("in the table {}, {}", self.schema.name, fault.message);
                self.pages.corrupt(&detail)
            }
        })?;

        Ok((
            count,
            builders.into_iter().map(|builder| builder.finish(Reading::Text, None)).collect(),
        ))
    }
}
