//! Decimal numbers of up to 38 digits, for the arithmetic of cells.
//!
//! A result that does not fit is `None`, never rounded. `rust_decimal` rounds in silence at 28
//! digits, which long ids pass.

use super::decimal::Digits;

/// A real number stands for the one decimal of at most so many digits that is nearest to it.
const REAL_UNITS: u128 = 1_000_000_000_000_000;
/// More decimals come from a fraction that was cut off, as in 0.333333333333333.
const MOST_PRINTED_DECIMALS: u32 = 8;

/// Each of these is a real number without error.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// `units / 10^scale`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact {
    pub units: i128,
    pub scale: u32,
}

impl Exact {
    pub fn whole(units: impl Into<i128>) -> Self {
        Self { units: units.into(), scale: 0 }
    }

    /// The decimal of at most 15 digits that `number` stands for, if there is one.
    #[inline]
    pub fn of_real(number: f64) -> Option<Self> {
        let with_scale = |scale: usize| {
            let units = (number * POWERS[scale]).round();
            let fits = units.abs() < REAL_UNITS as f64 && units / POWERS[scale] == number;
            fits.then_some(Self { units: (units as i64).into(), scale: scale as u32 })
        };
        // Most numbers are amounts.
        with_scale(2).or_else(|| with_scale(4)).or_else(|| {
            let scale = POWERS.partition_point(|power| number.abs() * power < REAL_UNITS as f64);
            with_scale(scale.checked_sub(1)?).map(Self::trimmed)
        })
    }

    /// Reads `[-]digits[.digits][e±digits]`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = Digits::parse(text);
        let scale = digits.decimals();
        if scale > 60 || digits.exponent() > 38 {
            return None;
        }
        let units =
            [digits.sign(), &digits.whole(), &digits.fraction(scale)].concat().parse().ok()?;
        Some(Self { units, scale: scale as u32 })
    }

    /// Without zeros at the end of its decimals.
    pub fn trimmed(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self { units: self.units / 10, scale: self.scale - 1 };
        }
        self
    }

    /// Whether a real number can stand for it.
    #[inline]
    pub fn is_short(self) -> bool {
        let fits = |number: Self| {
            number.units.unsigned_abs() < REAL_UNITS && (number.scale as usize) < POWERS.len()
        };
        fits(self) || fits(self.trimmed())
    }

    /// The nearest real number.
    #[inline]
    pub fn to_real(self) -> f64 {
        match POWERS.get(self.scale as usize) {
            Some(power) if self.units.unsigned_abs() < REAL_UNITS => {
                self.units as i64 as f64 / power
            }
            _ => self.digits().to_real(),
        }
    }

    pub fn digits(self) -> Digits {
        Digits::parse(&format!("{}e-{}", self.units, self.scale))
    }

    /// All its digits; but of one with many decimals only 15, as of any real number.
    pub fn printed(self) -> Digits {
        let mut digits = self.digits();
        if digits.decimals() > MOST_PRINTED_DECIMALS as usize {
            digits.round((14 - digits.exponent()).max(2));
        }
        digits
    }

    /// Rounds half away from zero. What prints as a half is one.
    pub fn rounded(self, decimals: usize) -> Digits {
        let is_printed = (decimals as i32) < 14 - self.digits().exponent();
        let mut digits = if is_printed { self.printed() } else { self.digits() };
        digits.round(decimals as i32);
        digits
    }

    /// Its units at a scale that is not below its own.
    #[inline]
    pub fn units_at(self, scale: u32) -> Option<i128> {
        match scale.checked_sub(self.scale)? {
            0 => Some(self.units),
            shift => multiply(self.units, 10i128.checked_pow(shift)?),
        }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        Some(Self { units: self.units_at(scale)?.checked_add(other.units_at(scale)?)?, scale })
    }

    #[inline]
    pub fn minus(self, other: Self) -> Option<Self> {
        self.plus(Self { units: other.units.checked_neg()?, ..other })
    }

    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        let product = |a: Self, b: Self| {
            Some(Self { units: multiply(a.units, b.units)?, scale: a.scale + b.scale })
        };
        product(self, other).or_else(|| product(self.trimmed(), other.trimmed()))
    }

    /// `None` also if the quotient's decimals never end.
    pub fn over(self, divisor: Self) -> Option<Self> {
        // Halves and fifths end: each becomes a factor of the other, and one more decimal.
        let (mut rest, mut factor, mut scale) = (divisor.units, 1i128, self.scale);
        for (prime, partner) in [(10, 1), (2, 5), (5, 2)] {
            while rest != 0 && rest % prime == 0 {
                (rest, factor, scale) = (rest / prime, factor.checked_mul(partner)?, scale + 1);
            }
        }
        if self.units.checked_rem(rest)? != 0 {
            return None;
        }

        let quotient = Self { units: multiply(self.units / rest, factor)?, scale };
        let units = quotient.units_at(scale.max(divisor.scale))?;
        Some(Self { units, scale: scale.saturating_sub(divisor.scale) })
    }
}

/// In wasm a checked product of 128 bits is a slow call, and small factors need no check.
#[inline]
fn multiply(a: i128, b: i128) -> Option<i128> {
    match (i32::try_from(a), i32::try_from(b)) {
        (Ok(a), Ok(b)) => Some((i64::from(a) * i64::from(b)).into()),
        _ => a.checked_mul(b),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_number_stands_for_each_decimal_of_15_digits() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..50_000 {
            let most = 10i128.pow(random.u32(1..=15));
            let number = Exact { units: random.i128(1 - most..most), scale: random.u32(0..=22) };
            let real: f64 = format!("{}e-{}", number.units, number.scale).parse().unwrap();
            assert_eq!(number.to_real(), real);
            assert_eq!(Exact::of_real(real).unwrap().digits(), number.digits());
        }
        assert!(Exact::of_real(0.1 + 0.2).is_none() && Exact::of_real(f64::INFINITY).is_none());
    }

    #[test]
    fn a_quotient_is_exact_or_none() {
        for (a, b, want) in [
            ("28.5", "100", Some("0.285")),
            ("1", "-0.08", Some("-12.5")),
            ("0.3", "0.1", Some("3")),
            ("21", "0.0007", Some("30000")),
            ("1", "3", None),
            ("1", "0", None),
        ] {
            let got = Exact::parse(a).unwrap().over(Exact::parse(b).unwrap());
            assert_eq!(got.map(Exact::digits), want.map(Digits::parse), "{a} / {b}");
        }
    }
}
