//! A table: columns that are decoded on first use, rows that keep their position, and indexes.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::index::Index;
use super::spellings::Spellings;
use super::{Column, KeyPart, Schema};
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::locale::Locale;
use crate::value::Value;

/// A row's position in its table. It does not change when other rows are deleted.
pub(crate) type RowId = u32;

/// The row that an outer join puts in for a missing one. Every column of it is NULL.
pub(crate) const NO_ROW: RowId = RowId::MAX;

/// A file that columns can be read from.
pub(crate) trait ColumnSource {
    /// The number of rows, and the `wanted` columns.
    fn read(&self, wanted: &[usize], limits: &Limits) -> Result<(usize, Vec<Column>)>;
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub schema: Rc<Schema>,
    columns: Vec<OnceCell<Column>>,
    source: Option<Rc<dyn ColumnSource>>,
    /// The number of positions, deleted rows included. Unknown until the source is read.
    size: Cell<Option<usize>>,
    /// Empty until a row is deleted.
    deleted: Vec<bool>,
    /// Whether positions are no longer in the order of their rowids.
    shuffled: bool,
    /// The largest rowid now, if known.
    top_rowid: Cell<Option<i64>>,
    /// The largest rowid that was ever used, for AUTOINCREMENT.
    pub sequence: i64,
    /// The next number of the schema's counter, once that is no longer its start.
    pub next_count: Option<i64>,
    indexes: RefCell<Vec<Index>>,

    spellings: RefCell<Vec<Spellings>>,
}

impl Table {
    pub fn empty(schema: Schema) -> Self {
        let columns = vec![Column::default(); schema.stored_width()];
        Self::filled(Rc::new(schema), 0, columns)
    }

    pub fn filled(schema: Rc<Schema>, size: usize, columns: Vec<Column>) -> Self {
        let columns = columns.into_iter().map(OnceCell::from).collect();
        Self { schema, columns, size: Cell::new(Some(size)), ..Self::default() }
    }

    pub fn unread(schema: Rc<Schema>, source: Rc<dyn ColumnSource>) -> Self {
        let columns = vec![OnceCell::new(); schema.stored_width()];
        Self { schema, columns, source: Some(source), ..Self::default() }
    }

    /// A table without a schema, for the result of a step of a query.
    pub fn temporary(size: usize, columns: Vec<Column>) -> Self {
        Self::filled(Rc::default(), size, columns)
    }

    pub fn of_row(row: &[Value]) -> Self {
        Self::temporary(1, row.iter().map(|value| Column::from_iter([value.clone()])).collect())
    }

    /// Decodes those of `columns` that are still in the file. Call it before reading them.
    pub fn load(&self, columns: impl IntoIterator<Item = usize>, limits: &Limits) -> Result<()> {
        let Some(source) = &self.source else { return Ok(()) };
        let mut missing: Vec<usize> =
            columns.into_iter().filter(|&at| self.columns[at].get().is_none()).collect();
        missing.sort_unstable();
        missing.dedup();
        if !missing.is_empty() || self.size.get().is_none() {
            let (size, decoded) = source.read(&missing, limits)?;
            self.size.set(Some(size));
            for (at, column) in missing.into_iter().zip(decoded) {
                self.columns[at].get_or_init(|| column);
            }
        }
        Ok(())
    }

    pub fn load_all(&self, limits: &Limits) -> Result<()> {
        self.load(0..self.columns.len(), limits)
    }

    /// The number of positions, which is at least the number of rows.
    pub fn size(&self) -> usize {
        self.size.get().unwrap_or(0)
    }

    /// `None` if it is not loaded.
    #[inline]
    pub fn column(&self, column: usize) -> Option<&Column> {
        self.columns.get(column)?.get()
    }

    #[inline]
    pub fn get(&self, row: RowId, column: usize) -> Value {
        self.column(column).map_or(Value::Null, |column| column.get(row as usize))
    }

    pub fn row(&self, row: RowId) -> Vec<Value> {
        (0..self.columns.len()).map(|column| self.get(row, column)).collect()
    }

    #[inline]
    pub fn is_live(&self, row: RowId) -> bool {
        self.deleted.get(row as usize) != Some(&true)
    }

    fn rowid(&self, row: RowId) -> i64 {
        if let Value::Int(rowid) = self.get(row, self.schema.rowid_column()) { rowid } else { 0 }
    }

    /// Every row, in rowid order.
    pub fn rows(&self) -> Vec<RowId> {
        let mut rows: Vec<RowId> = (0..self.size() as RowId).collect();
        if self.shuffled || !self.deleted.is_empty() {
            rows.retain(|row| self.is_live(*row));
            self.put_in_order(&mut rows);
        }
        rows
    }

    pub fn put_in_order(&self, rows: &mut [RowId]) {
        if self.shuffled {
            rows.sort_by_key(|row| self.rowid(*row));
        } else {
            rows.sort_unstable();
        }
    }

    /// Whether an index on `parts` is worth having, which it is from the second time of asking.
    pub fn wants_index(&self, parts: &[KeyPart]) -> bool {
        let mut indexes = self.indexes.borrow_mut();
        let asked_before = indexes.iter().any(|index| index.parts == parts);
        if !asked_before {
            indexes.push(Index { parts: parts.to_vec(), buckets: None });
        }
        asked_before
    }

    /// Appends the rows whose `parts` equal `key`. NULL equals nothing.
    pub fn look_up(&self, parts: &[KeyPart], key: &[Value], found: &mut Vec<RowId>) -> Result<()> {
        if key.iter().any(Value::is_null) {
            return Ok(());
        }
        self.wants_index(parts);
        let mut indexes = self.indexes.borrow_mut();
        let Some(index) = indexes.iter_mut().find(|index| index.parts == parts) else {
            return Ok(());
        };
        if index.buckets.is_none() {
            let mut built = Index { parts: parts.to_vec(), buckets: Some(Default::default()) };
            for row in 0..self.size() as RowId {
                built.add(row, |column| self.get(row, column))?;
            }
            *index = built;
        }

        let hash = Index::hash(parts, key.iter().cloned())?;
        let bucket = index.buckets.as_ref().and_then(|buckets| buckets.get(&hash));
        for &row in bucket.into_iter().flatten() {
            if self.is_live(row) && self.has_key(row, parts, key)? {
                found.push(row);
            }
        }
        Ok(())
    }

    fn has_key(&self, row: RowId, parts: &[KeyPart], key: &[Value]) -> Result<bool> {
        for (part, wanted) in parts.iter().zip(key) {
            let stored = part.affinity.apply(self.get(row, part.column));
            if !stored.equals(&part.affinity.apply(wanted.clone()), part.collation)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The largest rowid, or 0 if there is no row.
    pub fn top_rowid(&self) -> i64 {
        let live = || (0..self.size() as RowId).filter(|row| self.is_live(*row));
        let top = self
            .top_rowid
            .get()
            .unwrap_or_else(|| live().map(|row| self.rowid(row)).max().unwrap_or(0));
        self.top_rowid.set(Some(top));
        top
    }

    /// Adds a row to a table that is fully loaded.
    pub fn insert(&mut self, values: Vec<Value>) -> RowId {
        let (row, top) = (self.size() as RowId, self.top_rowid());
        for (column, value) in self.columns.iter_mut().filter_map(OnceCell::get_mut).zip(values) {
            column.push(value);
        }
        self.size.set(Some(row as usize + 1));
        let rowid = self.rowid(row);
        self.shuffled |= row > 0 && rowid <= self.rowid(row - 1);
        self.top_rowid.set((top != 0 || rowid > 0).then(|| top.max(rowid)));
        self.add_to_indexes(row);
        row
    }

    /// Replaces a row of a table that is fully loaded.
    pub fn update(&mut self, row: RowId, values: Vec<Value>) {
        let old_rowid = self.rowid(row);
        for (column, value) in self.columns.iter_mut().filter_map(OnceCell::get_mut).zip(values) {
            column.set(row as usize, value);
        }
        if self.rowid(row) != old_rowid {
            self.shuffled = true;
            self.top_rowid.set(None);
        }
        self.add_to_indexes(row);
    }

    /// Deletes a row, or brings it back.
    pub fn set_live(&mut self, row: RowId, live: bool) {
        self.deleted.resize(self.size(), false);
        self.deleted[row as usize] = !live;
        if live || self.top_rowid.get() == Some(self.rowid(row)) {
            self.top_rowid.set(None);
        }
    }

    /// Gives a fully loaded table a new last column, with `value` in every row.
    pub fn add_column(&mut self, schema: Schema, value: &Value) {
        let column: Column = std::iter::repeat_n(value.clone(), self.size()).collect();
        self.columns.insert(self.schema.columns.len(), column.into());
        self.spellings.get_mut().clear();
        self.indexes.get_mut().clear();
        self.schema = Rc::new(schema);
    }

    /// The same rows with other columns: each is one of this table's, or empty.
    pub fn with_columns(
        &self,
        schema: Schema,
        picks: &[Option<usize>],
        limits: &Limits,
    ) -> Result<Self> {
        self.load_all(limits)?;
        let column = |pick: &Option<usize>| {
            let own = pick.and_then(|at| self.columns[at].get().cloned());
            own.unwrap_or_else(|| std::iter::repeat_n(Value::Null, self.size()).collect())
        };
        let rowid = Some(self.schema.rowid_column());
        let columns = picks.iter().chain([&rowid]).map(column).collect();
        let table = Self::filled(Rc::new(schema), self.size(), columns);
        Ok(Self { deleted: self.deleted.clone(), shuffled: self.shuffled, ..table })
    }

    fn key(&self, row: RowId, parts: &[KeyPart]) -> impl Iterator<Item = Value> {
        parts.iter().map(move |part| part.affinity.apply(self.get(row, part.column)))
    }

    /// The rows whose `parts` differ from `key` in nothing but spaces and letter case.
    pub fn look_up_near(&self, parts: &[KeyPart], key: &[Value]) -> Result<Vec<RowId>> {
        let key_of = |row: RowId| self.key(row, parts);
        let mut known = self.spellings.borrow_mut();
        if !known.iter().any(|spellings| spellings.parts == parts) {
            let mut spellings = Spellings::new(parts);
            for row in 0..self.size() as RowId {
                spellings.add(row, key_of)?;
            }
            known.push(spellings);
        }

        let mut found = Vec::new();
        for spellings in known.iter().filter(|spellings| spellings.parts == parts) {
            for &row in spellings.like(key)? {
                // A row may have been written to since it stood for its spelling.
                if !self.has_key(row, parts, key)? && spellings.are_alike(key_of(row), key)? {
                    self.look_up(parts, &key_of(row).collect::<Vec<_>>(), &mut found)?;
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    pub(super) fn has_looks(&self) -> bool {
        self.columns.iter().filter_map(OnceCell::get).any(Column::has_looks)
    }

    pub(super) fn show_in(&mut self, locale: Option<&'static Locale>) {
        self.columns
            .iter_mut()
            .filter_map(OnceCell::get_mut)
            .for_each(|column| column.locale = locale);
        // One that compares cells as text has the old spellings.
        self.indexes.get_mut().clear();
    }

    fn add_to_indexes(&mut self, row: RowId) {
        self.spellings.borrow_mut().retain_mut(|known| {
            let parts = known.parts.clone();
            known.add(row, |row| self.key(row, &parts)).is_ok()
        });

        // An index that cannot take the row is dropped; the next lookup builds it again and reports
        // why.
        self.indexes
            .borrow_mut()
            .retain_mut(|index| index.add(row, |column| self.get(row, column)).is_ok());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::ColumnSchema;
    use crate::value::{Affinity, Collation};

    const BY_FIRST: &[KeyPart] =
        &[KeyPart { column: 0, affinity: Affinity::Numeric, collation: Collation::Binary }];

    #[test]
    fn an_index_is_wanted_from_the_second_lookup() {
        let table = Table::of_row(&[Value::Int(1)]);
        assert_eq!([table.wants_index(BY_FIRST), table.wants_index(BY_FIRST)], [false, true]);
    }

    #[test]
    fn lookups_agree_with_scans_after_any_writes() {
        let columns = vec![ColumnSchema::new("n".into(), String::new(), Affinity::Blob)];
        let mut table = Table::empty(Schema { columns, ..Schema::default() });
        let mut random = fastrand::Rng::with_seed(3);
        for step in 1..2000 {
            let values = vec![Value::Int(random.i64(0..9)), Value::Int(step)];
            match (random.choice(table.rows()), random.u8(0..4)) {
                (Some(row), 0) => table.set_live(row, false),
                (Some(row), 1) => table.update(row, values),
                _ => drop(table.insert(values)),
            }
            let wanted = random.i64(0..9);
            let mut found = Vec::new();
            table.look_up(BY_FIRST, &[Value::text(wanted.to_string())], &mut found).unwrap();
            table.put_in_order(&mut found);
            let mut scanned = table.rows();
            scanned.retain(|row| matches!(table.get(*row, 0), Value::Int(n) if n == wanted));
            assert_eq!(found, scanned);
        }
    }
}
