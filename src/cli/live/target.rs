//! What to connect to: from the connection command, `--connection` and the environment.

use super::address::{Address, key_of};
use super::{PASSWORD_VARIABLE, equivalent, sqlite};
use crate::diagnostic::{Fault, Kind, Place, Remark, Result};
use crate::provider::{ConnectionString, Request, Server, percent_decoded};
use crate::server_sql::Dialect;

/// With the keys as they are written.
pub(super) type Pairs = Vec<(String, String)>;

/// It has no `Debug`, since it holds a password.
#[derive(PartialEq)]
pub(super) enum Target {
    Postgres(Address),
    MySql(Address),
    Odbc(Pairs),
    Sqlite(sqlite::Files),
}

pub(super) fn is_password(key: &str) -> bool {
    key_of(key) == Some("password")
}

/// The last value under one of `keys`, which are in lower case and without spaces.
pub(super) fn value_of<'p>(pairs: &'p Pairs, keys: &str) -> Option<&'p str> {
    let is_it =
        |key: &str| keys.split(' ').any(|own| key.replace(' ', "").eq_ignore_ascii_case(own));
    pairs.iter().rfind(|(key, _)| is_it(key)).map(|(_, value)| value.as_str())
}

fn scheme(text: &str) -> Option<(Server, &str)> {
    let (scheme, rest) = text.trim().split_once("://")?;
    match scheme.to_ascii_lowercase().trim_start_matches("jdbc:") {
        "postgres" | "postgresql" => Some((Server::Postgres, rest)),
        "mysql" | "mariadb" => Some((Server::MySql, rest)),
        _ => None,
    }
}

/// The kind of server that a connection string shows by itself.
pub(super) fn server_of(text: &str) -> Option<Server> {
    let is_odbc = || {
        let pairs = ConnectionString::pairs(text, "\"'{").ok()?;
        value_of(&pairs, "driver dsn filedsn").map(|_| Server::Odbc)
    };
    scheme(text).map(|(server, _)| server).or_else(is_odbc)
}

pub(super) fn unknown_server() -> Fault {
    Fault::new(
        Kind::Connection,
        "neither --connection nor the template says what kind of server it is",
    )
    .hint(
        "give a URL that starts with postgres:// or mysql://, or an ODBC string with Driver= or \
         DSN=; or put \\texdbconnectionnet{Npgsql}{} into the template",
    )
}

/// `rest` is `user:password@host:port/database?key=value`.
fn url_pairs(rest: &str) -> Pairs {
    let (account, place) = rest
        .rsplit_once('@')
        .filter(|(account, _)| !account.contains("?password="))
        .unwrap_or(("", rest));
    let (user, password) = account.split_once(':').unwrap_or((account, ""));
    let (place, query) = place.split_once('?').unwrap_or((place, ""));
    let (host, database) = place.split_once('/').unwrap_or((place, ""));

    let parts = [("host", host), ("user", user), ("password", password), ("database", database)];
    let all = parts.into_iter().chain(query.split('&').filter_map(|pair| pair.split_once('=')));
    all.filter(|(_, value)| !value.is_empty())
        .map(|(key, value)| (key.to_owned(), percent_decoded(value)))
        .collect()
}

/// latexdb's `type,host,user,password,database`.
fn listed_pairs(text: &str) -> Result<(Server, Pairs)> {
    let usage = |message: &str| {
        Fault::new(Kind::Connection, message)
            .hint("write \\texdbconnection{MySQL,host,user,password,database}")
    };
    let parts: Vec<&str> = text.splitn(4, ',').collect();
    let (&[_, host, user, _], Some((password, database))) =
        (&parts[..], parts.last().and_then(|rest| rest.rsplit_once(',')))
    else {
        return Err(usage("\\texdbconnection needs five parts"));
    };
    let server = match Server::Listed.dialect(text) {
        Dialect::Postgres => Server::Postgres,
        Dialect::MySql => Server::MySql,
        _ => return Err(usage("\\texdbconnection can connect to MySQL and PostgreSQL")),
    };
    let pairs = [("host", host), ("user", user), ("password", password), ("database", database)];
    Ok((server, pairs.map(|(key, value)| (key.to_owned(), value.trim().to_owned())).into()))
}

fn read(server: Server, text: &str) -> Result<(Server, Pairs)> {
    match (scheme(text), server_of(text).unwrap_or(server)) {
        (Some((server, rest)), _) => Ok((server, url_pairs(rest))),
        (_, Server::Listed) => listed_pairs(text),
        (_, Server::Oracle) if !text.contains('=') => {
            Ok((server, vec![("User Id".to_owned(), text.to_owned())]))
        }
        // Only in ODBC are braces quotes.
        (_, server) => {
            let quotes = if server == Server::Odbc { "\"'{" } else { "\"'" };
            Ok((server, ConnectionString::pairs(text, quotes)?))
        }
    }
}

/// `given` is the string of `--connection`, and `password` that of the environment.
pub(super) fn of(
    server: Server,
    request: &Request,
    given: Option<&str>,
    password: Option<String>,
    remarks: &mut Vec<Remark>,
) -> Result<Target> {
    let written = || {
        let (server, mut pairs) = read(server, request.settings)?;
        // Variables go into the values after parsing, so that they cannot add a key.
        for (_, value) in &mut pairs {
            *value = (request.substitute)(value)?;
        }
        Ok::<_, Fault>((server, pairs))
    };
    let (server, mut pairs) = match given {
        None => written()?,
        Some(given) => {
            let kind = written().map_or(server, |(server, _)| server);
            let (server, pairs) = read(kind, given)
                .map_err(|fault| fault.within("--connection").at(Place::Unknown))?;
            // One that names no server adds to the template's.
            let is_whole = server_of(given).is_some()
                || pairs.iter().any(|(key, _)| matches!(key_of(key), Some("host" | "socket")));
            (server, if is_whole { pairs } else { [written()?.1, pairs].concat() })
        }
    };

    // A shared link has stars for a password.
    let own = pairs.iter().rfind(|(key, _)| is_password(key)).map(|(_, value)| value.clone());
    let password = own.clone().filter(|own| own.contains(|c| c != '*')).or(password).or(own);
    pairs.retain(|(key, _)| !is_password(key));
    pairs.extend(password.map(|password| ("PWD".to_owned(), password)));

    match server {
        Server::Postgres => Address::of(&pairs, remarks).map(Target::Postgres),
        Server::MySql => Address::of(&pairs, remarks).map(Target::MySql),
        Server::Odbc => Ok(Target::Odbc(pairs)),
        other => Err(equivalent::through_odbc(other, &pairs)),
    }
}

/// For a server that has refused the account.
pub(super) fn about_password() -> String {
    format!(
        "check the user and the password; {PASSWORD_VARIABLE} counts if the connection string has none"
    )
}

impl Target {
    /// A driver's message may repeat its connection string.
    pub fn without_password(&self, fault: Fault) -> Fault {
        let password = match self {
            Self::Postgres(address) | Self::MySql(address) => address.password.as_deref(),
            Self::Odbc(pairs) => value_of(pairs, "pwd"),
            Self::Sqlite(_) => None,
        };
        // To blank a letter or two out of the message's own words would give them away.
        match password.filter(|password| password.len() > 2 && fault.message.contains(password)) {
            Some(password) => {
                let blanked = Fault::new(fault.kind, fault.message.replace(password, "***"));
                fault.hint.iter().fold(blanked, Fault::hint)
            }
            None => fault,
        }
    }
}
