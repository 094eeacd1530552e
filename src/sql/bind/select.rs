//! One `SELECT`, without its compound operators and `LIMIT`.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::aggregates::direction;
use super::expr::{Bound, collation_named};
use super::from::{Sources, alias_name};
use super::scope::Scope;
use super::{Binder, Collected, Env, Output};
use crate::diagnostic::{Fault, Kind, Result, count};
use crate::files::names::same_name;
use crate::sql::tokens::unquote;
use crate::sql::tree::{Body, Expr, Grouping, Select, SortKey, Sorting, Source, Step};
use crate::sql::{parse, plan};
use crate::storage::Object;
use crate::value::{Collation, Shape};

pub(super) struct BoundSelect {
    pub body: Body,
    pub outputs: Vec<Output>,
    pub order: Vec<SortKey>,
}

/// A result column, and whether `AS` gave it its name.
struct Selected {
    value: Bound,
    output: Output,
    is_aliased: bool,
}

fn output(value: &Bound, name: String, alias: Option<String>) -> Output {
    Output {
        name,
        alias,
        affinity: value.affinity,
        operand_affinity: value.affinity,
        collation: value.collation,
        lineage: value.lineage.clone(),
    }
}

/// A term of `ORDER BY` or `GROUP BY` without its brackets and `COLLATE`.
pub(super) fn bare_term<'a>(
    term: &'a ast::Expr<'a>,
) -> Result<(&'a ast::Expr<'a>, Option<Collation>)> {
    let (mut term, mut collation) = (term, None);
    loop {
        term = match term {
            ast::Expr::Collate(inner, name) => {
                collation = collation.or(Some(collation_named(name)?));
                inner
            }
            ast::Expr::Parenthesized(list) if list.len() == 1 => &list[0],
            _ => return Ok((term, collation)),
        };
    }
}

/// The result column that a term such as `2` means.
pub(super) fn ordinal(term: &ast::Expr, width: usize, clause: &str) -> Result<Option<usize>> {
    let (sign, term) = match term {
        ast::Expr::Unary(ast::UnaryOperator::Negative, inner) => (-1, *inner),
        ast::Expr::Unary(ast::UnaryOperator::Positive, inner) => (1, *inner),
        other => (1, other),
    };
    let ast::Expr::Literal(ast::Literal::Numeric(text)) = term else { return Ok(None) };
    match text.parse::<i32>().map(|number| usize::try_from(sign * number).unwrap_or(0)) {
        Ok(number) if (1..=width).contains(&number) => Ok(Some(number - 1)),
        Ok(_) => Err(Fault::new(
            Kind::Sql,
            format!("{clause} {text}: the query has {}", count(width, "column")),
        )
        .near(text)),
        Err(_) => Ok(None),
    }
}

/// The last name in `name` or `table.name`.
pub(super) fn column_name(expr: &ast::Expr) -> Option<String> {
    match expr {
        ast::Expr::Id(ast::Id(name))
        | ast::Expr::Qualified(_, ast::Name(name))
        | ast::Expr::DoublyQualified(_, _, ast::Name(name)) => Some(unquote(name)),
        _ => None,
    }
}

impl<'a> Binder<'a> {
    pub(super) fn select(
        &mut self,
        select: &'a ast::OneSelect<'a>,
        order: &'a [ast::SortedColumn<'a>],
        env: &Env<'a>,
    ) -> Result<BoundSelect> {
        let ast::OneSelect::Select { window_clause, .. } = select else {
            return self.values(select, env);
        };
        let (aggregate_slot, window_slot) = (self.new_slot(None), self.new_slot(None));
        let named_windows = window_clause.unwrap_or_default();
        self.selects.push(Collected {
            aggregate_slot,
            window_slot,
            aggregates: Vec::new(),
            windows: Vec::new(),
            named_windows,
        });
        let bound = self.clauses(select, order, env);
        self.selects.pop();
        bound
    }

    fn values(&mut self, select: &'a ast::OneSelect<'a>, env: &Env<'a>) -> Result<BoundSelect> {
        let ast::OneSelect::Values(lists) = select else {
            return Err(Fault::new(Kind::Sql, "not VALUES"));
        };
        let env = Env { select: None, ..env.clone() };
        let (mut outputs, mut rows) = (Vec::new(), Vec::new());
        for list in lists {
            let row = self.exprs(list, &env)?;
            if rows.is_empty() {
                outputs = (1..)
                    .zip(&row)
                    .map(|(number, value)| output(value, format!("column{number}"), None))
                    .collect();
            } else if row.len() != outputs.len() {
                return Err(Fault::new(
                    Kind::Sql,
                    "all rows of VALUES need the same number of terms",
                )
                .near("values"));
            }
            rows.push(row.into_iter().map(|value| value.expr).collect());
        }
        Ok(BoundSelect { body: Body::Values(rows), outputs, order: Vec::new() })
    }

    fn clauses(
        &mut self,
        select: &'a ast::OneSelect<'a>,
        order_by: &'a [ast::SortedColumn<'a>],
        outer: &Env<'a>,
    ) -> Result<BoundSelect> {
        let ast::OneSelect::Select {
            distinctness,
            columns,
            from,
            where_clause,
            group_by,
            having,
            ..
        } = select
        else {
            return Err(Fault::new(Kind::Sql, "not SELECT"));
        };
        let current = self.selects.len() - 1;
        let mut sources = Sources::default();
        if let Some(from) = from {
            self.add_sources(&mut sources, from, outer)?;
        }
        let with_aliases = |aliases: Vec<(String, Bound)>| {
            let scope =
                Scope { columns: sources.columns.clone(), aliases, parent: outer.scope.clone() };
            Env { scope: Some(Rc::new(scope)), select: Some(current), ..outer.clone() }
        };
        let selected = self.result_columns(columns, &with_aliases(Vec::new()))?;
        let aliases = selected
            .iter()
            .filter(|column| column.is_aliased)
            .map(|column| (column.output.name.clone(), column.value.clone()));
        let env = with_aliases(aliases.collect());
        let is_grouped = group_by.is_some() || !self.selects[current].aggregates.is_empty();

        let conditions = self.where_conditions(*where_clause, &env)?;
        let steps = self.plan_sources(sources, conditions, &env)?;
        let by = self.group_keys(group_by.unwrap_or_default(), order_by, &selected, &env)?;
        let mut having_conditions = Vec::new();
        if let Some(having) = having {
            let condition = self.expr(having, &env)?.expr;
            if !is_grouped || condition.slots().contains(&self.selects[current].window_slot) {
                return Err(Fault::new(
                    Kind::Sql,
                    "HAVING needs GROUP BY, and cannot take a window function",
                )
                .near("having"));
            }
            condition.split_conjuncts(&mut having_conditions);
        }
        let mut exprs: Vec<Expr> =
            selected.iter().map(|column| column.value.expr.clone()).collect();
        let mut order = self.order_keys(order_by, &selected, &mut exprs, &env)?;

        let collected = &mut self.selects[current];
        let (aggregates, windows) =
            (std::mem::take(&mut collected.aggregates), std::mem::take(&mut collected.windows));
        let (slot, window_slot) = (collected.aggregate_slot, collected.window_slot);
        if !is_grouped && !aggregates.is_empty() {
            return Err(Fault::new(
                Kind::Sql,
                "ORDER BY can take an aggregate only in a query with GROUP BY",
            )
            .near("order"));
        }
        if !is_grouped && windows.is_empty() && self.is_scan_order(&steps, &order, &exprs) {
            order.clear();
            exprs.truncate(selected.len());
        }
        let grouping = is_grouped.then(|| Grouping {
            by,
            aggregates,
            slot,
            having: plan::filters(having_conditions),
        });
        let outputs: Vec<Output> = selected.into_iter().map(|column| column.output).collect();
        let distinct = (*distinctness == Some(ast::Distinctness::Distinct))
            .then(|| outputs.iter().map(|output| output.collation.unwrap_or_default()).collect());
        let mut select = Select {
            steps,
            grouping,
            windows,
            window_slot,
            columns: exprs,
            distinct,
            ranking: None,
        };
        select.ranking = plan::ranking(&select, &order);
        Ok(BoundSelect { body: Body::Select(Box::new(select)), outputs, order })
    }

    fn result_columns(
        &mut self,
        columns: &'a [ast::ResultColumn<'a>],
        env: &Env<'a>,
    ) -> Result<Vec<Selected>> {
        let scope = env.scope.clone().unwrap_or_default();
        let mut selected = Vec::new();
        for (position, column) in columns.iter().enumerate() {
            let table = match column {
                ast::ResultColumn::Star => None,
                ast::ResultColumn::TableStar(table) => Some(parse::name(table)),
                ast::ResultColumn::Expr(expr, alias) => {
                    let value = self.expr(expr, env)?;
                    let typed = column_name(bare_term(expr)?.0);
                    let source = typed.as_ref().and_then(|name| {
                        scope
                            .columns
                            .iter()
                            .find(|column| column.alias.is_some() && column.is_called(name))
                    });
                    let (name, second_name) = match (alias, source) {
                        (Some(alias), _) => (alias_name(alias), None),
                        (None, Some(source)) => (source.name.clone(), source.alias.clone()),
                        (None, None) => typed.map_or_else(
                            || self.spellings.names(position, expr),
                            |name| (name, None),
                        ),
                    };
                    selected.push(Selected {
                        output: output(&value, name, second_name),
                        value,
                        is_aliased: alias.is_some(),
                    });
                    continue;
                }
            };

            let before = selected.len();
            for column in scope.columns.iter().filter(|column| column.is_in(table.as_deref())) {
                let value = column.value.clone()?;
                self.note(&value.expr);
                selected.push(Selected {
                    output: output(&value, column.name.clone(), column.alias.clone()),
                    value,
                    is_aliased: false,
                });
            }

            if selected.len() == before {
                return Err(table.map_or_else(
                    || Fault::new(Kind::Sql, "* needs a table after FROM"),
                    |table| scope.unknown_table(&table),
                ));
            }
        }
        Ok(selected)
    }

    pub(super) fn where_conditions(
        &mut self,
        condition: Option<&'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Vec<Expr>> {
        let mut conditions = Vec::new();
        if let Some(condition) = condition {
            self.row_condition(condition, "WHERE", env)?.split_conjuncts(&mut conditions);
        }
        Ok(conditions)
    }

    /// Binds a condition that is tested before rows are grouped.
    pub(super) fn row_condition(
        &mut self,
        condition: &'a ast::Expr<'a>,
        clause: &str,
        env: &Env<'a>,
    ) -> Result<Expr> {
        let bound = self.expr(condition, env)?;
        self.refuse_aggregates(&bound.expr, clause, env)?;
        Ok(bound.expr)
    }

    fn refuse_aggregates(&self, expr: &Expr, clause: &str, env: &Env) -> Result<()> {
        let slots = expr.slots();
        match env.select.map(|select| &self.selects[select]) {
            Some(select)
                if slots.contains(&select.aggregate_slot)
                    || slots.contains(&select.window_slot) =>
            {
                Err(Fault::new(
                    Kind::Sql,
                    format!("{clause} cannot take an aggregate or a window function"),
                )
                .hint("test an aggregate in HAVING, and a window function in an outer query")
                .near(clause.split(' ').next().unwrap_or(clause)))
            }
            _ => Ok(()),
        }
    }

    fn group_keys(
        &mut self,
        terms: &'a [ast::Expr<'a>],
        order_by: &[ast::SortedColumn],
        selected: &[Selected],
        env: &Env<'a>,
    ) -> Result<Sorting> {
        let mut sorting = Sorting::default();
        for (at, term) in terms.iter().enumerate() {
            let (bare, collation) = bare_term(term)?;
            let mut key = match ordinal(bare, selected.len(), "GROUP BY")? {
                Some(at) => Bound {
                    collation: collation.or(selected[at].value.collation),
                    ..selected[at].value.clone()
                },
                None => self.expr(term, env).inspect(|key| self.expect_column(key))?,
            };
            self.refuse_aggregates(&key.expr, "GROUP BY", env)?;

            // Groups come in the order of their keys. Two zones' times may be one moment, but are
            // two groups.
            if order_by.is_empty()
                && collation.is_none()
                && !key.shape().is_some_and(Shape::is_timestamp)
            {
                self.put_in_order(std::slice::from_mut(&mut key));
            }
            // SQLite makes its groups in the direction of an ORDER BY of the same length, which
            // shows in ties.
            let descending = order_by.len() == terms.len() && direction(&order_by[at]).descending;
            sorting.push(key, SortKey { descending, nulls_last: descending, ..SortKey::default() });
        }
        Ok(sorting)
    }

    /// A term that is no result column is added to `exprs`.
    fn order_keys(
        &mut self,
        terms: &'a [ast::SortedColumn<'a>],
        selected: &[Selected],
        exprs: &mut Vec<Expr>,
        env: &Env<'a>,
    ) -> Result<Vec<SortKey>> {
        let mut keys = Vec::new();
        for term in terms {
            let (bare, explicit) = bare_term(&term.expr)?;
            let name = column_name(bare).filter(|_| matches!(bare, ast::Expr::Id(_)));
            let has_name = |column: &Selected| {
                name.as_ref().is_some_and(|name| same_name(&column.output.name, name))
            };
            let aliased = selected.iter().position(|column| column.is_aliased && has_name(column));
            let chosen = match aliased.or(ordinal(bare, selected.len(), "ORDER BY")?) {
                Some(at) => Ok(at),
                None => match (self.expr(&term.expr, env), selected.iter().position(has_name)) {
                    (Ok(bound), _) => Err(bound),
                    // A name that two tables have means the one that `*` put first.
                    (Err(_), Some(at)) => Ok(at),
                    (Err(fault), None) => return Err(fault),
                },
            };

            let (column, mut key) = match chosen {
                Ok(at) => (at, Bound { expr: exprs[at].clone(), ..selected[at].value.clone() }),
                Err(bound) => {
                    self.expect_column(&bound);
                    (exprs.len(), bound)
                }
            };
            if explicit.is_none() {
                self.put_in_order(std::slice::from_mut(&mut key));
            }
            let collation = explicit.or(key.collation).unwrap_or_default();
            keys.push(SortKey { column, collation, ..direction(term) });
            match exprs.get_mut(column) {
                Some(expr) => *expr = key.expr,
                None => exprs.push(key.expr),
            }
        }
        Ok(keys)
    }

    /// Whether the order is that of the one table's rowid, in which it is scanned anyway.
    fn is_scan_order(&self, steps: &[Step], order: &[SortKey], exprs: &[Expr]) -> bool {
        let ([Step { source: Source::Table(entry), slots, .. }], [key, ..]) = (steps, order) else {
            return false;
        };
        let Object::Table(table) = &self.catalog.entries[*entry].object else { return false };
        let Expr::Column { slot, column } = exprs[key.column] else { return false };
        !key.descending && slot == slots[0] && column == table.schema.rowid_column()
    }
}
