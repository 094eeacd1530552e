use std::path::Path;
use std::process::{Command, Output};

use rusqlite::types::ValueRef;
use texdb::{Clock, Diagnostic, Escape, Options, Project, Report, Severity};

pub type Table = Vec<Vec<String>>;

pub fn project(files: &[(&str, &[u8])]) -> Project {
    let mut project = Project::new();
    for (name, bytes) in files {
        project.add_file(name, *bytes);
    }
    project
}

pub fn render_with(files: &[(&str, &[u8])], template: &str, options: &Options) -> Report {
    let mut project = project(files);
    project.add_file("t.tex", template);
    project.render("t.tex", options)
}

pub fn render(files: &[(&str, &[u8])], template: &str) -> Report {
    render_with(files, template, &Options::default())
}

#[track_caller]
pub fn text(report: &Report) -> String {
    assert!(report.error().is_none(), "{}", report.error().unwrap());
    String::from_utf8(report.files[0].bytes.clone()).unwrap()
}

#[track_caller]
pub fn error(report: &Report) -> String {
    assert!(report.files.is_empty(), "no error, but {:?}", text(report));
    report.error().unwrap().to_string()
}

pub fn warnings(report: &Report) -> String {
    report
        .diagnostics
        .iter()
        .filter(|d| d.severity == Severity::Warning)
        .map(|d| format!("{d}\n"))
        .collect()
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// A template that runs `commands`, then prints the cells of `sql` between control characters.
pub fn select_template(commands: &str, sql: &str, width: usize) -> String {
    let names: Vec<String> = (0..width).map(|index| format!("##v{index:04}")).collect();
    let (list, body) = (names.join(","), names.join("\u{1f}"));
    format!("{commands}\\texdbdef{{q}}{{{sql}}}{{{list}}}\\texdbfor*{{q}}{{{body}\u{1e}}}")
}

/// Runs `commands`, then gives the printed cells of `sql`.
pub fn select(
    project: &mut Project,
    commands: &str,
    sql: &str,
    width: usize,
) -> Result<Table, Box<Diagnostic>> {
    project.add_file("q.tex", select_template(commands, sql, width));
    let mut options = Options::default();
    options.escape = Escape::None;
    options.clock = Some(Clock { unix_milliseconds: 1_709_208_000_000, utc_offset_seconds: 3600 });
    let report = project.render("q.tex", &options);
    if let Some(error) = report.error() {
        return Err(Box::new(error.clone()));
    }
    let output = text(&report);
    let rows = output.strip_suffix('\n').unwrap().split_terminator('\u{1e}');
    Ok(rows.map(|row| row.split('\u{1f}').map(str::to_owned).collect()).collect())
}

/// What a query printed, with bars between its cells, and what was said.
pub struct Answer {
    sql: String,
    pub rows: Result<String, String>,
    pub warnings: Vec<String>,
    pub notes: String,
}

/// Runs `sql` after the commands in `setup`.
pub fn ask(files: &[(&str, &[u8])], setup: &str, sql: &str) -> Answer {
    struct Width(usize);
    impl texdb::Observer for Width {
        fn query(&mut self, run: texdb::QueryRun) {
            self.0 = run.columns.len();
        }
    }

    let (mut project, mut options, mut width) = (project(files), Options::default(), Width(1));
    (options.escape, options.trace) = (Escape::None, true);
    options.parameters = ["2025", "100", "0,19"].map(String::from).into();
    project.add_file("t.tex", select_template(setup, sql, 1));
    project.render_observed("t.tex", &options, &mut width);
    project.add_file("t.tex", select_template(setup, sql, width.0.max(1)));

    let report = project.render("t.tex", &options);
    let said = |severity| {
        report
            .diagnostics
            .iter()
            .filter(move |said| said.severity == severity)
            .map(ToString::to_string)
    };
    let rows = || {
        text(&report)
            .trim_end()
            .replace('\u{1f}', "|")
            .split_terminator('\u{1e}')
            .collect::<Vec<_>>()
            .join("\n")
    };
    Answer {
        sql: sql.to_owned(),
        rows: report.error().map_or_else(|| Ok(rows()), |error| Err(error.to_string())),
        warnings: said(Severity::Warning).collect(),
        notes: said(Severity::Note).collect(),
    }
}

impl Answer {
    /// It gave these rows, and no warning.
    #[track_caller]
    pub fn is(&self, rows: &str) {
        assert_eq!(
            (self.rows.as_deref(), self.warnings.concat()),
            (Ok(rows), String::new()),
            "{}",
            self.sql
        );
    }

    /// The same, where the setup has printed a line.
    #[track_caller]
    pub fn ends_in(&self, row: &str) {
        assert_eq!(
            self.rows.as_ref().map(|rows| rows.lines().last()),
            Ok(Some(row)),
            "{}",
            self.sql
        );
        assert_eq!(self.warnings.concat(), "");
    }

    #[track_caller]
    pub fn warns(&self, rows: &str, parts: &[&str]) {
        assert_eq!(self.rows.as_deref(), Ok(rows), "{}", self.sql);
        assert_has(&format!("{}\n{}", self.sql, self.warnings.join("\n")), parts);
    }

    #[track_caller]
    pub fn fails(&self, parts: &[&str]) {
        assert_has(self.rows.as_ref().expect_err(&self.sql), parts);
    }
}

/// Real SQLite's cells, printed as a template prints them but for the spelling of real numbers.
pub fn ask_sqlite(
    connection: &rusqlite::Connection,
    sql: &str,
) -> rusqlite::Result<(usize, Table)> {
    let mut statement = connection.prepare(sql)?;
    let width = statement.column_count();
    let cell = |value: ValueRef| match value {
        ValueRef::Null => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) if number.is_infinite() => {
            (if number < 0.0 { "-Infinity" } else { "Infinity" }).to_owned()
        }
        ValueRef::Real(number) => format!("{number:e}"),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
            String::from_utf8_lossy(bytes).into_owned()
        }
    };
    let rows = statement
        .query_map([], |row| (0..width).map(|index| row.get_ref(index).map(cell)).collect())?;
    Ok((width, rows.collect::<rusqlite::Result<_>>()?))
}

pub fn same_cells(a: &Table, b: &Table) -> bool {
    let same = |a: &String, b: &String| match (a.parse::<f64>(), b.parse::<f64>()) {
        _ if a == b => true,
        (Ok(x), Ok(y)) if a.contains('e') || b.contains('e') => {
            x == y || (x - y).abs() <= 1e-13 * x.abs().max(y.abs())
        }
        _ => false,
    };
    a.len() == b.len()
        && a.iter()
            .zip(b)
            .all(|(a, b)| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)))
}

pub fn database_bytes(connection: &rusqlite::Connection) -> Vec<u8> {
    connection.serialize("main").unwrap().to_vec()
}

pub fn database(script: &str) -> Vec<u8> {
    let connection = rusqlite::Connection::open_in_memory().unwrap();
    connection.execute_batch(script).unwrap();
    database_bytes(&connection)
}

pub fn texdb(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_texdb")).args(arguments).current_dir(folder).output().unwrap()
}

/// A number from the environment, with which a quick test is run at length.
pub fn scale(variable: &str, quick: u64) -> u64 {
    std::env::var(variable).map_or(quick, |value| value.parse().unwrap())
}

/// A folder with the template doc.tex, for the command to work in.
pub struct Work(pub tempfile::TempDir);

impl Work {
    pub fn new(template: &str) -> Self {
        Self(tempfile::tempdir().unwrap()).with("doc.tex", template)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_texdb"));
        command.args(["-n", "doc.tex"]).args(arguments).current_dir(self.0.path());
        command.env_remove("TEXDB_PASSWORD");
        command
    }

    /// The output and the messages of a run that works.
    #[track_caller]
    pub fn done(&self, command: &mut Command) -> (String, String) {
        let run = command.output().unwrap();
        let said = String::from_utf8(run.stderr).unwrap();
        assert!(run.status.success(), "{said}");
        let output = std::fs::read_to_string(self.path("doc1.tex")).unwrap();
        std::fs::remove_file(self.path("doc1.tex")).unwrap();
        (output, said)
    }

    /// The output of a run that has no warning.
    #[track_caller]
    pub fn output(&self, arguments: &[&str]) -> String {
        let (output, said) = self.done(&mut self.command(arguments));
        assert!(!said.contains("warning:"), "{said}");
        output
    }

    /// The messages of a run that fails, and writes nothing.
    #[track_caller]
    pub fn failure(&self, arguments: &[&str]) -> String {
        let run = self.command(arguments).output().unwrap();
        let said = String::from_utf8(run.stderr).unwrap();
        assert_eq!(run.status.code(), Some(1), "{said}");
        assert!(!self.path("doc1.tex").exists(), "{said}");
        said
    }
}
