use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use super::start::wait_until;
use super::{Kind, Server, on_each};
use crate::support::{Work, assert_has};

const WRITE: &str = "\\texdbcommand{insert into log values (1); insert into log values (2)}";

#[test]
fn transactions_on_live_servers() {
    on_each(false, &[writes, own_transactions, commits_by_itself, watching, one_state, stopped]);
}

/// The rows that have lasted, which it removes.
fn logged(server: &Server) -> String {
    server.sql("select n from log order by n; delete from log;").replace('\n', "")
}

fn writes(server: &mut Server) {
    server.sql("create table log (n int); create table gate (n int);");
    assert_has(
        &server.work(&format!("{WRITE}\\texdbvalue{{nothing}}")).failure(&[]),
        &["rolled back"],
    );
    let work = server.work(&format!("{WRITE}\\texdbvalue{{select count(*) from log}}"));
    assert_has(&work.failure(&["-o", "doc.tex/under-a-file"]), &["cannot write", "rolled back"]);
    assert_eq!(logged(server), "");
    assert_eq!(work.output(&[]), "2\n");
    assert_eq!(logged(server), "12");

    // A second command for the same database sees the writes of the first.
    let again = server
        .work(&format!("{WRITE}{}\\texdbvalue{{select count(*) from log}}", server.command("")));
    assert_eq!((again.output(&[]), logged(server)), ("2\n".into(), "12".into()));

    if server.kind == Kind::Postgres {
        server.sql("create table once (n int unique deferrable initially deferred)");
        assert_has(
            &server.work("\\texdbcommand{insert into once values (1), (1)}a").failure(&[]),
            &["duplicate"],
        );
    }
}

fn own_transactions(server: &mut Server) {
    let own = "\\texdbcommand{begin; insert into log values (3); rollback; start transaction; insert into log values (4); commit}";
    server.work(&format!("{own}\\texdbvalue{{nothing}}")).failure(&[]);
    assert_eq!(logged(server), "");
    server.work(&format!("{WRITE}{own}a")).output(&[]);
    assert_eq!(logged(server), "124");
}

fn commits_by_itself(server: &mut Server) {
    let template = format!(
        "{WRITE}\\texdbcommand{{create table more (n int); insert into log values (3)}}\\texdbvalue{{nothing}}"
    );
    let said = server.work(&template).failure(&[]);
    assert_eq!(
        said.contains("commits by itself at CREATE"),
        server.kind != Kind::Postgres,
        "{said}"
    );
    assert_eq!(logged(server), server.pick("", "12"));

    if server.kind != Kind::Postgres {
        server.sql("create procedure hasty() commit; create table plain (n int) engine=MyISAM");
        let said = server
            .work("\\texdbcommand{call hasty(); insert into plain values (1)}\\texdbvalue{nothing}")
            .failure(&[]);
        assert_has(
            &said,
            &["commits by itself at a statement in this procedure", "couldn't be rolled back"],
        );
    }
}

fn watching(server: &mut Server) {
    let work = server.work(&format!("{WRITE}a"));
    let mut child = work.command(&["--watch"]).stderr(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let said: String = lines.take_while(|line| !line.starts_with("watching")).collect();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_has(&said, &["rolled back, as always under --watch", "rendered"]);
    assert_eq!(logged(server), "");
}

/// Starts a render that has run `before` and is waiting for a lock, and the client that holds that.
fn held_up(server: &Server, before: &str, after: &str) -> (Work, Child, Child) {
    let lock = server.pick("select pg_advisory_lock(1)", "select get_lock('gate', 600)");
    let mut holder = server
        .client("", "shop")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    std::io::Write::write_all(holder.stdin.as_mut().unwrap(), format!("{lock};\n").as_bytes())
        .unwrap();
    let count = |sql: &str| server.sql(sql).trim() == "1";
    wait_until(|| {
        count(server.pick(
            "select count(*) from pg_locks where locktype = 'advisory'",
            "select is_used_lock('gate') is not null",
        ))
    });

    let work = server.work(&format!("{before}\\texdbcommand{{{lock}}}{after}"));
    let render = work.command(&[]).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| {
        count(server.pick(
            "select count(*) from pg_locks where not granted",
            "select count(*) from information_schema.processlist where state = 'User lock'",
        ))
    });
    (work, render, holder)
}

fn one_state(server: &mut Server) {
    let [log, gate] =
        ["log", "gate"].map(|table| format!("\\texdbvalue{{select count(*) from {table}}}"));
    let (work, mut render, mut holder) = held_up(server, &log, &format!("{log}{gate}"));
    server.sql("insert into log values (1); insert into gate values (1);");
    drop(holder.stdin.take());
    assert!(holder.wait().unwrap().success() && render.wait().unwrap().success());
    assert_eq!(std::fs::read_to_string(work.path("doc1.tex")).unwrap(), "0\n00\n");
}

fn stopped(server: &mut Server) {
    let (work, render, mut holder) = held_up(server, "some text", "");
    server.stop();
    let run = render.wait_with_output().unwrap();
    holder.kill().and_then(|()| holder.wait()).unwrap();
    assert_eq!(run.status.code(), Some(1));
    assert_has(
        &String::from_utf8_lossy(&run.stderr),
        &["the connection to", "is lost", "doc.tex:2:"],
    );
    assert!(!work.path("doc1.tex").exists());
}
