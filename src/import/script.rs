//! Runs an SQL script for the tables that it makes.

use std::rc::Rc;

use crate::diagnostic::{Fault, Location, Place, Result};
use crate::files::{File, encoding};
use crate::options::Options;
use crate::sql::{Database, Host, written_tables};
use crate::storage::{Catalog, Object};

/// `catalog` as the script leaves it.
pub(crate) fn run(file: &File, catalog: Catalog, options: &Options) -> Result<Catalog> {
    let script = encoding::decode(&file.name, &file.bytes, None, None)?.text;
    let mut database = Database::new(catalog, Host::new(options.limits.clone(), options.clock));
    database.run_script(&script).map_err(|fault| match fault.place {
        Place::Offset(at) => {
            fault.on_line(&file.name, Location::in_text(&file.name, &script, at..at).line)
        }
        _ => fault,
    })?;

    let name: Rc<str> = file.name.as_str().into();
    for entry in &mut database.catalog.entries {
        entry.file.get_or_insert_with(|| Rc::clone(&name));
    }
    Ok(database.catalog)
}

/// After a script has failed, the other files' tables that it was to change must not be used as
/// they are.
pub(crate) fn withhold_written(file: &File, catalog: &mut Catalog, fault: &Fault) {
    let Ok(script) = encoding::decode(&file.name, &file.bytes, None, None) else { return };
    for name in written_tables(&script.text) {
        if let Ok(at) = catalog.find(None, &name) {
            catalog.entries[at].object = Object::Unreadable(fault.clone());
        }
    }
}
