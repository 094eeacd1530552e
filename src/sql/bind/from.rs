//! `FROM`: tables, views, subqueries and the conditions of their joins.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::comparison::compare;
use super::expr::Bound;
use super::names::{Spellings, distinct_names};
use super::scope::{Reach, Scope, ScopeColumn};
use super::{Binder, BoundQuery, Env, Output};
use crate::diagnostic::{Fault, Kind, Place, Result, count};
use crate::files::names::{same_name, stem};
use crate::sql::tree::{Expr, FromItem, JoinKind, Operator, Relation, Slot, Source, Step};
use crate::sql::{parse, plan};
use crate::storage::{Entry, Object, Schema};
use crate::value::{Affinity, Collation};

/// As in SQLite.
const MOST_TABLES: usize = 64;

/// A `FROM` clause whose `ON` conditions are still to be bound, since they may use the select's
/// aliases.
#[derive(Default)]
pub(super) struct Sources<'a> {
    pub items: Vec<FromItem>,
    pub columns: Vec<ScopeColumn>,
    conditions: Vec<(usize, &'a ast::Expr<'a>)>,
}

/// One table of `FROM`, not yet joined.
pub(super) struct Joinable {
    source: Source,
    pub slots: Vec<Slot>,
    pub columns: Vec<ScopeColumn>,
}

impl Sources<'_> {
    pub fn push(&mut self, table: Joinable, kind: JoinKind, on: Vec<Expr>) {
        self.items.push(FromItem { source: table.source, slots: table.slots, kind, on });
        self.columns.extend(table.columns);
    }
}

pub(super) fn alias_name(alias: &ast::As) -> String {
    let (ast::As::As(name) | ast::As::Elided(name)) = alias;
    parse::name(name)
}

/// Gives the results of a view or a `WITH` query the names in its column list.
pub(super) fn rename(
    outputs: &mut [Output],
    names: Option<&[ast::IndexedColumn]>,
    owner: &str,
) -> Result<()> {
    let Some(names) = names else { return Ok(()) };
    if names.len() != outputs.len() {
        let message = format!(
            "{owner} names {}, but its query has {}",
            count(names.len(), "column"),
            outputs.len()
        );
        return Err(Fault::new(Kind::Sql, message).near(owner));
    }
    for (output, name) in outputs.iter_mut().zip(names) {
        (output.name, output.alias) = (parse::name(&name.col_name), None);
    }
    Ok(())
}

impl<'a> Binder<'a> {
    pub(super) fn add_sources(
        &mut self,
        sources: &mut Sources<'a>,
        from: &'a ast::FromClause<'a>,
        env: &Env<'a>,
    ) -> Result<()> {
        if let Some(first) = from.select {
            sources.push(self.joinable(first, &[], env)?, JoinKind::default(), Vec::new());
        }
        for join in from.joins.iter().flatten() {
            if sources.items.len() >= MOST_TABLES {
                return Err(Fault::unsupported(format!(
                    "a join of more than {MOST_TABLES} tables"
                )));
            }

            let has = |flag: ast::JoinType| match join.operator {
                ast::JoinOperator::TypedJoin(Some(kind)) => kind.contains(flag),
                _ => false,
            };
            let kind = JoinKind {
                keeps_left: has(ast::JoinType::LEFT),
                keeps_right: has(ast::JoinType::RIGHT),
            };
            let mut table = self.joinable(&join.table, &sources.columns, env)?;
            if kind.keeps_right
                && sources.items.iter().any(|item| table.source.depends_on(&item.slots))
            {
                return Err(Fault::unsupported(
                    "json_each of a table's column after RIGHT or FULL JOIN",
                ));
            }

            let shared: Vec<String> = match &join.constraint {
                Some(ast::JoinConstraint::Using(names)) => names.iter().map(parse::name).collect(),
                Some(ast::JoinConstraint::On(condition)) => {
                    sources.conditions.push((sources.items.len(), condition));
                    Vec::new()
                }
                None if has(ast::JoinType::NATURAL) => {
                    let is_shared = |name: &String| {
                        sources
                            .columns
                            .iter()
                            .any(|left| left.is_in(None) && same_name(&left.name, name))
                    };
                    table
                        .columns
                        .iter()
                        .filter(|column| column.is_in(None))
                        .map(|column| column.name.clone())
                        .filter(is_shared)
                        .collect()
                }
                None => Vec::new(),
            };

            let on = shared
                .iter()
                .map(|name| self.share(name, kind, &mut sources.columns, &mut table.columns))
                .collect::<Result<_>>()?;
            sources.push(table, kind, on);
        }
        Ok(())
    }

    /// The condition for one `USING` column, which from now on appears once.
    fn share(
        &mut self,
        name: &str,
        kind: JoinKind,
        left: &mut Vec<ScopeColumn>,
        right: &mut [ScopeColumn],
    ) -> Result<Expr> {
        let find = |columns: &[ScopeColumn]| {
            let at = columns.iter().position(|column| column.is_in(None) && column.is_called(name));
            at.ok_or_else(|| {
                Fault::new(
                    Kind::UnknownColumn,
                    format!("USING needs a column {name} on both sides of the join"),
                )
                .near(name)
            })
        };
        let (left_at, right_at) = (find(left)?, find(right)?);
        let values = [left[left_at].value.clone()?, right[right_at].value.clone()?];
        right[right_at].reach = Reach::QualifiedOnly;

        if kind.keeps_right {
            let value = if kind.keeps_left {
                Bound::apply(Operator::Coalesce, values.to_vec())
            } else {
                Ok(values[1].clone())
            };
            let merged =
                ScopeColumn { reach: Reach::UnqualifiedOnly, value, ..left[left_at].clone() };
            let original = std::mem::replace(&mut left[left_at], merged);
            if original.reach == Reach::Always {
                left.insert(left_at, ScopeColumn { reach: Reach::QualifiedOnly, ..original });
            }
        }

        let [a, b] = values;
        let condition = compare(Relation::Equal, a, b)?.expr;
        self.note(&condition);
        Ok(condition)
    }

    /// Binds the `ON` conditions, and plans the joins with `conditions` as their `WHERE`.
    pub(super) fn plan_sources(
        &mut self,
        mut sources: Sources<'a>,
        conditions: Vec<Expr>,
        env: &Env<'a>,
    ) -> Result<Vec<Step>> {
        let has_right_join = sources.items.iter().any(|item| item.kind.keeps_right);
        for (at, condition) in sources.conditions {
            let condition = self.row_condition(condition, "ON", env)?;
            let read = condition.slots();
            let reads_later = sources.items[at + 1..]
                .iter()
                .flat_map(|item| &item.slots)
                .any(|slot| read.contains(slot));
            if reads_later && (has_right_join || sources.items[at].kind.keeps_left) {
                return Err(Fault::new(Kind::Sql, "ON uses a table that is only joined after it")
                    .near("on"));
            }
            condition.split_conjuncts(&mut sources.items[at].on);
        }

        if sources.items.is_empty() {
            sources.items.push(FromItem {
                source: Source::Nothing,
                slots: vec![self.new_slot(None)],
                kind: JoinKind::default(),
                on: Vec::new(),
            });
        }
        Ok(plan::plan(sources.items, conditions))
    }

    fn joinable(
        &mut self,
        table: &'a ast::SelectTable<'a>,
        before: &[ScopeColumn],
        env: &Env<'a>,
    ) -> Result<Joinable> {
        match table {
            ast::SelectTable::Table(name, alias, _) => {
                self.named_table(name, alias.as_ref().map(alias_name), env)
            }
            ast::SelectTable::Select(select, alias) => {
                let query = self.query(select, env)?;
                Ok(self.derived(
                    Source::Query(query.query),
                    &query.outputs,
                    &alias.as_ref().map(alias_name).unwrap_or_default(),
                ))
            }
            ast::SelectTable::Sub(from, alias) => {
                self.nested(3, |binder| binder.bracketed(from, alias.as_ref().map(alias_name), env))
            }
            ast::SelectTable::TableCall(name, arguments, alias) => {
                let name = parse::name(&name.name);
                let (source, outputs) =
                    self.table_call(&name, arguments.unwrap_or_default(), before, env)?;
                Ok(self.derived(source, &outputs, &alias.as_ref().map_or(name, alias_name)))
            }
        }
    }

    fn bracketed(
        &mut self,
        from: &'a ast::FromClause<'a>,
        alias: Option<String>,
        env: &Env<'a>,
    ) -> Result<Joinable> {
        let mut sources = Sources::default();
        self.add_sources(&mut sources, from, env)?;
        let mut columns = sources.columns.clone();
        let slots = sources.items.iter().flat_map(|item| item.slots.clone()).collect();
        let scope =
            Scope { columns: columns.clone(), aliases: Vec::new(), parent: env.scope.clone() };
        let steps = self.plan_sources(
            sources,
            Vec::new(),
            &Env { scope: Some(Rc::new(scope)), select: None, ..env.clone() },
        )?;
        if let Some(alias) = alias {
            columns.retain(|column| column.is_in(None));
            columns
                .iter_mut()
                .for_each(|column| (column.table, column.reach) = (alias.clone(), Reach::Always));
        }
        Ok(Joinable { source: Source::Joins(steps), slots, columns })
    }

    fn named_table(
        &mut self,
        name: &ast::QualifiedName,
        alias: Option<String>,
        env: &Env<'a>,
    ) -> Result<Joinable> {
        let table = parse::name(&name.name);
        let label = alias.unwrap_or_else(|| table.clone());
        if name.db_name.is_none()
            && let Some((source, outputs)) = self.find_cte(&table, env)?
        {
            return Ok(self.derived(source, &outputs, &label));
        }
        let database = name.db_name.as_ref().map(parse::name);
        self.stored_table(
            self.catalog.find(database.as_deref().or(env.database.as_deref()), &table)?,
            &label,
        )
    }

    pub(super) fn stored_table(&mut self, at: usize, label: &str) -> Result<Joinable> {
        let entry = &self.catalog.entries[at];
        self.remarks.extend(entry.remarks.iter().cloned());
        self.tables.extend(entry.file.as_deref().map(|file| (file.to_owned(), entry.name.clone())));
        match &entry.object {
            Object::Table(table) => {
                let slot = self.new_slot(Some(at));
                Ok(Joinable {
                    source: Source::Table(at),
                    slots: vec![slot],
                    columns: self.table_columns(&table.schema, slot, label),
                })
            }
            Object::View(view) => {
                let outer = std::mem::replace(&mut self.dialect, view.dialect);
                let spellings = std::mem::replace(&mut self.spellings, Spellings::of(&view.sql));
                let query = self.view(entry, &view.sql);
                (self.dialect, self.spellings) = (outer, spellings);
                let query = query.map_err(|fault| match self.depth {
                    ..=6 => {
                        fault.within(format_args!("in the view {}", entry.name)).near(&entry.name)
                    }
                    _ => fault,
                })?;
                Ok(self.derived(Source::Query(query.query), &query.outputs, label))
            }
            Object::Unreadable(fault) if fault.place == Place::Unknown => {
                Err(fault.clone().near(&entry.name))
            }
            Object::Unreadable(fault) => Err(fault.clone()),
        }
    }

    fn view(&mut self, entry: &Entry, sql: &str) -> Result<BoundQuery> {
        let ast::Stmt::CreateView { columns, select, .. } = parse::statement(self.arena, sql)?
        else {
            return Err(Fault::new(Kind::Sql, "its definition is not CREATE VIEW"));
        };
        let database = entry.namespace.as_deref().or(entry.file.as_deref().map(stem));
        let env = Env { database: database.map(Into::into), ..Env::default() };
        let mut query = match entry.file {
            Some(_) => self.in_schema(|binder| binder.query(select, &env))?,
            None => self.query(select, &env)?,
        };
        rename(&mut query.outputs, *columns, &entry.name)?;
        Ok(query)
    }

    fn derived(&mut self, source: Source, outputs: &[Output], label: &str) -> Joinable {
        let slot = self.new_slot(None);
        let mut columns: Vec<ScopeColumn> = Vec::new();
        let named = outputs.iter().zip(distinct_names(outputs));
        for (column, (output, (name, alias))) in named.enumerate() {
            let collation = output.collation.or(Some(Collation::Binary));
            columns.push(ScopeColumn {
                table: label.to_owned(),
                name,
                alias,
                reach: Reach::Always,
                value: Ok(Bound {
                    lineage: output.lineage.clone(),
                    ..Expr::Column { slot, column }.into()
                }
                .typed(output.affinity, collation)),
            });
        }
        Joinable { source, slots: vec![slot], columns }
    }

    /// A table's columns as they are read through `slot`.
    pub(super) fn table_columns(
        &mut self,
        schema: &Schema,
        slot: Slot,
        label: &str,
    ) -> Vec<ScopeColumn> {
        let stored = |column: usize, affinity, collation| {
            Bound::from(Expr::Column { slot, column }).typed(Some(affinity), Some(collation))
        };
        let mut columns: Vec<ScopeColumn> = Vec::new();
        for (at, column) in schema.columns.iter().enumerate() {
            let value = match column.is_virtual() {
                true => Err(Fault::new(
                    Kind::Sql,
                    format!("the generated column {} depends on itself", column.name),
                )),
                false => Ok(Bound {
                    lineage: column
                        .lineage
                        .as_ref()
                        .map(|lineage| lineage.in_locale(self.context.setup.locale())),
                    ..stored(at, column.affinity, column.collation)
                }),
            };
            columns.push(ScopeColumn {
                table: label.to_owned(),
                name: column.name.clone(),
                alias: column.alias.clone(),
                reach: Reach::Always,
                value,
            });
        }

        self.in_schema(|binder| binder.bind_virtual_columns(schema, slot, &mut columns));
        if schema.clustered_key.is_none() {
            let value = Ok(stored(schema.rowid_column(), Affinity::Integer, Collation::Binary));
            columns.push(ScopeColumn {
                table: label.to_owned(),
                name: "rowid".to_owned(),
                alias: None,
                reach: Reach::Rowid,
                value,
            });
        }
        columns
    }

    /// One generated column may use another, so this goes round until no more can be bound.
    fn bind_virtual_columns(&mut self, schema: &Schema, slot: Slot, columns: &mut [ScopeColumn]) {
        let unbound = |columns: &[ScopeColumn]| {
            (0..columns.len()).filter(|at| columns[*at].value.is_err()).collect::<Vec<_>>()
        };
        let mut pending = unbound(columns);
        while !pending.is_empty() {
            let env = Env {
                scope: Some(Rc::new(Scope { columns: columns.to_vec(), ..Scope::default() })),
                ..Env::default()
            };
            for &at in &pending {
                let column = &schema.columns[at];
                let sql = column.generated.as_ref().map_or("", |generated| &generated.sql);
                columns[at].value = parse::expression(self.arena, sql).and_then(|expr| {
                    let value = Bound::apply(
                        Operator::Convert(column.affinity),
                        vec![self.expr(expr, &env)?],
                    )?;
                    // An outer join's missing row is NULL in this column too.
                    let exists = compare(
                        Relation::IsNot,
                        Expr::Position(slot).into(),
                        Bound::literal(crate::value::Value::Null),
                    )?;
                    Ok(Bound::apply(Operator::Case, vec![exists, value])?
                        .typed(Some(column.affinity), Some(column.collation)))
                });
            }

            let before = std::mem::replace(&mut pending, unbound(columns));
            if pending.len() == before.len() {
                break;
            }
        }
    }
}
