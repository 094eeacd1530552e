//! Runs a bound query as a chain of GlueSQL steps, and finishes what GlueSQL cannot express.

mod compare;
mod compound;
mod evaluate;
mod grouping;
mod joins;
mod near_keys;
mod query;
mod search;
mod sieve;
mod sliding;
mod sources;
mod steps;
mod subquery;
mod tuples;
mod watch;
mod windows;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Host;
use super::tree::Slot;
use crate::storage::{Catalog, NO_ROW, RowId, Table};
use crate::value::Value;

/// For `wanted`: every row.
pub(super) const ALL: usize = usize::MAX;

/// What tells whether a subquery's last result still holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Stamps {
    /// Changes with every write.
    pub data: u64,
    /// Changes with every statement.
    pub statement: u64,
}

/// A slot's table and current row.
struct Cursor {
    table: RefCell<Option<Rc<Table>>>,
    row: Cell<RowId>,
}

/// One run of one statement.
pub(super) struct Run<'a> {
    catalog: &'a Catalog,
    host: &'a Host,
    parameters: &'a [Value],
    stamps: Stamps,
    cursors: Vec<Cursor>,
    /// The values of subqueries that add up rows, by the query and what it has read.
    totals: RefCell<foldhash::HashMap<Vec<u8>, Value>>,
}

impl<'a> Run<'a> {
    pub fn new(
        catalog: &'a Catalog,
        host: &'a Host,
        parameters: &'a [Value],
        stamps: Stamps,
        slots: usize,
    ) -> Self {
        let cursors = (0..slots)
            .map(|_| Cursor { table: RefCell::default(), row: Cell::new(NO_ROW) })
            .collect();
        Self { catalog, host, parameters, stamps, cursors, totals: RefCell::default() }
    }

    pub fn place(&self, slot: Slot, table: Rc<Table>, row: RowId) {
        self.cursors[slot].table.replace(Some(table));
        self.cursors[slot].row.set(row);
    }
}
