//! The command against real PostgreSQL and MariaDB servers.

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
fn on_both(has_tls: bool, checks: &[fn(&mut Server)]) {
    for mut server in
        [Kind::Postgres, Kind::MariaDb].into_iter().filter_map(|kind| Server::start(kind, has_tls))
    {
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
