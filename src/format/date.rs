//! `\texdbdate`.

use chrono::{Datelike, NaiveDateTime, TimeDelta, Timelike};

use crate::diagnostic::{Fault, Kind, Result};
use crate::locale::Locale;
use crate::value::Value;
use crate::value::moment::Moment;
use crate::value::spelling::{DateOrder, date_readings, is_compact_date};

pub(crate) struct DateFormat {
    format: String,
    /// `None` is the template's.
    locale: Option<&'static Locale>,
}

impl Default for DateFormat {
    fn default() -> Self {
        Self { format: "long".to_owned(), locale: None }
    }
}

impl DateFormat {
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "format" => value.clone_into(&mut self.format),
            "locale" => self.locale = Some(Locale::named(value)?),
            _ => {
                let hint = "there are format and locale; a value with a comma needs braces: \
                            format={MMMM d, yyyy}";
                return Err(Fault::new(
                    Kind::Setting,
                    format!("\\texdbdate has no option \"{key}\""),
                )
                .hint(hint));
            }
        }
        self.write(NaiveDateTime::default(), Locale::english()).map(drop)
    }

    /// NULL and empty text give empty text.
    pub fn apply(&self, value: &Value, usual_locale: &'static Locale) -> Result<String> {
        value.certain()?;
        let text = value.date_text();
        let text = text.trim();
        if text.is_empty() {
            return Ok(String::new());
        }

        let not_a_date = |hint: &str| {
            Fault::new(
                Kind::NotADate,
                format!("{} is not a date that can be read for certain", value.described()),
            )
            .hint(hint)
        };
        if let Some(time) = value.as_time().filter(|time| time.is_of_day() && self.has_only_time())
        {
            let midnight = NaiveDateTime::default();
            let time = midnight + TimeDelta::milliseconds(time.milliseconds);
            return self.write(time, self.locale.unwrap_or(usual_locale));
        }

        let readings = date_readings(text).ok_or_else(|| {
            not_a_date(if is_compact_date(text) {
                "if it is year, month and day, say so with Dates=ymd"
            } else {
                "write it as 2024-12-31; for Unix time, select date(x, 'unixepoch')"
            })
        })?;
        let iso = match (readings.get(DateOrder::Dmy), readings.get(DateOrder::Mdy)) {
            (Some(a), Some(b)) if a != b && !readings.dotted => None,
            (day_first, month_first) => day_first.or(month_first),
        };
        // A zone is left off: the date on the paper is the one in the cell.
        let local = iso.map(|iso| iso.get(..19).unwrap_or(iso));

        self.write(
            local
                .and_then(Moment::parse)
                .ok_or_else(|| {
                    not_a_date("day and month could be swapped; write it as 2024-12-31")
                })?
                .civil(),
            self.locale.unwrap_or(usual_locale),
        )
    }

    /// Whether the format prints the same on any two days.
    fn has_only_time(&self) -> bool {
        let on = |days: i64| {
            self.write(NaiveDateTime::default() + TimeDelta::days(days), Locale::english())
        };
        on(0) == on(400)
    }

    fn write(&self, time: NaiveDateTime, locale: &Locale) -> Result<String> {
        let pattern = match self.format.as_str() {
            "short" => locale.dates[0],
            "long" => locale.dates[1],
            "full" => locale.dates[2],
            "iso" => "yyyy-MM-dd",
            pattern if pattern.contains('%') => {
                return write_percent(&pattern.replace("\\%", "%"), time, locale);
            }
            pattern => pattern,
        };
        let unquoted = || pattern.split('\'').step_by(2);
        let has_hours = unquoted().any(|part| part.contains(['H', 'h']));
        let has_day = unquoted()
            .flat_map(|part| part.split(|c| c != 'd' && c != 'D'))
            .any(|run| matches!(run.len(), 1 | 2));
        let part = |field: &str| part(field, time, locale, has_day);
        let is_own_pattern = ["long", "full"].contains(&self.format.as_str());

        let mut out = String::new();
        let mut rest = pattern;
        while let Some(c) = rest.chars().next() {
            let length = rest.len() - rest.trim_start_matches(c).len();
            let (field, after) = rest.split_at(length);
            rest = after;
            match c {
                '\'' if length == 1 => {
                    let quoted;
                    (quoted, rest) = rest.split_once('\'').unwrap_or((rest, ""));
                    out += quoted;
                }
                '\'' => out += &field[length / 2..],
                // Without hours, the mm of dd.mm.yyyy can only be the month.
                'm' if !has_hours => out += &part(&field.to_uppercase())?,
                'd' if field == "d"
                    && time.day() == 1
                    && is_own_pattern
                    && locale.language() == "fr" =>
                {
                    out += "1er"
                }
                _ if c.is_ascii_alphabetic() => out += &part(field)?,
                _ => out += field,
            }
        }
        Ok(out)
    }
}

/// The letters of `strftime`.
fn write_percent(pattern: &str, time: NaiveDateTime, locale: &Locale) -> Result<String> {
    const FIELDS: &str = "d=dd -d=d e=d m=MM -m=M b=MMM B=MMMM y=yy Y=yyyy a=ddd A=dddd H=HH \
                              I=hh M=mm S=ss p=tt";
    let has_day = ["%d", "%-d", "%e"].iter().any(|day| pattern.contains(day));
    let mut parts = pattern.split('%');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let found = FIELDS
            .split(' ')
            .filter_map(|pair| pair.split_once('='))
            .find_map(|(letter, field)| Some((field, part.strip_prefix(letter)?)));
        let (field, rest) = found
            .ok_or_else(|| unknown_field(&format!("%{}", part.chars().next().unwrap_or('%'))))?;
        out += &(self::part(field, time, locale, has_day)? + rest);
    }
    Ok(out)
}

/// One field of a pattern. `has_day` is whether the pattern has the day of the month.
fn part(field: &str, time: NaiveDateTime, locale: &Locale, has_day: bool) -> Result<String> {
    let weekday = time.weekday().num_days_from_monday();
    let number = |number: u32| format!("{number:0width$}", width = field.len());

    Ok(match field {
        "d" | "dd" | "D" | "DD" => number(time.day()),
        "ddd" | "EEE" => locale.short_days.get(weekday).to_owned(),
        "dddd" | "EEEE" | "cccc" => locale.days.get(weekday).to_owned(),
        "M" | "MM" => number(time.month()),
        "MMM" => locale.short_months.get(time.month0()).to_owned(),
        "MMMM" if has_day => locale.months.get(time.month0()).to_owned(),
        "MMMM" | "LLLL" => locale.lone_months.get(time.month0()).to_owned(),
        "yy" | "YY" => number(time.year().unsigned_abs() % 100),
        "y" | "yyyy" | "YYYY" => number(time.year().unsigned_abs()),
        "H" | "HH" => number(time.hour()),
        "h" | "hh" => number(time.hour12().1),
        "m" | "mm" => number(time.minute()),
        "s" | "ss" => number(time.second()),
        "tt" | "a" => (if time.hour12().0 { "PM" } else { "AM" }).to_owned(),
        _ => return Err(unknown_field(field)),
    })
}

fn unknown_field(field: &str) -> Fault {
    Fault::new(Kind::Setting, format!("\"{field}\" has no meaning in a date format")).hint(
        "use short, long, full, iso, or a pattern such as {d MMMM yyyy}, with words in 'single \
         quotes'",
    )
}
