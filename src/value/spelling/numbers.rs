//! `1.234,50`, `$1,200.00`, `(12.00)`, `1 234`: numbers with marks, signs and currencies.

use std::rc::Rc;

use crate::value::{Cell, Number, Text, Value, parse_number};

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

const CURRENCIES: &[&str] =
    &["US$", "R$", "$", "€", "£", "¥", "₹", "EUR", "USD", "GBP", "CHF", "zł", "kr"];
const MINUS: [char; 2] = ['-', '\u{2212}'];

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

/// The digits of `text` without currency and sign, and whether the sign was a minus.
fn bare(text: &str) -> (&str, bool) {
    let mut rest = text.trim();
    let mut negative = false;
    if let Some(inner) = rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) {
        (rest, negative) = (inner.trim(), true);
    }
    let mut take_minus = |rest: &mut &str| {
        if let Some(unsigned) =
            rest.strip_prefix(MINUS).or_else(|| rest.strip_suffix(MINUS)).filter(|_| !negative)
        {
            (*rest, negative) = (unsigned, true);
        }
    };
    take_minus(&mut rest);
    let without = |symbol: &&str| rest.strip_prefix(symbol).or_else(|| rest.strip_suffix(symbol));
    if let Some(amount) = CURRENCIES.iter().find_map(without) {
        rest = amount.trim();
        take_minus(&mut rest);
    }
    (if negative { rest } else { rest.strip_prefix('+').unwrap_or(rest) }, negative)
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
    if text.len() > 64 {
        return None;
    }
    let (digits, negative) = bare(text);
    let (mantissa, exponent) =
        digits.find(['e', 'E']).map_or((digits, ""), |at| digits.split_at(at));
    let (whole, point, fraction) =
        match mantissa.split_once(if mark == Mark::Point { '.' } else { ',' }) {
            Some((whole, fraction)) => (whole, ".", fraction),
            None => (mantissa, "", ""),
        };
    let canonical =
        [if negative { "-" } else { "" }, &ungrouped(whole, mark)?, point, fraction, exponent]
            .concat();
    let (number, is_whole) = parse_number(&canonical);
    (is_whole && number.real().is_finite() && !canonical.ends_with(char::is_whitespace))
        .then_some(canonical)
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
    let canonical = match mark {
        Some(mark) => canonical_number(&typed, mark),
        None => {
            canonical_number(&typed, Mark::Point).or_else(|| canonical_number(&typed, Mark::Comma))
        }
    };
    let Some(canonical) = canonical else { return Value::Text(typed) };
    let number = match parse_number(&canonical).0 {
        Number::Int(number) if real && number.unsigned_abs() < 1 << 53 => {
            Number::Real(number as f64)
        }
        number => number,
    };
    let wide = canonical.parse::<i128>().ok().filter(|wide| i64::try_from(*wide).is_err());
    let doubtful = mark.is_none() && has_two_readings(&typed);
    Value::Cell(Rc::new(Cell { typed, meaning: number.into(), wide, doubtful }))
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
            ("15%", Mark::Point, None),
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
