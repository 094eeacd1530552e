//! Runs `INSERT`, `UPDATE` and `DELETE` row by row, and undoes them all if one fails.

use std::rc::Rc;

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::same_name;
use crate::limits::Limit;
use crate::server_sql::Dialect;
use crate::sql::Database;
use crate::sql::bind::write::{Assignments, Change, Target, Upsert};
use crate::sql::run::{ALL, Run};
use crate::sql::tree::{Query, Slot};
use crate::storage::{ColumnBuilder, Conflict, Counter, Object, RowId, Table};
use crate::value::{Affinity, Value};

enum Undo {
    Inserted(RowId),
    Deleted(RowId),
    Updated(RowId, Vec<Value>),
}

pub(super) struct Writer<'a> {
    database: &'a mut Database,
    pub target: &'a Target,
    parameters: &'a [Value],
    slots: usize,
    undo: Vec<Undo>,
    changes: i64,
}

fn position(row: &[Value]) -> RowId {
    if let Value::Int(position) = row[0] { position as RowId } else { 0 }
}

impl Database {
    pub(in crate::sql) fn write(
        &mut self,
        target: &Target,
        change: &Change,
        parameters: &[Value],
        slots: usize,
    ) -> Result<()> {
        let is_referenced = |entry: &crate::storage::Entry| match &entry.object {
            Object::Table(table) => {
                table.schema.references.iter().any(|name| same_name(name, &target.schema.name))
            }
            _ => false,
        };

        let only_adds = matches!(change, Change::Insert { upsert: None, .. })
            && target.conflict != Some(Conflict::Replace);
        if self.foreign_keys && !only_adds && self.catalog.entries.iter().any(is_referenced) {
            return Err(Fault::unsupported(
                "changing rows that foreign keys point to, after PRAGMA foreign_keys = ON,",
            ));
        }

        let mut writer =
            Writer { database: self, target, parameters, slots, undo: Vec::new(), changes: 0 };
        writer.table()?.load_all(&writer.database.host.limits)?;
        let outcome = match change {
            Change::Insert { columns, rows, upsert } => {
                writer.insert_all(columns, rows.as_deref(), upsert.as_ref())
            }
            Change::Update { rows, slot, assignments } => {
                writer.update_all(rows, *slot, assignments)
            }
            Change::Delete { rows } => writer.delete_all(rows),
        };
        if outcome.is_err() {
            writer.roll_back()?;
        }
        let changes = writer.changes;
        self.host.changes.set(changes);
        self.host.total_changes.update(|total| total + changes);
        outcome
    }
}

impl Database {
    /// Adds one row. The caller gives up on a failure, so nothing is undone.
    pub(in crate::sql) fn add_row(
        &mut self,
        target: &Target,
        slots: usize,
        columns: &[usize],
        values: &[Value],
    ) -> Result<()> {
        let mut writer =
            Writer { database: self, target, parameters: &[], slots, undo: Vec::new(), changes: 0 };
        writer.table()?.load_all(&writer.database.host.limits)?;
        writer.database.host.limits.check(Limit::Rows, writer.table()?.size() + 1)?;
        writer.insert(columns, values, None)
    }
}

impl Writer<'_> {
    pub fn table(&self) -> Result<&Rc<Table>> {
        match &self.database.catalog.entries[self.target.entry].object {
            Object::Table(table) => Ok(table),
            _ => {
                Err(Fault::new(Kind::Sql, "the table has changed since the statement was prepared"))
            }
        }
    }

    fn table_mut(&mut self) -> Result<&mut Table> {
        self.database.table_mut(self.target.entry)
    }

    /// A run holds on to tables, so it must be dropped before the next write, or that would copy
    /// them.
    pub fn run(&self) -> Run<'_> {
        self.database.run(self.parameters, self.slots)
    }

    fn roll_back(&mut self) -> Result<()> {
        while let Some(undo) = self.undo.pop() {
            match undo {
                Undo::Inserted(row) => self.table_mut()?.set_live(row, false),
                Undo::Deleted(row) => self.table_mut()?.set_live(row, true),
                Undo::Updated(row, values) => self.table_mut()?.update(row, values),
            }
        }
        self.changes = 0;
        Ok(())
    }

    fn delete(&mut self, row: RowId) -> Result<()> {
        let top = self.table()?.top_rowid();
        let table = self.table_mut()?;
        table.sequence = table.sequence.max(top);
        table.set_live(row, false);
        self.undo.push(Undo::Deleted(row));
        Ok(())
    }

    fn delete_all(&mut self, rows: &Query) -> Result<()> {
        let rows = self.run().query(rows, ALL)?;
        self.changes = rows.len() as i64;
        rows.iter().try_for_each(|row| self.delete(position(row)))
    }

    fn insert_all(
        &mut self,
        columns: &[usize],
        rows: Option<&Query>,
        upsert: Option<&Upsert>,
    ) -> Result<()> {
        let Some(rows) = rows else { return self.insert(&[], &[], None) };
        let rows = self.run().query(rows, ALL)?;
        self.database.host.limits.check(Limit::Rows, self.table()?.size() + rows.len())?;
        rows.iter().try_for_each(|row| self.insert(columns, row, upsert))
    }

    fn insert(
        &mut self,
        columns: &[usize],
        given: &[Value],
        upsert: Option<&Upsert>,
    ) -> Result<()> {
        let schema = &self.target.schema;
        let mut values = vec![Value::Null; schema.stored_width()];
        for (at, default) in self.target.defaults.iter().enumerate() {
            if let Some(default) = default
                .as_ref()
                .filter(|_| !columns.contains(&at) && schema.rowid_alias != Some(at))
            {
                values[at] = self.run().evaluate(default)?;
            }
        }

        columns.iter().zip(given).for_each(|(at, value)| values[*at] = value.clone());
        if schema.dialect.is_some() {
            self.fill_as_a_server(columns, &mut values)?;
        }
        let names_rowid = !values[schema.rowid_column()].is_null();
        if !names_rowid {
            values[schema.rowid_column()] = Value::Int(self.next_rowid()?);
        }
        let unconverted = upsert.map(|_| values.clone());
        if !self.prepare_row(&mut values)? {
            return Ok(());
        }
        let clashes = self.clashes(&values, None, names_rowid)?;

        if let Some(upsert) = upsert
            && let Some(clash) = clashes
                .iter()
                .find(|clash| upsert.key.as_ref().is_none_or(|key| *key == clash.columns))
        {
            // SQLite finds a clash of rowids before it converts the row, and `excluded` shows that.
            let is_early = clash.columns.iter().eq([&schema.rowid_column()])
                && self.target.checks.is_empty()
                && self.target.generated.is_empty();
            for (at, value) in unconverted.into_iter().flatten().enumerate().filter(|_| is_early) {
                if at != schema.rowid_column()
                    && !(schema.columns[at].affinity == Affinity::Real && value.is_number())
                {
                    values[at] = value;
                }
            }
            return self.upsert(upsert, clash.row, &values);
        }

        if self.make_room(&clashes)? {
            if let (Value::Int(rowid), None) = (
                &values[schema.counter.map_or(schema.rowid_column(), |own| own.column)],
                &schema.clustered_key,
            ) {
                self.database.host.last_rowid.set(*rowid);
            }
            ColumnBuilder::check_growth(
                self.table()?.size(),
                values.len(),
                &self.database.host.limits,
            )?;
            let row = self.table_mut()?.insert(values);
            self.undo.push(Undo::Inserted(row));
            self.changes += 1;
        }
        Ok(())
    }

    /// Gives a new row its automatic key, and marks what only its server could work out.
    fn fill_as_a_server(&mut self, given: &[usize], values: &mut [Value]) -> Result<()> {
        let schema = &self.target.schema;
        for (at, column) in schema.columns.iter().enumerate() {
            if let Some(fallback) = column.fallback.as_ref().filter(|_| !given.contains(&at)) {
                values[at] = fallback.clone();
            }
        }

        let Some(Counter { column, start, step }) = schema.counter else { return Ok(()) };
        let next = self.table()?.next_count.unwrap_or(start);
        let used = match values[column].as_integer()? {
            None => {
                values[column] = Value::Int(next);
                next
            }
            // A sequence of PostgreSQL's does not look at the rows.
            Some(own) if own >= next && step > 0 && schema.dialect != Some(Dialect::Postgres) => {
                own
            }
            Some(_) => return Ok(()),
        };
        self.table_mut()?.next_count = Some(used.saturating_add(step));
        Ok(())
    }

    fn next_rowid(&self) -> Result<i64> {
        let table = self.table()?;
        let top = if table.schema.autoincrement {
            table.top_rowid().max(table.sequence)
        } else {
            table.top_rowid()
        };
        top.checked_add(1)
            .ok_or_else(|| Fault::new(Kind::Sql, "the table has used its largest rowid"))
    }

    fn upsert(&mut self, upsert: &Upsert, existing: RowId, excluded: &[Value]) -> Result<()> {
        let run = self.run();
        run.place(self.target.candidate, Rc::new(Table::of_row(excluded)), 0);
        run.place(upsert.existing, Rc::clone(self.table()?), existing);
        if upsert.assignments.is_empty()
            || !upsert.condition.as_ref().map_or(Ok(true), |condition| run.is_true(condition))?
        {
            return Ok(());
        }
        let values = assigned(run, &upsert.assignments)?;
        self.update(existing, &upsert.assignments, &values)
    }

    fn update_all(&mut self, rows: &Query, slot: Slot, assignments: &Assignments) -> Result<()> {
        let rows = self.run().query(rows, ALL)?;
        for row in rows.iter() {
            if !self.table()?.is_live(position(row)) {
                continue;
            }
            // Without FROM, a subquery sees the rows that were updated before, as it does in
            // SQLite.
            let mut values = row[1..].to_vec();
            if values.is_empty() {
                let run = self.run();
                run.place(slot, Rc::clone(self.table()?), position(row));
                values = assigned(run, assignments)?;
            }
            self.update(position(row), assignments, &values)?;
        }
        Ok(())
    }

    fn update(&mut self, row: RowId, assignments: &Assignments, given: &[Value]) -> Result<()> {
        let old = self.table()?.row(row);
        let mut values = old.clone();
        assignments.iter().zip(given).for_each(|((at, _), value)| values[*at] = value.clone());
        let names_rowid =
            assignments.iter().any(|(at, _)| *at == self.target.schema.rowid_column());
        if self.prepare_row(&mut values)?
            && self.make_room(&self.clashes(&values, Some(row), names_rowid)?)?
        {
            self.table_mut()?.update(row, values);
            self.undo.push(Undo::Updated(row, old));
            self.changes += 1;
        }
        Ok(())
    }

    /// Deals with the rows that are in a new row's way. Says whether to go on and write it.
    fn make_room(&mut self, clashes: &[super::constraints::Clash]) -> Result<bool> {
        match clashes.iter().find(|clash| clash.conflict != Conflict::Replace) {
            Some(clash) if clash.conflict == Conflict::Ignore => Ok(false),
            Some(clash) => Err(clash.fault(&self.target.schema)),
            None => clashes.iter().try_for_each(|clash| self.delete(clash.row)).map(|()| true),
        }
    }
}

fn assigned(run: Run, assignments: &Assignments) -> Result<Vec<Value>> {
    assignments.iter().map(|(_, value)| run.evaluate(value)).collect()
}
