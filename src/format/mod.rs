//! Numbers and dates as a language writes them.

mod date;
mod locale;
mod number;

pub(crate) use date::DateFormat;
pub(crate) use number::NumberFormat;
