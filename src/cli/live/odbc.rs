//! Any database that has an ODBC driver.

use std::collections::HashMap;

use std::rc::Rc;
use std::sync::Arc;

use odbc_api::handles::StatementConnection;
use odbc_api::parameter::{InputParameter, VarBinaryBox, VarCharBox, VarWCharBox, WithDataType};
use odbc_api::{Connection, ConnectionOptions, ConnectionTransitions, Cursor, DataType, Error};
use odbc_api::{Prepared, ResultSetMetadata};

use super::neighbours::Beside;
use super::results::{Column, Results, lost, refusal};
use super::session::Driver;
use super::statement::{Slot, Statement, is_decimal, spelling};
use super::target::{Pairs, value_of};
use crate::diagnostic::{Fault, Kind, Result};
use crate::provider::Server;
use crate::server_sql::{Dialect, Syntax};
use crate::value::{ServerType, Value};

/// The code of a column whose variable goes back as a decimal.
const DECIMAL: u32 = 1;
const LOGIN_SECONDS: u32 = 15;
const TIMEOUT_KEYS: &str = "timeout connecttimeout connectiontimeout logintimeout";

type Plan = Prepared<StatementConnection<Arc<Connection<'static>>>>;

pub(super) struct Odbc {
    connection: Arc<Connection<'static>>,
    plans: HashMap<String, Plan>,
    has_ended: bool,
    name: String,
    dialect: Dialect,
    /// The driver's narrow text may not be UTF-8.
    is_wide: bool,
    timeout: Option<usize>,
    warnings: Vec<Fault>,
}

fn fault(error: &Error, server: &str) -> Fault {
    let Error::Diagnostics { record, .. } = error else {
        return Fault::new(Kind::Connection, format!("{server}: {error}"));
    };
    let message = odbc_api::handles::slice_to_cow_utf8(&record.message);
    // Each layer puts its name in brackets before the message.
    let mut message = message.trim_end_matches('\0');
    while let Some((_, rest)) = message.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        message = rest;
    }
    refusal(
        server,
        record.state.as_str(),
        &message.split_whitespace().collect::<Vec<_>>().join(" "),
    )
}

fn connection_string(pairs: &Pairs) -> String {
    let pair = |(key, value): &(String, String)| {
        let needs_braces = value.contains([';', '{', '}'])
            || value.trim() != value
            || key.eq_ignore_ascii_case("driver");
        if needs_braces {
            format!("{key}={{{}}};", value.replace('}', "}}"))
        } else {
            format!("{key}={value};")
        }
    };
    pairs.iter().map(pair).collect()
}

fn argument(slot: &Slot, value: &Value, is_wide: bool) -> Box<dyn InputParameter> {
    let text = spelling(value);
    let is_number = value.is_number() || slot.beside == Beside::Count;
    match (value, text.parse::<i32>()) {
        (Value::Null, _) => Box::new(VarCharBox::null()),
        (Value::Blob(bytes), _) => Box::new(VarBinaryBox::from_vec(bytes.to_vec())),
        // Not every driver takes 64 bits.
        (_, Ok(number)) if is_number && slot.code != DECIMAL => Box::new(number),
        _ if is_number && is_decimal(&text) => {
            let scale = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let precision = text.bytes().filter(u8::is_ascii_digit).count().max(1);
            let data_type =
                DataType::Decimal { precision, scale: i16::try_from(scale).unwrap_or(0) };
            Box::new(WithDataType::new(VarCharBox::from_string(text), data_type))
        }
        _ if is_wide => Box::new(VarWCharBox::from_str_slice(&text)),
        _ => Box::new(VarCharBox::from_string(text)),
    }
}

fn columns(cursor: &mut impl ResultSetMetadata) -> std::result::Result<Rc<[Column]>, Error> {
    let count = cursor.num_result_cols()?.unsigned_abs();
    let column = |number: u16| {
        let kind = match cursor.col_data_type(number)? {
            DataType::TinyInt | DataType::SmallInt | DataType::Integer | DataType::BigInt => {
                ServerType::INTEGER
            }
            DataType::Decimal { .. } | DataType::Numeric { .. } => {
                ServerType::Decimal { scale: None }
            }
            DataType::Float { .. } | DataType::Real | DataType::Double => ServerType::Float,
            DataType::Date => ServerType::Date,
            DataType::Timestamp { .. } => ServerType::Timestamp,
            DataType::Binary { .. }
            | DataType::Varbinary { .. }
            | DataType::LongVarbinary { .. } => ServerType::Binary,
            _ => ServerType::Text,
        };
        let code = if matches!(kind, ServerType::Decimal { .. }) { DECIMAL } else { 0 };
        Ok(Column { name: cursor.col_name(number)?, kind, code })
    };
    (1..=count).map(column).collect()
}

/// The inner error is texdb's own.
fn read(
    cursor: &mut impl Cursor,
    is_wide: bool,
    results: &mut Results,
) -> std::result::Result<Result<()>, Error> {
    let columns = columns(cursor)?;
    results.columns = Some(Rc::clone(&columns));
    let (mut bytes, mut wide) = (Vec::new(), Vec::new());
    while let Some(mut row) = cursor.next_row()? {
        match results.next_row() {
            Ok(true) => {}
            other => return Ok(other.map(drop)),
        }
        for (number, column) in (1..).zip(columns.iter()) {
            let is_there = match column.kind {
                ServerType::Binary => row.get_binary(number, &mut bytes)?,
                _ if is_wide => {
                    let is_there = row.get_wide_text(number, &mut wide)?;
                    // Half a character is kept as bytes, which fail where they are printed.
                    bytes =
                        String::from_utf16(&wide).map_or_else(|_| vec![0xff], String::into_bytes);
                    is_there
                }
                _ => row.get_text(number, &mut bytes)?,
            };
            if !is_there {
                results.push(Value::Null);
            } else if let Err(fault) = results.push_printed(&column.kind, &bytes) {
                return Ok(Err(fault));
            }
        }
    }
    Ok(Ok(()))
}

impl Odbc {
    pub fn connect(pairs: &Pairs) -> Result<Self> {
        let failed = |error: Error| fault(&error, "ODBC").within("cannot connect");
        let environment = odbc_api::environment().map_err(failed)?;
        let seconds =
            |keys: &str| value_of(pairs, keys).and_then(|value| value.parse::<u32>().ok());
        let options = ConnectionOptions {
            login_timeout_sec: Some(seconds(TIMEOUT_KEYS).unwrap_or(LOGIN_SECONDS)),
            ..Default::default()
        };
        let connection = environment
            .connect_with_connection_string(&connection_string(pairs), options)
            .map_err(|error| {
                let fault = failed(error);
                if !["Can't open lib", "Data source name not found"]
                    .iter()
                    .any(|words| fault.message.contains(words))
                {
                    return fault;
                }
                let known: Vec<String> = environment
                    .drivers()
                    .unwrap_or_default()
                    .into_iter()
                    .map(|driver| driver.description)
                    .collect();
                fault.hint(match known.is_empty() {
                    true => "no ODBC driver is installed".to_owned(),
                    false => format!("the installed drivers are: {}", known.join(", ")),
                })
            })?;

        let name =
            connection.database_management_system_name().unwrap_or_else(|_| "ODBC".to_owned());
        let dialect = Server::Odbc.dialect(&name);
        #[expect(clippy::arc_with_non_send_sync, reason = "the library's statements take no Rc")]
        let mut own = Self {
            connection: Arc::new(connection),
            plans: HashMap::new(),
            has_ended: false,
            is_wide: cfg!(windows) || matches!(dialect, Dialect::SqlServer | Dialect::Oracle),
            timeout: seconds("commandtimeout").map(|seconds| seconds as usize),
            warnings: Vec::new(),
            name,
            dialect,
        };
        own.begin();
        Ok(own)
    }

    fn begin(&mut self) {
        let mut lacks = |name: &str, what: &str| {
            self.warnings
                .push(Fault::new(Kind::Connection, format!("through this driver, {name} {what}")))
        };
        if self.connection.set_autocommit(false).is_err() {
            return lacks(
                &self.name,
                "has no transactions: it commits each write by itself, under --watch too",
            );
        }
        let level = match self.dialect {
            Dialect::Postgres => "set transaction isolation level repeatable read",
            Dialect::MySql => "set session transaction isolation level repeatable read",
            // Its transactions are so anyway.
            Dialect::Other if self.name.contains("SQLite") => return,
            _ => "set transaction isolation level serializable",
        };
        if self.connection.execute(level, (), None).is_err() {
            lacks(&self.name, "cannot promise that all queries read one state");
        }
    }

    fn fault(&self, error: &Error) -> Fault {
        let fault = fault(error, &self.name);
        if fault.kind == Kind::Connection { lost(&self.name, fault) } else { fault }
    }

    fn fetch(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> std::result::Result<Result<()>, Error> {
        let plan = match self.plans.entry(statement.key.clone()) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(place) => {
                let mut plan = Arc::clone(&self.connection)
                    .into_prepared(&statement.marked(|_, _| "?".to_owned()).sql)?;
                self.timeout.map(|seconds| plan.set_query_timeout_sec(seconds)).transpose()?;
                place.insert(plan)
            }
        };
        let values: Vec<_> = statement
            .slots
            .iter()
            .zip(arguments)
            .map(|(slot, value)| argument(slot, value, self.is_wide))
            .collect();
        let Some(mut cursor) = plan.execute(values.as_slice())? else { return Ok(Ok(())) };
        let outcome = read(&mut cursor, self.is_wide, results);
        if outcome.is_err() {
            std::mem::forget(cursor);
        }
        outcome
    }
}

/// The library panics if it cannot close a handle, so those of a failed connection are left open.
impl Drop for Odbc {
    fn drop(&mut self) {
        if !self.has_ended {
            std::mem::forget((Arc::clone(&self.connection), std::mem::take(&mut self.plans)));
        }
    }
}

impl Driver for Odbc {
    fn name(&self) -> &str {
        &self.name
    }

    fn syntax(&self) -> Syntax {
        self.dialect.into()
    }

    fn run(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> Result<()> {
        self.fetch(statement, arguments, results).map_err(|error| {
            let fault = self.fault(&error);
            let place = statement.place_named_in(&fault.message);
            fault.at(place)
        })?
    }

    fn command(&mut self, sql: &str) -> Result<()> {
        self.connection.execute(sql, (), self.timeout).map(drop).map_err(|error| self.fault(&error))
    }

    fn forget(&mut self) {
        if self.connection.is_dead().is_ok_and(|is_dead| !is_dead) {
            self.plans.clear();
        }
    }

    fn settle(&mut self) -> Result<()> {
        match self.dialect {
            Dialect::Postgres => self.command("set constraints all immediate"),
            Dialect::MySql | Dialect::Oracle => self.command("select 1 from dual"),
            Dialect::SqlServer => self.command("select 1"),
            Dialect::Other => Ok(()),
        }
    }

    fn end(&mut self, commits: bool) -> Result<()> {
        let ended = if commits { self.connection.commit() } else { self.connection.rollback() };
        ended.map_err(|error| self.fault(&error))?;
        self.has_ended = true;
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }
}
