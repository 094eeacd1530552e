//! A template's text as a tree with spans.

mod commands;
mod context;
pub(crate) mod engine;
mod options;
mod parser;
pub(crate) mod preamble;
pub(crate) mod repertoire;
pub(crate) mod slips;
pub(crate) mod variable_list;
pub(crate) mod vocabulary;

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

pub(crate) use options::Setting;

use crate::diagnostic::{Fault, Location};
use crate::format::{DateFormat, NumberFormat, ValueFormat};
use crate::latex::Context;
use crate::limits::Limits;

/// Bytes of the template's text.
pub(crate) type Span = Range<usize>;

/// A fault with its place in the template.
pub(crate) type Spanned = (Span, Fault);

pub(crate) struct Template {
    pub name: String,
    pub text: String,
    pub nodes: Vec<Node>,
    /// How many nodes have an `id`, by which the renderer keeps what it has worked out for them.
    pub ids: usize,
    /// The LaTeX context from each offset on.
    contexts: Vec<(usize, Context)>,
    pub warnings: Vec<Spanned>,
}

pub(crate) enum Node {
    Text(Text),
    /// `\texdbconnectionnet`; without a provider, latexdb's `\texdbconnection`.
    Connect {
        provider: Option<Span>,
        settings: Span,
    },
    Define {
        id: usize,
        name: Span,
        sql: Span,
        variables: Span,
    },
    Command {
        id: usize,
        sql: Span,
    },
    Loop(Box<Loop>),
    /// `\texdbrow`.
    RowNumber(Span),
    Value(Box<Format>, Text),
    /// `\texdbvalue`, with its SQL.
    Computed(Box<ValueFormat>, Text),
    When(Box<When>),
    Lines(Box<Lines>),
    Setup(Vec<Setting>),
    Input(Text),
}

pub(crate) struct When {
    pub id: usize,
    pub condition: Span,
    pub body: Vec<Node>,
    /// `\texdbelse`.
    pub otherwise: Vec<Node>,
    pub is_inline: bool,
}

pub(crate) struct Lines {
    /// The command's name.
    pub place: Text,
    pub separator: Rc<str>,
    pub lines: Vec<Vec<Node>>,
}

/// LaTeX with variables in it.
pub(crate) struct Text {
    pub id: usize,
    pub span: Span,
    pub line: u32,
    /// A line break is written after it.
    pub ends_line: bool,
}

pub(crate) struct Loop {
    /// From the command's backslash to the end of its first argument.
    pub head: Span,
    /// Its output has been looked at for a whole document.
    pub is_checked: Cell<bool>,
    pub kind: LoopKind,
    pub query: Span,
    pub body: Vec<Node>,
    /// `\texdbelse`.
    pub otherwise: Vec<Node>,
    pub is_inline: bool,
    pub separator: Option<Text>,
    pub last_separator: Option<Text>,
}

pub(crate) enum LoopKind {
    EachRow,
    IfAnyRow,
    /// Each row goes into the file of this name.
    EachFile(Text),
}

pub(crate) enum Format {
    Raw,
    Number(NumberFormat),
    Date(DateFormat),
}

/// A template's text as the parser wants it: with LF, and without latexdb's line marks.
pub(crate) fn clean(text: &str) -> String {
    let text = crate::files::encoding::with_lf(
        text.trim_start_matches('\u{feff}').trim_end_matches('\x1a'),
    );
    text.split_inclusive('\n').map(|line| line.strip_prefix("%!texDB!").unwrap_or(line)).collect()
}

impl Template {
    /// `text` has been through [`clean`], and its passwords are hidden.
    pub fn parse(name: &str, text: &str, limits: &Limits) -> Result<Self, Spanned> {
        let mut parser = parser::Parser::new(text, limits);
        let nodes =
            parser.block(parser::Ending::File).map_err(|fault| slips::cause(text, fault))?;
        parser.warnings.extend(slips::find(text));
        Ok(Self {
            name: name.to_owned(),
            text: text.to_owned(),
            nodes,
            ids: parser.ids,
            contexts: parser.tracker.changes,
            warnings: parser.warnings,
        })
    }

    pub fn slice(&self, span: &Span) -> &str {
        &self.text[span.clone()]
    }

    pub fn context_at(&self, offset: usize) -> Context {
        let before = self.contexts.partition_point(|(start, _)| *start <= offset);
        self.contexts[..before].last().map(|(_, context)| *context).unwrap_or_default()
    }

    pub fn locate(&self, span: Span) -> Location {
        Location::in_text(&self.name, &self.text, span)
    }
}

/// `span` without the white space at its ends.
pub(crate) fn trimmed(text: &str, span: Span) -> Span {
    let start = span.end - text[span.clone()].trim_start().len();
    start..start + text[start..span.end].trim_end().len()
}
