//! `31.12.2024`, `12/31/24 5:30 PM`, `31 Dec 2024`: dates, read as ISO text.

use std::rc::Rc;

use crate::value::{Cell, Text, Value, calendar};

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
}

impl DateReadings {
    pub fn get(&self, order: DateOrder) -> Option<&str> {
        self.by_order[order as usize].as_deref()
    }
}

/// `None` if `text` is no date in any order.
pub(crate) fn date_readings(text: &str) -> Option<DateReadings> {
    let text = text.trim();
    if !(6..=40).contains(&text.len()) || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (date, time) = split_time(text)?;
    let parts: Vec<&str> =
        date.split(['-', '/', '.', ',', ' ']).filter(|part| !["", "de"].contains(part)).collect();
    let &[a, b, c] = parts.as_slice() else { return None };
    let iso = |year: &str, month: Option<u32>, day: &str| {
        let (year, month, day) = (full_year(year)?, month?, day_number(day)?);
        calendar::is_date(year, month, day).then(|| format!("{year:04}-{month:02}-{day:02}{time}"))
    };
    let in_any_order = |date: Option<String>| [date.clone(), date.clone(), date];
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let mut dotted = false;

    let by_order = if is_word(a) {
        in_any_order(iso(c, calendar::month_named(a), b))
    } else if is_word(b) {
        let (year, day) = if a.len() == 4 && full_year(a).is_some() { (a, c) } else { (c, a) };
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
    by_order.iter().any(Option::is_some).then_some(DateReadings { by_order, dotted })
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

/// Two digits stand for 1930 to 2029, as in spreadsheets.
fn full_year(text: &str) -> Option<u32> {
    match (text.len(), text.parse().ok()?) {
        (4, year @ 1000..) => Some(year),
        (2, year @ ..30) => Some(2000 + year),
        (2, year) => Some(1900 + year),
        _ => None,
    }
}

/// The date part, and the time as it follows an ISO date.
fn split_time(text: &str) -> Option<(&str, String)> {
    let Some(colon) = text.find(':') else { return Some((text, String::new())) };
    let start = text[..colon].rfind([' ', 'T'])?;
    let (date, time) = (text[..start].trim_end_matches([' ', ',']), &text[start + 1..]);
    let (clock, suffix) = time.split_at(
        time.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(time.len()),
    );
    let (hour, rest) = clock.split_once(':')?;
    let suffix = suffix.trim().to_ascii_uppercase();
    let (hour, zone) = match (small_number(hour)?, suffix.as_str()) {
        (hour @ 1..=12, "AM") => (hour % 12, ""),
        (hour @ 1..=12, "PM") => (hour % 12 + 12, ""),
        (hour @ 0..=23, zone) if zone.is_empty() || zone == "Z" || zone.starts_with(['+', '-']) => {
            (hour, zone)
        }
        _ => return None,
    };
    let seconds = if rest.contains(':') { "" } else { ":00" };
    (small_number(rest.get(..2)?)? < 60)
        .then(|| (date, format!(" {hour:02}:{rest}{seconds}{zone}")))
}

/// A cell of a column of dates. Without an `order`, a cell that could start with day or month is
/// doubtful.
pub(crate) fn read_date(typed: Text, order: Option<DateOrder>) -> Value {
    let is_iso = typed.len() >= 10
        && typed.bytes().take(10).enumerate().all(|(at, byte)| {
            if at == 4 || at == 7 { byte == b'-' } else { byte.is_ascii_digit() }
        })
        && (typed.len() == 10
            || (typed.as_bytes().get(13) == Some(&b':') && !typed.ends_with(['M', 'm', ' '])));
    let Some(readings) = (!is_iso).then(|| date_readings(&typed)).flatten() else {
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
            Value::Cell(Rc::new(Cell { meaning: Value::text(iso), typed, wide: None, doubtful }))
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
