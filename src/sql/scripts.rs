//! Runs the statements of a script or a dump, outside any template.

use std::rc::Rc;

use super::bind::Context;
use super::database::{Action, Database, Statement};
use super::run::ALL;
use super::tokens::{self, Token, unquote};
use super::{define, dialect, server_forms};
use crate::connection::{RuleSet, Setup};
use crate::diagnostic::{Fault, Kind, Place, Result};
use crate::storage::{Entry, Object, Rows, Table};
use crate::value::Value;

/// Takes rows for one table.
pub(crate) struct Inserter(Statement);

/// SQLite's own table that a statement is about, and the statement's first word.
fn internal_table(sql: &str) -> Option<(String, String)> {
    const FILLERS: [&str; 8] = ["or", "replace", "into", "from", "table", "if", "not", "exists"];
    let mut words = tokens::tokens(sql);
    let verb = words.next()?.text.to_ascii_lowercase();
    let name = words.find(|token| !FILLERS.iter().any(|filler| token.is(filler)))?;
    let name = unquote(name.text).to_ascii_lowercase();
    name.starts_with("sqlite_").then_some((name, verb))
}

impl Database {
    fn compile_alone(&self, sql: &str) -> Result<Statement> {
        // What a script makes is kept between renders, whatever their templates choose.
        let setup = Setup { rules: Some(RuleSet::Sqlite), locale: None };
        let context = Context { setup, dialect: self.dialect, ..Context::default() };
        self.compile(sql, context).map_err(|fault| server_forms::explain(sql).unwrap_or(fault))
    }

    /// Why `sql` cannot run, if that is known without running it.
    pub fn check(&self, sql: &str) -> Result<()> {
        self.compile_alone(sql).map(drop)
    }

    pub fn run_statement(&mut self, sql: &str) -> Result<()> {
        self.compile_alone(sql).and_then(|statement| self.perform(&statement, &[]))
    }

    /// The names of a query's columns, and its rows.
    pub fn select(&mut self, sql: &str) -> Result<(Vec<String>, Rows)> {
        let statement = self.compile_alone(sql)?;
        let rows = self.rows_of(&statement, &[], ALL)?;
        Ok((statement.columns, rows))
    }

    /// `head` is such as `insert or ignore into t`. It holds until a table is made, changed or
    /// dropped.
    pub fn inserter(&self, head: &str) -> Result<Inserter> {
        self.compile_alone(&format!("{head} default values")).map(Inserter)
    }

    pub fn insert(&mut self, into: &Inserter, columns: &[usize], values: &[Value]) -> Result<()> {
        let Action::Write(write) = &into.0.action else { return Ok(()) };
        self.stamps.statement += 1;
        self.stamps.data += 1;
        self.add_row(&write.0, into.0.slots, columns, values)
    }

    /// The automatic key of the last row that was inserted.
    pub fn last_key(&self) -> i64 {
        self.host.last_rowid.get()
    }

    /// Runs a script in SQLite's dialect. A fault's place is an offset in `script`.
    pub fn run_script(&mut self, script: &str) -> Result<()> {
        for (start, sql) in tokens::statements(script) {
            self.run_of_script(sql).map_err(|fault| match fault.place {
                Place::Line { .. } => fault,
                _ => {
                    let offset = dialect::locate(sql, &fault.place).map_or(0, |span| span.start);
                    fault.at(Place::Offset(start + offset))
                }
            })?;
        }
        Ok(())
    }

    /// What `.dump` writes about SQLite's own tables needs a way of its own.
    fn run_of_script(&mut self, sql: &str) -> Result<()> {
        let mut words = tokens::tokens(sql);
        let mut next_is = |word: &str| words.next().is_some_and(|token| token.is(word));
        if next_is("pragma") && next_is("writable_schema") {
            return Ok(());
        }

        let internal = internal_table(sql);
        match internal.as_ref().map(|(table, verb)| (table.as_str(), verb.as_str())) {
            Some((table, _)) if table.starts_with("sqlite_stat") => Ok(()),
            Some(("sqlite_sequence", verb)) => {
                self.need_sequences()?;
                if verb != "create" {
                    self.run_statement(sql)?;
                    self.take_up_sequences();
                }
                Ok(())
            }
            Some(("sqlite_schema" | "sqlite_master", "insert")) => {
                let definition = tokens::tokens(sql).map(|token| unquote(token.text));
                let is_virtual = definition.filter(|text| self.add_virtual_table(text)).count() > 0;
                if is_virtual { Ok(()) } else { self.run_statement(sql) }
            }
            _ if self.add_virtual_table(sql) => Ok(()),
            _ => self.run_statement(sql),
        }
    }

    /// Says whether `sql` makes a virtual table. Only what uses that will fail.
    fn add_virtual_table(&mut self, sql: &str) -> bool {
        let head: Vec<Token> = tokens::tokens(sql).take(9).collect();
        let using = head.iter().position(|token| token.is("using"));
        let Some(using) =
            using.filter(|at| *at > 3 && head[0].is("create") && head[1].is("virtual"))
        else {
            return false;
        };
        let name = unquote(head[using - 1].text);
        let fault = Fault::new(Kind::Unsupported, format!("{name} is a virtual table"))
            .hint("the command opens a SQLite file with SQLite itself, if it is given --live");
        self.catalog.entries.push(Entry::new(name, None, Object::Unreadable(fault)));
        true
    }

    pub(super) fn need_sequences(&mut self) -> Result<()> {
        if !self.catalog.contains("sqlite_sequence") {
            let schema = define::table_from_sql("create table sqlite_sequence (name, seq)")?;
            let table = Object::Table(Rc::new(Table::empty(schema)));
            self.catalog.entries.push(Entry::new("sqlite_sequence".to_owned(), None, table));
        }
        Ok(())
    }

    /// AUTOINCREMENT goes on after the numbers that the dumped database has used.
    fn take_up_sequences(&mut self) {
        let Ok((_, rows)) = self.select("select name, seq from sqlite_sequence") else { return };
        for row in rows.iter() {
            if let (Ok(at), Value::Int(used)) =
                (self.catalog.find(None, &row[0].as_text()), &row[1])
                && self.catalog.entries[at].file.is_none()
                && let Ok(table) = self.table_mut(at)
            {
                table.sequence = table.sequence.max(*used);
            }
        }
    }
}
