//! A query's result.

use super::{RowId, Table};
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::value::Value;

/// Rows of equal width, in one allocation.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    values: Vec<Value>,
    /// Of the text and the blobs that were made for these rows.
    made_bytes: usize,
}

impl Rows {
    pub fn with_capacity(width: usize, rows: usize) -> Self {
        Self { width, len: 0, values: Vec::with_capacity(width * rows), made_bytes: 0 }
    }

    /// Makes room for `rows` more, unless that would pass the limit on memory.
    #[inline]
    pub fn reserve(&mut self, rows: usize, limits: &Limits) -> Result<()> {
        limits.reserve(&mut self.values, rows.saturating_mul(self.width))
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        size_of_val(self.values.as_slice()) + self.made_bytes
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[Value] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len).map(|index| self.row(index))
    }

    pub fn push(&mut self, row: &[Value]) {
        self.values.extend_from_slice(&row[..self.width]);
        self.len += 1;
    }

    #[inline]
    pub fn try_push(&mut self, row: impl Iterator<Item = Result<Value>>) -> Result<()> {
        for value in row {
            let value = value?;
            self.made_bytes += value.own_bytes();
            self.values.push(value);
        }
        self.len += 1;
        Ok(())
    }

    pub fn append(&mut self, mut other: Self, limits: &Limits) -> Result<()> {
        self.reserve(other.len, limits)?;
        self.values.append(&mut other.values);
        self.len += other.len;
        self.made_bytes += other.made_bytes;
        limits.check_memory(self.bytes(), 0)
    }

    /// The first `width` columns of the rows at `positions`.
    pub fn picked(&self, positions: &[RowId], width: usize) -> Self {
        let mut picked = Self::with_capacity(width, positions.len());
        positions.iter().for_each(|at| picked.push(self.row(*at as usize)));
        picked
    }

    pub fn keep_range(&mut self, skipped: usize, kept: usize) {
        let skipped = skipped.min(self.len);
        self.len = (self.len - skipped).min(kept);
        self.values.drain(..skipped * self.width);
        self.values.truncate(self.len * self.width);
    }

    pub fn forget_json(&mut self) {
        self.values.iter_mut().for_each(Value::forget_json);
    }

    pub fn to_table(&self) -> Table {
        let column = |at: usize| self.iter().map(|row| row[at].clone()).collect();
        Table::temporary(self.len, (0..self.width).map(column).collect())
    }
}
