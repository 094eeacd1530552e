//! Where a value comes from. Arithmetic on cells is exact, and a warning names their column.

use std::rc::Rc;

use super::Reading;
use super::spelling::Mark;
use crate::locale::Locale;

/// A column of cells, or a parameter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Origin {
    /// As SQL names it.
    pub name: String,
    /// For messages: `column "Price" of items.csv`.
    pub label: String,
    /// The decimal mark of numbers in its text, if that is known.
    pub mark: Option<Mark>,
    /// A workbook shows its numbers, and so with the marks of the template's locale.
    pub is_shown: bool,
    pub role: Role,
}

/// How text of an origin counts as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Only if it is wholly one, in SQL's spelling.
    Cell,
    /// Text made from a cell: only if it is wholly one, in the cell's spelling too.
    Derived,
    /// As in SQLite; but beside a number, a parameter that is one compares as one.
    Parameter,
    /// As a cell, in a server's column. `code` is a driver's own number for the column's type, or 0.
    /// It means nothing outside the `session` that gave it.
    Served { code: u32, session: usize },
}

/// What is known of an expression that reads cells, before it runs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lineage {
    /// The first column that it reads.
    pub origin: Rc<Origin>,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// The cell itself. `mixed` is set if some of the column's cells are plain text.
    Cell {
        reading: Reading,
        mixed: bool,
    },
    Number,
    /// Calculated from times, so a time, a duration or a number.
    Span,
    /// Text made from cells, with the decimal mark that numbers have in it.
    Text(Option<Mark>),
    Parameter,
    /// A value from a server that is no cell, and has its lineage only to go back with its type.
    Served,
}

impl Lineage {
    pub fn with_shape(&self, shape: Shape) -> Self {
        Self { origin: Rc::clone(&self.origin), shape }
    }

    /// As it is where the template has this locale.
    pub fn in_locale(&self, locale: &Locale) -> Self {
        let mark = Some(if locale.decimal == "," { Mark::Comma } else { Mark::Point });
        if !self.origin.is_shown || self.origin.mark == mark {
            return self.clone();
        }
        Self { origin: Rc::new(Origin { mark, ..Origin::clone(&self.origin) }), shape: self.shape }
    }

    pub fn is_of_cells(&self) -> bool {
        self.origin.role != Role::Parameter && self.shape != Shape::Served
    }

    /// The decimal mark that the value has as text.
    pub fn mark(&self) -> Option<Mark> {
        match self.shape {
            Shape::Cell { .. } | Shape::Parameter => self.origin.mark,
            Shape::Text(mark) => mark,
            Shape::Number | Shape::Span | Shape::Served => Some(Mark::Point),
        }
    }
}

impl Shape {
    pub fn is_text(self) -> bool {
        match self {
            Self::Cell { reading, .. } => reading.is_text(),
            other => matches!(other, Self::Text(_)),
        }
    }

    /// Whether it is a date that can have a time of day.
    pub fn is_timestamp(self) -> bool {
        matches!(self, Self::Cell { reading: Reading::Dates { has_times: true, .. }, .. })
    }

    pub fn may_be_time(self) -> bool {
        matches!(self, Self::Span | Self::Cell { reading: Reading::Times, .. })
    }
}
