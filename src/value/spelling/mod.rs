//! Numbers, dates, times and truth values as people type them.

mod currency;
mod dates;
mod durations;
mod numbers;
mod times;
mod truths;

pub(crate) use currency::{currency_in, is_same_currency};
pub(crate) use dates::{
    DateOrder, USUAL_CENTURY, date_readings, is_compact_date, read_compact_date, read_date,
};
pub(crate) use numbers::{
    Mark, canonical_number, has_marked_digits, has_two_readings, plain_number, read_number,
};
pub(crate) use times::{Time, read_time};
pub(crate) use truths::{read_truth, truth_word};
