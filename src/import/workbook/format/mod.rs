//! A workbook's number formats, such as `#,##0.00 €;[Red]-#,##0.00 €`: what a cell prints, and what
//! it means.

mod code;
mod dates;
mod numbers;

use std::borrow::Cow;

use code::{Section, Token};
pub(super) use code::{USUAL_DATE, built_in};
pub(super) use dates::{Epoch, serial_of_iso};

use crate::import::sheet::Stored;
use crate::locale::Locale;
use crate::storage::{Look, Shown};
use crate::value::spelling::currency_in;
use crate::value::{Cell, Sense, Text, Value};

#[derive(Debug)]
pub(super) struct NumberFormat {
    /// Those for numbers; at least one.
    sections: Vec<Section>,
    for_text: Option<Section>,
    currency: Option<&'static str>,
    epoch: Epoch,
}

impl NumberFormat {
    pub fn new(code: &str, epoch: Epoch) -> Self {
        let mut sections = code::parse(code);
        let is_fourth = sections.len() == 4;
        let for_text = sections.pop_if(|last| is_fourth || last.tokens.contains(&Token::Text));
        if sections.is_empty() {
            sections = code::parse("General");
        }

        let currency = sections[0].tokens.iter().find_map(|token| match token {
            Token::Literal(text) => currency_in(text),
            _ => None,
        });
        Self { sections, for_text, currency, epoch }
    }

    /// The section for `number`, and whether that shows the sign in its own way.
    fn section(&self, number: f64) -> (&Section, bool) {
        let last = self.sections.len() - 1;
        let index_of = |number: f64| {
            let holds = |(index, section): (usize, &Section)| match (section.condition, index) {
                (Some(condition), _) => condition.holds(number),
                (None, 0) => number > 0.0 || (number == 0.0 && last < 2),
                (None, 1) => number < 0.0 || last == 1,
                (None, _) => true,
            };
            self.sections.iter().enumerate().position(holds).unwrap_or(last)
        };

        let index = index_of(number);
        let is_for_negatives = last > 0
            && [f64::MIN_POSITIVE, -number, f64::MAX]
                .iter()
                .all(|positive| index_of(*positive) != index);
        (&self.sections[index], number < 0.0 && is_for_negatives)
    }

    /// Without a locale the marks are English, and the default date is ISO's.
    pub fn show(&self, number: f64, locale: Option<&'static Locale>) -> String {
        let (section, has_own_sign) = self.section(number);
        let number = if has_own_sign { -number } else { number };
        let text = match section.is_date() {
            true => dates::show(section, number, self.epoch, locale),
            false => Some(numbers::show(section, number, locale.unwrap_or(Locale::english()))),
        };

        // The spaces that line a column up would only get in the way of a sentence.
        let text =
            text.unwrap_or_else(|| numbers::general(number, locale.unwrap_or(Locale::english())));
        if text.starts_with(' ') || text.ends_with(' ') {
            text.trim_matches(' ').to_owned()
        } else {
            text
        }
    }

    pub fn show_text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let has_words = |section: &&Section| {
            section
                .tokens
                .iter()
                .any(|token| matches!(token, Token::Literal(own) if !own.trim().is_empty()))
        };
        let Some(section) = self.for_text.as_ref().filter(has_words).filter(|_| !text.is_empty())
        else {
            return Cow::Borrowed(text);
        };
        let mut used = false;
        let parts = section.tokens.iter().map(|token| match token {
            Token::Literal(own) => own.as_str(),
            Token::Text if !std::mem::replace(&mut used, true) => text,
            _ => "",
        });
        Cow::Owned(parts.collect())
    }

    pub fn stored(&self, number: f64) -> Stored {
        dates::stored(&self.sections[0], number, self.epoch)
    }
}

impl Look for NumberFormat {
    fn cell(&self, number: f64, shown: &Shown) -> Value {
        let is_whole = number.fract() == 0.0 && number.abs() < 1e15;
        let plain = if is_whole && !shown.is_real {
            Value::Int(number as i64)
        } else {
            Value::Real(number)
        };

        // Most cells have no format, and print as their plain value does.
        if self.sections.len() == 1 && self.sections[0].tokens == [Token::General] {
            let has_point = shown.locale.is_none_or(|locale| locale.decimal == ".");
            if matches!(plain, Value::Int(_))
                || (!is_whole && has_point && (1e-4..1e15).contains(&number.abs()))
            {
                return plain;
            }
        }

        let text = self.show(number, shown.locale);
        let typed = match shown.origin {
            Some(origin) => Text::from_origin(text, origin),
            None => Text::new(text),
        };
        let (meaning, sense) = dates::meaning(&self.sections[0], number, self.epoch)
            .unwrap_or((plain, self.currency.map_or(Sense::Number, Sense::Money)));
        Cell::new(Some(typed), meaning, sense).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_numbers_as_spreadsheets_do() {
        for (code, number, want) in [
            ("00000", 4109.0, "04109"),
            ("0.00", 2.675, "2.68"),
            ("#.##", 0.5, ".5"),
            ("0.0%", 0.095, "9.5%"),
            ("#,##0.00 [$€-407];[Red]\\-#,##0.00 [$€-407]", -1234.5, "-1,234.50 €"),
            ("\"$\"#,##0.00", -5.0, "-$5.00"),
            (built_in(44, None), -20.0, "$(20.00)"),
            (built_in(44, None), 0.0, "$-"),
            ("#,##0,\"k\"", 1234567.0, "1,235k"),
            ("(000) 000-0000", 5551234567.0, "(555) 123-4567"),
            ("[>=1000]0.0,\"k\";0", -1500.0, "-1500"),
            ("0.00E+00", 0.000123456, "1.23E-04"),
            ("##0.0E+0", 999960.0, "1.0E+6"),
            ("# ?/?", 2.5, "2 1/2"),
            ("# ??/16", -0.25, "-4/16"),
            ("General", 1e20, "1E+20"),
            ("d-mmm-yy h:mm AM/PM", 45720.5555555556, "4-Mar-25 1:20 PM"),
            ("[$-407]dddd, d. mmmm yyyy", 45720.0, "Dienstag, 4. März 2025"),
            ("Q/YY", 45720.0, "Q1/25"),
            ("e/m/d", 45720.0, "2025/3/4"),
            ("[h]:mm:ss", 1.0520833333, "25:15:00"),
            ("mm:ss.0", 0.00104745, "01:30.5"),
            (built_in(14, None), 45720.0, "2025-03-04"),
            (built_in(14, None), 1.0, "1900-01-01"),
            ("yyyy", 1e12, "1000000000000"),
        ] {
            assert_eq!(
                NumberFormat::new(code, Epoch::Excel1900).show(number, None),
                want,
                "{code}"
            );
        }
    }

    #[test]
    fn any_code_shows_any_number() {
        let pieces: Vec<&str> =
            "0 # ? . , % E+ e- / ; \" \\ _ * [ ] [h] [<5] [$€- @ y m d h s AM/PM General é 16 -"
                .split(' ')
                .collect();
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..20_000 {
            let code: String =
                (0..random.usize(..9)).map(|_| *random.choice(&pieces).unwrap()).collect();
            let number = [0.0, -0.4, 45720.99999999, -1e300, 5e-324, 1e18][random.usize(..6)];
            let shown = Shown { origin: None, locale: Locale::find("de"), is_real: true };
            let cell = NumberFormat::new(&code, Epoch::Excel1904).cell(number, &shown);
            assert!(cell.as_text().len() < 500, "{code}");
            assert!(!cell.is_number() || cell.as_real().unwrap() == Some(number), "{code}");
        }
    }
}
