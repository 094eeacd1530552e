//! A cell that is more than its plain value: `10.50`, `03.04.2024`, `9:00`, `#DIV/0!`.

use std::borrow::Cow;
use std::rc::Rc;

use super::spelling::Time;
use super::{Exact, Text, Value, decimal};
use crate::diagnostic::{Fault, Kind, excerpt};

#[derive(Debug)]
pub(crate) struct Cell {
    /// `None` for the result of a calculation.
    pub typed: Option<Text>,
    /// A number; or as text a date in ISO's form, a time, or why the cell is broken.
    pub meaning: Value,
    /// A number with more digits than `meaning` can hold.
    pub exact: Option<Exact>,
    pub sense: Sense,
    /// The spelling has two readings, and `meaning` is only one of them.
    pub doubtful: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sense {
    Number,
    /// An amount, with the sign of its currency.
    Money(&'static str),
    /// Typed with a percent sign.
    Percent,
    /// `20250413`: a number, which date functions take as a date.
    CompactDate,
    Date,
    /// A time of day, or a duration.
    Time(Time),
    /// An error, or a formula without a result.
    Broken,
}

impl Cell {
    /// Stands between the reason of a broken cell and a hint of its own.
    const HINT_MARK: char = '\x1f';

    /// A value that is not known, and so is an error where it is used.
    pub fn unknown(reason: &str, hint: &str) -> Self {
        let meaning = Value::text(format!("{reason}{}{hint}", Self::HINT_MARK));
        Self::new(Some(Text::new("#N/A".to_owned())), meaning, Sense::Broken)
    }

    pub fn new(typed: Option<Text>, meaning: Value, sense: Sense) -> Self {
        Self { typed, meaning, exact: None, sense, doubtful: false }
    }

    /// As it was typed, or as SQL turns its number into text.
    pub fn text(&self) -> Cow<'_, str> {
        match (&self.typed, self.exact, self.sense) {
            (Some(typed), ..) => Cow::Borrowed(typed),
            (_, Some(exact), _) => Cow::Owned(decimal::in_full(&exact.printed())),
            (.., Sense::Time(time)) => Cow::Owned(time.to_string()),
            _ => self.meaning.as_text(),
        }
    }

    pub fn described(&self) -> String {
        self.typed
            .as_ref()
            .map_or_else(|| format!("\"{}\"", excerpt(&self.text())), Text::described)
    }

    /// Whether it has a meaning that can be relied on.
    #[inline]
    pub fn is_certain(&self) -> bool {
        !self.doubtful && self.sense != Sense::Broken
    }

    /// Why it is not certain.
    #[cold]
    pub fn doubt(&self) -> Fault {
        let (ways, settings) = match self.sense {
            Sense::Broken => {
                let hint = "mend the cell, and save the workbook from a spreadsheet program; or \
                            leave the row out with WHERE typeof(column) <> 'error'";
                let reason = self.meaning.as_text();
                let (reason, hint) = reason.split_once(Self::HINT_MARK).unwrap_or((&reason, hint));
                return Fault::new(Kind::BrokenCell, reason).hint(hint);
            }
            Sense::Date => ("day first or month first", "Dates=dmy or Dates=mdy"),
            _ => ("with a decimal mark or a thousands separator", "Decimal=comma or Decimal=point"),
        };
        Fault::new(
            Kind::TwoReadings,
            format!("{} could be read two ways: {ways}", self.described()),
        )
        .hint(format!("choose {settings} in the connection string, or in the page's Data panel"))
    }

    /// Why it cannot be calculated with, if it is no number.
    pub fn not_a_number(&self) -> Option<Fault> {
        let (what, hint) = match self.sense {
            Sense::Date => {
                ("a date", "calculate with julianday(column) or date(column, '+14 days')")
            }
            Sense::Time(_) => ("a time", "hours(column) gives it as a number"),
            _ => return None,
        };
        let message = format!("{} is {what}, not a number", self.described());
        Some(Fault::new(Kind::NotANumber, message).hint(hint))
    }
}

impl From<Cell> for Value {
    fn from(cell: Cell) -> Self {
        Self::Cell(Rc::new(cell))
    }
}

impl From<Exact> for Value {
    #[inline]
    fn from(exact: Exact) -> Self {
        let real = Self::Real(exact.to_real());
        if exact.is_short() {
            return real;
        }
        Cell { exact: Some(exact), ..Cell::new(None, real, Sense::Number) }.into()
    }
}

impl From<Time> for Value {
    fn from(time: Time) -> Self {
        Cell::new(None, Self::text(time.canonical()), Sense::Time(time)).into()
    }
}

impl Value {
    #[inline]
    pub fn sense(&self) -> Option<Sense> {
        if let Self::Cell(cell) = self { Some(cell.sense) } else { None }
    }

    #[inline]
    pub fn currency(&self) -> Option<&'static str> {
        if let Some(Sense::Money(currency)) = self.sense() { Some(currency) } else { None }
    }

    /// A result, as an amount of `currency` if there is one.
    #[inline]
    pub fn in_currency(self, currency: Option<&'static str>) -> Self {
        match currency {
            Some(currency) if self.is_number() => {
                let cell = Cell::new(None, self.meaning().clone(), Sense::Money(currency));
                Cell { exact: self.long_digits(), ..cell }.into()
            }
            _ => self,
        }
    }

    /// The number, if it has more digits than a real number can hold.
    #[inline]
    pub fn long_digits(&self) -> Option<Exact> {
        if let Self::Cell(cell) = self { cell.exact } else { None }
    }

    /// The time or duration that it is, or that its text spells.
    pub fn as_time(&self) -> Option<Time> {
        match (self, self.sense()) {
            (_, Some(Sense::Time(time))) => Some(time),
            (Self::Text(text), _) => Time::parse(text),
            _ => None,
        }
    }

    /// What date functions read: for a cell, its date in ISO's form.
    pub fn date_text(&self) -> Cow<'_, str> {
        match (self.sense(), self.meaning()) {
            (Some(Sense::CompactDate), Self::Int(day)) => {
                Cow::Owned(format!("{}-{:02}-{:02}", day / 10_000, day / 100 % 100, day % 100))
            }
            (_, meaning) => meaning.as_text(),
        }
    }
}
