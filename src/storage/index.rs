//! Hash indexes, which tables build for themselves.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::RowId;
use crate::diagnostic::Result;
use crate::value::{Affinity, Collation, Value};

/// One column of a lookup, and the rules it is compared by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeyPart {
    pub column: usize,
    pub affinity: Affinity,
    pub collation: Collation,
}

/// Rows by the hash of their key. Entries are only ever added, so the table checks each row that it
/// gets from here.
#[derive(Clone, Debug)]
pub(super) struct Index {
    pub parts: Vec<KeyPart>,
    /// `None` until the second lookup: for one, a scan is cheaper.
    pub buckets: Option<HashMap<u64, SmallVec<[RowId; 4]>>>,
}

impl Index {
    pub fn hash(parts: &[KeyPart], key: impl Iterator<Item = Value>) -> Result<u64> {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        for (part, value) in parts.iter().zip(key) {
            part.affinity.apply(value).identity(part.collation)?.hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    pub fn add(&mut self, row: RowId, get: impl Fn(usize) -> Value) -> Result<()> {
        if let Some(buckets) = &mut self.buckets {
            let hash = Self::hash(&self.parts, self.parts.iter().map(|part| get(part.column)))?;
            let bucket = buckets.entry(hash).or_default();
            if let Err(at) = bucket.binary_search(&row) {
                bucket.insert(at, row);
            }
        }
        Ok(())
    }
}
