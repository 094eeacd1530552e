//! Generated schemas, rows and statements, against real SQLite.
//!
//! `TEXDB_QUERIES=100000 cargo test --test suite sql_oracle -- --nocapture` runs it at length.

mod generate;

use generate::Generator;
use rusqlite::Connection;

use crate::support::{Table, ask_sqlite, database_bytes, project, same_cells, scale, select};

const QUERIES_PER_DATABASE: u64 = 40;

#[derive(Debug, Default)]
struct Tally {
    right: u64,
    refused: u64,
    /// SQLite gave an error, so there is nothing to compare with.
    invalid: u64,
    wrong: Vec<String>,
}

fn connect(script: &str) -> Connection {
    let connection = Connection::open_in_memory().unwrap();
    connection.execute_batch(script).unwrap();
    connection
}

impl Tally {
    fn judge(&mut self, want: &Table, got: Result<Table, Box<texdb::Diagnostic>>, case: &str) {
        match got {
            Ok(got) if same_cells(want, &got) => self.right += 1,
            Ok(got) => self.wrong.push(format!("{case}\nwant {want:?}\ngot  {got:?}")),
            Err(error) => {
                println!("refused: {}", error.message);
                self.refused += 1;
            }
        }
    }

    fn conclude(self) {
        println!(
            "{} right, {} refused, {} wrong; {} not valid in SQLite",
            self.right,
            self.refused,
            self.wrong.len(),
            self.invalid
        );
        let mut wrong = self.wrong;
        wrong.sort_by_key(String::len);
        assert!(wrong.is_empty(), "{}", wrong[..wrong.len().min(6)].join("\n\n"));
        assert!(self.right > 50 * self.refused && self.right > 5 * self.invalid);
    }
}

#[test]
fn queries_give_sqlites_rows() {
    let mut tally = Tally::default();
    let first = scale("TEXDB_SEED", 0);
    for seed in first.. {
        if tally.right + tally.refused + tally.wrong.len() as u64 >= scale("TEXDB_QUERIES", 2000) {
            break;
        }
        let mut generator = Generator::new(seed);
        let script = generator.database();
        let connection = connect(&script);
        // Half the databases come through the file reader, and half through CREATE and INSERT.
        let file = if seed % 2 == 0 {
            ("d.sqlite", database_bytes(&connection))
        } else {
            ("d.sql", script.clone().into_bytes())
        };
        let mut project = project(&[(file.0, &file.1)]);
        for _ in 0..QUERIES_PER_DATABASE {
            let sql = generator.query();
            match ask_sqlite(&connection, &sql) {
                Ok((width, want)) => tally.judge(
                    &want,
                    select(&mut project, "", &sql, width),
                    &format!("seed {seed}\n{script}\n{sql};"),
                ),
                Err(_) => tally.invalid += 1,
            }
        }
    }
    tally.conclude();
}

#[test]
fn writes_leave_sqlites_rows() {
    let mut tally = Tally::default();
    for seed in 0..scale("TEXDB_QUERIES", 2000) / 20 {
        let mut generator = Generator::new(seed);
        let script = generator.database();
        let connection = connect(&script);
        let mut project = project(&[("d.sqlite", &database_bytes(&connection))]);
        let mut commands = String::new();
        for _ in 0..8 {
            let (statement, check) = generator.write();
            let attempt = format!("{commands}\\texdbcommand{{{statement}}}");
            let case = format!("seed {seed}\n{script}\n{attempt}\n{check};");
            if connection.execute_batch(&statement).is_ok() {
                commands = attempt;
                let (width, want) = ask_sqlite(&connection, &check).unwrap();
                tally.judge(&want, select(&mut project, &commands, &check, width), &case);
            } else if select(&mut project, &attempt, "select 1", 1).is_ok() {
                tally.wrong.push(format!("{case}\nSQLite refuses the last command"));
            } else {
                tally.right += 1;
            }
        }
    }
    tally.conclude();
}
