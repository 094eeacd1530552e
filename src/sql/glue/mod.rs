//! The steps that GlueSQL runs: scan and filter, join, group, sort.
//!
//! GlueSQL's own rules for values differ from SQLite's, so it never sees a user's value. It scans
//! row numbers, each with keys that are made so that its `=`, `<` and `SUM` give SQLite's answer,
//! and it returns row numbers.

mod buckets;
mod condition;
mod filter;
mod group;
mod join;
pub(super) mod keys;
mod partial;
mod sort;
mod store;

pub(super) use condition::{Condition, Key};
pub(super) use filter::Filter;
pub(super) use group::{Measure, distinct, group};
pub(super) use join::Join;
pub(super) use keys::{SortKey, sortable};
pub(super) use sort::sort;
pub(super) use store::{Scanned, Side};
