//! The tests of the crate and the command, in one program so that it is linked once.

mod cases;
mod cells;
mod changes;
mod command;
mod csv_files;
mod errors;
mod fuzz;
mod language;
mod layers;
mod letters;
mod meanings;
mod reports;
mod rules;
mod slips;
mod sql_examples;
mod sql_oracle;
mod sqlite_files;
mod support;
mod workbooks;
