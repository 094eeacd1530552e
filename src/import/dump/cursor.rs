//! Walks the tokens of one statement.

use crate::diagnostic::{Fault, Kind, Place, Result, excerpt};
use crate::server_sql::{Class, Syntax, Token};

/// A table's name, and its schema or database.
#[derive(Clone)]
pub(super) struct Name {
    pub namespace: Option<String>,
    pub own: String,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t, 'a> {
    pub rest: &'t [Token<'a>],
    pub syntax: Syntax,
    /// Where the last token that was taken ends.
    behind: usize,
}

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], syntax: Syntax) -> Self {
        Self { rest: tokens, syntax, behind: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Past the end it is a symbol without text.
    pub fn ahead(&self, count: usize) -> Token<'a> {
        let nothing = Token { class: Class::Symbol, text: "", start: self.behind };
        self.rest.get(count).copied().unwrap_or(nothing)
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn offset(&self) -> usize {
        self.peek().start
    }

    /// The next `count` tokens.
    pub fn part(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        let part = Self { rest: taken, ..*self };
        (self.rest, self.behind) = (rest, taken.last().map_or(self.behind, Token::end));
        part
    }

    pub fn take(&mut self) -> Token<'a> {
        self.part(1).peek()
    }

    /// Moves past `phrase`, if all its words come next.
    pub fn eat(&mut self, phrase: &str) -> bool {
        let is_next = phrase.split(' ').enumerate().all(|(at, word)| self.ahead(at).is(word));
        self.part(if is_next { phrase.split(' ').count() } else { 0 });
        is_next
    }

    /// Moves past one of `words`.
    pub fn eat_any(&mut self, words: &str) -> bool {
        !self.part(usize::from(self.peek().is_any(words))).is_done()
    }

    pub fn has(&self, words: &str) -> bool {
        self.rest.iter().any(|token| token.is_any(words))
    }

    /// The tokens before the first one outside brackets that `is_end` picks by its position.
    pub fn until(&mut self, is_end: impl Fn(usize, &Token) -> bool) -> Self {
        let mut depth = 0;
        let end = self.rest.iter().enumerate().position(|(at, token)| {
            let is_outside = depth == 0;
            if token.class == Class::Symbol {
                depth += i32::from(matches!(token.text, "(" | "["));
                depth -= i32::from(matches!(token.text, ")" | "]"));
            }
            is_outside && is_end(at, token)
        });
        self.part(end.unwrap_or(self.rest.len()))
    }

    /// What is in the brackets that come next.
    pub fn group(&mut self) -> Result<Self> {
        if !self.eat("(") {
            return Err(self.expected("a ("));
        }
        let inside = self.until(|_, token| token.text == ")");
        if self.eat(")") { Ok(inside) } else { Err(self.expected("a )")) }
    }

    /// Moves past a token, or past brackets and what is in them.
    pub fn skip(&mut self) {
        self.until(|at, _| at > 0);
    }

    /// The parts between its commas.
    pub fn items(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let item = (!self.is_done()).then(|| self.until(|_, token| token.text == ","));
            self.take();
            item
        })
    }

    pub fn content(&mut self) -> Result<String> {
        let token = self.take();
        Ok(self.syntax.content(&token)?.into_owned())
    }

    pub fn name(&mut self) -> Result<String> {
        match self.peek().class {
            Class::Word | Class::Name => self.content(),
            _ => Err(self.expected("a name")),
        }
    }

    /// Of `database.schema.table`, the last two.
    pub fn qualified(&mut self) -> Result<Name> {
        let mut name = Name { namespace: None, own: self.name()? };
        while self.eat(".") {
            let is_default = self.eat(".");
            name = Name { namespace: Some(name.own).filter(|_| !is_default), own: self.name()? };
        }
        Ok(name)
    }

    /// The names in the brackets that come next, each without what follows it.
    pub fn names(&mut self) -> Result<Vec<String>> {
        self.group()?.items().map(|mut item| item.name()).collect()
    }

    pub fn integer(&mut self) -> Option<i64> {
        let sign = if self.eat("-") { -1 } else { 1 };
        self.take().text.parse::<i64>().ok().map(|number| sign * number)
    }

    /// Its first words, for a message.
    pub fn opening(&self) -> String {
        let words: Vec<&str> = self.rest.iter().take(3).map(|token| token.text).collect();
        excerpt(&words.join(" ").replace("\\ ", "\\").replace(" (", "")) + " …"
    }

    pub fn place(&self) -> Place {
        Place::Span(self.peek().span())
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.peek().text {
            "" => "there is none".to_owned(),
            text => format!("there is \"{}\"", excerpt(text)),
        };
        let message =
            format!("bad SQL for {}: {what} must come, and {found}", self.syntax.dialect.name());
        Fault::new(Kind::Sql, message).at(self.place())
    }

    pub fn unsupported(&self) -> Fault {
        Fault::unsupported(format!(
            "in a script for {}, {}",
            self.syntax.dialect.name(),
            self.opening()
        ))
        .hint("run the script on its server, and load a dump of the result")
        .at(self.place())
    }
}
