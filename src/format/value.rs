//! `\texdbvalue`, whose options are those of a number or of a date.

use super::{DateFormat, NumberFormat};
use crate::diagnostic::{Fault, Kind, Result};
use crate::locale::Locale;
use crate::value::spelling::date_readings;
use crate::value::{Sense, Value};

#[derive(Default)]
pub(crate) struct ValueFormat {
    number: Option<NumberFormat>,
    date: Option<DateFormat>,
    locale: Option<&'static Locale>,
}

impl ValueFormat {
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "locale" => self.locale = Some(Locale::named(value)?),
            "format" => self.date.get_or_insert_default().set(key, value)?,
            _ if NumberFormat::OPTIONS.contains(&key) => {
                self.number.get_or_insert_default().set(key, value)?
            }
            _ => {
                let fault =
                    Fault::new(Kind::Setting, format!("\\texdbvalue has no option \"{key}\""));
                return Err(fault.suggest(key, NumberFormat::OPTIONS.into_iter().chain(["format"])));
            }
        }
        if self.number.is_some() && self.date.is_some() {
            return Err(Fault::new(
                Kind::Setting,
                "\\texdbvalue takes the options of a number or of a date, not both",
            ));
        }
        Ok(())
    }

    /// `None` if the value is to print as a variable does.
    pub fn apply(&self, value: &Value, usual_locale: &'static Locale) -> Result<Option<String>> {
        let locale = self.locale.unwrap_or(usual_locale);
        let is_date = || {
            value.sense() == Some(Sense::CompactDate) || date_readings(&value.date_text()).is_some()
        };
        match (&self.number, &self.date) {
            (Some(number), _) => number.apply(value, locale),
            (_, Some(date)) => date.apply(value, locale),
            // With a locale alone, the value says which it is.
            _ if self.locale.is_some() && is_date() => DateFormat::default().apply(value, locale),
            _ if self.locale.is_some() && value.is_number() => {
                NumberFormat::default().apply(value, locale)
            }
            _ => return Ok(None),
        }
        .map(Some)
    }
}
