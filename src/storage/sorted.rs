//! A sorted index, which finds rows by equal keys and by any number of bounds.
//!
//! Rows are sorted by a key that starts with the part to be matched. Each bound has a tree over that
//! order, with the row of each stretch that is likeliest to meet it. A search enters only stretches
//! whose likeliest rows do. So a bound needs nothing of the order, which is free to be that of an
//! `ORDER BY`.

use std::ops::Range;

use super::{NO_ROW, RowId};
use crate::value::Relation;

/// A search starts among the heads of every so many keys, which stay in the processor's cache.
const ROWS_PER_SIGNPOST: usize = 16;

/// A key's first bytes. Where two heads differ, they sort as their keys do.
fn head<const N: usize>(key: &[u8]) -> [u8; N] {
    let (length, mut head) = (key.len().min(N), [0; N]);
    head[..length].copy_from_slice(&key[..length]);
    head
}

/// One string of sortable bytes for each row, in one allocation.
#[derive(Default)]
pub(crate) struct Keys {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Keys {
    pub fn push(&mut self, key: &[u8]) {
        self.bytes.extend_from_slice(key);
        self.ends.push(self.bytes.len());
    }

    #[inline]
    fn get(&self, at: RowId) -> &[u8] {
        let at = at as usize;
        &self.bytes[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(self.ends.as_slice())
    }

    fn picked(&self, positions: &[RowId]) -> Self {
        let mut picked = Self {
            bytes: Vec::with_capacity(self.bytes.len()),
            ends: Vec::with_capacity(positions.len()),
        };
        positions.iter().for_each(|at| picked.push(self.get(*at)));
        picked
    }
}

struct Bounded {
    relation: Relation,
    keys: Keys,
    /// Node 1 is the root, and the children of node n are 2n and 2n + 1.
    likeliest: Vec<RowId>,
}

impl Bounded {
    fn new(relation: Relation, keys: Keys, leaves: usize) -> Self {
        let mut likeliest = vec![NO_ROW; 2 * leaves];
        for at in 0..keys.ends.len() {
            likeliest[leaves + at] = at as RowId;
        }
        for node in (1..leaves).rev() {
            let (left, right) = (likeliest[2 * node], likeliest[2 * node + 1]);
            let is_right = right != NO_ROW && relation.holds(keys.get(right).cmp(keys.get(left)));
            likeliest[node] = if is_right { right } else { left };
        }
        Self { relation, keys, likeliest }
    }

    #[inline]
    fn may_meet(&self, node: usize, bound: &[u8]) -> bool {
        self.relation.holds(self.keys.get(self.likeliest[node]).cmp(bound))
    }
}

pub(crate) struct SortedIndex {
    rows: Vec<RowId>,
    keys: Keys,
    signposts: Vec<u128>,
    bounded: Vec<Bounded>,
}

impl SortedIndex {
    /// Each of `bounded` says how a row's key must stand to a bound. Equal rows keep their order.
    pub fn new(rows: &[RowId], keys: &Keys, bounded: Vec<(Relation, Keys)>) -> Self {
        // With the first bytes at hand, most comparisons need no look into the keys.
        let mut order: Vec<([u8; 12], RowId)> =
            (0..rows.len() as RowId).map(|at| (head(keys.get(at)), at)).collect();
        order.sort_unstable_by(|(a_head, a), (b_head, b)| {
            a_head.cmp(b_head).then_with(|| (keys.get(*a), a).cmp(&(keys.get(*b), b)))
        });
        let order: Vec<RowId> = order.into_iter().map(|(_, at)| at).collect();

        let leaves = rows.len().next_power_of_two();
        let sorted = |(relation, keys): (Relation, Keys)| {
            Bounded::new(relation, keys.picked(&order), leaves)
        };
        Self {
            rows: order.iter().map(|at| rows[*at as usize]).collect(),
            keys: keys.picked(&order),
            signposts: order
                .iter()
                .step_by(ROWS_PER_SIGNPOST)
                .map(|at| u128::from_be_bytes(head(keys.get(*at))))
                .collect(),
            bounded: bounded.into_iter().map(sorted).collect(),
        }
    }

    /// The first position from `from` on whose key is not `is_before`. It is soon found if it is near.
    fn first(&self, from: usize, is_before: impl Fn(&[u8]) -> bool) -> usize {
        let (mut low, mut high, mut step) = (from, from, 1);
        while high < self.rows.len() && is_before(self.keys.get(high as RowId)) {
            (low, high, step) = (high + 1, self.rows.len().min(high + step), 2 * step);
        }
        while low < high {
            let middle = low.midpoint(high);
            if is_before(self.keys.get(middle as RowId)) { low = middle + 1 } else { high = middle }
        }
        low
    }

    fn starting_with(&self, prefix: &[u8]) -> Range<usize> {
        if prefix.is_empty() {
            return 0..self.rows.len();
        }
        let wanted = u128::from_be_bytes(head(prefix));
        let passed = self.signposts.partition_point(|signpost| *signpost < wanted);
        let start = self.first(passed.saturating_sub(1) * ROWS_PER_SIGNPOST, |key| key < prefix);
        start..self.first(start, |key| key.starts_with(prefix))
    }

    /// In the index's order, the rows whose keys start with `prefix` and that meet all `bounds`.
    pub fn find<'a>(
        &'a self,
        prefix: &[u8],
        bounds: &'a [Vec<u8>],
    ) -> impl Iterator<Item = RowId> + use<'a> {
        let Range { start: mut at, end } = self.starting_with(prefix);
        let leaves = self.rows.len().next_power_of_two();
        // The stretch to be tried starts at `at`, and has 2 to this power of rows.
        let widest = move |at: usize| (leaves + at).trailing_zeros();
        let mut level = if bounds.is_empty() { 0 } else { widest(at) };

        std::iter::from_fn(move || {
            while at < end {
                let node = (leaves + at) >> level;
                let may_meet =
                    self.bounded.iter().zip(bounds).all(|(own, bound)| own.may_meet(node, bound));
                if may_meet && level > 0 {
                    level -= 1;
                    continue;
                }
                let row = self.rows[at];
                at += 1 << level;
                level = if bounds.is_empty() { 0 } else { widest(at) };
                if may_meet {
                    return Some(row);
                }
            }
            None
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_gives_what_a_scan_gives() {
        use Relation::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let rows: Vec<[u8; 4]> = (0..random.usize(..100))
                .map(|_| [3, 9, 9, 9].map(|most| random.u8(..most)))
                .collect();
            let relations: Vec<Relation> = (0..random.usize(..3))
                .map(|_| [Less, LessOrEqual, Greater, GreaterOrEqual][random.usize(..4)])
                .collect();
            let keys = |part: Range<usize>| {
                let mut keys = Keys::default();
                rows.iter().for_each(|row| keys.push(&row[part.clone()]));
                keys
            };
            let all: Vec<RowId> = (0..rows.len() as RowId).collect();
            let bounded = (2..).zip(&relations).map(|(at, relation)| (*relation, keys(at..at + 1)));
            let index = SortedIndex::new(&all, &keys(0..2), bounded.collect());

            let prefix = &[random.u8(..3)][..random.usize(..2)];
            let bounds: Vec<Vec<u8>> = relations.iter().map(|_| vec![random.u8(..9)]).collect();
            let mut scanned = all.clone();
            scanned.sort_by_key(|at| &rows[*at as usize][..2]);
            scanned.retain(|at| {
                let row = rows[*at as usize];
                let meets = |at: usize| relations[at].holds(row[2 + at].cmp(&bounds[at][0]));
                row.starts_with(prefix) && (0..relations.len()).all(meets)
            });
            assert_eq!(index.find(prefix, &bounds).collect::<Vec<_>>(), scanned);
        }
    }
}
