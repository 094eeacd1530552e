//! Walks a template's tree, and writes its files.

mod computed;
mod connections;
mod files;
mod letters;
mod lines;
mod loops;
mod queries;
mod setup;
mod sources;
mod text;
mod variables;

use std::collections::HashSet;
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8};
use files::Outputs;
use letters::LetterCheck;
use lines::OpenLine;
use loops::ActiveLoop;
use queries::Definition;
use sources::Source;
use variables::Variables;

use crate::connection::{Connection, Setup};
use crate::diagnostic::{Diagnostic, Fault, Kind, Location, Place, Severity};
use crate::files::Files;
use crate::latex::Style;
use crate::options::Options;
use crate::provider::{DataCache, Servers};
use crate::report::{Observer, Report};
use crate::settings::Settings;
use crate::template::{Node, Span};

/// More warnings than this would only hide the first ones.
const MOST_REMARKS: usize = 100;

type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

struct Renderer<'a> {
    files: &'a Files,
    cache: &'a DataCache,
    servers: Option<&'a dyn Servers>,
    options: &'a Options,
    observer: &'a mut dyn Observer,
    settings: Settings,
    style: Style,
    encoding: &'static Encoding,
    /// An output that does not fit the encoding may be written as UTF-8.
    may_widen: bool,
    engine: Option<&'static str>,
    letters: Option<LetterCheck>,
    /// Every template that was read, and the names of those that are being rendered.
    sources: Vec<Rc<Source>>,
    included: Vec<String>,
    /// Opened at first need.
    database: Option<Box<dyn Connection>>,
    /// Counts connections, since a statement is prepared for one of them.
    connection: usize,
    setup: Setup,
    queries: Vec<Rc<Definition>>,
    variables: Variables,
    loops: Vec<ActiveLoop>,
    rows_written: usize,
    depth: usize,
    outputs: Outputs,
    /// Set inside `\texdblines`.
    open_line: Option<OpenLine>,
    /// Holds a number while it is being written.
    scratch: String,
    diagnostics: Vec<Diagnostic>,
    /// The data files' tables that statements have used.
    tables: Vec<(String, String)>,
    /// Each remark is made once for its place: (template, offset, message).
    remarked: HashSet<(u32, usize, String)>,
}

pub(crate) fn render(
    files: &Files,
    cache: &DataCache,
    servers: Option<&dyn Servers>,
    template: &str,
    options: &Options,
    observer: &mut dyn Observer,
) -> Report {
    let mut renderer = Renderer {
        files,
        cache,
        servers,
        options,
        observer,
        settings: Settings::default(),
        style: Style {
            escape: options.escape,
            replacements: Vec::new(),
            has_straight_quote: false,
            has_plain_url: false,
            has_french_spacing: false,
            limits: options.limits.clone(),
        },
        encoding: UTF_8,
        may_widen: false,
        engine: None,
        letters: None,
        sources: Vec::new(),
        included: Vec::new(),
        database: None,
        connection: 0,
        setup: Setup::default(),
        open_line: None,
        queries: Vec::new(),
        variables: Variables::default(),
        loops: Vec::new(),
        rows_written: 0,
        depth: 0,
        outputs: Outputs::new(template, options),
        scratch: String::new(),
        diagnostics: Vec::new(),
        remarked: HashSet::new(),
        tables: Vec::new(),
    };

    let outcome = renderer.start(template).and_then(|source| renderer.include(&source));
    let Renderer { setup, engine, outputs, encoding, may_widen, tables, mut diagnostics, .. } =
        renderer;
    let failed = Report { setup, tables, ..Report::default() };
    let finish = || outputs.finish(encoding, may_widen).map_err(|fault| unplaced(&fault));
    match outcome.and_then(|()| finish()) {
        Ok(_) if options.strict && diagnostics.iter().any(is_warning) => {
            let (mut errors, notes): (Vec<_>, Vec<_>) =
                diagnostics.into_iter().partition(is_warning);
            errors.iter_mut().for_each(|error| error.severity = Severity::Error);
            Report { diagnostics: [notes, errors].concat(), ..failed }
        }
        Ok((files, source_map)) => Report { files, diagnostics, engine, source_map, ..failed },
        Err(error) => {
            diagnostics.push(*error);
            Report { diagnostics, ..failed }
        }
    }
}

fn is_warning(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning
}

/// An error that has no place in a template.
fn unplaced(fault: &Fault) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Severity::Error, fault, None))
}

impl Renderer<'_> {
    fn diagnostic(&self, severity: Severity, fault: &Fault, location: Location) -> Diagnostic {
        Diagnostic { trace: self.row_trace(), ..Diagnostic::new(severity, fault, Some(location)) }
    }

    #[cold]
    fn error(&self, source: &Source, span: &Span, fault: &Fault) -> Box<Diagnostic> {
        Box::new(self.diagnostic(Severity::Error, fault, source.template.locate(span.clone())))
    }

    fn remark(&mut self, severity: Severity, source: &Source, span: &Span, fault: &Fault) {
        // What is said of a data file needs saying only once, however many queries use it.
        let is_about_data = severity == Severity::Note || matches!(fault.place, Place::Line { .. });
        let key = if is_about_data {
            (0, 0, fault.message.clone())
        } else {
            (source.name, span.start, fault.message.clone())
        };
        // Notes must not use up the room, or a warning that is left out would not even be counted.
        let is_full = self.diagnostics.len()
            >= if severity == Severity::Note { MOST_REMARKS / 2 } else { MOST_REMARKS + 1 };
        if is_full || !self.remarked.insert(key) {
            return;
        }
        self.diagnostics.push(match is_about_data {
            _ if self.diagnostics.len() == MOST_REMARKS => Diagnostic::new(
                Severity::Warning,
                &Fault::new(Kind::Limit, "further warnings are left out"),
                None,
            ),
            true => Diagnostic::new(severity, fault, None),
            false => self.diagnostic(severity, fault, source.template.locate(span.clone())),
        });
    }

    /// Warns of something that a query has met. In a loop it may meet the like in every row, with
    /// other values in the message.
    fn remark_once(&mut self, source: &Source, span: &Span, fault: &Fault) {
        if fault.kind != Kind::Currencies
            || self.remarked.insert((source.name, span.start, String::new()))
        {
            self.remark(Severity::Warning, source, span, fault);
        }
    }

    fn nodes(&mut self, source: &Rc<Source>, nodes: &[Node]) -> Outcome {
        for node in nodes {
            match node {
                Node::Text(text) => self.text(source, text)?,
                Node::Value(format, argument) => self.formatted(source, format, argument)?,
                Node::Computed(format, sql) => self.computed(source, format, sql)?,
                Node::When(command) => self.deeper(source, &command.condition, |renderer| {
                    renderer.when(source, command)
                })?,
                Node::Lines(command) => self.deeper(source, &command.place.span, |renderer| {
                    renderer.lines(source, command)
                })?,
                Node::Setup(settings) => self.set_up(source, settings)?,
                Node::RowNumber(span) => self.row_number(source, span),
                Node::Loop(command) => self
                    .deeper(source, &command.query, |renderer| renderer.repeat(source, command))?,
                Node::Input(file) => {
                    self.deeper(source, &file.span, |renderer| renderer.input(source, file))?
                }
                Node::Define { id, name, sql, variables } => {
                    self.define(source, *id, name, sql, variables)?
                }
                Node::Command { id, sql } => self.command(source, *id, sql)?,
                Node::Connect { provider, settings } => {
                    self.connect(source, provider.as_ref(), settings)?
                }
            }
        }
        Ok(())
    }

    fn deeper(
        &mut self,
        source: &Source,
        span: &Span,
        render: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        self.depth += 1;
        self.options
            .limits
            .check(crate::limits::Limit::Nesting, self.depth)
            .map_err(|fault| self.error(source, span, &fault))?;
        render(self)?;
        self.depth -= 1;
        Ok(())
    }
}
