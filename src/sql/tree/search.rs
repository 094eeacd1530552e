//! Conditions that a sorted index can answer.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::{Class, Expr, Filters, Query, Relation, Rules};
use crate::storage::{RowId, SortedIndex, Table};

/// `key relation probe`. The key is of the rows that are searched, and the probe is not.
#[derive(Clone)]
pub(in crate::sql) struct Term {
    pub key: Expr,
    pub relation: Relation,
    pub probe: Probe,
    pub rules: Rules,
}

#[derive(Clone)]
pub(in crate::sql) enum Probe {
    One(Expr),
    /// Any row of a query of one column.
    Among(Rc<Query>),
}

pub(in crate::sql) struct Search {
    /// A row is found if it meets all terms of any path.
    pub paths: Vec<Vec<Term>>,
    /// What a found row must still pass.
    pub rest: Filters,
    /// All the conditions, for rows that the index could not judge.
    pub all: Filters,
    /// A hash index or a hash join finds the same rows.
    pub is_hashable: bool,
    pub kept: RefCell<Kept>,
}

/// The indexes of a table that is searched again and again.
#[derive(Default)]
pub(in crate::sql) struct Kept {
    /// A write moves a table that has a weak reference, which ends the indexes' use.
    pub table: Weak<Table>,
    pub searches: usize,
    pub rows: Rc<[RowId]>,
    /// For all rows that are found, and for the first ones.
    pub indexes: [Option<Rc<[PathIndex]>>; 2],
}

pub(in crate::sql) struct PathIndex {
    pub index: SortedIndex,
    /// For each term that is compared pair by pair, the class of the keys in the index.
    pub classes: Vec<Option<Class>>,
    /// The rows with a key of another class, or none. Any search may find them.
    pub odd: Vec<RowId>,
}
