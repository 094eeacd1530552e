//! Points out rows that look like totals or notes below a table. A sum would count them too.

use super::Sheet;
use crate::diagnostic::{Fault, Kind};
use crate::storage::{RowId, Table};
use crate::value::Value;

/// A footer has at most so many rows.
const LONGEST: usize = 10;

const TOTALS: [&str; 20] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "insgesamt",
    "totale",
    "totaal",
    "suma",
    "somme",
    "soma",
    "summa",
    "totalt",
    "razem",
    "celkem",
    "toplam",
    "итого",
    "合計",
];
const SUBTOTALS: [&str; 6] =
    ["subtotal", "sub-total", "zwischensumme", "sous-total", "subtotale", "subtotaal"];
/// A name can have these in it too, so they count only in a row that lacks cells.
const HINTS: [&str; 12] = [
    "total",
    "summe",
    "gesamt",
    "saldo",
    "balance",
    "solde",
    "average",
    "durchschnitt",
    "generated",
    "exported",
    "erstellt",
    "source:",
];

fn has_hint(label: &str) -> bool {
    HINTS.iter().any(|hint| label.contains(hint))
}

struct Grid<'a> {
    table: &'a Table,
    width: usize,
}

impl Grid<'_> {
    fn cells(&self, row: usize) -> impl Iterator<Item = Value> {
        (0..self.width).map(move |column| self.table.get(row as RowId, column))
    }

    fn filled(&self, row: usize) -> usize {
        self.cells(row).filter(|cell| !cell.is_null()).count()
    }

    /// The first cell that is filled in, if that is text.
    fn label(&self, row: usize) -> Option<String> {
        let Value::Text(text) = self.cells(row).find(|cell| !cell.is_null())? else { return None };
        Some(text.trim().trim_end_matches([':', ' ']).to_lowercase())
    }

    /// Whether one of its numbers is the sum of those above.
    fn adds_up(&self, row: usize) -> bool {
        let number = |row: usize, column: usize| {
            let cell = self.table.get(row as RowId, column);
            cell.is_number().then(|| cell.as_real().ok().flatten())?
        };
        (0..self.width).any(|column| {
            let above =
                || (0..row).filter_map(|row| number(row, column)).filter(|number| *number != 0.0);
            let is_sum =
                |own: f64| own != 0.0 && (above().sum::<f64>() - own).abs() < 1e-9 * own.abs();
            number(row, column).is_some_and(is_sum) && above().nth(1).is_some()
        })
    }

    fn is_footer(&self, row: usize, fewest_cells: usize) -> bool {
        let label = self.label(row).unwrap_or_default();
        let has_hint = has_hint(&label);
        let lacks_cells = self.filled(row) < fewest_cells;
        let lacks_label = self.table.get(row as RowId, 0).is_null();
        TOTALS.contains(&label.as_str())
            || SUBTOTALS.contains(&label.as_str())
            || (has_hint && lacks_cells)
            || ((has_hint || (lacks_cells && lacks_label)) && self.adds_up(row))
    }
}

/// `gaps` are the rows that have an empty line before them.
pub(super) fn warn_of_footer(sheet: &mut Sheet, table: &Table, gaps: &[usize]) {
    let (grid, rows) = (Grid { table, width: table.schema.columns.len() }, table.size());
    let tail = rows.saturating_sub(LONGEST).max(1)..rows;
    let fewest_cells =
        (0..tail.start.min(rows).min(200)).map(|row| grid.filled(row)).min().unwrap_or(0);
    let by_words = tail.clone().find(|row| grid.is_footer(*row, fewest_cells));

    // Where empty lines part the rows into groups, the last group is no footer.
    let by_gap = match *gaps {
        [first] | [first, _] if first > gaps.len() - 1 && tail.contains(&first) => {
            let is_unlike = |row: usize| {
                grid.filled(row) < fewest_cells
                    || grid.label(row).is_some_and(|label| has_hint(&label))
            };
            (rows - first <= first || (first..rows).all(is_unlike)).then_some(first)
        }
        _ => None,
    };

    let Some(first) = by_words.into_iter().chain(by_gap).min() else { return };
    let line = |row: usize| table.schema.lines.line(row).unwrap_or(0);
    let Sheet { label, unit, prefix, .. } = &*sheet;
    let message = if by_words == Some(first) && first + 1 == rows {
        format!("the last row of {label} looks like a total, and is read as a row like any other")
    } else {
        format!(
            "from {unit} {} on, {label} looks like a footer, which is read as rows like any other",
            line(first)
        )
    };
    let hint = format!(
        "a sum would count that too: {prefix}Rows={}-{} leaves it out, and \
         {prefix}Rows={0}- keeps it",
        line(0),
        line(first - 1)
    );
    sheet.warn(Fault::new(Kind::OddRows, message).hint(hint), line(first));
}
