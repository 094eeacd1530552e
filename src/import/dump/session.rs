//! The settings, variables and sequences that a dump's statements leave for those after them.

use std::collections::HashMap;

use encoding_rs::Encoding;

use super::Loader;
use super::cursor::{Cursor, Name};
use crate::diagnostic::{Fault, Kind, Result};
use crate::server_sql::{Class, Dialect, Syntax};
use crate::value::Value;
use crate::value::spelling::DateOrder;

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub next: i64,
    pub step: i64,
}

impl Sequence {
    pub const FROM_ONE: Self = Self { next: 1, step: 1 };

    /// With what `options` say of START and INCREMENT.
    pub fn with_options(mut self, options: Cursor) -> Self {
        let mut rest = options;
        while !rest.is_done() {
            let word = rest.take();
            rest.eat_any("with by");
            let number = { rest }.integer();
            if word.is_any("start restart") {
                self.next = number.unwrap_or(1);
            } else if word.is("increment") {
                self.step = number.unwrap_or(1);
            }
        }
        self
    }
}

pub(super) struct Session {
    pub syntax: Syntax,
    /// Turns a string back into the bytes of a binary value.
    pub encoding: &'static Encoding,
    pub namespace: String,
    pub date_order: DateOrder,
    /// MySQL's, in capitals.
    pub sql_mode: String,
    /// One that cannot be worked out fails only where it is used.
    pub variables: HashMap<String, Result<Value>>,
    pub sequences: HashMap<String, Sequence>,
    /// For a table's name, that of the sequence which numbers its rows.
    pub numbered_by: HashMap<String, String>,
    pub last_key: Option<i64>,
}

impl Session {
    pub fn new(dialect: Dialect, encoding: &'static Encoding) -> Self {
        let namespace = match dialect {
            Dialect::Postgres => "public",
            Dialect::SqlServer => "dbo",
            _ => "",
        };
        Self {
            syntax: dialect.into(),
            encoding,
            namespace: namespace.to_owned(),
            date_order: if dialect == Dialect::MySql { DateOrder::Ymd } else { DateOrder::Mdy },
            sql_mode: String::new(),
            variables: HashMap::new(),
            sequences: HashMap::new(),
            numbered_by: HashMap::new(),
            last_key: None,
        }
    }

    pub fn namespace_of<'n>(&'n self, name: &'n Name) -> &'n str {
        name.namespace.as_deref().unwrap_or(&self.namespace)
    }

    /// What a sequence or a table goes by in the maps.
    pub fn key(&self, name: &Name) -> String {
        format!("{}.{}", self.namespace_of(name), name.own).to_lowercase()
    }

    /// The key of the sequence that a string names, as in `nextval('public.ids')`.
    pub fn key_in(&self, text: &str) -> Result<String> {
        let tokens: Vec<_> = self.syntax.tokens(text).collect();
        let name = Cursor::new(&tokens, self.syntax).qualified();
        let name =
            name.map_err(|_| Fault::new(Kind::Sql, format!("{text} is no sequence's name")))?;
        Ok(self.key(&name))
    }

    pub fn sequence(&mut self, key: String) -> &mut Sequence {
        self.sequences.entry(key).or_insert(Sequence::FROM_ONE)
    }

    pub fn variable(&self, name: &str) -> Result<Value> {
        let unknown = || Err(Fault::new(Kind::Sql, format!("the value of @{name} is not known")));
        match name.to_lowercase().as_str() {
            "@sql_mode" => Ok(Value::text(self.sql_mode.clone())),
            "@identity" if self.last_key.is_some() => Ok(self.last_key.map(Value::Int).into()),
            name => self.variables.get(name).cloned().unwrap_or_else(unknown),
        }
    }
}

impl Loader<'_> {
    /// `SET`, `USE` and `DECLARE`.
    pub(super) fn set(&mut self, cursor: &mut Cursor) -> Result<()> {
        if !cursor.take().is("use") {
            return cursor.items().try_for_each(|item| self.assign(item));
        }
        // SQL Server has schemas inside its databases.
        if self.dialect == Dialect::MySql {
            self.session.namespace = cursor.name()?;
            self.inserter = None;
        }
        Ok(())
    }

    fn assign(&mut self, mut item: Cursor) -> Result<()> {
        if !item.eat("@ @") && item.eat("@") {
            let name = item.content()?.to_lowercase();
            item.until(|_, token| token.is("="));
            let value = if item.eat("=") { self.value(item) } else { Ok(Value::Null) };
            self.session.variables.insert(name, value);
            return Ok(());
        }

        item.eat_any("session local");
        item.eat(".");
        let setting = item.take().text.to_ascii_lowercase();
        item.eat_any("= to");
        let text = match item.peek().class {
            Class::Symbol => self.value(item).unwrap_or_default().as_text().into_owned(),
            _ => item.content()?,
        };

        let (session, upper) = (&mut self.session, text.to_ascii_uppercase());
        match setting.as_str() {
            "sql_mode" => {
                session.syntax.has_escapes = !upper.contains("NO_BACKSLASH_ESCAPES");
                session.sql_mode = upper;
            }
            "standard_conforming_strings" => session.syntax.has_escapes = upper == "OFF",
            "search_path" if !text.is_empty() && text != "$user" => {
                session.namespace = text.split(',').next().unwrap_or_default().trim().to_owned();
                self.inserter = None;
            }
            "dateformat" | "datestyle" => {
                let is = |words: &str| words.split(' ').any(|word| upper.contains(word));
                session.date_order = match () {
                    () if is("DMY GERMAN EURO") => DateOrder::Dmy,
                    () if is("YMD") => DateOrder::Ymd,
                    () if is("MDY US") => DateOrder::Mdy,
                    () => session.date_order,
                };
            }
            "language" if !upper.ends_with("ENGLISH") => session.date_order = DateOrder::Dmy,
            _ => {}
        }
        Ok(())
    }

    /// A dump selects only to call functions, of which `setval` matters.
    pub(super) fn select(&mut self, cursor: &mut Cursor) -> Result<()> {
        let whole = *cursor;
        cursor.take();
        cursor.eat("pg_catalog .");
        let mut target = whole;
        target.until(|_, token| token.is("into"));
        if target.eat("into @") {
            // Its query is not run, so the variables must not keep an earlier value.
            for name in target.rest {
                self.session.variables.remove(&name.text.to_lowercase());
            }
            return Ok(());
        } else if !target.is_done() {
            return Err(whole.unsupported());
        } else if whole.rest.iter().any(|token| self.routines.contains(&token.text.to_lowercase()))
        {
            self.not_run(&whole);
            return Ok(());
        } else if cursor.peek().is("@") {
            return cursor.items().try_for_each(|item| self.assign(item));
        } else if !cursor.eat("setval") {
            return Ok(());
        }

        let values: Result<Vec<Value>> =
            cursor.group()?.items().map(|item| self.value(item)).collect();
        let Ok([name, number, is_used @ ..]) = values.as_deref() else {
            self.not_run(&whole);
            return Ok(());
        };
        let key = self.session.key_in(&name.as_text())?;
        let is_used = is_used.first().map_or(Ok(None), Value::truth)?.unwrap_or(true);
        let sequence = self.session.sequence(key.clone());
        let number = number.as_integer()?.unwrap_or(0);
        sequence.next = number.saturating_add(if is_used { sequence.step } else { 0 });
        self.hand_out(&key);
        Ok(())
    }

    /// Tells the tables that a sequence numbers what its next number is.
    pub(super) fn hand_out(&mut self, sequence: &str) {
        let next = self.session.sequences.get(sequence).map(|sequence| sequence.next);
        for at in 0..self.database.catalog.entries.len() {
            if self.sequence_of(at).is_some_and(|own| own == sequence)
                && let Ok(table) = self.database.table_mut(at)
            {
                table.next_count = next;
            }
        }
    }

    pub(super) fn sequence_of(&self, table: usize) -> Option<&String> {
        let entry = &self.database.catalog.entries[table];
        let name = Name { namespace: entry.namespace.clone(), own: entry.name.clone() };
        self.session.numbered_by.get(&self.session.key(&name))
    }
}
