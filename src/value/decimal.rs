//! Numbers as decimal digits: the one place that rounds.

/// `0.d₁d₂… × 10^point`, without leading or trailing zeros. Zero has no digits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Digits {
    pub negative: bool,
    digits: Vec<u8>,
    point: i32,
}

impl Digits {
    /// Reads `[-]digits[.digits][e±digits]`.
    pub fn parse(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let whole = mantissa
            .split('.')
            .next()
            .unwrap_or_default()
            .bytes()
            .filter(u8::is_ascii_digit)
            .count();
        let all = mantissa.bytes().filter(u8::is_ascii_digit);
        let zeros = all.clone().take_while(|digit| *digit == b'0').count();
        let exponent = exponent.parse::<i32>().unwrap_or(0).clamp(-9999, 9999);
        let mut number = Self {
            negative: text.starts_with('-'),
            digits: all.skip(zeros).collect(),
            point: whole as i32 - zeros as i32 + exponent,
        };
        number.trim();
        number
    }

    /// The 15 digits that a finite real number prints as.
    pub fn of_real(number: f64) -> Self {
        Self::parse(&format!("{number:.14e}"))
    }

    /// A finite real number rounded as `round` and `printf` do: 2.675, stored as
    /// 2.67499999999999982, is a half.
    pub fn rounded_real(number: f64, decimals: i32) -> Self {
        let mut digits = Self::of_real(number);
        if digits.point + decimals >= 15 {
            digits = Self::parse(&format!("{number:e}"));
        }
        digits.round(decimals);
        digits
    }

    fn trim(&mut self) {
        while self.digits.last() == Some(&b'0') {
            self.digits.pop();
        }
        if self.digits.is_empty() {
            self.point = 1;
        }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The exponent of the first digit.
    pub fn exponent(&self) -> i32 {
        self.point - 1
    }

    /// How many decimals it takes to show every digit.
    pub fn decimals(&self) -> usize {
        (self.digits.len() as i32 - self.point).max(0) as usize
    }

    /// Rounds half away from zero.
    pub fn round(&mut self, decimals: i32) {
        let Ok(kept) = usize::try_from(self.point + decimals) else {
            self.digits.clear();
            return self.trim();
        };
        let up = self.digits.get(kept).is_some_and(|digit| *digit >= b'5');
        self.digits.truncate(kept);
        if up {
            while self.digits.last() == Some(&b'9') {
                self.digits.pop();
            }
            match self.digits.last_mut() {
                Some(digit) => *digit += 1,
                None => {
                    self.digits.push(b'1');
                    self.point += 1;
                }
            }
        }
        self.trim();
    }

    fn digit(&self, position: i32) -> char {
        usize::try_from(position)
            .ok()
            .and_then(|at| self.digits.get(at))
            .map_or('0', |digit| char::from(*digit))
    }

    /// The digits before the decimal mark, at least one.
    pub fn whole(&self) -> String {
        (self.point.min(1) - 1..self.point).map(|position| self.digit(position)).collect()
    }

    pub fn fraction(&self, decimals: usize) -> String {
        (0..decimals as i32).map(|offset| self.digit(self.point + offset)).collect()
    }

    /// `123.45`, without the sign.
    pub fn fixed(&self, decimals: usize) -> String {
        if decimals == 0 {
            self.whole()
        } else {
            format!("{}.{}", self.whole(), self.fraction(decimals))
        }
    }

    /// The same digits with the decimal mark after the first.
    pub fn mantissa(&self) -> Self {
        Self { point: 1, ..self.clone() }
    }

    /// Times ten to the `power`.
    pub fn shifted(mut self, power: i32) -> Self {
        self.point += power;
        self.trim();
        self
    }

    pub fn sign(&self) -> &'static str {
        if self.negative && !self.is_zero() { "-" } else { "" }
    }

    pub fn to_real(&self) -> f64 {
        let digits = String::from_utf8_lossy(&self.digits);
        format!("{}0.{digits}0e{}", self.sign(), self.point).parse().unwrap_or(0.0)
    }

    /// C's `%.15g`, with at least `least_decimals` decimals.
    fn general(&self, least_decimals: usize, exponent_mark: char) -> String {
        let exponent = self.exponent();
        if (-4..15).contains(&exponent) {
            return format!("{}{}", self.sign(), self.fixed(self.decimals().max(least_decimals)));
        }
        let mantissa = self.mantissa();
        let digits = mantissa.fixed(mantissa.decimals().max(least_decimals));
        format!("{}{digits}{exponent_mark}{exponent:+03}", self.sign())
    }
}

/// `digits` with `separator` between its thousands.
pub(crate) fn grouped(digits: &str, separator: &str) -> String {
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push_str(separator);
        }
        text.push(digit);
    }
    text
}

/// Every digit, with the sign.
pub(crate) fn in_full(digits: &Digits) -> String {
    [digits.sign(), &digits.fixed(digits.decimals())].concat()
}

/// A real number as SQLite turns it into text: `120.0`, `1.0e+20`.
pub(crate) fn sql_text(number: f64) -> String {
    match number {
        f64::INFINITY => "Inf".to_owned(),
        f64::NEG_INFINITY => "-Inf".to_owned(),
        _ => Digits::of_real(number).general(1, 'e'),
    }
}

/// A real number as nlatexdb prints it: `120`, `1E+20`.
pub(crate) fn print(number: f64, out: &mut String) {
    // Most amounts are whole ten-thousandths, and integers are much quicker to print.
    let scaled = (number * 1e4 + 0.5f64.copysign(number)) as i64;
    if scaled.unsigned_abs() < 10u64.pow(15) && scaled as f64 / 1e4 == number {
        if scaled < 0 {
            out.push('-');
        }
        let (whole, mut fraction) =
            (scaled.unsigned_abs() / 10_000, scaled.unsigned_abs() % 10_000);
        out.push_str(itoa::Buffer::new().format(whole));
        if fraction > 0 {
            out.push('.');
        }
        while fraction > 0 {
            out.push(char::from(b'0' + (fraction / 1000) as u8));
            fraction = fraction % 1000 * 10;
        }
    } else if number.is_finite() {
        out.push_str(&Digits::of_real(number).general(0, 'E'));
    } else {
        out.push_str(if number < 0.0 { "-Infinity" } else { "Infinity" });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(number: f64) -> String {
        let mut text = String::new();
        print(number, &mut text);
        text
    }

    #[test]
    fn prints_fifteen_digits() {
        let cases = [
            (1.1 * 3.0, "3.3"),
            (120.0, "120"),
            (-0.05, "-0.05"),
            (1e20, "1E+20"),
            (1e-5, "1E-05"),
        ];
        for (number, text) in cases {
            assert_eq!(printed(number), text);
        }
        assert_eq!([120.0, 1e20, 0.0, 0.001].map(sql_text), ["120.0", "1.0e+20", "0.0", "0.001"]);
    }

    #[test]
    fn the_quick_way_to_print_agrees_with_the_general_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let number =
                (random.i64(..) >> random.u32(0..63)) as f64 / 10f64.powi(random.i32(0..7));
            assert_eq!(printed(number), Digits::of_real(number).general(0, 'E'));
        }
    }

    #[test]
    fn rounds_halves_away_from_zero() {
        let cases = [
            (2.675, 2, "2.68"),
            (1.005, 2, "1.01"),
            (0.5, 0, "1"),
            (99.999, 2, "100.00"),
            (0.004, 1, "0.0"),
        ];
        for (number, decimals, text) in cases {
            assert_eq!(Digits::rounded_real(number, decimals).fixed(decimals as usize), text);
        }
        assert_eq!(Digits::rounded_real(-2.5, 0).to_real(), -3.0);
    }
}
