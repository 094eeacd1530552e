//! The ways in which a table spells its keys, to find those that only look equal to another.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use smallvec::SmallVec;

use super::{KeyPart, RowId};
use crate::diagnostic::Result;
use crate::value::Value;

/// A key with more spellings than this is a code in which case counts.
const MOST_SPELLINGS: usize = 8;

/// One row for each spelling, under a hash that ignores spaces and letter case.
#[derive(Clone, Debug)]
pub(super) struct Spellings {
    pub parts: Vec<KeyPart>,
    rows: HashMap<u64, SmallVec<[RowId; 2]>>,
}

/// Those that a spreadsheet's cell can hide, too.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

impl Spellings {
    pub fn new(parts: &[KeyPart]) -> Self {
        Self { parts: parts.to_vec(), rows: HashMap::default() }
    }

    fn hash(&self, key: impl Iterator<Item = Value>) -> Result<u64> {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        for (part, value) in self.parts.iter().zip(key) {
            match &value {
                Value::Text(text) if text.is_ascii() => {
                    let letters = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
                    letters.for_each(|byte| hasher.write_u32(byte.to_ascii_lowercase().into()));
                }
                Value::Text(text) => {
                    let letters = text.chars().filter(|c| !is_space(*c));
                    letters.flat_map(char::to_lowercase).for_each(|c| hasher.write_u32(c.into()));
                }
                other => other.identity(part.collation)?.hash(&mut hasher),
            }
            hasher.write_u32(u32::MAX);
        }
        Ok(hasher.finish())
    }

    pub fn add<Key: Iterator<Item = Value>>(
        &mut self,
        row: RowId,
        key_of: impl Fn(RowId) -> Key,
    ) -> Result<()> {
        let known = self.rows.entry(self.hash(key_of(row))?).or_default();
        let is_same = |other: &RowId| {
            key_of(row).zip(key_of(*other)).all(|pair| match pair {
                (Value::Text(a), Value::Text(b)) => *a == *b,
                _ => true,
            })
        };
        if known.len() < MOST_SPELLINGS && !known.iter().any(is_same) {
            known.push(row);
        }
        Ok(())
    }

    pub fn are_alike(&self, own: impl Iterator<Item = Value>, key: &[Value]) -> Result<bool> {
        Ok(self.hash(own)? == self.hash(key.iter().cloned())?)
    }

    /// A row for each spelling that `key` has in the table, its own among them.
    pub fn like(&self, key: &[Value]) -> Result<&[RowId]> {
        Ok(self.rows.get(&self.hash(key.iter().cloned())?).map_or(&[], SmallVec::as_slice))
    }
}
