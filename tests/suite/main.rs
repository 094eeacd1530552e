//! The tests of the crate and the command, in one program so that it is linked once.

mod cases;
mod cells;
mod changes;
mod command;
mod csv_files;
mod dumps;
mod errors;
mod fuzz;
mod language;
mod layers;
mod letters;
mod live_sqlite;
mod meanings;
mod memory;
mod reports;
mod rules;
#[cfg(unix)]
mod servers;
mod shortcuts;
mod slips;
mod sql_examples;
mod sql_oracle;
mod sqlite_files;
mod stand_ins;
mod support;
mod workbooks;
