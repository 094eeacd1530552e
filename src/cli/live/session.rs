//! A driver as a [`Connection`]. A render is one transaction, whatever its template says.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::results::Results;
use super::statement::Statement;
use crate::connection::{Connection, Prepared, RuleSet, Setup, Use, Wanted};
use crate::diagnostic::{Fault, Kind, Remark, Result, Severity};
use crate::limits::Limits;
use crate::server_sql::{Class, Dialect, Nesting, Syntax};
use crate::storage::Rows;
use crate::value::Value;

const READS: [&str; 10] =
    ["select", "with", "values", "table", "show", "explain", "describe", "set", "pragma", "("];
const DEFINITIONS: [&str; 5] = ["create", "alter", "drop", "rename", "use"];
/// MySQL and Oracle commit before and after each of these.
const COMMITTING: [&str; 14] = [
    "create",
    "alter",
    "drop",
    "rename",
    "truncate",
    "grant",
    "revoke",
    "lock tables",
    "unlock",
    "analyze",
    "optimize",
    "repair",
    "flush",
    "set password",
];
const NOT_COMMITTING: [&str; 3] =
    ["create temporary", "create or replace temporary", "drop temporary"];

/// One kind of database. It has begun a transaction that reads one state.
pub(super) trait Driver {
    fn name(&self) -> &str;

    fn syntax(&self) -> Syntax;

    /// `arguments` has a value for each slot. The statement is prepared on its first run.
    fn run(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> Result<()>;

    /// Runs SQL of texdb's own.
    fn command(&mut self, sql: &str) -> Result<()>;

    /// Drops the prepared statements, whose columns may have changed.
    fn forget(&mut self);

    /// Fails if the connection is gone, or if a commit would.
    fn settle(&mut self) -> Result<()>;

    fn end(&mut self, commits: bool) -> Result<()>;

    fn take_warnings(&mut self) -> Vec<Fault>;
}

/// Clones share the connection.
#[derive(Clone)]
pub(super) struct Session(Rc<RefCell<State>>);

struct State {
    driver: Box<dyn Driver>,
    limits: Limits,
    is_watching: bool,
    /// Counts the changes to definitions.
    version: u64,
    has_writes: bool,
    /// The template has said BEGIN, which is a savepoint here.
    is_in_own: bool,
    has_spreadsheet_rules: bool,
    warnings: Vec<Fault>,
}

struct Handle {
    statement: Statement,
    version: u64,
}

impl State {
    /// Says whether `statement` is one about the transaction, and has been dealt with.
    fn own_transaction(&mut self, statement: &Statement) -> Result<bool> {
        const FILLERS: &str =
            "transaction tran work deferred immediate exclusive isolation read with ; and";
        let is_plain = statement
            .words
            .get(1)
            .is_none_or(|word| FILLERS.split(' ').any(|filler| filler == word));
        let is_partial = statement.words.iter().any(|word| word == "to");
        let dialect = statement.syntax.dialect;

        if statement.starts_with(&["start transaction"])
            || (statement.starts_with(&["begin"]) && is_plain)
        {
            self.driver.command(if dialect == Dialect::SqlServer {
                "save transaction texdb_own"
            } else {
                "savepoint texdb_own"
            })?;
            self.is_in_own = true;
        } else if statement.starts_with(&["commit", "end"]) && is_plain {
            self.is_in_own = false;
        } else if statement.starts_with(&["rollback", "abort"]) && is_plain && !is_partial {
            self.roll_back_own()?;
        } else {
            // It is off already, and to turn it on would commit.
            return Ok(statement.starts_with(&[
                "set autocommit",
                "set session autocommit",
                "set @ @ autocommit",
            ]));
        }
        Ok(true)
    }

    fn roll_back_own(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_in_own) {
            return Err(Fault::new(Kind::Sql, "no transaction is open")
                .hint("put BEGIN before what ROLLBACK is to undo"));
        }
        let is_sql_server = self.driver.syntax().dialect == Dialect::SqlServer;
        self.driver.command(if is_sql_server {
            "rollback transaction texdb_own"
        } else {
            "rollback to savepoint texdb_own"
        })
    }

    fn note_commit(&mut self, what: &str) {
        let message = format!(
            "{} commits by itself at {what}, so the writes up to here last even if the render fails",
            self.driver.name()
        );
        self.warnings.push(Fault::new(Kind::Connection, message));
        (self.has_writes, self.is_in_own) = (false, false);
    }

    fn run(&mut self, handle: &Handle, values: &[Value], results: &mut Results) -> Result<()> {
        let statement = &handle.statement;
        if self.own_transaction(statement)? {
            return Ok(());
        }
        let may_commit = matches!(statement.syntax.dialect, Dialect::MySql | Dialect::Oracle);
        let commits = may_commit
            && statement.starts_with(&COMMITTING)
            && !statement.starts_with(&NOT_COMMITTING);
        let verb = statement.words.first().map(|word| word.to_uppercase()).unwrap_or_default();
        if commits && self.is_watching {
            let message = format!(
                "{} commits by itself at {verb}, and under --watch nothing may be committed",
                self.driver.name()
            );
            return Err(Fault::new(Kind::Connection, message)
                .hint("use CREATE TEMPORARY TABLE, or leave --watch out"));
        }

        // A commit inside a procedure shows in that it takes the savepoints with it.
        let is_call = statement.syntax.dialect == Dialect::MySql
            && statement.starts_with(&["call", "execute"]);
        if is_call {
            self.driver.command("savepoint texdb_call")?;
        }
        self.has_writes |= !statement.starts_with(&READS);
        let outcome = self.driver.run(statement, &statement.arguments(values)?, results);
        self.warnings.extend(self.driver.take_warnings());

        let has_committed = is_call
            && self
                .driver
                .command("release savepoint texdb_call")
                .is_err_and(|fault| fault.kind != Kind::Connection);
        if commits || has_committed {
            self.note_commit(if commits { &verb } else { "a statement in this procedure" });
        }
        if statement.starts_with(&DEFINITIONS) {
            self.driver.forget();
            self.version += 1;
        }
        outcome
    }
}

impl Session {
    pub fn new(driver: Box<dyn Driver>, limits: Limits, is_watching: bool) -> Self {
        Self(Rc::new(RefCell::new(State {
            driver,
            limits,
            is_watching,
            version: 0,
            has_writes: false,
            is_in_own: false,
            has_spreadsheet_rules: false,
            warnings: Vec::new(),
        })))
    }

    /// Tells this connection from the others of a render.
    fn id(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub fn opening_remarks(&self) -> Vec<Remark> {
        let warnings = self.0.borrow_mut().driver.take_warnings();
        warnings.into_iter().map(|fault| (Severity::Warning, fault)).collect()
    }

    pub fn settle(&self) -> Result<()> {
        let mut state = self.0.borrow_mut();
        if state.is_in_own {
            return Err(Fault::new(
                Kind::Sql,
                "the template has a BEGIN without its COMMIT or ROLLBACK",
            ));
        }
        state.driver.settle()
    }

    /// What there is to say about the writes, and whether the commit has worked.
    pub fn finish(&self, commits: bool) -> (Vec<Remark>, Result<()>) {
        let mut state = self.0.borrow_mut();
        let ended = state.driver.end(commits);
        let mut remarks: Vec<Remark> = state
            .driver
            .take_warnings()
            .into_iter()
            .map(|fault| (Severity::Warning, fault))
            .collect();
        if !commits && state.has_writes && remarks.is_empty() {
            let reason = if state.is_watching { ", as always under --watch" } else { "" };
            let message = format!("the writes to {} are rolled back{reason}", state.driver.name());
            remarks.push((Severity::Note, Fault::new(Kind::Connection, message)));
        }
        // A transaction that nobody ends is rolled back.
        (remarks, if commits { ended } else { Ok(()) })
    }

    fn fetch(
        &self,
        prepared: &Prepared,
        values: &[Value],
        most_rows: usize,
    ) -> Result<Option<Rows>> {
        let mut state = self.0.borrow_mut();
        let limits = state.limits.clone();
        let mut results = Results::new(most_rows, &limits);
        state.run(prepared.own()?, values, &mut results)?;

        let Some(columns) = results.columns.as_ref().filter(|_| most_rows > 0) else {
            return Ok(None);
        };
        let known = &prepared.heading.get_or_init(|| results.heading(self.id())).names;
        if !known.iter().eq(columns.iter().map(|column| &column.name)) {
            return Err(Fault::new(
                Kind::Sql,
                "this statement gives other columns than it did before",
            ));
        }
        results.into_rows().map(Some)
    }
}

impl Connection for Session {
    fn set_up(&mut self, setup: Setup) {
        self.0.borrow_mut().has_spreadsheet_rules = setup.rules == Some(RuleSet::Spreadsheet);
    }

    fn needs_dual(&self) -> bool {
        matches!(self.0.borrow().driver.syntax().dialect, Dialect::MySql | Dialect::Oracle)
    }

    fn split(&self, script: &str) -> Vec<Range<usize>> {
        let syntax = self.0.borrow().driver.syntax();
        // A variable must not pass for the start of a comment.
        let plain = script.replace("##", "__");
        let first = syntax.tokens(&plain).next();
        let is_block = matches!(syntax.dialect, Dialect::SqlServer | Dialect::Oracle)
            && first.is_some_and(|first| {
                first.is_any("declare if")
                    || (first.is("begin") && syntax.tokens(&plain).any(|token| token.is("end")))
            });

        let (mut parts, mut nesting, mut start, mut is_empty) =
            (Vec::new(), Nesting::default(), 0, true);
        for token in syntax.tokens(&plain) {
            if !is_block && nesting.ends_at(&token) {
                parts.extend((!is_empty).then_some(start..token.start));
                (nesting, start, is_empty) = (Nesting::default(), token.end(), true);
            } else {
                is_empty &= token.class == Class::Blank;
            }
        }
        parts.extend((!is_empty).then_some(start..script.len()));
        parts
    }

    fn prepare(&mut self, sql: &str, uses: &[Use]) -> Result<Prepared> {
        match self.split(sql).len() {
            0 => return Err(Fault::new(Kind::Sql, "the SQL is empty")),
            1 => {}
            _ => {
                return Err(Fault::new(Kind::Sql, "a query is one statement, and this is several")
                    .hint("run the others with \\texdbcommand"));
            }
        }

        let (state, mut remarks) = (self.0.borrow(), Vec::new());
        let statement = Statement::new(sql, uses, state.driver.syntax(), self.id(), &mut remarks)?;
        if state.has_spreadsheet_rules {
            let message = format!(
                "{} calculates by its own rules; rules=spreadsheet holds only for loaded files",
                state.driver.name()
            );
            // It is about the database, and needs saying only once.
            remarks.push((Severity::Warning, Fault::new(Kind::Rules, message).on_line("", 0)));
        }
        Ok(Prepared {
            variables: statement.variables.clone(),
            heading: OnceCell::new(),
            remarks,
            tables: Vec::new(),
            handle: Box::new(Handle { statement, version: state.version }),
        })
    }

    fn is_current(&self, prepared: &Prepared) -> bool {
        prepared.own::<Handle>().is_ok_and(|handle| handle.version == self.0.borrow().version)
    }

    fn query(&mut self, prepared: &Prepared, values: &[Value], wanted: Wanted) -> Result<Rows> {
        let rows =
            self.fetch(prepared, values, if wanted == Wanted::AnyRow { 1 } else { usize::MAX })?;
        rows.ok_or_else(|| {
            Fault::new(Kind::Sql, "this statement gives no rows").hint("run it with \\texdbcommand")
        })
    }

    fn execute(&mut self, prepared: &Prepared, values: &[Value]) -> Result<()> {
        self.fetch(prepared, values, 0).map(drop)
    }

    fn take_warnings(&mut self, _: &Prepared) -> Vec<Fault> {
        std::mem::take(&mut self.0.borrow_mut().warnings)
    }
}
