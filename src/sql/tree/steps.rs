//! The steps of a select, once they are planned.

use super::{Expr, JoinKind, Rules, Slot, Source};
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
