//! The providers of database servers, and the way to them for a host that has one.

use super::{Provider, Remark};
use crate::connection::Connection;
use crate::diagnostic::Result;
use crate::server_sql::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Server {
    Postgres,
    MySql,
    /// SQL Server.
    Microsoft,
    Oracle,
    Firebird,
    Odbc,
    OleDb,
    /// latexdb's `\texdbconnection`, whose list starts with the kind.
    Listed,
}

impl Server {
    /// `settings` is what the connection command has, which may name a driver.
    pub fn dialect(self, settings: &str) -> Dialect {
        let settings = settings.to_ascii_lowercase();
        let settings = if self == Self::Listed {
            settings.split(',').next().unwrap_or_default()
        } else {
            &settings
        };
        let names = |words: &str| words.split('|').any(|word| settings.contains(word));
        match self {
            Self::Postgres => Dialect::Postgres,
            Self::MySql => Dialect::MySql,
            Self::Microsoft => Dialect::SqlServer,
            Self::Oracle => Dialect::Oracle,
            Self::Firebird => Dialect::Other,
            _ if names("postgres|psql|pgsql") => Dialect::Postgres,
            _ if names("mysql|mariadb") => Dialect::MySql,
            _ if names("sql server|sqloledb|sqlncli|msoledbsql|mssql|freetds") => {
                Dialect::SqlServer
            }
            _ if names("oracle|msdaora|oraoledb") => Dialect::Oracle,
            _ => Dialect::Other,
        }
    }
}

/// A template's wish for a connection.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command connects"))]
pub(crate) struct Request<'a> {
    /// `None` if the template has no connection command.
    pub provider: Option<Provider>,
    /// As it is written, with its password.
    pub settings: &'a str,
    /// Puts the values of variables into one of its values.
    pub substitute: &'a dyn Fn(&str) -> Result<String>,
    pub template: &'a str,
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command connects"))]
pub(crate) enum Answer {
    Connected(Box<dyn Connection>, Vec<Remark>),
    /// The built-in database is to serve, as this provider.
    Files(Provider),
}

/// Only the command has this.
pub(crate) trait Servers {
    fn connect(&self, request: &Request) -> Result<Answer>;
}
