//! Names a grid's columns, and finds out which hold numbers or dates, and in what spelling.

use foldhash::HashSet;

use super::pitfalls::pitfalls;
use crate::diagnostic::{Remark, Severity};
use crate::files::ReadOptions;
use crate::files::names::plain_name;
use crate::storage::{Column, ColumnBuilder, ColumnSchema};
use crate::value::spelling::{DateOrder, Mark, canonical_number, date_readings, plain_number};
use crate::value::{Affinity, Number, Reading};

#[derive(Default)]
pub(super) struct Typed {
    pub schemas: Vec<ColumnSchema>,
    pub columns: Vec<Column>,
    pub settings: Vec<(&'static str, String)>,
    pub remarks: Vec<Remark>,
}

/// What the columns that leave no doubt agree on.
struct Habits {
    mark: Option<Mark>,
    is_grouped: bool,
    order: Option<DateOrder>,
}

/// What the cells of one column say about it.
#[derive(Default)]
struct Evidence {
    cells: usize,
    /// Numbers that are the same with either decimal mark.
    neutral: usize,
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
    doubtful_dates: usize,
    dotted_dates: bool,
}

/// A quick test that settles most text: a number or a date has a digit, and few letters beside a
/// month's name.
fn is_prose(cell: &str) -> bool {
    let count = |test: fn(&u8) -> bool| cell.bytes().filter(test).count();
    let digits = count(u8::is_ascii_digit);
    digits == 0 || cell.len() > 64 || (digits < 3 && count(u8::is_ascii_alphabetic) > 3)
}

impl Evidence {
    fn gather<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let cells = cells.filter(|cell| !cell.trim_start().is_empty());
        let mut evidence = Self { cells: cells.clone().count(), ..Self::default() };
        let mut prose = 0;
        for cell in cells {
            match plain_number(cell) {
                Some(Number::Int(_)) => evidence.neutral += 1,
                Some(Number::Real(_)) if cell.as_bytes().iter().rev().nth(3) != Some(&b'.') => {
                    evidence.only[0] += 1;
                    evidence.fractions[0] = true;
                }
                _ if is_prose(cell) => prose += 1,
                _ => evidence.weigh(cell),
            }
            if prose * 2 > evidence.cells {
                return Self { cells: evidence.cells, ..Self::default() };
            }
        }
        evidence
    }

    fn weigh(&mut self, cell: &str) {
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
            [None, None] => {
                let Some(readings) = date_readings(cell) else { return };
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
    fn reading(&self, options: &ReadOptions, file: &Habits) -> (Reading, usize) {
        let mark = options.decimal.or_else(|| self.mark(file));
        let marked = mark.map_or(self.only[0] + self.only[1], |mark| self.only[mark as usize]);
        let numbers = self.neutral + self.doubtful[0] + self.doubtful[1] + marked;
        let order = options
            .dates
            .or(self.own_order())
            .or(file.order)
            .or((self.doubtful_dates == 0).then_some(DateOrder::Dmy));
        let dates = self.dates[order.unwrap_or(DateOrder::Dmy) as usize];
        if numbers > 0 && numbers * 2 >= self.cells {
            let real =
                mark.map_or(self.fractions.contains(&true), |mark| self.fractions[mark as usize]);
            (Reading::Numbers { mark, real }, numbers)
        } else if dates > 0 && dates * 2 >= self.cells {
            (Reading::Dates(order), dates)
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

/// Each column's name, and its second name if the first needs quotes. No two are alike.
fn names(headers: &[String]) -> Vec<(String, Option<String>)> {
    let typed: HashSet<String> = headers.iter().map(|header| header.to_lowercase()).collect();
    let mut taken: HashSet<String> = HashSet::default();
    let mut names = Vec::new();
    for (number, header) in (1..).zip(headers) {
        let base = if header.is_empty() { format!("column{number}") } else { header.clone() };
        let is_free = |name: &String| {
            !taken.contains(&name.to_lowercase())
                && (name == header || !typed.contains(&name.to_lowercase()))
        };
        let name = std::iter::once(base.clone())
            .chain((2..).map(|repeat| format!("{base}_{repeat}")))
            .find(is_free)
            .unwrap_or(base);
        let alias = Some(plain_name(&name))
            .filter(|alias| !alias.is_empty() && *alias != name.to_lowercase() && is_free(alias));
        taken.extend(alias.clone().into_iter().chain([name.to_lowercase()]));
        names.push((name, alias));
    }
    names
}

pub(super) fn type_columns(
    file: &str,
    headers: &[String],
    builders: Vec<ColumnBuilder>,
    usual_mark: Option<Mark>,
    options: &ReadOptions,
) -> Typed {
    let evidence: Vec<Evidence> = builders
        .iter()
        .map(|builder| Evidence::gather(builder.texts().map(|(_, text)| text)))
        .collect();
    let marks = || evidence.iter().filter_map(Evidence::own_mark);
    let file_mark = unanimous(marks().chain(usual_mark.filter(|_| marks().next().is_none())));

    let file_order = unanimous(
        evidence
            .iter()
            .filter(|column| {
                !column.dotted_dates && column.dates.iter().any(|dates| dates * 2 >= column.cells)
            })
            .filter_map(Evidence::own_order),
    );

    let is_grouped = evidence.iter().any(|column| column.is_grouped && column.own_mark().is_some());
    let habits = Habits { mark: file_mark, is_grouped, order: file_order };
    let mut typed = Typed::default();
    for ((mut builder, evidence), (name, alias)) in
        builders.into_iter().zip(&evidence).zip(names(headers))
    {
        let (reading, suited) = evidence.reading(options, &habits);
        let origin = format!("column \"{name}\" of {file}");
        let notes = pitfalls(
            &origin,
            builder.texts().map(|(_, text)| text),
            reading,
            evidence.cells - suited,
        );
        typed.remarks.extend(notes.into_iter().map(|note| (Severity::Note, note)));
        if let Reading::Numbers { mark, real } = reading {
            builder.convert_texts(|text| match plain_number(text)? {
                Number::Int(number) if !real => Some(Number::Int(number)),
                Number::Real(number) if mark == Some(Mark::Point) => Some(Number::Real(number)),
                _ => None,
            });
        }
        let (kind, setting) = describe(reading, evidence);
        if let Some(setting) = setting.filter(|setting| !typed.settings.contains(setting)) {
            typed.settings.push(setting);
        }
        typed.schemas.push(ColumnSchema {
            alias,
            ..ColumnSchema::new(
                name,
                kind.to_owned(),
                Affinity::Cells { reading, mixed: suited < evidence.cells },
            )
        });
        typed.columns.push(builder.finish(reading, Some(origin)));
    }
    typed
}

/// The column's type in words, and the setting that it shows.
fn describe(
    reading: Reading,
    evidence: &Evidence,
) -> (&'static str, Option<(&'static str, String)>) {
    match reading {
        Reading::Text => ("text", None),
        Reading::Numbers { mark: None, .. } => ("number, decimal mark unknown", None),
        Reading::Numbers { mark: Some(mark), real } => {
            let setting = ("Decimal", ["point", "comma"][mark as usize].to_owned());
            (
                if real { "number" } else { "integer" },
                (evidence.neutral < evidence.cells).then_some(setting),
            )
        }
        Reading::Dates(None) => ("date, order unknown", None),
        Reading::Dates(Some(order)) => (
            "date",
            (evidence.doubtful_dates > 0)
                .then(|| ("Dates", ["dmy", "mdy", "ymd"][order as usize].to_owned())),
        ),
    }
}
