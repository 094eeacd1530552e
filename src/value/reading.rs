//! How the cells of a column are read.

use super::spelling::{self, DateOrder, Mark};
use super::{Role, Text, Value};

/// `None` stands for a spelling with two readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Text,
    /// Text such as 12E3, which stays text beside a column of numbers too.
    Codes,
    /// `real` is set if some cell has decimals; then 3 in that column is 3.0, and half of it is
    /// 1.5.
    Numbers {
        mark: Option<Mark>,
        real: bool,
    },
    /// A year of two digits lies in the hundred years from `century` on.
    Dates {
        order: Option<DateOrder>,
        century: u16,
        has_times: bool,
    },
    /// `20250413`.
    CompactDates,
    /// Times of day and durations.
    Times,
    Truths,
}

impl Reading {
    pub fn is_doubtful(self) -> bool {
        matches!(self, Self::Numbers { mark: None, .. } | Self::Dates { order: None, .. })
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Codes)
    }

    /// A cell that does not suit the reading stays text.
    #[inline]
    pub fn read(self, typed: Text) -> Value {
        match self {
            Self::Text | Self::Codes => Value::Text(typed),
            Self::Numbers { mark, real } => spelling::read_number(typed, mark, real),
            Self::Dates { order, century, .. } => spelling::read_date(typed, order, century),
            Self::CompactDates => spelling::read_compact_date(typed),
            Self::Times => spelling::read_time(typed),
            Self::Truths => spelling::read_truth(typed),
        }
    }

    /// Text that a column is compared with may be spelt as in the file, or as in SQL.
    pub(super) fn read_operand(self, typed: Text) -> Value {
        // PostgreSQL's spelling.
        if self == Self::Truths && ["t", "f"].contains(&&*typed) {
            return (&*typed == "t").into();
        }
        let Self::Numbers { mark, real } = self else { return self.read(typed) };
        let is_in_sql = mark == Some(Mark::Comma) && typed.contains('.') && !typed.contains(',');
        match typed.origin().filter(|origin| origin.role == Role::Derived).map(|origin| origin.mark)
        {
            Some(Some(own)) if spelling::has_two_readings(&typed) => {
                spelling::read_number(typed, Some(own), real)
            }
            Some(_) => spelling::read_number(typed, None, real),
            None => spelling::read_number(typed, mark.filter(|_| !is_in_sql), real),
        }
    }
}
