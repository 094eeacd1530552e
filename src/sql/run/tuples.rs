//! Joined rows, as one row number for each slot. Values stay in their tables.

use std::ops::Range;

use smallvec::SmallVec;

use super::Run;
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::{Limit, Limits};
use crate::sql::glue::{Scanned, keys};
use crate::sql::tree::{Expr, Filter, Operand, Rules, Slot};
use crate::storage::{NO_ROW, RowId, Rows};

/// For up to so many rows, starting GlueSQL costs more than the whole test.
const FEW_ROWS: usize = 4;

const FETCHED_ROWS: usize = 64;

#[derive(Clone)]
pub(super) struct Tuples {
    pub slots: Vec<Slot>,
    rows: Vec<RowId>,
}

impl Tuples {
    pub fn single(slot: Slot, rows: Vec<RowId>) -> Self {
        Self { slots: vec![slot], rows }
    }

    pub fn len(&self) -> usize {
        self.rows.len() / self.slots.len()
    }

    #[inline]
    fn tuple(&self, index: usize) -> &[RowId] {
        &self.rows[index * self.slots.len()..][..self.slots.len()]
    }

    /// `NO_ROW` stands for a tuple of missing rows.
    #[inline]
    fn copy_to(&self, index: RowId, rows: &mut Vec<RowId>) {
        match index {
            NO_ROW => rows.extend(self.slots.iter().map(|_| NO_ROW)),
            _ => rows.extend(self.tuple(index as usize).iter().copied()),
        }
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        let width = self.slots.len();
        let rows = self.rows[range.start * width..range.end * width].to_vec();
        Self { slots: self.slots.clone(), rows }
    }

    pub fn append(&mut self, mut other: Self, limits: &Limits) -> Result<()> {
        limits.check(Limit::Rows, self.len() + other.len())?;
        limits.reserve(&mut self.rows, other.rows.len())?;
        self.rows.append(&mut other.rows);
        Ok(())
    }

    pub fn picked(&self, indexes: &[RowId]) -> Self {
        let mut rows = Vec::with_capacity(indexes.len() * self.slots.len());
        indexes.iter().for_each(|index| self.copy_to(*index, &mut rows));
        Self { slots: self.slots.clone(), rows }
    }

    pub fn paired(&self, right: &Self, pairs: &[[RowId; 2]]) -> Self {
        let slots = [self.slots.as_slice(), &right.slots].concat();
        let mut rows = Vec::with_capacity(pairs.len() * slots.len());
        for [left_index, right_index] in pairs {
            self.copy_to(*left_index, &mut rows);
            right.copy_to(*right_index, &mut rows);
        }
        Self { slots, rows }
    }

    /// Each tuple with the row of its own number in the table of `slot`.
    pub fn numbered(&self, slot: Slot) -> Self {
        let numbers = 0..self.len() as RowId;
        let pairs: Vec<[RowId; 2]> = numbers.clone().map(|index| [index, index]).collect();
        self.paired(&Self::single(slot, numbers.collect()), &pairs)
    }
}

fn is_about_a_cell(fault: &Fault) -> bool {
    matches!(fault.kind, Kind::NotANumber | Kind::NotADate | Kind::BrokenCell)
}

impl Run<'_> {
    /// Makes a tuple's rows the current ones.
    #[inline]
    pub(super) fn seek(&self, tuples: &Tuples, index: usize) {
        for (slot, row) in tuples.slots.iter().zip(tuples.tuple(index)) {
            self.cursors[*slot].row.set(*row);
        }
    }

    /// Appends the keys of a tuple, as GlueSQL is to scan them.
    #[inline]
    pub(super) fn fill(
        &self,
        tuples: &Tuples,
        index: usize,
        operands: &[Operand],
        scanned: &mut Scanned,
    ) -> Result<()> {
        if !operands.is_empty() {
            self.seek(tuples, index);
        }

        let converted = |expr: &Expr, rules: &Rules| {
            self.evaluate(expr).map(|value| rules.affinity.apply(value))
        };
        for operand in operands {
            scanned.push(match operand {
                Operand::Truth(expr) => keys::truth(self.is_true(expr)?),
                Operand::Comparable(expr, rules) => {
                    keys::comparable(&converted(expr, rules)?.certain_identity(rules.collation)?)
                }
                Operand::Hashable(parts) => match parts.as_slice() {
                    [(expr, rules)] => {
                        keys::hashable(converted(expr, rules)?.certain_identity(rules.collation)?)
                    }
                    _ => keys::composite(
                        parts
                            .iter()
                            .map(|(expr, rules)| Ok((converted(expr, rules)?, rules.collation))),
                    )?,
                },
            });
        }
        Ok(())
    }

    pub(super) fn passing(&self, tuples: &Tuples, filter: &Filter) -> Result<Vec<RowId>> {
        if tuples.len() <= FEW_ROWS {
            return self.passing_one_by_one(tuples, filter);
        }
        let fill = |index, operands: &[Operand], keys: &mut Scanned| {
            self.fill(tuples, index, operands, keys)
        };
        match filter.keyed.run(tuples.len(), fill) {
            Err(fault) if is_about_a_cell(&fault) => self.passing_one_by_one(tuples, filter),
            outcome => outcome,
        }
    }

    /// Keys are computed for every row. But a cell that cannot be compared does no harm in a row
    /// that another condition leaves out, as in `price <> 'n/a' and price > 5`.
    fn passing_one_by_one(&self, tuples: &Tuples, filter: &Filter) -> Result<Vec<RowId>> {
        let mut passed = Vec::new();
        for index in 0..tuples.len() {
            self.seek(tuples, index);
            // Each is tried, so that its watches see the row.
            let mut outcome = Ok(true);
            for condition in &filter.conditions {
                outcome = match (outcome, self.is_true(condition)) {
                    (Ok(false), _) | (_, Ok(false)) => Ok(false),
                    (earlier, own) => earlier.and(own),
                };
            }
            passed.extend(outcome?.then_some(index as RowId));
        }
        Ok(passed)
    }

    /// The tuples that pass all `filters`.
    pub(super) fn filtered(&self, mut tuples: Tuples, filters: &[Filter]) -> Result<Tuples> {
        for filter in filters {
            tuples = tuples.picked(&self.passing(&tuples, filter)?);
        }
        Ok(tuples)
    }

    /// Rows that an index or a join has found lie far apart. Reading a column of several at once
    /// lets the processor wait for them all together. Call it for each `index` in turn.
    #[inline]
    pub(super) fn fetch_ahead<'e>(
        &self,
        tuples: &Tuples,
        index: usize,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) {
        if index.is_multiple_of(FETCHED_ROWS) && index + FEW_ROWS < tuples.len() {
            let ahead = index..tuples.len().min(index + FETCHED_ROWS);
            for expr in exprs {
                expr.visit(&mut |part| self.fetch(tuples, ahead.clone(), part));
            }
        }
    }

    fn fetch(&self, tuples: &Tuples, ahead: Range<usize>, expr: &Expr) {
        let Expr::Column { slot, column } = expr else { return };
        let Some(at) = tuples.slots.iter().position(|own| own == slot) else { return };
        let row = |index: usize| tuples.tuple(index)[at];
        let is_scattered = row(ahead.start).abs_diff(row(ahead.end - 1)) as usize > 8 * ahead.len();

        let table = self.cursors[*slot].table.borrow();
        if let Some(column) = table.as_ref().and_then(|table| table.column(*column))
            && is_scattered
        {
            column.fetch(&ahead.map(row).collect::<SmallVec<[RowId; FETCHED_ROWS]>>());
        }
    }

    /// The values of `exprs` for the first `wanted` tuples.
    pub(super) fn project(&self, tuples: &Tuples, exprs: &[Expr], wanted: usize) -> Result<Rows> {
        let count = tuples.len().min(wanted);
        let mut rows = Rows::with_capacity(exprs.len(), 0);
        rows.reserve(count, &self.host.limits)?;
        for index in 0..count {
            self.fetch_ahead(tuples, index, exprs);
            self.seek(tuples, index);
            rows.try_push(exprs.iter().map(|expr| self.evaluate(expr)))?;
            self.host.limits.check_memory(rows.bytes(), 0)?;
        }
        Ok(rows)
    }
}
