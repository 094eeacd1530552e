//! The arguments and options of each command.

use super::parser::{Ending, Parsed, Parser, unclosed};
use super::vocabulary::COMMANDS;
use super::{Format, Loop, LoopKind, Node, Span, trimmed};
use crate::diagnostic::{Fault, Kind, closest};
use crate::format::{DateFormat, NumberFormat};

/// The key and value of one option.
type Setting = (Span, Span);

/// The command that is being read.
struct Head {
    span: Span,
    usage: &'static str,
}

/// The length of `text` up to the first of `ends` that is outside braces.
fn length_until(text: &str, ends: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (0usize, 0);
    loop {
        match *text.as_bytes().get(at)? {
            byte if depth == 0 && ends.contains(&byte) => return Some(at),
            b'\\' => at += 1,
            b'{' => depth += 1,
            b'}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        at += 1;
    }
}

impl Parser<'_> {
    /// Reads what follows `\texdb` + `name`, which starts at `start`. `None` if that is plain text
    /// after all.
    pub(super) fn command(&mut self, name: &str, start: usize) -> Parsed<Option<Node>> {
        let span = start..self.at;
        let Some(command) = COMMANDS.iter().find(|known| known.name == name) else {
            if let Some(known) = closest(name, COMMANDS.iter().map(|known| known.name))
                .filter(|_| self.rest().starts_with('{'))
            {
                self.warnings.push((
                    span,
                    Fault::new(Kind::Template, format!("no command \\texdb{name}"))
                        .hint(format!("did you mean \\texdb{known}?")),
                ));
            }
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
            if self.rest().trim_start_matches([' ', '\t']).starts_with('{') {
                let spaced = Fault::new(
                    Kind::Template,
                    format!("\\texdb{name} is left as text, because a space follows it"),
                )
                .hint("put the { right after the name");
                self.warnings.push((span.clone(), spaced));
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
        let text = self.text;
        let settings =
            options.iter().map(|(key, value)| (key, &text[key.clone()], &text[value.clone()]));
        let at_key = |key: &Span, fault: Fault| (key.clone(), fault);
        let format = match name {
            "connectionnet" => {
                return Ok(Node::Connect {
                    provider: Some(self.name(head)?),
                    settings: self.plain(head)?,
                });
            }
            "connection" => {
                return Ok(Node::Connect { provider: None, settings: self.plain(head)? });
            }
            "def" => {
                return Ok(Node::Define {
                    id: self.next_id(),
                    name: self.name(head)?,
                    sql: self.plain(head)?,
                    variables: self.plain(head)?,
                });
            }
            "command" => return Ok(Node::Command { id: self.next_id(), sql: self.plain(head)? }),
            "input" => return self.name(head).map(|span| Node::Input(self.text_node(span, false))),
            "else" => {
                return Err((
                    head.span.clone(),
                    Fault::new(
                        Kind::Template,
                        "\\texdbelse must follow the body of \\texdbif or \\texdbfor",
                    ),
                ));
            }
            "for" | "if" | "forfile" => return self.repeat(name, head, is_inline, options),
            "number" => {
                let mut format = NumberFormat::default();
                settings.into_iter().try_for_each(|(span, key, value)| {
                    format.set(key, value).map_err(|fault| at_key(span, fault))
                })?;
                Format::Number(format)
            }
            "date" => {
                let mut format = DateFormat::default();
                settings.into_iter().try_for_each(|(span, key, value)| {
                    format.set(key, value).map_err(|fault| at_key(span, fault))
                })?;
                Format::Date(format)
            }
            _ => Format::Raw,
        };
        self.name(head).map(|span| Node::Value(Box::new(format), self.text_node(span, false)))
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
        let kind = match name {
            "for" => LoopKind::EachRow,
            "if" => LoopKind::IfAnyRow,
            _ => self.name(head).map(|span| LoopKind::EachFile(self.text_node(span, false)))?,
        };

        let body = self.body(head, is_inline)?;
        let after_body = self.at;
        self.skip_blanks();
        let otherwise = match ["\\texdbelse{", "\\texdbelse*{"]
            .iter()
            .find(|word| self.rest().starts_with(**word))
        {
            Some(word) => {
                self.at += word.len() - 1;
                self.body(head, is_inline || word.contains('*'))?
            }
            None => {
                self.at = after_body;
                Vec::new()
            }
        };

        Ok(Node::Loop(Box::new(Loop {
            kind,
            query,
            body,
            otherwise,
            is_inline,
            separator,
            last_separator,
        })))
    }

    /// Reads `[key=value, …]`. Brackets without a `=`, as in `\newcommand\texdbfor[2]`, are left
    /// alone.
    fn options(&mut self) -> Vec<Setting> {
        // The bound keeps a text full of unclosed brackets from taking quadratic time.
        const LONGEST: usize = 2000;
        let is_options =
            |text: &str| text.is_empty() || text.contains('=') || text.trim() == "words";
        let Some(inside) = self.rest().strip_prefix('[') else { return Vec::new() };
        let bound =
            (0..=inside.len().min(LONGEST)).rfind(|at| inside.is_char_boundary(*at)).unwrap_or(0);
        let Some(length) =
            length_until(&inside[..bound], b"]").filter(|length| is_options(&inside[..*length]))
        else {
            return Vec::new();
        };

        let (mut start, end) = (self.at + 1, self.at + 1 + length);
        let mut options = Vec::new();
        while start < end {
            let item_end =
                start + length_until(&self.text[start..=end], b",]").unwrap_or(end - start);
            let key_end = self.text[start..item_end].find('=').map_or(item_end, |at| start + at);
            let value = trimmed(self.text, (key_end + 1).min(item_end)..item_end);
            let is_braced = self.text[value.clone()].strip_prefix('{').is_some_and(|inner| {
                length_until(inner, b"}") == Some(inner.len().saturating_sub(1))
            });
            if !self.text[start..item_end].trim().is_empty() {
                options.push((
                    trimmed(self.text, start..key_end),
                    if is_braced { value.start + 1..value.end - 1 } else { value },
                ));
            }
            start = item_end + 1;
        }
        self.at = end + 1;
        options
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

    fn body(&mut self, head: &Head, is_inline: bool) -> Parsed<Vec<Node>> {
        let open = self.open(head)?;
        self.block(Ending::Brace { open, is_inline })
    }
}
