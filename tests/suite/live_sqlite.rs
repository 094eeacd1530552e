//! `--live` on a SQLite file.

use rusqlite::Connection;

use crate::support::{Work, assert_has};

const SHOP: &str = "
    create table bill (n integer primary key, net real, zip text); create table log (n);
    insert into bill values (1, 2.5, '007'), (2, 10, '7');
    create trigger logged after insert on bill begin insert into log values (new.n); end;
    create virtual table notes using fts5(body); insert into notes values ('red nuts'), ('blue bolts');";
const CONNECT: &str = "\\texdbconnectionnet{Mono.Data.Sqlite}{Data Source=C:\\db\\shop.db}\n";

fn shop(template: &str) -> (Work, impl Fn(&str) -> i64 + use<>) {
    let work = Work::new(template);
    let database = Connection::open(work.path("shop.db")).unwrap();
    database.execute_batch(SHOP).unwrap();
    (work, move |sql: &str| database.query_row(sql, [], |row| row.get(0)).unwrap())
}

#[test]
fn writes_last_only_with_live_and_only_if_the_render_works() {
    let template = format!(
        "{CONNECT}\\texdbcommand{{update log set n = 0; insert into log values (5)}}\\texdbvalue{{select count(*) from log where ##1}}"
    );
    let (work, number) = shop(&template);
    assert_has(
        &work.done(&mut work.command(&["1"])).1,
        &["note: a write to log does not last", "--live"],
    );
    assert_has(&work.failure(&["--live"]), &["##1 was not given", "rolled back"]);
    assert_has(&work.failure(&["--live", "1", "-o", "shop.db"]), &["not overwritten"]);
    assert_eq!(number("select count(*) from log"), 0);
    assert_eq!(work.output(&["--live", "1"]), "1\n");
    assert_eq!(number("select n from log"), 5);
}

#[test]
fn triggers_virtual_tables_and_large_files_work() {
    let template = "\\texdbcommand{insert into bill (net) values (1)}\\texdbvalue{select body from notes where notes match ##1}";
    for (start, data) in [(CONNECT, &[][..]), ("", &["-d", "shop.db"])] {
        let (work, number) = shop(&format!("{start}{template}"));
        assert_eq!(
            work.output(&[&["--live", "--limit", "input-bytes=1000", "blue"], data].concat()),
            "blue bolts\n"
        );
        assert_eq!(number("select n from log"), 3);
    }
}

#[test]
fn it_gives_what_the_built_in_database_gives() {
    for (sql, parameter) in [
        (
            "select count(*) from (select sum(net) as total from bill group by n) where total > ##1",
            "2.50",
        ),
        ("select n from bill where zip = ##1", "007"),
        ("select n from bill where zip = ##1", "7"),
        ("select ceil(net) || year('2024-01-31') || '##1' from bill order by n limit ##1", "1"),
    ] {
        let (work, _) = shop(&format!("{CONNECT}\\texdbvalue{{{sql}}}"));
        assert_eq!(work.output(&["--live", parameter]), work.output(&[parameter]), "{sql}");
    }
}

#[test]
fn failures_are_named() {
    let (work, _) = shop(&format!("{CONNECT}\\texdbvalue{{select ##1, nett from bill}}"));
    assert_has(&work.failure(&["--live", "a"]), &["no such column: nett", "doc.tex:2:25"]);
    assert_has(&Work::new(CONNECT).failure(&["--live"]), &["shop.db is missing"]);
    assert_has(
        &Work::new(CONNECT).with("shop.db", "x".repeat(200)).failure(&["--live"]),
        &["not a database"],
    );

    let (work, _) = shop("\\texdbvalue{1}");
    assert_has(
        &work.with("t.csv", "a\n1").failure(&["--live", "-d", "shop.db", "-d", "t.csv"]),
        &["cannot read t.csv"],
    );
    let keys = "pragma foreign_keys = on; create table line (n references bill deferrable initially deferred); insert into line values (9)";
    assert_has(
        &shop(&format!("{CONNECT}\\texdbcommand{{{keys}}}a")).0.failure(&["--live"]),
        &["FOREIGN KEY"],
    );
}
