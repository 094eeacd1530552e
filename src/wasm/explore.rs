//! What the page's data panel asks: which tables there are, and the rows of any query.

use std::ops::Range;

use serde::Serialize;

use super::diagnostic::JsDiagnostic;
use crate::connection::{Connection, Setup, Wanted};
use crate::diagnostic::{Diagnostic, Fault, Location, Place, Result, Severity};
use crate::files::names::sql_name;
use crate::files::{DataKind, File, ReadOptions};
use crate::options::Options;
use crate::project::Project;
use crate::provider::{ConnectionString, Connector, Provider};
use crate::sql::Database;
use crate::storage::{Entry, Object, Rows};

#[derive(Serialize)]
pub(crate) struct ColumnInfo {
    name: String,
    alias: Option<String>,
    #[serde(rename = "type")]
    declared_type: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct TableInfo {
    name: String,
    /// How SQL can name it, and how by its other name if it has one.
    references: Vec<String>,
    is_view: bool,
    columns: Vec<ColumnInfo>,
    /// Not counted for a view, which may take long.
    rows: Option<usize>,
    settings: Vec<(&'static str, String)>,
    diagnostics: Vec<JsDiagnostic>,
}

#[derive(Serialize)]
pub(crate) struct FileInfo {
    name: String,
    kind: &'static str,
    /// The settings that its first table was read with.
    settings: Vec<(&'static str, String)>,
    tables: Vec<TableInfo>,
    error: Option<JsDiagnostic>,
}

fn error(fault: &Fault) -> JsDiagnostic {
    Diagnostic::new(Severity::Error, fault, None).into()
}

pub(super) fn connector<'a>(project: &'a Project, options: &'a Options) -> Connector<'a> {
    Connector {
        files: &project.files,
        cache: &project.cache,
        options,
        template: "",
        remarks: Vec::new(),
    }
}

fn open(project: &Project, options: &Options) -> Result<Database> {
    connector(project, options).open(Provider::AllFiles, &ConnectionString::default())
}

/// Each data file with its tables. A file that is broken does not hide the others.
pub(crate) fn describe(project: &Project, options: &Options) -> Vec<FileInfo> {
    let mut database = open(project, options);
    let describe_file = |(file, kind): (&File, DataKind)| {
        let is_own = |entry: &&Entry| entry.file.as_deref() == Some(&file.name);
        let own =
            |database: &Database| database.catalog.entries.iter().filter(is_own).cloned().collect();
        let mut entries: Vec<Entry> = match (kind, &database) {
            (DataKind::Script, Ok(database)) => own(database),
            (DataKind::Script, Err(_)) => Vec::new(),
            _ => connector(project, options).changed_tables(file, &ReadOptions::default()).to_vec(),
        };

        let closed =
            entries.extract_if(.., |entry| entry.hides_tables && kind != DataKind::Workbook).next();
        let error = match (closed.map(|entry| entry.object), &database) {
            (Some(Object::Unreadable(fault)), _) => Some(error(&fault)),
            (_, Err(fault)) if kind == DataKind::Script => Some(error(fault)),
            _ => None,
        };
        let settings = entries.first().map(|entry| entry.read_with.clone()).unwrap_or_default();
        let tables = entries
            .iter()
            .filter(|entry| !entry.is_internal())
            .map(|entry| describe_table(entry, database.as_mut().ok()))
            .collect();
        FileInfo { name: file.name.clone(), kind: kind_name(kind), settings, tables, error }
    };
    project
        .files
        .data()
        .filter(|file| !file.is_absent)
        .filter_map(|file| Some((file, file.data?)))
        .map(describe_file)
        .collect()
}

pub(super) fn kind_name(kind: DataKind) -> &'static str {
    match kind {
        DataKind::Csv => "csv",
        DataKind::Workbook => "workbook",
        DataKind::Json => "json",
        DataKind::Sqlite => "sqlite",
        DataKind::Script => "sql",
    }
}

fn describe_table(entry: &Entry, database: Option<&mut Database>) -> TableInfo {
    let mut remarks = entry.remarks.clone();
    let catalog = database.as_ref().map(|database| &database.catalog);
    let reference = |name: &str| {
        let is_it = |other: &Entry| other.file == entry.file && other.name == entry.name;
        let found =
            catalog.and_then(|catalog| Some((catalog, catalog.entries.iter().position(is_it)?)));
        found.map_or_else(|| sql_name(name), |(catalog, at)| catalog.reference(at, name))
    };
    let references = entry.names().map(reference).collect();

    let described = match &entry.object {
        Object::Table(table) => table.load([], &crate::Limits::default()).map(|()| {
            remarks.extend(table.schema.columns.iter().flat_map(|column| column.remarks.clone()));
            let columns = table.schema.columns.iter().map(|column| ColumnInfo {
                name: column.name.clone(),
                alias: column.alias.clone(),
                declared_type: column.declared_type.to_lowercase().replace("(…)", ""),
            });
            (columns.collect(), Some(table.rows().len()))
        }),
        Object::View(_) => {
            let sql = format!("select * from \"{}\"", entry.name.replace('"', "\"\""));
            let column =
                |name: String| ColumnInfo { name, alias: None, declared_type: String::new() };
            let prepared = database.map(|database| database.prepare(&sql, &[])).transpose();
            prepared.map(|prepared| {
                (
                    prepared
                        .into_iter()
                        .flat_map(|prepared| prepared.columns().to_vec())
                        .map(column)
                        .collect(),
                    None,
                )
            })
        }
        Object::Unreadable(fault) => Err(fault.clone()),
    };

    remarks.extend(described.as_ref().err().map(|fault| (Severity::Error, fault.clone())));
    let (columns, rows) = described.unwrap_or_default();
    TableInfo {
        name: entry.name.clone(),
        references,
        is_view: matches!(entry.object, Object::View(_)),
        columns,
        rows,
        settings: entry.read_with.clone(),
        diagnostics: remarks
            .iter()
            .map(|(severity, fault)| Diagnostic::new(*severity, fault, None).into())
            .collect(),
    }
}

/// The result of the last query of a script.
#[derive(Default)]
pub(crate) struct Answer {
    pub columns: Vec<String>,
    pub rows: Rows,
    pub diagnostics: Vec<Diagnostic>,
}

/// Runs statements on all loaded files. What they write is gone afterwards.
pub(crate) fn ask(project: &Project, options: &Options, script: &str, setup: Setup) -> Answer {
    let failure = |fault: &Fault, span: Option<Range<usize>>| {
        let location = span.map(|span| Location::in_text("SQL", script, span));
        Answer {
            diagnostics: vec![Diagnostic::new(Severity::Error, fault, location)],
            ..Answer::default()
        }
    };
    let mut database = match open(project, options) {
        Ok(database) => database,
        Err(fault) => return failure(&fault, None),
    };

    database.set_up(setup);
    let mut answer = Answer::default();
    for statement in database.split(script) {
        if let Err(fault) = run(&mut database, &script[statement.clone()], &mut answer) {
            let span = match &fault.place {
                Place::Span(part) => statement.start + part.start..statement.start + part.end,
                _ => statement,
            };
            return failure(&fault, Some(span));
        }
    }
    answer
}

fn run(database: &mut Database, sql: &str, answer: &mut Answer) -> Result<()> {
    let prepared = database.prepare(sql, &[])?;
    let warnings = prepared.remarks.iter().filter(|(severity, _)| *severity == Severity::Warning);
    answer
        .diagnostics
        .extend(warnings.map(|(severity, fault)| Diagnostic::new(*severity, fault, None)));
    if prepared.columns().is_empty() {
        database.execute(&prepared, &[])?;
    } else {
        answer.rows = database.query(&prepared, &[], Wanted::AllRows)?;
        answer.columns = prepared.columns().to_vec();
    }
    let warnings = database.take_warnings(&prepared);
    answer
        .diagnostics
        .extend(warnings.iter().map(|fault| Diagnostic::new(Severity::Warning, fault, None)));
    Ok(())
}
