//! The steps of a select, once they are planned.

use super::{Expr, JoinKind, Relation, Rules, Search, Slot, Source};
use crate::sql::glue;
use crate::storage::KeyPart;

/// A key that a scan computes for each row.
pub(in crate::sql) enum Operand {
    Truth(Expr),
    Comparable(Expr, Rules),
    /// All of a join's equalities in one key.
    Hashable(Vec<(Expr, Rules)>),
}

pub(in crate::sql) struct Filter {
    pub keyed: glue::Filter<Operand>,
    /// What the keys stand for.
    pub conditions: Vec<Expr>,
}

pub(in crate::sql) type Join = glue::Join<Operand>;

/// Filters to run one after the other.
pub(in crate::sql) type Filters = Vec<Filter>;

/// Reads one source, and joins it to the rows of the steps before.
pub(in crate::sql) struct Step {
    pub source: Source,
    pub slots: Vec<Slot>,
    /// Equalities with values that are known before the select starts.
    pub lookup: Option<Lookup>,
    /// The source's own conditions, but for those of `lookup`.
    pub filters: Filters,
    /// Two quicker ways to the rows that pass `lookup` and `filters`: for a table that is read
    /// once, and for one that is read for many outer rows.
    pub sieve: Option<Sieve>,
    pub search: Option<Search>,
    /// `None` for the first step.
    pub join: Option<JoinStep>,
    /// Conditions on the joined rows.
    pub after: Filters,
}

pub(in crate::sql) struct JoinStep {
    pub kind: JoinKind,
    pub join: Join,
    /// The conditions that GlueSQL's join cannot take.
    pub rest: Filters,
    /// Equalities with the rows so far, through which a few of them can find their partners in an
    /// index.
    pub probe: Option<Lookup>,
    /// Takes the place of `join` and `rest`. It is of the right side's rows (1), or the left's (0).
    pub search: Option<(usize, Search)>,
    /// The source is read anew for each row so far.
    pub is_lateral: bool,
}

/// The conditions that a table's columns can test as they are stored.
pub(in crate::sql) struct Sieve {
    pub meshes: Vec<Mesh>,
    pub rest: Filters,
}

/// `column relation value`.
pub(in crate::sql) struct Mesh {
    pub column: usize,
    pub relation: Relation,
    pub value: Expr,
    pub rules: Rules,
}

/// `column = value` for one or more columns of a source.
pub(in crate::sql) struct Lookup {
    pub parts: Vec<KeyPart>,
    pub values: Vec<Expr>,
    /// Some value comes from a variable or an outer row, and is not written in the SQL.
    pub varies: bool,
    /// The same conditions, for as long as there is no index.
    pub scan: Filter,
}
