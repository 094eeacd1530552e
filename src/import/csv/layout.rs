//! Finds a CSV file's separator and header from its first rows.

use super::records::{Dialect, Records};
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::{Header, ReadOptions, delimiter_name};
use crate::import::sheet::{Head, MOST_COLUMNS, Row, SAMPLE_ROWS, is_figure};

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

/// The first rows as one delimiter splits them.
struct Sample<'a> {
    dialect: Dialect,
    head: Head<'a>,
    /// For each row, the records after it.
    after: Vec<Records<'a>>,
    stray_quotes: usize,
}

impl<'a> Sample<'a> {
    fn take(text: &'a str, dialect: Dialect, options: &ReadOptions) -> Self {
        let (header, last) =
            (options.header, options.rows.as_ref().map_or(usize::MAX, |rows| *rows.end()));
        let mut records = Records::new(text, dialect);
        let (mut rows, mut after, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        while rows.len() < SAMPLE_ROWS
            && let Ok(Some(line)) = records.next_filled(&mut fields)
            && line <= last
        {
            if !matches!(header, Some(Header::Line(wanted)) if line < wanted) {
                rows.push(Row { line, next_line: records.line(), fields: fields.clone() });
                after.push(records.clone());
            }
        }
        Self { dialect, head: Head::new(rows, header), after, stray_quotes: records.stray_quotes }
    }

    /// Higher is likelier; `None` if the delimiter does not split the header.
    fn likelihood(&self) -> Option<(bool, usize, usize)> {
        let rows = self.head.rows.get(self.head.first..)?;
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

/// The sample of the likeliest delimiter.
fn best_sample<'a>(
    take: impl Fn(char) -> Sample<'a>,
    doubts: &mut Vec<(usize, Fault)>,
) -> Sample<'a> {
    let mut samples: Vec<Sample> =
        CANDIDATES.into_iter().map(&take).filter(|sample| sample.likelihood().is_some()).collect();
    samples.sort_by_key(|sample| std::cmp::Reverse(sample.likelihood()));

    if let [best, second, ..] = samples.as_slice()
        && best.likelihood() == second.likelihood()
        && best.head.width < second.head.width
    {
        let [best, second] = [best, second].map(|sample| delimiter_name(sample.dialect.delimiter));
        let doubt = format!("the separator could be {best} or {second}; {best} was taken");
        doubts.push((1, Fault::new(Kind::Guess, doubt).hint("choose with Delimiter=")));
    }

    samples.into_iter().next().unwrap_or_else(|| {
        // A single column of numbers with decimal commas needs no quotes where the separator is a
        // semicolon.
        let by_comma = take(',');
        let mut split = by_comma.head.rows.iter().filter(|row| row.fields.len() > 1).peekable();
        let has_numbers =
            split.peek().is_some() && split.all(|row| is_figure(&row.fields.join(",")));
        if has_numbers { take(';') } else { by_comma }
    })
}

pub(super) fn detect<'a>(text: &'a str, options: &ReadOptions) -> Result<Layout<'a>> {
    // DOS ended text files with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let (declared, text) =
        declared_delimiter(text).map_or((None, text), |(delimiter, rest)| (Some(delimiter), rest));

    let take =
        |delimiter: char, spaced: bool| Sample::take(text, Dialect { delimiter, spaced }, options);
    let mut doubts = Vec::new();
    let mut sample = match options.delimiter.or(declared) {
        Some(delimiter) => take(delimiter, false),
        None => best_sample(|delimiter| take(delimiter, false), &mut doubts),
    };
    let is_spaced = |row: &Row| {
        row.fields.len() > 1 && row.fields[1..].iter().all(|field| field.starts_with(' '))
    };
    if sample.head.header().is_some_and(is_spaced) {
        sample = take(sample.dialect.delimiter, true);
    }

    let Sample { dialect, head, after, .. } = sample;
    let Some(first) = head.header() else {
        // An unclosed quote in the first row is the better thing to report.
        Records::new(text, dialect).next_filled(&mut Vec::new()).map_err(|(_, fault)| fault)?;
        return Err(Fault::new(
            Kind::DataFile,
            if text.trim().is_empty() {
                "the file is empty"
            } else {
                "the file has no row that could be its header"
            },
        ));
    };
    if first.fields.len().max(head.width) > MOST_COLUMNS {
        return Err(Fault::new(
            Kind::Limit,
            format!("the file has more than {MOST_COLUMNS} columns"),
        )
        .hint("check its line ends and Delimiter="));
    }

    if options.header == Some(Header::None) {
        let widest = head.rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let headers = vec![String::new(); widest.min(MOST_COLUMNS)];
        let data = Records::new(text, dialect);
        return Ok(Layout { dialect, header_line: None, headers, data, doubts });
    }
    doubts.extend(head.doubt("line", "").filter(|_| options.header.is_none()));
    let headers = first.fields.iter().map(|field| field.trim().to_owned()).collect();
    let data = after[head.first].clone();
    Ok(Layout { dialect, header_line: Some(first.line), headers, data, doubts })
}
