//! Our tables behind GlueSQL's store traits. A scan makes each row as it is asked for; nothing is
//! cloned ahead.

use std::cell::RefCell;
use std::ops::Range;

use gluesql::core::ast::{ColumnDef, DataType};
use gluesql::core::data::{Key, Schema, Value as GlueValue};
use gluesql::core::error::{Error, Result as GlueResult};
use gluesql::core::executor::{Payload, execute};
use gluesql::core::plan::{
    ExprPlan, ProjectInputPlan, ProjectPlan, ProjectionPlan, QueryPlan, SelectItemPlan, SourcePlan,
    StatementPlan, TableAccessPlan, TableSourcePlan,
};
use gluesql::core::store::{
    AlterTable, CustomFunction, CustomFunctionMut, Index, IndexMut, Metadata, RowIter, Store,
    StoreMut, Transaction,
};

use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::Limits;
use crate::storage::RowId;

/// A row as GlueSQL scans it: its number, then its keys.
pub(in crate::sql) type Scanned = Vec<GlueValue>;

/// One of the at most two tables of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sql) enum Side {
    Left,
    Right,
}

impl Side {
    fn name(self) -> &'static str {
        ["l", "r"][self as usize]
    }

    fn column_name(self, column: usize) -> String {
        [self.name(), itoa::Buffer::new().format(column)].concat()
    }

    pub fn source(self) -> SourcePlan {
        SourcePlan::Table(TableSourcePlan {
            name: self.name().to_owned(),
            alias: None,
            access: TableAccessPlan::FullScan,
        })
    }

    pub fn row_number(self) -> ExprPlan {
        ExprPlan::Identifier(self.column_name(0))
    }

    pub fn key(self, index: usize) -> ExprPlan {
        ExprPlan::Identifier(self.column_name(index + 1))
    }
}

/// The rows of one side.
#[derive(Clone)]
pub(super) struct Input<'a> {
    pub rows: Range<usize>,
    pub keys: usize,
    /// Appends the keys of a row.
    pub fill: &'a dyn Fn(usize, &mut Scanned) -> Result<()>,
}

struct Inputs<'a> {
    sides: &'a [Input<'a>],
    /// GlueSQL's errors carry only text, so ours wait here.
    fault: RefCell<Option<Fault>>,
}

impl Inputs<'_> {
    fn side(&self, name: &str) -> GlueResult<(Side, &Input<'_>)> {
        let mut sides = [Side::Left, Side::Right].into_iter().zip(self.sides);
        sides
            .find(|(side, _)| side.name() == name)
            .ok_or_else(|| Error::StorageMsg(format!("no input {name}")))
    }

    #[inline]
    fn row(&self, input: &Input, row: usize) -> GlueResult<Scanned> {
        let mut values = Vec::with_capacity(input.keys + 1);
        values.push(GlueValue::I64(row as i64));
        match (input.fill)(row, &mut values) {
            Ok(()) => Ok(values),
            Err(fault) => {
                Err(Error::StorageMsg(self.fault.borrow_mut().insert(fault).message.clone()))
            }
        }
    }
}

impl Store for Inputs<'_> {
    fn fetch_schema(&self, name: &str) -> GlueResult<Option<Schema>> {
        let (side, input) = self.side(name)?;
        // A SELECT uses only the names.
        let column = |at: usize| ColumnDef {
            name: side.column_name(at),
            data_type: DataType::Bytea,
            nullable: true,
            default: None,
            unique: None,
            comment: None,
        };
        Ok(Some(Schema {
            table_name: name.to_owned(),
            column_defs: Some((0..=input.keys).map(column).collect()),
            indexes: Vec::new(),
            engine: None,
            foreign_keys: Vec::new(),
            comment: None,
        }))
    }

    fn fetch_all_schemas(&self) -> GlueResult<Vec<Schema>> {
        let sides = [Side::Left, Side::Right].into_iter().take(self.sides.len());
        sides.filter_map(|side| self.fetch_schema(side.name()).transpose()).collect()
    }

    fn fetch_data(&self, name: &str, key: &Key) -> GlueResult<Option<Scanned>> {
        let input = self.side(name)?.1;
        let row = if let Key::I64(row) = key { usize::try_from(*row).ok() } else { None };
        row.filter(|row| input.rows.contains(row)).map(|row| self.row(input, row)).transpose()
    }

    fn scan_data<'a>(&'a self, name: &str) -> GlueResult<RowIter<'a>> {
        let input = self.side(name)?.1;
        Ok(Box::new(
            input.rows.clone().map(move |row| Ok((Key::I64(row as i64), self.row(input, row)?))),
        ))
    }
}

// GlueSQL's executor asks for all of these. Their defaults refuse, which suits a store that is only
// read.
impl Index for Inputs<'_> {}
impl Metadata for Inputs<'_> {}
impl CustomFunction for Inputs<'_> {}
impl StoreMut for Inputs<'_> {}
impl IndexMut for Inputs<'_> {}
impl AlterTable for Inputs<'_> {}
impl Transaction for Inputs<'_> {}
impl CustomFunctionMut for Inputs<'_> {}

pub(super) fn select(
    columns: impl IntoIterator<Item = ExprPlan>,
    input: ProjectInputPlan,
) -> ProjectPlan {
    let items = columns.into_iter().map(|expr| SelectItemPlan::Expr { expr, label: String::new() });
    ProjectPlan { input, projection: ProjectionPlan::SelectItems(items.collect()) }
}

pub(super) fn statement(project: ProjectPlan) -> StatementPlan {
    StatementPlan::Query(QueryPlan::Project(project))
}

pub(super) fn run(plan: &StatementPlan, sides: &[Input]) -> Result<Vec<Vec<GlueValue>>> {
    let mut inputs = Inputs { sides, fault: RefCell::default() };
    match execute(&mut inputs, plan) {
        Ok(Payload::Select { rows, .. }) => Ok(rows),
        Ok(_) => Err(Fault::new(Kind::Sql, "GlueSQL gave no rows for a query")),
        Err(error) => Err(inputs
            .fault
            .take()
            .unwrap_or_else(|| Fault::new(Kind::Sql, format!("GlueSQL failed: {error}")))),
    }
}

/// A row number that GlueSQL gave back.
pub(super) fn row_number(value: &GlueValue) -> Option<RowId> {
    if let GlueValue::I64(row) = value { Some(*row as RowId) } else { None }
}

/// For a step that holds all its rows, and has `rows` so far. Its lists double, and at the end it
/// copies them, so it needs room for more than it holds.
#[inline]
pub(super) fn check_held(rows: usize, limits: &Limits) -> Result<()> {
    const LISTED_BYTES: usize = 64;
    limits.check_memory(0, rows.saturating_mul(LISTED_BYTES))
}
