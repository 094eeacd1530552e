//! The built-in database as a [`Connection`]: from a template's SQL to SQLite's, and back to the
//! places in it.

use std::cell::OnceCell;
use std::ops::Range;

use super::bind::Context;
use super::database::{Database, Statement};
use super::dialect::{self, Rewritten};
use super::run::ALL;
use super::trial::{Outcome, Trials};
use super::{apostrophes, server_forms, tokens};
use crate::connection::{Connection, Heading, Prepared, Setup, Use, Wanted};
use crate::diagnostic::{Fault, Kind, Place, Remark, Result, Severity};
use crate::storage::Rows;
use crate::value::Value;

struct Handle {
    original: String,
    rewritten: Rewritten,
    statement: Statement,
    trials: Trials,
}

/// `fault` with the bytes of `original` that it is about, if they are known.
fn placed(fault: Fault, original: &str, rewritten: Option<&Rewritten>) -> Fault {
    let span = match rewritten {
        Some(rewritten) => rewritten.locate(original, &fault.place),
        None => dialect::locate(original, &fault.place),
    };
    match span {
        Some(span) => fault.at(Place::Span(span)),
        None => fault,
    }
}

impl Handle {
    fn place(&self, fault: Fault) -> Fault {
        placed(fault, &self.original, Some(&self.rewritten))
    }
}

impl Database {
    /// nlatexdb's writes changed the file.
    fn passing_writes(&self, sql: &str) -> Option<Remark> {
        let first = tokens::tokens(sql).next().filter(|first| !first.is("select"));
        first.into_iter().flat_map(|_| tokens::written_tables(sql)).find_map(|name| {
            let entry = &self.catalog.entries[self.catalog.find(None, &name).ok()?];
            let file = entry.file.as_ref().filter(|_| entry.is_in_database)?;
            let note = format!("a write to {name} does not last: {file} is left as it is");
            let hint = "the command writes to the file if it is given --live";
            Some((Severity::Note, Fault::new(Kind::Connection, note).hint(hint)))
        })
    }
}

impl Connection for Database {
    fn set_up(&mut self, setup: Setup) {
        if setup.locale != self.setup.locale {
            self.catalog.show_in(setup.locale);
            self.stamps.data += 1;
        }
        self.setup = setup;
    }

    fn split(&self, script: &str) -> Vec<Range<usize>> {
        tokens::statements(script)
            .into_iter()
            .map(|(start, sql)| start..start + sql.len())
            .collect()
    }

    fn prepare(&mut self, sql: &str, uses: &[Use]) -> Result<Prepared> {
        let explained = |fault: Fault, rewritten: Option<&Rewritten>| {
            let is_about_form = matches!(
                fault.kind,
                Kind::Sql | Kind::Unsupported | Kind::UnknownVariable
            ) || matches!(&fault.place, Place::Name(name) if name.eq_ignore_ascii_case("interval"));
            let foreign = || server_forms::explain(sql).filter(|_| is_about_form);
            apostrophes::explain(sql, uses)
                .or_else(|| Some(placed(foreign()?, sql, None)))
                .unwrap_or_else(|| placed(fault, sql, rewritten))
        };
        let rewritten = dialect::rewrite(sql, uses).map_err(|fault| explained(fault, None))?;
        let lineage =
            |variable: &usize| uses.iter().find(|used| used.variable == *variable)?.lineage.clone();
        let parameters = rewritten.variables.iter().map(lineage).collect();
        let context = Context { setup: self.setup, parameters, tried: None, dialect: self.dialect };
        let mut statement = self
            .compile(&rewritten.sql, context)
            .map_err(|fault| explained(fault, Some(&rewritten)))?;

        // A `'##name'` that was not bound would match nothing, in silence.
        let unbound = dialect::names_in_strings(&rewritten.sql)
            .into_iter()
            .map(|name| (Severity::Warning, crate::connection::no_variable(name)));
        let remarks = statement.remarks.drain(..).chain(unbound).chain(self.passing_writes(sql));
        Ok(Prepared {
            remarks: remarks
                .map(|(severity, fault)| (severity, placed(fault, sql, None)))
                .collect(),
            variables: rewritten.variables.clone(),
            tables: std::mem::take(&mut statement.tables),
            heading: OnceCell::from(Heading {
                names: statement.columns.clone(),
                lineages: statement.lineages.clone(),
            }),
            handle: Box::new(Handle {
                original: sql.to_owned(),
                rewritten,
                statement,
                trials: Trials::default(),
            }),
        })
    }

    fn is_current(&self, prepared: &Prepared) -> bool {
        prepared.own::<Handle>().is_ok_and(|handle| {
            let statement = &handle.statement;
            statement.schema_version == self.schema_version && statement.context.setup == self.setup
        })
    }

    fn query(&mut self, prepared: &Prepared, values: &[Value], wanted: Wanted) -> Result<Rows> {
        let handle = prepared.own::<Handle>()?;
        let (statement, wanted) =
            (&handle.statement, if wanted == Wanted::AnyRow { 1 } else { ALL });
        let random = self.host.random.borrow().clone();
        let rows = self.rows_of(statement, values, wanted).map_err(|fault| handle.place(fault))?;

        let outcome =
            Outcome { sql: &handle.rewritten.sql, statement, values, rows: &rows, wanted, random };
        handle.trials.hold(self, &outcome)?;
        Ok(rows)
    }

    fn execute(&mut self, prepared: &Prepared, values: &[Value]) -> Result<()> {
        let handle = prepared.own::<Handle>()?;
        self.perform(&handle.statement, values).map_err(|fault| handle.place(fault))?;
        self.warn_without_trial(&handle.statement.watches, &handle.statement.context)
    }

    fn take_warnings(&mut self, prepared: &Prepared) -> Vec<Fault> {
        let warnings = self.host.warnings.take();
        let Ok(handle) = prepared.own::<Handle>() else { return warnings };
        warnings.into_iter().map(|fault| handle.place(fault)).collect()
    }
}
