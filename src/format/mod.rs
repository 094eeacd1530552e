//! Numbers and dates as a language writes them.

mod date;
mod number;
mod value;
mod words;

pub(crate) use date::DateFormat;
pub(crate) use number::NumberFormat;
pub(crate) use value::ValueFormat;
