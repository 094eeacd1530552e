//! The arguments and options of each command.

use super::options::{Setting, length_until};
use super::parser::{Ending, Parsed, Parser, unclosed};
use super::vocabulary::COMMANDS;
use super::{Format, Lines, Loop, LoopKind, Node, Span, Text, When, trimmed};
use crate::diagnostic::{Fault, Kind};
use crate::format::{DateFormat, NumberFormat, ValueFormat};

/// The command that is being read.
struct Head {
    span: Span,
    usage: &'static str,
}

/// Where the comment of a line of LaTeX starts; its length if it has none.
fn comment_start(line: &str) -> usize {
    let is_escaped =
        |at: usize| line[..at].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
    line.match_indices('%').map(|(at, _)| at).find(|at| !is_escaped(*at)).unwrap_or(line.len())
}

impl Parser<'_> {
    /// Reads what follows `\texdb` + `name`, which starts at `start`. `None` if that is plain text
    /// after all.
    pub(super) fn command(&mut self, name: &str, start: usize) -> Parsed<Option<Node>> {
        let span = start..self.at;
        let Some(command) = COMMANDS.iter().find(|known| known.name == name) else {
            return Ok(None);
        };
        if name == "row" {
            self.at += if self.rest().starts_with("{}") { 2 } else { 0 };
            return Ok(Some(Node::RowNumber(start..self.at)));
        }

        let usage = command.usage;
        let is_inline = command.has_star && self.rest().starts_with('*');
        self.at += usize::from(is_inline);
        let options = if command.has_options { self.options() } else { Vec::new() };
        if !self.rest().starts_with('{') {
            if !options.is_empty() {
                return self.arguments(name, &Head { span, usage }, is_inline, &options).map(Some);
            }
            let after_spaces = self.rest().trim_start_matches([' ', '\t']);
            if after_spaces.starts_with('{') {
                let spaced = Fault::new(
                    Kind::Template,
                    format!("\\texdb{name} is left as text, because a space follows it"),
                )
                .hint("put the { right after the name");
                let spaced = spaced.mended_by(&self.text[start..self.at]);
                self.warnings.push((start..self.text.len() - after_spaces.len(), spaced));
            }
            self.at = span.end;
            return Ok(None);
        }
        self.arguments(name, &Head { span, usage }, is_inline, &options).map(Some)
    }

    fn arguments(
        &mut self,
        name: &str,
        head: &Head,
        is_inline: bool,
        options: &[Setting],
    ) -> Parsed<Node> {
        Ok(match name {
            "connectionnet" => {
                Node::Connect { provider: Some(self.name(head)?), settings: self.plain(head)? }
            }
            "connection" => Node::Connect { provider: None, settings: self.plain(head)? },
            "setup" => self.plain(head).map(|list| Node::Setup(self.settings(list)))?,
            "def" => Node::Define {
                id: self.next_id(),
                name: self.name(head)?,
                sql: self.plain(head)?,
                variables: self.plain(head)?,
            },
            "command" => Node::Command { id: self.next_id(), sql: self.plain(head)? },
            "input" => Node::Input(self.one_line(head)?),
            "for" | "if" | "forfile" => self.repeat(name, head, is_inline, options)?,
            "when" => {
                let (id, condition, body) =
                    (self.next_id(), self.name(head)?, self.body(head, is_inline)?);
                let otherwise = self.otherwise(head, is_inline)?;
                Node::When(Box::new(When { id, condition, body, otherwise, is_inline }))
            }
            "else" => {
                let message =
                    "\\texdbelse must follow the body of \\texdbif, \\texdbwhen or \\texdbfor";
                return Err((head.span.clone(), Fault::new(Kind::Template, message)));
            }
            "lines" => self.lines(head, options)?,
            "value" => Node::Computed(
                Box::new(self.format(options, ValueFormat::set)?),
                self.one_line(head)?,
            ),
            _ => {
                let format = match name {
                    "number" => Format::Number(self.format(options, NumberFormat::set)?),
                    "date" => Format::Date(self.format(options, DateFormat::set)?),
                    _ => Format::Raw,
                };
                Node::Value(Box::new(format), self.one_line(head)?)
            }
        })
    }

    fn lines(&mut self, head: &Head, options: &[Setting]) -> Parsed<Node> {
        let mut separator = "\\\\".to_owned();
        for (key, value) in options {
            let name = &self.text[key.clone()];
            if name != "sep" {
                let fault =
                    Fault::new(Kind::Setting, format!("\\texdblines has no option \"{name}\""));
                return Err((
                    key.clone(),
                    fault.hint("there is sep; a value with a comma needs braces: sep={, }"),
                ));
            }
            self.text[value.clone()].clone_into(&mut separator);
        }
        // A line that starts with a letter must not become a part of \newline.
        let word = separator.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        if word.len() < separator.len() && word.ends_with('\\') {
            separator.push(' ');
        }

        let (open, mut lines) = (self.open(head)?, Vec::new());
        while lines.is_empty() || self.text[..self.at].ends_with('\\') {
            self.skip_blanks();
            let mut nodes = self.block(Ending::Line { open })?;
            self.trim_end(&mut nodes);
            lines.push(nodes);
        }
        let place = self.text_node(head.span.clone(), false);
        Ok(Node::Lines(Box::new(Lines { place, separator: separator.into(), lines })))
    }

    /// Takes the white space and the comments off the end of a line of `\texdblines`.
    fn trim_end(&self, nodes: &mut Vec<Node>) {
        while let Some(Node::Text(last)) = nodes.last_mut() {
            let text = &self.text[last.span.clone()];
            let code = &text[..comment_start(text)];
            let kept = if code.trim_end().ends_with('\\') { code } else { code.trim_end() };
            (last.span.end, last.ends_line) = (last.span.start + kept.len(), false);
            if !kept.is_empty() {
                break;
            }
            nodes.pop();
        }
    }

    fn repeat(
        &mut self,
        name: &str,
        head: &Head,
        is_inline: bool,
        options: &[Setting],
    ) -> Parsed<Node> {
        let (mut separator, mut last_separator) = (None, None);
        for (key, value) in options {
            match &self.text[key.clone()] {
                "sep" => separator = Some(self.text_node(value.clone(), false)),
                "last" => last_separator = Some(self.text_node(value.clone(), false)),
                other => {
                    let hint =
                        "there are sep and last; a value with a comma needs braces: sep={, }";
                    return Err((
                        key.clone(),
                        Fault::new(Kind::Setting, format!("\\texdbfor has no option \"{other}\""))
                            .hint(hint),
                    ));
                }
            }
        }

        let query = self.name(head)?;
        let span = head.span.start..self.at;
        let kind = match name {
            "for" => LoopKind::EachRow,
            "if" => LoopKind::IfAnyRow,
            _ => LoopKind::EachFile(self.one_line(head)?),
        };

        let body = self.body(head, is_inline)?;
        let otherwise = self.otherwise(head, is_inline)?;
        Ok(Node::Loop(Box::new(Loop {
            head: span,
            is_checked: false.into(),
            kind,
            query,
            body,
            otherwise,
            is_inline,
            separator,
            last_separator,
        })))
    }

    /// The body of a `\texdbelse`, if one follows.
    fn otherwise(&mut self, head: &Head, is_inline: bool) -> Parsed<Vec<Node>> {
        let after_body = self.at;
        self.skip_blanks();
        match ["\\texdbelse{", "\\texdbelse*{"].iter().find(|word| self.rest().starts_with(**word))
        {
            Some(word) => {
                self.at += word.len() - 1;
                self.body(head, is_inline || word.contains('*'))
            }
            None => {
                self.at = after_body;
                Ok(Vec::new())
            }
        }
    }

    /// Skips white space and comments.
    fn skip_blanks(&mut self) {
        let mut rest = self.rest().trim_start();
        while rest.starts_with('%') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        self.at = self.text.len() - rest.len();
    }

    /// Moves past the `{` of the next argument, and gives its offset.
    fn open(&mut self, head: &Head) -> Parsed<usize> {
        self.skip_blanks();
        if !self.rest().starts_with('{') {
            let name = &self.text[head.span.clone()];
            return Err((
                head.span.clone(),
                Fault::new(Kind::Template, format!("{name} lacks an argument"))
                    .hint(format!("write {name}{}, and check that each {{ is closed", head.usage)),
            ));
        }
        self.at += 1;
        Ok(self.at - 1)
    }

    /// An argument that is not LaTeX, and so has no comments.
    fn plain(&mut self, head: &Head) -> Parsed<Span> {
        let open = self.open(head)?;
        self.at += length_until(self.rest(), b"}").ok_or_else(|| unclosed(open))? + 1;
        Ok(open + 1..self.at - 1)
    }

    fn name(&mut self, head: &Head) -> Parsed<Span> {
        self.plain(head).map(|span| trimmed(self.text, span))
    }

    fn one_line(&mut self, head: &Head) -> Parsed<Text> {
        self.name(head).map(|span| self.text_node(span, false))
    }

    fn body(&mut self, head: &Head, is_inline: bool) -> Parsed<Vec<Node>> {
        let open = self.open(head)?;
        self.block(Ending::Brace { open, is_inline })
    }
}
