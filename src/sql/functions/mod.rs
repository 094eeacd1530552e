//! SQLite's functions and operators on values.

mod aggregate;
mod arithmetic;
mod cells;
mod dates;
mod exact_sum;
mod general;
pub(super) mod json;
mod math;
mod pattern;
mod printf;
pub(super) mod regexp;
pub(super) mod servers;
mod strings;
pub(super) mod times;

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub(super) use aggregate::{Accumulator, AggregateKind, Sum};
pub(super) use arithmetic::Arithmetic;
pub(super) use exact_sum::ExactSum;
pub(super) use general::unhex;

use super::Host;
use crate::diagnostic::{Fault, Kind, Result, count};

use crate::locale::Locale;
use crate::value::{Collation, Value};

/// The most arguments of a function that takes any number.
const MANY: usize = 1000;

pub(super) struct Function {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    /// It can give another value each time.
    pub varies: bool,
    /// Any NULL argument makes it NULL.
    strict: bool,
    body: Body,
}

type Body = fn(&Call) -> Result<Value>;

impl Function {
    const fn strict(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self { name, arity, varies: false, strict: true, body }
    }

    /// A function that deals with NULL itself.
    const fn lenient(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self { name, arity, varies: false, strict: false, body }
    }

    const fn varying(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> Self {
        Self { name, arity, varies: true, strict: false, body }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        [
            general::FUNCTIONS,
            strings::FUNCTIONS,
            math::FUNCTIONS,
            dates::FUNCTIONS,
            times::FUNCTIONS,
            json::FUNCTIONS,
            regexp::FUNCTIONS,
        ]
        .into_iter()
        .flatten()
    }

    pub fn call(&self, call: &Call) -> Result<Value> {
        if self.name != "typeof" {
            call.values.iter().try_for_each(|value| value.sound().map(drop))?;
        }
        // A function may copy its arguments several times, and double them on the way.
        let bytes: usize = call.values.iter().map(Value::heap_bytes).sum();
        if bytes > 1 << 20 {
            call.host.limits.check_memory(bytes, bytes.saturating_mul(4))?;
        }

        if self.strict && call.values.iter().any(Value::is_null) {
            Ok(Value::Null)
        } else {
            (self.body)(call)
        }
    }
}

#[cfg(feature = "cli")]
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    Function::all().map(|function| function.name)
}

/// Calls a function for another database than the built-in one.
#[cfg(feature = "cli")]
pub(crate) fn call_alone(name: &str, values: &[Value], host: &Host) -> Result<Value> {
    let fits =
        |function: &&Function| function.name == name && function.arity.contains(&values.len());
    let function = Function::all().find(fits).ok_or_else(|| wrong_arity(name, values.len()))?;
    function.call(&Call { values, collation: Collation::Binary, host })
}

pub(super) fn wrong_arity(name: &str, given: usize) -> Fault {
    Fault::new(Kind::Sql, format!("{name}() cannot take {}", count(given, "argument"))).near(name)
}

/// The arguments of one call. The binder has checked their number.
pub(super) struct Call<'a> {
    pub values: &'a [Value],
    pub collation: Collation,
    pub host: &'a Host,
}

impl Call<'_> {
    fn text(&self, index: usize) -> Cow<'_, str> {
        self.values[index].as_text()
    }

    /// Set if all letters have a case, and not only those of ASCII.
    fn alphabet(&self) -> Option<&'static Locale> {
        if let Collation::Alphabet(locale) = self.collation { Some(locale) } else { None }
    }

    fn integer(&self, index: usize) -> Result<i64> {
        Ok(self.values[index].as_integer()?.unwrap_or(0))
    }

    fn check_size(&self, bytes: usize) -> Result<()> {
        self.host.limits.check_value(bytes)
    }
}
