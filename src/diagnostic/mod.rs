//! Errors, warnings and notes, with their place.

mod fault;
mod kind;

use std::fmt;
use std::ops::Range;

pub(crate) use fault::{Fault, Place, Result, closest, count, excerpt};
pub use kind::Kind;
use serde::Serialize;

/// A warning or a note that still lacks its place in a template.
pub(crate) type Remark = (Severity, Fault);

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The render stopped.
    Error,
    /// The output may not be what was meant.
    Warning,
    /// How a file was read.
    Note,
}

/// A place in a template or a data file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Location {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// How many characters of the line are meant.
    pub length: usize,
    /// The text of the line. Empty for data files.
    pub source_line: String,
}

impl Location {
    /// The place of the bytes `span` in `text`, whose lines end in LF.
    pub(crate) fn in_text(file: &str, text: &str, span: Range<usize>) -> Self {
        let start = (0..=span.start.min(text.len()))
            .rev()
            .find(|&at| text.is_char_boundary(at))
            .unwrap_or(0);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        Self {
            file: file.to_owned(),
            line: memchr::memchr_iter(b'\n', &text.as_bytes()[..start]).count() + 1,
            column: text[line_start..start].chars().count() + 1,
            length: text[start..line_end]
                .char_indices()
                .take_while(|(at, _)| start + at < span.end)
                .count()
                .max(1),
            source_line: text[line_start..line_end].to_owned(),
        }
    }
}

/// One message for the user. `Display` gives the form with a caret under the source line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error, warning or note.
    pub severity: Severity,
    /// What it is about.
    pub kind: Kind,
    /// What happened.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// Where it happened.
    pub location: Option<Location>,
    /// The loops it happened in, innermost first: "in row 17 of ##orders".
    pub trace: Vec<String>,
    /// Where the mend is certain: the text to put in the place of what `location` covers.
    pub replacement: Option<String>,
}

impl Diagnostic {
    /// A line of a data file wins over `location`, since that is where the mending is to be done.
    pub(crate) fn new(severity: Severity, fault: &Fault, location: Option<Location>) -> Self {
        let location = match &fault.place {
            Place::Line { file, line } => Some(Location {
                file: file.clone(),
                line: *line,
                column: 1,
                length: 0,
                source_line: String::new(),
            }),
            _ => location,
        };
        Self {
            severity,
            kind: fault.kind,
            message: fault.message.clone(),
            hint: fault.hint.clone(),
            location,
            trace: Vec::new(),
            replacement: fault.replacement.clone(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        write!(f, "{label}: {}", self.message)?;
        if let Some(location) = &self.location {
            write!(f, "\n  --> {}:{}:{}", location.file, location.line, location.column)?;
            write_caret(f, location)?;
        }
        for step in &self.trace {
            write!(f, "\n  = {step}")?;
        }
        match &self.hint {
            Some(hint) => write!(f, "\n  = hint: {hint}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Diagnostic {}

fn write_caret(f: &mut fmt::Formatter<'_>, location: &Location) -> fmt::Result {
    const WIDTH: usize = 160;
    if location.source_line.is_empty() {
        return Ok(());
    }
    let skipped = (location.column - 1).saturating_sub(WIDTH * 3 / 4);
    let shown: String = location
        .source_line
        .chars()
        .skip(skipped)
        .take(WIDTH)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let indent = location.column - 1 - skipped;
    let number = location.line.to_string();
    let carets = "^".repeat(location.length.min(WIDTH - indent));
    write!(
        f,
        "\n {number} | {shown}\n {} | {}{carets}",
        " ".repeat(number.len()),
        " ".repeat(indent)
    )
}
