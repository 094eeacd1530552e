//! What `CREATE TABLE` says about a table. Expressions are kept as SQL text.

use crate::diagnostic::{Remark, Result};
use crate::files::names::same_name;
use crate::server_sql::Dialect;
use crate::value::{Affinity, Collation, Lineage, ServerType, Value};

#[derive(Clone, Debug)]
pub(crate) struct ColumnSchema {
    pub name: String,
    /// A second name for a column of cells: `unit_price` for "Unit Price".
    pub alias: Option<String>,
    pub declared_type: String,
    pub affinity: Affinity,
    pub collation: Collation,
    pub not_null: Option<Conflict>,
    pub default: Option<String>,
    pub generated: Option<Generated>,
    /// For a column of cells, or one that was made from such.
    pub lineage: Option<Lineage>,
    /// What to tell the user when a query uses it.
    pub remarks: Vec<Remark>,
    /// For a column from a server's dump.
    pub server_type: Option<ServerType>,
    /// What a row gets in the place of a default or a formula that cannot be worked out here.
    pub fallback: Option<Value>,
}

impl ColumnSchema {
    pub fn new(name: String, declared_type: String, affinity: Affinity) -> Self {
        let collation = Collation::Binary;
        Self {
            name,
            alias: None,
            declared_type,
            affinity,
            collation,
            not_null: None,
            default: None,
            generated: None,
            lineage: None,
            remarks: Vec::new(),
            server_type: None,
            fallback: None,
        }
    }

    /// What the column keeps of `value`.
    pub fn stored(&self, value: Value) -> Result<Value> {
        let origin = self.lineage.as_ref().map(|lineage| &lineage.origin);
        match &self.server_type {
            Some(own) => own.stored(value, origin).map_err(|fault| fault.within(&self.name)),
            None => self.affinity.stored(value),
        }
    }

    /// Whether the column is computed when read, and so is missing from a file's records.
    pub fn is_virtual(&self) -> bool {
        self.generated.as_ref().is_some_and(|generated| !generated.stored)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Generated {
    pub sql: String,
    pub stored: bool,
}

/// What happens to a row that breaks a constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Conflict {
    #[default]
    Abort,
    Ignore,
    Replace,
}

#[derive(Clone, Debug)]
pub(crate) struct UniqueKey {
    /// The name of the index, if `CREATE UNIQUE INDEX` made it.
    pub index: Option<String>,
    pub columns: Vec<(usize, Collation)>,
    pub conflict: Conflict,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub name: String,
    pub columns: Vec<ColumnSchema>,
    /// The INTEGER PRIMARY KEY. Without one, the rowid is stored after the last column.
    pub rowid_alias: Option<usize>,
    /// For WITHOUT ROWID: the primary key's columns.
    pub clustered_key: Option<Vec<usize>>,
    pub autoincrement: bool,
    pub strict: bool,
    pub unique_keys: Vec<UniqueKey>,
    pub checks: Vec<String>,
    /// The tables that foreign keys point to.
    pub references: Vec<String>,
    pub lines: Lines,
    /// For a table from a server's dump.
    pub dialect: Option<Dialect>,
    pub counter: Option<Counter>,
}

/// A server's automatic key: SERIAL, AUTO_INCREMENT or IDENTITY.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counter {
    pub column: usize,
    pub start: i64,
    pub step: i64,
}

/// Where the rows of a grid are in their file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lines {
    /// "line", "row" or "record".
    pub unit: &'static str,
    /// Each row that is not on the line after the last one's, with its line.
    jumps: Vec<(usize, usize)>,
    rows: usize,
}

impl Lines {
    pub fn new(unit: &'static str) -> Self {
        Self { unit, ..Self::default() }
    }

    pub fn push(&mut self, line: usize) {
        if self.jumps.last().is_none_or(|(row, start)| start + (self.rows - row) != line) {
            self.jumps.push((self.rows, line));
        }
        self.rows += 1;
    }

    pub fn line(&self, row: usize) -> Option<usize> {
        let before = self.jumps.partition_point(|(first, _)| *first <= row);
        let (first, line) = self.jumps[..before].last().filter(|_| row < self.rows)?;
        Some(line + (row - first))
    }

    /// "line 17".
    pub fn describe(&self, row: u32) -> Option<String> {
        Some(format!("{} {}", self.unit, self.line(row as usize)?))
    }
}

impl Schema {
    pub fn rowid_column(&self) -> usize {
        self.rowid_alias.unwrap_or(self.columns.len())
    }

    /// How many columns are stored, the rowid among them.
    pub fn stored_width(&self) -> usize {
        self.columns.len() + usize::from(self.rowid_alias.is_none())
    }

    pub fn find_column(&self, name: &str) -> Option<usize> {
        let by = |matches: &dyn Fn(&ColumnSchema) -> bool| self.columns.iter().position(matches);
        by(&|column| column.name.eq_ignore_ascii_case(name)).or_else(|| {
            by(&|column| {
                same_name(&column.name, name)
                    || column.alias.as_ref().is_some_and(|alias| same_name(alias, name))
            })
        })
    }
}
