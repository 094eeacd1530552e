//! Lets one table take the place of another, under that one's names.

use std::rc::Rc;

use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::Target;
use crate::files::names::{plain_name, same_name, stem};
use crate::limits::Limits;
use crate::storage::{Catalog, ColumnSchema, Entry, Object, Schema, Table};
use crate::value::Affinity;

/// The table of `file` that is to take the place of `target`, which is in `target_file`.
pub(super) struct StandIn<'a> {
    pub file: &'a str,
    pub table: &'a str,
    pub target: &'a Target,
    pub target_file: &'a str,
    pub limits: &'a Limits,
}

impl StandIn<'_> {
    /// `tables` are those of its file.
    pub fn put_into(&self, catalog: &mut Catalog, tables: &[Entry]) {
        let is = |entry: &Entry, file: &str, table: &str| {
            entry.file.as_deref() == Some(file) && entry.names().any(|name| same_name(name, table))
        };
        let source = tables.iter().find(|entry| entry.name == self.table);
        let source = source.or_else(|| tables.iter().find(|entry| entry.hides_tables));
        let object = self.object(source).unwrap_or_else(Object::Unreadable);

        let replaced = catalog
            .entries
            .iter()
            .position(|entry| is(entry, self.target_file, &self.target.table));
        let (name, second_name) = match replaced.map(|at| catalog.entries.remove(at)) {
            Some(replaced) => (replaced.name, replaced.second_name),
            // A workbook's only sheet went by the file's name too.
            None => {
                let other = Some(stem(self.target_file)).filter(|name| !catalog.contains(name));
                (self.target.table.clone(), other.map(str::to_owned))
            }
        };
        let mut entry = Entry {
            second_name,
            remarks: source.map(|source| source.remarks.clone()).unwrap_or_default(),
            read_with: vec![("Instead", self.file.to_owned())],
            ..Entry::new(name, Some(self.target_file.into()), object)
        };
        if self.file != self.target_file {
            let message = format!("{} is used instead of {}", self.file, self.target.file);
            entry.remarks.push((Severity::Note, Fault::new(Kind::Changes, message)));
        }

        // It keeps its own name too, unless that would make two tables of one name.
        catalog.entries.retain(|own| {
            !is(own, self.file, self.table)
                || !entry.names().any(|name| own.names().any(|own| same_name(own, name)))
        });
        catalog.entries.push(entry);
    }

    fn object(&self, source: Option<&Entry>) -> Result<Object> {
        match source.map(|source| &source.object) {
            Some(Object::Table(table)) if !self.target.columns.is_empty() => {
                Ok(Object::Table(Rc::new(self.with_columns_matched(table)?)))
            }
            Some(other) => Ok(other.clone()),
            None => Err(self.lacks(&format!("table {}", self.table), &self.target.table)),
        }
    }

    fn lacks(&self, what: &str, purpose: &str) -> Fault {
        let message = format!(
            "{} has no {what}, which is to stand for {purpose} of {}",
            self.file, self.target.file
        );
        Fault::new(Kind::Changes, message).hint("match the columns again, under Data in the page")
    }

    /// The columns come in the target's order, which `select *` and a list of variables rely on.
    fn with_columns_matched(&self, table: &Table) -> Result<Table> {
        let (mut columns, mut picks) = (Vec::new(), Vec::new());
        for (name, source) in &self.target.columns {
            let find = |source: &String| {
                let found = table.schema.find_column(source);
                found.filter(|at| !table.schema.columns[*at].is_virtual()).ok_or_else(|| {
                    self.lacks(&format!("column \"{source}\""), &format!("\"{name}\""))
                })
            };
            let pick = source.as_ref().map(find).transpose()?;
            let column = pick.map_or_else(
                || ColumnSchema::new(String::new(), String::new(), Affinity::Blob),
                |at| table.schema.columns[at].clone(),
            );
            let alias = Some(plain_name(name)).filter(|alias| !same_name(alias, name));
            columns.push(ColumnSchema { name: name.clone(), alias, generated: None, ..column });
            picks.push(pick);
        }

        let (name, lines) = (self.target.table.clone(), table.schema.lines.clone());
        table.with_columns(
            Schema { name, columns, lines, ..Schema::default() },
            &picks,
            self.limits,
        )
    }
}
