//! `31.12.2024`, `12/31/24 5:30 PM`, `31 Dec 2024`: dates, read as ISO text.

use super::times::{Time, iso_zone};
use crate::value::{Cell, Sense, Text, Value, calendar};

/// Two digits stand for 1930 to 2029, as in spreadsheets.
pub(crate) const USUAL_CENTURY: u16 = 1930;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    /// Only needed for years of two digits.
    Ymd,
}

/// The ISO text of a date, for each [`DateOrder`] that makes it one.
pub(crate) struct DateReadings {
    by_order: [Option<String>; 3],
    /// Day, month and year have points between them, which is only ever written day first.
    pub dotted: bool,
    /// The year has two digits.
    pub is_short: bool,
}

impl DateReadings {
    pub fn get(&self, order: DateOrder) -> Option<&str> {
        self.by_order[order as usize].as_deref()
    }
}

/// `None` if `text` is no date in any order.
pub(crate) fn date_readings(text: &str) -> Option<DateReadings> {
    readings_in(text, USUAL_CENTURY)
}

fn readings_in(text: &str, century: u16) -> Option<DateReadings> {
    let text = text.trim().trim_start_matches('\'');
    if !(6..=80).contains(&text.len()) || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (date, time) = split_time(text)?;
    let parts: Vec<&str> =
        date.split(['-', '/', '.', ',', ' ']).filter(|part| !["", "de"].contains(part)).collect();
    let (a, b, c) = match parts[..] {
        [a, b, c] => (a, b, c),
        [weekday, a, b, c] if calendar::is_weekday(weekday) => (a, b, c),
        _ => return None,
    };
    let is_short = [a, c].iter().all(|part| part.len() != 4 || full_year(part, century).is_none());

    let iso = |year: &str, month: Option<u32>, day: &str| {
        let (year, month, day) = (full_year(year, century)?, month?, day_number(day)?);
        calendar::is_date(year, month, day).then(|| format!("{year:04}-{month:02}-{day:02}{time}"))
    };
    let in_any_order = |date: Option<String>| [date.clone(), date.clone(), date];
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let mut dotted = false;

    let by_order = if is_word(a) {
        in_any_order(iso(c, calendar::month_named(a), b))
    } else if is_word(b) {
        let (year, day) =
            if a.len() == 4 && full_year(a, century).is_some() { (a, c) } else { (c, a) };
        in_any_order(iso(year, calendar::month_named(b), day))
    } else if !['-', '/', '.'].iter().any(|separator| date.matches(*separator).count() == 2) {
        return None;
    } else if a.len() == 4 {
        in_any_order(iso(a, small_number(b), c))
    } else if date.contains('.') && c.len() == 2 && (a.len() != 2 || b.len() != 2) {
        // 1.2.10 is more often a version or an item number.
        return None;
    } else {
        dotted = date.contains('.');
        [iso(c, small_number(b), a), iso(c, small_number(a), b), iso(a, small_number(b), c)]
    };
    by_order.iter().any(Option::is_some).then_some(DateReadings { by_order, dotted, is_short })
}

fn small_number(text: &str) -> Option<u32> {
    (text.len() <= 2 && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

fn day_number(text: &str) -> Option<u32> {
    small_number(
        ["st", "nd", "rd", "th", "er"]
            .iter()
            .find_map(|ending| text.strip_suffix(ending))
            .unwrap_or(text),
    )
}

fn full_year(text: &str, century: u16) -> Option<u32> {
    let first = u32::from(century);
    match (text.len(), text.parse().ok()?) {
        (4, year @ 1000..) => Some(year),
        (2, year) => Some(first + (year + 100 - first % 100) % 100),
        _ => None,
    }
}

/// The date part, and the time as it follows an ISO date.
fn split_time(text: &str) -> Option<(&str, String)> {
    let Some(colon) = text.find(':') else { return Some((text, String::new())) };
    let start = text[..colon].rfind([' ', 'T'])?;
    let date = text[..start].trim_end_matches([' ', ',']);
    let date = [" at", " um", " à"].iter().find_map(|word| date.strip_suffix(word)).unwrap_or(date);

    let clock = &text[start + 1..];
    let (time, zone) = Time::at_start(clock).filter(|(time, _)| time.is_of_day())?;
    // A `Time` ends at milliseconds, and two rows of a log can differ below that.
    let after_seconds = clock.splitn(3, ':').nth(2).and_then(|seconds| seconds.get(2..));
    let fraction = after_seconds.and_then(|rest| rest.strip_prefix(['.', ','])).unwrap_or_default();
    let fraction = fraction.split(|c: char| !c.is_ascii_digit()).next()?.trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    Some((date, format!(" {}{point}{fraction}{}", &time.canonical()[..8], iso_zone(zone)?)))
}

/// Whether `text` has the very form that a date's meaning has: `2024-12-31 17:30:00`, or its date.
fn is_canonical(text: &str) -> bool {
    let fits =
        |(byte, model): (u8, u8)| if model == b'0' { byte.is_ascii_digit() } else { byte == model };
    matches!(text.len(), 10 | 19) && text.bytes().zip(*b"0000-00-00 00:00:00").all(fits)
}

/// Whether `text` is a date such as `20250413`.
pub(crate) fn is_compact_date(text: &str) -> bool {
    let is_date = |day: u32| calendar::is_date(day / 10_000, day / 100 % 100, day % 100);
    text.len() == 8 && matches!(text.parse(), Ok(day @ 1800_0000..2200_0000) if is_date(day))
}

/// A cell of a column of such dates, or an ISO date that is compared with one.
pub(crate) fn read_compact_date(typed: Text) -> Value {
    let digits = if typed.len() == 10 && is_canonical(&typed) {
        typed.replace('-', "")
    } else {
        typed.to_string()
    };
    match digits.parse() {
        Ok(day) if is_compact_date(&digits) => {
            Cell::new(Some(typed), Value::Int(day), Sense::CompactDate).into()
        }
        _ => super::read_number(typed, Some(super::Mark::Point), false),
    }
}

/// A cell of a column of dates. Without an `order`, a cell that could start with day or month is
/// doubtful.
pub(crate) fn read_date(typed: Text, order: Option<DateOrder>, century: u16) -> Value {
    let Some(readings) = (!is_canonical(&typed)).then(|| readings_in(&typed, century)).flatten()
    else {
        return Value::Text(typed);
    };
    let (day_first, month_first) = (readings.get(DateOrder::Dmy), readings.get(DateOrder::Mdy));
    let meaning = match order {
        Some(order) => readings.get(order),
        None => day_first.or(month_first),
    };
    // In a column of unknown order even 05/05/2024 is doubtful, so that it can be compared with its
    // neighbours.
    let doubtful =
        order.is_none() && typed.trim_start().bytes().take_while(u8::is_ascii_digit).count() < 4;

    match meaning {
        Some(iso) => {
            Cell { doubtful, ..Cell::new(Some(typed), Value::text(iso), Sense::Date) }.into()
        }
        None => Value::Text(typed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_common_spellings() {
        for (text, order, want) in [
            ("31.12.2024", DateOrder::Dmy, Some("2024-12-31")),
            ("5/19/2006 0:00:00", DateOrder::Mdy, Some("2006-05-19 00:00:00")),
            ("12/31/24 5:30 PM", DateOrder::Mdy, Some("2024-12-31 17:30:00")),
            ("31-Dec-24", DateOrder::Mdy, Some("2024-12-31")),
            ("March 1st, 2024", DateOrder::Dmy, Some("2024-03-01")),
            ("3. März 2024", DateOrder::Dmy, Some("2024-03-03")),
            ("2024/3/4", DateOrder::Dmy, Some("2024-03-04")),
            ("2025/03/04 1:20:00 PM GMT+1", DateOrder::Dmy, Some("2025-03-04 13:20:00+01:00")),
            ("Tue, 04 Mar 2025 10:15:00 -0430", DateOrder::Dmy, Some("2025-03-04 10:15:00-04:30")),
            ("2025-03-04T10:15:00.120Z", DateOrder::Dmy, Some("2025-03-04 10:15:00.12Z")),
            ("2025-03-04 10:15:00+02", DateOrder::Dmy, Some("2025-03-04 10:15:00+02:00")),
            ("4.3.2025 10:15 MEZ", DateOrder::Dmy, Some("2025-03-04 10:15:00+01:00")),
            ("1 stycznia 2025", DateOrder::Dmy, Some("2025-01-01")),
            ("2025-03-04 10:15 IST", DateOrder::Dmy, None),
            ("31/12/2024", DateOrder::Mdy, None),
            ("30.02.2024", DateOrder::Dmy, None),
            ("1.2.10", DateOrder::Dmy, None),
            ("1 2 2024", DateOrder::Dmy, None),
        ] {
            assert_eq!(
                date_readings(text).as_ref().and_then(|readings| readings.get(order)),
                want,
                "{text}"
            );
        }
    }
}
