//! Arithmetic on cells: exact in decimal, and aware of currencies and times.

use super::{Arithmetic, times};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::Host;
use crate::value::spelling::is_same_currency;
use crate::value::{Exact, Number, Value};

/// The currency of a sum. Amounts in two are still added, with a warning.
#[derive(Clone, Default)]
pub(super) struct Purse {
    /// The first amount that had a currency.
    first: Option<Value>,
}

impl Purse {
    #[inline]
    pub fn add(&mut self, amount: &Value, host: &Host) {
        let Some(currency) = amount.currency() else { return };
        let first = self.first.get_or_insert_with(|| amount.clone());
        if let Some(known) = first.currency().filter(|known| !is_same_currency(known, currency)) {
            let message = format!(
                "amounts in two currencies, {known} and {currency}, are added up: {} and {}",
                first.described(),
                amount.described()
            );
            let hint = "add up one currency at a time, with WHERE or GROUP BY; if the amounts are \
                        converted, cast(column as real) drops the currency";
            host.warn(Fault::new(Kind::Currencies, message).hint(hint));
        }
    }

    pub fn merge(&mut self, later: &Self, host: &Host) {
        later.first.iter().for_each(|amount| self.add(amount, host));
    }

    pub fn currency(&self) -> Option<&'static str> {
        self.first.as_ref()?.currency()
    }
}

impl Arithmetic {
    #[inline]
    pub fn apply_to_cells(self, left: &Value, right: &Value, host: &Host) -> Result<Value> {
        if let (Value::Int(_) | Value::Real(_), Value::Int(_) | Value::Real(_)) = (left, right) {
            return self.exactly(left, right);
        }
        if left.sound()?.is_null() || right.sound()?.is_null() {
            return Ok(Value::Null);
        }
        if let Some(result) = times::calculate(self, left, right)? {
            return Ok(result);
        }

        let currency = match (self, left.currency(), right.currency()) {
            (Self::Add | Self::Subtract, ..) => {
                let mut purse = Purse::default();
                purse.add(left, host);
                purse.add(right, host);
                purse.currency()
            }
            // An amount times or over another is a rate of exchange, or a share.
            (Self::Multiply, a, b) => a.xor(b),
            (Self::Divide | Self::Fraction, currency, None) => currency,
            _ => None,
        };
        Ok(self.exactly(left, right)?.in_currency(currency))
    }

    /// Where no decimal of 38 digits is the result, it is SQLite's.
    #[inline]
    pub(super) fn exactly(self, left: &Value, right: &Value) -> Result<Value> {
        let (Some(a), Some(b)) = (left.as_number()?, right.as_number()?) else {
            return Ok(Value::Null);
        };
        if let (Number::Int(_), Number::Int(_)) = (a, b) {
            let result = self.apply(left, right)?;
            if !matches!(result, Value::Real(_)) {
                return Ok(result);
            }
        }

        let calculate = |(a, b): (Exact, Exact)| match self {
            Self::Add => a.plus(b),
            Self::Subtract => a.minus(b),
            Self::Multiply => a.times(b),
            Self::Divide | Self::Fraction => a.over(b),
            _ => None,
        };
        match left.as_exact(a).zip(right.as_exact(b)).and_then(calculate) {
            Some(exact) => Ok(exact.into()),
            None => self.apply(left, right),
        }
    }
}
