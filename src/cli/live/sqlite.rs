//! A SQLite file, opened by SQLite itself.

use std::path::PathBuf;
use std::time::Duration;

use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value as Own, ValueRef};
use rusqlite::{Connection, Error, ErrorCode, OpenFlags};

use super::neighbours::Beside;
use super::results::{Column, Results};
use super::session::Driver;
use super::statement::{Slot, Statement, spelling};
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::{plain_name, stem};
use crate::options::Options;
use crate::server_sql::{Dialect, Syntax};
use crate::sql::{Host, call_alone, function_names};
use crate::value::spelling::plain_number;
use crate::value::{Role, ServerType, Value, parse_number};

const NAME: &str = "SQLite";
/// How long another program may keep the file locked.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(PartialEq)]
pub(super) struct Files {
    /// Those after the first go by their names.
    pub files: Vec<PathBuf>,
    pub is_read_only: bool,
    pub has_foreign_keys: bool,
}

pub(super) struct Sqlite {
    connection: Connection,
    /// How many rows broke a foreign key before the render, if keys are checked.
    broken_keys: Option<i64>,
}

fn fault(error: &Error) -> Fault {
    let message = match error {
        Error::SqlInputError { msg, .. } => msg.clone(),
        other => other.to_string(),
    };
    let kind = match error.sqlite_error_code() {
        Some(ErrorCode::ConstraintViolation) => Kind::Constraint,
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => Kind::DataFile,
        _ if message.starts_with("no such table") => Kind::UnknownTable,
        _ if message.starts_with("no such column") => Kind::UnknownColumn,
        _ => Kind::Sql,
    };
    Fault::new(kind, format!("{NAME} says: {message}"))
}

fn value_of(own: ValueRef) -> Value {
    match own {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Int(number),
        ValueRef::Real(number) => Value::real(number),
        ValueRef::Text(bytes) => {
            std::str::from_utf8(bytes).map_or_else(|_| Value::Blob(bytes.into()), Value::text)
        }
        ValueRef::Blob(bytes) => Value::Blob(bytes.into()),
    }
}

fn own_value(value: &Value) -> Own {
    match value.meaning() {
        Value::Null => Own::Null,
        Value::Int(number) => Own::Integer(*number),
        Value::Real(number) => Own::Real(*number),
        Value::Blob(bytes) => Own::Blob(bytes.to_vec()),
        _ => Own::Text(spelling(value)),
    }
}

/// To SQLite any text is greater than any number, so `sum(x) > ##1` needs a number. A column of
/// text turns that back into the same digits.
fn argument(slot: &Slot, value: &Value) -> Own {
    let number = match value {
        Value::Text(text) if text.role() == Some(Role::Parameter) => {
            let (number, is_whole) = parse_number(text);
            let is_amount = is_whole && slot.beside != Beside::Other && text.contains('.');
            plain_number(text).or(is_amount.then_some(number))
        }
        _ => None,
    };
    own_value(&number.map_or_else(|| value.clone(), Value::from))
}

/// This SQLite lacks the math functions, and the servers' spellings that the built-in one has.
fn lend_functions(connection: &Connection, options: &Options) -> rusqlite::Result<()> {
    let mut list = connection.prepare("select name from pragma_function_list")?;
    let known: Vec<String> =
        list.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?;
    for name in function_names().filter(|name| !known.iter().any(|own| own == name)) {
        let options = options.clone();
        let flags = FunctionFlags::SQLITE_UTF8
            | FunctionFlags::SQLITE_DETERMINISTIC
            | FunctionFlags::SQLITE_INNOCUOUS;
        connection.create_scalar_function(name, -1, flags, move |call| {
            let values: Vec<Value> = (0..call.len()).map(|at| value_of(call.get_raw(at))).collect();
            let result = call_alone(name, &values, &Host::new(&options));
            result
                .map(|value| own_value(&value))
                .map_err(|fault| Error::UserFunctionError(fault.message.clone().into()))
        })?;
    }
    Ok(())
}

impl Sqlite {
    pub fn open(wanted: &Files, options: &Options) -> Result<Self> {
        let Some((first, others)) = wanted.files.split_first() else {
            return Err(Fault::new(Kind::Connection, "no file is named"));
        };
        let open = || {
            let access = if wanted.is_read_only {
                OpenFlags::SQLITE_OPEN_READ_ONLY
            } else {
                OpenFlags::SQLITE_OPEN_READ_WRITE
            };
            let connection = Connection::open_with_flags(first, access)?;
            connection.busy_timeout(PATIENCE)?;
            connection.set_prepared_statement_cache_capacity(1000);
            connection.pragma_update(None, "foreign_keys", wanted.has_foreign_keys)?;
            lend_functions(&connection, options)?;
            for path in others.iter().map(|path| path.to_string_lossy()) {
                connection.execute("attach ? as ?", [&*path, &plain_name(stem(&path))])?;
            }
            Ok(Self { connection, broken_keys: None })
        };
        open()
            .map_err(|error| fault(&error).within(format_args!("cannot open {}", first.display())))
    }

    fn count_broken_keys(&self) -> rusqlite::Result<Option<i64>> {
        let number = |sql: &str| self.connection.query_row(sql, [], |row| row.get::<_, i64>(0));
        (number("pragma foreign_keys")? == 1)
            .then(|| number("select count(*) from pragma_foreign_key_check"))
            .transpose()
    }

    fn begin(&mut self) -> rusqlite::Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("begin")?;
            self.broken_keys = self.count_broken_keys()?;
        }
        Ok(())
    }

    /// The inner error is texdb's own.
    fn fetch(
        &mut self,
        statement: &Statement,
        sql: &str,
        arguments: &[Value],
        results: &mut Results,
    ) -> rusqlite::Result<Result<()>> {
        // Inside a transaction these fail, or do nothing.
        if !statement.starts_with(&[
            "pragma foreign_keys",
            "pragma journal_mode",
            "pragma synchronous",
            "attach",
        ]) {
            self.begin()?;
        }
        let mut plan = self.connection.prepare_cached(sql)?;
        let column = |name: &str| Column { name: name.to_owned(), kind: ServerType::Text, code: 0 };
        let width = plan.column_count();
        results.columns =
            (width > 0).then(|| plan.column_names().into_iter().map(column).collect());

        let values =
            statement.slots.iter().zip(arguments).map(|(slot, value)| argument(slot, value));
        let mut rows = plan.query(rusqlite::params_from_iter(values))?;
        while let Some(row) = rows.next()? {
            match results.next_row() {
                Ok(true) => (0..width)
                    .try_for_each(|at| row.get_ref(at).map(|own| results.push(value_of(own))))?,
                Ok(false) if results.most_rows == 0 => {}
                other => return Ok(other.map(drop)),
            }
        }
        Ok(Ok(()))
    }
}

impl Driver for Sqlite {
    fn name(&self) -> &str {
        NAME
    }

    fn syntax(&self) -> Syntax {
        Dialect::Other.into()
    }

    fn run(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> Result<()> {
        let marked = statement.marked(|_, _| "?".to_owned());
        self.fetch(statement, &marked.sql, arguments, results).map_err(|error| {
            fault(&error).at(match &error {
                Error::SqlInputError { offset: offset @ 0.., .. } => {
                    statement.place_of(&marked, *offset as usize)
                }
                other => statement.place_named_in(&other.to_string()),
            })
        })?
    }

    fn command(&mut self, sql: &str) -> Result<()> {
        self.begin()
            .and_then(|()| self.connection.execute_batch(sql))
            .map_err(|error| fault(&error))
    }

    fn forget(&mut self) {
        self.connection.flush_prepared_statement_cache();
    }

    fn settle(&mut self) -> Result<()> {
        if self.connection.is_autocommit() || self.connection.total_changes() == 0 {
            return Ok(());
        }
        // A deferred key would fail only the commit. Writing the changes out takes the lock now.
        if self.count_broken_keys().map_err(|error| fault(&error))? > self.broken_keys {
            return Err(Fault::new(
                Kind::Constraint,
                format!("{NAME} says: FOREIGN KEY constraint failed"),
            ));
        }
        self.connection.cache_flush().map_err(|error| fault(&error))
    }

    fn end(&mut self, commits: bool) -> Result<()> {
        self.command(if commits { "commit" } else { "rollback" })
    }

    fn take_warnings(&mut self) -> Vec<Fault> {
        Vec::new()
    }
}
