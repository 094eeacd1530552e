//! All that the renderer knows of a database.

use std::any::Any;
use std::ops::Range;

use crate::diagnostic::{Remark, Result};
use crate::storage::Rows;
use crate::value::Value;

/// A use of a template variable: its bytes in the SQL, and the caller's number for it.
pub(crate) type Use = (Range<usize>, usize);

/// A statement that is ready to run on the connection that prepared it.
pub(crate) struct Prepared {
    /// The variables whose values it takes, in order.
    pub variables: Vec<usize>,
    /// The names of a query's result columns.
    pub columns: Vec<String>,
    pub remarks: Vec<Remark>,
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
    /// The bytes of each statement of `script`.
    fn split(&self, script: &str) -> Vec<Range<usize>>;

    /// `uses` are in order and do not overlap. Each becomes a bound parameter.
    fn prepare(&mut self, sql: &str, uses: &[Use]) -> Result<Prepared>;

    /// Whether `prepared` still holds, as it may not once a table has been altered.
    fn is_current(&self, prepared: &Prepared) -> bool;

    fn query(&mut self, prepared: &Prepared, values: &[Value], wanted: Wanted) -> Result<Rows>;

    /// Runs any statement. If it fails, nothing has changed.
    fn execute(&mut self, prepared: &Prepared, values: &[Value]) -> Result<()>;
}
