//! Date and time functions.

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::{Call, Function, MANY};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::Host;
use crate::value::decimal::Digits;
use crate::value::moment::{Moment, split_zone};
use crate::value::{Role, Sense, Value, parse_number};

pub(super) static FUNCTIONS: &[Function] = &[
    Function::strict("date", 0..=MANY, |call| formatted(call, call.values, "%F", "%F")),
    Function::strict("time", 0..=MANY, |call| formatted(call, call.values, "%T", "%R:%f")),
    Function::strict("datetime", 0..=MANY, |call| {
        formatted(call, call.values, "%F %T", "%F %R:%f")
    }),
    Function::strict("strftime", 1..=MANY, |call| {
        formatted(call, &call.values[1..], &call.text(0), &call.text(0))
    }),
    Function::strict("julianday", 0..=MANY, |call| {
        Ok(resolve(call.values, call.host)?
            .map(|(moment, _)| Value::Real(moment.julian_day()))
            .into())
    }),
    Function::strict("unixepoch", 0..=MANY, |call| {
        Ok(match resolve(call.values, call.host)? {
            Some((moment, true)) => Value::Real(moment.unix_milliseconds() as f64 / 1000.0),
            Some((moment, false)) => Value::Int(moment.unix_milliseconds().div_euclid(1000)),
            None => Value::Null,
        })
    }),
    // The spellings of database servers.
    Function::strict("year", 1..=1, |call| part(call, |time| time.year().into())),
    Function::strict("month", 1..=1, |call| part(call, |time| time.month().into())),
    Function::strict("day", 1..=1, |call| part(call, |time| time.day().into())),
    Function::strict("now", 0..=0, |call| local(call, "%F %T")),
    Function::strict("getdate", 0..=0, |call| local(call, "%F %T")),
    Function::strict("curdate", 0..=0, |call| local(call, "%F")),
];

fn part(call: &Call, get: fn(NaiveDateTime) -> i64) -> Result<Value> {
    Ok(resolve(call.values, call.host)?.map(|(moment, _)| Value::Int(get(moment.civil()))).into())
}

fn local(call: &Call, format: &str) -> Result<Value> {
    formatted(call, &[Value::text("now"), Value::text("localtime")], format, format)
}

fn formatted(call: &Call, values: &[Value], format: &str, subsecond_format: &str) -> Result<Value> {
    let text = resolve(values, call.host)?.and_then(|(moment, subsecond)| {
        strftime(if subsecond { subsecond_format } else { format }, moment, subsecond)
    });
    Ok(text.map(Value::text).into())
}

/// The moment that a time value and its modifiers give, and whether `subsec` is among them.
fn resolve(values: &[Value], host: &Host) -> Result<Option<(Moment, bool)>> {
    let now = Value::text("now");
    let (value, modifiers) = values.split_first().unwrap_or((&now, &[]));
    let modifiers: Vec<String> =
        modifiers.iter().map(|modifier| modifier.as_text().to_ascii_lowercase()).collect();
    let mut modifiers = modifiers.iter().map(String::as_str).peekable();
    value.certain()?;
    let text = value.date_text();
    let is_now = text.eq_ignore_ascii_case("now");

    let mut moment = match if value.sense() == Some(Sense::CompactDate) {
        (0.0, false)
    } else if value.is_number() {
        (value.as_real()?.unwrap_or(0.0), true)
    } else {
        (parse_number(&text).0.real(), parse_number(&text).1)
    } {
        (number, true) => {
            let as_unix = Moment::from_unix_milliseconds(number * 1000.0);
            match modifiers
                .next_if(|modifier| ["unixepoch", "julianday", "auto"].contains(modifier))
            {
                Some("unixepoch") => as_unix,
                Some("auto") => Moment::from_julian_day(number).or(as_unix),
                _ => Moment::from_julian_day(number),
            }
        }
        _ if is_now => Moment::from_unix_milliseconds(host.clock()?.unix_milliseconds as f64),
        _ => {
            modifiers.next_if_eq(&"auto");
            Moment::parse(&text)
        }
    };

    let is_cell = match value {
        Value::Text(text) => text.role() == Some(Role::Cell),
        other => matches!(other.sense(), Some(Sense::Time(_))),
    };
    if moment.is_none() && is_cell {
        return Err(Fault::new(Kind::NotADate, format!("{} is not a date", value.described())).hint(
            "spell the column's dates alike, leave the row out with WHERE, or choose their order \
             with Dates=",
        ));
    }

    // Once a time is known to be local or in UTC, asking for that again changes nothing.
    let mut zone = (is_now || split_zone(&text).is_some()).then_some("utc");
    let mut subsecond = false;
    for modifier in modifiers {
        let Some(current) = moment else { break };
        moment = match modifier {
            "subsec" | "subsecond" => {
                subsecond = true;
                moment
            }
            "localtime" | "utc" if zone.replace(modifier) == Some(modifier) => moment,
            "localtime" => current.plus(utc_offset(current, is_now, host)?),
            "utc" => in_utc(current, is_now, host)?,
            _ => current.modified(modifier)?,
        };
    }
    Ok(moment.map(|moment| (moment, subsecond)))
}

/// How many milliseconds local time is ahead of UTC at `moment`.
fn utc_offset(moment: Moment, is_now: bool, host: &Host) -> Result<i64> {
    let seconds = match host.utc_offset_at {
        Some(offset_at) => offset_at(moment.unix_milliseconds()),
        None if is_now => host.clock()?.utc_offset_seconds,
        // Only today's offset is known, and another day's may differ by an hour.
        None => {
            return Err(Fault::new(Kind::Setting, "the time zone for 'localtime' is not known")
                .hint("set utc_offset_at in the options, or give the offset: '+2 hours'"));
        }
    };
    Ok(i64::from(seconds) * 1000)
}

/// The offset depends on the moment that is sought, so it is found by trying, as SQLite does.
fn in_utc(local: Moment, is_now: bool, host: &Host) -> Result<Option<Moment>> {
    let mut guess = Some(local);
    for _ in 0..3 {
        let Some(current) = guess else { break };
        guess = local.plus(-utc_offset(current, is_now, host)?);
    }
    Ok(guess)
}

/// `None` for a letter that SQLite does not know.
fn strftime(format: &str, moment: Moment, subsecond: bool) -> Option<String> {
    let time = moment.civil();
    let (is_pm, hour12) = time.hour12();
    let week = |days_into_week: u32| format!("{:02}", (time.ordinal0() + 7 - days_into_week) / 7);
    let unix = moment.unix_milliseconds();

    let mut out = String::new();
    let mut chars = format.chars();
    while let Some(c) = chars.next() {
        if c != '%' {
            out.push(c);
            continue;
        }
        out += &match chars.next()? {
            'd' => format!("{:02}", time.day()),
            'e' => format!("{:2}", time.day()),
            'f' => format!("{:02}.{:03}", time.second(), unix.rem_euclid(1000)),
            'F' => format!(
                "{}{:04}-{:02}-{:02}",
                if time.year() < 0 { "-" } else { "" },
                time.year().abs(),
                time.month(),
                time.day()
            ),
            'G' => format!("{:04}", time.iso_week().year()),
            'g' => format!("{:02}", time.iso_week().year() % 100),
            'H' => format!("{:02}", time.hour()),
            'k' => format!("{:2}", time.hour()),
            'I' => format!("{hour12:02}"),
            'l' => format!("{hour12:2}"),
            'j' => format!("{:03}", time.ordinal()),
            'J' => {
                let day = Digits::parse(&format!("{:.15e}", moment.julian_day()));
                day.fixed(day.decimals())
            }
            'm' => format!("{:02}", time.month()),
            'M' => format!("{:02}", time.minute()),
            'p' => (if is_pm { "PM" } else { "AM" }).to_owned(),
            'P' => (if is_pm { "pm" } else { "am" }).to_owned(),
            'R' => strftime("%H:%M", moment, false)?,
            's' if subsecond => format!("{:.3}", unix as f64 / 1000.0),
            's' => unix.div_euclid(1000).to_string(),
            'S' => format!("{:02}", time.second()),
            'T' => strftime("%H:%M:%S", moment, false)?,
            'u' => time.weekday().number_from_monday().to_string(),
            'w' => time.weekday().num_days_from_sunday().to_string(),
            'U' => week(time.weekday().num_days_from_sunday()),
            'V' => format!("{:02}", time.iso_week().week()),
            'W' => week(time.weekday().num_days_from_monday()),
            'Y' => format!("{:04}", time.year()),
            '%' => "%".to_owned(),
            _ => return None,
        };
    }
    Some(out)
}
