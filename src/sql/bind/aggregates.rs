//! Aggregate and window calls. Each becomes a column of a slot that its select fills.

use sqlite3_parser::ast;

use super::call::cell_affinity;
use super::expr::Bound;
use super::{Binder, Env, lineage};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::functions::AggregateKind;
use crate::sql::functions::wrong_arity;
use crate::sql::parse;
use crate::sql::tree::{
    Aggregate, Expr, Frame, FrameEdge, FrameUnit, Positional, SortKey, Sorting, VARYING, Window,
    WindowFunction,
};

pub(super) const NAMES: [&str; 8] =
    ["count", "sum", "total", "avg", "min", "max", "group_concat", "string_agg"];

pub(super) struct Arguments<'a> {
    pub values: Vec<Bound>,
    pub distinct: bool,
    pub order: &'a [ast::SortedColumn<'a>],
}

pub(super) fn aggregate_named(name: &str, arguments: usize) -> Option<AggregateKind> {
    Some(match (name, arguments) {
        ("count", 0 | 1) => AggregateKind::Count,
        ("sum", 1) => AggregateKind::Sum,
        ("total", 1) => AggregateKind::Total,
        ("avg", 1) => AggregateKind::Average,
        ("min", 1) => AggregateKind::Min,
        ("max", 1) => AggregateKind::Max,
        ("group_concat", 1 | 2) | ("string_agg", 2) => AggregateKind::Concat,
        _ => return None,
    })
}

pub(super) fn positional_named(
    name: &str,
) -> Option<(Positional, std::ops::RangeInclusive<usize>)> {
    Some(match name {
        "row_number" => (Positional::RowNumber, 0..=0),
        "rank" => (Positional::Rank, 0..=0),
        "dense_rank" => (Positional::DenseRank, 0..=0),
        "percent_rank" => (Positional::PercentRank, 0..=0),
        "cume_dist" => (Positional::CumeDist, 0..=0),
        "ntile" => (Positional::Ntile, 1..=1),
        "lag" => (Positional::Lag, 1..=3),
        "lead" => (Positional::Lead, 1..=3),
        "first_value" => (Positional::FirstValue, 1..=1),
        "last_value" => (Positional::LastValue, 1..=1),
        "nth_value" => (Positional::NthValue, 2..=2),
        _ => return None,
    })
}

/// The direction of an `ORDER BY` term. NULL is the smallest value unless the term says otherwise.
pub(super) fn direction(term: &ast::SortedColumn) -> SortKey {
    let descending = term.order == Some(ast::SortOrder::Desc);
    let nulls_last = term.nulls.map_or(descending, |nulls| nulls == ast::NullsOrder::Last);
    SortKey { descending, nulls_last, ..SortKey::default() }
}

impl Sorting {
    pub(super) fn push(&mut self, bound: Bound, direction: SortKey) {
        self.keys.push(SortKey {
            column: self.exprs.len(),
            collation: bound.collation.unwrap_or_default(),
            ..direction
        });
        self.exprs.push(bound.expr);
    }
}

fn misplaced(name: &str) -> Fault {
    Fault::new(Kind::Sql, format!("{name}() cannot be used here")).near(name)
}

/// The column that holds the result of a call of `name`. A `COLLATE` on an argument holds for it.
fn result(name: &str, expr: Expr, arguments: &[Bound], hands_on: bool, env: &Env) -> Bound {
    let collation = arguments
        .iter()
        .find(|argument| argument.is_collated)
        .and_then(|argument| argument.collation);
    let mut bound =
        Bound::from(expr).typed(cell_affinity(arguments).filter(|_| hands_on), collation);
    bound.is_collated = collation.is_some();

    let counted = || {
        let mut columns =
            env.scope.iter().flat_map(|scope| &scope.columns).flat_map(|column| &column.value);
        let column = columns.find(|column| column.is_of_cells()).filter(|_| name == "count")?;
        column.lineage.as_ref().map(lineage::of_count)
    };
    bound.descending(lineage::of_call(name, arguments).or_else(counted))
}

impl<'a> Binder<'a> {
    fn add_sorting(
        &mut self,
        sorting: &mut Sorting,
        terms: &'a [ast::SortedColumn<'a>],
        env: &Env<'a>,
    ) -> Result<()> {
        for term in terms {
            let mut key = self.expr(&term.expr, env)?;
            self.put_in_order(std::slice::from_mut(&mut key));
            sorting.push(key, direction(term));
        }
        Ok(())
    }

    fn aggregate(
        &mut self,
        kind: AggregateKind,
        arguments: &Arguments<'a>,
        filter: Option<&'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Aggregate> {
        let mut order = Sorting::default();
        self.add_sorting(&mut order, arguments.order, env)?;
        let mut values = arguments.values.clone();
        if matches!(kind, AggregateKind::Min | AggregateKind::Max) {
            self.put_in_order(&mut values);
        }

        Ok(Aggregate {
            kind,
            collation: values.first().and_then(|value| value.collation).unwrap_or_default(),
            is_of_cells: values.first().is_some_and(Bound::is_of_cells),
            arguments: values.into_iter().map(|value| value.expr).collect(),
            distinct: arguments.distinct,
            filter: filter
                .map(|filter| self.expr(filter, env))
                .transpose()?
                .map(|filter| filter.expr),
            order,
        })
    }

    pub(super) fn aggregate_call(
        &mut self,
        name: &str,
        kind: AggregateKind,
        arguments: Arguments<'a>,
        filter: Option<&'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let aggregate = self.aggregate(kind, &arguments, filter, env)?;
        let select = &mut self.selects[env.select.ok_or_else(|| misplaced(name))?];
        let inputs =
            aggregate.arguments.iter().chain(&aggregate.filter).chain(&aggregate.order.exprs);
        let slots: Vec<_> = inputs.flat_map(Expr::slots).filter(|slot| *slot != VARYING).collect();
        if slots.contains(&select.aggregate_slot) || slots.contains(&select.window_slot) {
            return Err(Fault::new(
                Kind::Sql,
                format!("{name}() cannot take an aggregate or a window function"),
            )
            .hint("use a subquery")
            .near(name));
        }

        if !slots.is_empty() && slots.iter().all(|slot| *slot < select.aggregate_slot) {
            return Err(Fault::unsupported(format!(
                "{name}() in a subquery over only the outer query's columns"
            ))
            .near(name));
        }

        select.aggregates.push(aggregate);
        let column =
            Expr::Column { slot: select.aggregate_slot, column: select.aggregates.len() - 1 };
        let hands_on = matches!(kind, AggregateKind::Min | AggregateKind::Max);
        Ok(result(name, column, &arguments.values, hands_on, env))
    }

    pub(super) fn window_call(
        &mut self,
        name: &str,
        arguments: Arguments<'a>,
        filter: Option<&'a ast::Expr<'a>>,
        over: &'a ast::Over<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let select = env.select.ok_or_else(|| misplaced(name))?;
        if arguments.distinct || !arguments.order.is_empty() {
            return Err(Fault::unsupported(
                "DISTINCT or ORDER BY in the arguments of a window function",
            )
            .near(name));
        }

        let given = arguments.values.len();
        let function = match (aggregate_named(name, given), positional_named(name)) {
            (Some(kind), _) => {
                WindowFunction::Aggregate(self.aggregate(kind, &arguments, filter, env)?)
            }
            (_, Some((_, arity))) if !arity.contains(&given) => {
                return Err(wrong_arity(name, given));
            }
            (_, Some((kind, _))) if filter.is_none() => WindowFunction::Positional(
                kind,
                arguments.values.iter().map(|value| value.expr.clone()).collect(),
            ),
            _ => {
                return Err(Fault::new(
                    Kind::Sql,
                    format!("{name}() is not a window function, or not with these arguments"),
                )
                .near(name));
            }
        };

        let definitions = self.window_definitions(over, select)?;
        let mut sorting = Sorting::default();
        for key in definitions.iter().find_map(|window| window.partition_by).unwrap_or_default() {
            sorting.push(self.expr(key, env)?, SortKey::default());
        }
        let partition_keys = sorting.keys.len();

        self.add_sorting(
            &mut sorting,
            definitions.iter().find_map(|window| window.order_by).unwrap_or_default(),
            env,
        )?;

        let frame = self.frame(
            definitions.iter().find_map(|window| window.frame_clause.as_ref()),
            sorting.keys.len() - partition_keys,
        )?;
        let select = &mut self.selects[select];
        let mut inputs = arguments.values.iter().map(|value| &value.expr).chain(&sorting.exprs);
        if inputs.any(|input| input.slots().contains(&select.window_slot)) {
            return Err(Fault::new(Kind::Sql, "one window function cannot take another")
                .hint("use a subquery")
                .near(name));
        }

        select.windows.push(Window { function, sorting, partition_keys, frame });
        let column = Expr::Column { slot: select.window_slot, column: select.windows.len() - 1 };
        Ok(result(name, column, &arguments.values, false, env))
    }

    /// A window, then the named windows that it builds on.
    fn window_definitions(
        &self,
        over: &'a ast::Over<'a>,
        select: usize,
    ) -> Result<Vec<&'a ast::Window<'a>>> {
        let named = self.selects[select].named_windows;
        let (mut definitions, mut base) = match over {
            ast::Over::Window(window) => (vec![*window], window.base.as_ref()),
            ast::Over::Name(name) => (Vec::new(), Some(name)),
        };
        while let Some(name) = base {
            let found = named
                .iter()
                .find(|definition| definition.name == *name)
                .filter(|_| definitions.len() <= named.len());
            let window = &found
                .ok_or_else(|| {
                    Fault::new(Kind::Sql, format!("no window {name}")).near(&parse::name(name))
                })?
                .window;
            definitions.push(window);
            base = window.base.as_ref();
        }
        Ok(definitions)
    }

    fn frame(
        &mut self,
        clause: Option<&'a ast::FrameClause<'a>>,
        order_keys: usize,
    ) -> Result<Frame> {
        let Some(clause) = clause else {
            return Ok(Frame {
                unit: FrameUnit::Range,
                start: FrameEdge::Unbounded,
                end: FrameEdge::Current,
            });
        };

        if clause.exclude.as_ref().is_some_and(|exclude| *exclude != ast::FrameExclude::NoOthers) {
            return Err(Fault::unsupported("EXCLUDE in a window frame").near("exclude"));
        }
        let unit = match clause.mode {
            ast::FrameMode::Rows => FrameUnit::Rows,
            ast::FrameMode::Range => FrameUnit::Range,
            ast::FrameMode::Groups => FrameUnit::Groups,
        };

        let mut edge = |bound: Option<&'a ast::FrameBound<'a>>| {
            Ok(match bound {
                Some(ast::FrameBound::Preceding(_) | ast::FrameBound::Following(_))
                    if unit == FrameUnit::Range && order_keys != 1 =>
                {
                    return Err(Fault::new(
                        Kind::Sql,
                        "RANGE with a distance needs exactly one ORDER BY term",
                    )
                    .near("range"));
                }
                Some(ast::FrameBound::Preceding(distance)) => {
                    FrameEdge::Preceding(self.expr(distance, &Env::default())?.expr)
                }
                Some(ast::FrameBound::Following(distance)) => {
                    FrameEdge::Following(self.expr(distance, &Env::default())?.expr)
                }
                Some(ast::FrameBound::UnboundedPreceding | ast::FrameBound::UnboundedFollowing) => {
                    FrameEdge::Unbounded
                }
                Some(ast::FrameBound::CurrentRow) | None => FrameEdge::Current,
            })
        };
        Ok(Frame { unit, start: edge(Some(&clause.start))?, end: edge(clause.end.as_ref())? })
    }
}
