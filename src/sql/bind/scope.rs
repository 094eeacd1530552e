//! Finds the column or alias that a name means.

use std::rc::Rc;

use super::expr::Bound;
use super::{Binder, Env};
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::same_name;
use crate::files::names::sql_name;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Always,
    /// The second copy of a `USING` column.
    QualifiedOnly,
    /// The merged `USING` column of a RIGHT or FULL join.
    UnqualifiedOnly,
    /// Not part of `*`, and only found if no other column has the name.
    Rowid,
}

#[derive(Clone)]
pub(super) struct ScopeColumn {
    pub table: String,
    pub name: String,
    pub alias: Option<String>,
    pub reach: Reach,
    /// A generated column that cannot be bound fails only where it is used.
    pub value: Result<Bound>,
}

impl ScopeColumn {
    pub fn is_called(&self, name: &str) -> bool {
        same_name(&self.name, name)
            || self.alias.as_ref().is_some_and(|alias| same_name(alias, name))
    }

    /// Whether it is part of `table.*`, or of `*`.
    pub fn is_in(&self, table: Option<&str>) -> bool {
        match (table, self.reach) {
            (Some(table), Reach::Always | Reach::QualifiedOnly) => same_name(&self.table, table),
            (None, reach) => matches!(reach, Reach::Always | Reach::UnqualifiedOnly),
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Scope {
    pub columns: Vec<ScopeColumn>,
    /// The select's own `AS` names.
    pub aliases: Vec<(String, Bound)>,
    pub parent: Option<Rc<Scope>>,
}

impl Scope {
    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.parent.as_deref())
    }

    fn find_here(&self, table: Option<&str>, name: &str) -> Result<Option<Bound>> {
        let is_rowid = |column: &ScopeColumn| {
            column.reach == Reach::Rowid
                && table.is_none_or(|table| same_name(&column.table, table))
                && ["rowid", "oid", "_rowid_"].iter().any(|rowid| name.eq_ignore_ascii_case(rowid))
        };

        let tests: [&dyn Fn(&ScopeColumn) -> bool; 3] = [
            &|column| column.is_in(table) && column.name.eq_ignore_ascii_case(name),
            &|column| column.is_in(table) && column.is_called(name),
            &is_rowid,
        ];

        for test in tests {
            let mut found = self.columns.iter().filter(|column| test(column));
            match (found.next(), found.next()) {
                (Some(only), None) => return only.value.clone().map(Some),
                (Some(first), Some(second)) => {
                    return Err(Fault::new(
                        Kind::UnknownColumn,
                        format!("the column {name} is ambiguous"),
                    )
                    .hint(format!("write {}.{name} or {}.{name}", first.table, second.table))
                    .near(name));
                }
                _ => {}
            }
        }

        let alias =
            self.aliases.iter().find(|(alias, _)| table.is_none() && same_name(alias, name));
        Ok(alias.map(|(_, bound)| bound.clone()))
    }

    /// The names that could have been meant, as they can be typed.
    pub fn known_names(&self, table: Option<&str>) -> Vec<String> {
        let columns =
            self.chain().flat_map(|scope| &scope.columns).filter(|column| column.is_in(table));
        let typed = columns.map(|column| sql_name(column.alias.as_ref().unwrap_or(&column.name)));
        typed
            .chain(self.aliases.iter().filter(|_| table.is_none()).map(|(alias, _)| alias.clone()))
            .collect()
    }

    pub fn unknown_table(&self, table: &str) -> Fault {
        let tables =
            self.chain().flat_map(|scope| &scope.columns).map(|column| column.table.as_str());
        Fault::new(Kind::UnknownTable, format!("no table or alias {table} in this query"))
            .suggest(table, tables.filter(|name| !name.is_empty()))
            .near(table)
    }
}

impl Binder<'_> {
    pub(super) fn find_column(
        &mut self,
        table: Option<&str>,
        name: &str,
        env: &Env,
    ) -> Result<Option<Bound>> {
        for scope in env.scope.iter().flat_map(|scope| scope.chain()) {
            if let Some(bound) = scope.find_here(table, name)? {
                self.note(&bound.expr);
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }
}

pub(super) fn unknown_column(table: Option<&str>, name: &str, env: &Env) -> Fault {
    let scope = env.scope.clone().unwrap_or_default();
    let known = scope.known_names(table);
    let full_name = match table {
        Some(table) if known.is_empty() => return scope.unknown_table(table),
        Some(table) => format!("{table}.{name}"),
        None => name.to_owned(),
    };
    Fault::new(Kind::UnknownColumn, format!("no column {full_name}"))
        .suggest_in_sql(name, &known)
        .near(&full_name)
}
