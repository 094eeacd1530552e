//! MySQL and MariaDB.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::mpsc;

use mysql::prelude::{Protocol, Queryable};
use mysql::{ClientIdentity, Conn, DriverError, Error, OptsBuilder, QueryResult, SslOpts};

use super::address::{Address, unreachable};
use super::mysql_parameters::{Placeholder, parameter};
use super::mysql_text;
use super::results::{Column, Results, lost, refusal};
use super::session::Driver;
use super::statement::{Marked, Statement};
use super::tls::{self, Mode};
use crate::diagnostic::{Fault, Kind, Result};
use crate::server_sql::{Dialect, Syntax};
use crate::value::Value;

/// For one statement, whose values can differ in type. The server limits the number for all.
const MOST_PLANS: usize = 32;
const SYNTAX_ERROR: u16 = 1064;
/// Shutdown, and a connection that was killed.
const GOODBYES: [u16; 2] = [1053, 1927];

pub(super) struct MySql {
    connection: Conn,
    name: &'static str,
    plans: HashMap<String, Vec<(Vec<Placeholder>, mysql::Statement)>>,
    warnings: Vec<Fault>,
}

fn fault(error: &Error, server: &str) -> Fault {
    let mut causes =
        std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    match error {
        Error::MySqlError(own) => refusal(
            server,
            if GOODBYES.contains(&own.code) { "08S01" } else { &own.state },
            &own.message,
        ),
        Error::IoError(error) => unreachable(error),
        Error::CodecError(codec) => {
            // The library does not let the I/O error inside be matched.
            let inner = causes.find_map(|cause| cause.downcast_ref().map(unreachable));
            inner.unwrap_or_else(|| described(&format!("{codec:?}"), &codec.to_string()))
        }
        Error::DriverError(DriverError::TlsNotSupported) => tls::not_offered(),
        Error::DriverError(DriverError::ConnectTimeout) => {
            unreachable(&std::io::ErrorKind::TimedOut.into())
        }
        Error::DriverError(DriverError::CouldNotConnect(Some((_, reason, kind)))) => {
            unreachable(&std::io::Error::new(*kind, reason.clone()))
        }
        Error::DriverError(error) => Fault::new(Kind::Connection, error.to_string()),
        _ => causes
            .find_map(|cause| cause.downcast_ref().map(tls::failure))
            .unwrap_or_else(|| Fault::new(Kind::Connection, error.to_string())),
    }
}

fn described(debug: &str, message: &str) -> Fault {
    if ["WouldBlock", "TimedOut"].iter().any(|kind| debug.contains(kind)) {
        return unreachable(&std::io::ErrorKind::TimedOut.into());
    }
    let fault = Fault::new(
        Kind::Connection,
        message.trim_start_matches("IO error: ").trim_matches(['`', '\'']),
    );
    if debug.contains("InvalidCertificate") { fault.hint(tls::ABOUT_CERTIFICATES) } else { fault }
}

fn open(host: &str, port: u16, address: &Address, mode: Mode) -> Result<Conn> {
    let tls = &address.tls;
    let roots = tls.roots.clone().filter(|_| mode >= Mode::VerifyIssuer);
    roots.iter().try_for_each(|path| tls::certificates(path).map(drop))?;
    let secure = SslOpts::default()
        .with_root_cert_path(roots)
        .with_client_identity(
            tls.identity.clone().map(|(chain, key)| ClientIdentity::new(chain, key)),
        )
        .with_danger_accept_invalid_certs(mode < Mode::VerifyIssuer)
        .with_danger_skip_domain_validation(mode < Mode::VerifyHost);
    let is_socket = host.starts_with('/');
    let options = OptsBuilder::new()
        .ip_or_hostname(Some(if is_socket { "localhost" } else { host }))
        .tcp_port(port)
        .socket(is_socket.then_some(host))
        .prefer_socket(false)
        .user(Some(&address.user))
        .pass(address.password.as_ref())
        .db_name(address.database.as_ref())
        .read_timeout(address.command_timeout)
        .tcp_keepalive_time_ms(Some(30_000))
        .stmt_cache_size(0)
        .ssl_opts((mode != Mode::Never && !is_socket).then_some(secure));

    // The library's own time-out does not cover a server that answers the call and then says nothing.
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(Conn::new(options)))
        .map_err(|error| unreachable(&error))?;
    let answer = address
        .connect_timeout
        .map_or_else(|| receiver.recv().ok(), |timeout| receiver.recv_timeout(timeout).ok());
    match answer.ok_or_else(|| unreachable(&std::io::ErrorKind::TimedOut.into()))? {
        Err(Error::DriverError(DriverError::TlsNotSupported)) if mode == Mode::IfOffered => {
            open(host, port, address, Mode::Never)
        }
        answer => answer.map_err(|error| fault(&error, "the server")),
    }
}

/// The first set of rows. The inner error is texdb's own.
fn read<P: Protocol>(
    mut answer: QueryResult<P>,
    results: &mut Results,
    warnings: &mut Vec<Fault>,
) -> mysql::Result<Result<()>> {
    while let Some(set) = answer.iter() {
        let own = set.columns().as_ref().to_vec();
        let is_first = results.columns.is_none() && !own.is_empty();
        if is_first {
            let column = |own: &mysql::Column| {
                let (kind, code) = mysql_text::kind_and_code(own);
                Column { name: own.name_str().into_owned(), kind, code }
            };
            results.columns = Some(own.iter().map(column).collect());
        } else if !own.is_empty() && results.most_rows > 1 {
            warnings.push(Fault::new(
                Kind::Sql,
                "the procedure gives several results, and only the first is used",
            ));
        }

        let columns: Rc<[Column]> = results.columns.clone().unwrap_or_default();
        for row in set {
            let values = row?.unwrap().into_iter().zip(&own).zip(columns.iter());
            let take = |results: &mut Results| {
                { values }.try_for_each(|((value, own), column)| {
                    match mysql_text::printed(value, own) {
                        Some(bytes) => results.push_printed(&column.kind, &bytes),
                        None => {
                            results.push(Value::Null);
                            Ok(())
                        }
                    }
                })
            };
            let taken = if is_first { results.next_row() } else { Ok(false) };
            if let Err(fault) =
                taken.and_then(|is_wanted| if is_wanted { take(results) } else { Ok(()) })
            {
                return Ok(Err(fault));
            }
        }
    }
    Ok(Ok(()))
}

impl MySql {
    pub fn connect(address: &Address) -> Result<Self> {
        let connection = address
            .first_of("MySQL", 3306, |host, port| open(host, port, address, address.tls.mode))?;
        let mut own =
            Self { connection, name: "MySQL", plans: HashMap::new(), warnings: Vec::new() };
        let version = own
            .connection
            .query_first::<String, _>("select version()")
            .map_err(|error| own.fault(&error))?;
        if version.is_some_and(|version| version.contains("MariaDB")) {
            own.name = "MariaDB";
        }
        // After a statement that commits by itself, the next ones must not.
        for sql in [
            "set autocommit = 0",
            "set session transaction isolation level repeatable read",
            "start transaction with consistent snapshot",
        ] {
            own.command(sql)?;
        }
        Ok(own)
    }

    fn fault(&self, error: &Error) -> Fault {
        let fault = fault(error, self.name);
        if fault.kind == Kind::Connection { lost(self.name, fault) } else { fault }
    }

    fn placed(&self, error: &Error, statement: &Statement, marked: &Marked) -> Fault {
        let Error::MySqlError(own) = error else { return self.fault(error) };
        let near =
            own.message.split_once("near '").and_then(|(_, rest)| rest.rsplit_once("' at line"));
        let offset = near
            .filter(|_| own.code == SYNTAX_ERROR)
            .and_then(|(near, _)| marked.sql.rfind(near.trim_end_matches("...")));
        self.fault(error).at(offset.map_or_else(
            || statement.place_named_in(&own.message),
            |offset| statement.place_of(marked, offset),
        ))
    }

    /// A text that was cut off, or taken for a number, gets no more than this.
    fn fetch_warnings(&mut self) -> Result<()> {
        const MOST: usize = 3;
        let said = self
            .connection
            .query::<(String, u32, String), _>("show warnings")
            .map_err(|error| self.fault(&error))?;
        let warnings = said.iter().filter(|(level, ..)| level == "Warning").take(MOST);
        self.warnings.extend(warnings.map(|(.., message)| refusal(self.name, "01000", message)));
        Ok(())
    }
}

impl Driver for MySql {
    fn name(&self) -> &str {
        self.name
    }

    fn syntax(&self) -> Syntax {
        Syntax { dialect: Dialect::MySql, has_escapes: !self.connection.no_backslash_escape() }
    }

    fn run(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> Result<()> {
        let (placeholders, values): (Vec<_>, Vec<_>) = statement
            .slots
            .iter()
            .zip(arguments)
            .map(|(slot, value)| parameter(slot, value))
            .unzip();
        let marked = || statement.marked(|at, _| placeholders[at].sql());
        let Self { connection, plans, warnings, .. } = self;
        let run = || {
            // Without a variable there is nothing to prepare, and the server prints the values.
            if arguments.is_empty() {
                return read(connection.query_iter(&statement.sql)?, results, warnings);
            }
            let mut known = plans.get(&statement.key).into_iter().flatten();
            let plan = match known.find(|(own, _)| *own == placeholders) {
                Some((_, plan)) => plan.clone(),
                None => {
                    let plan = connection.prep(marked().sql)?;
                    let own = plans.entry(statement.key.clone()).or_default();
                    if own.len() == MOST_PLANS {
                        connection.close(own.remove(0).1)?;
                    }
                    own.push((placeholders.clone(), plan.clone()));
                    plan
                }
            };
            read(connection.exec_iter(plan, values)?, results, warnings)
        };
        run().map_err(|error| self.placed(&error, statement, &marked()))??;
        if self.connection.warnings() > 0 { self.fetch_warnings() } else { Ok(()) }
    }

    fn command(&mut self, sql: &str) -> Result<()> {
        self.connection.query_drop(sql).map_err(|error| self.fault(&error))
    }

    fn forget(&mut self) {
        for (_, plan) in self.plans.drain().flat_map(|(_, plans)| plans) {
            // A connection that has failed shows at the next statement.
            let _ = self.connection.close(plan);
        }
    }

    fn settle(&mut self) -> Result<()> {
        self.command("do 0")
    }

    fn end(&mut self, commits: bool) -> Result<()> {
        self.command(if commits { "commit" } else { "rollback" })?;
        // It says so if a table has no transactions.
        if self.connection.warnings() > 0 { self.fetch_warnings() } else { Ok(()) }
    }

    fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }
}
