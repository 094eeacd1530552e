//! Numbers and dates as a language writes them.

mod date;
mod number;
mod words;

pub(crate) use date::DateFormat;
pub(crate) use number::NumberFormat;
