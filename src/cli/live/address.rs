//! The keys of ADO.NET's connection strings and of URLs, for PostgreSQL and MySQL.

use std::path::PathBuf;
use std::time::Duration;

use super::target::Pairs;
use super::tls::{Mode, Tls};
use crate::diagnostic::{Fault, Kind, Remark, Result, Severity, closest};

/// ADO.NET's default.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// Each key, and then its synonyms.
const KEYS: [&str; 19] = [
    "host server datasource address addr networkaddress hostaddr servername",
    "port",
    "socket unixsocket",
    "user userid username uid",
    "password pwd psw passwd",
    "database db dbname initialcatalog",
    "timeout connecttimeout connectiontimeout",
    "commandtimeout defaultcommandtimeout",
    "sslmode",
    "ssl usessl encrypt",
    "trustservercertificate",
    "sslca rootcertificate sslrootcert cacertificatefile",
    "sslcert sslcertificate",
    "sslkey",
    "searchpath currentschema",
    "timezone",
    "options",
    "applicationname",
    "channelbinding",
];
/// Keys of ADO.NET's that would secure a connection, and are not followed.
const UNFOLLOWED: [&str; 4] =
    ["certificatefile", "certificatethumbprint", "sshhostname", "sslpassword"];

#[derive(Clone, PartialEq)]
pub(super) struct Address {
    /// They are tried in turn. One that starts with `/` is a socket, or its folder.
    pub hosts: Vec<(String, Option<u16>)>,
    pub user: String,
    pub password: Option<String>,
    pub database: Option<String>,
    pub connect_timeout: Option<Duration>,
    pub command_timeout: Option<Duration>,
    pub tls: Tls,
    /// PostgreSQL's settings for the session.
    pub session: Vec<(&'static str, String)>,
}

fn plain(key: &str) -> String {
    key.to_lowercase().replace([' ', '_', '-'], "")
}

/// The first name of the key that is written so.
pub(super) fn key_of(written: &str) -> Option<&'static str> {
    let written = plain(written);
    KEYS.iter().find(|names| names.split(' ').any(|name| name == written))?.split(' ').next()
}

pub(super) fn is_true(value: &str) -> bool {
    ["true", "yes", "1", "on"].contains(&value.to_ascii_lowercase().as_str())
}

fn needs(key: &str, what: &str) -> Fault {
    Fault::new(Kind::Connection, format!("in the connection string, {key} needs {what}"))
}

fn port(text: &str) -> Result<u16> {
    text.trim().parse().map_err(|_| needs("the port", "a number up to 65535"))
}

/// `host`, `host:port` or `[::1]:port`.
fn host_and_port(text: &str, usual: Option<u16>) -> Result<(String, Option<u16>)> {
    let text = text.trim();
    let split = text
        .rsplit_once(':')
        .filter(|(host, _)| !text.starts_with('/') && (host.ends_with(']') || !host.contains(':')));
    let (host, own) = split.map_or((text, None), |(host, own)| (host, Some(own)));
    let host = if host.is_empty() { "localhost" } else { host.trim_matches(['[', ']']) };
    Ok((host.to_owned(), own.map(port).transpose()?.or(usual)))
}

fn tls_mode(value: &str) -> Result<Mode> {
    Ok(match plain(value).as_str() {
        "disable" | "disabled" | "none" => Mode::Never,
        "allow" | "prefer" | "preferred" => Mode::IfOffered,
        "require" | "required" => Mode::Always,
        "verifyca" => Mode::VerifyIssuer,
        "verifyfull" | "verifyidentity" => Mode::VerifyHost,
        _ => return Err(needs("SSL Mode", "Disable, Prefer, Require, VerifyCA or VerifyFull")),
    })
}

impl Address {
    pub fn of(pairs: &Pairs, remarks: &mut Vec<Remark>) -> Result<Self> {
        // The key itself may be a piece of a password, so it is not shown.
        for (key, _) in pairs.iter().filter(|(key, _)| key_of(key).is_none()) {
            let known = KEYS.iter().flat_map(|names| names.split(' '));
            if let Some(name) = UNFOLLOWED.iter().find(|name| **name == plain(key)) {
                return Err(Fault::unsupported(format!("{name}= in a connection string"))
                    .hint("give PEM files without a password, with SslCa=, SslCert= and SslKey="));
            } else if let Some(meant) = closest(&plain(key), known) {
                let unknown = Fault::new(
                    Kind::Connection,
                    "a key of the connection string is not known, and is ignored",
                );
                remarks.push((Severity::Warning, unknown.hint(format!("did you mean {meant}?"))));
            }
        }

        let get = |wanted: &str| {
            let found = pairs.iter().rfind(|(key, _)| key_of(key) == Some(wanted));
            found.map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
        };
        // Zero stands for no limit.
        let seconds = |key: &str| {
            let seconds = get(key)
                .map(str::parse::<u32>)
                .transpose()
                .map_err(|_| needs(key, "a number of seconds"))?;
            Ok::<_, Fault>(
                seconds.map(|seconds| (seconds > 0).then(|| Duration::from_secs(seconds.into()))),
            )
        };
        if get("channelbinding").is_some_and(|value| plain(value) == "require") {
            return Err(Fault::unsupported("channel binding")
                .hint("SSL Mode=VerifyFull guards against the same attack"));
        }

        let mode = match (get("sslmode").map(tls_mode).transpose()?, get("ssl").map(is_true)) {
            (Some(mode), _) => mode,
            (None, Some(true)) => Mode::Always,
            (None, Some(false)) => Mode::Never,
            (None, None) => Mode::IfOffered,
        };
        let mode = match (mode, get("trustservercertificate").map(is_true)) {
            (Mode::Always, Some(false)) => Mode::VerifyHost,
            (Mode::Always, None) if get("sslca").is_some() => Mode::VerifyIssuer,
            _ => mode,
        };
        let path = |key: &str| get(key).filter(|path| *path != "system").map(PathBuf::from);
        let identity =
            path("sslcert").map(|chain| (chain.clone(), path("sslkey").unwrap_or(chain)));

        let usual_port = get("port").map(port).transpose()?;
        let hosts = get("socket").or(get("host")).unwrap_or("localhost").split(',');
        let account = || {
            ["USER", "USERNAME", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok())
        };
        let settings = [
            ("search_path", "searchpath"),
            ("TimeZone", "timezone"),
            ("options", "options"),
            ("application_name", "applicationname"),
        ];
        Ok(Self {
            hosts: hosts.map(|host| host_and_port(host, usual_port)).collect::<Result<_>>()?,
            user: get("user")
                .map(str::to_owned)
                .or_else(account)
                .ok_or_else(|| needs("Username=", "a name"))?,
            password: get("password").map(str::to_owned),
            database: get("database").map(str::to_owned),
            connect_timeout: seconds("timeout")?.unwrap_or(Some(CONNECT_TIMEOUT)),
            command_timeout: seconds("commandtimeout")?.flatten(),
            tls: Tls { mode, roots: path("sslca"), identity },
            session: settings
                .into_iter()
                .filter_map(|(name, key)| Some((name, get(key)?.to_owned())))
                .collect(),
        })
    }

    /// The first connection that `connect` makes, or else why the last host has failed.
    pub fn first_of<T>(
        &self,
        server: &str,
        usual_port: u16,
        mut connect: impl FnMut(&str, u16) -> Result<T>,
    ) -> Result<T> {
        let mut outcome = Err(needs("Host=", "a name"));
        for (host, port) in &self.hosts {
            let port = port.unwrap_or(usual_port);
            let place = if host.starts_with('/') { host.clone() } else { format!("{host}:{port}") };
            outcome = connect(host, port).map_err(|fault| {
                fault.within(format_args!("cannot connect to {server} at {place}"))
            });
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }
}

/// Why a server cannot be reached, or has gone.
pub(super) fn unreachable(error: &std::io::Error) -> Fault {
    use std::io::ErrorKind::{TimedOut, UnexpectedEof, WouldBlock};
    let fault = |message: &str| Fault::new(Kind::Connection, message);
    match error.kind() {
        TimedOut | WouldBlock => {
            fault("it has timed out").hint("Timeout= and Command Timeout= set the seconds to wait")
        }
        UnexpectedEof => fault("the server has closed the connection"),
        _ => match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(error) => super::tls::failure(error),
            None => fault(&error.to_string())
                .hint("check that the server runs; with -d FILE, files stand in for it"),
        },
    }
}
