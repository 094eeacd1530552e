//! Where a template has the signs that TeX acts on: not in SQL, verbatim text, URLs or comments.

use crate::template::options::length_until;
use crate::template::vocabulary::{COMMANDS, Role};

const VERBATIM: [&str; 10] = [
    "verbatim",
    "Verbatim",
    "BVerbatim",
    "lstlisting",
    "minted",
    "comment",
    "filecontents",
    "alltt",
    "luacode",
    "tcblisting",
];
/// Their first argument is taken as it is.
const LITERAL: [&str; 8] =
    ["url", "href", "nolinkurl", "path", "qrcode", "lstinline", "detokenize", "doi"];
/// Where these are used, no sign can be trusted to have its usual meaning.
const REDEFINING: [&str; 6] = [
    "\\catcode",
    "\\MakeShortVerb",
    "\\lstMakeShortInline",
    "\\DefineShortVerb",
    "\\lstnewenvironment",
    "\\DefineVerbatimEnvironment",
];

/// No rule looks further along a line, so that a huge one does not take quadratic time.
const REACH: usize = 400;

fn first_line(text: &str) -> &str {
    let end = text.char_indices().take(REACH).take_while(|(_, c)| *c != '\n').last();
    &text[..end.map_or(0, |(at, c)| at + c.len_utf8())]
}

pub(super) fn last_line(text: &str) -> &str {
    let start = text.char_indices().rev().take(REACH).take_while(|(_, c)| *c != '\n').last();
    &text[start.map_or(text.len(), |(at, _)| at)..]
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign<'a> {
    /// Its name, without the backslash.
    Command(&'a str),
    /// `owner` is the command whose argument it opens, if any.
    Open {
        owner: &'a str,
    },
    Close,
    Percent,
    Dollar,
    Paragraph,
}

#[derive(Clone, Copy)]
pub(super) struct Mark<'a> {
    pub at: usize,
    pub sign: Sign<'a>,
    /// Not in a preamble, nor after the end of the document.
    pub is_in_prose: bool,
}

pub(super) struct Marks<'a> {
    pub text: &'a str,
    pub all: Vec<Mark<'a>>,
    pub has_own_rules: bool,
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    is_in_prose: bool,
    /// The command that a `{` here would belong to.
    owner: &'a str,
    all: Vec<Mark<'a>>,
    /// An argument has run to the end of the text, and seeking the end of the next would too.
    has_unclosed: bool,
}

impl<'a> Marks<'a> {
    pub fn of(text: &'a str) -> Self {
        let is_in_prose = !text.contains("\\begin{document}");
        let mut scanner =
            Scanner { text, at: 0, is_in_prose, owner: "", all: Vec::new(), has_unclosed: false };
        while let Some(byte) = text.as_bytes().get(scanner.at) {
            scanner.step(*byte);
        }
        let has_own_rules = REDEFINING.iter().any(|command| text.contains(command));
        Self { text, all: scanner.all, has_own_rules }
    }

    /// The rest of the line after the byte `at`.
    pub fn comment(&self, at: usize) -> &'a str {
        first_line(&self.text[at + 1..])
    }

    /// The line up to the byte `at`.
    pub fn before(&self, at: usize) -> &'a str {
        last_line(&self.text[..at])
    }

    pub fn line_number(&self, at: usize) -> usize {
        self.text[..at].matches('\n').count() + 1
    }
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn mark(&mut self, at: usize, sign: Sign<'a>) {
        self.all.push(Mark { at, sign, is_in_prose: self.is_in_prose });
    }

    fn skip_to(&mut self, end: &str) {
        self.at += self.rest().find(end).unwrap_or(self.rest().len());
    }

    fn step(&mut self, byte: u8) {
        let (at, owner) = (self.at, std::mem::take(&mut self.owner));
        self.at += 1;
        match byte {
            b'\\' => self.command(at),
            b'{' => self.mark(at, Sign::Open { owner }),
            b'}' => self.mark(at, Sign::Close),
            b'$' => self.mark(at, Sign::Dollar),
            b'%' => {
                self.mark(at, Sign::Percent);
                self.skip_to("\n");
                self.owner = owner;
            }
            b'\n' if self.rest().trim_start_matches([' ', '\t']).starts_with('\n') => {
                self.mark(at, Sign::Paragraph);
            }
            b' ' | b'\n' | b'*' => self.owner = owner,
            b'[' if !owner.is_empty() => {
                // Options are short, and a bracket in prose may never be closed.
                let line = first_line(self.rest()).split('%').next().unwrap_or_default();
                if let Some(length) =
                    length_until(line, b"]").filter(|end| !line[..*end].contains('$'))
                {
                    (self.at, self.owner) = (self.at + length + 1, owner);
                }
            }
            _ => {}
        }
    }

    fn command(&mut self, start: usize) {
        let name = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_alphabetic).count()];
        if name.is_empty() {
            self.at += self.rest().chars().next().filter(|c| *c != '\n').map_or(0, char::len_utf8);
            return;
        }
        self.at += name.len();
        self.mark(start, Sign::Command(name));
        self.owner = name;

        let rest = self.rest();
        let environment =
            rest.strip_prefix('{').and_then(|rest| first_line(rest).split('}').next());
        match (name, environment) {
            ("begin" | "end", Some("document")) => self.is_in_prose = name == "begin",
            ("begin", Some(known)) if VERBATIM.contains(&known.trim_end_matches('*')) => {
                self.skip_to(&format!("\\end{{{known}}}"));
            }
            ("endinput", _) => self.is_in_prose = false,
            ("verb" | "Verb" | "lstinline" | "url" | "path", None)
                if !rest.starts_with([' ', '[', '\n', '(']) =>
            {
                let rest = rest.strip_prefix('*').unwrap_or(rest);
                let line = first_line(rest);
                let Some(delimiter) = line.chars().next().filter(|c| *c != '}') else { return };
                let inside = &line[delimiter.len_utf8()..];
                let length = inside.find(delimiter).map_or(0, |end| end + 2 * delimiter.len_utf8());
                self.at = self.text.len() - rest.len() + length;
            }
            _ if LITERAL.contains(&name) => self.skip_plain_arguments(1),
            _ => self.skip_sql(name),
        }
    }

    fn skip_sql(&mut self, name: &str) {
        let own = name.strip_prefix("texdb");
        let Some(command) = COMMANDS.iter().find(|command| Some(command.name) == own) else {
            return;
        };
        let plain = command.roles.iter().take_while(|role| !matches!(role, Role::Body)).count();
        self.skip_plain_arguments(plain + usize::from(command.name == "forfile"));
    }

    fn skip_plain_arguments(&mut self, number: usize) {
        for index in 0..number {
            let mut rest = self.rest();
            if index == 0 {
                rest = rest.strip_prefix('*').unwrap_or(rest);
                let options = rest
                    .strip_prefix('[')
                    .filter(|_| !self.has_unclosed)
                    .and_then(|rest| length_until(rest, b"]"));
                self.has_unclosed |= options.is_none() && rest.starts_with('[');
                rest = &rest[options.map_or(0, |length| length + 2)..];
            }
            while index > 0 && rest.trim_start().starts_with('%') {
                rest = rest.trim_start().split_once('\n').map_or("", |(_, after)| after);
            }

            let Some(inside) = rest.trim_start().strip_prefix('{') else { return };
            let length = (!self.has_unclosed).then(|| length_until(inside, b"}")).flatten();
            let Some(length) = length else { return self.has_unclosed = true };
            self.at = self.text.len() - inside.len() + length + 1;
        }
    }
}
