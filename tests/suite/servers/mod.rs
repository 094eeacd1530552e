//! The command against real PostgreSQL, MariaDB and MySQL servers.

mod awkward;
mod connecting;
mod dumps;
mod odbc;
mod queries;
mod start;
mod transactions;

use start::{Kind, Server};

use crate::support::Work;

/// Runs each check on a server of each kind.
fn on_each(has_tls: bool, checks: &[fn(&mut Server)]) {
    let mysql = std::env::var_os("TEXDB_MYSQL").map(|_| Kind::MySql);
    let kinds = [Kind::Postgres, Kind::MariaDb].into_iter().chain(mysql);
    for mut server in kinds.filter_map(|kind| Server::start(kind, has_tls)) {
        println!("on {:?}", server.kind);
        checks.iter().for_each(|check| check(&mut server));
    }
}

impl Server {
    /// A folder with a template that connects to it first.
    fn work(&self, template: &str) -> Work {
        Work::new(&format!("{}\n{template}", self.command("")))
    }
}
