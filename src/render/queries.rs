//! `\texdbdef` and `\texdbcommand`. A statement is prepared once, however often its loop runs.

use std::cell::RefCell;
use std::rc::Rc;

use super::sources::Source;
use super::variables::VariableId;
use super::{Outcome, Renderer};
use crate::diagnostic::{Fault, Kind, Place, Result};
use crate::pairs::Pair;
use crate::provider::{ConnectionString, Provider};
use crate::report::QueryRun;
use crate::sql::dialect::{self, Rewritten, Use};
use crate::sql::{Database, Prepared};
use crate::storage::Rows;
use crate::template::{Span, variable_list};
use crate::value::Value;

/// How many rows of each query a trace shows.
const SAMPLE_ROWS: usize = 3;

/// What a `\texdbdef` or a `\texdbcommand` node has been made into.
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
    /// Names such as `price` that the query itself is to set, and which in its SQL can only mean
    /// columns.
    own_words: Vec<VariableId>,
    ready: RefCell<Option<Rc<Ready>>>,
}

/// A statement as prepared for one connection and one set of variables.
pub(super) struct Ready {
    connection: usize,
    variables_version: std::cell::Cell<usize>,
    uses: Vec<Use>,
    rewritten: Rewritten,
    pub prepared: Prepared,
    /// The bindings for an empty variable list.
    pub automatic: std::cell::OnceCell<Rc<[Binding]>>,
}

impl Renderer<'_> {
    fn statement(&self, source: &Rc<Source>, span: Span, own_words: Vec<VariableId>) -> Statement {
        let source = self.sources.iter().position(|known| Rc::ptr_eq(known, source)).unwrap_or(0);
        Statement { source, span, own_words, ready: RefCell::default() }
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
                let parts = Database::split(source.template.slice(sql)).into_iter();
                parts
                    .map(|(start, part)| {
                        self.statement(
                            source,
                            sql.start + start..sql.start + start + part.len(),
                            Vec::new(),
                        )
                    })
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
        action: impl FnOnce(&mut Database, &Prepared, &[Value]) -> Result<Rows>,
    ) -> Outcome<(Rows, Rc<Ready>)> {
        let source = Rc::clone(&self.sources[statement.source]);
        let started = if self.options.trace { self.observer.milliseconds() } else { 0.0 };
        let ready = self.ready(&source, statement)?;
        let variables = ready.rewritten.variables.iter().map(|id| &self.variables.all[*id]);
        let values: Vec<Value> =
            variables.clone().map(|variable| variable.value.clone().unwrap_or_default()).collect();
        let rows = self.database.as_mut().map_or_else(
            || Ok(Rows::default()),
            |database| action(database, &ready.prepared, &values),
        );
        let rows = rows.map_err(|fault| {
            self.error(&source, &locate(&source, statement, Some(&ready.rewritten), &fault), &fault)
        })?;
        if self.options.trace {
            let run = QueryRun {
                milliseconds: self.observer.milliseconds() - started,
                name: name.to_owned(),
                sql: source.template.slice(&statement.span).trim().to_owned(),
                file: source.template.name.clone(),
                line: source.template.locate(statement.span.clone()).line,
                bound: variables
                    .zip(&values)
                    .map(|(variable, value)| (variable.name.clone(), value.shown()))
                    .collect(),
                columns: ready.prepared.columns.clone(),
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

    fn ready(&mut self, source: &Source, statement: &Statement) -> Outcome<Rc<Ready>> {
        if self.database.is_none() {
            self.open(source, &statement.span, Provider::AllFiles, &ConnectionString::default())?;
        }
        let sql = source.template.slice(&statement.span);
        let find_uses = || {
            let mut uses = self.variables.find(sql);
            uses.retain(|(_, id)| {
                self.variables.all[*id].value.is_some() && !statement.own_words.contains(id)
            });
            uses
        };
        let is_current = |ready: &Rc<Ready>| {
            ready.connection == self.connection
                && self
                    .database
                    .as_ref()
                    .is_some_and(|database| database.is_current(&ready.prepared))
                && (ready.variables_version.replace(self.variables.version)
                    == self.variables.version
                    || ready.uses == find_uses())
        };
        if let Some(ready) = statement.ready.borrow().clone().filter(is_current) {
            return Ok(ready);
        }
        let uses = find_uses();
        let rewritten = dialect::rewrite(sql, &uses).map_err(|fault| match &fault.place {
            Place::Name(name) => self.error(
                source,
                &locate(source, statement, None, &fault),
                &self.variables.unknown(name, &self.settings.parameter_prefix),
            ),
            _ => self.error(source, &statement.span, &fault),
        })?;
        let prepared = self.database.as_ref().map_or_else(
            || Err(Fault::new(Kind::Connection, "no database is open")),
            |database| database.prepare(&rewritten.sql),
        );
        let prepared = prepared.map_err(|fault| {
            self.error(source, &locate(source, statement, Some(&rewritten), &fault), &fault)
        })?;
        for (severity, fault) in
            prepared.remarks.iter().chain(&self.unbound_in_strings(&rewritten.sql))
        {
            self.remark(*severity, source, &locate(source, statement, None, fault), fault);
        }
        let ready = Rc::new(Ready {
            connection: self.connection,
            variables_version: self.variables.version.into(),
            uses,
            rewritten,
            prepared,
            automatic: Default::default(),
        });
        statement.ready.replace(Some(Rc::clone(&ready)));
        Ok(ready)
    }

    /// A `'##name'` that was not bound would match nothing, in silence.
    fn unbound_in_strings(&self, sql: &str) -> Vec<(crate::diagnostic::Severity, Fault)> {
        let warning = |name: &str| {
            (
                crate::diagnostic::Severity::Warning,
                self.variables.unknown(name, &self.settings.parameter_prefix).near(name),
            )
        };
        dialect::names_in_strings(sql).into_iter().map(warning).collect()
    }
}

/// The bytes of the template that a fault in a statement is about.
fn locate(
    source: &Source,
    statement: &Statement,
    rewritten: Option<&Rewritten>,
    fault: &Fault,
) -> Span {
    let sql = source.template.slice(&statement.span);
    let found = rewritten.map_or_else(
        || dialect::locate(sql, &fault.place),
        |rewritten| rewritten.locate(sql, &fault.place),
    );
    let whole = crate::template::trimmed(&source.template.text, statement.span.clone());
    found.map_or(whole, |span| statement.span.start + span.start..statement.span.start + span.end)
}
