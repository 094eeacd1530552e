//! Finds the header among the first rows of a grid.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::diagnostic::{Fault, Kind, excerpt};
use crate::files::Header;
use crate::value::spelling::{Mark, canonical_number, date_readings};

/// So many rows are enough to tell the header by.
pub(in crate::import) const SAMPLE_ROWS: usize = 200;
const MOST_TITLE_ROWS: usize = 20;

/// A row that has at least one cell.
pub(in crate::import) struct Row<'a> {
    pub line: usize,
    /// The line after it. A cell of a CSV file can span several.
    pub next_line: usize,
    pub fields: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.trim()).filter(|field| !field.is_empty())
    }

    fn could_be_header(&self) -> bool {
        self.filled().count() > 1 && self.filled().next().is_some_and(|first| !is_figure(first))
    }
}

/// Whether `text` is a number or a date, and so is unlikely to be a column's name.
pub(in crate::import) fn is_figure(text: &str) -> bool {
    [Mark::Point, Mark::Comma].iter().any(|mark| canonical_number(text, *mark).is_some())
        || date_readings(text).is_some()
}

/// The first rows of a grid.
pub(in crate::import) struct Head<'a> {
    pub rows: Vec<Row<'a>>,
    /// The commonest number of fields.
    pub width: usize,
    /// The index of the first row that is no title.
    pub first: usize,
}

impl<'a> Head<'a> {
    /// With a `header` given, `rows` start at its line.
    pub fn new(rows: Vec<Row<'a>>, header: Option<Header>) -> Self {
        // Titles and notes have one field, and must not outvote a short table.
        let is_split = |row: &&Row| row.fields.len() > 1;
        let several = rows.iter().filter(is_split).count() > 1;
        let mut widths: BTreeMap<usize, usize> = BTreeMap::new();
        for row in rows.iter().filter(|row| !several || is_split(row)) {
            *widths.entry(row.fields.len()).or_default() += 1;
        }
        let width = widths.into_iter().max_by_key(|(_, rows)| *rows).map_or(0, |(width, _)| width);

        let mut head = Self { rows, width, first: 0 };
        if header.is_none() {
            head.first = head.title_rows();
            head.first = head.rows_above_wider_table().unwrap_or(head.first);
        }
        head
    }

    /// A bank's statement starts with pairs such as "IBAN;DE00 1234", which can outnumber its rows.
    /// Its header comes after an empty line, is all names, and is wider than everything above it.
    fn rows_above_wider_table(&self) -> Option<usize> {
        let taken = self.header()?;
        (self.first + 1..self.rows.len().min(2 * MOST_TITLE_ROWS)).find(|at| {
            let (above, row) = (&self.rows[..*at], &self.rows[*at]);
            let names = row.filled().count();
            above[at - 1].next_line < row.line
                && !row.filled().any(is_figure)
                && above.iter().all(|other| other.filled().count() < names)
                && (taken.fields.len() < names || taken.filled().count() * 2 <= names)
                && self.rows.get(at + 1).is_some_and(|next| next.filled().any(is_figure))
        })
    }

    pub fn header(&self) -> Option<&Row<'a>> {
        self.rows.get(self.first)
    }

    /// How many rows come before the header: rows with much less in them, followed by one that is
    /// full of names.
    fn title_rows(&self) -> usize {
        let fullest = self
            .rows
            .iter()
            .take(MOST_TITLE_ROWS + 1)
            .map(|row| row.filled().count())
            .max()
            .unwrap_or(0)
            .min(self.width);

        let is_title = |at: usize| {
            let (row, filled) = (&self.rows[at], self.rows[at].filled().count());
            let gap_follows = self.rows[at..].windows(2).take(MOST_TITLE_ROWS).any(|pair| {
                pair[0].next_line < pair[1].line
                    && pair[1].filled().count() == fullest
                    && pair[0].filled().count() < fullest
            });
            // A header can lack its first name, but a lone cell over a wide table is a title
            // anywhere.
            let starts_line = !row.fields[0].trim().is_empty() || (filled == 1 && fullest > 2);
            filled < fullest
                && starts_line
                && (filled == 1
                    || (filled * 2 <= fullest && row.fields.len() < self.width)
                    || gap_follows)
        };
        let titles =
            (0..self.rows.len().min(MOST_TITLE_ROWS)).take_while(|at| is_title(*at)).count();

        let (Some(last_title), [header, data @ ..]) =
            (self.rows[..titles].last(), &self.rows[titles..])
        else {
            return 0;
        };

        // A single column with a comma in some cells is not a table under a title.
        let is_table = data.iter().filter(|row| row.fields.len() > 1).count() * 2 >= data.len();
        let has_gap = last_title.next_line < header.line;
        if header.could_be_header() && is_table && (has_gap || !data.is_empty()) {
            titles
        } else {
            0
        }
    }

    /// What the user should know of the guess, with its line. `unit` and `prefix` are the sheet's.
    pub fn doubt(&self, unit: &str, prefix: &str) -> Option<(usize, Fault)> {
        let header = self.header()?;
        let line = header.line;
        if self.first > 0 {
            let title = excerpt(self.rows[0].filled().next().unwrap_or_default());
            let message = format!(
                "{unit} {line} was taken as the header, and what is above it (\"{title}\") as a \
                 title"
            );
            let hint =
                format!("{prefix}Header={line} confirms that; Header=yes takes the first row");
            return Some((self.rows[0].line, Fault::new(Kind::Guess, message).hint(hint)));
        }

        let figures =
            |row: &Row| row.fields.iter().map(|field| is_figure(field)).collect::<Vec<bool>>();
        let looks_like_data = figures(header).contains(&true)
            && self.rows.get(1).is_none_or(|next| figures(next) == figures(header));
        let message = format!("{unit} {line} was taken as the header, but it looks like data");
        let hint = format!("{prefix}Header=no keeps it as a row; Header=yes confirms it");
        looks_like_data.then(|| (line, Fault::new(Kind::Guess, message).hint(hint)))
    }
}
