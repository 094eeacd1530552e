//! Points out cells that will not compare as the reader of the file might expect.

use foldhash::HashMap;

use crate::diagnostic::{Fault, Kind, count, excerpt};
use crate::value::spelling::{Mark, date_readings};
use crate::value::{Reading, Text, Value};

/// `unsuited` is the number of cells that `reading` does not suit.
pub(super) fn pitfalls<'a>(
    origin: &str,
    cells: impl Iterator<Item = &'a str> + Clone,
    reading: Reading,
    unsuited: usize,
) -> Vec<Fault> {
    let mut notes = Vec::new();
    if unsuited > 0 {
        let is_odd = |cell: &&str| {
            !cell.trim_start().is_empty()
                && matches!(reading.read(Text::new((*cell).to_owned())), Value::Text(_))
                && date_readings(cell).is_none()
        };
        let example =
            cells.clone().find(is_odd).map(|cell| format!(", such as \"{}\"", excerpt(cell)));
        let kind = if matches!(reading, Reading::Dates(_)) { "dates" } else { "numbers" };
        notes.push(
            Fault::new(
                Kind::OddCells,
                format!(
                    "{origin} holds {kind}, and {}{}",
                    count(unsuited, "other cell"),
                    example.unwrap_or_default()
                ),
            )
            .hint("such cells print as they are and sort last; calculating with one is an error"),
        );
    }

    notes.extend(match reading {
        Reading::Text => cells
            .into_iter()
            .find(|cell| cell.starts_with(' ') || cell.ends_with(' '))
            .map(|cell| {
                Fault::new(
                    Kind::OddCells,
                    format!("{origin} has spaces around some cells, such as \"{}\"", excerpt(cell)),
                )
                .hint("they count when cells are compared; trim() takes them off")
            }),
        Reading::Numbers { mark, .. } => twins(cells, mark).map(|[one, other]| {
            Fault::new(
                Kind::OddCells,
                format!(
                    "{origin} has \"{}\" and \"{}\", which are one number",
                    excerpt(one),
                    excerpt(other)
                ),
            )
            .hint("if they are different codes, compare and group by cast(column as text)")
        }),
        Reading::Dates(_) => None,
    });
    notes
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
