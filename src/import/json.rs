//! Reads JSON and JSON Lines: a record is a row, and nested keys are joined with `_`.

use std::borrow::Cow;
use std::fmt;

use foldhash::{HashMap, HashSet};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::sheet::{Body, Field, MOST_COLUMNS, Sheet};
use crate::diagnostic::{Fault, Kind, Result, Severity, excerpt};
use crate::files::names::stem;
use crate::files::{ReadOptions, encoding};
use crate::limits::{Limit, Limits};
use crate::storage::{Entry, Table};
use crate::value::spelling::Mark;

/// What is nested deeper stays JSON text.
const DEEPEST: usize = 16;
/// Parts the keys of a path, so that `a_b` and `a.b` are two columns.
const STEP: char = '\u{1f}';

/// An object's members in their order, repeated keys too, with each value as it is written.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The file's text, which every value is a part of.
#[derive(Clone, Copy)]
struct Document<'a> {
    file: &'a str,
    text: &'a str,
}

impl<'a> Document<'a> {
    fn offset(self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()).min(self.text.len())
    }

    fn invalid(self, part: &str, error: &serde_json::Error) -> Fault {
        let before = memchr::memchr_iter(b'\n', &self.text.as_bytes()[..self.offset(part)]).count();
        let problem = error.to_string();
        let problem = problem.split(" at line ").next().unwrap_or_default();
        let message = format!("{} is not valid JSON: {problem}", self.file);
        Fault::new(Kind::DataFile, message).on_line(self.file, before + error.line().max(1))
    }

    fn parse<T: Deserialize<'a>>(self, value: &'a RawValue) -> Result<T> {
        serde_json::from_str(value.get()).map_err(|error| self.invalid(value.get(), &error))
    }

    /// The records of the file's own table, and of each further one with its name.
    fn tables(self) -> Result<Vec<(Option<String>, Vec<&'a RawValue>)>> {
        let values = serde_json::Deserializer::from_str(self.text).into_iter();
        let values: Vec<&RawValue> = values
            .collect::<std::result::Result<_, _>>()
            .map_err(|error| self.invalid(self.text, &error))?;
        let only = match values[..] {
            [] => return Err(Fault::new(Kind::DataFile, format!("{} is empty", self.file))),
            [only] if only.get().starts_with('[') => return Ok(vec![(None, self.parse(only)?)]),
            [only] if only.get().starts_with('{') => only,
            _ => return Ok(vec![(None, values)]),
        };

        // An export often wraps its records: {"orders": [{…}]}.
        let Members(members) = self.parse(only)?;
        let is_wrapper = members.len() == 1;
        let mut tables = Vec::new();
        for (key, value) in members {
            if value.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
            {
                tables.push((Some(key), self.parse(value)?));
            }
        }
        let is_taken = tables.iter().any(|(key, _)| {
            key.as_ref().is_some_and(|key| key.eq_ignore_ascii_case(stem(self.file)))
        });
        if tables.is_empty() || !(is_wrapper || is_taken) {
            tables.insert(0, (None, values));
        }
        Ok(tables)
    }

    /// Gives `take` each value of a record with its path.
    fn flatten(
        self,
        path: &str,
        value: &'a RawValue,
        take: &mut impl FnMut(&str, &'a RawValue),
    ) -> Result<()> {
        match value.get().as_bytes().first() {
            Some(b'{') if path.matches(STEP).count() < DEEPEST => {
                let Members(members) = self.parse(value)?;
                members.into_iter().try_for_each(|(key, value)| {
                    self.flatten(&format!("{path}{STEP}{key}"), value, take)
                })?;
            }
            Some(b'[') if path.is_empty() => {
                for (number, item) in (1..).zip(self.parse::<Vec<&RawValue>>(value)?) {
                    take(&format!("{STEP}column{number}"), item);
                }
            }
            _ if path.is_empty() => take("\u{1f}value", value),
            _ => take(path, value),
        }
        Ok(())
    }

    /// A cell's text, and whether that is a number.
    fn cell(self, value: &'a RawValue) -> Result<(Cow<'a, str>, bool)> {
        let text = value.get();
        Ok(match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) if inner.contains('\\') => (Cow::Owned(self.parse(value)?), false),
            Some(inner) => (Cow::Borrowed(inner), false),
            None if text == "null" => (Cow::Borrowed(""), false),
            None => {
                (Cow::Borrowed(text), text.starts_with(|c: char| c == '-' || c.is_ascii_digit()))
            }
        })
    }

    fn table(self, sheet: &mut Sheet, records: &[&'a RawValue], limits: &Limits) -> Result<Table> {
        // A key may first turn up in the last record, so the rows wait until all are known.
        let (mut paths, mut columns) = (Vec::<String>::new(), HashMap::<String, usize>::default());
        let mut rows = Vec::with_capacity(records.len());
        for record in records {
            let mut cells = Vec::new();
            self.flatten("", record, &mut |path, value| {
                let column = columns.get(path).copied().unwrap_or_else(|| {
                    paths.push(path.to_owned());
                    *columns.entry(path.to_owned()).or_insert(paths.len() - 1)
                });
                cells.push((column, value));
            })?;
            if paths.len() > MOST_COLUMNS {
                return Err(Fault::new(
                    Kind::Limit,
                    format!("{} has more than {MOST_COLUMNS} keys", self.file),
                ));
            }
            rows.push(cells);
        }
        let cells = paths.len().saturating_mul(rows.len());
        limits.check(Limit::InputBytes, cells.saturating_mul(10)).map_err(|fault| {
            fault.within(format_args!("{}, as a table of {cells} cells", self.file))
        })?;

        let header = |path: &str| path.strip_prefix(STEP).unwrap_or(path).replace(STEP, "_");
        let mut body = Body::new(sheet, paths.iter().map(|path| header(path)).collect());
        body.is_bounded = true;
        let (mut counted, mut line, mut repeated) = (0, 1, None);
        for (record, cells) in records.iter().zip(rows) {
            let start = self.offset(record.get());
            line += memchr::memchr_iter(b'\n', &self.text.as_bytes()[counted..start]).count();
            counted = start;

            let mut fields = vec![None; paths.len()];
            for (column, value) in cells {
                if fields[column].replace(self.cell(value)?).is_some() {
                    repeated = repeated.or(Some((line, column)));
                }
            }
            if sheet.takes(line) {
                body.push(
                    line,
                    fields.iter().map(|field| match field {
                        Some((digits, true)) => Field::Literal(digits),
                        Some((text, false)) => Field::Typed(text),
                        None => Field::Typed(""),
                    }),
                );
            }
        }

        if let Some((line, column)) = repeated {
            let key = excerpt(&header(&paths[column]));
            let message = format!(
                "a record of {} has the key \"{key}\" twice; the later is taken",
                sheet.label
            );
            sheet.warn(Fault::new(Kind::OddRows, message), line);
        }
        // "address": null beside other records' address.town is no column of its own.
        let parents: HashSet<String> = paths
            .iter()
            .flat_map(|path| path.match_indices(STEP).map(|(at, _)| header(&path[..at])))
            .collect();
        body.drop_empty_columns(|header| !header.is_empty() && parents.contains(header));
        Ok(body.into_table(sheet, Some(Mark::Point)))
    }
}

pub(super) fn read(file: &str, bytes: &[u8], options: &ReadOptions, limits: &Limits) -> Vec<Entry> {
    let failure = |fault: Fault| vec![Sheet::new(file, stem(file), options).into_entry(Err(fault))];
    let decoded = match encoding::decode(file, bytes, options.encoding, Some(encoding_rs::UTF_8)) {
        Ok(decoded) => decoded,
        Err(fault) => return failure(fault),
    };
    let document = Document {
        file,
        text: decoded.text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']),
    };
    let tables = match document.tables() {
        Ok(tables) => tables,
        Err(fault) => return failure(fault),
    };

    let others: Vec<&str> = tables.iter().filter_map(|(key, _)| key.as_deref()).collect();
    let entry = |(key, records): &(Option<String>, Vec<&RawValue>)| {
        let mut sheet = Sheet::new(file, key.as_deref().unwrap_or(stem(file)), options);
        sheet.settings.push(("Encoding", decoded.encoding.name().to_owned()));
        match key {
            Some(key) => sheet.label = format!("\"{key}\" in {file}"),
            None if others.is_empty() => {}
            None => {
                let message = format!(
                    "{file} is one record; its lists are tables too: {}",
                    others.join(", ")
                );
                sheet.remarks.push((Severity::Note, Fault::new(Kind::OddRows, message)));
            }
        }
        let table = document.table(&mut sheet, records, limits);
        Entry {
            second_name: (tables.len() == 1).then(|| stem(file).to_owned()),
            ..sheet.into_entry(table)
        }
    };
    tables.iter().map(entry).collect()
}
