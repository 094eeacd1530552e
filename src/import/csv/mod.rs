//! Reads a CSV file as people save it, and says what it found.

mod columns;
mod layout;

mod pitfalls;
mod records;

use std::borrow::Cow;
use std::rc::Rc;

use encoding_rs::{UTF_8, WINDOWS_1252};
use records::Records;

use crate::diagnostic::{Fault, Remark, Result, Severity, count, excerpt};
use crate::files::encoding::{self, Decoded};
use crate::files::names::stem;
use crate::files::{ReadOptions, delimiter_name};
use crate::storage::{Column, ColumnBuilder, Entry, Object, Schema, Table};
use crate::value::Value;

/// So many short rows are reported one by one, and the rest as a number.
const REPORTED_ROWS: usize = 10;

/// A CSV file as a table, and the settings that it was read with: detected, or as `options` said.
pub(crate) struct Loaded {
    pub entry: Entry,
    pub settings: Vec<(&'static str, String)>,
}

/// A file that cannot be read gives a table that fails when it is used.
pub(crate) fn load(file: &str, bytes: &[u8], options: &ReadOptions) -> Loaded {
    let mut reader = Reader { file, options, settings: Vec::new(), remarks: Vec::new() };
    let object =
        reader.read(bytes).map_or_else(Object::Unreadable, |table| Object::Table(Rc::new(table)));
    let entry = Entry {
        remarks: reader.remarks,
        ..Entry::new(stem(file).to_owned(), Some(file.into()), object)
    };
    Loaded { entry, settings: reader.settings }
}

/// Whether the first cell that is filled in says "Total" or the like.
fn is_total_row(fields: &[Cow<str>]) -> bool {
    const WORDS: [&str; 10] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "gesamt",
        "gesamtsumme",
        "totale",
        "totaal",
        "suma",
    ];
    let first = fields
        .iter()
        .find(|field| !field.is_empty())
        .map_or("", |field| field.trim_end_matches([':', ' ']));
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(first))
}

struct Reader<'a> {
    file: &'a str,
    options: &'a ReadOptions,
    settings: Vec<(&'static str, String)>,
    remarks: Vec<Remark>,
}

impl Reader<'_> {
    fn warn(&mut self, fault: Fault, line: usize) {
        self.remarks.push((Severity::Warning, fault.on_line(self.file, line)));
    }

    fn read(&mut self, bytes: &[u8]) -> Result<Table> {
        let file = self.file;
        let Decoded { text, encoding } = self.decode(bytes)?;
        self.settings.push(("Encoding", encoding.name().to_owned()));
        let layout = layout::detect(&text, self.options).map_err(|fault| fault.within(file))?;
        self.settings.push(("Delimiter", delimiter_name(layout.dialect.delimiter)));
        self.settings
            .push(("Header", layout.header_line.map_or("no".to_owned(), |line| line.to_string())));
        for (line, doubt) in layout.doubts.clone() {
            self.warn(doubt.within(file), line);
        }
        let (mut builders, rows) = self.read_rows(&layout)?;
        let mut headers = layout.headers;
        // Separators at the ends of lines make columns with neither a name nor a cell.
        while headers.len() > 1
            && headers.last().is_some_and(|name| name.is_empty())
            && builders.last().is_some_and(|last| last.texts().next().is_none())
        {
            headers.pop();
            builders.pop();
        }
        let typed =
            columns::type_columns(file, &headers, builders, layout.dialect.delimiter, self.options);
        self.settings.extend(typed.settings);
        self.remarks.extend(typed.remarks);
        let is_plain = |(key, value): &&(&str, String)| {
            matches!(
                (*key, value.as_str()),
                ("Delimiter", "comma") | ("Header", "1") | ("Decimal", "point")
            ) || value == UTF_8.name()
        };
        let unusual: Vec<String> = self
            .settings
            .iter()
            .filter(|setting| !is_plain(setting))
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        if !unusual.is_empty() {
            self.remarks.insert(
                0,
                (
                    Severity::Note,
                    Fault::new(format!("{file} was read with {}", unusual.join("; "))),
                ),
            );
        }
        let mut columns = typed.columns;
        columns.push((1..=rows as i64).map(Value::Int).collect::<Column>());
        Ok(Table::filled(
            Rc::new(Schema {
                name: stem(file).to_owned(),
                columns: typed.schemas,
                ..Schema::default()
            }),
            rows,
            columns,
        ))
    }

    fn decode<'b>(&mut self, bytes: &'b [u8]) -> Result<Decoded<'b>> {
        let file = self.file;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Fault::new(format!("{file} is a spreadsheet or a zip file, not CSV"))
                .hint("save it as CSV (UTF-8)"));
        }
        let decoded = encoding::decode(file, bytes, self.options.encoding, None)?;
        if decoded.text.trim_end_matches('\0').contains('\0') {
            return Err(Fault::new(format!(
                "{file} is not text, or is in an encoding that was not recognised"
            ))
            .hint("name it with Encoding="));
        }
        if decoded.encoding == WINDOWS_1252 && self.options.encoding.is_none() {
            let mut words = (1..).zip(decoded.text.lines()).flat_map(|(line, text)| {
                text.split([' ', ',', ';', '\t', '|']).map(move |word| (line, word))
            });
            if let Some((line, word)) = words.find(|(_, word)| !word.is_ascii()) {
                let guess = Fault::new(format!(
                    "{file} is not UTF-8; read in the encoding windows-1252, it has \"{}\"",
                    excerpt(word)
                ));
                self.warn(
                    guess.hint(
                        "if that is wrong, choose another with Encoding=; Encoding=windows-1252 \
                         confirms it",
                    ),
                    line,
                );
            }
        }
        Ok(decoded)
    }

    fn read_rows(&mut self, layout: &layout::Layout) -> Result<(Vec<ColumnBuilder>, usize)> {
        let (file, width) = (self.file, layout.headers.len());
        let named =
            layout.headers.iter().rposition(|name| !name.is_empty()).map_or(width, |last| last + 1);
        let mut builders: Vec<ColumnBuilder> =
            (0..width).map(|_| ColumnBuilder::default()).collect();
        let mut records: Records = layout.data.clone();
        let (mut fields, mut rows, mut short_rows) = (Vec::new(), 0, 0);
        let (mut unnamed_line, mut total_line) = (None, None);
        while let Some(line) = records
            .next_filled(&mut fields)
            .map_err(|(line, fault)| fault.within(file).on_line(file, line))?
        {
            let mismatch = || {
                Fault::new(format!(
                    "line {line} of {file} has {}, but the header has {named}",
                    count(fields.len(), "field")
                ))
            };
            if fields.iter().skip(width).any(|field| !field.trim().is_empty()) {
                return Err(mismatch()
                    .hint(
                        "put \"quotes\" around a cell that contains the separator, or set \
                         Delimiter= or Header=",
                    )
                    .on_line(file, line));
            }
            if fields.len() < named {
                short_rows += 1;
                if short_rows <= REPORTED_ROWS {
                    self.warn(mismatch().hint("the missing cells are taken as empty"), line);
                }
            }
            for (at, builder) in builders.iter_mut().enumerate() {
                match fields.get(at) {
                    Some(field) if !field.is_empty() => builder.push_text(field),
                    _ => builder.push(Value::Null),
                }
            }
            rows += 1;
            unnamed_line = unnamed_line.or(fields
                .iter()
                .skip(named)
                .any(|field| !field.trim().is_empty())
                .then_some(line));
            total_line = (rows > 1 && is_total_row(&fields)).then_some(line);
        }
        if let Some(line) = unnamed_line {
            let unnamed = Fault::new(format!(
                "line {line} of {file} has a cell beyond the {named} that the header names"
            ));
            self.warn(
                unnamed.hint(format!(
                    "it is in column{}; if a separator inside a cell has shifted it, put that \
                     cell in quotes",
                    named + 1
                )),
                line,
            );
        }
        if let Some(line) = total_line {
            let total = Fault::new(format!(
                "the last row of {file} looks like a total, and is read as a row like any other"
            ));
            self.warn(
                total.hint("a sum would count it too: delete it, or leave it out with WHERE"),
                line,
            );
        }
        if short_rows > REPORTED_ROWS {
            let more = Fault::new(format!(
                "{file} has {} with too few fields",
                count(short_rows - REPORTED_ROWS, "more line")
            ));
            self.remarks.push((Severity::Warning, more));
        }
        Ok((builders, rows))
    }
}
