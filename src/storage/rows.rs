//! A query's result.

use super::{RowId, Table};
use crate::value::Value;

/// Rows of equal width, in one allocation.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    values: Vec<Value>,
}

impl Rows {
    pub fn with_capacity(width: usize, rows: usize) -> Self {
        Self { width, len: 0, values: Vec::with_capacity(width * rows) }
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
    pub fn try_push<E>(&mut self, row: impl Iterator<Item = Result<Value, E>>) -> Result<(), E> {
        for value in row {
            self.values.push(value?);
        }
        self.len += 1;
        Ok(())
    }

    pub fn append(&mut self, mut other: Self) {
        self.values.append(&mut other.values);
        self.len += other.len;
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

    pub fn to_table(&self) -> Table {
        let column = |at: usize| self.iter().map(|row| row[at].clone()).collect();
        Table::temporary(self.len, (0..self.width).map(column).collect())
    }
}
