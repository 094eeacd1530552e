//! The SQLite reader, against databases that real SQLite wrote.

use std::fs;

use fastrand::Rng;
use rusqlite::Connection;
use rusqlite::types::Value;

use crate::support::{
    ask_sqlite, assert_has, database, database_bytes, error, project, render, same_cells, scale,
    select, text, warnings,
};

fn value(random: &mut Rng) -> Value {
    let length = if random.u8(..12) == 0 { random.usize(..9000) } else { random.usize(..12) };
    match random.u8(..6) {
        0 => Value::Null,
        1 | 2 => Value::Integer(random.i64(..) >> random.u32(..64)),
        3 => Value::Real(f64::from(random.i32(..)) / 64.0),
        4 => Value::Text(
            (0..length).map(|_| ['a', 'z', ' ', 'ß', '€', '😀'][random.usize(..6)]).collect(),
        ),
        _ => Value::Blob((0..length).map(|_| random.u8(..)).collect()),
    }
}

/// A database with the tables `plain`, `keyed` and `clustered`.
pub fn generated(seed: u64, most_rows: usize) -> Connection {
    let mut random = Rng::with_seed(seed);
    let connection = Connection::open_in_memory().unwrap();
    let (page_size, encoding) =
        (512 << (seed % 8), ["UTF-8", "UTF-16le", "UTF-16be"][(seed % 3) as usize]);
    let schema = format!(
        "pragma page_size = {page_size}; pragma encoding = '{encoding}'; pragma auto_vacuum = {};
         create table plain (a, b real, c);
         create table keyed (a, twice as (length(a) * 2), id integer primary key, b numeric, kept generated always as (typeof(b)) stored, c text);
         create table clustered (a, b, c, k integer, primary key (k desc, b)) without rowid;
         create index by_a on plain (a);",
        random.u8(..3)
    );
    connection.execute_batch(&schema).unwrap();
    let rows = random.usize(..most_rows);
    for row in 0..rows {
        let values = [
            value(&mut random),
            value(&mut random),
            value(&mut random),
            Value::Integer(random.i64(..) >> random.u32(..60)),
        ];
        connection
            .execute(
                "insert into plain (a, b, c) values (?, ?, ?)",
                rusqlite::params_from_iter(&values[..3]),
            )
            .unwrap();
        for table in ["keyed (a, b, c, id)", "clustered (a, b, c, k)"] {
            connection
                .execute(
                    &format!("insert or ignore into {table} values (?, ?, ?, ?)"),
                    values.clone(),
                )
                .unwrap();
        }
        if row == rows / 2 {
            connection
                .execute_batch("alter table plain add d real default -3; alter table clustered add d default 'it''s'")
                .unwrap();
        }
    }
    connection
        .execute_batch(
            "delete from plain where rowid % 7 = 0; delete from clustered where k % 5 = 0",
        )
        .unwrap();
    connection
}

#[test]
fn generated_databases_read_as_in_sqlite() {
    for seed in 0..scale("TEXDB_DATABASES", 24) {
        let connection = generated(seed, 250);
        let mut project = project(&[("d.db", &database_bytes(&connection))]);
        for table in ["plain", "keyed", "clustered"] {
            let columns =
                ask_sqlite(&connection, &format!("select name from pragma_table_xinfo('{table}')"))
                    .unwrap()
                    .1
                    .concat();
            // One column at a time first, since each is decoded when it is first used.
            for chosen in [&columns[columns.len() - 1..], &columns[..]] {
                let list: Vec<String> = chosen
                    .iter()
                    .map(|c| format!("typeof({c}), iif(typeof({c}) = 'blob', hex({c}), {c})"))
                    .collect();
                let sql = format!("select {} from {table} not indexed", list.join(", "));
                let (width, want) = ask_sqlite(&connection, &sql).unwrap();
                assert!(
                    same_cells(&want, &select(&mut project, "", &sql, width).unwrap()),
                    "seed {seed}: {sql}"
                );
            }
        }
    }
}

const COUNT: &str = r"\texdbdef{q}{select count(*), sum(n) from t}{##c,##s}\texdbfor{q}{##c ##s}";

#[test]
fn a_wal_file_counts_up_to_its_last_commit() {
    let folder = tempfile::tempdir().unwrap();
    let connection = Connection::open(folder.path().join("d.db")).unwrap();
    connection
        .execute_batch(
            "pragma journal_mode = wal; create table t (n); insert into t values (1); pragma wal_checkpoint(truncate)",
        )
        .unwrap();
    connection
        .execute_batch(
            "with recursive n(i) as (select 2 union all select i + 1 from n limit 2999) insert into t select i from n",
        )
        .unwrap();
    connection.execute_batch("insert into t values (1000000)").unwrap();
    let [main, wal] = ["d.db", "d.db-wal"].map(|name| fs::read(folder.path().join(name)).unwrap());

    assert_eq!(text(&render(&[("d.db", &main), ("d.db-wal", &wal)], COUNT)), "3001 5501500\n");
    assert_eq!(
        text(&render(&[("d.db", &main), ("d.db-wal", &wal[..wal.len() - 9])], COUNT)),
        "3000 4501500\n"
    );
    let alone = render(&[("d.db", &main)], COUNT);
    assert_eq!(text(&alone), "1 1\n");
    assert_has(&warnings(&alone), &["d.db-wal"]);
    assert_has(
        &warnings(&render(&[("d.db", &main), ("d.db-wal", &wal[1..])], COUNT)),
        &["d.db-wal is left out"],
    );
}

#[test]
fn a_virtual_table_does_not_block_the_others() {
    let file = database(
        "create virtual table words using fts5(w); create table t (n); insert into t values (4)",
    );
    assert_eq!(text(&render(&[("d.db", &file)], COUNT)), "1 4\n");
    assert_has(
        &error(&render(&[("d.db", &file)], &COUNT.replace("from t", "from words"))),
        &["words is a virtual table"],
    );
}

#[test]
fn a_damaged_file_says_what_is_wrong() {
    let file = database("create table t (n); insert into t values (4)");
    let mut bad_page = file.clone();
    bad_page[4096] = 77;
    let mut random = Rng::with_seed(1);
    let encrypted: Vec<u8> = file.iter().map(|_| random.u8(..)).collect();
    for (bytes, word) in [
        (&file[..5000], "truncated"),
        (&file[..40], "truncated"),
        (&bad_page, "corrupt"),
        (&encrypted, "encrypted"),
        (b"n\n4\n", "but text"),
    ] {
        assert_has(&error(&render(&[("d.db", bytes)], COUNT)), &["d.db", word]);
    }
}

#[test]
fn a_blob_is_not_printed_as_text() {
    let file = database("create table t (n); insert into t values (x'ff00')");
    assert_has(
        &error(&render(&[("d.db", &file)], r"\texdbdef{q}{select n from t}{##n}\texdbfor{q}{##n}")),
        &["blob", "row 1 of q"],
    );
}

#[test]
fn a_half_written_database_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let connection = Connection::open(folder.path().join("d.db")).unwrap();
    // With so small a cache, SQLite writes to the file before the commit.
    connection
        .execute_batch("pragma cache_size = 1; create table t (n); begin; insert into t values (zeroblob(1e6))")
        .unwrap();
    let [main, journal] =
        ["d.db", "d.db-journal"].map(|name| fs::read(folder.path().join(name)).unwrap());
    assert_has(
        &error(&render(&[("d.db", &main), ("d.db-journal", &journal)], COUNT)),
        &["half written"],
    );
}
