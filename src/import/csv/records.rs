//! Splits CSV text into records.
//!
//! The `csv` crate never fails by design: it drops the quotes of `"Adler" am See`, and lets an
//! unclosed quote swallow the rest of the file. Both would change cells in silence, so this splits
//! by itself.

use std::borrow::Cow;

use crate::diagnostic::{Fault, Kind};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    /// An ASCII character.
    pub delimiter: char,
    /// The file was typed with a space after each delimiter.
    pub spaced: bool,
}

#[derive(Clone)]
pub(super) struct Records<'a> {
    rest: &'a str,
    /// The line that `rest` starts on.
    line: usize,
    dialect: Dialect,
    /// How many fields began with a quote and did not end with it.
    pub stray_quotes: usize,
}

/// A fault with its line.
type Result<T> = std::result::Result<T, (usize, Fault)>;

fn line_breaks(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self { rest: text, line: 1, dialect, stray_quotes: 0 }
    }

    /// Reads the next record that has a cell into `fields`, and gives its line.
    pub fn next_filled(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<Option<usize>> {
        while !self.rest.is_empty() {
            let line = self.line;
            self.record(fields)?;
            if fields.iter().any(|field| !field.trim_start().is_empty()) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The line after the last record that was read.
    pub fn line(&self) -> usize {
        self.line
    }

    fn record(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<()> {
        fields.clear();
        loop {
            fields.push(self.field()?);
            let (length, ends_line) = match self.rest.as_bytes() {
                [] => (0, true),
                [b'\r', b'\n', ..] => (2, true),
                [first, ..] => (1, matches!(first, b'\r' | b'\n')),
            };
            self.rest = &self.rest[length..];
            if ends_line {
                self.line += 1;
                return Ok(());
            }
            if self.dialect.spaced {
                self.rest = self.rest.trim_start_matches(' ');
            }
        }
    }

    #[inline]
    fn field_end(&self, text: &str) -> usize {
        let delimiter = self.dialect.delimiter as u8;
        text.bytes()
            .position(|byte| byte == delimiter || byte == b'\n' || byte == b'\r')
            .unwrap_or(text.len())
    }

    #[inline]
    fn field(&mut self) -> Result<Cow<'a, str>> {
        // ="04109" is how programs stop a spreadsheet from dropping the zero.
        if let Some(inside) = self.rest.strip_prefix('"').or_else(|| {
            self.rest
                .strip_prefix("=\"")
                .filter(|inside| inside.starts_with(|c: char| c.is_ascii_digit()))
        }) && let Some(field) = self.quoted(inside)?
        {
            return Ok(field);
        }
        let field;
        (field, self.rest) = self.rest.split_at(self.field_end(self.rest));
        Ok(Cow::Borrowed(field))
    }

    /// `None` if the quotes turn out to be part of the text.
    fn quoted(&mut self, inside: &'a str) -> Result<Option<Cow<'a, str>>> {
        let unclosed = |line| {
            (
                line,
                Fault::new(
                    Kind::DataFile,
                    format!(
                        "the quote that opens on line {line} is not closed where its cell ends"
                    ),
                )
                .hint("a quote inside a quoted cell is written twice: \"\""),
            )
        };
        let mut end = inside.find('"').ok_or_else(|| unclosed(self.line))?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"').ok_or_else(|| unclosed(self.line))?;
        }
        let (content, after) = (&inside[..end], &inside[end + 1..]);
        let trailing = self.field_end(after);

        let breaks = if memchr::memchr2(b'\n', b'\r', content.as_bytes()).is_some() {
            line_breaks(content)
        } else {
            0
        };

        if !after[..trailing].trim().is_empty() {
            self.stray_quotes += 1;
            return if breaks > 0 { Err(unclosed(self.line)) } else { Ok(None) };
        }
        self.line += breaks;
        self.rest = &after[trailing..];

        Ok(Some(if content.contains('"') {
            Cow::Owned(content.replace("\"\"", "\""))
        } else {
            Cow::Borrowed(content)
        }))
    }
}
