//! One source of `FROM`, and the quickest way to the rows that pass its own conditions.

use std::rc::Rc;

use super::Run;
use super::search::First;
use super::steps::Need;
use super::tuples::Tuples;
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::functions::json;
use crate::sql::tree::{Expr, Filter, Lookup, Source, Step};
use crate::storage::{NO_ROW, Object, RowId, Rows, Table};
use crate::value::Value;

/// An index finds the partners of the rows so far only if the table has this many times as many
/// rows.
const PROBE_ADVANTAGE: usize = 4;

pub(super) enum Opened {
    /// It is in its slot.
    Table(Rc<Table>),
    Joins(Tuples),
}

/// Rows of a source, among which are all that pass its conditions.
pub(super) struct Candidates<'a> {
    pub tuples: Tuples,
    /// What they must still pass.
    pub pending: [&'a [Filter]; 2],
    /// They are only the partners of the rows so far.
    pub is_probed: bool,
}

fn scan(step: &Step) -> &[Filter] {
    step.lookup.as_ref().map_or(&[], |lookup| std::slice::from_ref(&lookup.scan))
}

impl Run<'_> {
    /// Of a subquery, it may take only the first `wanted` rows. Says whether it has them all.
    pub(super) fn open(&self, step: &Step, wanted: usize) -> Result<(Opened, bool)> {
        let mut is_whole = true;
        let table = match &step.source {
            Source::Joins(steps) => {
                return Ok((Opened::Joins(self.joined(steps, Need::ALL)?), true));
            }
            Source::Nothing => Rc::new(Table::of_row(&[])),
            Source::Working(slot) => self.cursors[*slot].table.borrow().clone().unwrap_or_default(),
            Source::Query(query) => {
                let memo = self.source_rows(query, wanted)?;
                is_whole = memo.is_whole;
                memo.table
            }
            Source::Json { arguments, is_deep } => {
                let mut rows = Rows::with_capacity(json::COLUMNS.len(), 0);
                self.json_rows(arguments, *is_deep, &mut rows)?;
                Rc::new(rows.to_table())
            }
            Source::Table(entry) => match &self.catalog.entries[*entry].object {
                Object::Table(table) => Rc::clone(table),
                _ => {
                    return Err(Fault::new(
                        Kind::Sql,
                        "the table has changed since the query was prepared",
                    ));
                }
            },
        };
        self.place(step.slots[0], Rc::clone(&table), NO_ROW);
        Ok((Opened::Table(table), is_whole))
    }

    pub(super) fn json_rows(
        &self,
        arguments: &[Expr],
        is_deep: bool,
        rows: &mut Rows,
    ) -> Result<()> {
        let values = arguments.iter().map(|argument| self.evaluate(argument));
        json::walk(&values.collect::<Result<Vec<Value>>>()?, is_deep, rows, self.host)
    }

    /// `left` has the rows so far, and `first` says if only some rows are wanted.
    pub(super) fn candidates<'s>(
        &self,
        step: &'s Step,
        opened: &Opened,
        left: Option<&Tuples>,
        first: Option<First>,
    ) -> Result<Candidates<'s>> {
        let all = [scan(step), &step.filters];
        let passing = |tuples, pending| Ok(Candidates { tuples, pending, is_probed: false });
        let (table, slot) = match opened {
            Opened::Table(table) => (table, step.slots[0]),
            Opened::Joins(tuples) => return passing(tuples.clone(), all),
        };

        let probe = step.join.as_ref().and_then(|join| join.probe.as_ref()).zip(left);
        let probe = probe.filter(|(_, left)| left.len() * PROBE_ADVANTAGE < table.size());
        if let Some(search) = &step.search
            && (first.is_some() || !search.is_hashable)
            && (probe.is_none() || step.lookup.is_some())
            && let Some((tuples, is_sure)) = self.search_table(search, table, slot, first)?
        {
            return passing(tuples, if is_sure { [&search.rest, &[]] } else { all });
        }

        let mut found = Vec::new();
        if let Some(lookup) = step.lookup.as_ref().filter(|own| table.wants_index(&own.parts)) {
            self.look_up(table, lookup, &mut found)?;
            table.put_in_order(&mut found);
            return passing(Tuples::single(slot, found), [&[], &step.filters]);
        }

        let probe = probe.filter(|(probe, _)| table.wants_index(&probe.parts));
        let mut rows = match probe {
            Some((probe, left)) => self.partners(table, probe, left)?,
            None => table.rows(),
        };
        let pending = match &step.sieve {
            Some(sieve) if self.sift(table, sieve, &mut rows) => [&sieve.rest[..], &[]],
            _ => all,
        };
        Ok(Candidates { tuples: Tuples::single(slot, rows), pending, is_probed: probe.is_some() })
    }

    pub(super) fn passed(&self, tuples: Tuples, pending: [&[Filter]; 2]) -> Result<Tuples> {
        self.filtered(self.filtered(tuples, pending[0])?, pending[1])
    }

    fn partners(&self, table: &Table, probe: &Lookup, left: &Tuples) -> Result<Vec<RowId>> {
        let mut found = Vec::new();
        for index in 0..left.len() {
            self.seek(left, index);
            self.look_up(table, probe, &mut found)?;
            if found.len() > 2 * table.size() {
                found.sort_unstable();
                found.dedup();
            }
        }
        table.put_in_order(&mut found);
        found.dedup();
        Ok(found)
    }

    fn look_up(&self, table: &Table, lookup: &Lookup, found: &mut Vec<RowId>) -> Result<()> {
        table.look_up(&lookup.parts, &self.key(lookup)?, found)
    }

    pub(super) fn key(&self, lookup: &Lookup) -> Result<Vec<Value>> {
        let mut key = Vec::with_capacity(lookup.parts.len());
        for (part, expr) in lookup.parts.iter().zip(&lookup.values) {
            let value = part.affinity.apply(self.evaluate(expr)?);
            value.certain()?;
            key.push(value);
        }
        Ok(key)
    }

    /// `has_rows` says whether the step has found any.
    pub(super) fn check_lookup(&self, step: &Step, opened: &Opened, has_rows: bool) {
        if let (Source::Table(_), Opened::Table(table), Some(lookup)) =
            (&step.source, opened, &step.lookup)
        {
            self.check_near_keys(table, step, lookup, has_rows);
        }
    }
}
