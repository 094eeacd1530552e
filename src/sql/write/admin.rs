//! Transactions and pragmas, and the way in for every statement that is neither a query nor a write
//! of rows.

use sqlite3_parser::{Bump, ast};

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::names::same_name;
use crate::sql::bind::Context;
use crate::sql::{Database, define, parse, tokens};
use crate::value::Value;

/// Pragmas about the file and its speed, which make no difference to data in memory.
const IDLE_PRAGMAS: &str = "application_id auto_vacuum automatic_index busy_timeout cache_size \
                            defer_foreign_keys encoding journal_mode locking_mode mmap_size \
                            optimize page_size secure_delete synchronous temp_store user_version";

impl Database {
    pub(in crate::sql) fn administer(
        &mut self,
        sql: &str,
        parameters: &[Value],
        context: &Context,
    ) -> Result<()> {
        use ast::Stmt as S;
        let arena = Bump::new();
        match define::parse_definition(&arena, sql)? {
            S::Begin(..) if !self.savepoints.is_empty() => {
                return Err(Fault::new(Kind::Sql, "a transaction is already open"));
            }
            S::Begin(..) => self.savepoints.push((None, self.catalog.clone())),
            S::Savepoint(name) => {
                self.savepoints.push((Some(parse::name(name)), self.catalog.clone()))
            }
            S::Commit(_) => self.savepoints.truncate(self.savepoint(None)?),
            S::Release(name) => self.savepoints.truncate(self.savepoint(Some(name))?),
            S::Rollback { savepoint_name, .. } => {
                let at = self.savepoint(savepoint_name.as_ref())?;
                self.catalog = self.savepoints[at].1.clone();
                self.savepoints.truncate(at + usize::from(savepoint_name.is_some()));
                self.schema_version += 1;
            }
            S::Pragma(name, body) => {
                self.pragma(&parse::name(&name.name).to_ascii_lowercase(), body.as_ref())?
            }
            S::Analyze(_) | S::Reindex { .. } | S::Vacuum(_, None) => {}
            other => {
                if !self.change_schema(&arena, other, sql, parameters, context)? {
                    let words: Vec<String> = tokens::tokens(sql)
                        .take(3)
                        .map(|token| token.text.to_uppercase())
                        .collect();
                    return Err(Fault::unsupported(format!("{} …", words.join(" "))));
                }
                // The copy of a file's schema would now be wrong.
                self.catalog.entries.retain(|entry| {
                    !["sqlite_master", "sqlite_schema"].contains(&entry.name.as_str())
                });
                self.schema_version += 1;
            }
        }
        Ok(())
    }

    /// The position of a savepoint, or of the start of the transaction.
    fn savepoint(&self, name: Option<&ast::Name>) -> Result<usize> {
        let Some(name) = name.map(parse::name) else {
            return if self.savepoints.is_empty() {
                Err(Fault::new(Kind::Sql, "no transaction is open"))
            } else {
                Ok(0)
            };
        };
        let at = self
            .savepoints
            .iter()
            .rposition(|(known, _)| known.as_ref().is_some_and(|known| same_name(known, &name)));
        at.ok_or_else(|| Fault::new(Kind::Sql, format!("no savepoint {name}")).near(&name))
    }

    fn pragma(&mut self, name: &str, body: Option<&ast::PragmaBody>) -> Result<()> {
        match body {
            Some(ast::PragmaBody::Equals(value) | ast::PragmaBody::Call(value))
                if name == "foreign_keys" =>
            {
                self.foreign_keys = ["on", "1", "true", "yes"].contains(
                    &tokens::unquote(&parse::text_of(value)).to_ascii_lowercase().as_str(),
                );
                Ok(())
            }
            _ if IDLE_PRAGMAS.split(' ').any(|idle| idle == name) => Ok(()),
            _ => Err(Fault::unsupported(format!("PRAGMA {name}")).near(name)),
        }
    }
}
