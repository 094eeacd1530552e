//! Finds the rows and cells that a user's changes mean.

use std::rc::Rc;

use foldhash::HashMap;

use crate::diagnostic::{Fault, Kind, Remark, Result, Severity, count};
use crate::files::{Patch, TableChanges};
use crate::limits::Limits;
use crate::storage::{Entry, Object, RowId, Table};
use crate::value::Value;

/// So many characters of a row's first text go into its key, for messages to name the row by.
const LABEL_LENGTH: usize = 20;

/// FNV-1a. Keys are stored, so this must never change.
fn hashed(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, byte| (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3))
}

/// For each row, a number that depends on its cells and on how many equal rows come before it.
pub(crate) struct RowKeys(Vec<u64>);

impl RowKeys {
    /// `table` is as its file has it.
    pub fn of(table: &Table, limits: &Limits) -> Result<Self> {
        table.load_all(limits)?;
        let (mut seen, mut scratch) = (HashMap::<u64, u32>::default(), String::new());
        let ids = (0..table.size() as RowId).map(|row| {
            let mut hash = 0xcbf2_9ce4_8422_2325;
            for column in 0..table.schema.columns.len() {
                let value = table.get(row, column);
                hash = match value.printed(&mut scratch) {
                    Ok(text) => hashed(hash, text.as_bytes()),
                    Err(_) => hashed(hash, &value.as_bytes()),
                };
                hash = hashed(hash, &[0xff]);
            }
            let repeats = seen.entry(hash).or_default();
            *repeats += 1;
            hashed(hash, &repeats.to_le_bytes())
        });
        Ok(Self(ids.collect()))
    }

    /// `Ann Lee#9f2c01ab34cd5e60`.
    #[cfg(target_arch = "wasm32")]
    pub fn key(&self, table: &Table, row: usize) -> Option<String> {
        let cells = || (0..table.schema.columns.len()).map(|at| table.get(row as RowId, at));
        let first = cells().find(|cell| matches!(cell, Value::Text(_))).or_else(|| cells().next());
        let label: String = first?.as_text().chars().take(LABEL_LENGTH).collect();
        Some(format!("{label}#{:016x}", self.0.get(row)?))
    }

    /// Gives the row of a key.
    pub fn finder(&self) -> impl Fn(&str) -> Option<usize> + use<> {
        let rows: HashMap<u64, usize> = self.0.iter().copied().zip(0..).collect();
        move |key| rows.get(&u64::from_str_radix(key.rsplit('#').next()?, 16).ok()?).copied()
    }
}

/// The patch that `changes` come to in `table` of `file`, and what there is to say about it.
pub(super) fn resolve(
    changes: &TableChanges,
    table: &Table,
    file: &str,
    limits: &Limits,
) -> Result<(Patch, Vec<Remark>)> {
    let find = RowKeys::of(table, limits)?.finder();
    let mut patch = Patch { table: changes.table.clone(), ..Patch::default() };
    let mut lost: Vec<&str> = Vec::new();
    for key in &changes.left_out {
        match find(key) {
            Some(row) => patch.left_out.push(row),
            None => lost.push(key),
        }
    }
    patch.left_out.sort_unstable();
    patch.left_out.dedup();

    for (key, name, text) in &changes.corrected {
        let column = table.schema.find_column(name);
        let column = column.filter(|at| table.schema.columns[*at].generated.is_none());
        match find(key).zip(column) {
            Some((row, column)) => patch.cells.push((row, column, text.clone())),
            None => lost.push(key),
        }
    }

    let summary =
        [(patch.left_out.len(), "row", "left out"), (patch.cells.len(), "cell", "corrected")]
            .into_iter()
            .filter(|(number, ..)| *number > 0)
            .map(|(number, noun, done)| format!("{} {done}", count(number, noun)))
            .collect::<Vec<_>>()
            .join(" and ");
    let mut remarks = Vec::new();
    if !summary.is_empty() {
        let note = Fault::new(Kind::Changes, format!("{file} is used with {summary}"));
        remarks.push((Severity::Note, note));
    }
    if let Some(first) = lost.first() {
        let label: String = first
            .rsplit_once('#')
            .map_or(*first, |(label, _)| label)
            .chars()
            .take(LABEL_LENGTH)
            .collect();
        remarks.push(lost_changes(file, lost.len(), &format!("the row of \"{label}\"")));
    }
    Ok((patch, remarks))
}

pub(super) fn lost_changes(file: &str, number: usize, example: &str) -> Remark {
    let message = format!(
        "{file} is no longer as it was when rows were left out or cells corrected; not applied: \
         {}, such as that to {example}",
        count(number, "change")
    );
    let hint = "look through its rows under Data in the page, and forget the lost changes there";
    (Severity::Warning, Fault::new(Kind::Changes, message).hint(hint))
}

/// For a database's table, whose columns have their types whatever is in them.
pub(super) fn apply(patch: &Patch, entry: &mut Entry) -> Result<()> {
    let Object::Table(table) = &mut entry.object else { return Ok(()) };
    let table = Rc::make_mut(table);
    for (row, column, text) in &patch.cells {
        let typed = if text.is_empty() { Value::Null } else { Value::text(text) };
        let mut values = table.row(*row as RowId);
        values[*column] = table.schema.columns[*column].stored(typed)?;
        table.update(*row as RowId, values);
    }
    patch.left_out.iter().for_each(|row| table.set_live(*row as RowId, false));
    Ok(())
}
