//! A point in time as SQLite reads and moves it.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime};

use crate::diagnostic::{Fault, Result};
use crate::value::parse_number;

const DAY: i64 = 86_400_000;
/// 1970-01-01 in milliseconds of the Julian day count.
const UNIX_EPOCH: i64 = 210_866_760_000_000;
/// The end of the year 9999.
const LATEST: i64 = 464_269_060_799_999;

#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Milliseconds since noon on 24 November 4714 BC.
    julian: i64,
    /// By how many days the last step of months or years ran over the end of its month.
    overflow_days: i64,
    /// The year, month, day and milliseconds as they were written, which the first step of months
    /// starts from even if the month has no such day.
    written: Option<Civil>,
}

type Civil = (i64, u32, u32, i64);

impl Moment {
    fn new(julian: i64) -> Option<Self> {
        (0..=LATEST).contains(&julian).then_some(Self { julian, overflow_days: 0, written: None })
    }

    pub fn from_unix_milliseconds(milliseconds: f64) -> Option<Self> {
        Self::new((milliseconds + UNIX_EPOCH as f64 + 0.5).floor() as i64)
    }

    pub fn from_julian_day(day: f64) -> Option<Self> {
        Self::new((day * DAY as f64 + 0.5).floor() as i64)
    }

    /// A day beyond the end of the month runs into the next.
    fn from_civil(year: i64, month: u32, day: u32, milliseconds: i64) -> Option<Self> {
        let first =
            NaiveDate::from_ymd_opt(i32::try_from(year).ok()?, month, 1)?.and_hms_opt(0, 0, 0)?;
        Self::new(
            first.and_utc().timestamp_millis()
                + UNIX_EPOCH
                + (i64::from(day) - 1) * DAY
                + milliseconds,
        )
    }

    /// The same, and it remembers by how much it has run over.
    fn as_written(written: Civil) -> Option<Self> {
        let (year, month, day, milliseconds) = written;
        let landed = Self::from_civil(year, month, day, 0)?.civil().day();
        let overflow_days = if landed == day { 0 } else { landed.into() };
        let moment = Self::from_civil(year, month, day, milliseconds)?;
        Some(Self { overflow_days, written: Some(written), ..moment })
    }

    fn parts(self) -> Civil {
        self.written.unwrap_or_else(|| {
            let (civil, time) = (self.civil(), self.unix_milliseconds().rem_euclid(DAY));
            (civil.year().into(), civil.month(), civil.day(), time)
        })
    }

    /// `YYYY-MM-DD`, `HH:MM[:SS[.fff]]` or both, with an optional zone that is taken off.
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text;
        let date = (|| {
            Some((
                digits(&mut rest, "", 4, 9999)?,
                digits(&mut rest, "-", 2, 12)?,
                digits(&mut rest, "-", 2, 31)?,
            ))
        })();
        let ((year, month, day), time) = match date {
            Some(date) => {
                (date, rest.trim_start_matches(|c: char| c == 'T' || c.is_ascii_whitespace()))
            }
            None => ((2000, 1, 1), text),
        };
        let milliseconds = if time.is_empty() && date.is_some() { 0 } else { parse_time(time)? };
        let day = Some(day).filter(|day| *day > 0)?;
        if day <= 28 && (0..DAY).contains(&milliseconds) {
            return Self::from_civil(year.into(), month, day, milliseconds);
        }
        let moment = Self::as_written((year.into(), month, day, milliseconds))?;
        let is_moved =
            split_zone(text).is_some_and(|(_, zone)| zone.contains(|c| ('1'..='9').contains(&c)));
        Some(Self { written: moment.written.filter(|_| !is_moved && date.is_some()), ..moment })
    }

    /// A date with a zone, as the same moment in UTC.
    pub fn in_utc(text: &str) -> Option<String> {
        split_zone(text)?;
        let moment = Self::parse(text)?;
        Some(moment.civil().to_string())
    }

    pub fn unix_milliseconds(self) -> i64 {
        self.julian - UNIX_EPOCH
    }

    pub fn julian_day(self) -> f64 {
        self.julian as f64 / DAY as f64
    }

    pub fn civil(self) -> NaiveDateTime {
        DateTime::from_timestamp_millis(self.unix_milliseconds()).unwrap_or_default().naive_utc()
    }

    pub fn plus(self, milliseconds: i64) -> Option<Self> {
        Self::new(self.julian.checked_add(milliseconds)?)
    }

    fn plus_months(self, months: i64) -> Option<Self> {
        let (year, month, day, time) = self.parts();
        let month = year * 12 + i64::from(month) - 1 + months;
        let moved =
            Self::as_written((month.div_euclid(12), month.rem_euclid(12) as u32 + 1, day, time));
        Some(Self { written: None, ..moved? })
    }

    /// Applies a modifier, in lower case. SQLite gives NULL for one that it does not know, and so
    /// does this.
    pub fn modified(self, modifier: &str) -> Result<Option<Self>> {
        let (civil, (year, month, day, _)) = (self.civil(), self.parts());
        if modifier.starts_with(['+', '-'])
            && modifier.split(' ').next().is_some_and(|date| date[1..].matches('-').count() == 2)
        {
            return Err(Fault::unsupported("a date modifier of the form ±YYYY-MM-DD")
                .hint("write '+1 year', '+2 months'"));
        }

        Ok(match modifier {
            "start of day" => Self::as_written((year, month, day, 0)),
            "start of month" => Self::from_civil(year, month, 1, 0),
            "start of year" => Self::from_civil(year, 1, 1, 0),
            "ceiling" => self.plus(0),
            "floor" => self.plus(-self.overflow_days * DAY),
            _ => match modifier.strip_prefix("weekday ").map(parse_number) {
                Some((weekday, true)) if (0..7).any(|day| f64::from(day) == weekday.real()) => self
                    .plus(
                        (weekday.integer() - i64::from(civil.weekday().num_days_from_sunday()))
                            .rem_euclid(7)
                            * DAY,
                    ),
                _ => self.shifted(modifier),
            },
        })
    }

    /// `+3 days`, `-1.5 hours`, `+02:30`.
    fn shifted(self, modifier: &str) -> Option<Self> {
        if modifier.contains(':') {
            let time =
                parse_time(modifier.strip_prefix(['+', '-']).unwrap_or(modifier))?.rem_euclid(DAY);
            return self.plus(if modifier.starts_with('-') { -time } else { time });
        }
        let (amount, unit) = modifier.split_once(' ')?;
        let amount = Some(parse_number(amount))
            .filter(|(amount, whole)| *whole && amount.real().abs() < 1e15)?
            .0
            .real();
        let unit = unit.trim_start();
        let (start, amount, length) = match unit.strip_suffix('s').unwrap_or(unit) {
            "second" => (self, amount, 1000),
            "minute" => (self, amount, 60_000),
            "hour" => (self, amount, 3_600_000),
            "day" => (self, amount, DAY),
            "month" => (self.plus_months(amount as i64)?, amount.fract(), 30 * DAY),
            "year" => (self.plus_months(amount as i64 * 12)?, amount.fract(), 365 * DAY),
            _ => return None,
        };
        let overflow_days = if length > DAY { start.overflow_days } else { 0 };
        Some(Self { overflow_days, ..start.plus((amount * length as f64).round() as i64)? })
    }
}

/// A date and time without its zone, and the zone, if it has one.
pub(crate) fn split_zone(text: &str) -> Option<(&str, &str)> {
    let time = text.get(10..).filter(|_| text.as_bytes()[4] == b'-')?;
    let start = 10 + time.find(['Z', 'z', '+', '-']).filter(|at| time[..*at].contains(':'))?;
    Some((text[..start].trim_end(), &text[start..]))
}

/// Takes `prefix` and `count` digits off `text`.
fn digits(text: &mut &str, prefix: &str, count: usize, most: u32) -> Option<u32> {
    let (number, rest) = text.strip_prefix(prefix)?.split_at_checked(count)?;
    let number =
        number.bytes().all(|byte| byte.is_ascii_digit()).then(|| number.parse().ok())??;
    *text = rest;
    (number <= most).then_some(number)
}

/// Milliseconds since midnight UTC.
fn parse_time(mut text: &str) -> Option<i64> {
    let minutes = digits(&mut text, "", 2, 24)? * 60 + digits(&mut text, ":", 2, 59)?;
    let mut milliseconds = i64::from(minutes) * 60_000;
    if text.starts_with(':') {
        milliseconds += i64::from(digits(&mut text, ":", 2, 59)?) * 1000;
        let length = text
            .strip_prefix('.')
            .map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count());
        if length > 0 {
            milliseconds +=
                (parse_number(&text[..=length]).0.real().min(0.999) * 1000.0).round() as i64;
            text = &text[length + 1..];
        }
    }
    let mut zone = text.trim();
    if ["", "Z", "z"].contains(&zone) {
        return Some(milliseconds);
    }
    let (prefix, sign) = if zone.starts_with('-') { ("-", 1) } else { ("+", -1) };
    let offset = digits(&mut zone, prefix, 2, 14)? * 60 + digits(&mut zone, ":", 2, 59)?;
    zone.is_empty().then_some(milliseconds + sign * i64::from(offset) * 60_000)
}
