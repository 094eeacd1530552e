//! Gathers the rows below the header into columns.

use std::borrow::Cow;
use std::rc::Rc;

use super::{Sheet, columns};
use crate::diagnostic::{Fault, Kind};
use crate::storage::{Column, ColumnBuilder, Schema, Table};
use crate::value::Value;
use crate::value::spelling::Mark;

pub(in crate::import) struct Body {
    /// Empty for a column without a name.
    headers: Vec<String>,
    builders: Vec<ColumnBuilder>,
    rows: usize,
    /// The last row's line, if that row looks like a total.
    total_line: Option<usize>,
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

impl Body {
    pub fn new(headers: Vec<String>) -> Self {
        let builders = headers.iter().map(|_| ColumnBuilder::default()).collect();
        Self { headers, builders, rows: 0, total_line: None }
    }

    /// How many columns there are up to the last one that has a name.
    pub fn named_columns(&self) -> usize {
        self.headers
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(self.headers.len(), |last| last + 1)
    }

    pub fn push(&mut self, line: usize, fields: &[Cow<str>]) {
        for (at, builder) in self.builders.iter_mut().enumerate() {
            match fields.get(at) {
                Some(field) if !field.is_empty() => builder.push_text(field),
                _ => builder.push(Value::Null),
            }
        }
        self.rows += 1;
        self.total_line = (self.rows > 1 && is_total_row(fields)).then_some(line);
    }

    /// `usual_mark` is the decimal mark if no column shows one.
    pub fn into_table(mut self, sheet: &mut Sheet, usual_mark: Option<Mark>) -> Table {
        if let Some(line) = self.total_line {
            let total = Fault::new(
                Kind::OddRows,
                format!(
                    "the last row of {} looks like a total, and is read as a row like any other",
                    sheet.file
                ),
            );
            sheet.warn(
                total.hint("a sum would count it too: delete it, or leave it out with WHERE"),
                line,
            );
        }

        // Separators at the ends of lines make columns with neither a name nor a cell.
        while self.headers.len() > 1
            && self.headers.last().is_some_and(|name| name.is_empty())
            && self.builders.last().is_some_and(|last| last.texts().next().is_none())
        {
            self.headers.pop();
            self.builders.pop();
        }

        let typed = columns::type_columns(
            sheet.file,
            &self.headers,
            self.builders,
            usual_mark,
            &sheet.options,
        );
        sheet.settings.extend(typed.settings);
        sheet.remarks.extend(typed.remarks);

        let mut columns = typed.columns;
        columns.push((1..=self.rows as i64).map(Value::Int).collect::<Column>());
        let schema =
            Schema { name: sheet.name.to_owned(), columns: typed.schemas, ..Schema::default() };
        Table::filled(Rc::new(schema), self.rows, columns)
    }
}
