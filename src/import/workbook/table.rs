//! One sheet's cells to a table.

use std::borrow::Cow;

use super::grid::{Book, Content, Grid, MarkedTable, Position, check_extent};
use crate::diagnostic::{Fault, Kind, Result, Severity, count};
use crate::files::Header;
use crate::import::sheet::{Body, Field, Head, MOST_COLUMNS, Row, SAMPLE_ROWS, Sheet};
use crate::storage::Table;
use crate::value::{Cell, Sense, Text, Value};

/// The filled cells of one row.
type Cells<'a> = &'a [&'a (Position, Content)];

/// The rows that have more than spaces in them, and the columns that have a cell.
struct Part<'a> {
    book: &'a Book,
    rows: Vec<Cells<'a>>,
    columns: Vec<u32>,
}

fn line(row: Cells) -> usize {
    row[0].0.line()
}

impl<'a> Part<'a> {
    /// The cell of `row` in each column.
    fn spread(&self, row: Cells<'a>) -> impl Iterator<Item = Option<&'a (Position, Content)>> {
        let mut cells = row.iter().copied().peekable();
        self.columns.iter().map(move |column| cells.next_if(|(at, _)| at.column == *column))
    }

    fn texts(&self, row: Cells<'a>) -> Vec<Cow<'a, str>> {
        let text = |cell: Option<&'a (Position, Content)>| match cell.map(|(_, content)| content) {
            Some(Content::Text(text) | Content::Error(text)) => Cow::Borrowed(&**text),
            Some(Content::Number(number, format)) => {
                Cow::Owned(self.book.formats[*format].0.show(*number, None))
            }
            Some(Content::NoResult) | None => Cow::Borrowed(""),
        };
        let width = self
            .columns
            .partition_point(|column| row.last().is_some_and(|(last, _)| *column <= last.column));
        self.spread(row).take(width).map(text).collect()
    }

    /// The header's line.
    fn find_header(&self, sheet: &mut Sheet) -> Result<Option<usize>> {
        let first = match sheet.options.header {
            Some(Header::None) => return Ok(None),
            Some(Header::Line(line)) => line,
            _ => 0,
        };
        let last = sheet.options.rows.as_ref().map_or(usize::MAX, |rows| *rows.end());
        let rows =
            self.rows.iter().filter(|row| (first..=last).contains(&line(row))).take(SAMPLE_ROWS);
        let mut rows: Vec<Row> = rows
            .map(|row| Row { line: line(row), next_line: line(row) + 1, fields: self.texts(row) })
            .collect();

        // A table whose last columns are mostly empty is still as wide as its header.
        let width = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        for row in rows.iter_mut().filter(|row| row.filled().count() * 2 > width) {
            row.fields.resize(width, Cow::Borrowed(""));
        }

        let head = Head::new(rows, sheet.options.header);
        let header = head
            .header()
            .ok_or_else(|| Fault::new(Kind::DataFile, "no row could be its header"))?;
        let doubt =
            head.doubt(sheet.unit, &sheet.prefix).filter(|_| sheet.options.header.is_none());
        sheet.doubt(doubt);
        Ok(Some(header.line))
    }

    fn field(&self, sheet: &Sheet, cell: Option<&'a (Position, Content)>) -> Field<'a> {
        let Some((at, content)) = cell else { return Field::Typed("") };
        let (shown, problem) = match content {
            Content::Text(text) => return Field::Typed(text),
            Content::Number(number, format) => {
                let (format, look) = &self.book.formats[*format];
                return Field::Shown(*number, look, format.stored(*number));
            }
            Content::Error(error) => (&**error, format!("is the error {error}")),
            Content::NoResult => ("=?", "is a formula with no stored result".to_owned()),
        };
        let message = Value::text(format!("cell {at} in {} {problem}", sheet.label));
        Field::Ready(Cell::new(Some(Text::new(shown.to_owned())), message, Sense::Broken).into())
    }
}

pub(super) fn read(
    sheet: &mut Sheet,
    book: &Book,
    grid: &Grid,
    marked: Option<&MarkedTable>,
) -> Result<Table> {
    // The user's own settings go before the workbook's.
    let marked = marked.filter(|_| sheet.options.header.is_none());
    let is_inside = |at: Position| marked.is_none_or(|marked| marked.area.contains(at));
    let cells: Vec<_> = grid.cells.iter().filter(|(at, _)| is_inside(*at)).collect();
    // A marked table has all its columns, however empty they are.
    let corner = marked
        .zip(cells.last())
        .map(|(marked, (last, _))| Position { row: last.row, ..marked.area.1 });
    check_extent(cells.iter().map(|(at, _)| *at).chain(corner))
        .map_err(|fault| fault.within(&sheet.label))?;

    let is_blank = |(_, content): &&(Position, Content)| match content {
        Content::Text(text) => text.trim().is_empty(),
        _ => false,
    };
    let rows =
        cells.chunk_by(|a, b| a.0.row == b.0.row).filter(|row| !row.iter().all(is_blank)).collect();
    let mut columns: Vec<u32> = match marked {
        Some(marked) => {
            (marked.area.0.column..=marked.area.1.column).take(MOST_COLUMNS + 1).collect()
        }
        None => cells.iter().map(|(at, _)| at.column).collect(),
    };
    columns.sort_unstable();
    columns.dedup();
    if columns.len() > MOST_COLUMNS {
        let message = format!("{} has more than {MOST_COLUMNS} columns", sheet.label);
        return Err(Fault::new(Kind::Limit, message));
    }
    let part = Part { book, rows, columns };

    let header_line = match marked {
        Some(marked) => marked.has_header.then_some(marked.area.0.line()),
        None => part.find_header(sheet).map_err(|fault| fault.within(&sheet.label))?,
    };
    sheet.found_header(header_line);
    let mut headers: Vec<String> = match part.rows.iter().find(|row| Some(line(row)) == header_line)
    {
        Some(row) => part.texts(row).iter().map(|text| text.trim().to_owned()).collect(),
        None => marked.map(|marked| marked.columns.clone()).unwrap_or_default(),
    };
    headers.resize(part.columns.len(), String::new());

    let mut body = Body::new(sheet, headers);
    body.is_bounded |= marked.is_some();
    let is_data = |row: &&Cells| Some(line(row)) > header_line && sheet.takes(line(row));
    let data: Vec<Cells> = part.rows.iter().filter(is_data).copied().collect();
    for (index, row) in data.iter().enumerate() {
        if index > 0 && line(row) > line(data[index - 1]) + 1 {
            body.gap();
        }
        body.push(line(row), part.spread(row).map(|cell| part.field(sheet, cell)));
    }

    // A title or a margin can leave columns with neither a name nor a cell.
    body.drop_empty_columns(str::is_empty);
    add_notes(sheet, grid, marked, header_line, &data);
    Ok(body.into_table(sheet, None))
}

/// What the sheet does not show as it is read.
fn add_notes(
    sheet: &mut Sheet,
    grid: &Grid,
    marked: Option<&MarkedTable>,
    header_line: Option<usize>,
    data: &[Cells],
) {
    let label = &sheet.label;
    let mut note = |message: String, hint: &str| {
        sheet.remarks.push((Severity::Note, Fault::new(Kind::OddRows, message).hint(hint)))
    };

    let is_hidden = |row: &&Cells| {
        let stretch = grid.hidden_rows.partition_point(|(_, last)| *last < row[0].0.row);
        grid.hidden_rows.get(stretch).is_some_and(|(first, _)| *first <= row[0].0.row)
    };
    if let Some(first) = data.iter().find(is_hidden) {
        let rows = count(data.iter().filter(is_hidden).count(), "hidden row");
        note(
            format!("{label} has {rows}, from row {} on", line(first)),
            "hidden and filtered rows are read like any other; leave them out with WHERE",
        );
    }

    let lines = header_line.unwrap_or(0)..=data.last().map_or(0, |row| line(row));
    if let Some(area) = grid
        .merged
        .iter()
        .find(|area| lines.contains(&area.1.line()) || lines.contains(&area.0.line()))
    {
        note(
            format!("{label} has merged cells, such as {area}"),
            "the first of them has the value, and the others are empty",
        );
    }

    if let Some(marked) = marked
        && grid.cells.iter().any(|(at, _)| !marked.area.contains(*at))
    {
        let names: Vec<&str> = grid.tables[1..].iter().map(|table| table.name.as_str()).collect();
        let hint = match names.is_empty() {
            true => {
                format!("{}Header={} reads the whole sheet", sheet.prefix, marked.area.0.line())
            }
            false => format!("its further tables go by their names: {}", names.join(", ")),
        };
        note(
            format!("of {label}, only the table {} in {} is read", marked.name, marked.area),
            &hint,
        );
    }
}
