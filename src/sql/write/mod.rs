//! Statements that change the data or its schema.

mod admin;
mod constraints;
mod rows;
mod schema;
