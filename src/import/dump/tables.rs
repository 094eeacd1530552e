//! `CREATE TABLE`, and the definition of a column.

use std::rc::Rc;

use super::Loader;
use super::cursor::{Cursor, Name};
use super::families::Family;
use super::respell::quoted_name;
use super::session::Sequence;
use crate::diagnostic::{Fault, Kind, Result};
use crate::server_sql::{Class, Dialect};
use crate::storage::UniqueKey;
use crate::storage::{ColumnSchema, Conflict, Counter, Entry, Generated, Object, Schema, Table};
use crate::value::{Affinity, Cell, Collation, ServerType};

/// A default ends at one of these.
const ATTRIBUTES: &str = "not null constraint primary unique check references collate comment \
                          auto_increment identity generated on invisible visible for with";
const MOST_COLUMNS: usize = 4096;

/// Whether a part of a table's definition is a key, an index or a check.
pub(super) fn is_constraint(item: &Cursor) -> bool {
    let [first, second] = [item.peek(), item.ahead(1)];
    // PostgreSQL lets a column be called key or index.
    let is_index =
        first.is_any("key index fulltext spatial") && item.syntax.dialect != Dialect::Postgres;
    is_index
        || first.is_any("constraint primary unique foreign check")
        || (first.is("exclude") && second.is_any("using ("))
        || (first.is("period") && second.is("for"))
}

fn unknown(column: &str, table: &str, what: &str) -> Cell {
    let reason =
        format!("column \"{column}\" of {table} has {what} that only its server can work out");
    Cell::unknown(&reason, "leave the column out, or calculate it in the query")
}

impl Loader<'_> {
    pub(super) fn create_table(&mut self, cursor: &mut Cursor, name: &Name) -> Result<()> {
        let mut schema =
            Schema { name: name.own.clone(), dialect: Some(self.dialect), ..Schema::default() };
        let mut parents = Vec::new();
        let is_partition = cursor.eat("partition of");
        if is_partition || cursor.eat("like") {
            let model = cursor.qualified()?;
            self.inherit(&mut schema, &model)?;
            parents.extend(is_partition.then_some(model));
        } else if cursor.peek().is("(") && !cursor.ahead(1).is("select") {
            let items = cursor.group()?.items();
            if cursor.eat("inherits") {
                parents = cursor
                    .group()?
                    .items()
                    .map(|mut item| item.qualified())
                    .collect::<Result<_>>()?;
                parents.iter().try_for_each(|parent| self.inherit(&mut schema, parent))?;
            }
            items.into_iter().try_for_each(|item| self.table_part(item, &mut schema, name))?;
        }

        // What follows is options, or a query.
        let mut options =
            cursor.until(|_, token| token.is("select") || (token.is("as") && !is_partition));
        cursor.eat("as");
        if !cursor.is_done() && !schema.columns.is_empty() {
            return Err(cursor.unsupported());
        } else if !cursor.is_done() {
            let sql =
                format!("create table {} as {}", quoted_name(&name.own), self.respelt(*cursor)?);
            self.database.run_statement(&sql)?;
            self.claim_last(name);
            return Ok(());
        }
        options.until(|_, token| token.is("auto_increment"));
        if let Some(counter) = schema.counter.as_mut().filter(|_| options.eat("auto_increment")) {
            options.eat("=");
            counter.start = options.integer().unwrap_or(1);
        }

        let child =
            Name { namespace: Some(self.session.namespace_of(name).to_owned()), ..name.clone() };
        self.families.extend(parents.into_iter().map(|parent| Family {
            parent,
            child: child.clone(),
            is_partition,
        }));
        let table = Object::Table(Rc::new(Table::empty(schema)));
        self.database.catalog.entries.push(Entry::new(name.own.clone(), None, table));
        self.claim_last(name);
        self.check_formulas(name)
    }

    /// Puts the entry that was just made into the schema of `name`.
    pub(super) fn claim_last(&mut self, name: &Name) {
        if let Some(entry) = self.database.catalog.entries.last_mut() {
            entry.namespace = Some(self.session.namespace_of(name).to_owned());
        }
    }

    fn inherit(&mut self, schema: &mut Schema, parent: &Name) -> Result<()> {
        let at = self.find(parent)?;
        let parent = Rc::clone(&self.database.table_mut(at)?.schema);
        schema.counter = schema.counter.or(parent.counter.filter(|_| schema.columns.is_empty()));
        for column in &parent.columns {
            if schema.find_column(&column.name).is_none() {
                schema.columns.push(column.clone());
            }
        }
        Ok(())
    }

    fn table_part(&mut self, mut item: Cursor, schema: &mut Schema, table: &Name) -> Result<()> {
        if item.eat("like") {
            self.inherit(schema, &item.qualified()?)
        } else if is_constraint(&item) {
            add_key(item, schema);
            Ok(())
        } else {
            let name = item.name()?;
            let inherited = schema.columns.iter().position(|column| column.name == name);
            self.define_column(item, name, inherited, schema, table)
        }
    }

    /// `definition` starts after the column's name. The column takes the place `at`, or else the last.
    pub(super) fn define_column(
        &mut self,
        mut definition: Cursor,
        name: String,
        at: Option<usize>,
        schema: &mut Schema,
        table: &Name,
    ) -> Result<()> {
        let mut column = ColumnSchema::new(name, String::new(), Affinity::Blob);
        let mut is_serial = false;
        // A computed column of SQL Server's has no type.
        if !definition.peek().is("as") {
            let declared = self.declared_type(&mut definition)?;
            let kind = declared.kind;
            (column.declared_type, column.affinity) = (declared.name, kind.affinity());
            column.lineage = kind.lineage(&column.name, &table.own, 0, 0);
            if matches!(kind, ServerType::Padded(_)) {
                column.collation = Collation::RightTrim;
            }
            (column.server_type, is_serial) = (Some(kind), declared.is_serial);
        }

        let at = at.unwrap_or(schema.columns.len());
        if at >= MOST_COLUMNS {
            return Err(Fault::new(
                Kind::Limit,
                format!("a table has over {MOST_COLUMNS} columns"),
            ));
        }
        schema.columns.splice(at..(at + 1).min(schema.columns.len()), [column]);
        if is_serial {
            self.number_by(None, Sequence::FROM_ONE, at, schema, table);
        }
        self.attributes(definition, at, schema, table)
    }

    pub(super) fn attributes(
        &mut self,
        mut rest: Cursor,
        at: usize,
        schema: &mut Schema,
        table: &Name,
    ) -> Result<()> {
        while !rest.is_done() {
            if rest.eat("not null") {
                schema.columns[at].not_null = Some(Conflict::Abort);
            } else if rest.eat("primary key") || rest.eat("unique") {
                let columns = vec![(at, schema.columns[at].collation)];
                schema.unique_keys.push(UniqueKey {
                    index: None,
                    columns,
                    conflict: Conflict::Abort,
                });
            } else if rest.eat("by default") || rest.eat("set default") && rest.is_done() {
                // Neither is the column's default.
            } else if rest.eat("default") {
                let default =
                    rest.until(|at, token| at > 0 && token.is_any(ATTRIBUTES) && !token.is("with"));
                self.set_default(default, at, schema, table)?;
            } else if rest.eat("as identity") || rest.eat_any("identity auto_increment") {
                let options = if rest.peek().is("(") { rest.group()? } else { rest.part(0) };
                self.set_identity(options, at, schema, table)?;
            } else if rest.eat("as") {
                let formula = rest.until(|_, token| {
                    token.is_any("stored virtual persisted persistent") || token.is_any(ATTRIBUTES)
                });
                let sql = self.respelt(formula).unwrap_or_default();
                schema.columns[at].generated = Some(Generated { sql, stored: true });
            } else {
                rest.skip();
            }
        }
        Ok(())
    }

    fn set_identity(
        &mut self,
        mut options: Cursor,
        at: usize,
        schema: &mut Schema,
        table: &Name,
    ) -> Result<()> {
        let mut sequence = Sequence::FROM_ONE.with_options(options);
        if let [Some(next), Some(step)] =
            options.items().map(|mut item| item.integer()).collect::<Vec<_>>()[..]
        {
            sequence = Sequence { next, step };
        }
        let name = options.eat("sequence name").then(|| options.qualified()).transpose()?;
        self.number_by(name.map(|name| self.session.key(&name)), sequence, at, schema, table);
        Ok(())
    }

    fn number_by(
        &mut self,
        key: Option<String>,
        sequence: Sequence,
        at: usize,
        schema: &mut Schema,
        table: &Name,
    ) {
        if schema.counter.is_some_and(|counter| counter.column != at) {
            let column = &mut schema.columns[at];
            column.fallback = Some(unknown(&column.name, &table.own, "a second sequence").into());
            return;
        }

        schema.counter = Some(Counter { column: at, start: sequence.next, step: sequence.step });
        if self.dialect == Dialect::Postgres {
            let own = format!("{}_{}_seq", table.own, schema.columns[at].name);
            let key = key.unwrap_or_else(|| self.session.key(&Name { own, ..table.clone() }));
            self.session.sequences.insert(key.clone(), sequence);
            self.session.numbered_by.insert(self.session.key(table), key);
        }
    }

    pub(super) fn set_default(
        &mut self,
        default: Cursor,
        at: usize,
        schema: &mut Schema,
        table: &Name,
    ) -> Result<()> {
        let string = default.rest.iter().find(|token| token.class == Class::String);
        if let Some(name) = string.filter(|_| default.peek().is("nextval")) {
            let key = self.session.key_in(&default.syntax.content(name)?)?;
            let sequence = *self.session.sequence(key.clone());
            self.number_by(Some(key), sequence, at, schema, table);
            return Ok(());
        }

        let sql = match self.literal(default) {
            Ok(Some(value)) => Ok(super::respell::literal_sql(&value)),
            _ => self.respelt(default),
        };
        let column = &mut schema.columns[at];
        column.default =
            sql.ok().filter(|sql| self.database.check(&format!("select ({sql})")).is_ok());
        column.default = column.default.take().map(|sql| format!("({sql})"));
        let fallback = || unknown(&column.name, &table.own, "a default").into();
        column.fallback = column.default.is_none().then(fallback);
        Ok(())
    }

    /// A formula that cannot be read fails only where its column is used.
    pub(super) fn check_formulas(&mut self, name: &Name) -> Result<()> {
        let at = self.find(name)?;
        let schema = Rc::clone(&self.database.table_mut(at)?.schema);
        for (position, column) in schema.columns.iter().enumerate() {
            let Some(Generated { sql, .. }) = &column.generated else { continue };
            if self.database.check(&format!("select ({sql}) from {}", self.reference(at))).is_err()
            {
                let own =
                    &mut Rc::make_mut(&mut self.database.table_mut(at)?.schema).columns[position];
                own.generated = None;
                own.fallback = Some(unknown(&column.name, &name.own, "a formula").into());
            }
        }
        Ok(())
    }
}

/// Only a key on whole columns is kept: REPLACE and ON CONFLICT go by it.
pub(super) fn add_key(mut item: Cursor, schema: &mut Schema) {
    let head = item.until(|_, token| token.is("("));
    let Some(columns) = item.group().ok().filter(|_| head.has("primary unique")) else { return };
    let column = |mut part: Cursor| {
        let at = schema.find_column(&part.name().ok()?).filter(|_| !part.has("("))?;
        Some((at, schema.columns[at].collation))
    };
    let columns: Option<Vec<_>> = columns.items().map(column).collect();
    if let Some(columns) = columns.filter(|columns| !columns.is_empty() && !item.has("deferrable"))
    {
        schema.unique_keys.push(UniqueKey { index: None, columns, conflict: Conflict::Abort });
    }
}
