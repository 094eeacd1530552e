//! All that the renderer knows of a database.

use std::any::Any;
use std::cell::OnceCell;
use std::ops::Range;

use crate::diagnostic::{Fault, Kind, Remark, Result};
use crate::locale::Locale;
use crate::server_sql::is_word_char;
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

impl Use {
    /// A name that is a plain word, such as `ID`, must not be found inside a longer word.
    pub fn stands_alone(&self, sql: &str) -> bool {
        let (before, after) = (&sql[..self.span.start], &sql[self.span.end..]);
        !sql[self.span.clone()].starts_with(is_word_char)
            || !(before.ends_with(is_word_char) || after.starts_with(is_word_char))
    }
}

/// The renderer words this anew, since only it knows why the variable is missing.
pub(crate) fn no_variable(name: &str) -> Fault {
    Fault::new(Kind::UnknownVariable, format!("no variable {name}")).near(name)
}

/// A statement that is ready to run on the connection that prepared it.
pub(crate) struct Prepared {
    /// The variables whose values it takes, in order.
    pub variables: Vec<usize>,
    /// A server may tell it only with the first result, as it does for a stored procedure.
    pub heading: OnceCell<Heading>,
    pub remarks: Vec<Remark>,
    /// The tables and views that it uses: their file and their name.
    pub tables: Vec<(String, String)>,
    /// The connection's own form of the statement.
    pub handle: Box<dyn Any>,
}

/// A query's result columns.
#[derive(Clone, Default)]
pub(crate) struct Heading {
    pub names: Vec<String>,
    /// For each, the cells that it comes from.
    pub lineages: Vec<Option<Lineage>>,
}

impl Prepared {
    pub fn columns(&self) -> &[String] {
        self.heading.get().map_or(&[], |heading| &heading.names)
    }

    pub fn lineages(&self) -> &[Option<Lineage>] {
        self.heading.get().map_or(&[], |heading| &heading.lineages)
    }

    /// Its handle, for the connection that has prepared it.
    pub fn own<Handle: 'static>(&self) -> Result<&Handle> {
        let foreign =
            || Fault::new(Kind::Connection, "the statement belongs to another connection");
        self.handle.downcast_ref().ok_or_else(foreign)
    }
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

    /// Whether a SELECT must have a FROM, for which there is the table `dual`.
    fn needs_dual(&self) -> bool {
        false
    }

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
