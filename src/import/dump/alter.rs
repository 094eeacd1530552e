//! `ALTER`. Dumps add keys, defaults and automatic numbers with it.

use std::rc::Rc;

use super::Loader;
use super::cursor::{Cursor, Name};
use super::families::Family;
use super::tables::{add_key, is_constraint};
use crate::diagnostic::{Fault, Kind, Result};
use crate::storage::{Object, Schema};
use crate::value::Value;

/// After DROP, these are not columns.
const ATTACHMENTS: &str = "constraint index key primary foreign check";

fn column_named(schema: &Schema, name: &str) -> Result<usize> {
    schema.find_column(name).ok_or_else(|| {
        Fault::new(Kind::UnknownColumn, format!("no column {name} in {}", schema.name))
    })
}

impl Loader<'_> {
    pub(super) fn alter(&mut self, cursor: &mut Cursor) -> Result<()> {
        if cursor.eat("alter sequence") && cursor.has("restart increment") {
            let key = self.session.key(&cursor.qualified()?);
            let sequence = self.session.sequence(key.clone());
            *sequence = sequence.with_options(*cursor);
            self.hand_out(&key);
        }
        if !cursor.eat("alter table") {
            return Ok(());
        }

        cursor.eat("if exists");
        cursor.eat("only");
        let name = cursor.qualified()?;
        let _ = cursor.eat("with check") || cursor.eat("with nocheck");
        // pg_dump says ALTER TABLE of sequences and views too.
        let is_table =
            |at: &usize| matches!(self.database.catalog.entries[*at].object, Object::Table(_));
        let Some(at) = self.find(&name).ok().filter(is_table) else { return Ok(()) };

        let mut is_adding = false;
        for mut action in cursor.items() {
            // SQL Server says ADD once for several.
            is_adding = action.eat("add")
                || (is_adding
                    && !action
                        .peek()
                        .is_any("alter modify change drop rename auto_increment engine owner"));
            if is_adding { self.add(action, at, &name) } else { self.change(action, at, &name) }?;
        }
        Ok(())
    }

    /// Changes a copy of a table's schema, and then gives the table that.
    fn with_schema(
        &mut self,
        table: usize,
        change: impl FnOnce(&mut Self, &mut Schema) -> Result<()>,
    ) -> Result<()> {
        let mut schema = Schema::clone(&self.database.table_mut(table)?.schema);
        change(self, &mut schema)?;
        self.database.table_mut(table)?.schema = Rc::new(schema);
        Ok(())
    }

    fn add(&mut self, mut action: Cursor, table: usize, name: &Name) -> Result<()> {
        let mut after_name = action;
        after_name.part(if action.peek().is("constraint") { 2 } else { 0 });
        if after_name.eat("default") {
            let default = after_name.until(|_, token| token.is("for"));
            after_name.take();
            let column = after_name.name()?;
            return self.with_schema(table, |loader, schema| {
                loader.set_default(default, column_named(schema, &column)?, schema, name)
            });
        } else if is_constraint(&action) {
            return self.with_schema(table, |_, schema| {
                add_key(action, schema);
                Ok(())
            });
        }

        let whole = action;
        action.eat("column");
        let may_exist = action.eat("if not exists");
        let column = action.name()?;
        let mut schema = Schema::clone(&self.database.table_mut(table)?.schema);
        if may_exist && schema.find_column(&column).is_some() {
            return Ok(());
        }
        let at = schema.columns.len();
        self.define_column(action, column, None, &mut schema, name)?;

        let column = &schema.columns[at];
        let is_computed =
            column.generated.is_some() || schema.counter.is_some_and(|own| own.column == at);
        if action.has("first after")
            || (is_computed && !self.database.catalog.entries[table].is_empty())
        {
            return Err(whole.unsupported());
        }
        let default = column.default.as_ref().map(|sql| self.database.constant(sql)).transpose()?;
        let value = column.stored(default.or(column.fallback.clone()).unwrap_or_default())?;
        self.database.table_mut(table)?.add_column(schema, &value);
        self.check_formulas(name)
    }

    fn change(&mut self, mut action: Cursor, table: usize, name: &Name) -> Result<()> {
        let whole = action;
        if action.eat("attach partition") {
            let child = action.qualified()?;
            self.families.push(Family { parent: name.clone(), child, is_partition: true });
        } else if action.eat("inherit") {
            let parent = action.qualified()?;
            self.families.push(Family { parent, child: name.clone(), is_partition: false });
        } else if action.eat("auto_increment") {
            action.eat("=");
            let table = self.database.table_mut(table)?;
            table.next_count = table.next_count.max(action.integer());
        } else if action.eat("rename to") {
            let new = action.qualified()?.own;
            self.database.catalog.entries[table].name = new;
        } else if action.peek().is_any("alter modify change")
            && !action.ahead(1).is_any(ATTACHMENTS)
        {
            let renames = action.take().is("change");
            action.eat("column");
            let old = action.name()?;
            let new = if renames { action.name()? } else { old.clone() };
            self.change_column(action, table, name, [old, new])?;
        } else if action.peek().is_any("drop rename detach convert")
            && !action.ahead(1).is_any(ATTACHMENTS)
        {
            return Err(whole.unsupported());
        } else if action.peek().is("drop") {
            // Which key it is cannot be told, and a key too many would refuse rows.
            self.with_schema(table, |_, schema| {
                schema.unique_keys.retain(|_| action.ahead(1).is_any("foreign check"));
                Ok(())
            })?;
        }
        Ok(())
    }

    fn change_column(
        &mut self,
        mut action: Cursor,
        table: usize,
        name: &Name,
        [old, new]: [String; 2],
    ) -> Result<()> {
        let before = Rc::clone(&self.database.table_mut(table)?.schema);
        let at = column_named(&before, &old)?;
        if action.has("using first after") {
            return Err(action.unsupported());
        }
        self.with_schema(table, |loader, schema| {
            if action.eat("set default") {
                return loader.set_default(action, at, schema, name);
            } else if action.eat("drop default") {
                (schema.columns[at].default, schema.columns[at].fallback) = (None, None);
            } else if action.eat("drop not null") {
                schema.columns[at].not_null = None;
            } else if action.eat("add") {
                return loader.attributes(action, at, schema, name);
            } else if action.eat("set data type")
                || action.eat("type")
                || !action.peek().is_any("set drop reset restart")
            {
                return loader.define_column(action, new, Some(at), schema, name);
            }
            Ok(())
        })?;

        let table = self.database.table_mut(table)?;
        let schema = Rc::clone(&table.schema);
        if schema.columns[at].server_type != before.columns[at].server_type {
            for row in table.rows() {
                let mut values = table.row(row);
                values[at] = schema.columns[at].stored(std::mem::take(&mut values[at]))?;
                table.update(row, values);
            }
        }
        // phpMyAdmin makes a key automatic once its rows are there.
        if let Some(counter) = schema.counter.filter(|_| before.counter.is_none()) {
            let used =
                table.rows().into_iter().filter_map(|row| match table.get(row, counter.column) {
                    Value::Int(number) => number.checked_add(1),
                    _ => None,
                });
            table.next_count = used.max();
        }
        Ok(())
    }
}
