//! A workbook keeps a date as a number of days, and a time as a fraction of one.

use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike};

use super::code::{Section, Token, parse};
use crate::import::sheet::Stored;
use crate::locale::Locale;
use crate::value::moment::{Moment, split_zone};
use crate::value::spelling::Time;
use crate::value::{Sense, Value};

const DAY: f64 = 86_400_000.0;

/// What day 0 is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::import::workbook) enum Epoch {
    /// 30 December 1899.
    Plain,
    /// The same from March 1900 on. Before that, Excel counts a 29 February that never was.
    Excel1900,
    /// 1 January 1904.
    Excel1904,
}

fn day_zero() -> NaiveDateTime {
    NaiveDate::from_ymd_opt(1899, 12, 30).unwrap_or_default().into()
}

/// `milliseconds` from the epoch, if that is in the years 1 to 9999.
fn moment(milliseconds: i64, epoch: Epoch) -> Option<NaiveDateTime> {
    let days = match epoch {
        Epoch::Excel1900 if (1..60).contains(&(milliseconds / DAY as i64)) => 1,
        Epoch::Excel1904 => 1462,
        _ => 0,
    };
    let moment = day_zero().checked_add_signed(
        TimeDelta::try_milliseconds(milliseconds)?.checked_add(&TimeDelta::days(days))?,
    )?;
    (1..=9999).contains(&moment.year()).then_some(moment)
}

/// To the nearest `step` milliseconds.
fn milliseconds(days: f64, step: i64) -> Option<i64> {
    (days.abs() < 4e6).then(|| (days * DAY / step as f64).round() as i64 * step)
}

/// The number of days for `2025-03-04T10:15:00`, `10:15:00` or `PT10H15M00S`, and a format for it.
pub(in crate::import::workbook) fn serial_of_iso(text: &str) -> Option<(f64, &'static str)> {
    if let Some(mut rest) = text.trim_start_matches('-').strip_prefix('P') {
        let mut days = 0.0;
        for (unit, per_day) in [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86_400.0)] {
            if let Some((amount, after)) = rest.trim_start_matches('T').split_once(unit) {
                (days, rest) = (
                    days + amount.parse::<f64>().ok().filter(|amount| amount.is_finite())?
                        / per_day,
                    after,
                );
            }
        }
        return rest
            .is_empty()
            .then_some((if text.starts_with('-') { -days } else { days }, "[hh]:mm:ss"));
    } else if let Some(time) = Time::parse(text) {
        return Some((time.milliseconds as f64 / DAY, "hh:mm:ss"));
    }

    let moment = Moment::parse(split_zone(text).map_or(text, |(local, _)| local))?.civil();
    let days = (moment - day_zero()).num_milliseconds() as f64 / DAY;
    Some((days, if days.fract() == 0.0 { "[date]" } else { "[date] hh:mm:ss" }))
}

fn has_unit(section: &Section, units: &str) -> bool {
    section.tokens.iter().any(|token| match token {
        Token::Part(unit, _) | Token::Elapsed(unit, _) => units.contains(*unit),
        _ => false,
    })
}

fn is_elapsed(section: &Section) -> bool {
    section.tokens.iter().any(|token| matches!(token, Token::Elapsed(..)))
}

fn has_day(section: &Section) -> bool {
    has_unit(section, "ymdqw")
        || section.tokens.iter().any(|token| matches!(token, Token::LocaleDate(_)))
}

pub(super) fn stored(section: &Section, days: f64, epoch: Epoch) -> Stored {
    /// Beyond so many days, a number that shows only its time of day is a date and no duration.
    const LONGEST_DURATION: f64 = 3650.0;
    let Some(milliseconds) = milliseconds(days, 1).filter(|_| section.is_date()) else {
        return Stored::Number;
    };
    if is_elapsed(section) || (!has_day(section) && days.abs() < LONGEST_DURATION) {
        Stored::Time
    } else if moment(milliseconds, epoch).is_none() {
        Stored::Number
    } else if milliseconds % DAY as i64 != 0 || has_unit(section, "hns") {
        Stored::Timestamp
    } else {
        Stored::Date
    }
}

/// `None` if the number is no date or time.
pub(super) fn meaning(section: &Section, days: f64, epoch: Epoch) -> Option<(Value, Sense)> {
    let moment = || moment(milliseconds(days, 1)?, epoch);
    Some(match stored(section, days, epoch) {
        Stored::Number => return None,
        Stored::Date => (Value::text(moment()?.date().to_string()), Sense::Date),
        Stored::Timestamp => {
            let text = moment()?.to_string();
            (
                Value::text(if text.contains('.') { text.trim_end_matches('0') } else { &text }),
                Sense::Date,
            )
        }
        Stored::Time => {
            let time =
                Time { milliseconds: milliseconds(days, 1)?, has_seconds: has_unit(section, "s") };
            (Value::text(time.canonical()), Sense::Time(time))
        }
    })
}

/// One of a locale's patterns as a format code.
fn as_code(pattern: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part
            .replace("yyyy", "y")
            .replace('y', "yyyy")
            .replace(['E', 'c'], "d")
            .replace('L', "m"),
        _ => format!("\"{part}\""),
    };
    pattern.split('\'').enumerate().map(part).collect()
}

/// `None` if the number is beyond the calendar.
pub(super) fn show(
    section: &Section,
    days: f64,
    epoch: Epoch,
    locale: Option<&'static Locale>,
) -> Option<String> {
    let is_fraction = |token: &&Token| **token == Token::Digit('0');
    let decimals = section.tokens.iter().filter(is_fraction).count().min(3) as u32;
    let signed = milliseconds(days, 10i64.pow(3 - decimals))?;
    let is_negative = signed < 0 && (is_elapsed(section) || !has_day(section));
    let total = if is_negative { -signed } else { signed };
    let moment = moment(total, epoch)?;

    let names = section.locale.or(locale).unwrap_or(Locale::english());
    let has_halves = section.tokens.iter().any(|token| matches!(token, Token::Half(_)));
    let has_day_number = section.tokens.iter().any(|token| matches!(token, Token::Part('d', ..=2)));
    let weekday = moment.weekday().num_days_from_monday();
    let mut thousandths = format!("{:03}", total.rem_euclid(1000)).into_bytes().into_iter();

    let mut out = String::from(if is_negative { "-" } else { "" });
    for (at, token) in section.tokens.iter().enumerate() {
        let number = |number: u32, width: usize| format!("{number:0width$}", width = width.min(2));
        out += &match *token {
            Token::Part('y', ..=2) => number(moment.year() as u32 % 100, 2),
            Token::Part('y', _) => format!("{:04}", moment.year()),
            Token::Part('m', width @ ..=2) => number(moment.month(), width),
            Token::Part('m', 3) => names.short_months.get(moment.month0()).to_owned(),
            Token::Part('m', 5) => names.lone_months.get(moment.month0()).chars().take(1).collect(),
            Token::Part('m', _) => if has_day_number { names.months } else { names.lone_months }
                .get(moment.month0())
                .to_owned(),
            Token::Part('d', width @ ..=2) => number(moment.day(), width),
            Token::Part('d', 3) => names.short_days.get(weekday).to_owned(),
            Token::Part('d', _) => names.days.get(weekday).to_owned(),
            Token::Part('q', _) => format!("Q{}", moment.month0() / 3 + 1),
            Token::Part('w', _) => moment.iso_week().week().to_string(),
            Token::Part('h', width) => {
                number(if has_halves { moment.hour12().1 } else { moment.hour() }, width)
            }
            Token::Part('n', width) => number(moment.minute(), width),
            Token::Part(_, width) => number(moment.second(), width),
            Token::Elapsed(unit, width) => {
                let length = match unit {
                    'h' => 3_600_000,
                    'n' => 60_000,
                    _ => 1000,
                };
                format!("{:0width$}", total / length)
            }
            Token::Half(words) => words[usize::from(moment.hour12().0)].to_owned(),
            Token::LocaleDate(0) if locale.is_none() => moment.date().to_string(),
            Token::LocaleDate(pattern) => {
                let locale = locale.unwrap_or(Locale::english());
                show(
                    parse(&as_code(locale.dates[pattern])).first()?,
                    total as f64 / DAY,
                    epoch,
                    Some(locale),
                )?
            }
            Token::Point if section.tokens.get(at + 1) == Some(&Token::Digit('0')) => {
                locale.map_or(".", |locale| locale.decimal).to_owned()
            }
            Token::Digit('0') => char::from(thousandths.next().unwrap_or(b'0')).to_string(),
            Token::Literal(ref text) => text.clone(),
            Token::Point => ".".to_owned(),
            Token::Comma => ",".to_owned(),
            Token::Slash => "/".to_owned(),
            _ => String::new(),
        };
    }
    Some(out)
}
