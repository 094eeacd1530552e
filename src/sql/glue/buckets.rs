//! The rows of a join's larger side by their key, so that GlueSQL meets each key once instead of
//! each row.

use foldhash::HashMap;
use gluesql::core::data::Value as GlueValue;

use crate::diagnostic::Result;
use crate::storage::{NO_ROW, RowId};

pub(super) struct Buckets {
    /// The first row of each key.
    pub firsts: Vec<RowId>,
    /// For each row, the next one with its key.
    next: Vec<RowId>,
}

/// After so many rows it is clear whether keys repeat enough to be worth it.
const TRIAL_ROWS: usize = 200_000;

impl Buckets {
    /// `None` if nearly every row has a key of its own.
    pub fn of(
        count: usize,
        mut key: impl FnMut(usize) -> Result<GlueValue>,
    ) -> Result<Option<Self>> {
        let mut buckets = Self { firsts: Vec::new(), next: vec![NO_ROW; count] };
        let mut lasts: HashMap<GlueValue, RowId> = HashMap::default();
        for row in 0..count {
            match lasts.insert(key(row)?, row as RowId) {
                Some(last) => buckets.next[last as usize] = row as RowId,
                None if row >= TRIAL_ROWS && buckets.firsts.len() * 10 > row * 9 => {
                    return Ok(None);
                }
                None => buckets.firsts.push(row as RowId),
            }
        }
        Ok(Some(buckets))
    }

    pub fn rows(&self, bucket: RowId) -> impl Iterator<Item = RowId> {
        std::iter::successors(Some(self.firsts[bucket as usize]), |row| {
            Some(self.next[*row as usize]).filter(|next| *next != NO_ROW)
        })
    }
}
