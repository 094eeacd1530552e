//! `CREATE` and `DROP` of views, types, sequences and all that is skipped.

use super::Loader;
use super::cursor::{Cursor, Name};
use super::respell::quoted_name;
use super::session::Sequence;
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::server_sql::{Class, Dialect};
use crate::storage::{Entry, Object, View};

const OBJECTS: &str = "table view procedure proc function aggregate trigger event rule index \
                       sequence domain type database schema extension policy user role login";

impl Loader<'_> {
    /// `may_exist` is set under an IF, which is taken to have asked for just that.
    pub(super) fn create(&mut self, cursor: &mut Cursor, may_exist: bool) -> Result<()> {
        let head = cursor.until(|_, token| token.is_any(OBJECTS));
        let object = cursor.take().text.to_ascii_lowercase();
        let may_exist = cursor.eat("if not exists") || may_exist;
        match object.as_str() {
            "table" if head.has("foreign") => self.skipped.add("foreign table"),
            "table" | "view" => {
                let name = cursor.qualified()?;
                let own = self
                    .find_exactly(&name)
                    .filter(|at| self.database.catalog.entries[*at].file.is_none());
                match own {
                    Some(at) if head.has("replace alter") => {
                        drop(self.database.catalog.entries.remove(at))
                    }
                    Some(_) if !may_exist => {
                        return Err(Fault::new(Kind::Sql, format!("{} already exists", name.own)));
                    }
                    _ if may_exist && self.find_exactly(&name).is_some() => return Ok(()),
                    _ => {}
                }
                return if object == "table" {
                    self.create_table(cursor, &name)
                } else {
                    self.create_view(cursor, &name)
                };
            }
            "sequence" => {
                let key = self.session.key(&cursor.qualified()?);
                self.session.sequences.insert(key, Sequence::FROM_ONE.with_options(*cursor));
            }
            "domain" | "type" => {
                let name = cursor.qualified()?.own.to_lowercase();
                if cursor.eat("from")
                    || (object == "domain" && (cursor.eat("as") || !cursor.is_done()))
                {
                    let declared = self.declared_type(cursor)?;
                    self.types.insert(name, declared);
                }
            }
            "procedure" | "proc" | "function" | "aggregate" | "event" => {
                self.routines.extend(cursor.qualified().map(|name| name.own.to_lowercase()));
                self.skipped.add("routine");
            }
            "trigger" | "rule" => self.skipped.add("trigger"),
            "index" | "database" | "schema" => {}
            _ => self.skipped.add("other definition"),
        }
        Ok(())
    }

    fn create_view(&mut self, cursor: &mut Cursor, name: &Name) -> Result<()> {
        let columns = if cursor.peek().is("(") { cursor.names()? } else { Vec::new() };
        cursor.until(|_, token| token.is("as"));
        cursor.take();
        let query = cursor.until(|at, token| token.is(";") || (at > 1 && token.is("with")));

        let columns: Vec<String> = columns.iter().map(|name| quoted_name(name)).collect();
        let list =
            if columns.is_empty() { String::new() } else { format!("({})", columns.join(", ")) };
        // SQL Server's `total = a * b` names a column, and would pass for a comparison.
        let names_first = query.rest.windows(3).any(|three| {
            three[0].is_any("select ,") && three[1].class != Class::Symbol && three[2].is("=")
        });
        let is_odd = (names_first && self.dialect == Dialect::SqlServer)
            || cursor.has("rollup cube ties time");

        let object = match self.respelt(query) {
            Ok(_) if is_odd => Object::Unreadable(Fault::unsupported("the form of its query")),
            Ok(query) => {
                let sql = format!("create view {}{list} as {query}", quoted_name(&name.own));
                Object::View(View { sql, dialect: Some(self.dialect) }.into())
            }
            Err(fault) => Object::Unreadable(fault),
        };
        self.database.catalog.entries.push(Entry::new(name.own.clone(), None, object));
        self.claim_last(name);
        self.views.push(self.session.key(name));
        Ok(())
    }

    /// A view that cannot be read fails only the queries that use it.
    pub(super) fn check_views(&mut self) {
        for at in 0..self.database.catalog.entries.len() {
            let entry = &self.database.catalog.entries[at];
            let name = Name { namespace: entry.namespace.clone(), own: entry.name.clone() };
            let checked = match &entry.object {
                _ if entry.file.is_some() || !self.views.contains(&self.session.key(&name)) => {
                    continue;
                }
                Object::Table(_) => continue,
                Object::View(_) => {
                    self.database.check(&format!("select * from {}", self.reference(at)))
                }
                Object::Unreadable(fault) => Err(fault.clone()),
            };

            let (entry, server) = (&mut self.database.catalog.entries[at], self.dialect.name());
            match checked {
                Ok(()) => {
                    let note = format!(
                        "the view {} was written for {server}, and follows SQLite's rules here",
                        name.own
                    );
                    entry.remarks.push((Severity::Note, Fault::new(Kind::Connection, note)));
                }
                Err(fault) => {
                    let message = format!(
                        "the view {} of {} cannot be read: {}",
                        name.own, self.file, fault.message
                    );
                    let hint = format!(
                        "it is written for {server}; put its query into the template, in SQLite's dialect"
                    );
                    entry.object =
                        Object::Unreadable(Fault::new(Kind::Unsupported, message).hint(hint));
                    self.skipped.views.push(name.own);
                }
            }
        }
    }

    /// The tables of other files are not the dump's to drop.
    pub(super) fn drop(&mut self, cursor: &mut Cursor) -> Result<()> {
        cursor.until(|_, token| token.is_any(OBJECTS));
        if cursor.eat_any("table view") {
            cursor.eat("if exists");
            for mut item in cursor.items() {
                let name = item.qualified()?;
                let entries = &self.database.catalog.entries;
                if let Some(at) = self.find_exactly(&name).filter(|at| entries[*at].file.is_none())
                {
                    self.database.catalog.entries.remove(at);
                }
            }
        }
        Ok(())
    }

    /// SQL Server's own procedures change no rows, but two of them define things.
    pub(super) fn execute(&mut self, cursor: &mut Cursor) -> Result<()> {
        let whole = *cursor;
        cursor.take();
        let name = cursor.qualified().map(|name| name.own.to_lowercase()).unwrap_or_default();
        let strings = cursor.rest.iter().filter(|token| token.class == Class::String);
        let strings =
            strings.map(|token| cursor.syntax.content(token)).collect::<Result<Vec<_>>>()?;
        let tokens_of = |text| cursor.syntax.tokens(text).collect::<Vec<_>>();

        match (name.as_str(), &strings[..]) {
            ("sp_addtype", [.., base, _] | [base]) if cursor.peek().class != Class::String => {
                let declared =
                    self.declared_type(&mut Cursor::new(&tokens_of(base), cursor.syntax))?;
                self.types.insert(cursor.name()?.to_lowercase(), declared);
            }
            ("sp_executesql" | "", [sql])
                if tokens_of(sql).first().is_some_and(|first| first.is("create")) =>
            {
                let tokens = tokens_of(sql);
                let created = self.create(&mut Cursor::new(&tokens, cursor.syntax), true);
                created.map_err(|fault| fault.at(whole.place()))?;
            }
            ("sp_rename" | "sp_executesql", _) => self.not_run(&whole),
            _ if name.starts_with("sp_") => {}
            _ => self.not_run(&whole),
        }
        Ok(())
    }
}
