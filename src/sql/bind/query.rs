//! A whole query: `WITH`, compounds, their `ORDER BY`, and `LIMIT`.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use sqlite3_parser::ast;

use super::aggregates::direction;
use super::from::alias_name;
use super::select::{BoundSelect, bare_term, column_name, ordinal};
use super::{Binder, BoundQuery, Env, Output};
use crate::diagnostic::{Fault, Kind, Result, count};
use crate::files::names::same_name;
use crate::sql::tree::{Body, Expr, Query, SetOperator, SortKey};
use crate::value::{Affinity, Collation};

pub(super) fn collations(outputs: &[Output]) -> Vec<Collation> {
    outputs.iter().map(|output| output.collation.unwrap_or_default()).collect()
}

/// Folds a further select of a compound into the description of its results.
pub(super) fn merge_outputs(outputs: &mut [Output], next: &[Output]) -> Result<()> {
    if outputs.len() != next.len() {
        return Err(Fault::new(
            Kind::Sql,
            format!(
                "the selects of a UNION, INTERSECT or EXCEPT differ in width: {} and {}",
                count(outputs.len(), "column"),
                next.len()
            ),
        ));
    }

    let kind = |affinity: Affinity| Affinity::for_comparison(Some(affinity), None);
    for (output, next) in outputs.iter_mut().zip(next) {
        output.affinity = match (output.affinity, next.affinity) {
            (Some(a), Some(b)) if kind(a) != kind(b) => {
                Some(Affinity::for_comparison(Some(a), Some(b)))
                    .filter(|merged| matches!(merged, Affinity::Cells { .. }))
                    .or(Some(Affinity::Blob))
            }
            (a, b) => a.or(b),
        };
        output.operand_affinity = next.affinity;
        output.lineage = output.lineage.take().or_else(|| next.lineage.clone());
        output.collation = output.collation.or(next.collation);
    }
    Ok(())
}

impl<'a> Binder<'a> {
    pub(super) fn query(
        &mut self,
        select: &'a ast::Select<'a>,
        env: &Env<'a>,
    ) -> Result<BoundQuery> {
        self.query_with(select, env, |binder, env| {
            let compounds = select.body.compounds.as_deref().unwrap_or_default();
            let order_by = select.order_by.unwrap_or_default();
            if compounds.is_empty() && matches!(select.body.select, ast::OneSelect::Select { .. }) {
                return binder.select(&select.body.select, order_by, env);
            }
            let mut bound = binder.compound(&select.body.select, compounds, env)?;
            bound.order = compound_order(select, &bound.outputs)?;
            for (key, term) in bound.order.iter_mut().zip(order_by) {
                if bare_term(&term.expr)?.1.is_none() {
                    key.collation = binder.order_of_compound(&bound.outputs[key.column]);
                }
            }
            Ok(bound)
        })
    }

    /// Wraps the body that `bind` makes in the query's `WITH` and `LIMIT`.
    pub(super) fn query_with(
        &mut self,
        select: &'a ast::Select<'a>,
        env: &Env<'a>,
        bind: impl FnOnce(&mut Self, &Env<'a>) -> Result<BoundSelect>,
    ) -> Result<BoundQuery> {
        self.nested(6, |binder| {
            let (first_slot, first_read) = (binder.slot_entries.len(), binder.read_slots.len());
            let first_input = binder.read_inputs.len();
            let env = env.with_ctes(select.with.as_ref());
            let BoundSelect { body, outputs, order } = bind(binder, &env)?;
            let env = Env { scope: None, select: None, ..env };
            let mut amount = |expr: Option<&'a ast::Expr<'a>>| -> Result<Option<Expr>> {
                Ok(expr.map(|expr| binder.expr(expr, &env)).transpose()?.map(|bound| bound.expr))
            };
            let limit = amount(select.limit.map(|limit| &limit.expr))?;
            let offset = amount(select.limit.and_then(|limit| limit.offset.as_ref()))?;
            let outer = binder.read_slots[first_read..]
                .iter()
                .copied()
                .filter(|slot| *slot < first_slot)
                .collect();
            let inputs =
                binder.read_inputs[first_input..].iter().filter(|(slot, _)| *slot < first_slot);
            let inputs: Option<BTreeSet<_>> =
                inputs.map(|(slot, at)| Some((*slot, (*at)?))).collect();
            let query = Query {
                inputs: inputs.map(Vec::from_iter),
                body,
                width: outputs.len(),
                order,
                limit,
                offset,
                outer,
                memo: RefCell::default(),
            };
            Ok(BoundQuery { query: Rc::new(query), outputs })
        })
    }

    pub(super) fn compound(
        &mut self,
        first: &'a ast::OneSelect<'a>,
        others: &'a [ast::CompoundSelect<'a>],
        env: &Env<'a>,
    ) -> Result<BoundSelect> {
        let BoundSelect { body, mut outputs, order } = self.select(first, &[], env)?;
        let mut rest = Vec::new();
        for other in others {
            let next = self.select(&other.select, &[], env)?;
            merge_outputs(&mut outputs, &next.outputs)?;
            let operator = match other.operator {
                ast::CompoundOperator::UnionAll => SetOperator::UnionAll,
                ast::CompoundOperator::Union => SetOperator::Union,
                ast::CompoundOperator::Intersect => SetOperator::Intersect,
                ast::CompoundOperator::Except => SetOperator::Except,
            };
            rest.push((operator, next.body));
        }
        let body = if rest.is_empty() {
            body
        } else {
            Body::Compound { first: Box::new(body), rest, collations: collations(&outputs) }
        };
        Ok(BoundSelect { body, outputs, order })
    }
}

/// In a compound, each term of `ORDER BY` must be a result column of one of the selects.
pub(super) fn compound_order(select: &ast::Select, outputs: &[Output]) -> Result<Vec<SortKey>> {
    let others = select.body.compounds.iter().flatten().map(|compound| &compound.select);
    let lists: Vec<&[ast::ResultColumn]> = std::iter::once(&select.body.select)
        .chain(others)
        .filter_map(|select| {
            if let ast::OneSelect::Select { columns, .. } = select { Some(*columns) } else { None }
        })
        .filter(|columns| columns.len() == outputs.len())
        .collect();

    let key = |term: &ast::SortedColumn| {
        let (bare, explicit) = bare_term(&term.expr)?;
        let name = column_name(bare);
        let is_name = |other: &str| name.as_ref().is_some_and(|name| same_name(name, other));
        let find = |matches: &dyn Fn(&ast::Expr, Option<&ast::As>) -> bool| {
            let is_match = |column: &ast::ResultColumn| match column {
                ast::ResultColumn::Expr(expr, alias) => matches(expr, alias.as_ref()),
                _ => false,
            };
            lists.iter().find_map(|columns| columns.iter().position(is_match))
        };
        let is_bare_name = matches!(bare, ast::Expr::Id(_));
        let column = ordinal(bare, outputs.len(), "ORDER BY")?
            .or_else(|| outputs.iter().position(|output| is_bare_name && is_name(&output.name)))
            .or_else(|| {
                find(&|expr, alias| {
                    expr == bare
                        || (is_bare_name && alias.is_some_and(|alias| is_name(&alias_name(alias))))
                })
            })
            .or_else(|| find(&|expr, _| column_name(expr).is_some_and(|other| is_name(&other))))
            .ok_or_else(|| {
                Fault::new(
                    Kind::Sql,
                    "after UNION, INTERSECT or EXCEPT, ORDER BY can only take result columns",
                )
                .hint("give the column a name with AS, or use its number")
                .near("order")
            })?;
        Ok(SortKey {
            column,
            collation: explicit.or(outputs[column].collation).unwrap_or_default(),
            ..direction(term)
        })
    };
    select.order_by.unwrap_or_default().iter().map(key).collect()
}
