//! A connection's data, and the statements that run on it.

use std::rc::Rc;

use sqlite3_parser::{Bump, ast};

use super::bind::write::{Change, Target};
use super::bind::{Binder, Context};
use super::run::{Run, Stamps};
use super::tree::{Query, Watch};
use super::{Host, parse, tokens};
use crate::connection::Setup;
use crate::diagnostic::{Fault, Kind, Remark, Result};
use crate::server_sql::Dialect;
use crate::storage::{Catalog, Rows};
use crate::value::{Lineage, Value};

/// A statement that is parsed, bound and planned.
pub(super) struct Statement {
    pub action: Action,
    pub slots: usize,
    pub schema_version: u64,
    /// The names of a query's result columns.
    pub columns: Vec<String>,
    pub lineages: Vec<Option<Lineage>>,
    pub remarks: Vec<Remark>,
    pub tables: Vec<(String, String)>,
    pub(super) context: Context,
    pub(super) watches: Vec<Rc<Watch>>,
}

pub(super) enum Action {
    Query(Rc<Query>),
    Write(Box<(Target, Change)>),
    /// Anything else, which is read again when it runs.
    Other(String),
    Nothing,
}

pub(crate) struct Database {
    pub catalog: Catalog,
    pub(super) host: Host,
    pub(super) stamps: Stamps,
    pub(super) schema_version: u64,
    /// The state at `BEGIN` (no name) and at each `SAVEPOINT`.
    pub(super) savepoints: Vec<(Option<String>, Catalog)>,
    pub(super) foreign_keys: bool,
    pub(super) setup: Setup,
    /// The server that the SQL was written for, if it was.
    pub dialect: Option<Dialect>,
}

impl Database {
    pub fn new(catalog: Catalog, host: Host) -> Self {
        Self {
            catalog,
            host,
            stamps: Stamps::default(),
            schema_version: 0,
            savepoints: Vec::new(),
            foreign_keys: false,
            setup: Setup::default(),
            dialect: None,
        }
    }

    pub(super) fn compile(&self, sql: &str, context: Context) -> Result<Statement> {
        let arena = Bump::new();
        let mut binder = Binder::new(&arena, sql, &self.catalog, &context);
        let (mut columns, mut lineages) = (Vec::new(), Vec::new());
        let words: Vec<String> =
            tokens::tokens(sql).take(2).map(|token| token.text.to_ascii_lowercase()).collect();

        let action = match words.join(" ").as_str() {
            "set names" | "set character" | "set charset" => Action::Nothing,
            "start transaction" => Action::Other("begin".to_owned()),
            _ => match parse::statement(&arena, sql)? {
                ast::Stmt::Select(select) => {
                    let bound = binder.top_query(select)?;
                    (columns, lineages) = bound
                        .outputs
                        .into_iter()
                        .map(|output| (output.name, output.lineage))
                        .unzip();
                    Action::Query(bound.query)
                }
                other => binder.write(other)?.map_or_else(
                    || Action::Other(sql.to_owned()),
                    |write| Action::Write(Box::new(write)),
                ),
            },
        };

        let needs = binder.finish(&self.host.limits)?;
        Ok(Statement {
            action,
            slots: needs.slots,
            schema_version: self.schema_version,
            columns,
            lineages,
            remarks: needs.remarks,
            tables: needs.tables,
            context,
            watches: needs.watches,
        })
    }

    pub(super) fn run<'a>(&'a self, parameters: &'a [Value], slots: usize) -> Run<'a> {
        Run::new(&self.catalog, &self.host, parameters, self.stamps, slots)
    }

    /// At most `wanted` rows of a query.
    pub(super) fn rows_of(
        &mut self,
        statement: &Statement,
        parameters: &[Value],
        wanted: usize,
    ) -> Result<Rows> {
        let Action::Query(query) = &statement.action else {
            return Err(Fault::new(Kind::Sql, "this statement gives no rows")
                .hint("run it with \\texdbcommand"));
        };
        self.stamps.statement += 1;
        self.run(parameters, statement.slots).query(query, wanted)
    }

    /// Runs any statement. If it fails, nothing has changed.
    pub(super) fn perform(&mut self, statement: &Statement, parameters: &[Value]) -> Result<()> {
        self.stamps.statement += 1;
        let outcome = match &statement.action {
            Action::Query(_) => return self.rows_of(statement, parameters, usize::MAX).map(drop),
            Action::Write(write) => self.write(&write.0, &write.1, parameters, statement.slots),
            Action::Other(sql) => self.administer(sql, parameters, &statement.context),
            Action::Nothing => Ok(()),
        };
        self.stamps.data += 1;
        outcome
    }

    /// The value of a column's `DEFAULT`.
    pub fn constant(&self, sql: &str) -> Result<Value> {
        let arena = Bump::new();
        let context = Context::default();
        let mut binder = Binder::new(&arena, sql, &self.catalog, &context);
        let expr = binder.constant(sql)?;
        self.run(&[], binder.finish(&self.host.limits)?.slots).evaluate(&expr)
    }
}
