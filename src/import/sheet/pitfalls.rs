//! Points out cells that will not compare as the reader of the file might expect.

use foldhash::HashMap;

use super::Sheet;
use crate::diagnostic::{Fault, Kind, Remark, Severity, count, excerpt};
use crate::storage::{ColumnBuilder, Lines};
use crate::value::spelling::{DateOrder, Mark, date_readings};
use crate::value::{Origin, Reading, Text, Value};

/// What databases write for NULL. "Null" is a surname.
const NULL_WORDS: [&str; 6] = ["NULL", "null", "\\N", "(null)", "(NULL)", "[NULL]"];

/// The typed cells of one column.
pub(super) struct Cells<'a> {
    pub origin: &'a Origin,
    pub builder: &'a ColumnBuilder,
    pub reading: Reading,
    pub lines: &'a Lines,
}

impl Cells<'_> {
    /// `unsuited` is the number of cells that the reading does not suit.
    pub fn notes(&self, unsuited: usize) -> impl Iterator<Item = Remark> {
        let (label, mut cells) = (&self.origin.label, self.builder.texts().map(|(_, text)| text));
        let note = |message: String, hint: &str| Fault::new(Kind::OddCells, message).hint(hint);

        let odd = (unsuited > 0).then(|| {
            let is_odd = |cell: &&str| {
                matches!(self.reading.read(Text::new((*cell).to_owned())), Value::Text(_))
                    && !cell.trim_start().is_empty()
                    && date_readings(cell).is_none()
            };
            let example =
                cells.clone().find(is_odd).map(|cell| format!(", such as \"{}\"", excerpt(cell)));
            let kind = match self.reading {
                Reading::Dates { .. } | Reading::CompactDates => "dates",
                Reading::Times => "times",
                Reading::Truths => "truth values",
                _ => "numbers",
            };
            let others = count(unsuited, "other cell") + &example.unwrap_or_default();
            note(
                format!("{label} holds {kind}, and {others}"),
                "such cells print as they are and sort last; calculating with one is an error",
            )
        });

        let lookalike = match self.reading {
            Reading::Text => {
                cells.find(|cell| cell.starts_with(' ') || cell.ends_with(' ')).map(|cell| {
                    let message = format!(
                        "{label} has spaces around some cells, such as \"{}\"",
                        excerpt(cell)
                    );
                    note(message, "they count when cells are compared; trim() takes them off")
                })
            }
            Reading::Codes => Some(note(
                format!("{label} has codes like 12E3, so it is compared and sorted as text"),
                "if they are numbers, write column + 0",
            )),
            Reading::Numbers { mark, .. } => twins(cells, mark).map(|twins| {
                let [one, other] = twins.map(excerpt);
                let message =
                    format!("{label} has \"{one}\" and \"{other}\", which are one number");
                note(
                    message,
                    "if they are different codes, compare and group by cast(column as text)",
                )
            }),
            _ => None,
        };
        odd.into_iter().chain(lookalike).map(|note| (Severity::Note, note))
    }

    /// What a query that reads the column is warned of.
    pub fn warnings(&self, sheet: &Sheet, has_short_years: bool) -> Vec<Remark> {
        let null = sheet.options.nulls.is_none().then(|| self.null_word()).flatten();
        let century = (has_short_years && sheet.options.century.is_none())
            .then(|| self.doubtful_century())
            .flatten();
        let placed = |(row, fault): (usize, Fault)| {
            (Severity::Warning, fault.on_line(sheet.file, self.lines.line(row).unwrap_or(1)))
        };
        null.into_iter().chain(century).map(placed).collect()
    }

    fn null_word(&self) -> Option<(usize, Fault)> {
        let (row, word) =
            self.builder.texts().find(|(_, cell)| NULL_WORDS.contains(&cell.trim_ascii()))?;
        let message = format!("{} has the word {word}, which is read as text", self.origin.label);
        let hint = format!("Null={word} makes such cells empty; Null= with no word keeps them");
        Some((row, Fault::new(Kind::OddCells, message).hint(hint)))
    }

    /// The 30s and 40s are as often the end of a contract as a birth. The 20s are in doubt only
    /// among years that are long past.
    fn doubtful_century(&self) -> Option<(usize, Fault)> {
        let Reading::Dates { order, .. } = self.reading else { return None };
        let years = self.builder.texts().filter_map(|(row, cell)| {
            let readings = date_readings(cell).filter(|readings| readings.is_short)?;
            let year: u32 =
                readings.get(order.unwrap_or(DateOrder::Dmy))?.get(..4)?.parse().ok()?;
            Some((row, cell, year))
        });
        let (mut recent, mut has_old) = (None, false);
        let early = years.into_iter().find(|found @ (.., year)| {
            recent = recent.or((*year >= 2020).then_some(*found));
            has_old |= *year < 1980;
            *year < 1950
        });

        let (row, cell, year) = early.or(recent.filter(|_| has_old))?;
        let message = format!(
            "\"{}\" in {} is read as a day in {year}, but could be in another century",
            excerpt(cell),
            self.origin.label
        );
        let hint = "say which hundred years two digits mean: Century=2000 is 2000 to 2099, and \
                    Century=1930 confirms 1930 to 2029";
        Some((row, Fault::new(Kind::Guess, message).hint(hint)))
    }
}

/// Two cells that differ only in zeros at an end, as the codes 007 and 7, or the positions 1.10 and
/// 1.1.
fn twins<'a>(
    mut cells: impl Iterator<Item = &'a str> + Clone,
    mark: Option<Mark>,
) -> Option<[&'a str; 2]> {
    let mark = mark.map(|mark| ['.', ','][mark as usize]);
    let bare = |cell: &'a str| {
        let has_idle_decimals = cell.ends_with('0') && mark.is_some_and(|mark| cell.contains(mark));
        if has_idle_decimals { cell.trim_matches('0') } else { cell.trim_start_matches('0') }
    };
    let is_number = |cell: &str| {
        cell.chars().all(|character| character.is_ascii_digit() || Some(character) == mark)
    };
    let padded: HashMap<&str, &str> = cells
        .clone()
        .map(|cell| (bare(cell), cell))
        .filter(|(bare, cell)| bare.len() < cell.len() && is_number(cell))
        .collect();
    if padded.is_empty() {
        return None;
    }
    cells.find_map(|cell| {
        padded
            .get(bare(cell))
            .filter(|twin| **twin != cell && !cell.is_empty())
            .map(|twin| [*twin, cell])
    })
}
