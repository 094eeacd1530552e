//! `INSERT`, `UPDATE` and `DELETE`.

use std::collections::BTreeSet;
use std::rc::Rc;

use sqlite3_parser::ast;

use super::from::Sources;
use super::scope::{Reach, Scope, ScopeColumn};
use super::{Binder, Env};
use crate::diagnostic::{Fault, Kind, Result, count};
use crate::sql::define::conflict;
use crate::sql::parse;
use crate::sql::tree::{Body, Expr, JoinKind, Query, Select, Slot, VARYING};
use crate::storage::{Conflict, Object, Schema};

/// A table that is written, and what each new row of it goes through.
pub(in crate::sql) struct Target {
    pub entry: usize,
    pub schema: Rc<Schema>,
    /// From `INSERT OR …`.
    pub conflict: Option<Conflict>,
    /// Holds the new row while `generated` and `checks` are evaluated.
    pub candidate: Slot,
    pub defaults: Vec<Option<Expr>>,
    pub generated: Vec<(usize, Expr)>,
    pub checks: Vec<Expr>,
}

pub(in crate::sql) type Assignments = Vec<(usize, Expr)>;

pub(in crate::sql) struct Upsert {
    /// The columns after `ON CONFLICT`, if it names any.
    pub key: Option<BTreeSet<usize>>,
    /// Holds the row that is in the way. The new one, `excluded`, is in the target's `candidate`.
    pub existing: Slot,
    /// Empty for `DO NOTHING`.
    pub assignments: Assignments,
    pub condition: Option<Expr>,
}

pub(in crate::sql) enum Change {
    /// No query stands for `DEFAULT VALUES`.
    Insert {
        columns: Vec<usize>,
        rows: Option<Rc<Query>>,
        upsert: Option<Upsert>,
    },
    /// The query gives each row's position; with `FROM`, its new values too.
    Update {
        rows: Query,
        slot: Slot,
        assignments: Assignments,
    },
    Delete {
        rows: Query,
    },
}

fn scoped<'a>(columns: Vec<ScopeColumn>, env: &Env<'a>) -> Env<'a> {
    Env { scope: Some(Rc::new(Scope { columns, ..Scope::default() })), ..env.clone() }
}

fn writable_column(schema: &Schema, name: &ast::Name) -> Result<usize> {
    let name = parse::name(name);
    match schema.find_column(&name) {
        Some(at) if schema.columns[at].generated.is_some() => {
            Err(Fault::new(Kind::Sql, format!("the column {name} is generated")).near(&name))
        }
        Some(at) => Ok(at),
        None if name.eq_ignore_ascii_case("rowid") && schema.clustered_key.is_none() => {
            Ok(schema.rowid_column())
        }
        None => {
            Err(Fault::new(Kind::UnknownColumn, format!("no column {name} in {}", schema.name))
                .suggest(&name, schema.columns.iter().map(|column| column.name.as_str()))
                .near(&name))
        }
    }
}

impl<'a> Binder<'a> {
    /// `None` if the statement is of another kind.
    pub(in crate::sql) fn write(
        &mut self,
        statement: &'a ast::Stmt<'a>,
    ) -> Result<Option<(Target, Change)>> {
        use ast::Stmt as S;
        let (with, name, or_conflict, returning) = match statement {
            S::Update { limit: Some(_), .. } | S::Delete { limit: Some(_), .. } => {
                return Err(Fault::unsupported("LIMIT in UPDATE and DELETE").near("limit"));
            }
            S::Insert { with, tbl_name, or_conflict, returning, .. }
            | S::Update { with, tbl_name, or_conflict, returning, .. } => {
                (with, tbl_name, *or_conflict, returning)
            }
            S::Delete { with, tbl_name, returning, .. } => (with, tbl_name, None, returning),
            _ => return Ok(None),
        };

        if returning.is_some() {
            return Err(Fault::unsupported("RETURNING")
                .hint("select last_insert_rowid() afterwards")
                .near("returning"));
        }

        let env = Env::default().with_ctes(with.as_ref());
        let target = self.target(name, or_conflict.map(|resolve| conflict(Some(resolve))))?;
        let label = parse::name(name.alias.as_ref().unwrap_or(&name.name));
        let change = match statement {
            S::Insert { columns, body, .. } => {
                self.insert(&target, &label, columns.as_ref().map(|names| &names[..]), body, &env)?
            }
            S::Update { sets, from, where_clause, .. } => {
                let (rows, slot, assignments) = self.chosen_rows(
                    &target,
                    &label,
                    sets,
                    from.as_ref(),
                    where_clause.as_ref(),
                    &env,
                )?;
                Change::Update { rows, slot, assignments }
            }
            S::Delete { where_clause, .. } => Change::Delete {
                rows: self.chosen_rows(&target, &label, &[], None, where_clause.as_ref(), &env)?.0,
            },
            _ => return Ok(None),
        };
        Ok(Some((target, change)))
    }

    fn target(&mut self, name: &ast::QualifiedName, conflict: Option<Conflict>) -> Result<Target> {
        let table_name = parse::name(&name.name);
        let at =
            self.catalog.find(name.db_name.as_ref().map(parse::name).as_deref(), &table_name)?;
        let entry = &self.catalog.entries[at];
        if let Some((kind, obstacle)) = entry.obstacles.first() {
            return Err(Fault::unsupported(format!(
                "writing to a table with a {kind} ({obstacle})"
            ))
            .hint("drop it first, or copy the rows with CREATE TABLE … AS SELECT")
            .near(&table_name));
        }

        let schema = match &entry.object {
            Object::Table(table) => Rc::clone(&table.schema),
            Object::View(_) => {
                return Err(Fault::new(
                    Kind::Sql,
                    format!("{table_name} is a view, and cannot be written"),
                )
                .near(&table_name));
            }
            Object::Unreadable(fault) => return Err(fault.clone()),
        };

        self.remarks.extend(entry.remarks.iter().cloned());
        let candidate = self.new_slot(None);
        let mut target = Target {
            entry: at,
            schema: Rc::clone(&schema),
            conflict,
            candidate,
            defaults: Vec::new(),
            generated: Vec::new(),
            checks: Vec::new(),
        };

        let needs_row = !schema.checks.is_empty()
            || schema.columns.iter().any(|column| column.generated.is_some());
        let env = scoped(
            if needs_row {
                self.table_columns(&schema, candidate, &schema.name)
            } else {
                Vec::new()
            },
            &Env::default(),
        );

        for (at, column) in schema.columns.iter().enumerate() {
            target
                .defaults
                .push(column.default.as_ref().map(|sql| self.constant(sql)).transpose()?);
            if let Some(generated) = &column.generated {
                let expr = parse::expression(self.arena, &generated.sql)?;
                target.generated.push((at, self.in_schema(|binder| binder.expr(expr, &env))?.expr));
            }
        }

        for check in &schema.checks {
            let expr = parse::expression(self.arena, check)?;
            target.checks.push(self.in_schema(|binder| binder.expr(expr, &env))?.expr);
        }
        Ok(target)
    }

    fn insert(
        &mut self,
        target: &Target,
        label: &str,
        names: Option<&[ast::Name]>,
        body: &'a ast::InsertBody<'a>,
        env: &Env<'a>,
    ) -> Result<Change> {
        let ast::InsertBody::Select(select, upsert) = body else {
            return Ok(Change::Insert { columns: Vec::new(), rows: None, upsert: None });
        };
        let schema = &target.schema;
        let columns: Vec<usize> = match names {
            Some(names) => {
                names.iter().map(|name| writable_column(schema, name)).collect::<Result<_>>()?
            }
            None => (0..schema.columns.len())
                .filter(|at| schema.columns[*at].generated.is_none())
                .collect(),
        };

        let rows = self.query(select, env)?.query;
        if rows.width != columns.len() {
            return Err(Fault::new(
                Kind::Sql,
                format!(
                    "{} for {} of {}",
                    count(rows.width, "value"),
                    count(columns.len(), "column"),
                    schema.name
                ),
            ));
        }
        let upsert = upsert.map(|upsert| self.upsert(target, label, upsert, env)).transpose()?;
        Ok(Change::Insert { columns, rows: Some(rows), upsert })
    }

    fn upsert(
        &mut self,
        target: &Target,
        label: &str,
        upsert: &'a ast::Upsert<'a>,
        env: &Env<'a>,
    ) -> Result<Upsert> {
        let schema = &target.schema;
        let key_column = |term: &ast::SortedColumn| {
            super::select::column_name(&term.expr).and_then(|name| schema.find_column(&name))
        };
        let key: Option<BTreeSet<usize>> = upsert.index.as_ref().map(|index| {
            index.targets.iter().map(|term| key_column(term).unwrap_or(usize::MAX)).collect()
        });
        let mut unique_keys = schema
            .unique_keys
            .iter()
            .map(|key| key.columns.iter().map(|(column, _)| *column).collect::<BTreeSet<_>>());

        if upsert.next.is_some()
            || key.as_ref().is_some_and(|key| !unique_keys.any(|unique| unique == *key))
        {
            return Err(Fault::new(
                Kind::Sql,
                "ON CONFLICT can stand once, with the columns of a PRIMARY KEY or UNIQUE \
                 constraint",
            )
            .near("conflict"));
        }

        let existing = self.new_slot(Some(target.entry));
        let ast::UpsertDo::Set { sets, where_clause } = &upsert.do_clause else {
            return Ok(Upsert { key, existing, assignments: Vec::new(), condition: None });
        };
        let mut columns = self.table_columns(schema, target.candidate, "excluded");
        columns.retain(|column| column.reach == Reach::Always);
        columns.iter_mut().for_each(|column| column.reach = Reach::QualifiedOnly);
        columns.extend(self.table_columns(schema, existing, label));
        let env = scoped(columns, env);
        let condition = where_clause
            .as_ref()
            .map(|condition| self.row_condition(condition, "WHERE", &env))
            .transpose()?;
        Ok(Upsert { key, existing, assignments: self.assignments(schema, sets, &env)?, condition })
    }

    fn assignments(
        &mut self,
        schema: &Schema,
        sets: &'a [ast::Set<'a>],
        env: &Env<'a>,
    ) -> Result<Assignments> {
        let mut assignments = Vec::new();
        for set in sets {
            let values = self.row(&set.expr, env)?;
            if values.len() != set.col_names.len() {
                return Err(Fault::new(
                    Kind::Sql,
                    format!(
                        "{} for {}",
                        count(values.len(), "value"),
                        count(set.col_names.len(), "column")
                    ),
                )
                .near("set"));
            }
            for (name, value) in set.col_names.iter().zip(values) {
                assignments.push((writable_column(schema, name)?, value.expr));
            }
        }
        Ok(assignments)
    }

    fn chosen_rows(
        &mut self,
        target: &Target,
        label: &str,
        sets: &'a [ast::Set<'a>],
        from: Option<&'a ast::FromClause<'a>>,
        condition: Option<&'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<(Query, Slot, Assignments)> {
        let table = self.stored_table(target.entry, label)?;
        let slot = table.slots[0];
        let mut sources = Sources::default();
        sources.push(table, JoinKind::default(), Vec::new());
        if let Some(from) = from {
            self.add_sources(&mut sources, from, env)?;
        }
        let env = scoped(sources.columns.clone(), env);
        let assignments = self.assignments(&target.schema, sets, &env)?;
        let conditions = self.where_conditions(condition, &env)?;
        let steps = self.plan_sources(sources, conditions, &env)?;
        let values = assignments.iter().filter(|_| from.is_some()).map(|(_, value)| value.clone());
        let columns: Vec<Expr> = std::iter::once(Expr::Position(slot)).chain(values).collect();
        let width = columns.len();

        let select = Select {
            ranking: None,
            steps,
            grouping: None,
            windows: Vec::new(),
            window_slot: VARYING,
            columns,
            distinct: None,
        };
        let body = Body::Select(Box::new(select));
        let rows = Query {
            inputs: None,
            body,
            width,
            order: Vec::new(),
            limit: None,
            offset: None,
            outer: BTreeSet::new(),
            memo: Default::default(),
        };
        Ok((rows, slot, assignments))
    }
}
