//! Splits LaTeX into text and commands, by nlatexdb's rules for comments and line breaks.

use super::context::Tracker;
use super::{Node, Span, Spanned, Text};
use crate::diagnostic::{Fault, Kind};
use crate::limits::{Limit, Limits};

pub(super) type Parsed<T> = Result<T, Spanned>;

/// What ends a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    File,
    /// The brace that matches the one at `open`. An inline body gets no line break after its last
    /// line.
    Brace {
        open: usize,
        is_inline: bool,
    },
    /// The same for an inline body, or a `\\` before that.
    Line {
        open: usize,
    },
}

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub at: usize,
    limits: &'a Limits,
    depth: usize,
    /// An offset whose line is known, so that counting can go on from there.
    counted: (usize, u32),
    pub ids: usize,
    pub tracker: Tracker,
    pub warnings: Vec<Spanned>,
}

/// The state of the line that a block is in.
#[derive(Default)]
struct Line {
    /// Where the text that is not yet in a node starts.
    start: usize,
    has_block_command: bool,
    /// An inline command has written to it since its last break.
    is_open: bool,
}

pub(super) fn unclosed(open: usize) -> Spanned {
    (
        open..open + 1,
        Fault::new(Kind::Template, "this { is never closed")
            .hint("add the missing }; one after a % is part of a comment, and \\} does not count"),
    )
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        Self {
            text,
            at: 0,
            limits,
            depth: 0,
            counted: (0, 1),
            ids: 0,
            tracker: Tracker::default(),
            warnings: Vec::new(),
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn next_id(&mut self) -> usize {
        self.ids += 1;
        self.ids - 1
    }

    pub fn text_node(&mut self, span: Span, ends_line: bool) -> Text {
        let breaks = |from: usize, to: usize| {
            memchr::memchr_iter(b'\n', &self.text.as_bytes()[from.min(to)..to]).count() as u32
        };
        let (known, line) = self.counted;
        self.counted = (span.start, line + breaks(known, span.start) - breaks(span.start, known));
        Text { id: self.next_id(), span, line: self.counted.1, ends_line }
    }

    pub fn block(&mut self, ending: Ending) -> Parsed<Vec<Node>> {
        self.limits
            .check(Limit::Nesting, self.depth)
            .map_err(|fault| (self.at.saturating_sub(1)..self.at, fault))?;
        self.depth += 1;

        let mut nodes = Vec::new();
        let mut line = Line { start: self.at, ..Line::default() };
        let mut braces = 0usize;
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            let here = self.at;
            match byte {
                b'\\'
                    if braces == 0
                        && matches!(ending, Ending::Line { .. })
                        && self.rest().starts_with("\\\\") =>
                {
                    break;
                }
                b'\\' => {
                    self.backslash(&mut line, &mut nodes)?;
                    continue;
                }
                b'}' if braces == 0 && ending != Ending::File => break,
                b'\n' => {
                    self.end_line(&line, here, &mut nodes);
                    line = Line { start: here + 1, ..Line::default() };
                }
                b'{' => braces += 1,
                b'}' => braces = braces.saturating_sub(1),
                b'%' => self.at += self.rest().find('\n').unwrap_or(self.rest().len()) - 1,
                _ => {}
            }
            self.at += 1;
            self.tracker.byte(byte, here + 1);
        }

        self.depth -= 1;
        match ending {
            Ending::Brace { open, .. } | Ending::Line { open } if self.at >= self.text.len() => {
                return Err(unclosed(open));
            }
            Ending::Brace { is_inline: true, .. } | Ending::Line { .. } => {
                nodes.push(Node::Text(self.text_node(line.start..self.at, false)))
            }
            Ending::Brace { .. } => self.end_line(&line, self.at, &mut nodes),
            Ending::File => {
                self.end_line(&Line { has_block_command: true, ..line }, self.at, &mut nodes)
            }
        }
        self.at +=
            if self.rest().starts_with("\\\\") { 2 } else { usize::from(ending != Ending::File) };
        Ok(nodes)
    }

    /// A line that holds only commands adds nothing of its own.
    fn end_line(&mut self, line: &Line, end: usize, nodes: &mut Vec<Node>) {
        if line.start < end || line.is_open || !line.has_block_command {
            nodes.push(Node::Text(self.text_node(line.start..end, true)));
        }
    }

    fn backslash(&mut self, line: &mut Line, nodes: &mut Vec<Node>) -> Parsed<()> {
        let start = self.at;
        self.at += 1;
        let name = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_alphabetic).count()];
        if name.is_empty() {
            self.at += self.rest().chars().next().filter(|c| *c != '\n').map_or(0, char::len_utf8);
            return Ok(());
        }
        self.at += name.len();

        let Some(command) =
            name.strip_prefix("texdb").map(|name| self.command(name, start)).transpose()?.flatten()
        else {
            self.tracker.command(name, self.rest());
            return Ok(());
        };

        let is_inline = match &command {
            Node::Loop(command) => command.is_inline,
            Node::When(command) => command.is_inline,
            Node::RowNumber(_) | Node::Value(..) | Node::Computed(..) | Node::Lines(_) => true,
            _ => false,
        };
        if is_inline {
            nodes.push(Node::Text(self.text_node(line.start..start, false)));
        } else {
            line.has_block_command = true;
            self.end_line(line, start, nodes);
        }

        nodes.push(command);
        (line.start, line.is_open) = (self.at, is_inline);
        Ok(())
    }
}
