//! The proleptic Gregorian calendar, and the names of its months and days.

use std::sync::LazyLock;

use chrono::NaiveDate;

use crate::locale::{Locale, Names};

/// In these the start of a month's name is enough. With every language, too many starts would
/// clash.
const COMMON: [&str; 8] = ["en", "de", "de-AT", "fr", "es", "it", "pt", "nl"];

/// Names in lower case, each with its number from 1.
type Words = LazyLock<Vec<(String, u32)>>;

fn words(lists: impl Iterator<Item = Names>) -> Vec<(String, u32)> {
    let mut words: Vec<_> =
        lists.flat_map(|names| names.all().map(str::to_lowercase).zip(1..)).collect();
    words.sort();
    words.dedup();
    words
}

fn common() -> impl Iterator<Item = &'static Locale> {
    COMMON.into_iter().filter_map(Locale::find)
}

static COMMON_MONTHS: Words = LazyLock::new(|| words(common().map(|locale| locale.months)));
static ALL_MONTHS: Words = LazyLock::new(|| words(Locale::all().map(|locale| locale.months)));
static DAYS: Words = LazyLock::new(|| words(common().map(|locale| locale.days)));

/// The month, from 1, whose name is or starts with `word` (three letters or more), if only one
/// does.
pub(crate) fn month_named(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    if word == "mrz" {
        return Some(3);
    }

    let begun = COMMON_MONTHS.iter().filter(|(name, _)| name.starts_with(&word));
    let mut months: Vec<u32> = begun.map(|(_, month)| *month).collect();
    if months.is_empty() {
        let from = ALL_MONTHS.partition_point(|(name, _)| *name < word);
        let whole = ALL_MONTHS[from..].iter().take_while(|(name, _)| *name == word);
        months.extend(whole.map(|(_, month)| month));
    }
    let first = *months.first().filter(|_| word.chars().count() >= 3)?;
    months.iter().all(|month| *month == first).then_some(first)
}

/// Whether a day of the week starts with `word`, of two letters or more.
pub(crate) fn is_weekday(word: &str) -> bool {
    let word = word.to_lowercase();
    word.len() >= 2 && DAYS.iter().any(|(name, _)| name.starts_with(&word))
}

pub(crate) fn is_date(year: u32, month: u32, day: u32) -> bool {
    NaiveDate::from_ymd_opt(year as i32, month, day).is_some()
}
