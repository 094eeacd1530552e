//! Tables in memory: columns, indexes and the catalog. `sql::glue` puts them behind GlueSQL's store
//! traits.

mod catalog;
mod column;
mod index;
mod rows;
mod schema;
mod sorted;
mod spellings;
mod table;

pub(crate) use catalog::{Catalog, Entry, Object, View};
pub(crate) use column::{Column, ColumnBuilder, LARGEST_EXACT, Look, Shown};
pub(crate) use index::KeyPart;
pub(crate) use rows::Rows;
pub(crate) use schema::{ColumnSchema, Conflict, Counter, Generated, Lines, Schema, UniqueKey};
pub(crate) use sorted::{Keys, SortedIndex};
pub(crate) use spellings::is_space;
pub(crate) use table::{ColumnSource, NO_ROW, RowId, Table};
