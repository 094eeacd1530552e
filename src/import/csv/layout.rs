//! Finds a CSV file's separator and header from its first rows.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::records::{Dialect, Records};
use crate::diagnostic::{Fault, Result, excerpt};
use crate::files::{Header, ReadOptions, delimiter_name};
use crate::value::spelling::{Mark, canonical_number, date_readings};

const SAMPLE_ROWS: usize = 200;
const MOST_TITLE_ROWS: usize = 20;
/// More columns than any spreadsheet has.
const MOST_COLUMNS: usize = 20_000;
/// In a tie the earlier one wins: a comma is the likeliest to be just text.
const CANDIDATES: [char; 4] = ['\t', ';', '|', ','];

pub(super) struct Layout<'a> {
    pub dialect: Dialect,
    pub header_line: Option<usize>,
    /// Empty for a column without a name.
    pub headers: Vec<String>,
    /// The records after the header.
    pub data: Records<'a>,
    /// Guesses that the user should know of, each with its line.
    pub doubts: Vec<(usize, Fault)>,
}

struct Row<'a> {
    line: usize,
    fields: Vec<Cow<'a, str>>,
    /// The records after this one.
    after: Records<'a>,
}

impl Row<'_> {
    fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.trim()).filter(|field| !field.is_empty())
    }

    fn could_be_header(&self) -> bool {
        self.filled().count() > 1 && self.filled().next().is_some_and(|first| !is_figure(first))
    }
}

fn is_figure(text: &str) -> bool {
    [Mark::Point, Mark::Comma].iter().any(|mark| canonical_number(text, *mark).is_some())
        || date_readings(text).is_some()
}

/// The first rows as one delimiter splits them.
struct Sample<'a> {
    dialect: Dialect,
    rows: Vec<Row<'a>>,
    /// The commonest number of fields.
    width: usize,
    /// The index of the first row that is no title.
    first: usize,
    stray_quotes: usize,
}

impl<'a> Sample<'a> {
    fn take(text: &'a str, line: usize, dialect: Dialect, header: Option<Header>) -> Self {
        let mut records = Records::new(text, line, dialect);
        let (mut rows, mut fields) = (Vec::new(), Vec::new());
        while rows.len() < SAMPLE_ROWS
            && let Ok(Some(line)) = records.next_filled(&mut fields)
        {
            if !matches!(header, Some(Header::Line(wanted)) if line < wanted) {
                rows.push(Row { line, fields: fields.clone(), after: records.clone() });
            }
        }
        let mut widths: BTreeMap<usize, usize> = BTreeMap::new();
        let is_split = |row: &&Row| row.fields.len() > 1;
        let several = rows.iter().filter(is_split).count() > 1;
        rows.iter()
            .filter(|row| !several || is_split(row))
            .for_each(|row| *widths.entry(row.fields.len()).or_default() += 1);
        let width = widths.into_iter().max_by_key(|(_, rows)| *rows).map_or(0, |(width, _)| width);
        let mut sample =
            Self { dialect, rows, width, first: 0, stray_quotes: records.stray_quotes };
        if header.is_none() {
            sample.first = sample.title_rows();
        }
        sample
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
                pair[0].after.line() < pair[1].line
                    && pair[1].filled().count() == fullest
                    && pair[0].filled().count() < fullest
            });
            let starts_line = !row.fields[0].trim().is_empty();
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
        let has_gap = last_title.after.line() < header.line;
        if header.could_be_header() && is_table && (has_gap || !data.is_empty()) {
            titles
        } else {
            0
        }
    }

    /// Higher is likelier; `None` if the delimiter does not split the header.
    fn likelihood(&self) -> Option<(bool, usize, usize)> {
        let rows = self.rows.get(self.first..)?;
        let columns =
            rows.first().map(|header| header.fields.len()).filter(|columns| *columns > 1)?;
        let fits = |row: &&Row| {
            row.fields.len() >= rows[0].filled().count()
                && row.fields.iter().skip(columns).all(|field| field.trim().is_empty())
        };
        Some((
            self.stray_quotes == 0,
            100 * rows.iter().filter(fits).count() / rows.len(),
            rows.len(),
        ))
    }
}

/// Takes Excel's `sep=;` line off the text.
fn declared_delimiter(text: &str) -> Option<(char, &str)> {
    let end = text.find(['\r', '\n']).unwrap_or(text.len());
    let line = text[..end].trim_start_matches('"');
    let mut chars = line
        .get(..4)
        .filter(|start| start.eq_ignore_ascii_case("sep="))
        .map(|_| line[4..].chars())?;
    let delimiter = chars.next().filter(char::is_ascii)?;
    chars.all(|c| c == delimiter || c == '"' || c == ' ').then_some((delimiter, &text[end..]))
}

pub(super) fn detect<'a>(text: &'a str, options: &ReadOptions) -> Result<Layout<'a>> {
    // DOS ended text files with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let (declared, text) =
        declared_delimiter(text).map_or((None, text), |(delimiter, rest)| (Some(delimiter), rest));
    let take = |delimiter: char, spaced: bool| {
        Sample::take(text, 1, Dialect { delimiter, spaced }, options.header)
    };
    let mut doubts = Vec::new();
    let mut sample = match options.delimiter.or(declared) {
        Some(delimiter) => take(delimiter, false),
        None => {
            let mut samples: Vec<Sample> = CANDIDATES
                .iter()
                .map(|delimiter| take(*delimiter, false))
                .filter(|sample| sample.likelihood().is_some())
                .collect();
            samples.sort_by_key(|sample| std::cmp::Reverse(sample.likelihood()));
            if let [best, second, ..] = samples.as_slice()
                && best.likelihood() == second.likelihood()
                && best.width < second.width
            {
                let [best, second] =
                    [best, second].map(|sample| delimiter_name(sample.dialect.delimiter));
                doubts.push((
                    1,
                    Fault::new(format!(
                        "the separator could be {best} or {second}; {best} was taken"
                    ))
                    .hint("choose with Delimiter="),
                ));
            }
            samples.into_iter().next().unwrap_or_else(|| {
                // A single column of numbers with decimal commas needs no quotes where the
                // separator is a semicolon.
                let by_comma = take(',', false);
                let mut split = by_comma.rows.iter().filter(|row| row.fields.len() > 1).peekable();
                let has_numbers =
                    split.peek().is_some() && split.all(|row| is_figure(&row.fields.join(",")));
                if has_numbers { take(';', false) } else { by_comma }
            })
        }
    };
    if sample.rows.get(sample.first).is_some_and(|row| {
        row.fields.len() > 1 && row.fields[1..].iter().all(|field| field.starts_with(' '))
    }) {
        sample = take(sample.dialect.delimiter, true);
    }
    let Some(first) = sample.rows.get(sample.first) else {
        Records::new(text, 1, sample.dialect)
            .next_filled(&mut Vec::new())
            .map_err(|(_, fault)| fault)?;
        return Err(Fault::new(if text.trim().is_empty() {
            "the file is empty"
        } else {
            "the file has no row that could be its header"
        }));
    };
    if first.fields.len().max(sample.width) > MOST_COLUMNS {
        return Err(Fault::new(format!("the file has more than {MOST_COLUMNS} columns"))
            .hint("check its line ends and Delimiter="));
    }
    if options.header == Some(Header::None) {
        let headers =
            vec![
                String::new();
                sample.rows.iter().map(|row| row.fields.len().min(MOST_COLUMNS)).max().unwrap_or(0)
            ];
        return Ok(Layout {
            dialect: sample.dialect,
            header_line: None,
            headers,
            data: Records::new(text, 1, sample.dialect),
            doubts,
        });
    }
    if options.header.is_none() {
        doubts.extend(header_doubt(&sample, first));
    }
    let headers = first.fields.iter().map(|field| field.trim().to_owned()).collect();
    Ok(Layout {
        dialect: sample.dialect,
        header_line: Some(first.line),
        headers,
        data: first.after.clone(),
        doubts,
    })
}

fn header_doubt(sample: &Sample, header: &Row) -> Option<(usize, Fault)> {
    let line = header.line;
    if sample.first > 0 {
        let title = excerpt(sample.rows[0].filled().next().unwrap_or_default());
        let doubt = Fault::new(format!(
            "line {line} was taken as the header, and what is above it (\"{title}\") as a title"
        ));
        return Some((
            sample.rows[0].line,
            doubt.hint(format!("Header={line} confirms that; Header=yes takes the first row")),
        ));
    }
    let figures =
        |row: &Row| row.fields.iter().map(|field| is_figure(field)).collect::<Vec<bool>>();
    let looks_like_data = figures(header).contains(&true)
        && sample.rows.get(1).is_none_or(|next| figures(next) == figures(header));
    looks_like_data.then(|| {
        (
            line,
            Fault::new(format!("line {line} was taken as the header, but it looks like data"))
                .hint("Header=no keeps it as a row; Header=yes confirms it"),
        )
    })
}
