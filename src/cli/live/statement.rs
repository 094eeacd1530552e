//! A template's SQL for a server. It stays as it is, but for a placeholder at each variable.

use std::ops::Range;

use super::neighbours::{Beside, Neighbours};
use crate::connection::{Use, no_variable};
use crate::diagnostic::{Fault, Kind, Place, Remark, Result, Severity};
use crate::server_sql::{Class, Dialect, Syntax, Token, is_word_char};
use crate::value::{Role, Sense, Value};

#[derive(Clone, PartialEq)]
enum Part {
    Text(String),
    /// Its position among the statement's variables.
    Variable(usize),
}

/// One bound parameter: a variable, or a whole string with variables in it.
pub(super) struct Slot {
    span: Range<usize>,
    parts: Vec<Part>,
    pub beside: Beside,
    /// See [`Neighbours::is_passed_whole`].
    pub is_passed_whole: bool,
    /// The driver's own number for the type of the column that the variable comes from, or 0.
    pub code: u32,
    /// The type that a string such as `date '##1'` has before it.
    cast: Option<String>,
}

pub(super) struct Statement {
    pub sql: String,
    pub syntax: Syntax,
    pub slots: Vec<Slot>,
    /// The caller's numbers for its variables.
    pub variables: Vec<usize>,
    /// Its first words, in lower case.
    pub words: Vec<String>,
    /// Equal for statements that a server can share.
    pub key: String,
}

/// A statement's SQL with its placeholders.
pub(super) struct Marked {
    pub sql: String,
    /// Pairs of offsets, in `sql` and in the original, from which the two run alike.
    anchors: Vec<(usize, usize)>,
}

impl Slot {
    pub fn is_like(&self, other: &Self) -> bool {
        self.parts == other.parts && self.cast == other.cast
    }

    /// A cell goes as what it means, and a server's own value as the server has printed it.
    fn value(&self, values: &[Value]) -> Result<Value> {
        if let [Part::Variable(at)] = self.parts[..] {
            let value = values[at].sound()?;
            let is_own = self.code != 0
                || (value.long_digits().is_some() && value.sense() == Some(Sense::Number));
            return Ok(if is_own { value } else { value.certain()? }.clone());
        }
        let mut text = String::new();
        for part in &self.parts {
            match part {
                Part::Text(own) => text += own,
                Part::Variable(at) => text += values[*at].printed(&mut String::new())?,
            }
        }
        Ok(Value::text(text))
    }
}

/// A value as a server reads it from text.
pub(super) fn spelling(value: &Value) -> String {
    match value {
        Value::Real(number) => number.to_string(),
        Value::Cell(cell)
            if cell.typed.as_ref().is_some_and(|typed| typed.role() == Some(Role::Cell)) =>
        {
            cell.exact.map_or_else(
                || spelling(&cell.meaning),
                |exact| crate::value::decimal::in_full(&exact.digits()),
            )
        }
        other => other.as_text().into_owned(),
    }
}

/// Whether a number's [`spelling`] can go as a decimal: it has no exponent, and is not infinite.
pub(super) fn is_decimal(spelling: &str) -> bool {
    spelling.bytes().all(|byte| b"-.0123456789".contains(&byte))
}

impl Statement {
    /// The types of columns count only if they come from `session`.
    pub fn new(
        sql: &str,
        uses: &[Use],
        syntax: Syntax,
        session: usize,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self> {
        let words =
            syntax.tokens(sql).take(4).map(|token| token.text.to_ascii_lowercase()).collect();
        let mut statement = Self {
            sql: sql.to_owned(),
            syntax,
            slots: Vec::new(),
            variables: Vec::new(),
            words,
            key: String::new(),
        };
        let uses: Vec<&Use> = uses.iter().filter(|used| used.stands_alone(sql)).collect();
        let (mut at, mut before) = (0, Vec::<Token>::new());

        while let Some(mut token) = syntax.token_at(sql, at) {
            let ahead = &uses[uses.partition_point(|used| used.span.start < at)..];
            let is_string = token.class == Class::String
                || (syntax.dialect == Dialect::MySql
                    && token.text.starts_with('"')
                    && token.class == Class::Name);
            match ahead.first() {
                Some(used)
                    if used.span.start == at && !sql[used.span.end..].starts_with(is_word_char) =>
                {
                    token = Token { class: Class::Word, text: &sql[used.span.clone()], start: at };
                    let parts = vec![statement.variable(used)];
                    let code = match used.lineage.as_ref().map(|lineage| lineage.origin.role) {
                        Some(Role::Served { code, session: own }) if own == session => code,
                        _ => 0,
                    };
                    let around =
                        Neighbours { before: &before, after: statement.token_from(token.end()) };
                    let (beside, is_passed_whole) = (around.beside(), around.is_passed_whole());
                    statement.slots.push(Slot {
                        span: token.span(),
                        parts,
                        beside,
                        is_passed_whole,
                        code,
                        cast: None,
                    });
                }
                Some(used) if is_string && used.span.end < token.end() => {
                    let inside =
                        &ahead[..ahead.partition_point(|used| used.span.end < token.end())];
                    statement.bind_string(token, inside, &before)?;
                }
                // To MySQL it would be a comment. SQL Server has tables of such names.
                _ if syntax.dialect != Dialect::SqlServer
                    && variable_name(&sql[at..]).is_some() =>
                {
                    let name = variable_name(&sql[at..]).unwrap_or_default();
                    return Err(no_variable(name).at(Place::Span(at..at + name.len())));
                }
                _ if is_string => {
                    let names = token.text.match_indices("##").filter_map(|(start, _)| {
                        Some((at + start, variable_name(&token.text[start..])?))
                    });
                    remarks.extend(names.map(|(start, name)| {
                        (
                            Severity::Warning,
                            no_variable(name).at(Place::Span(start..start + name.len())),
                        )
                    }));
                }
                _ => {}
            }
            before.extend(Some(token).filter(|token| token.class != Class::Blank));
            at = token.end();
        }
        statement.key =
            statement.marked(|_, slot| format!("?{}", slot.code)).sql + &statement.pattern();
        Ok(statement)
    }

    fn token_from(&self, at: usize) -> Option<Token<'_>> {
        self.syntax.tokens(&self.sql[at..]).next()
    }

    /// Which slots are alike.
    fn pattern(&self) -> String {
        let first_like = |slot: &Slot| self.slots.iter().position(|other| other.is_like(slot));
        format!("{:?}", self.slots.iter().map(first_like).collect::<Vec<_>>())
    }

    fn variable(&mut self, used: &Use) -> Part {
        let known = self.variables.iter().position(|known| *known == used.variable);
        self.variables.extend(known.is_none().then_some(used.variable));
        Part::Variable(known.unwrap_or(self.variables.len() - 1))
    }

    fn bind_string(&mut self, token: Token, uses: &[&Use], before: &[Token]) -> Result<()> {
        if before.last().is_some_and(|word| word.is_any("do as")) {
            return Err(Fault::new(
                Kind::Sql,
                "a variable cannot be bound inside the body of a routine",
            )
            .hint("give the routine a parameter, and call it with the variable")
            .at(Place::Span(uses[0].span.clone())));
        }

        // No string of a server's has this character, so it can stand for a variable while the
        // escapes around it are read.
        const GAP: &str = "\u{ffff}";
        let (mut text, mut copied) = (String::new(), token.start);
        for used in uses {
            text.extend([&self.sql[copied..used.span.start], GAP]);
            copied = used.span.end;
        }
        text += &self.sql[copied..token.end()];
        let content = self.syntax.content(&Token { text: &text, ..token })?;
        let mut parts = Vec::new();
        for (at, piece) in content.split(GAP).enumerate() {
            parts.push(Part::Text(piece.to_owned()));
            parts.extend(uses.get(at).map(|used| self.variable(used)));
        }

        let types = if self.syntax.dialect == Dialect::Postgres {
            "date time timestamp timestamptz interval"
        } else {
            "date time timestamp"
        };
        let typed = before.last().filter(|word| word.is_any(types));
        let cast = typed.map(|word| match self.syntax.dialect {
            Dialect::MySql if word.is("timestamp") => "datetime".to_owned(),
            _ => word.text.to_owned(),
        });
        let span = typed.map_or(token.start, |word| word.start)..token.end();
        let is_passed_whole = cast.is_some()
            || Neighbours { before, after: self.token_from(token.end()) }.is_passed_whole();
        self.slots.push(Slot {
            span,
            parts,
            beside: Beside::Other,
            is_passed_whole,
            code: 0,
            cast,
        });
        Ok(())
    }

    /// A value for each slot.
    pub fn arguments(&self, values: &[Value]) -> Result<Vec<Value>> {
        self.slots.iter().map(|slot| slot.value(values)).collect()
    }

    /// `mark` gives the placeholder for a slot and its position.
    pub fn marked(&self, mark: impl Fn(usize, &Slot) -> String) -> Marked {
        let (mut marked, mut copied) = (Marked { sql: String::new(), anchors: Vec::new() }, 0);
        for (at, slot) in self.slots.iter().enumerate() {
            marked.sql += &self.sql[copied..slot.span.start];
            if marked.sql.ends_with(is_word_char) {
                marked.sql.push(' ');
            }
            marked.sql += &match &slot.cast {
                Some(name) => format!("cast({} as {name})", mark(at, slot)),
                None => mark(at, slot),
            };
            if self.sql[slot.span.end..].starts_with(is_word_char) {
                marked.sql.push(' ');
            }
            copied = slot.span.end;
            marked.anchors.push((marked.sql.len(), copied));
        }
        marked.sql += &self.sql[copied..];
        marked
    }

    /// The place of a byte of `marked`.
    pub fn place_of(&self, marked: &Marked, offset: usize) -> Place {
        let next = marked.anchors.partition_point(|(new, _)| *new <= offset);
        let (new, old) = marked.anchors[..next].last().copied().unwrap_or_default();
        match self.slots.get(next).filter(|slot| old + offset - new >= slot.span.start) {
            Some(slot) => Place::Span(slot.span.clone()),
            None => {
                let token = self
                    .syntax
                    .token_at(&self.sql, old + offset - new)
                    .or_else(|| self.syntax.tokens(&self.sql).last());
                token.map_or(Place::Unknown, |token| Place::Span(token.span()))
            }
        }
    }

    pub fn place_of_slot(&self, at: usize) -> Place {
        self.slots.get(at).map_or(Place::Unknown, |slot| Place::Span(slot.span.clone()))
    }

    /// The first name in the SQL that a server's message has in quotes.
    pub fn place_named_in(&self, message: &str) -> Place {
        let quoted =
            message.split(['\'', '"', '`']).skip(1).step_by(2).chain(message.split(": ").skip(1));
        let found = quoted.filter_map(|name| name.rsplit('.').next()).find_map(|name| {
            let mut names = self
                .syntax
                .tokens(&self.sql)
                .filter(|token| matches!(token.class, Class::Word | Class::Name));
            names.find(|token| {
                self.syntax.content(token).is_ok_and(|own| own.eq_ignore_ascii_case(name))
            })
        });
        found.map_or(Place::Unknown, |token| Place::Span(token.span()))
    }

    pub fn starts_with(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| {
            phrase
                .split(' ')
                .enumerate()
                .all(|(at, word)| self.words.get(at).is_some_and(|own| own == word))
        })
    }
}

/// The `##name` that `text` starts with.
fn variable_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix("##")?;
    let length = name.find(|c| !is_word_char(c)).unwrap_or(name.len());
    (length > 0).then(|| &text[..length + 2])
}
