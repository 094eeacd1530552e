//! `1.234,50`, `$1,200.00`, `(12.00)`, `12,- €`, `9.5%`: numbers with marks, signs and currencies.

use super::currency::take_currency;
use crate::value::{Cell, Exact, Number, Sense, Text, Value, parse_number};

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

const LONGEST: usize = 64;
const MINUS: [char; 3] = ['-', '\u{2212}', '–'];
const DASHES: [char; 4] = ['-', '\u{2212}', '–', '—'];

/// The digits of a number, and what stands around them.
#[derive(Default)]
struct Parts<'a> {
    digits: &'a str,
    /// `Some(true)` for a minus or brackets.
    negative: Option<bool>,
    currency: Option<&'static str>,
    is_percent: bool,
    /// A dash stands for the decimals, as in `12,-`.
    has_no_cents: bool,
}

/// A number that prints just as it is typed, so that its text need not be kept: `-12`, `0.25`.
#[inline]
pub(crate) fn plain_number(text: &str) -> Option<Number> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if digits.is_empty() || digits.len() > 15 {
        return None;
    }
    let (mut value, mut point) = (0i64, None);

    for (at, byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => value = value * 10 + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(at),
            _ => return None,
        }
    }

    let negative = digits.len() < text.len();
    let whole = point.unwrap_or(digits.len());
    if whole == 0 || (whole > 1 && digits[0] == b'0') || (negative && value == 0) {
        return None;
    }
    let value = if negative { -value } else { value };
    match digits.len() - whole {
        0 => Some(Number::Int(value)),
        1 => None,
        _ if digits.ends_with(b"0") || digits.starts_with(b"0.0000") => None,
        marked => Some(Number::Real(value as f64 / 10i64.pow(marked as u32 - 1) as f64)),
    }
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Self {
        // An apostrophe keeps a spreadsheet from taking -4 for a formula.
        let trimmed = text.trim();
        let mut parts =
            Self { digits: trimmed.strip_prefix('\'').unwrap_or(trimmed), ..Self::default() };
        while let Some(rest) = parts.take_one() {
            parts.digits = rest.trim();
        }

        // The accounting format shows zero as a dash, with its currency or with spaces around it.
        let is_dash = !parts.digits.is_empty() && parts.digits.chars().all(|c| DASHES.contains(&c));
        if is_dash && (parts.currency.is_some() || trimmed.len() < text.len()) {
            (parts.digits, parts.has_no_cents) = ("0", true);
        }
        parts
    }

    /// Takes one more thing off an end, and gives what is left. Each can stand only once.
    fn take_one(&mut self) -> Option<&'a str> {
        let text = self.digits;
        let is_digit = |c: char| c.is_ascii_digit();
        if (text.starts_with(is_digit) && text.ends_with(is_digit))
            || text.chars().all(|c| DASHES.contains(&c))
        {
            return None;
        }

        let undashed = text.trim_end_matches(DASHES);
        if undashed.len() < text.len()
            && !self.has_no_cents
            && let Some(whole) =
                undashed.strip_suffix([',', '.', ':']).filter(|whole| whole.ends_with(is_digit))
        {
            self.has_no_cents = true;
            return Some(whole);
        }

        if self.currency.is_none() && !self.is_percent {
            if let Some((currency, rest)) = take_currency(text) {
                self.currency = Some(currency);
                return Some(rest);
            }
            if let Some(rest) = text.strip_suffix('%') {
                self.is_percent = true;
                return Some(rest);
            }
        }

        let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
        let negated =
            text.strip_prefix(MINUS).or_else(|| text.strip_suffix(MINUS)).or_else(bracketed);
        let rest = negated.or(text.strip_prefix('+')).filter(|_| self.negative.is_none())?;
        self.negative = Some(negated.is_some());
        Some(rest)
    }

    fn canonical(&self, mark: Mark) -> Option<String> {
        let sign = if self.negative == Some(true) { "-" } else { "" };
        let (mantissa, exponent) = match self.digits.find(['e', 'E']) {
            Some(_) if self.is_percent || self.has_no_cents => return None,
            Some(at) => self.digits.split_at(at),
            None => (self.digits, if self.is_percent { "e-2" } else { "" }),
        };

        let canonical = match mantissa.split_once(if mark == Mark::Point { '.' } else { ',' }) {
            // Before the dash, either mark can only separate thousands.
            _ if self.has_no_cents => {
                let whole = ungrouped(mantissa, Mark::Point)
                    .or_else(|| ungrouped(mantissa, Mark::Comma))?;
                [sign, &whole, ".0", exponent].concat()
            }
            Some((whole, fraction)) => {
                [sign, &ungrouped(whole, mark)?, ".", fraction, exponent].concat()
            }
            None => [sign, &ungrouped(mantissa, mark)?, exponent].concat(),
        };
        let (number, is_whole) = parse_number(&canonical);
        (is_whole && number.real().is_finite() && !canonical.ends_with(char::is_whitespace))
            .then_some(canonical)
    }
}

/// The digits before the decimal mark, if they are grouped in thousands (or the Indian way) or not
/// at all.
fn ungrouped(whole: &str, mark: Mark) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let other_mark = if mark == Mark::Point { ',' } else { '.' };
    if ![other_mark, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'].contains(&separator) {
        return None;
    }
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return None };
    let thousands = middle.iter().all(|group| group.len() == 3);
    let lakhs = separator == ',' && first.len() <= 2 && middle.iter().all(|group| group.len() == 2);
    let digits = groups.concat();
    ((1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (thousands || lakhs)
        && digits.bytes().all(|byte| byte.is_ascii_digit()))
    .then_some(digits)
}

/// `text` in SQL's spelling, if it is a number with this decimal mark.
pub(crate) fn canonical_number(text: &str, mark: Mark) -> Option<String> {
    (text.len() <= LONGEST).then(|| Parts::of(text).canonical(mark))?
}

/// Whether `text` is one number with a decimal point and another with a decimal comma.
pub(crate) fn has_two_readings(text: &str) -> bool {
    let readings = [Mark::Point, Mark::Comma].map(|mark| canonical_number(text, mark));
    matches!(readings, [Some(a), Some(b)] if a != b)
}

/// Whether reading `text` the SQL way would stop inside or before its number: `2,50`, `$5`.
pub(crate) fn has_marked_digits(text: &str) -> bool {
    let mut runs =
        text.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|run| !run.is_empty());
    let is_amount = || {
        [Mark::Point, Mark::Comma].into_iter().any(|mark| canonical_number(text, mark).is_some())
    };
    has_two_readings(text)
        || (!parse_number(text).1 && (is_amount() || (text.contains(',') && runs.nth(1).is_some())))
}

/// A cell of a column of numbers. Without a `mark` either will do, and a cell that takes both is
/// doubtful.
pub(crate) fn read_number(typed: Text, mark: Option<Mark>, real: bool) -> Value {
    let parts = Parts::of(if typed.len() <= LONGEST { &typed } else { "" });
    let canonical = match mark {
        Some(mark) => parts.canonical(mark),
        None => parts.canonical(Mark::Point).or_else(|| parts.canonical(Mark::Comma)),
    };
    let Some(canonical) = canonical else { return Value::Text(typed) };

    let number = match parse_number(&canonical).0 {
        Number::Int(number) if real && number.unsigned_abs() < 1 << 53 => {
            Number::Real(number as f64)
        }
        number => number,
    };
    let may_be_long = canonical.len() > 15 && matches!(number, Number::Real(_));
    let exact =
        may_be_long.then(|| Exact::parse(&canonical)).flatten().filter(|exact| !exact.is_short());
    let sense = match parts.currency {
        Some(currency) => Sense::Money(currency),
        None if parts.is_percent => Sense::Percent,
        None => Sense::Number,
    };
    let doubtful = mark.is_none() && has_two_readings(&typed);
    Cell { typed: Some(typed), meaning: number.into(), exact, sense, doubtful }.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_common_spellings() {
        for (text, mark, want) in [
            ("1,234.50", Mark::Point, Some("1234.50")),
            ("1.234,50 €", Mark::Comma, Some("1234.50")),
            ("-$5", Mark::Point, Some("-5")),
            ("($1,200.00)", Mark::Point, Some("-1200.00")),
            ("12,50-", Mark::Comma, Some("-12.50")),
            ("1'234.5", Mark::Point, Some("1234.5")),
            ("12,34,567", Mark::Point, Some("1234567")),
            ("1,5E+03", Mark::Comma, Some("1.5E+03")),
            ("2,50", Mark::Point, None),
            ("0,123", Mark::Point, None),
            ("--5", Mark::Point, None),
            ("1.2.3", Mark::Point, None),
            ("-9,5 %", Mark::Comma, Some("-9.5e-2")),
            ("1.200,- €", Mark::Comma, Some("1200.0")),
            ("Fr. 12.–", Mark::Comma, Some("12.0")),
            ("-12,--", Mark::Point, Some("-12.0")),
            (" $-   ", Mark::Point, Some("0.0")),
            (" $(20.00)", Mark::Point, Some("-20.00")),
            ("'-4", Mark::Point, Some("-4")),
            ("12 SEK", Mark::Point, Some("12")),
            ("CAD12", Mark::Point, None),
            ("-", Mark::Point, None),
            ("%", Mark::Point, None),
            ("$5%", Mark::Point, None),
            ("(-5)", Mark::Point, None),
            ("€", Mark::Point, None),
        ] {
            assert_eq!(canonical_number(text, mark).as_deref(), want, "{text}");
        }
    }

    #[test]
    fn a_plain_number_prints_as_typed() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut plain = 0;
        for _ in 0..50_000 {
            let text: String = (0..random.usize(1..17))
                .map(|_| char::from(*random.choice(b"-.0000123456789").unwrap()))
                .collect();
            if let Some(number) = plain_number(&text) {
                assert_eq!(Value::from(number).shown().unwrap(), text);
                plain += 1;
            }
        }
        assert!(plain > 5_000);
    }
}
