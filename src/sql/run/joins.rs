//! One join of the rows so far with those of a source.

use std::rc::Rc;

use super::Run;
use super::search::gather;
use super::tuples::Tuples;
use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::sql::functions::json;
use crate::sql::tree::{Expr, Filter, JoinKind, JoinStep, Search, Slot};
use crate::storage::{NO_ROW, RowId, Rows};

type Pairs = Vec<[RowId; 2]>;

/// For up to so many rows, a scan of the other side is cheaper than an index of it.
const FEW_ROWS: usize = 3;

/// So many pairs are tested at a time.
const BATCH: usize = 1 << 16;

/// By their left rows, then their right ones, with a missing row last.
fn in_order(pairs: Pairs, left_rows: usize) -> Pairs {
    if pairs.is_sorted() {
        return pairs;
    }
    let bucket = |pair: &[RowId; 2]| left_rows.min(pair[0] as usize);
    let mut starts: Vec<RowId> = vec![0; left_rows + 2];
    pairs.iter().for_each(|pair| starts[bucket(pair) + 1] += 1);
    for at in 1..starts.len() {
        starts[at] += starts[at - 1];
    }

    let mut sorted = vec![[0; 2]; pairs.len()];
    for pair in &pairs {
        let next = &mut starts[bucket(pair)];
        sorted[*next as usize] = *pair;
        *next += 1;
    }
    sorted.chunk_by_mut(|a, b| a[0] == b[0]).for_each(<[_]>::sort_unstable);
    sorted
}

impl Run<'_> {
    /// In the order of `left`; then, for a RIGHT or FULL join, the rows of `right` that have no
    /// partner.
    pub(super) fn join(&self, left: &Tuples, right: &Tuples, step: &JoinStep) -> Result<Tuples> {
        let (sides, mut pairs) = ([left, right], Pairs::new());
        match &step.search {
            Some((searched, search)) if sides[1 - searched].len() > FEW_ROWS => {
                self.search_pairs(sides, *searched, search, &mut pairs)?
            }
            _ => step.join.run(
                sides.map(Tuples::len),
                |side, index, operands, keys| self.fill(sides[side], index, operands, keys),
                |batch| self.keep_pairs(sides, batch, &step.rest, &mut pairs),
            )?,
        }
        self.finish_join(sides, pairs, step.kind)
    }

    /// Each tuple with the rows that `json_each` or `json_tree` gives for it.
    pub(super) fn join_json(
        &self,
        left: &Tuples,
        slot: Slot,
        arguments: &[Expr],
        is_deep: bool,
        step: &JoinStep,
    ) -> Result<Tuples> {
        let (mut rows, mut made) = (Rows::with_capacity(json::COLUMNS.len(), 0), Pairs::new());
        for index in 0..left.len() {
            self.seek(left, index);
            self.json_rows(arguments, is_deep, &mut rows)?;
            made.extend((made.len()..rows.len()).map(|row| [index as RowId, row as RowId]));
        }
        self.place(slot, Rc::new(rows.to_table()), NO_ROW);

        let right = Tuples::single(slot, (0..rows.len() as RowId).collect());
        let mut pairs = Pairs::new();
        self.keep_pairs([left, &right], made, &step.rest, &mut pairs)?;
        self.finish_join([left, &right], pairs, step.kind)
    }

    /// Adds those of `batch` that pass `filters` to `pairs`.
    fn keep_pairs(
        &self,
        [left, right]: [&Tuples; 2],
        mut batch: Pairs,
        filters: &[Filter],
        pairs: &mut Pairs,
    ) -> Result<()> {
        for filter in filters {
            let passed = self.passing(&left.paired(right, &batch), filter)?;
            batch = passed.iter().map(|index| batch[*index as usize]).collect();
        }
        self.host.limits.check(Limit::Rows, pairs.len() + batch.len())?;
        self.host.limits.reserve(pairs, batch.len())?;
        pairs.append(&mut batch);
        Ok(())
    }

    fn search_pairs(
        &self,
        sides: [&Tuples; 2],
        searched: usize,
        search: &Search,
        pairs: &mut Pairs,
    ) -> Result<()> {
        let (own, other) = (sides[searched], sides[1 - searched]);
        if own.len() == 0 {
            return Ok(());
        }
        let indexes = search.paths.iter().map(|terms| self.path_index(terms, own, None));
        let indexes = indexes.collect::<Result<Vec<_>>>()?;

        // The pairs that the index could not judge, and those that it could.
        let mut batches = [(&search.all, Pairs::new()), (&search.rest, Pairs::new())];
        let mut found = Vec::new();
        for index in 0..other.len() as RowId {
            self.seek(other, index as usize);
            let is_sure = match self.looks(search, &indexes)? {
                Some(looks) => gather(&looks, &mut found),
                None => {
                    found.extend(0..own.len() as RowId);
                    false
                }
            };

            let (filters, batch) = &mut batches[usize::from(is_sure)];
            let pair = |row: RowId| if searched == 1 { [index, row] } else { [row, index] };
            batch.extend(found.drain(..).map(pair));
            if batch.len() >= BATCH {
                self.keep_pairs(sides, std::mem::take(batch), filters, pairs)?;
            }
        }
        batches
            .into_iter()
            .try_for_each(|(filters, last)| self.keep_pairs(sides, last, filters, pairs))
    }

    fn finish_join(&self, sides: [&Tuples; 2], mut pairs: Pairs, kind: JoinKind) -> Result<Tuples> {
        for (side, keeps) in [kind.keeps_left, kind.keeps_right].into_iter().enumerate() {
            if keeps {
                let mut is_alone = vec![true; sides[side].len()];
                pairs
                    .iter()
                    .filter(|pair| pair[side] != NO_ROW)
                    .for_each(|pair| is_alone[pair[side] as usize] = false);
                let alone = (0..).zip(is_alone).filter(|(_, alone)| *alone);
                pairs.extend(
                    alone.map(
                        |(index, _)| if side == 0 { [index, NO_ROW] } else { [NO_ROW, index] },
                    ),
                );
            }
        }

        let [left, right] = sides;
        let tuple_bytes = (left.slots.len() + right.slots.len()) * size_of::<RowId>();
        let held = size_of_val(pairs.as_slice());
        self.host.limits.check_memory(held, pairs.len().saturating_mul(tuple_bytes))?;
        Ok(left.paired(right, &in_order(pairs, left.len())))
    }
}
