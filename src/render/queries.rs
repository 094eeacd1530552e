//! `\texdbdef` and `\texdbcommand`. A statement is prepared once, however often its loop runs.

use std::cell::RefCell;
use std::rc::Rc;

use super::sources::Source;
use super::variables::VariableId;
use super::{Outcome, Renderer};
use crate::connection::{Connection, Prepared, Use};
use crate::diagnostic::{Diagnostic, Fault, Kind, Place, Result};
use crate::pairs::Pair;
use crate::report::QueryRun;
use crate::storage::Rows;
use crate::template::{Span, Spanned, trimmed, variable_list};
use crate::value::{Lineage, Value};

/// How many rows of each query a trace shows.
const SAMPLE_ROWS: usize = 3;

/// In SQL, `\texdbrow` is bound like a variable. This is its number among them.
const ROW_NUMBER: VariableId = VariableId::MAX;

/// What a piece of SQL is, if it is no whole statement.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    None,
    Expression,
    Condition,
}

/// What a node with SQL in it has been made into.
#[derive(Clone)]
pub(super) enum Compiled {
    Definition(Rc<Definition>),
    Statements(Rc<[Statement]>),
}

/// A variable that a column of a query sets.
#[derive(Clone)]
pub(super) struct Binding {
    pub column: usize,
    pub variable: VariableId,
    pub pairs: Rc<[Pair]>,
}

pub(super) struct Definition {
    pub name: String,
    /// Its index among the source map's names.
    pub name_index: u32,
    pub statement: Statement,
    /// Empty if the variables are named after the columns.
    pub bindings: Rc<[Binding]>,
    /// The place of each entry of the variable list.
    pub listed: Vec<Span>,
}

pub(super) struct Statement {
    /// The position of its template among the renderer's sources.
    pub source: usize,
    span: Span,
    frame: Frame,
    /// Names such as `price` that the query itself is to set, and which in its SQL can only mean
    /// columns.
    own_words: Vec<VariableId>,
    ready: RefCell<Option<Rc<Ready>>>,
}

impl Statement {
    pub fn in_frame(self, frame: Frame) -> Self {
        Self { frame, ..self }
    }
}

/// A statement as prepared for one connection and one set of variables.
pub(super) struct Ready {
    connection: usize,
    variables_version: std::cell::Cell<usize>,
    uses: Vec<Use>,

    pub prepared: Prepared,
    /// The bindings for an empty variable list.
    pub automatic: std::cell::OnceCell<Rc<[Binding]>>,
}

impl Renderer<'_> {
    pub(super) fn statement(
        &self,
        source: &Rc<Source>,
        span: Span,
        own_words: Vec<VariableId>,
    ) -> Statement {
        let source = self.sources.iter().position(|known| Rc::ptr_eq(known, source)).unwrap_or(0);
        Statement { source, span, frame: Frame::None, own_words, ready: RefCell::default() }
    }

    pub(super) fn define(
        &mut self,
        source: &Rc<Source>,
        id: usize,
        name: &Span,
        sql: &Span,
        list: &Span,
    ) -> Outcome {
        let known = source.compiled[id].borrow().clone();
        let definition = match known {
            Some(Compiled::Definition(definition)) => definition,
            _ => Rc::new(self.definition(source, name, sql, list)?),
        };
        source.compiled[id].replace(Some(Compiled::Definition(Rc::clone(&definition))));
        self.queries.retain(|other| other.name != definition.name);
        self.queries.push(definition);
        Ok(())
    }

    fn definition(
        &mut self,
        source: &Rc<Source>,
        name: &Span,
        sql: &Span,
        list: &Span,
    ) -> Outcome<Definition> {
        let template = &source.template;
        let listed = variable_list::parse(&template.text, list.clone(), &self.settings);
        let mut bindings = Vec::new();
        for (column, entry) in listed.iter().enumerate().filter(|(_, entry)| !entry.name.is_empty())
        {
            let pair = |(pattern, replacement): &(Span, Span)| {
                Pair::new(
                    template.slice(pattern),
                    template.slice(replacement),
                    &self.options.limits,
                )
                .map_err(|fault| self.error(source, pattern, &fault))
            };
            let pairs = entry.pairs.iter().map(pair).collect::<Outcome<_>>()?;
            bindings.push(Binding {
                column,
                variable: self.variables.declare(template.slice(&entry.name)),
                pairs,
            });
        }

        let is_own_word =
            |id: &VariableId| self.variables.all[*id].value.is_none() && self.is_word(*id);
        let own_words =
            bindings.iter().map(|binding| binding.variable).filter(is_own_word).collect();
        Ok(Definition {
            name: template.slice(name).to_owned(),
            name_index: self.outputs.name_index(template.slice(name)),
            statement: self.statement(source, sql.clone(), own_words),
            bindings: bindings.into(),
            listed: listed.into_iter().map(|entry| entry.name).collect(),
        })
    }

    fn is_word(&self, id: VariableId) -> bool {
        self.variables.all[id].name.starts_with(char::is_alphanumeric)
    }

    pub(super) fn command(&mut self, source: &Rc<Source>, id: usize, sql: &Span) -> Outcome {
        let known = source.compiled[id].borrow().clone();
        let statements = match known {
            Some(Compiled::Statements(statements)) => statements,
            _ => {
                let parts = self.database(source, sql)?.split(source.template.slice(sql));
                let in_template = |part: Span| sql.start + part.start..sql.start + part.end;
                parts
                    .into_iter()
                    .map(|part| self.statement(source, in_template(part), Vec::new()))
                    .collect()
            }
        };
        source.compiled[id].replace(Some(Compiled::Statements(Rc::clone(&statements))));
        for statement in statements.iter() {
            self.run("\\texdbcommand", statement, |database, prepared, values| {
                database.execute(prepared, values).map(|()| Rows::default())
            })?;
        }
        Ok(())
    }

    /// Runs a statement with the current values of its variables.
    pub(super) fn run(
        &mut self,
        name: &str,
        statement: &Statement,
        action: impl FnOnce(&mut dyn Connection, &Prepared, &[Value]) -> Result<Rows>,
    ) -> Outcome<(Rows, Rc<Ready>)> {
        let source = Rc::clone(&self.sources[statement.source]);
        let started = if self.options.trace { self.observer.milliseconds() } else { 0.0 };
        let ready = self.ready(&source, statement)?;

        let variables = || ready.prepared.variables.iter();
        let value = |id: &VariableId| match self.variables.all.get(*id) {
            Some(variable) => variable.value.clone().unwrap_or_default(),
            None => self.loops.last().map(|active| Value::Int(active.row as i64)).into(),
        };
        let values: Vec<Value> = variables().map(value).collect();
        let database = self.database(&source, &statement.span)?;
        let rows = action(database.as_mut(), &ready.prepared, &values);
        for warning in database.take_warnings(&ready.prepared) {
            let (span, fault) = self.in_template(&source, statement, warning);
            self.remark_once(&source, &span, &fault);
        }
        let rows = rows.map_err(|fault| self.sql_error(&source, statement, fault))?;

        if self.options.trace {
            let name_of = |id: &VariableId| {
                self.variables.all.get(*id).map_or("\\texdbrow", |variable| &variable.name)
            };
            let run = QueryRun {
                milliseconds: self.observer.milliseconds() - started,
                name: name.to_owned(),
                sql: source.template.slice(&statement.span).trim().to_owned(),
                file: source.template.name.clone(),
                line: source.template.locate(statement.span.clone()).line,
                bound: variables()
                    .zip(&values)
                    .map(|(id, value)| (name_of(id).to_owned(), value.shown()))
                    .collect(),
                columns: ready.prepared.columns().to_vec(),
                rows: rows.len(),
                sample: rows
                    .iter()
                    .take(SAMPLE_ROWS)
                    .map(|row| row.iter().map(Value::shown).collect())
                    .collect(),
            };
            self.observer.query(run);
        }
        Ok((rows, ready))
    }

    /// What goes before and after its SQL to make a statement. A line break ends a comment in that.
    fn frame(&self, statement: &Statement) -> [&'static str; 2] {
        match (
            statement.frame,
            self.database.as_ref().is_some_and(|database| database.needs_dual()),
        ) {
            (Frame::None, _) => ["", ""],
            (Frame::Expression, false) => ["select ", ""],
            (Frame::Expression, true) => ["select ", "\nfrom dual"],
            (Frame::Condition, false) => ["select 1 where (", "\n)"],
            (Frame::Condition, true) => ["select 1 from dual where (", "\n)"],
        }
    }

    /// The variables with a value that stand in a statement.
    fn uses(&self, source: &Source, statement: &Statement) -> Vec<Use> {
        let sql = source.template.slice(&statement.span);
        let mut found = self.variables.find(sql);
        found.retain(|(_, id)| {
            self.variables.all[*id].value.is_some() && !statement.own_words.contains(id)
        });

        for (at, name) in sql.match_indices("\\texdbrow").filter(|_| !self.loops.is_empty()) {
            let end =
                at + name.len() + if sql[at + name.len()..].starts_with("{}") { 2 } else { 0 };
            found.retain(|(span, _)| span.end <= at || span.start >= end);
            found.push((at..end, ROW_NUMBER));
        }
        found.sort_by_key(|(span, _)| span.start);

        let shift = self.frame(statement)[0].len();
        let used = |(span, variable): (Span, VariableId)| Use {
            span: span.start + shift..span.end + shift,
            variable,
            lineage: self.lineage(variable).cloned(),
        };
        found.into_iter().map(used).collect()
    }

    fn lineage(&self, id: VariableId) -> Option<&Lineage> {
        self.variables.all.get(id)?.lineage.as_ref()
    }

    /// The statement as it was last prepared, if that still holds.
    fn still_ready(&self, source: &Source, statement: &Statement) -> Option<Rc<Ready>> {
        let ready = statement.ready.borrow().clone()?;
        if ready.connection != self.connection
            || !self.database.as_ref()?.is_current(&ready.prepared)
        {
            return None;
        }

        // Another query may have set a variable since, from other cells.
        if ready.uses.iter().any(|used| used.lineage.as_ref() != self.lineage(used.variable)) {
            return None;
        }

        // A variable that has come along since matters only if the SQL names it.
        if ready.variables_version.get() != self.variables.version {
            if ready.uses != self.uses(source, statement) {
                return None;
            }
            ready.variables_version.set(self.variables.version);
        }
        Some(ready)
    }

    fn ready(&mut self, source: &Source, statement: &Statement) -> Outcome<Rc<Ready>> {
        if let Some(ready) = self.still_ready(source, statement) {
            return Ok(ready);
        }

        self.database(source, &statement.span)?;
        let sql = self.frame(statement).join(source.template.slice(&statement.span));
        let uses = self.uses(source, statement);
        let prepared = self.database(source, &statement.span)?.prepare(&sql, &uses);
        let mut prepared = prepared.map_err(|fault| self.sql_error(source, statement, fault))?;
        for (severity, fault) in prepared.remarks.drain(..) {
            let (span, fault) = self.in_template(source, statement, fault);
            self.remark(severity, source, &span, &fault);
        }

        for table in prepared.tables.drain(..) {
            if !self.tables.contains(&table) {
                self.tables.push(table);
            }
        }

        let ready = Rc::new(Ready {
            connection: self.connection,
            variables_version: self.variables.version.into(),
            uses,
            prepared,
            automatic: Default::default(),
        });
        statement.ready.replace(Some(Rc::clone(&ready)));
        Ok(ready)
    }

    /// A connection's fault with its bytes in the template. Only the renderer knows why a variable
    /// is missing, so it words that fault anew.
    fn in_template(&self, source: &Source, statement: &Statement, fault: Fault) -> Spanned {
        let Place::Span(part) = &fault.place else {
            return (trimmed(&source.template.text, statement.span.clone()), fault);
        };
        let unframed = |offset: usize| {
            (statement.span.start + offset.saturating_sub(self.frame(statement)[0].len()))
                .min(statement.span.end)
        };
        let span = unframed(part.start)..unframed(part.end);
        if fault.kind != Kind::UnknownVariable {
            return (span, fault);
        }
        let name = source.template.slice(&span);
        (span, self.variables.unknown(name, &self.settings.parameter_prefix))
    }

    fn sql_error(&self, source: &Source, statement: &Statement, fault: Fault) -> Box<Diagnostic> {
        let (span, fault) = self.in_template(source, statement, fault);
        self.error(source, &span, &fault)
    }
}
