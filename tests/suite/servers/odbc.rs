use super::awkward::{self, SELECT, printing};
use super::start::{PASSWORD, skip};
use super::{Kind, Server};
use crate::support::{Work, assert_has};

const DRIVER: &str = "PostgreSQL Unicode";

#[test]
fn postgres_through_odbc() {
    if !std::fs::read_to_string("/etc/odbcinst.ini").is_ok_and(|known| known.contains(DRIVER)) {
        return skip("PostgreSQL's ODBC driver");
    }
    let Some(mut server) = Server::start(Kind::Postgres, false) else { return };
    awkward::fill(&server, "王😀");
    server.sql("create table log (n int)");
    let place = format!(
        "Driver={{{DRIVER}}};Server=127.0.0.1;Port={};Database=shop;UID=clerk;LFConversion=0",
        server.port
    );
    let command = format!(
        "\\texdbconnectionnet{{System.Data.Odbc}}{{{place};PWD={{{}}}}}\n",
        PASSWORD.replace('}', "}}")
    );
    let work = |template: &str| Work::new(&format!("{command}{template}"));

    // The driver has its own spelling for these.
    let select = SELECT.replace("a, b, c", "a::text, b::text, c::text");
    let inner =
        printing("i", &format!("{select} where parent = ##o00 and price <> ##1 order by id"), "");
    let nested = work(&printing("o", &format!("{select} order by id"), &inner));
    let each = (1..=400).map(|id| {
        format!(
            "{select} where id = {id}; {select} where parent = {id} and price <> 0.5 order by id;"
        )
    });
    awkward::assert_same(
        &nested.output(&["0.5"]),
        &awkward::by_client(&server, &each.collect::<String>()),
    );

    let write = "\\texdbcommand{insert into log values (##1)}";
    assert_has(
        &work(&format!("{write}\\texdbvalue{{select nothing}}")).failure(&["1"]),
        &["nothing", "rolled back", "doc.tex:2:63"],
    );
    work(&format!("{write}a")).output(&["2"]);
    assert_eq!(server.sql("select n from log"), "2\n");

    let wrong = work("a").failure(&["--connection", &format!("{place};PWD=not-the-one")]);
    assert_has(&wrong, &["cannot connect", "password"]);
    assert_has(
        &work("a").failure(&["--connection", "Driver={Nobody's}"]),
        &["the installed drivers are", DRIVER],
    );

    let ended = work("\\texdbvalue{select pg_terminate_backend(pg_backend_pid())}").failure(&[]);
    assert_has(&ended, &["is lost"]);
    server.stop();
    assert_has(&work("a").failure(&[]), &["cannot connect"]);
}
