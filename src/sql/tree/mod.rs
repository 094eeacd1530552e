//! A statement with every name resolved. Each table in it has a slot, which holds its current row
//! while it runs.

mod classes;
mod search;
mod steps;
mod watch;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

pub(super) use classes::{Class, Members};
pub(super) use search::{Kept, PathIndex, Probe, Search, Term};
pub(super) use steps::{Filter, Filters, Join, JoinStep, Lookup, Mesh, Operand, Sieve, Step};
pub(super) use watch::{Rule, Watch};

use super::functions::{AggregateKind, Arithmetic, Function};
pub(super) use super::glue::SortKey;
use crate::storage::Table;
pub(super) use crate::value::Relation;
use crate::value::{Affinity, Collation, Origin, Value};

pub(super) type Slot = usize;

/// No table has this slot. Whatever can change from one run to the next, such as a parameter,
/// depends on it.
pub(super) const VARYING: Slot = 0;

#[derive(Clone)]
pub(super) enum Expr {
    Literal(Value),
    Parameter(usize),
    Column {
        slot: Slot,
        column: usize,
    },
    /// Where the slot's current row is in its table; NULL for an outer join's missing row.
    Position(Slot),
    Apply(Operator, Vec<Expr>),
    /// The operands are the left side of `IN`.
    Subquery(SubqueryUse, Rc<Query>, Vec<Expr>),
}

#[derive(Clone)]
pub(super) enum Operator {
    Arithmetic(Arithmetic),
    /// Exact in decimal.
    CellArithmetic(Arithmetic),
    /// Marks its operand as text that was made from a cell.
    Derive(Rc<Origin>),
    /// Its operand, or this in the place of NULL.
    Fill(Value),
    /// A date without its zone.
    OwnZone,
    /// A bare date, read with this affinity, as the last moment of its day.
    EndOfDay(Affinity),
    /// Its operand, which the watch gets to see.
    Watch(Rc<Watch>),
    Concat,
    Compare(Relation, Rules),
    And,
    Or,
    Not,
    /// `IS TRUE` or `IS FALSE`.
    IsTruth(bool),
    /// Pairs of condition and result, then the result for none.
    Case,
    Coalesce,
    Cast(Affinity),
    /// What storing in a column of this affinity would do.
    Convert(Affinity),
    /// The value, then the list.
    InList(Rules),
    /// The same, with the list's many literals taken out of it.
    InSet(Rc<Members>),
    Call(&'static Function, Collation),
}

/// How two values are compared.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub affinity: Affinity,
    pub collation: Collation,
    /// Whether a cell can be compared depends on the other side, so no key can be made for one
    /// side alone.
    pub pairwise: bool,
}

#[derive(Clone)]
pub(super) enum SubqueryUse {
    /// This column of the first row.
    Value(usize),
    Exists,
    In(Vec<Rules>),
}

impl Expr {
    pub fn visit(&self, see: &mut impl FnMut(&Self)) {
        see(self);
        if let Self::Apply(_, operands) | Self::Subquery(_, _, operands) = self {
            operands.iter().for_each(|operand| operand.visit(see));
        }
    }

    /// The slots that the value depends on.
    pub fn slots(&self) -> BTreeSet<Slot> {
        let mut slots = BTreeSet::new();
        self.visit(&mut |expr| match expr {
            Self::Column { slot, .. } | Self::Position(slot) => slots.extend([*slot]),
            Self::Parameter(_) => slots.extend([VARYING]),
            Self::Apply(Operator::Call(function, _), _) if function.varies => {
                slots.extend([VARYING])
            }
            Self::Subquery(_, query, _) => slots.extend(&query.outer),
            Self::Literal(_) | Self::Apply(..) => {}
        });
        slots
    }

    pub fn has_subquery(&self) -> bool {
        let mut found = false;
        self.visit(&mut |expr| found |= matches!(expr, Self::Subquery(..)));
        found
    }

    /// Whether two evaluations in one run can differ for the same rows.
    pub fn is_random(&self) -> bool {
        let mut found = false;
        self.visit(&mut |expr| {
            found |= matches!(expr, Self::Apply(Operator::Call(function, _), _) if function.varies)
        });
        found
    }

    /// Appends the terms of `a AND b AND …`.
    pub fn split_conjuncts(self, conjuncts: &mut Vec<Self>) {
        match self {
            Self::Apply(Operator::And, operands) => {
                operands.into_iter().for_each(|term| term.split_conjuncts(conjuncts))
            }
            other => conjuncts.push(other),
        }
    }
}

/// Expressions to sort by. A key's column is an index into them.
#[derive(Clone, Default)]
pub(super) struct Sorting {
    pub exprs: Vec<Expr>,
    pub keys: Vec<SortKey>,
}

pub(super) struct Query {
    pub body: Body,
    /// The number of result columns. A select may make more, to sort by.
    pub width: usize,
    pub order: Vec<SortKey>,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    /// The slots of enclosing queries that it reads.
    pub outer: BTreeSet<Slot>,
    /// The columns of them that it reads, if nothing else can change its result within a run.
    pub inputs: Option<Vec<(Slot, usize)>>,
    /// The last result of a query that reads none.
    pub memo: RefCell<Option<Memo>>,
}

#[derive(Clone)]
pub(super) struct Memo {
    pub stamp: u64,
    pub table: Rc<Table>,
    pub has_null: bool,
    /// Otherwise the query may have more rows than `table`.
    pub is_whole: bool,
    /// For an `IN` that an index of the table cannot answer.
    pub members: Rc<OnceCell<Members>>,
}

pub(super) enum Body {
    Select(Box<Select>),
    Values(Vec<Vec<Expr>>),
    Compound { first: Box<Body>, rest: Vec<(SetOperator, Body)>, collations: Vec<Collation> },
    Recursive(Box<Recursion>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SetOperator {
    UnionAll,
    Union,
    Intersect,
    Except,
}

pub(super) struct Recursion {
    pub initial: Body,
    pub steps: Vec<Body>,
    /// Holds the row that the steps go on from.
    pub working: Slot,
    /// Set for UNION, which leaves out rows that it has seen.
    pub distinct: Option<Vec<Collation>>,
}

pub(super) struct Select {
    pub steps: Vec<Step>,
    pub grouping: Option<Grouping>,
    pub windows: Vec<Window>,
    /// Holds the windows' values.
    pub window_slot: Slot,
    pub columns: Vec<Expr>,
    pub distinct: Option<Vec<Collation>>,
    /// An order of the first source's rows, such that the first ones give the first result rows.
    pub ranking: Option<Sorting>,
}

/// An entry of `FROM`, before planning.
pub(super) struct FromItem {
    pub source: Source,
    pub slots: Vec<Slot>,
    pub kind: JoinKind,
    pub on: Vec<Expr>,
}

pub(super) enum Source {
    /// One row of no columns, for a select without `FROM`.
    Nothing,
    /// A position in the catalog.
    Table(usize),
    Query(Rc<Query>),
    /// The current row of a recursive query.
    Working(Slot),
    /// Joins in brackets.
    Joins(Vec<Step>),
    /// `json_each`, or `json_tree` if it is deep. Its arguments may read the sources before it.
    Json {
        arguments: Vec<Expr>,
        is_deep: bool,
    },
}

impl Source {
    /// Whether it has other rows for each row of `slots`.
    pub fn depends_on(&self, slots: &[Slot]) -> bool {
        let Self::Json { arguments, .. } = self else { return false };
        arguments.iter().flat_map(Expr::slots).any(|slot| slots.contains(&slot))
    }
}

/// Which sides keep the rows that have no partner.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct JoinKind {
    pub keeps_left: bool,
    pub keeps_right: bool,
}

pub(super) struct Grouping {
    pub by: Sorting,
    pub aggregates: Vec<Aggregate>,
    /// Holds the aggregates' values.
    pub slot: Slot,
    pub having: Filters,
}

#[derive(Clone)]
pub(super) struct Aggregate {
    pub kind: AggregateKind,
    pub arguments: Vec<Expr>,
    pub collation: Collation,
    pub distinct: bool,
    pub is_of_cells: bool,
    pub filter: Option<Expr>,
    pub order: Sorting,
}

pub(super) struct Window {
    pub function: WindowFunction,
    /// The keys of `PARTITION BY`, then those of `ORDER BY`.
    pub sorting: Sorting,
    pub partition_keys: usize,
    pub frame: Frame,
}

pub(super) enum WindowFunction {
    Aggregate(Aggregate),
    Positional(Positional, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Positional {
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumeDist,
    Ntile,
    Lag,
    Lead,
    FirstValue,
    LastValue,
    NthValue,
}

pub(super) struct Frame {
    pub unit: FrameUnit,
    pub start: FrameEdge,
    pub end: FrameEdge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameUnit {
    Rows,
    Range,
    Groups,
}

pub(super) enum FrameEdge {
    Unbounded,
    Current,
    Preceding(Expr),
    Following(Expr),
}
