//! Tests a table's columns against fixed values as they are stored, so that no row is made for
//! GlueSQL that would only be dropped.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::Run;
use crate::sql::tree::{Class, Mesh, Sieve};
use crate::storage::{Column, LARGEST_EXACT, RowId, Table};
use crate::value::{Identity, Value};

impl Run<'_> {
    /// Drops those of `rows` that fail a mesh. Says whether the others are sure to pass all.
    pub(super) fn sift(&self, table: &Table, sieve: &Sieve, rows: &mut Vec<RowId>) -> bool {
        let mut is_sure = true;
        for mesh in &sieve.meshes {
            if rows.is_empty() {
                break;
            }
            // A fault is left for the filter, which knows whether it matters.
            let value = self.evaluate(&mesh.value).ok();
            let sifted = table.column(mesh.column).zip(value);
            is_sure &= sifted.and_then(|(column, value)| sift(column, mesh, value, rows)).is_some();
        }
        is_sure
    }
}

/// `None` if a row is left that could not be judged.
fn sift(column: &Column, mesh: &Mesh, value: Value, rows: &mut Vec<RowId>) -> Option<()> {
    let Mesh { relation, rules, .. } = *mesh;
    if value.is_null() {
        rows.clear();
        return Some(());
    }
    let classify = |value: Value| match rules.pairwise {
        true => rules.classify(value, relation.is_ordering()),
        false => Some((Class::Number, rules.affinity.apply(value))),
    };
    let (class, value) = classify(value)?;
    let bound = value.certain_identity(rules.collation).ok()?;

    let number = match bound {
        _ if !rules.affinity.apply(Value::Int(0)).is_number() => None,
        Identity::Integer(whole) if whole.unsigned_abs() <= u128::from(LARGEST_EXACT) => {
            Some(whole as f64)
        }
        Identity::Real(bits) => Some(f64::from_bits(bits)),
        _ => None,
    };
    let passes = |stored: Value| {
        if stored.is_null() {
            return Some(false);
        }
        let (_, stored) = classify(stored).filter(|(own, _)| *own == class)?;
        Some(relation.holds(stored.certain_identity(rules.collation).ok()?.order(&bound)))
    };

    // Which rows pass is hard to foresee, so the loop does not branch on it.
    let [below, equal, above] = [Less, Equal, Greater].map(|order| relation.holds(order));
    let (mut kept, mut is_sure) = (0, true);
    for at in 0..rows.len() {
        let row = rows[at];
        let is_kept = match (column.plain_number(row as usize), number) {
            (Some(own), Some(bound)) => {
                (below & (own < bound)) | (equal & (own == bound)) | (above & (own > bound))
            }
            _ => passes(column.get(row as usize)).unwrap_or_else(|| {
                is_sure = false;
                true
            }),
        };
        rows[kept] = row;
        kept += usize::from(is_kept);
    }
    rows.truncate(kept);
    is_sure.then_some(())
}
