//! SQLite's dialect on GlueSQL. A statement goes through these passes:
//!
//! 1. `dialect` turns template variables into parameters, and other servers' spellings into
//!    SQLite's.
//! 2. `parse` reads it with SQLite's grammar.
//! 3. `bind` resolves names and settles affinities and collations, which gives a `tree`.
//! 4. `plan` orders the joins and places each condition.
//! 5. `glue` lowers filters, joins, groups and sorts to GlueSQL's plans, and runs them.
//! 6. `run` stages those steps, and computes the values that GlueSQL would get wrong or lacks.

mod apostrophes;
mod bind;
mod built_in;
mod database;
pub(crate) mod define;
mod dialect;
mod functions;
mod glue;
mod host;
mod parse;
mod plan;
mod run;
mod scripts;
mod server_forms;
mod tokens;
mod tree;
mod trial;
mod write;

pub(crate) use database::Database;
#[cfg(feature = "cli")]
pub(crate) use functions::{call_alone, function_names};
pub(crate) use host::Host;
pub(crate) use scripts::Inserter;
pub(crate) use tokens::written_tables;
