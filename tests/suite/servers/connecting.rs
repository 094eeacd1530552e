use std::net::TcpListener;

use super::start::{Kind, PASSWORD, free_port};
use super::{Server, on_each};
use crate::support::{Work, assert_has};

const USER: &str = "\\texdbvalue{select substr(current_user, 1, 5)}";

#[test]
fn ways_to_connect() {
    on_each(true, &[strings, secrets, tls, files_stand_in]);
}

#[test]
fn tls_that_is_asked_for_and_not_offered() {
    on_each(
        false,
        &[|server| {
            assert_has(
                &Work::new(&server.command("SslMode=Required")).failure(&[]),
                &["does not offer TLS"],
            );
        }],
    );
}

fn with(server: &Server, string: &str) -> Work {
    Work::new(&format!("\\texdbconnectionnet{{{}}}{{{string}}}{USER}", server.provider()))
}

fn strings(server: &mut Server) {
    let (port, folder) = (server.port, server.folder.path().display());
    let encoded: String = PASSWORD.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let url = format!(
        "{}://clerk:{encoded}@127.0.0.1:{port}/shop?connect_timeout=60",
        server.pick("postgresql", "mysql")
    );
    let socket = server.pick(format!("{folder};Port={port}"), format!("{folder}/socket"));
    let quoted = format!("'{}'", PASSWORD.replace('\'', "''"));
    for string in [
        server.connection_string(),
        format!(
            "DATA SOURCE = 127.0.0.1:{port}; uid=clerk;\n PSW={quoted};Initial Catalog=shop;Pooling=false;"
        ),
        format!(
            "Host=127.0.0.1:{},127.0.0.1:{port};Username=clerk;Pwd={quoted};DB=shop",
            free_port()
        ),
        format!("Host={socket};User=clerk;Password={quoted};Database=shop"),
        url.clone(),
    ] {
        assert_eq!(with(server, &string).output(&[]), "clerk\n", "{string}");
        assert_eq!(
            with(server, "Host=elsewhere.invalid;Port=1").output(&["--connection", &string]),
            "clerk\n"
        );
    }
    assert_eq!(Work::new(USER).output(&["--connection", &url]), "clerk\n");

    let kind = server.pick("PostgreSQL", "MySQL");
    let listed = Work::new(&format!(
        "\\texdbconnection{{{kind},127.0.0.1:{port},clerk,{PASSWORD},shop}}\n{USER}"
    ));
    assert_eq!(listed.output(&[]), "clerk\n");

    let open = format!("Host=127.0.0.1;Port={port};User=clerk;Database=shop");
    let work = with(server, &open);
    assert_eq!(work.done(work.command(&[]).env("TEXDB_PASSWORD", PASSWORD)).0, "clerk\n");
    assert_eq!(work.output(&["--connection", &format!("Password={quoted}")]), "clerk\n");
    assert_eq!(with(server, &format!("{open};Password=##1")).output(&[PASSWORD]), "clerk\n");

    let sleep = server.pick("pg_sleep(60)", "sleep(60)");
    let slow =
        Work::new(&format!("{}\\texdbvalue{{{sleep}}}", server.command("Command Timeout=1")));
    assert_has(&slow.failure(&[]), &["time"]);
}

fn secrets(server: &mut Server) {
    let wrong = server.connection_string().replace("s3cr", "s3cr-");
    let said = with(server, &wrong).failure(&["-v"]);
    assert_has(
        &said,
        &["cannot connect", "clerk", "check the user and the password", "doc.tex:1:"],
    );

    // The line of the error has the password, and TeX is no one to tell it to.
    let broken = Work::new(&format!("{}\\texdbvalue{{nothing}}", server.command("")));
    let work = server.work(USER).with("tex.sh", "env >&2");
    let traced =
        work.done(work.command(&["-v", "-c", "sh tex.sh"]).env("TEXDB_PASSWORD", PASSWORD)).1;
    assert_has(&traced, &["PATH=", "current_user"]);
    for said in [said, broken.failure(&["-v"]), traced] {
        assert!(!said.contains("s3cr") && !said.contains("%@x"), "{said}");
    }
}

fn tls(server: &mut Server) {
    let schema = if server.kind == Kind::MySql { "performance" } else { "information" };
    let status = format!(
        "select variable_value <> '' from {schema}_schema.session_status where variable_name = 'Ssl_cipher'"
    );
    let is_secure = server
        .pick("select count(*) from pg_stat_ssl where pid = pg_backend_pid() and ssl", &status);
    let folder = server.folder.path().display();
    let work =
        |more: &str| Work::new(&format!("{}\\texdbvalue{{{is_secure}}}", server.command(more)));
    for (more, wanted) in [
        (String::new(), "1\n"),
        ("SSL Mode=Disable".to_owned(), "0\n"),
        ("SslMode=Require".to_owned(), "1\n"),
        (format!("SslMode=VerifyFull;Root Certificate={folder}/ca.pem"), "1\n"),
        (format!("Host=127.0.0.1;SslMode=VerifyCA;SslCa={folder}/ca.pem"), "1\n"),
    ] {
        assert_eq!(work(&more).output(&[]), wanted, "{more}");
    }
    for more in [
        format!("Host=127.0.0.1;SslMode=VerifyFull;SslCa={folder}/ca.pem"),
        format!("SslMode=VerifyCA;SslCa={folder}/other.pem"),
        format!("SslMode=Require;SslCa={folder}/other.pem"),
        "SslMode=VerifyFull".to_owned(),
    ] {
        assert_has(&work(&more).failure(&[]), &["certificate"]);
    }
    assert_has(&work("SslMode=VerifyAll").failure(&[]), &["SSL Mode needs"]);
    let misspelt = work("SslMod=VerifyFull");
    assert_has(&misspelt.done(&mut misspelt.command(&[])).1, &["did you mean sslmode?"]);
}

fn files_stand_in(server: &mut Server) {
    server.sql("create table t (a varchar(9)); insert into t values ('server');");
    let work = server.work("\\texdbvalue{select a from t}").with("t.csv", "a\nfile\n");
    let (output, said) = work.done(&mut work.command(&["-d", "t.csv"]));
    assert_eq!(output, "file\n");
    assert_has(&said, &["stand in", "SQLite's rules"]);
    assert_eq!(work.output(&["-d", "t.csv", "--live"]), "server\n");
    assert_has(&work.failure(&["--offline"]), &["--offline"]);
}

#[test]
fn a_server_that_refuses_or_says_nothing() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    for provider in ["Npgsql", "MySqlConnector"] {
        for (port, reason) in
            [(free_port(), "refused"), (silent.local_addr().unwrap().port(), "timed out")]
        {
            let work = Work::new(&format!(
                "\\texdbconnectionnet{{{provider}}}{{Host=127.0.0.1;Port={port};User=a;Timeout=1}}"
            ));
            assert_has(
                &work.failure(&[]),
                &["cannot connect", &format!("127.0.0.1:{port}"), reason],
            );
        }
    }
}

#[test]
fn other_providers_get_their_odbc_string() {
    for (provider, string, wanted) in [
        (
            "System.Data.SqlClient",
            r"Data Source=db\one;Initial Catalog=shop;User ID=me;Password=tiger",
            r"{Driver={ODBC Driver 18 for SQL Server};Server=db\one;Database=shop;UID=me}",
        ),
        ("Oracle.DataAccess.Client", "User Id=scott/tiger@orcl", "DBQ=orcl;UID=scott}"),
        (
            "System.Data.OleDb",
            "Provider=Microsoft.ACE.OLEDB.12.0;Data Source=a.accdb;Jet OLEDB:Database Password=tiger",
            "*.accdb)};DBQ=a.accdb}",
        ),
    ] {
        let said =
            Work::new(&format!("\\texdbconnectionnet{{{provider}}}{{{string}}}")).failure(&[]);
        assert_has(&said, &["through ODBC", wanted]);
        assert!(!said.contains("tiger"), "{said}");
    }
}
