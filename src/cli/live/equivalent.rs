//! SQL Server, Oracle, Firebird and Access are reached through ODBC. Their providers get a message
//! with the string for that.

use super::PASSWORD_VARIABLE;
use super::target::{Pairs, value_of};
use crate::diagnostic::{Fault, Kind};
use crate::provider::Server;
use crate::server_sql::Dialect;

const HOST: &str = "server datasource address addr networkaddress host";
const USER: &str = "userid uid user username";

/// The server's name, and its driver's keys with their values.
fn translated(server: Server, pairs: &Pairs) -> (&'static str, Vec<(&'static str, Option<&str>)>) {
    let get = |keys: &str| value_of(pairs, keys);
    let switch = |keys: &str| {
        get(keys).map(|value| {
            if super::address::is_true(value)
                || value.eq_ignore_ascii_case("sspi")
                || value.eq_ignore_ascii_case("mandatory")
            {
                "yes"
            } else {
                "no"
            }
        })
    };
    let driver = |name: &'static str| ("Driver", Some(name));
    // Oracle's user can be scott/tiger@orcl.
    let (user, host) = match get(USER).and_then(|user| user.split_once('/')) {
        Some((user, rest)) => {
            (Some(user), rest.rsplit_once('@').map(|(_, host)| host).or(get(HOST)))
        }
        None => (get(USER), get(HOST).and_then(|host| host.rsplit('@').next())),
    };

    match (server, server.dialect(get("provider").unwrap_or_default())) {
        (_, Dialect::SqlServer) => (
            "SQL Server",
            vec![
                driver("{ODBC Driver 18 for SQL Server}"),
                ("Server", host),
                ("Database", get("database initialcatalog")),
                ("UID", user),
                ("Trusted_Connection", switch("integratedsecurity trusted_connection")),
                ("Encrypt", switch("encrypt")),
                ("TrustServerCertificate", switch("trustservercertificate")),
            ],
        ),
        (_, Dialect::Oracle) => {
            ("Oracle", vec![driver("{Oracle ODBC Driver}"), ("DBQ", host), ("UID", user)])
        }
        (Server::Firebird, _) => (
            "Firebird",
            vec![
                driver("{Firebird/InterBase(r) driver}"),
                ("DBNAME", get("database initialcatalog")),
                ("UID", user),
            ],
        ),
        _ => (
            "Access",
            vec![
                driver("{Microsoft Access Driver (*.mdb, *.accdb)}"),
                ("DBQ", host),
                ("UID", user),
            ],
        ),
    }
}

pub(super) fn through_odbc(server: Server, pairs: &Pairs) -> Fault {
    let (name, keys) = translated(server, pairs);
    let string: Vec<String> =
        keys.into_iter().filter_map(|(key, value)| Some(format!("{key}={}", value?))).collect();
    Fault::new(Kind::Connection, format!("texdb reaches {name} through ODBC, and not with this provider")).hint(format!(
        "install its ODBC driver, and write \\texdbconnectionnet{{System.Data.Odbc}}{{{}}}, or give that \
         string to --connection; the password goes into PWD= or {PASSWORD_VARIABLE}",
        string.join(";")
    ))
}
