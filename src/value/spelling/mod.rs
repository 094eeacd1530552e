//! Numbers and dates as people type them.

mod dates;
mod numbers;

pub(crate) use dates::{DateOrder, date_readings, read_date};
pub(crate) use numbers::{
    Mark, canonical_number, has_marked_digits, has_two_readings, plain_number, read_number,
};
