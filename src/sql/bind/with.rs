//! `WITH`. A query is bound when it is first used, and its uses share it.

use std::cell::RefCell;
use std::rc::Rc;

use sqlite3_parser::ast;

use super::from::rename;
use super::query::{collations, compound_order, merge_outputs};
use super::select::BoundSelect;
use super::{Binder, BoundQuery, Env, Output};
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::same_name;
use crate::sql::parse;
use crate::sql::tree::{Body, Recursion, Slot, Source};

/// The queries of one `WITH`.
pub(super) struct Ctes<'a> {
    definitions: &'a [ast::CommonTableExpr<'a>],
    states: Vec<RefCell<State>>,
    /// Where the `WITH` stands.
    env: Env<'a>,
}

#[derive(Clone)]
enum State {
    Unused,
    BeingBound,
    /// Its recursive selects are being bound, and see the working row.
    Recursing(Slot, Vec<Output>),
    Bound(BoundQuery),
}

impl<'a> Env<'a> {
    pub(super) fn with_ctes(&self, with: Option<&'a ast::With<'a>>) -> Self {
        let Some(with) = with else { return self.clone() };
        let ctes = Ctes {
            definitions: with.ctes,
            states: vec![RefCell::new(State::Unused); with.ctes.len()],
            env: self.clone(),
        };
        Self { ctes: Some(Rc::new(ctes)), ..self.clone() }
    }
}

fn reads_table(select: &ast::OneSelect, name: &str) -> bool {
    let ast::OneSelect::Select { from: Some(from), .. } = select else { return false };
    let mut tables =
        from.select.into_iter().chain(from.joins.iter().flatten().map(|join| &join.table));
    tables.any(|table| match table {
        ast::SelectTable::Table(table, ..) => {
            table.db_name.is_none() && same_name(&parse::name(&table.name), name)
        }
        _ => false,
    })
}

impl<'a> Binder<'a> {
    pub(super) fn find_cte(
        &mut self,
        name: &str,
        env: &Env<'a>,
    ) -> Result<Option<(Source, Vec<Output>)>> {
        let found = std::iter::successors(env.ctes.as_ref(), |ctes| ctes.env.ctes.as_ref())
            .find_map(|ctes| {
                Some((
                    ctes,
                    ctes.definitions
                        .iter()
                        .position(|cte| same_name(&parse::name(&cte.tbl_name), name))?,
                ))
            });
        let Some((ctes, at)) = found else { return Ok(None) };
        let state = ctes.states[at].borrow().clone();

        let bound = match state {
            State::Bound(bound) => bound,
            State::Recursing(working, outputs) => {
                self.read_slots.push(working);
                self.read_inputs.push((working, None));
                return Ok(Some((Source::Working(working), outputs)));
            }
            State::BeingBound => {
                return Err(Fault::new(Kind::Sql, format!("{name} refers to itself"))
                    .hint(
                        "a recursive query is a first select, UNION or UNION ALL, and a select \
                         from the query's name",
                    )
                    .near(name));
            }
            State::Unused => self.cte(ctes, at, name)?,
        };
        self.read_slots.extend(&bound.query.outer);
        self.note_inputs(&bound.query);
        ctes.states[at].replace(State::Bound(bound.clone()));
        Ok(Some((Source::Query(bound.query), bound.outputs)))
    }

    fn cte(&mut self, ctes: &Rc<Ctes<'a>>, at: usize, name: &str) -> Result<BoundQuery> {
        let (ast::CommonTableExpr { select, columns, .. }, state) =
            (&ctes.definitions[at], &ctes.states[at]);
        state.replace(State::BeingBound);
        let env = Env { ctes: Some(Rc::clone(ctes)), ..ctes.env.clone() };
        let compounds = select.body.compounds.as_deref().unwrap_or_default();

        let is_step = |compound: &&ast::CompoundSelect| {
            matches!(
                compound.operator,
                ast::CompoundOperator::Union | ast::CompoundOperator::UnionAll
            ) && reads_table(&compound.select, name)
        };
        let (initial, recursive) = compounds
            .split_at(compounds.len() - compounds.iter().rev().take_while(is_step).count());

        let mut bound = match recursive.last() {
            None => self.query(select, &env)?,
            Some(last) => self.query_with(select, &env, |binder, env| {
                let BoundSelect { body: initial, mut outputs, .. } =
                    binder.compound(&select.body.select, initial, env)?;
                let (working, mut named) = (binder.new_slot(None), outputs.clone());
                rename(&mut named, *columns, name)?;
                state.replace(State::Recursing(working, named));
                let mut steps = Vec::new();
                for compound in recursive {
                    let step = binder.select(&compound.select, &[], env)?;
                    if let Body::Select(select) = &step.body
                        && (select.grouping.is_some() || !select.windows.is_empty())
                    {
                        let what = "an aggregate or window function in a recursive select";
                        return Err(Fault::unsupported(what).near(name));
                    }
                    merge_outputs(&mut outputs, &step.outputs)?;
                    steps.push(step.body);
                }
                let distinct =
                    (last.operator == ast::CompoundOperator::Union).then(|| collations(&outputs));
                let order = compound_order(select, &outputs)?;
                Ok(BoundSelect {
                    body: Body::Recursive(Box::new(Recursion {
                        initial,
                        steps,
                        working,
                        distinct,
                    })),
                    outputs,
                    order,
                })
            })?,
        };
        rename(&mut bound.outputs, *columns, name)?;
        Ok(bound)
    }
}
