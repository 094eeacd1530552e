//! The files that a render can see: their names, kinds and encodings.

mod changes;
pub(crate) mod encoding;
mod kind;
pub(crate) mod names;
mod read_options;
mod store;
mod western;

pub(crate) use changes::{Patch, TableChanges, Target};
pub(crate) use kind::{DataKind, SQLITE_MAGIC, ZIP_MAGIC, database_of, is_container};
pub(crate) use read_options::{Header, ReadOptions, delimiter_name};
pub use store::FileSource;
pub(crate) use store::{File, Files};
