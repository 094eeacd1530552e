//! PostgreSQL's partitions and inherited tables. A dump has each row once, in the table that holds
//! it, and a query of the parent finds it too.

use std::rc::Rc;

use super::Loader;
use super::cursor::Name;
use crate::diagnostic::{Fault, Kind, Result};
use crate::storage::{Object, Table};
use crate::value::Value;

pub(super) struct Family {
    pub parent: Name,
    pub child: Name,
    pub is_partition: bool,
}

fn append(parent: &mut Table, child: &Table) {
    let columns = parent.schema.columns.iter();
    let picks: Vec<_> = columns.map(|column| child.schema.find_column(&column.name)).collect();
    for row in child.rows() {
        let values = picks.iter().map(|pick| pick.map(|at| child.get(row, at)).unwrap_or_default());
        let rowid = Value::Int(parent.top_rowid() + 1);
        parent.insert(values.chain([rowid]).collect());
    }
}

impl Loader<'_> {
    pub(super) fn gather_families(&mut self) -> Result<()> {
        let found = |family: &Family| {
            let [parent, child] =
                [&family.parent, &family.child].map(|name| self.find_exactly(name));
            Some((parent?, child?, family.is_partition))
        };
        let links: Vec<(usize, usize, bool)> = self.families.iter().filter_map(found).collect();
        // As they are before any has another's rows.
        let own = self.database.catalog.entries.clone();

        for ancestor in (0..own.len()).filter(|at| links.iter().any(|link| link.0 == *at)) {
            let mut members = vec![ancestor];
            let mut next = 0;
            while let Some(&member) = members.get(next) {
                let children = links.iter().filter(|link| link.0 == member).map(|link| link.1);
                let new: Vec<usize> = children.filter(|child| !members.contains(child)).collect();
                members.extend(new);
                next += 1;
            }

            let is_routed =
                !own[ancestor].is_empty() && links.iter().any(|link| link.0 == ancestor && link.2);
            for member in &members[1..] {
                if let Object::Table(child) = &own[*member].object {
                    append(self.database.table_mut(ancestor)?, &Rc::clone(child));
                }
                if is_routed {
                    let parent = &own[ancestor].name;
                    let message =
                        format!("the rows of {parent} are not shared out among its partitions");
                    let fault = Fault::new(Kind::Unsupported, message)
                        .hint(format!("select from {parent}"));
                    self.database.catalog.entries[*member].object = Object::Unreadable(fault);
                }
            }
        }
        Ok(())
    }
}
