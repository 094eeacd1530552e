//! All that the renderer knows of a database.

use std::any::Any;
use std::ops::Range;

use crate::diagnostic::{Fault, Remark, Result};
use crate::locale::Locale;
use crate::storage::Rows;
use crate::value::{Lineage, Value};

/// A template variable in the SQL.
#[derive(PartialEq)]
pub(crate) struct Use {
    pub span: Range<usize>,
    /// The caller's number for it.
    pub variable: usize,
    pub lineage: Option<Lineage>,
}

/// Whose rules hold where SQLite and a spreadsheet differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleSet {
    Sqlite,
    Spreadsheet,
}

/// What `\texdbsetup` has chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Setup {
    /// Without a choice, SQLite's hold, and a difference gets a warning.
    pub rules: Option<RuleSet>,
    pub locale: Option<&'static Locale>,
}

impl Setup {
    pub fn locale(self) -> &'static Locale {
        self.locale.unwrap_or(Locale::english())
    }
}

/// A statement that is ready to run on the connection that prepared it.
pub(crate) struct Prepared {
    /// The variables whose values it takes, in order.
    pub variables: Vec<usize>,
    /// The names of a query's result columns.
    pub columns: Vec<String>,
    /// For each of them, the cells that it comes from.
    pub lineages: Vec<Option<Lineage>>,
    pub remarks: Vec<Remark>,
    /// The tables and views that it uses: their file and their name.
    pub tables: Vec<(String, String)>,
    /// The connection's own form of the statement.
    pub handle: Box<dyn Any>,
}

/// How much of a result the caller will look at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    AllRows,
    /// Only whether there is a row.
    AnyRow,
}

/// A connection takes SQL as it stands in the template, and sees to its own dialect. A fault or
/// remark about a part of the SQL has a [`Place::Span`](crate::diagnostic::Place::Span) in it.
pub(crate) trait Connection {
    /// Holds for the statements that are prepared after it.
    fn set_up(&mut self, setup: Setup);

    /// The bytes of each statement of `script`.
    fn split(&self, script: &str) -> Vec<Range<usize>>;

    /// `uses` are in order and do not overlap. Each becomes a bound parameter.
    fn prepare(&mut self, sql: &str, uses: &[Use]) -> Result<Prepared>;

    /// Whether `prepared` still holds, as it may not once a table has been altered.
    fn is_current(&self, prepared: &Prepared) -> bool;

    fn query(&mut self, prepared: &Prepared, values: &[Value], wanted: Wanted) -> Result<Rows>;

    /// Runs any statement. If it fails, nothing has changed.
    fn execute(&mut self, prepared: &Prepared, values: &[Value]) -> Result<()>;

    /// What the last run of `prepared` has found to warn of.
    fn take_warnings(&mut self, prepared: &Prepared) -> Vec<Fault>;
}
