//! Finds out which columns hold numbers, dates, times or truth values, and in what spelling.

use foldhash::HashMap;

use super::Stored;
use crate::files::ReadOptions;
use crate::value::spelling::{
    DateOrder, Mark, Time, USUAL_CENTURY, canonical_number, date_readings, is_compact_date,
    plain_number, truth_word,
};
use crate::value::{Number, Reading};

/// The cells of a column whose kind the file itself gives.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub numbers: usize,
    dates: usize,
    times: usize,
    has_fractions: bool,
    has_times: bool,
    pub has_literals: bool,
}

impl Tally {
    pub fn count(&mut self, number: f64, stored: Stored) {
        *match stored {
            Stored::Number => &mut self.numbers,
            Stored::Date | Stored::Timestamp => &mut self.dates,
            Stored::Time => &mut self.times,
        } += 1;
        self.has_fractions |= stored == Stored::Number && number.fract() != 0.0;
        self.has_times |= stored == Stored::Timestamp;
    }
}

/// What the columns that leave no doubt agree on.
pub(super) struct Habits {
    pub mark: Option<Mark>,
    is_grouped: bool,
    order: Option<DateOrder>,
}

impl Habits {
    /// `usual_mark` is the decimal mark if no column shows one.
    pub fn of(columns: &[Evidence], usual_mark: Option<Mark>) -> Self {
        let marks = || columns.iter().filter_map(Evidence::own_mark);
        let shows_order = |column: &&Evidence| {
            !column.dotted_dates && column.dates.iter().any(|dates| dates * 2 >= column.cells)
        };
        Self {
            mark: unanimous(marks().chain(usual_mark.filter(|_| marks().next().is_none()))),
            is_grouped: columns
                .iter()
                .any(|column| column.is_grouped && column.own_mark().is_some()),
            order: unanimous(columns.iter().filter(shows_order).filter_map(Evidence::own_order)),
        }
    }
}

/// What the cells of one column say about it.
#[derive(Default)]
pub(super) struct Evidence {
    pub cells: usize,
    pub tally: Tally,
    /// Numbers that are the same with either decimal mark.
    pub neutral: usize,
    /// Numbers that need a decimal point, and those that need a decimal comma.
    only: [usize; 2],
    /// Numbers with two readings whose mark is a point, and those whose mark is a comma.
    doubtful: [usize; 2],
    /// Whether some number has decimals if read with a point, and with a comma.
    fractions: [bool; 2],
    /// Whether some number leaves no doubt that the other mark separates its thousands, as
    /// `1,234.5` does.
    is_grouped: bool,
    /// How many cells are dates in each order.
    dates: [usize; 3],
    /// Dates that differ by order.
    pub doubtful_dates: usize,
    dotted_dates: bool,
    pub has_short_years: bool,
    compact_dates: usize,
    truths: usize,
    /// Cells such as `45m`, which are durations only beside others.
    lone_units: usize,
    /// Whether some cell is like 12E3, which no program writes for a number.
    has_codes: bool,
    /// Whether some cell is like 1E3, which could be either.
    has_bare_exponents: bool,
}

/// A quick test that settles most text: a number or a date has a digit, and few letters beside a
/// month's name.
fn is_prose(cell: &str) -> bool {
    let count = |test: fn(&u8) -> bool| cell.bytes().filter(test).count();
    let digits = count(u8::is_ascii_digit);
    digits == 0 || cell.len() > 80 || (digits < 3 && count(u8::is_ascii_alphabetic) > 3)
}

/// Whether it is a dash with a currency or with spaces, as in `$ -`.
fn is_accountants_zero(cell: &str) -> bool {
    cell.len() < 16
        && cell.contains(['-', '–', '—'])
        && canonical_number(cell, Mark::Point).is_some()
}

/// The digits before the E of a cell such as 12E3.
fn before_bare_exponent(cell: &str) -> Option<&str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    cell.as_bytes().first().filter(|first| first.is_ascii_digit())?;
    let (digits, exponent) = cell.trim_end().split_once(['e', 'E'])?;
    (is_digits(digits) && is_digits(exponent)).then_some(digits)
}

fn is_code(cell: &str) -> bool {
    before_bare_exponent(cell).is_some_and(|digits| digits.len() > 1 || digits == "0")
}

/// Whether a cell such as 1E3 would be one number with another of the column's cells.
fn has_twin_codes<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let number = |cell: &str| cell.trim().parse::<f64>().ok().map(f64::to_bits);
    let codes = cells.clone().filter(|cell| before_bare_exponent(cell).is_some());
    let codes: HashMap<u64, &str> = codes.filter_map(|cell| Some((number(cell)?, cell))).collect();
    cells.into_iter().any(|cell| {
        number(cell).and_then(|number| codes.get(&number)).is_some_and(|code| *code != cell)
    })
}

impl Evidence {
    pub fn gather<'a>(cells: impl Iterator<Item = &'a str> + Clone, tally: Tally) -> Self {
        let cells = cells.filter(|cell| !cell.trim_start().is_empty());
        let total = cells.clone().count() + tally.numbers + tally.dates + tally.times;
        let unknown = Self { cells: total, tally, ..Self::default() };
        let mut evidence = Self {
            neutral: tally.numbers,
            dates: [tally.dates; 3],
            fractions: [tally.has_fractions; 2],
            ..unknown
        };

        let mut prose = 0;
        for cell in cells.clone() {
            match plain_number(cell) {
                Some(Number::Int(_)) => {
                    evidence.neutral += 1;
                    evidence.compact_dates += usize::from(is_compact_date(cell));
                }
                // With three decimals, the point could separate thousands.
                Some(Number::Real(_)) if cell.as_bytes().iter().rev().nth(3) != Some(&b'.') => {
                    evidence.only[0] += 1;
                    evidence.fractions[0] = true;
                }
                _ if !is_prose(cell) || is_accountants_zero(cell) => evidence.weigh(cell),
                _ if truth_word(cell).is_some() => evidence.truths += 1,
                _ if Time::parse_among_times(cell).is_some() => evidence.weigh(cell),
                _ => prose += 1,
            }
            if prose * 2 > total {
                return Self { has_codes: cells.clone().any(is_code), ..unknown };
            }
        }

        let is_whole = evidence.only == [0; 2];
        let is_doubtful = if is_whole {
            evidence.has_bare_exponents
        } else {
            evidence.has_codes || evidence.has_bare_exponents
        };
        evidence.has_codes = !tally.has_literals
            && ((evidence.has_codes && is_whole) || (is_doubtful && has_twin_codes(cells)));
        evidence
    }

    fn weigh(&mut self, cell: &str) {
        self.has_codes |= is_code(cell);
        self.has_bare_exponents |= before_bare_exponent(cell).is_some();
        let readings = [Mark::Point, Mark::Comma].map(|mark| canonical_number(cell, mark));
        for (fraction, reading) in self.fractions.iter_mut().zip(&readings) {
            *fraction |= reading.as_ref().is_some_and(|number| number.contains(['.', 'e', 'E']));
        }
        self.is_grouped |= matches!(readings, [Some(_), None] if cell.contains(','))
            || matches!(readings, [None, Some(_)] if cell.contains('.'));

        match readings {
            // Beyond 38 digits even a wide integer would not tell two ids apart.
            [Some(a), _] if a.len() > 38 && !a.contains('.') => {}
            [Some(a), Some(b)] if a == b => self.neutral += 1,
            [Some(_), Some(_)] => self.doubtful[usize::from(cell.contains(','))] += 1,
            [Some(_), None] => self.only[0] += 1,
            [None, Some(_)] => self.only[1] += 1,
            [None, None] if Time::parse(cell).is_some() => self.tally.times += 1,
            [None, None] if Time::parse_among_times(cell).is_some() => self.lone_units += 1,
            [None, None] => {
                let Some(readings) = date_readings(cell) else { return };
                self.tally.has_times |= cell.contains(':');
                self.has_short_years |= readings.is_short;
                let dates = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd]
                    .map(|order| readings.get(order));
                self.dates
                    .iter_mut()
                    .zip(dates)
                    .for_each(|(count, date)| *count += usize::from(date.is_some()));
                self.doubtful_dates += usize::from(dates[0] != dates[1]);
                self.dotted_dates |= readings.dotted;
            }
        }
    }

    /// The decimal mark that this column alone shows, if it holds numbers.
    fn own_mark(&self) -> Option<Mark> {
        let is_numeric = (self.neutral + self.only.iter().chain(&self.doubtful).sum::<usize>()) * 2
            >= self.cells;
        match self.only {
            [(1..), 0] if is_numeric => Some(Mark::Point),
            [0, (1..)] if is_numeric => Some(Mark::Comma),
            _ => None,
        }
    }

    fn own_order(&self) -> Option<DateOrder> {
        let [day_first, month_first, year_first] = self.dates;
        match day_first.cmp(&month_first) {
            _ if year_first > day_first.max(month_first) => Some(DateOrder::Ymd),
            std::cmp::Ordering::Greater => Some(DateOrder::Dmy),
            std::cmp::Ordering::Less => Some(DateOrder::Mdy),
            std::cmp::Ordering::Equal => self.dotted_dates.then_some(DateOrder::Dmy),
        }
    }

    /// That other columns have a decimal point does not prove that `1,234` is a thousand; that they
    /// have `1,234.5` does.
    fn mark(&self, file: &Habits) -> Option<Mark> {
        if self.tally.has_literals {
            return Some(Mark::Point);
        }
        let file_mark = file.mark;
        self.own_mark().or(match (self.only, self.doubtful) {
            ([0, 0], _) if file.is_grouped && file_mark.is_some() => file_mark,
            ([0, 0], [0, 0]) => file_mark.or(Some(Mark::Point)),
            ([0, 0], [_, 0]) => file_mark.filter(|mark| *mark == Mark::Point),
            ([0, 0], [0, _]) => file_mark.filter(|mark| *mark == Mark::Comma),
            _ => None,
        })
    }

    /// The reading that suits at least half the cells, and how many it suits.
    pub fn reading(&self, options: &ReadOptions, file: &Habits) -> (Reading, usize) {
        let mark = options.decimal.filter(|_| !self.tally.has_literals).or_else(|| self.mark(file));
        let marked = mark.map_or(self.only[0] + self.only[1], |mark| self.only[mark as usize]);
        let numbers = self.neutral + self.doubtful[0] + self.doubtful[1] + marked;
        let order = options
            .dates
            .or(self.own_order())
            .or(file.order)
            .or((self.doubtful_dates == 0).then_some(DateOrder::Dmy));
        let dates = self.dates[order.unwrap_or(DateOrder::Dmy) as usize];

        let suits = |cells: usize| cells > 0 && cells * 2 >= self.cells;
        if self.has_codes {
            (Reading::Codes, self.cells)
        } else if options.dates == Some(DateOrder::Ymd) && suits(self.compact_dates) {
            (Reading::CompactDates, numbers)
        } else if self.truths > 0
            && self.fractions == [false; 2]
            && suits(self.truths + self.neutral)
        {
            (Reading::Truths, self.truths + self.neutral)
        } else if suits(numbers) {
            let real =
                mark.map_or(self.fractions.contains(&true), |mark| self.fractions[mark as usize]);
            (Reading::Numbers { mark, real }, numbers)
        } else if suits(dates) {
            let century = options.century.unwrap_or(USUAL_CENTURY);
            (Reading::Dates { order, century, has_times: self.tally.has_times }, dates)
        } else if self.tally.times > 0 && suits(self.tally.times + self.lone_units) {
            (Reading::Times, self.tally.times + self.lone_units)
        } else {
            (Reading::Text, self.cells)
        }
    }
}

/// The one value that all of `values` share.
fn unanimous<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}
