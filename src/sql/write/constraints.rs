//! What a row must satisfy before it is written.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::rows::Writer;
use crate::diagnostic::{Fault, Kind, Result};
use crate::storage::{ColumnSchema, Conflict, KeyPart, RowId, Schema, Table, UniqueKey};
use crate::value::{Affinity, Collation, Value};

/// A row that has the same key as a new one.
pub(super) struct Clash {
    pub row: RowId,
    pub columns: BTreeSet<usize>,
    pub conflict: Conflict,
}

impl Clash {
    pub fn fault(&self, schema: &Schema) -> Fault {
        let names: Vec<&str> = self
            .columns
            .iter()
            .map(|at| schema.columns.get(*at).map_or("rowid", |column| &column.name))
            .collect();
        Fault::new(
            Kind::Constraint,
            format!(
                "UNIQUE constraint failed: another row of {} has the same {}",
                schema.name,
                names.join(", ")
            ),
        )
    }
}

/// The rows of `table` other than `own` that have the `key` of `values`.
pub(super) fn rows_with_key(
    table: &Table,
    key: &UniqueKey,
    values: &[Value],
    own: Option<RowId>,
) -> Result<Vec<RowId>> {
    let parts: Vec<KeyPart> = key
        .columns
        .iter()
        .map(|&(column, collation)| KeyPart { column, affinity: Affinity::Blob, collation })
        .collect();
    let wanted: Vec<Value> = parts.iter().map(|part| values[part.column].clone()).collect();
    let mut found = Vec::new();
    table.look_up(&parts, &wanted, &mut found)?;
    found.retain(|row| Some(*row) != own);
    Ok(found)
}

fn fits_strictly(column: &ColumnSchema, value: &Value) -> bool {
    let declared = column.declared_type.to_ascii_lowercase();
    value.is_null() || declared == "any" || value.type_name().starts_with(&declared)
}

impl Writer<'_> {
    /// Converts and completes a row, and checks all but its keys. Says whether to go on and write
    /// it.
    pub(super) fn prepare_row(&self, values: &mut [Value]) -> Result<bool> {
        let (target, schema) = (self.target, &self.target.schema);
        for (value, column) in values.iter_mut().zip(&schema.columns) {
            *value = column.stored(std::mem::take(value))?;
        }
        let rowid = &mut values[schema.rowid_column()];
        *rowid = Affinity::Integer.stored(std::mem::take(rowid))?;

        if !matches!(rowid, Value::Int(_)) {
            return Err(Fault::new(
                Kind::Constraint,
                format!(
                    "the primary key of {} needs an integer, not {}",
                    schema.name,
                    rowid.described()
                ),
            ));
        }

        let with_row = |values: &[Value]| {
            let run = self.run();
            run.place(target.candidate, Rc::new(Table::of_row(values)), 0);
            run
        };

        // One generated column may use another that comes after it.
        for (at, expr) in target.generated.iter().flat_map(|_| &target.generated) {
            values[*at] = schema.columns[*at].stored(with_row(values).evaluate(expr)?)?;
        }
        for (at, column) in schema.columns.iter().enumerate() {
            let name = || format!("{}.{}", schema.name, column.name);
            if schema.strict && !fits_strictly(column, &values[at]) {
                return Err(Fault::new(
                    Kind::Constraint,
                    format!("{} does not fit the type of {}", values[at].described(), name()),
                ));
            }

            match (
                column
                    .not_null
                    .filter(|_| values[at].is_null())
                    .map(|own| target.conflict.unwrap_or(own)),
                &target.defaults[at],
            ) {
                (None, _) => {}
                (Some(Conflict::Ignore), _) => return Ok(false),
                (Some(Conflict::Replace), Some(default)) => {
                    values[at] = column.stored(self.run().evaluate(default)?)?
                }
                _ => {
                    return Err(Fault::new(
                        Kind::Constraint,
                        format!("NOT NULL constraint failed: {}", name()),
                    ));
                }
            }
        }

        for (check, sql) in target.checks.iter().zip(&schema.checks) {
            match with_row(values).evaluate(check)?.truth()? {
                Some(false) if target.conflict == Some(Conflict::Ignore) => return Ok(false),
                Some(false) => {
                    return Err(Fault::new(
                        Kind::Constraint,
                        format!("CHECK constraint failed in {}: {sql}", schema.name),
                    ));
                }
                _ => {}
            }
        }
        Ok(true)
    }

    /// `names_rowid` is whether the statement chose the rowid, which can then be in use.
    pub(super) fn clashes(
        &self,
        values: &[Value],
        own: Option<RowId>,
        names_rowid: bool,
    ) -> Result<Vec<Clash>> {
        let (table, schema) = (self.table()?, &self.target.schema);
        let rowid = vec![(schema.rowid_column(), Collation::Binary)];
        let hidden = UniqueKey { index: None, columns: rowid.clone(), conflict: Conflict::Abort };
        let is_beyond_all =
            matches!(values[schema.rowid_column()], Value::Int(new) if new > table.top_rowid());
        let mut clashes = Vec::new();
        for key in
            schema.rowid_alias.is_none().then_some(&hidden).into_iter().chain(&schema.unique_keys)
        {
            if key.columns != rowid || (names_rowid && !is_beyond_all) {
                let clash = |row: RowId| Clash {
                    row,
                    columns: key.columns.iter().map(|(column, _)| *column).collect(),
                    conflict: self.target.conflict.unwrap_or(key.conflict),
                };
                clashes.extend(rows_with_key(table, key, values, own)?.into_iter().map(clash));
            }
        }
        Ok(clashes)
    }
}
