//! Resolves every name against the catalog, and settles how each comparison converts and collates.

mod aggregates;
mod call;
mod comparison;
mod date_calls;
mod expr;
mod from;
mod json;
mod lineage;
mod names;
mod query;
mod quoted;
mod rules;
mod scope;
mod select;
mod servers;
mod with;
pub(super) mod write;

use std::collections::BTreeSet;
use std::rc::Rc;

use names::Spellings;
pub(super) use names::distinct_names;
pub(super) use rules::Context;
use scope::Scope;
use sqlite3_parser::{Bump, ast};
use with::Ctes;

use super::parse;
use super::tree::{Aggregate, Expr, Operator, Query, Slot, VARYING, Watch, Window};
use crate::diagnostic::{Fault, Kind, Remark, Result};
use crate::limits::Limits;
use crate::server_sql::Dialect;
use crate::storage::{Catalog, Object};
use crate::value::{Affinity, Collation, Lineage};

/// Views and aliases are copied to where they are used, so a short text can stand for a huge tree.
const MOST_NODES: usize = 100_000;

/// A result column of a query.
#[derive(Clone)]
pub(super) struct Output {
    pub name: String,
    pub alias: Option<String>,
    pub affinity: Option<Affinity>,
    /// What counts when the query is an operand: for a compound, the affinity in its last select.
    operand_affinity: Option<Affinity>,
    collation: Option<Collation>,
    pub lineage: Option<Lineage>,
}

#[derive(Clone)]
pub(super) struct BoundQuery {
    pub query: Rc<Query>,
    pub outputs: Vec<Output>,
}

/// What the names in one part of a statement can refer to.
#[derive(Clone, Default)]
struct Env<'a> {
    scope: Option<Rc<Scope>>,
    ctes: Option<Rc<Ctes<'a>>>,
    /// The select that takes aggregates and windows from here, as an index into `Binder::selects`.
    select: Option<usize>,
    /// Inside a view: the database that the view belongs to.
    database: Option<Rc<str>>,
}

/// What a select's expressions have asked of it.
struct Collected<'a> {
    aggregate_slot: Slot,
    window_slot: Slot,
    aggregates: Vec<Aggregate>,
    windows: Vec<Window>,
    named_windows: &'a [ast::WindowDef<'a>],
}

pub(super) struct Binder<'a> {
    arena: &'a Bump,
    catalog: &'a Catalog,
    /// For each slot, the catalog entry that it reads.
    slot_entries: Vec<Option<usize>>,
    /// Every slot that was read, in order, so that a query can tell which outer ones it needs.
    read_slots: Vec<Slot>,
    /// The same for columns. One without a number stands for anything else that can change.
    read_inputs: Vec<(Slot, Option<usize>)>,
    /// (entry, column) pairs, so that only those are decoded.
    read_columns: BTreeSet<(usize, usize)>,
    selects: Vec<Collected<'a>>,
    depth: usize,
    remarks: Vec<Remark>,
    context: &'a Context,
    /// The file and the name of each table and view that is used.
    tables: Vec<(String, String)>,
    watches: Vec<Rc<Watch>>,
    /// Set inside a definition that a file has brought along.
    is_in_schema: bool,
    /// The server that the SQL at hand was written for.
    dialect: Option<Dialect>,
    /// Of the SQL at hand.
    spellings: Spellings,
}

/// What running a bound statement needs.
pub(super) struct Needs {
    pub slots: usize,
    pub remarks: Vec<Remark>,
    pub watches: Vec<Rc<Watch>>,
    pub tables: Vec<(String, String)>,
}

impl<'a> Binder<'a> {
    /// `sql` is the text of what is to be bound.
    pub fn new(arena: &'a Bump, sql: &str, catalog: &'a Catalog, context: &'a Context) -> Self {
        Self {
            arena,
            catalog,
            slot_entries: vec![None; VARYING + 1],
            read_slots: Vec::new(),
            read_inputs: Vec::new(),
            read_columns: BTreeSet::new(),
            selects: Vec::new(),
            depth: 0,
            remarks: Vec::new(),
            context,
            watches: Vec::new(),
            tables: Vec::new(),
            is_in_schema: false,
            dialect: context.dialect,
            spellings: Spellings::of(sql),
        }
    }

    pub fn top_query(&mut self, select: &'a ast::Select<'a>) -> Result<BoundQuery> {
        self.query(select, &Env::default())
    }

    /// Binds a column's `DEFAULT`.
    pub fn constant(&mut self, sql: &str) -> Result<Expr> {
        match parse::expression(self.arena, sql)? {
            // SQLite takes a bare word here as text.
            ast::Expr::Id(word)
                if !["true", "false"].iter().any(|truth| word.0.eq_ignore_ascii_case(truth)) =>
            {
                Ok(Expr::Literal(crate::value::Value::text(super::tokens::unquote(word.0))))
            }
            expr => Ok(self.expr(expr, &Env::default())?.expr),
        }
    }

    /// Decodes the columns that the statement reads, and adds what there is to say about them.
    pub fn finish(mut self, limits: &Limits) -> Result<Needs> {
        for entry in self.slot_entries.iter().flatten().collect::<BTreeSet<_>>() {
            let Object::Table(table) = &self.catalog.entries[*entry].object else { continue };
            let read =
                self.read_columns.range((*entry, 0)..(entry + 1, 0)).map(|(_, column)| *column);
            table.load(read.clone(), limits)?;
            let columns = read.filter_map(|column| table.schema.columns.get(column));
            self.remarks.extend(columns.flat_map(|column| column.remarks.iter().cloned()));
        }
        let Self { remarks, watches, tables, .. } = self;
        Ok(Needs { slots: self.slot_entries.len(), remarks, watches, tables })
    }

    fn new_slot(&mut self, entry: Option<usize>) -> Slot {
        self.slot_entries.push(entry);
        self.slot_entries.len() - 1
    }

    /// Records what `expr` reads.
    fn note(&mut self, expr: &Expr) {
        self.read_slots.extend(expr.slots());
        expr.visit(&mut |part| match part {
            Expr::Column { slot, column } => {
                self.read_columns.extend(self.slot_entries[*slot].map(|entry| (entry, *column)));
                self.read_inputs.push((*slot, Some(*column)));
            }
            Expr::Position(slot) => self.read_inputs.push((*slot, None)),
            Expr::Subquery(_, query, _) => self.note_inputs(query),
            Expr::Apply(Operator::Call(function, _), _) if function.varies => {
                self.read_inputs.push((VARYING, None))
            }
            _ => {}
        });
    }

    /// For a query that was bound elsewhere, and is used here too.
    fn note_inputs(&mut self, query: &Query) {
        match &query.inputs {
            Some(inputs) => {
                self.read_inputs.extend(inputs.iter().map(|(slot, at)| (*slot, Some(*at))))
            }
            None => self.read_inputs.push((VARYING, None)),
        }
    }

    /// Runs `bind` `levels` deeper.
    fn nested<T>(&mut self, levels: usize, bind: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth + levels > parse::DEEPEST {
            return Err(parse::too_deep());
        }
        if self.slot_entries.len() > MOST_NODES / 10 {
            return Err(too_large());
        }
        self.depth += levels;
        let bound = bind(self);
        self.depth -= levels;
        bound
    }
}

fn too_large() -> Fault {
    Fault::new(Kind::Limit, "the statement is too large once its views and aliases are written out")
}
