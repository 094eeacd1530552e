//! Reads a CSV file as people save it.

mod layout;
mod records;

use encoding_rs::UTF_8;
use layout::Layout;

use super::sheet::{Body, Field, Sheet};
use crate::diagnostic::{Fault, Kind, Result, Severity, count, excerpt};
use crate::files::encoding::{self, Decoded};
use crate::files::names::stem;
use crate::files::{ReadOptions, delimiter_name};
use crate::limits::Limits;
use crate::storage::{Entry, Table};
use crate::value::spelling::Mark;

/// So many short rows are reported one by one, and the rest as a number.
const REPORTED_ROWS: usize = 10;

pub(super) fn read(file: &str, bytes: &[u8], options: &ReadOptions, limits: &Limits) -> Entry {
    let mut sheet = Sheet::new(file, stem(file), options);
    let table = read_table(&mut sheet, bytes, limits);
    sheet.into_entry(table)
}

fn read_table(sheet: &mut Sheet, bytes: &[u8], limits: &Limits) -> Result<Table> {
    let Decoded { text, encoding } = decode(sheet, bytes)?;
    sheet.settings.push(("Encoding", encoding.name().to_owned()));

    let layout = layout::detect(&text, &sheet.options).map_err(|fault| fault.within(sheet.file))?;
    sheet.settings.push(("Delimiter", delimiter_name(layout.dialect.delimiter)));
    sheet.found_header(layout.header_line);
    sheet.doubt(layout.doubts.clone());

    // Where commas separate the cells, a point is decimal unless the file shows otherwise.
    let usual_mark = (layout.dialect.delimiter == ',').then_some(Mark::Point);
    Ok(read_rows(sheet, layout, limits)?.into_table(sheet, usual_mark))
}

fn decode<'b>(sheet: &mut Sheet, bytes: &'b [u8]) -> Result<Decoded<'b>> {
    let file = sheet.file;
    let decoded = encoding::decode_table(file, bytes, sheet.options.encoding)?;
    if decoded.text.trim_end_matches('\0').contains('\0') {
        let message = format!("{file} is not text, or is in an encoding that was not recognised");
        return Err(Fault::new(Kind::Encoding, message).hint("name it with Encoding="));
    }

    // A word from the file lets the user see at a glance whether the guess is right.
    if decoded.encoding.output_encoding() != UTF_8 && sheet.options.encoding.is_none() {
        let mut words = (1..).zip(decoded.text.lines()).flat_map(|(line, text)| {
            text.split([' ', ',', ';', '\t', '|']).map(move |word| (line, word))
        });
        if let Some((line, word)) = words.find(|(_, word)| !word.is_ascii()) {
            let (name, word) = (decoded.encoding.name(), excerpt(word));
            let message =
                format!("{file} is not UTF-8; read in the encoding {name}, it has \"{word}\"");
            let hint = format!(
                "if that is wrong, choose another with Encoding=; Encoding={name} confirms it"
            );
            sheet.warn(Fault::new(Kind::Guess, message).hint(hint), line);
        }
    }
    Ok(decoded)
}

fn read_rows(sheet: &mut Sheet, layout: Layout, limits: &Limits) -> Result<Body> {
    let (file, width, mut records) = (sheet.file, layout.headers.len(), layout.data);
    let mut body = Body::new(sheet, layout.headers);
    let named = body.named_columns();
    let (mut fields, mut short_rows, mut unnamed_line) = (Vec::new(), 0, None);
    let placed = |(line, fault): (usize, Fault)| fault.within(file).on_line(file, line);

    // What follows the last wanted line need not even be CSV.
    let last = sheet.options.rows.as_ref().map_or(usize::MAX, |rows| *rows.end());
    while let expected = records.line()
        && expected <= last
        && let Some(line) = records.next_filled(&mut fields).map_err(placed)?
    {
        if !sheet.takes(line) {
            continue;
        } else if line > expected {
            body.gap();
        }

        body.check_growth(limits).map_err(|fault| placed((line, fault)))?;

        let has_cell_after =
            |columns: usize| fields.iter().skip(columns).any(|field| !field.trim().is_empty());
        let mismatch = || {
            let found = count(fields.len(), "field");
            Fault::new(
                Kind::OddRows,
                format!("line {line} of {file} has {found}, but the header has {named}"),
            )
        };
        if has_cell_after(width) {
            let hint = "put \"quotes\" around a cell that contains the separator, \
                        or set Delimiter=, Header= or Rows=";
            return Err(mismatch().hint(hint).on_line(file, line));
        }
        if fields.len() < named {
            short_rows += 1;
            if short_rows <= REPORTED_ROWS {
                sheet.warn(mismatch().hint("the missing cells are taken as empty"), line);
            }
        }

        unnamed_line = unnamed_line.or(has_cell_after(named).then_some(line));
        body.push(line, fields.iter().map(|field| Field::Typed(field)));
    }

    if let Some(line) = unnamed_line {
        let message =
            format!("line {line} of {file} has a cell beyond the {named} that the header names");
        let hint = format!(
            "it is in column{}; if a separator inside a cell has shifted it, put that cell in \
             quotes",
            named + 1
        );
        sheet.warn(Fault::new(Kind::OddRows, message).hint(hint), line);
    }
    if short_rows > REPORTED_ROWS {
        let more = count(short_rows - REPORTED_ROWS, "more line");
        sheet.remarks.push((
            Severity::Warning,
            Fault::new(Kind::OddRows, format!("{file} has {more} with too few fields")),
        ));
    }
    Ok(body)
}
