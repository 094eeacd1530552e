//! Writes text, with the values of its variables.

use super::lines::OpenLine;
use super::sources::Source;
use super::variables::VariableId;
use super::{Outcome, Renderer};
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::latex::{Context, Writer, is_line_break};
use crate::limits::Limit;
use crate::options::Escape;
use crate::pairs::Pair;
use crate::template::{Format, Span, Text};
use crate::value::Value;

pub(super) enum Segment {
    Literal(Span),
    Variable(Span, VariableId, Context),
    /// A `##name` that is left as it is, and warned of.
    Unknown(Span),
}

/// A text split at its variables, as they were at `version`.
#[derive(Default)]
pub(super) struct Segments {
    version: Option<(usize, bool)>,
    pub list: Vec<Segment>,
    ends_in_comment: bool,
}

/// How a value is to be written.
#[derive(Clone, Copy)]
enum Manner {
    Escaped(Context),
    Raw,
}

/// Inside `\texdblines`, writes each of a value's lines that has something in it; elsewhere, all of
/// it as one.
#[inline]
fn in_lines(
    line: Option<&mut OpenLine>,
    writer: &mut Writer,
    value: &str,
    write: impl Fn(&mut Writer, &str) -> Result<()>,
) -> Result<()> {
    let Some(line) = line else { return write(writer, value) };
    let mut is_filled = false;
    for text in value.split(is_line_break).map(str::trim).filter(|text| !text.is_empty()) {
        writer.literal(if is_filled { &line.separator } else { "" });
        write(writer, text)?;
        is_filled = true;
    }
    line.is_filled = line.is_filled.max(Some(is_filled));
    Ok(())
}

impl Renderer<'_> {
    /// Splits `text` again only if a variable has come along since the last time.
    #[inline]
    pub(super) fn segments<'s>(
        &self,
        source: &'s Source,
        text: &Text,
    ) -> std::cell::Ref<'s, Segments> {
        let (cell, version) =
            (&source.segments[text.id], Some((self.variables.version, self.loops.is_empty())));
        if cell.borrow().version != version {
            let ends_in_comment = source.template.context_at(text.span.end).in_comment;
            cell.replace(Segments {
                version,
                list: self.split(source, &text.span),
                ends_in_comment,
            });
        }
        cell.borrow()
    }

    fn split(&self, source: &Source, span: &Span) -> Vec<Segment> {
        let mut list = Vec::new();
        let mut copied = span.start;
        for (range, id) in self.variables.find(source.template.slice(span)) {
            let range = span.start + range.start..span.start + range.end;
            let (variable, context) =
                (&self.variables.all[id], source.template.context_at(range.start));
            // A name such as `id` that has no value is most likely just a word.
            if variable.value.is_some()
                || (!context.in_comment && !variable.name.starts_with(char::is_alphanumeric))
            {
                self.split_literal(source, copied..range.start, &mut list);
                copied = range.end;
                list.push(if variable.value.is_some() {
                    Segment::Variable(range, id, context)
                } else {
                    Segment::Unknown(range)
                });
            }
        }
        self.split_literal(source, copied..span.end, &mut list);
        list
    }

    fn split_literal(&self, source: &Source, span: Span, list: &mut Vec<Segment>) {
        let text = source.template.slice(&span);
        let mut copied = span.start;
        for (at, _) in text.match_indices("##").filter(|_| !self.loops.is_empty()) {
            let name = &text[at + 2..];
            let end = span.start
                + at
                + 2
                + name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len());
            if name.starts_with(char::is_alphabetic)
                && !source.template.context_at(span.start + at).in_comment
            {
                list.extend([
                    Segment::Literal(copied..span.start + at),
                    Segment::Unknown(span.start + at..end),
                ]);
                copied = end;
            }
        }
        list.extend((copied < span.end).then_some(Segment::Literal(copied..span.end)));
    }

    pub(super) fn text(&mut self, source: &Source, text: &Text) -> Outcome {
        self.write_text(source, text, None)
    }

    /// `manner` overrides that of each variable's place.
    fn write_text(&mut self, source: &Source, text: &Text, manner: Option<Manner>) -> Outcome {
        let segments = self.segments(source, text);
        let start = self.outputs.current.writer.text.len();
        for segment in &segments.list {
            match segment {
                Segment::Literal(span) => {
                    self.outputs.current.writer.literal(source.template.slice(span))
                }
                Segment::Variable(span, id, context) => {
                    let before = self.outputs.current.writer.text.len();
                    let outcome =
                        self.write_variable(*id, manner.unwrap_or(Manner::Escaped(*context)));
                    self.check_value(source, span, outcome, before)?;
                    if context.in_verbatim && manner.is_none() {
                        self.check_verbatim(source, span, *id, before);
                    }
                }
                Segment::Unknown(span) => self.unknown(source, span),
            }
        }

        if text.ends_line {
            self.outputs.current.writer.literal("\n");
            self.outputs.current.ends_in_comment = segments.ends_in_comment;
        }
        self.wrote(source, text, start)
    }

    #[cold]
    fn unknown(&mut self, source: &Source, span: &Span) {
        let name = source.template.slice(span);
        if self.remarked.insert((source.name, span.start, String::new())) {
            self.remark(
                Severity::Warning,
                source,
                span,
                &self.variables.unknown(name, &self.settings.parameter_prefix),
            );
        }
        self.outputs.current.writer.literal(name);
    }

    #[inline]
    fn write_variable(&mut self, id: VariableId, manner: Manner) -> Result<()> {
        let variable = &self.variables.all[id];
        let printed = variable.value.as_ref().unwrap_or(&Value::Null).printed(&mut self.scratch)?;
        let writer = &mut self.outputs.current.writer;
        in_lines(self.open_line.as_mut(), writer, printed, |writer, text| match manner {
            Manner::Escaped(context) => writer.value(text, &variable.pairs, context, &self.style),
            Manner::Raw => writer.raw(text, &variable.pairs, &self.style),
        })
    }

    /// Checks what a value has added from `start` on, while its place is still known.
    #[inline]
    fn check_value(
        &mut self,
        source: &Source,
        span: &Span,
        outcome: Result<()>,
        start: usize,
    ) -> Outcome {
        if let Some(c) = self.outputs.current.writer.dropped.take() {
            let message = format!(
                "{} has the control character U+{:04X}, which is left out",
                source.template.slice(span),
                u32::from(c)
            );
            self.remark(
                Severity::Warning,
                source,
                span,
                &Fault::new(Kind::Escaping, message)
                    .hint("if it should be a letter, check the data's encoding"),
            );
        }
        outcome
            .and_then(|()| self.check_encoding(source, span, start))
            .and_then(|()| self.options.limits.check(Limit::OutputBytes, self.outputs.bytes()))
            .map_err(|fault| self.error(source, span, &fault))?;
        self.check_letters(source, span, start);
        Ok(())
    }

    /// Leaving the value unescaped instead would let a cell end the verbatim text and run commands.
    #[cold]
    fn check_verbatim(&mut self, source: &Source, span: &Span, id: VariableId, start: usize) {
        let variable = &self.variables.all[id];
        let written = &self.outputs.current.writer.text[start..];
        let value = variable.value.as_ref().unwrap_or(&Value::Null);
        if variable.pairs.is_empty()
            && value.printed(&mut self.scratch).is_ok_and(|printed| printed != written)
        {
            let name = source.template.slice(span);
            let fault = Fault::new(
                Kind::Escaping,
                format!("{name} stands in verbatim text, where its escapes will be printed"),
            )
            .hint(format!(
                "write \\texttt{{{name}}} outside it, or \\texdbraw{{{name}}} if you trust the \
                 data"
            ));
            self.remark(Severity::Warning, source, span, &fault);
        }
    }

    /// Accounts for the output that `text` has made from `start` on.
    #[inline]
    pub(super) fn wrote(&mut self, source: &Source, text: &Text, start: usize) -> Outcome {
        if self.options.source_map {
            let row = self.loops.last().map_or(0, |active| active.mapped_row);
            self.outputs.current.map_lines(start, [source.name, text.line, row]);
        }
        let (limits, bytes) = (&self.options.limits, self.outputs.bytes());
        limits
            .check(Limit::OutputBytes, bytes)
            .and_then(|()| limits.check_memory(bytes, 0))
            .and_then(|()| self.outputs.current.writer.make_room(0, limits))
            .map_err(|fault| self.error(source, &text.span, &fault))
    }

    /// `\texdbraw`, `\texdbnumber` and `\texdbdate`.
    pub(super) fn formatted(
        &mut self,
        source: &Source,
        format: &Format,
        argument: &Text,
    ) -> Outcome {
        let formatted = match format {
            Format::Raw => return self.write_text(source, argument, Some(Manner::Raw)),
            Format::Number(format) => self
                .argument_value(source, argument)
                .and_then(|value| format.apply(&value, self.setup.locale())),
            Format::Date(format) => self
                .argument_value(source, argument)
                .and_then(|value| format.apply(&value, self.setup.locale())),
        };
        self.write_result(source, argument, formatted)
    }

    /// Writes what a command has made of its `argument`.
    pub(super) fn write_result(
        &mut self,
        source: &Source,
        argument: &Text,
        formatted: Result<String>,
    ) -> Outcome {
        let start = self.outputs.current.writer.text.len();
        let outcome = formatted.and_then(|text| {
            self.write_formatted(&text, source.template.context_at(argument.span.start))
        });
        self.check_value(source, &argument.span, outcome, start)?;
        self.wrote(source, argument, start)
    }

    fn write_formatted(&mut self, text: &str, context: Context) -> Result<()> {
        const NO_PAIRS: &[Pair] = &[];
        let (writer, style) = (&mut self.outputs.current.writer, &self.style);
        in_lines(self.open_line.as_mut(), writer, text, |writer, text| {
            if style.escape == Escape::Safe {
                return writer.value(text, NO_PAIRS, context, style);
            }
            // pdfLaTeX cannot set the thin space between thousands.
            for (index, part) in text.split('\u{202f}').enumerate() {
                writer.literal(if index > 0 { "\\," } else { "" });
                writer.value(part, NO_PAIRS, context, style)?;
            }
            Ok(())
        })
    }

    /// The value of a lone variable, with its type; or else the argument as text.
    fn argument_value(&self, source: &Source, argument: &Text) -> Result<Value> {
        if let [Segment::Variable(_, id, _)] = self.segments(source, argument).list.as_slice() {
            return Ok(self.variables.all[*id].value.clone().unwrap_or_default());
        }
        let text = source.template.slice(&argument.span);
        if text.starts_with("##") || text.starts_with(&self.settings.parameter_prefix) {
            let is_composed = self
                .segments(source, argument)
                .list
                .iter()
                .filter(|segment| matches!(segment, Segment::Variable(..)))
                .count()
                > 1;
            if !is_composed {
                return Err(self.variables.unknown(text, &self.settings.parameter_prefix));
            }
        }
        match self.loops.last() {
            Some(active) if text == "\\texdbrow" => Ok(Value::Int(active.row as i64)),
            _ => Ok(Value::text(self.variables.substitute(text)?)),
        }
    }

    /// Outside a loop it stays as it is, so that a template can define a stub for it.
    pub(super) fn row_number(&mut self, source: &Source, span: &Span) {
        let mut digits = itoa::Buffer::new();
        let text = self
            .loops
            .last()
            .map_or(source.template.slice(span), |active| digits.format(active.row));
        self.outputs.current.writer.literal(text);
        let before = source.template.text[..span.start].trim_end_matches(['{', '*']);
        if self.loops.is_empty()
            && !["command", "\\def", "\\let"].iter().any(|definer| before.ends_with(definer))
        {
            self.remark(
                Severity::Warning,
                source,
                span,
                &Fault::new(Kind::Template, "\\texdbrow is outside any loop, and is left as it is"),
            );
        }
    }
}
