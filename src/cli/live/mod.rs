//! Live connections: when the command makes one, to what, and how their transactions end.

mod address;
mod equivalent;
mod mysql;
mod mysql_parameters;
mod mysql_text;
mod neighbours;
mod odbc;
mod postgres;
mod postgres_wire;
mod results;
mod session;
mod sqlite;
mod statement;
mod target;
mod tls;

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;

use session::{Driver, Session};
use target::Target;

use super::arguments::Arguments;
use super::disk::Disk;
use super::manifest::DataFile;
use super::{Failure, tell};
use crate::diagnostic::{Diagnostic, Fault, Kind, Result, Severity};
use crate::files::names::{base_name, folder, same_name};
use crate::files::{DataKind, FileSource, database_of};
use crate::options::Options;
use crate::provider::{Answer, ConnectionString, Provider, Request, Servers};

pub const PASSWORD_VARIABLE: &str = "TEXDB_PASSWORD";

/// The connections of one render. Clones share them.
#[derive(Clone)]
pub struct Live(Rc<State>);

struct State {
    is_forced: bool,
    is_offline: bool,
    is_watching: bool,
    /// That of `--connection`, and whether a connection command has taken it.
    given: Option<String>,
    is_given_used: Cell<bool>,
    has_files: bool,
    /// The data files that SQLite itself is to open, and one that it cannot.
    databases: Vec<String>,
    other_file: Option<String>,
    options: Options,
    disk: Disk,
    /// A second command for the same database goes on in its transaction.
    sessions: RefCell<Vec<(Target, Session)>>,
}

fn say(severity: Severity, fault: &Fault) -> String {
    Diagnostic::new(severity, fault, None).to_string()
}

impl Live {
    pub fn new(arguments: &Arguments, options: &Options, data: &[DataFile], disk: &Disk) -> Self {
        // A pipe can be read only once, so it is not looked into.
        let is_database = |file: &&DataFile| {
            let head =
                Path::new(&file.path).is_file().then(|| disk.read(&file.path, 16).ok()).flatten();
            head.is_some_and(|head| DataKind::of(&file.path, &head) == Some(DataKind::Sqlite))
                && file.changes.is_none()
        };
        let candidates =
            data.iter().filter(|file| arguments.live && database_of(&file.path).is_none());
        let (databases, others): (Vec<_>, Vec<_>) = candidates.partition(is_database);

        Self(Rc::new(State {
            is_forced: arguments.live,
            is_offline: arguments.offline,
            is_watching: arguments.watch,
            given: arguments.connection.clone(),
            is_given_used: Cell::new(false),
            has_files: !data.is_empty(),
            databases: databases.into_iter().map(|file| file.path.clone()).collect(),
            other_file: others.first().map(|file| file.path.clone()),
            options: options.clone(),
            disk: disk.clone(),
            sessions: RefCell::default(),
        }))
    }

    /// Whether SQLite itself opens this data file, so that it need not be loaded.
    pub fn opens(&self, path: &str) -> bool {
        self.0.databases.iter().any(|own| own == path)
    }

    /// Makes sure that each database is still there, and would take the commit.
    pub fn settle(&self) -> std::result::Result<(), Failure> {
        if self.0.given.is_some() && !self.0.is_given_used.get() {
            let idle = Fault::new(
                Kind::Connection,
                "--connection is not used: the template names no server",
            );
            if self.0.options.strict {
                return Err(Failure(say(Severity::Error, &idle), 1));
            }
            tell(say(Severity::Warning, &idle));
        }
        let settled = self.0.sessions.borrow().iter().try_for_each(|(_, session)| session.settle());
        settled.map_err(|fault| Failure(say(Severity::Error, &fault), 1))
    }

    /// Commits if all has gone well, and else rolls back.
    pub fn finish(
        &self,
        mut outcome: std::result::Result<(), Failure>,
    ) -> std::result::Result<(), Failure> {
        for (_, session) in self.0.sessions.take() {
            let (remarks, ended) = session.finish(outcome.is_ok() && !self.0.is_watching);
            remarks.iter().for_each(|(severity, fault)| tell(say(*severity, fault)));
            if let (Ok(()), Err(fault)) = (&outcome, ended) {
                let fault =
                    fault.within("the files are written, but the writes may not be committed");
                outcome = Err(Failure(say(Severity::Error, &fault), 1));
            }
        }
        outcome
    }
}

impl State {
    /// As for the built-in database, but a file is never made.
    fn database_at(&self, path: &str, template: &str) -> Result<String> {
        let beside =
            |name: &str| Path::new(folder(template)).join(name).to_string_lossy().into_owned();
        let given = self.databases.iter().filter(|own| same_name(base_name(own), base_name(path)));
        let mut places = [path.to_owned(), beside(path)]
            .into_iter()
            .chain(given.cloned())
            .chain([beside(base_name(path))]);
        places.find(|place| Path::new(place).is_file()).ok_or_else(|| {
            Fault::new(Kind::MissingFile, format!("the data file {path} is missing"))
        })
    }

    /// What SQLite itself is to open for a provider of files, if anything.
    fn sqlite_target(&self, provider: Provider, request: &Request) -> Result<Option<Target>> {
        let settings = ConnectionString::parse(request.settings)?;
        let is_on = |key: &str| settings.get(key).is_some_and(address::is_true);
        let is_in_memory = settings.get("mode").is_some_and(|mode| same_name(mode, "memory"));
        let files = match (provider, settings.data_source()) {
            (Provider::Sqlite, Some(path)) if path == ":memory:" || is_in_memory => {
                vec![":memory:".to_owned()]
            }
            (Provider::Sqlite, Some(path)) => {
                vec![self.database_at(&(request.substitute)(&path)?, request.template)?]
            }
            (Provider::AllFiles, _) if self.databases.is_empty() => return Ok(None),
            (Provider::AllFiles, _) if self.other_file.is_none() => self.databases.clone(),
            (Provider::AllFiles, _) => {
                let (database, other) =
                    (&self.databases[0], self.other_file.as_deref().unwrap_or_default());
                let message = format!(
                    "with --live, SQLite itself opens {database}, and it cannot read {other}"
                );
                return Err(Fault::new(Kind::Connection, message)
                    .hint("leave --live out, or give each a connection command"));
            }
            _ => return Ok(None),
        };
        if files.iter().any(|file| DataKind::of(file, &[]) == Some(DataKind::Script)) {
            return Ok(None);
        }

        // So that they are watched, and never overwritten.
        for file in &files {
            let _ = [self.disk.read(file, 0), self.disk.read(&format!("{file}-wal"), 0)];
        }
        let is_read_only = is_on("readonly")
            || settings.get("mode").is_some_and(|mode| same_name(mode, "readonly"));
        let files = files
            .into_iter()
            .map(|file| Path::new(&file).canonicalize().unwrap_or(file.into()))
            .collect();
        Ok(Some(Target::Sqlite(sqlite::Files {
            files,
            is_read_only,
            has_foreign_keys: is_on("foreignkeys"),
        })))
    }

    fn open(&self, target: &Target) -> Result<Box<dyn Driver>> {
        Ok(match target {
            Target::Postgres(address) => Box::new(postgres::Postgres::connect(address)?),
            Target::MySql(address) => Box::new(mysql::MySql::connect(address)?),
            Target::Odbc(pairs) => Box::new(odbc::Odbc::connect(pairs)?),
            Target::Sqlite(files) => Box::new(sqlite::Sqlite::open(files, &self.options)?),
        })
    }
}

impl Servers for Live {
    fn connect(&self, request: &Request) -> Result<Answer> {
        let state = &*self.0;
        let provider = match (request.provider, &state.given) {
            (None, Some(given)) => {
                Provider::Server(target::server_of(given).ok_or_else(target::unknown_server)?)
            }
            (provider, _) => provider.unwrap_or(Provider::AllFiles),
        };

        let mut remarks = Vec::new();
        let target = match provider {
            Provider::Server(server) => {
                state.is_given_used.set(true);
                if state.has_files && !state.is_forced {
                    return Ok(Answer::Files(provider));
                } else if state.is_offline {
                    let hint = "dump the database, or export the tables as CSV files, and give that with -d FILE";
                    let message =
                        "with --offline no server is contacted, and no data file stands in for it";
                    return Err(Fault::new(Kind::Connection, message).hint(hint));
                }
                let password = std::env::var(PASSWORD_VARIABLE).ok();
                Some(target::of(server, request, state.given.as_deref(), password, &mut remarks)?)
            }
            _ if state.is_forced => state.sqlite_target(provider, request)?,
            _ => None,
        };
        let Some(target) = target else { return Ok(Answer::Files(provider)) };

        let mut sessions = state.sessions.borrow_mut();
        let session = match sessions.iter().find(|(known, _)| *known == target) {
            Some((_, session)) => session.clone(),
            None => {
                let driver = state.open(&target).map_err(|fault| target.without_password(fault))?;
                let session = Session::new(driver, state.options.limits.clone(), state.is_watching);
                remarks.extend(session.opening_remarks());
                sessions.push((target, session.clone()));
                session
            }
        };
        Ok(Answer::Connected(Box::new(session), remarks))
    }
}
