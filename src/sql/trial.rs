//! Finds out whether what a watch has seen makes a difference, by running the query again with a
//! spreadsheet's rule in that place. So there is no warning where the result is the same.

use std::cell::RefCell;
use std::rc::Rc;

use super::bind::Context;
use super::database::{Database, Statement};
use super::run::ALL;
use super::tree::{Rule, Watch};
use crate::diagnostic::{Fault, Kind, Result, excerpt};
use crate::locale::Locale;
use crate::storage::Rows;
use crate::value::Value;

/// The other bindings of one query, each with the watches that it tries.
#[derive(Default)]
pub(super) struct Trials(RefCell<Vec<Rc<Statement>>>);

/// One run of a query, which a trial repeats.
pub(super) struct Outcome<'a> {
    pub sql: &'a str,
    pub statement: &'a Statement,
    pub values: &'a [Value],
    pub rows: &'a Rows,
    /// With fewer than all, only their number is looked at.
    pub wanted: usize,
    /// As it was before the run.
    pub random: fastrand::Rng,
}

/// Those of `watches` that have seen something, and have not yet warned.
fn suspects(watches: &[Rc<Watch>], locale: &'static Locale) -> Result<Vec<Rc<Watch>>> {
    for watch in watches.iter().filter(|watch| watch.rule == Rule::Order) {
        let mut texts: Vec<Box<str>> = watch.texts.take().into_iter().collect();
        texts.sort_unstable();
        for pair in texts.windows(2) {
            if locale.order(&pair[0], &pair[1])?.is_gt() {
                let (label, first, second) =
                    (&watch.origin.label, excerpt(&pair[0]), excerpt(&pair[1]));
                let seen = format!(
                    "{label} is sorted by its characters' codes, \"{first}\" before \"{second}\""
                );
                watch.suspicion.replace(Some(seen));
                break;
            }
        }
    }
    let is_open =
        |watch: &&Rc<Watch>| watch.suspicion.borrow().is_some() && !watch.has_warned.get();
    Ok(watches.iter().filter(is_open).cloned().collect())
}

/// `difference` is what a trial has shown, if there was one.
fn warning(watch: &Watch, difference: Option<(usize, String, String)>) -> Fault {
    watch.has_warned.set(true);
    let (kind, other_way, hint) = match watch.rule {
        Rule::DayBound => (
            Kind::DayBound,
            "with that whole day",
            "compare date(column) with it, to take in the whole day",
        ),
        _ => (
            Kind::Rules,
            "by a spreadsheet's rules",
            "choose a spreadsheet's rules with \\texdbsetup{rules=spreadsheet}, or keep SQLite's \
             with rules=sqlite",
        ),
    };

    let mut message = watch.suspicion.borrow().clone().unwrap_or_default();
    if let Some((row, ours, theirs)) = difference {
        message += &format!("; row {row} of the result has {ours}, and {other_way} {theirs}");
    }
    Fault::new(kind, message).hint(hint).near(&watch.origin.name)
}

fn shown(value: Option<&Value>) -> String {
    match value.map(Value::shown) {
        Some(Some(text)) => format!("\"{}\"", excerpt(&text)),
        Some(None) => "NULL".to_owned(),
        None => "nothing".to_owned(),
    }
}

/// The first row that would print differently, from 1, and a value of it in each result.
fn difference(ours: &Rows, theirs: &Rows, wanted: usize) -> Option<(usize, String, String)> {
    let printed = |value: &Value| value.shown().unwrap_or_default();
    let compared = ours.iter().zip(theirs.iter()).enumerate().filter(|_| wanted == ALL);
    for (index, (our_row, their_row)) in compared {
        if let Some((a, b)) = our_row.iter().zip(their_row).find(|(a, b)| printed(a) != printed(b))
        {
            return Some((index + 1, shown(Some(a)), shown(Some(b))));
        }
    }

    let shared = ours.len().min(theirs.len());
    let next = |rows: &Rows| shown(rows.iter().nth(shared).and_then(<[Value]>::first));
    (ours.len() != theirs.len()).then(|| (shared + 1, next(ours), next(theirs)))
}

impl Database {
    /// A write cannot be tried again, so what its watches have seen is enough.
    pub(super) fn warn_without_trial(
        &self,
        watches: &[Rc<Watch>],
        context: &Context,
    ) -> Result<()> {
        let suspects = suspects(watches, context.setup.locale())?;
        self.host.warnings.borrow_mut().extend(suspects.iter().map(|watch| warning(watch, None)));
        Ok(())
    }
}

impl Trials {
    /// Warns of each watch that changes the outcome.
    pub fn hold(&self, database: &mut Database, outcome: &Outcome) -> Result<()> {
        let suspects =
            suspects(&outcome.statement.watches, outcome.statement.context.setup.locale())?;
        if suspects.is_empty() {
            return Ok(());
        }
        let Some(together) = self.run(database, outcome, &suspects)? else { return Ok(()) };

        // With two empty cells in one sum, neither alone makes the difference.
        let mut culprits = Vec::new();
        for suspect in suspects.iter().filter(|_| suspects.len() > 1) {
            let alone = self.run(database, outcome, std::slice::from_ref(suspect))?;
            culprits.extend(alone.map(|difference| warning(suspect, Some(difference))));
        }
        if culprits.is_empty() {
            culprits.push(warning(&suspects[0], Some(together)));
        }
        database.host.warnings.get_mut().extend(culprits);
        Ok(())
    }

    fn run(
        &self,
        database: &mut Database,
        outcome: &Outcome,
        tried: &[Rc<Watch>],
    ) -> Result<Option<(usize, String, String)>> {
        let tries_these = |statement: &&Rc<Statement>| {
            let known = statement.context.tried.iter().flatten().map(Rc::as_ptr);
            known.eq(tried.iter().map(Rc::as_ptr))
        };
        let known = self.0.borrow().iter().find(tries_these).cloned();
        let statement = match known {
            Some(statement) => statement,
            None => {
                let context =
                    Context { tried: Some(tried.to_vec()), ..outcome.statement.context.clone() };
                let statement = Rc::new(database.compile(outcome.sql, context)?);
                self.0.borrow_mut().push(Rc::clone(&statement));
                statement
            }
        };

        // The trial draws the same random numbers, and leaves no trace.
        let random = database.host.random.replace(outcome.random.clone());
        let (warnings, near_keys) = (database.host.warnings.take(), database.host.near_keys.get());
        let rows = database.rows_of(&statement, outcome.values, outcome.wanted);
        database.host.random.replace(random);
        database.host.warnings.replace(warnings);
        database.host.near_keys.set(near_keys);
        Ok(rows.ok().and_then(|rows| difference(outcome.rows, &rows, outcome.wanted)))
    }
}
