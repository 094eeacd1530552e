//! What a render gives back.

use serde::Serialize;

use crate::connection::Setup;
use crate::diagnostic::{Diagnostic, Severity};

/// The outcome of a render.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The main output first, unless `\texdbforfile` left it empty. None at all if there is an
    /// error.
    pub files: Vec<OutputFile>,
    /// Notes and warnings, then the error if there is one. A strict render can have several errors.
    pub diagnostics: Vec<Diagnostic>,
    /// The program that the template is written for: `pdflatex`, `xelatex` or `lualatex`. Needs
    /// [`Options::check_engine`](crate::Options::check_engine).
    pub engine: Option<&'static str>,
    pub(crate) source_map: SourceMap,
    /// As the template last had it.
    #[cfg_attr(
        not(target_arch = "wasm32"),
        expect(dead_code, reason = "only the page's console asks")
    )]
    pub(crate) setup: Setup,
    /// The file and the name of each table that a statement has used.
    #[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page asks"))]
    pub(crate) tables: Vec<(String, String)>,
}

/// One generated file.
#[derive(Debug)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its path.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
    /// The name of its encoding, such as `UTF-8`.
    pub encoding: &'static str,
    /// False for the main output of a template that uses `\texdbforfile`, which is not to be
    /// typeset.
    pub is_document: bool,
    /// For each line: an index into the source map's names, a line of that template, and a row (0
    /// for none).
    pub(crate) lines: Vec<[u32; 3]>,
}

/// What the lines of all output files refer to.
#[derive(Debug, Default)]
pub(crate) struct SourceMap {
    /// The names of templates and queries.
    pub names: Vec<String>,
    /// Row `n` is at `n - 1`: the enclosing row (0 for none), the query's name, and the row's
    /// number in its loop.
    pub rows: Vec<[u32; 3]>,
}

/// Where a line of output came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The template's name.
    pub file: String,
    /// The template's line, from 1.
    pub line: usize,
    /// The query and row number of each loop, innermost first.
    pub rows: Vec<(String, usize)>,
}

impl Report {
    /// The error that stopped the render.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Where `line` (from 1) of `file` came from. Needs
    /// [`Options::source_map`](crate::Options::source_map).
    pub fn origin(&self, file: &OutputFile, line: usize) -> Option<Origin> {
        let [template, line, row] = *file.lines.get(line.checked_sub(1)?)?;
        let find = |row: u32| self.source_map.rows.get((row as usize).checked_sub(1)?);
        let name =
            |index: u32| self.source_map.names.get(index as usize).cloned().unwrap_or_default();
        let rows = std::iter::successors(find(row), |[outer, ..]| find(*outer));
        Some(Origin {
            file: name(template),
            line: line as usize,
            rows: rows.map(|[_, query, number]| (name(*query), *number as usize)).collect(),
        })
    }
}

/// One run of a query or a `\texdbcommand`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QueryRun {
    /// The query's name, or `\texdbcommand`.
    pub name: String,
    /// The SQL as it stands in the template.
    pub sql: String,
    /// The template that has the SQL.
    pub file: String,
    /// The line of the SQL, from 1.
    pub line: usize,
    /// Each bound variable with its value. `None` is NULL.
    pub bound: Vec<(String, Option<String>)>,
    /// The names of the result's columns.
    pub columns: Vec<String>,
    /// How many rows were fetched.
    pub rows: usize,
    /// The first few of them.
    pub sample: Vec<Vec<Option<String>>>,
    /// The time that it took, by [`Observer::milliseconds`].
    pub milliseconds: f64,
}

/// Follows a render. Each method does nothing by default.
pub trait Observer {
    /// An outermost loop has written `done` of its `total` rows. Not called for every row.
    fn progress(&mut self, _done: usize, _total: usize) {}

    /// A statement has run. Needs [`Options::trace`](crate::Options::trace).
    fn query(&mut self, _run: QueryRun) {}

    /// A stopwatch's reading, to time queries by.
    fn milliseconds(&self) -> f64 {
        0.0
    }
}

impl Observer for () {}
