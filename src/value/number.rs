//! How SQLite reads a number from text.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(i64),
    Real(f64),
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Self::Int(number) => number as f64,
            Self::Real(number) => number,
        }
    }

    /// Cut towards zero, and capped.
    pub fn integer(self) -> i64 {
        match self {
            Self::Int(number) => number,
            Self::Real(number) => number as i64,
        }
    }

    /// An integer, if that loses nothing.
    pub fn narrowed(self) -> Self {
        match self {
            Self::Real(number) => exact_integer(number).map_or(self, Self::Int),
            Self::Int(_) => self,
        }
    }
}

fn exact_integer(number: f64) -> Option<i64> {
    let integer = number as i64;
    (integer as f64 == number && integer != i64::MAX && integer != i64::MIN).then_some(integer)
}

fn trimmed(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r'])
}

fn after_sign(bytes: &[u8], at: usize) -> usize {
    at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')))
}

fn after_digits(bytes: &[u8], at: usize) -> usize {
    at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The number that `text` starts with (else 0), and whether that is all of it.
pub(crate) fn parse_number(text: &str) -> (Number, bool) {
    let text = trimmed(text);
    let bytes = text.as_bytes();
    let digits_start = after_sign(bytes, 0);
    let integer_end = after_digits(bytes, digits_start);
    let mut end = integer_end;
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(bytes, end + 1);
    }
    if !bytes[digits_start..end].iter().any(u8::is_ascii_digit) {
        return (Number::Int(0), false);
    }

    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent_start = after_sign(bytes, end + 1);
        let exponent_end = after_digits(bytes, exponent_start);
        if exponent_end > exponent_start {
            end = exponent_end;
        }
    }

    let number = match text[..end].parse() {
        Ok(integer) if end == integer_end => Number::Int(integer),
        _ => Number::Real(text[..end].parse().unwrap_or(0.0)),
    };
    (number, end == text.len())
}

/// The integer that `text` starts with, as `CAST` reads it: a fraction and an exponent are ignored.
pub(super) fn leading_integer(text: &str) -> i64 {
    let text = trimmed(text);
    let end = after_digits(text.as_bytes(), after_sign(text.as_bytes(), 0));
    parse_number(&text[..end]).0.integer()
}
