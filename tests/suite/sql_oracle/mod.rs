//! Generated schemas, rows and statements, against real SQLite.
//!
//! `TEXDB_QUERIES=100000 cargo test --test suite sql_oracle -- --nocapture` runs it at length.
//! With `TEXDB_RECORD=FOLDER`, each case is written there with SQLite's rows, and
//! `www/tests/sql.spec.ts` runs them on the wasm.

mod generate;
mod json;
mod searches;

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use generate::Generator;
use rusqlite::Connection;
use serde_json::json;
use texdb::{DiagnosticKind, Project};

use crate::support::{
    Table, ask_sqlite, database_bytes, project, same_cells, scale, select, select_template,
};

const QUERIES_PER_DATABASE: u64 = 40;

/// The generator writes only SQL that texdb supports, so a refusal counts as wrong.
#[derive(Default)]
struct Tally {
    name: &'static str,
    right: u64,
    /// SQLite gave an error, so there is nothing to compare with.
    invalid: u64,
    wrong: Vec<String>,
    /// The current database, its file's name, and how it came about.
    project: Project,
    file: String,
    origin: String,
    record: Option<(PathBuf, fs::File)>,
}

fn connect(script: &str) -> Connection {
    let connection = Connection::open_in_memory().unwrap();
    // SQLite leaves REGEXP to its host.
    let regexp = |call: &rusqlite::functions::Context| {
        let (pattern, text): (String, Option<String>) = (call.get(0)?, call.get(1)?);
        Ok(text.map(|text| regex::Regex::new(&pattern).unwrap().is_match(&text)))
    };
    connection.create_scalar_function("regexp", 2, Default::default(), regexp).unwrap();
    connection.execute_batch(script).unwrap();
    connection
}

impl Tally {
    fn new(name: &'static str) -> Self {
        let record = std::env::var_os("TEXDB_RECORD").map(PathBuf::from).map(|folder| {
            fs::create_dir_all(&folder).unwrap();
            let cases = fs::File::create(folder.join(format!("{name}.jsonl"))).unwrap();
            (folder, cases)
        });
        Self { name, record, ..Self::default() }
    }

    fn load(&mut self, seed: u64, script: &str, extension: &str, bytes: &[u8]) {
        self.file = format!("{}{seed}.{extension}", self.name);
        self.origin = format!("seed {seed}\n{script}");
        self.project = project(&[(&self.file, bytes)]);
        if let Some((folder, _)) = &self.record {
            fs::write(folder.join(&self.file), bytes).unwrap();
        }
    }

    fn judge(&mut self, commands: &str, sql: &str, (width, want): (usize, Table)) {
        if let Some((_, cases)) = &mut self.record {
            let template = select_template(commands, sql, width);
            let case = json!({ "file": self.file, "template": template, "rows": want });
            writeln!(cases, "{case}").unwrap();
        }

        let case = format!("{}\n{commands}\n{sql};", self.origin);
        match select(&mut self.project, commands, sql, width) {
            Ok(got) if same_cells(&want, &got) => self.right += 1,
            Ok(got) => self.wrong.push(format!("{case}\nwant {want:?}\ngot  {got:?}")),
            Err(error) => self.wrong.push(format!("{case}\nrefused: {}", error.message)),
        }
    }

    /// What SQLite refuses must be refused as a fault of the statement, not of texdb.
    fn judge_refusal(&mut self, commands: &str, reason: &rusqlite::Error) {
        let is_constraint = reason.to_string().contains("constraint failed");
        match select(&mut self.project, commands, "select 1", 1).map_err(|error| error.kind) {
            Err(DiagnosticKind::Constraint) => self.right += 1,
            Err(DiagnosticKind::Sql | DiagnosticKind::UnknownColumn) if !is_constraint => {
                self.right += 1
            }
            got => {
                self.wrong.push(format!("{}\n{commands}\nwant {reason}\ngot {got:?}", self.origin))
            }
        }
    }

    fn conclude(mut self) {
        let (right, wrong, invalid) = (self.right, self.wrong.len(), self.invalid);
        println!("{right} right, {wrong} wrong or refused; {invalid} not valid in SQLite");
        self.wrong.sort_by_key(String::len);
        assert!(wrong == 0, "{}", self.wrong[..wrong.min(6)].join("\n\n"));
        assert!(right > 5 * invalid);
    }
}

#[test]
fn queries_give_sqlites_rows() {
    let mut tally = Tally::new("queries");
    for seed in scale("TEXDB_SEED", 0).. {
        if tally.right + tally.wrong.len() as u64 >= scale("TEXDB_QUERIES", 2000) {
            break;
        }
        let mut generator = Generator::new(seed);
        let script = generator.database();
        let connection = connect(&script);

        // Half the databases come through the file reader, and half through CREATE and INSERT.
        match seed % 2 {
            0 => tally.load(seed, &script, "sqlite", &database_bytes(&connection)),
            _ => tally.load(seed, &script, "sql", script.as_bytes()),
        }
        for _ in 0..QUERIES_PER_DATABASE {
            let sql = generator.query();
            match ask_sqlite(&connection, &sql) {
                Ok(want) => tally.judge("", &sql, want),
                Err(_) => tally.invalid += 1,
            }
        }
    }
    tally.conclude();
}

#[test]
fn writes_leave_sqlites_rows() {
    let mut tally = Tally::new("writes");
    for seed in 0..scale("TEXDB_QUERIES", 2000) / 20 {
        let mut generator = Generator::new(seed);
        let script = generator.database();
        let connection = connect(&script);
        tally.load(seed, &script, "sqlite", &database_bytes(&connection));

        let mut commands = String::new();
        for _ in 0..8 {
            let (statement, check) = generator.write();
            let attempt = format!("{commands}\\texdbcommand{{{statement}}}");
            match connection.execute_batch(&statement) {
                Ok(()) => {
                    commands = attempt;
                    tally.judge(&commands, &check, ask_sqlite(&connection, &check).unwrap());
                }
                Err(reason) => tally.judge_refusal(&attempt, &reason),
            }
        }
    }
    tally.conclude();
}
