//! `\texdbnumber`.

use super::words::in_words;
use crate::diagnostic::{Fault, Kind, Result};
use crate::locale::Locale;
use crate::value::decimal::Digits;
use crate::value::spelling::{Mark, canonical_number};
use crate::value::{Number, Value, parse_number};

#[derive(Default)]
pub(crate) struct NumberFormat {
    /// `None` keeps as many as the value has.
    decimals: Option<usize>,
    /// `None` is the template's.
    locale: Option<&'static Locale>,
    is_ungrouped: bool,
    is_in_words: bool,
}

/// A switch without a value is on.
fn switch(key: &str, value: &str) -> Result<bool> {
    let invalid =
        |_| Fault::new(Kind::Setting, format!("{key} needs true or false, not \"{value}\""));
    if value.is_empty() { Ok(true) } else { value.parse().map_err(invalid) }
}

impl NumberFormat {
    pub const OPTIONS: [&str; 4] = ["decimals", "locale", "group", "words"];

    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "decimals" => {
                let decimals = value.parse().ok().filter(|decimals| *decimals <= 30);
                self.decimals = Some(decimals.ok_or_else(|| {
                    Fault::new(
                        Kind::Setting,
                        format!("decimals needs a number from 0 to 30, not \"{value}\""),
                    )
                })?);
            }
            "locale" => self.locale = Some(Locale::named(value)?),
            "group" => self.is_ungrouped = !switch(key, value)?,
            "words" => self.is_in_words = switch(key, value)?,
            _ => {
                return Err(Fault::new(
                    Kind::Setting,
                    format!("\\texdbnumber has no option \"{key}\""),
                )
                .suggest(key, Self::OPTIONS));
            }
        }
        Ok(())
    }

    /// NULL and empty text give empty text.
    pub fn apply(&self, value: &Value, usual_locale: &'static Locale) -> Result<String> {
        if value.sound()?.is_null() || matches!(value, Value::Text(text) if text.trim().is_empty())
        {
            return Ok(String::new());
        }
        let mut digits = decimal_value(value, self.decimals)?;
        let decimals = self.decimals.unwrap_or(digits.decimals());
        digits.round(decimals as i32);

        let locale = self.locale.unwrap_or(usual_locale);
        if self.is_in_words {
            return in_words(&digits, decimals, locale);
        }
        let whole =
            if self.is_ungrouped { digits.whole() } else { locale.grouped(&digits.whole()) };
        let mark = if decimals > 0 { locale.decimal } else { "" };
        Ok([digits.sign(), &whole, mark, &digits.fraction(decimals)].concat())
    }
}

/// The digits as they were typed, where the value still has them, and else as it prints.
fn decimal_value(value: &Value, decimals: Option<usize>) -> Result<Digits> {
    let number = match value {
        Value::Text(text) if !text.is_guarded() => {
            Some(parse_number(text)).filter(|(_, is_whole)| *is_whole).map(|(number, _)| number)
        }
        Value::Blob(_) => None,
        other => other.as_number()?,
    };
    let number = number.filter(|number| number.real().is_finite()).ok_or_else(|| {
        Fault::new(Kind::NotANumber, format!("{} is not a number", value.described()))
            .hint("\\texdbnumber takes a number such as 1234.5, or a cell that holds one")
    })?;
    if let Value::Cell(cell) = value
        && let (None, Some(exact)) = (&cell.typed, cell.exact)
    {
        return Ok(decimals.map_or_else(|| exact.printed(), |decimals| exact.rounded(decimals)));
    }

    let text = value.as_text();
    // A server's decimal can be longer than any cell's number.
    if text.len() > 40 && parse_number(&text).1 {
        return Ok(Digits::parse(text.trim().trim_start_matches('+')));
    }
    let mut spellings =
        [Mark::Point, Mark::Comma].into_iter().filter_map(|mark| canonical_number(&text, mark));
    Ok(match (spellings.find(|typed| parse_number(typed).0.real() == number.real()), number) {
        (Some(typed), _) => Digits::parse(&typed),
        (None, Number::Int(number)) => Digits::parse(&number.to_string()),
        (None, Number::Real(number)) => Digits::of_real(number),
    })
}
