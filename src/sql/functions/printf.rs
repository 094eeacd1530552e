//! SQLite's `printf`.

use std::iter::Peekable;
use std::str::Chars;

use super::Call;
use crate::diagnostic::{Fault, Result};
use crate::value::decimal::{Digits, grouped};
use crate::value::{Exact, Value};

/// Wider fields and more decimals are a mistake.
const LARGEST_FIELD: usize = 1_000_000;

/// What stands between `%` and the conversion's letter.
#[derive(Default)]
struct Field {
    flags: String,
    width: usize,
    precision: Option<usize>,
}

pub(super) fn printf(call: &Call) -> Result<Value> {
    let Some((format, arguments)) =
        call.values.split_first().filter(|(format, _)| !format.is_null())
    else {
        return Ok(Value::Null);
    };

    let mut arguments = arguments.iter();
    let mut next_argument = || arguments.next().cloned().unwrap_or_default();
    let format = format.as_text();

    let mut chars = format.chars().peekable();
    let mut out = String::new();
    while let Some(c) = chars.next() {
        if c != '%' || chars.peek().is_none() {
            out.push(c);
            continue;
        }
        let field = Field::parse(&mut chars, &mut next_argument)?;
        let text = match chars.next().unwrap_or(' ') {
            '%' => "%".to_owned(),
            letter @ ('d' | 'i' | 'u' | 'x' | 'X' | 'o') => {
                field.integer(letter, next_argument().as_integer()?.unwrap_or(0))
            }
            letter @ ('f' | 'e' | 'E' | 'g' | 'G') => {
                let value = next_argument();
                field.real(letter, value.as_real()?.unwrap_or(0.0), value.long_digits())
            }
            letter @ ('s' | 'z' | 'q' | 'Q' | 'w' | 'c') => field.text(letter, &next_argument()),
            letter => {
                return Err(Fault::unsupported(format!("%{letter} in printf"))
                    .hint("a percent sign is written %%"));
            }
        };
        out += &field.padded(&text);
        call.check_size(out.len())?;
    }
    Ok((!format.is_empty()).then(|| Value::text(out)).into())
}

impl Field {
    fn parse(
        chars: &mut Peekable<Chars>,
        next_argument: &mut impl FnMut() -> Value,
    ) -> Result<Self> {
        let mut field = Self::default();
        field.flags.extend(std::iter::from_fn(|| chars.next_if(|c| "-+ #!0,".contains(*c))));
        let mut amount = |chars: &mut Peekable<Chars>| match chars.next_if_eq(&'*') {
            Some(_) => Ok(next_argument().as_integer()?.unwrap_or(0)),
            None => Ok(std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)?.to_digit(10))
                .fold(0i64, |number, digit| {
                    number.saturating_mul(10).saturating_add(digit.into())
                })),
        };
        let size = |amount: i64| match usize::try_from(amount.unsigned_abs()) {
            Ok(size @ ..=LARGEST_FIELD) => Ok(size),
            _ => Err(Fault::unsupported(format!(
                "a printf field of more than {LARGEST_FIELD} characters"
            ))),
        };

        let width: i64 = amount(chars)?;
        field.flags.extend((width < 0).then_some('-'));
        field.width = size(width)?;
        if chars.next_if_eq(&'.').is_some() {
            field.precision = Some(size(amount(chars)?)?);
        }
        while chars.next_if_eq(&'l').is_some() {}
        Ok(field)
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match self.flags.chars().rfind(|flag| "+ ".contains(*flag)) {
            _ if negative => "-",
            Some('+') => "+",
            Some(_) => " ",
            None => "",
        }
    }

    /// Widths count bytes, unless the flag `!` makes them count characters.
    fn padded(&self, text: &str) -> String {
        let padding = " ".repeat(self.width.saturating_sub(if self.has('!') {
            text.chars().count()
        } else {
            text.len()
        }));
        if self.has('-') { [text, &padding].concat() } else { padding + text }
    }

    fn integer(&self, letter: char, number: i64) -> String {
        let alternate =
            |prefix: &'static str| if self.has('#') && number != 0 { prefix } else { "" };
        let (sign, prefix, digits) = match letter {
            'x' => ("", alternate("0x"), format!("{number:x}")),
            'X' => ("", alternate("0X"), format!("{number:X}")),
            'o' => ("", alternate("0"), format!("{number:o}")),
            'u' => ("", "", (number as u64).to_string()),
            _ => (self.sign(number < 0), "", number.unsigned_abs().to_string()),
        };
        let least = self.precision.unwrap_or(0).max(if self.has('0') {
            self.width.saturating_sub(sign.len())
        } else {
            0
        });
        let digits = "0".repeat(least.saturating_sub(digits.len())) + &digits;
        [
            sign,
            prefix,
            &if self.has(',') && "diu".contains(letter) { grouped(&digits, ",") } else { digits },
        ]
        .concat()
    }

    fn real(&self, letter: char, number: f64, exact: Option<Exact>) -> String {
        let sign = self.sign(number < 0.0);
        if number.is_infinite() {
            return format!("{sign}Inf");
        }
        let general = letter.eq_ignore_ascii_case(&'g');
        let precision = self.precision.unwrap_or(6).saturating_sub(usize::from(general));
        let rounded_at = if letter == 'f' {
            precision as i32
        } else {
            precision as i32 - Digits::of_real(number).exponent()
        };
        let digits = match exact.filter(|_| letter == 'f') {
            Some(exact) => exact.rounded(precision),
            None => Digits::rounded_real(number, rounded_at),
        };
        let exponent = digits.exponent();
        let scientific =
            letter != 'f' && (!general || exponent < -4 || exponent > precision as i32);

        let (digits, decimals) = match (scientific, general) {
            (true, _) => (digits.mantissa(), precision),
            (false, true) => (digits, (precision as i32 - exponent) as usize),
            (false, false) => (digits, precision),
        };

        let drops_zeros = if general { !self.has('#') } else { self.has('!') };
        let decimals =
            if drops_zeros { digits.decimals().max(usize::from(self.has('!'))) } else { decimals };
        let mut text = if self.has(',') { grouped(&digits.whole(), ",") } else { digits.whole() };
        if decimals > 0 || self.has('#') {
            text = format!("{text}.{}", digits.fraction(decimals));
        }
        if scientific {
            text += &format!("{}{exponent:+03}", if letter.is_uppercase() { 'E' } else { 'e' });
        }

        let zeros = if self.has('0') && !self.has('-') {
            self.width.saturating_sub(sign.len() + text.len())
        } else {
            0
        };
        [sign, &"0".repeat(zeros), &text].concat()
    }

    fn text(&self, letter: char, value: &Value) -> String {
        let whole = value.as_text();
        let end = match self.precision {
            Some(count) if self.has('!') => {
                whole.char_indices().nth(count).map_or(whole.len(), |(at, _)| at)
            }
            Some(count) => {
                (0..=count.min(whole.len())).rfind(|at| whole.is_char_boundary(*at)).unwrap_or(0)
            }
            None => whole.len(),
        };
        let text = &whole[..end];
        match letter {
            'c' => {
                whole.chars().take(1).collect::<String>().repeat(self.precision.unwrap_or(1).max(1))
            }
            'Q' if value.is_null() => "NULL".to_owned(),
            'q' | 'w' if value.is_null() => "(NULL)".to_owned(),
            'q' => text.replace('\'', "''"),
            'Q' => format!("'{}'", text.replace('\'', "''")),
            'w' => text.replace('"', "\"\""),
            _ => text.to_owned(),
        }
    }
}
