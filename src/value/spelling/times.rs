//! `9:00`, `1:20 PM`, `25:15:00`: times of day and durations; and the zones after a date's time.

use std::fmt;

use super::durations::spelled;
use crate::value::{Cell, Sense, Text, Value};

const MINUTE: i64 = 60_000;
const HOUR: i64 = 60 * MINUTE;

/// A duration. A time of day is the one since midnight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Time {
    pub milliseconds: i64,
    /// It was written with seconds, so what is calculated from it prints them too.
    pub has_seconds: bool,
}

/// Zones that have a name, with their minutes ahead of UTC. IST is left out: it has three meanings.
const ZONES: [(&str, i32); 22] = [
    ("WET", 0),
    ("WEST", 60),
    ("BST", 60),
    ("CET", 60),
    ("MEZ", 60),
    ("CEST", 120),
    ("MESZ", 120),
    ("EET", 120),
    ("EEST", 180),
    ("MSK", 180),
    ("JST", 540),
    ("KST", 540),
    ("AEST", 600),
    ("AEDT", 660),
    ("EDT", -240),
    ("EST", -300),
    ("CDT", -300),
    ("CST", -360),
    ("MDT", -360),
    ("MST", -420),
    ("PDT", -420),
    ("PST", -480),
];

fn number(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<i64> {
    let is_digits = lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits.then(|| text.parse().ok())?
}

impl Time {
    pub fn parse(text: &str) -> Option<Self> {
        Self::read(text, false)
    }

    /// In a column of times, `2h` and `45m` are durations too.
    pub fn parse_among_times(text: &str) -> Option<Self> {
        Self::read(text, true)
    }

    fn read(text: &str, is_expected: bool) -> Option<Self> {
        let text = text.trim().trim_start_matches('\'');
        let unsigned = text.strip_prefix(['-', '\u{2212}']);
        let sign = if unsigned.is_some() { -1 } else { 1 };
        let text = unsigned.unwrap_or(text);

        let clock = |text: &str| {
            Self::at_start(text).filter(|(_, rest)| rest.is_empty()).map(|(time, _)| time)
        };
        let time = clock(text).or_else(|| {
            let units = spelled(text)?;
            let time = match units.rest {
                "" if units.is_certain || is_expected => {
                    Self { milliseconds: 0, has_seconds: false }
                }
                // Python's "-1 day, 23:00:00" is minus one hour, and others' is not.
                rest if units.is_days && sign > 0 => clock(rest)?,
                _ => return None,
            };
            Some(Self { milliseconds: units.milliseconds + time.milliseconds, ..time })
        })?;
        Some(Self { milliseconds: sign * time.milliseconds, ..time })
    }

    /// The time that `text` starts with, and what follows it.
    pub(super) fn at_start(text: &str) -> Option<(Self, &str)> {
        let end = text.find(|c: char| !c.is_ascii_digit() && !":.,h".contains(c));
        let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
        let rest = rest.trim_start();
        let word =
            ["am", "pm", "a.m.", "p.m.", "a. m.", "p. m.", "uhr", "h"].into_iter().find(|word| {
                let after = rest.split_at_checked(word.len());
                after.is_some_and(|(start, after)| {
                    start.eq_ignore_ascii_case(word) && !after.starts_with(char::is_alphabetic)
                })
            });
        let half = word.and_then(|word| ["a", "p"].iter().position(|half| word.starts_with(half)));

        // 14h30 is the French 14:30.
        let mut parts = clock.strip_suffix('h').unwrap_or(clock).splitn(3, [':', 'h']);
        let hours = match (number(parts.next()?, 1..=6)?, half) {
            (hours @ 1..=12, Some(half)) => hours % 12 + 12 * half as i64,
            (_, Some(_)) => return None,
            (hours, None) => hours,
        };
        let minutes =
            number(parts.next().or(half.map(|_| "00"))?, 2..=2).filter(|minutes| *minutes < 60)?;
        let seconds = parts.next();
        let (whole, fraction) = seconds.map_or(("00", "0"), |seconds| {
            seconds.split_once(['.', ',']).unwrap_or((seconds, "0"))
        });
        let whole = number(whole, 2..=2).filter(|seconds| *seconds < 60)?;
        let fraction = number(fraction, 1..=9)? * 1000 / 10i64.pow(fraction.len() as u32);

        let milliseconds = hours * HOUR + minutes * MINUTE + whole * 1000 + fraction;
        let rest = rest[word.map_or(0, str::len)..].trim_start();
        Some((Self { milliseconds, has_seconds: seconds.is_some() }, rest))
    }

    pub fn hours(self) -> f64 {
        self.milliseconds as f64 / HOUR as f64
    }

    pub fn is_of_day(self) -> bool {
        (0..24 * HOUR).contains(&self.milliseconds)
    }

    /// `09:00:00`, as SQL's `time()` has it.
    pub fn canonical(self) -> String {
        let text = Self { has_seconds: true, ..self }.to_string();
        if (0..10 * HOUR).contains(&self.milliseconds) { format!("0{text}") } else { text }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, length) =
            (if self.milliseconds < 0 { "-" } else { "" }, self.milliseconds.saturating_abs());
        write!(f, "{sign}{}:{:02}", length / HOUR, length % HOUR / MINUTE)?;
        if self.has_seconds || length % MINUTE != 0 {
            write!(f, ":{:02}", length % MINUTE / 1000)?;
        }
        if length % 1000 != 0 { write!(f, ".{:03}", length % 1000) } else { Ok(()) }
    }
}

/// `GMT+1`, `-0400` or `CET` in ISO's form.
pub(super) fn iso_zone(text: &str) -> Option<String> {
    // JavaScript adds the zone's name in brackets.
    let text = text.split(['(', '[']).next()?.trim().to_ascii_uppercase().replace('\u{2212}', "-");
    let offset = ["GMT", "UTC", "Z"]
        .iter()
        .find_map(|name| text.strip_prefix(name))
        .unwrap_or(&text)
        .trim_start();
    if offset.is_empty() {
        return Some(if text.is_empty() { "" } else { "Z" }.to_owned());
    }

    let minutes = match ZONES.iter().find(|(name, _)| *name == offset) {
        Some((_, minutes)) => i64::from(*minutes),
        None => {
            let digits = offset.strip_prefix(['+', '-'])?.split(' ').next()?;
            let compact =
                || digits.split_at_checked(digits.len().checked_sub(2).filter(|hours| *hours > 0)?);
            let (hours, minutes) =
                digits.split_once(':').or_else(compact).unwrap_or((digits, "00"));
            let hours = number(hours, 1..=2).filter(|hours| *hours <= 14)?;
            let minutes = number(minutes, 2..=2).filter(|minutes| *minutes < 60)?;
            (hours * 60 + minutes) * if offset.starts_with('-') { -1 } else { 1 }
        }
    };
    let sign = if minutes < 0 { '-' } else { '+' };
    Some(format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60))
}

/// A cell of a column of times.
pub(crate) fn read_time(typed: Text) -> Value {
    match Time::parse_among_times(&typed) {
        Some(time) => {
            Cell::new(Some(typed), Value::text(time.canonical()), Sense::Time(time)).into()
        }
        None => Value::Text(typed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_common_spellings() {
        for (text, want) in [
            ("9:00", Some("9:00")),
            ("12:05 a.m.", Some("0:05")),
            ("1:20:30 PM", Some("13:20:30")),
            ("9am", Some("9:00")),
            ("14h30", Some("14:30")),
            ("10:30 Uhr", Some("10:30")),
            ("1:30h", Some("1:30")),
            ("-125:15:00.5", Some("-125:15:00.500")),
            ("1h 5min", Some("1:05")),
            ("1 Std. 30 Min.", Some("1:30")),
            ("90 min", Some("1:30")),
            ("PT1H30M15S", Some("1:30:15")),
            ("1 day, 2:00:00", Some("26:00:00")),
            ("-1 day, 23:00:00", None),
            ("45m", None),
            ("1H2M", None),
            ("5 min 2 h", None),
            ("13:00 PM", None),
            ("2:1", None),
            ("9:60", None),
            ("9", None),
            ("9h", None),
            ("1:30 hence", None),
        ] {
            assert_eq!(Time::parse(text).map(|time| time.to_string()).as_deref(), want, "{text}");
        }
    }

    #[test]
    fn what_is_printed_reads_back() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..5000 {
            let step = [1, 1000, MINUTE][random.usize(..3)];
            let time =
                Time { milliseconds: random.i64(-9999..9999) * step, has_seconds: random.bool() };
            for text in [time.to_string(), time.canonical()] {
                assert_eq!(Time::parse(&text).unwrap().milliseconds, time.milliseconds, "{text}");
            }
        }
    }
}
