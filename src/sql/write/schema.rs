//! `CREATE`, `DROP` and `ALTER`.

use std::rc::Rc;

use sqlite3_parser::{Bump, ast};

use super::constraints::rows_with_key;
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::same_name;
use crate::sql::bind::{Binder, Context, distinct_names};
use crate::sql::define::{self, IndexRule};
use crate::sql::run::ALL;
use crate::sql::{Database, parse, tokens};
use crate::storage::{ColumnBuilder, ColumnSchema, Entry, Object, Schema, Table, View};
use crate::value::{Affinity, Value};

impl Entry {
    /// Records an index, and what it demands of writes.
    pub(crate) fn add_index(&mut self, name: String, rule: IndexRule) {
        match (rule, &mut self.object) {
            (IndexRule::Unique(key), Object::Table(table)) => {
                Rc::make_mut(&mut Rc::make_mut(table).schema).unique_keys.push(key)
            }
            (IndexRule::Unsupported, _) => {
                self.obstacles.push(("unique index on an expression or on some rows", name.clone()))
            }
            _ => {}
        }
        self.indexes.push(name);
    }
}

fn already_there(name: &str, if_not_exists: bool) -> Result<()> {
    if if_not_exists {
        Ok(())
    } else {
        Err(Fault::new(Kind::Sql, format!("{name} already exists")).near(name))
    }
}

impl Database {
    /// Says whether the statement was one that it knows.
    pub(super) fn change_schema<'a>(
        &mut self,
        arena: &'a Bump,
        statement: &'a ast::Stmt<'a>,
        sql: &str,
        parameters: &[Value],
        context: &'a Context,
    ) -> Result<bool> {
        use ast::Stmt as S;
        let takes_values =
            matches!(statement, S::CreateTable { body: ast::CreateTableBody::AsSelect(_), .. });
        if !parameters.is_empty() && !takes_values {
            return Err(Fault::new(
                Kind::Sql,
                "a variable cannot be part of a table's, view's or index's definition",
            ));
        }

        match statement {
            S::CreateTable { temporary, if_not_exists, tbl_name, body } => {
                self.create(tbl_name, *temporary, *if_not_exists, |database, name| {
                    Ok(Object::Table(Rc::new(match body {
                        ast::CreateTableBody::AsSelect(select) => database.table_from_query(
                            arena,
                            name,
                            (sql, select),
                            parameters,
                            context,
                        )?,
                        ast::CreateTableBody::ColumnsAndConstraints {
                            columns,
                            constraints,
                            flags,
                        } => Table::empty(define::table(
                            name,
                            columns,
                            constraints.unwrap_or_default(),
                            *flags,
                        )?),
                    })))
                })
            }
            S::CreateView { temporary, if_not_exists, view_name, .. } => {
                self.create(view_name, *temporary, *if_not_exists, |_, _| {
                    Ok(Object::View(Rc::new(View {
                        sql: sql.to_owned(),
                        dialect: context.dialect,
                    })))
                })
            }
            S::CreateIndex { if_not_exists, idx_name, tbl_name, .. } => {
                self.create_index(parse::name(&idx_name.name), tbl_name, *if_not_exists, sql)
            }
            S::CreateTrigger { trigger_name, tbl_name, .. } => self.find(tbl_name).map(|at| {
                self.catalog.entries[at]
                    .obstacles
                    .push(("trigger", parse::name(&trigger_name.name)));
            }),
            S::DropTable { if_exists, tbl_name: name } => self.drop_entry(name, false, *if_exists),
            S::DropView { if_exists, view_name: name } => self.drop_entry(name, true, *if_exists),
            S::DropIndex { if_exists, idx_name: name }
            | S::DropTrigger { if_exists, trigger_name: name } => {
                self.drop_attachment(&parse::name(&name.name), *if_exists)
            }
            S::AlterTable(name, ast::AlterTableBody::AddColumn(column)) => {
                self.add_column(self.find(name)?, column)
            }
            S::AlterTable(name, ast::AlterTableBody::RenameTo(new)) => {
                self.rename(self.find(name)?, parse::name(new))
            }
            _ => return Ok(false),
        }
        .map(|()| true)
    }

    fn find(&self, name: &ast::QualifiedName) -> Result<usize> {
        self.catalog
            .find(name.db_name.as_ref().map(parse::name).as_deref(), &parse::name(&name.name))
    }

    /// Copies the table first if a transaction or the loaded file still has it.
    pub(crate) fn table_mut(&mut self, at: usize) -> Result<&mut Table> {
        let entry = &mut self.catalog.entries[at];
        match &mut entry.object {
            Object::Table(table) => table.load_all(&self.host.limits).map(|()| Rc::make_mut(table)),
            Object::View(_) => {
                Err(Fault::new(Kind::Sql, format!("{} is a view, not a table", entry.name))
                    .near(&entry.name))
            }
            Object::Unreadable(fault) => Err(fault.clone()),
        }
    }

    fn create(
        &mut self,
        name: &ast::QualifiedName,
        temporary: bool,
        if_not_exists: bool,
        make: impl FnOnce(&Self, String) -> Result<Object>,
    ) -> Result<()> {
        let temporary =
            temporary || name.db_name.as_ref().is_some_and(|database| *database == "temp");
        let name = parse::name(&name.name);
        if self
            .catalog
            .entries
            .iter()
            .any(|entry| entry.temporary == temporary && same_name(&entry.name, &name))
        {
            return already_there(&name, if_not_exists);
        }

        let has_sequence =
            |object: &Object| matches!(object, Object::Table(table) if table.schema.autoincrement);
        let object = make(self, name.clone())?;
        // A dump of such a table goes on to fill this one.
        if has_sequence(&object) {
            self.need_sequences()?;
        }
        self.catalog.entries.push(Entry { temporary, ..Entry::new(name, None, object) });
        Ok(())
    }

    fn table_from_query<'a>(
        &'a self,
        arena: &'a Bump,
        name: String,
        (sql, select): (&str, &'a ast::Select<'a>),
        parameters: &[Value],
        context: &'a Context,
    ) -> Result<Table> {
        let mut binder = Binder::new(arena, sql, &self.catalog, context);
        let bound = binder.top_query(select)?;
        let needs = binder.finish(&self.host.limits)?;
        let mut rows = self.run(parameters, needs.slots).query(&bound.query, ALL)?;
        rows.forget_json();
        self.warn_without_trial(&needs.watches, context)?;

        let mut columns: Vec<ColumnSchema> = Vec::new();
        for (output, (name, alias)) in bound.outputs.iter().zip(distinct_names(&bound.outputs)) {
            let column =
                ColumnSchema::new(name, String::new(), output.affinity.unwrap_or(Affinity::Blob));
            columns.push(ColumnSchema { alias, lineage: output.lineage.clone(), ..column });
        }

        let mut table = Table::empty(Schema { name, columns, ..Schema::default() });
        for (rowid, row) in (1..).zip(rows.iter()) {
            let values = row
                .iter()
                .zip(&table.schema.columns)
                .map(|(value, column)| column.affinity.apply(value.clone()));
            ColumnBuilder::check_growth(table.size(), row.len() + 1, &self.host.limits)?;
            table.insert(values.chain([Value::Int(rowid)]).collect());
        }
        Ok(table)
    }

    fn create_index(
        &mut self,
        name: String,
        table: &ast::Name,
        if_not_exists: bool,
        sql: &str,
    ) -> Result<()> {
        if self
            .catalog
            .entries
            .iter()
            .flat_map(|entry| &entry.indexes)
            .any(|index| same_name(index, &name))
        {
            return already_there(&name, if_not_exists);
        }

        let at = self.catalog.find(None, &parse::name(table))?;
        let Object::Table(table) = &self.catalog.entries[at].object else {
            return self.table_mut(at).map(drop);
        };
        let rule = define::index_from_sql(sql, &table.schema)?;

        if let IndexRule::Unique(key) = &rule {
            table.load_all(&self.host.limits)?;
            for row in table.rows() {
                if !rows_with_key(table, key, &table.row(row), Some(row))?.is_empty() {
                    return Err(Fault::new(
                        Kind::Constraint,
                        format!(
                            "UNIQUE constraint failed: two rows of {} have the same key",
                            table.schema.name
                        ),
                    ));
                }
            }
        }
        self.catalog.entries[at].add_index(name, rule);
        Ok(())
    }

    fn drop_entry(
        &mut self,
        name: &ast::QualifiedName,
        is_view: bool,
        if_exists: bool,
    ) -> Result<()> {
        let at = match self.find(name) {
            Err(_) if if_exists && !self.catalog.contains(&parse::name(&name.name)) => {
                return Ok(());
            }
            found => found?,
        };
        if matches!(self.catalog.entries[at].object, Object::View(_)) != is_view {
            return Err(Fault::new(
                Kind::Sql,
                format!(
                    "{} needs DROP {}",
                    self.catalog.entries[at].name,
                    if is_view { "TABLE" } else { "VIEW" }
                ),
            ));
        }
        self.catalog.entries.remove(at);
        Ok(())
    }

    /// Drops an index or a trigger.
    fn drop_attachment(&mut self, name: &str, if_exists: bool) -> Result<()> {
        let has_it = |entry: &&mut Entry| {
            entry
                .indexes
                .iter()
                .chain(entry.obstacles.iter().map(|(_, name)| name))
                .any(|known| same_name(known, name))
        };
        let Some(entry) = self.catalog.entries.iter_mut().find(has_it) else {
            return if if_exists {
                Ok(())
            } else {
                Err(Fault::new(Kind::Sql, format!("no index or trigger {name}")).near(name))
            };
        };
        entry.indexes.retain(|index| !same_name(index, name));
        entry.obstacles.retain(|(_, obstacle)| !same_name(obstacle, name));
        if let Object::Table(table) = &mut entry.object {
            let keys = &mut Rc::make_mut(&mut Rc::make_mut(table).schema).unique_keys;
            keys.retain(|key| !key.index.as_ref().is_some_and(|index| same_name(index, name)));
        }
        Ok(())
    }

    fn add_column(&mut self, at: usize, definition: &ast::ColumnDefinition) -> Result<()> {
        let mut schema = Schema::clone(&self.table_mut(at)?.schema);
        define::add_plain_column(&mut schema, definition)?;
        let column = &schema.columns[schema.columns.len() - 1];
        let value = column.affinity.apply(
            column.default.as_ref().map(|sql| self.constant(sql)).transpose()?.unwrap_or_default(),
        );
        if value.is_null() && column.not_null.is_some() && column.generated.is_none() {
            return Err(Fault::new(Kind::Sql, "an added column that is NOT NULL needs a DEFAULT"));
        }
        self.table_mut(at)?.add_column(schema, &value);
        Ok(())
    }

    fn rename(&mut self, at: usize, name: String) -> Result<()> {
        let old = &self.catalog.entries[at].name;
        let mentions_it = |entry: &&Entry| match &entry.object {
            Object::View(view) => {
                tokens::tokens(&view.sql).any(|token| same_name(&tokens::unquote(token.text), old))
            }
            _ => false,
        };
        if let Some(view) = self.catalog.entries.iter().find(mentions_it) {
            return Err(Fault::unsupported(format!(
                "renaming a table that a view ({}) uses",
                view.name
            )));
        }
        if self.catalog.contains(&name) {
            return already_there(&name, false);
        }
        Rc::make_mut(&mut self.table_mut(at)?.schema).name.clone_from(&name);
        self.catalog.entries[at].name = name;
        Ok(())
    }
}
