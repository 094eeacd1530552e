//! Runs an SQL script for the tables that it makes: as SQLite would, or as a server's dump.

use std::rc::Rc;

use super::dump::{self, Signs};
use crate::diagnostic::{Fault, Location, Place, Remark, Result};
use crate::files::{File, encoding};
use crate::options::Options;
use crate::sql::{Database, Host, written_tables};
use crate::storage::{Catalog, Object};

/// `catalog` as the script leaves it.
pub(crate) fn run(file: &File, catalog: Catalog, options: &Options) -> Result<Catalog> {
    let database = || Database::new(catalog.clone(), Host::new(options));
    let as_sqlite = || run_as_sqlite(file, database()).map(|catalog| (catalog, Vec::new()));
    let (mut catalog, remarks): (_, Vec<Remark>) = match dump::signs(file, &catalog)? {
        Signs::None => as_sqlite(),
        Signs::Certain(dialect) => dump::load(file, dialect, database()),
        // Someone may have rewritten it for SQLite.
        Signs::Likely(dialect) => as_sqlite().or_else(|_| dump::load(file, dialect, database())),
    }?;

    let name: Rc<str> = file.name.as_str().into();
    let makes_tables = catalog.entries.iter().any(|entry| entry.file.is_none());
    for entry in &mut catalog.entries {
        // A dump of rows alone speaks through the tables that it may have filled.
        if entry.file.is_none() || (!makes_tables && entry.namespace.is_some()) {
            entry.remarks.extend(remarks.iter().cloned());
        }
        entry.file.get_or_insert_with(|| Rc::clone(&name));
    }
    Ok(catalog)
}

fn run_as_sqlite(file: &File, mut database: Database) -> Result<Catalog> {
    let script = encoding::decode(&file.name, &file.bytes, None, None)?.text;
    database.run_script(&script).map_err(|fault| match fault.place {
        Place::Offset(at) => {
            fault.on_line(&file.name, Location::in_text(&file.name, &script, at..at).line)
        }
        _ => fault,
    })?;
    Ok(database.catalog)
}

/// After a script has failed, the other files' tables that it was to change must not be used as
/// they are.
pub(crate) fn withhold_written(file: &File, catalog: &mut Catalog, fault: &Fault) {
    let script = dump::lossy_text(&file.bytes);
    let written = written_tables(&script);
    for entry in &mut catalog.entries {
        // SQLite's words do not tell which tables a dump fills.
        let may_be_filled = entry.namespace.is_some() && script.contains(&entry.name);
        if may_be_filled && entry.is_empty() {
            entry.object = Object::Unreadable(fault.clone());
        }
    }
    for name in written {
        if let Ok(at) = catalog.find(None, &name) {
            catalog.entries[at].object = Object::Unreadable(fault.clone());
        }
    }
}
