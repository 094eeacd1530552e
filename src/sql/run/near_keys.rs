//! Warns where a lookup misses rows only because of spaces or letter case in their key. An invoice
//! would lack those lines, and nothing else would show it.

use super::Run;
use super::tuples::Tuples;
use crate::diagnostic::{Fault, Kind, count, excerpt};
use crate::sql::tree::{Lookup, Step};
use crate::storage::{KeyPart, Object, RowId, Table, is_space};
use crate::value::{Affinity, Collation, Role, Text, Value};

/// One render names so many keys.
const MOST_WARNINGS: usize = 10;

impl Run<'_> {
    /// `has_rows` says whether the step has found any for the key as it is.
    pub(super) fn check_near_keys(
        &self,
        table: &Table,
        step: &Step,
        lookup: &Lookup,
        has_rows: bool,
    ) {
        if !lookup.varies || self.host.near_keys.get() >= MOST_WARNINGS {
            return;
        }

        // A scan of no rows has not needed the key, so a fault in it is none.
        let Ok(key) = self.key(lookup) else { return };
        if !key.iter().any(|value| matches!(value, Value::Text(_)))
            || key.iter().any(Value::is_null)
        {
            return;
        }
        // A parameter is looked up once, and a second pass over the table is only worth it if that fails.
        let is_parameter = |value: &Value| matches!(value, Value::Text(text) if text.role() == Some(Role::Parameter));
        if has_rows && key.iter().any(is_parameter) {
            return;
        }
        let near = table.look_up_near(&lookup.parts, &key).unwrap_or_default();
        if near.is_empty() {
            return;
        }

        // A row that the query would refuse anyway must not make it fail here.
        let slot = step.slots[0];
        let Ok(missed) = self.filtered(Tuples::single(slot, near), &step.filters) else {
            return;
        };
        for index in 0..missed.len() {
            self.seek(&missed, index);
            let row = self.cursors[slot].row.get();
            if let Some(fault) = self.near_key(table, row, lookup, &key, has_rows, missed.len()) {
                self.host.near_keys.set(self.host.near_keys.get() + 1);
                self.host.warn(fault);
                break;
            }
        }
    }

    fn near_key(
        &self,
        table: &Table,
        row: RowId,
        lookup: &Lookup,
        key: &[Value],
        has_rows: bool,
        missed: usize,
    ) -> Option<Fault> {
        let (part, wanted, stored) =
            lookup.parts.iter().zip(key).find_map(|(part, wanted)| {
                match (wanted, part.affinity.apply(table.get(row, part.column))) {
                    (Value::Text(wanted), Value::Text(stored)) if **wanted != *stored => {
                        Some((part, wanted, stored))
                    }
                    _ => None,
                }
            })?;
        let bare = |text: &str| text.replace(is_space, "");
        let is_spaces = bare(wanted) == bare(&stored);
        // Beside rows that do match, the other spelling may be a key in its own right.
        if has_rows && self.source_has(wanted, &stored).unwrap_or(!is_spaces) {
            return None;
        }

        let column = table.schema.columns.get(part.column)?;
        let name = column.alias.as_ref().unwrap_or(&column.name);
        let label = column.lineage.as_ref().map_or_else(
            || format!("column \"{}\" of {}", column.name, table.schema.name),
            |lineage| lineage.origin.label.clone(),
        );
        let place = table.schema.lines.describe(row).map(|line| format!(", in {line},"));
        let outcome = if has_rows {
            format!("misses {}", count(missed, "row"))
        } else {
            "finds no row".to_owned()
        };
        let message = format!(
            "\"{}\" {outcome}: {label}{} has \"{}\", which differs only in {}",
            excerpt(wanted),
            place.unwrap_or_default(),
            excerpt(&stored),
            if is_spaces { "spaces" } else { "letter case or spaces" }
        );
        let hint = "correct the cell; or put both sides of the = into lower(trim(…))";
        Some(Fault::new(Kind::NearKey, message).hint(hint).near(name))
    }

    /// Whether the column of cells that `wanted` comes from has `other` too, if it comes from one.
    fn source_has(&self, wanted: &Text, other: &Text) -> Option<bool> {
        let origin = wanted.origin().filter(|origin| origin.role == Role::Cell)?;
        self.catalog.entries.iter().find_map(|entry| {
            let Object::Table(table) = &entry.object else { return None };
            let column = table.schema.columns.iter().position(|column| {
                column.lineage.as_ref().is_some_and(|own| own.origin.label == origin.label)
            })?;
            let part = KeyPart { column, affinity: Affinity::Blob, collation: Collation::Binary };
            let mut found = Vec::new();
            table.look_up(&[part], &[Value::Text(other.clone())], &mut found).ok()?;
            Some(!found.is_empty())
        })
    }
}
