//! Gathers the rows below the header into columns.

use std::rc::Rc;

use super::evidence::Tally;
use super::{Sheet, columns, footer};
use crate::diagnostic::{Kind, Place, Remark, Result};
use crate::files::Patch;
use crate::limits::Limits;
use crate::storage::{Column, ColumnBuilder, Lines, Look, Schema, Table};
use crate::value::Value;
use crate::value::spelling::Mark;

/// What a number of a workbook stands for, going by its format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::import) enum Stored {
    Number,
    Date,
    Timestamp,
    Time,
}

/// One cell, as its file has it.
pub(in crate::import) enum Field<'a> {
    /// Its kind is found out from its column.
    Typed(&'a str),
    /// Digits that are sure to be a number, with a decimal point.
    Literal(&'a str),
    Shown(f64, &'a Rc<dyn Look>, Stored),
    Ready(Value),
}

/// A column whose kind is not yet known.
#[derive(Default)]
pub(super) struct Gathered {
    /// Empty for a column without a name.
    pub header: String,
    pub builder: ColumnBuilder,
    pub tally: Tally,
}

pub(in crate::import) struct Body {
    columns: Vec<Gathered>,
    nulls: Vec<String>,
    lines: Lines,
    rows: usize,
    /// The rows that have an empty line before them.
    gaps: Vec<usize>,
    /// The file itself says where the rows end, so nothing is taken for a footer.
    pub is_bounded: bool,
}

impl Body {
    pub fn new(sheet: &Sheet, headers: Vec<String>) -> Self {
        Self {
            columns: headers
                .into_iter()
                .map(|header| Gathered { header, ..Gathered::default() })
                .collect(),
            nulls: sheet.options.nulls.clone().unwrap_or_default(),
            lines: Lines::new(sheet.unit),
            rows: 0,
            gaps: Vec::new(),
            is_bounded: sheet.options.rows.is_some(),
        }
    }

    /// How many columns there are up to the last one that has a name.
    pub fn named_columns(&self) -> usize {
        let last = self.columns.iter().rposition(|column| !column.header.is_empty());
        last.map_or(self.columns.len(), |last| last + 1)
    }

    /// Says that an empty line stands before the next row.
    pub fn gap(&mut self) {
        self.gaps.extend((self.rows > 0).then_some(self.rows));
    }

    /// Whether there is memory for another row. An empty cell takes as much as a number.
    #[inline]
    pub fn check_growth(&self, limits: &Limits) -> Result<()> {
        ColumnBuilder::check_growth(self.rows, self.columns.len(), limits)
    }

    /// Missing fields are empty.
    #[inline]
    pub fn push<'a>(&mut self, line: usize, mut fields: impl Iterator<Item = Field<'a>>) {
        let is_null =
            |text: &str| text.is_empty() || self.nulls.iter().any(|word| word == text.trim());
        for Gathered { builder, tally, .. } in &mut self.columns {
            match fields.next() {
                Some(Field::Typed(text)) if !is_null(text) => builder.push_text(text),
                Some(Field::Literal(text)) if !is_null(text) => {
                    tally.has_literals = true;
                    builder.push_text(text);
                }
                Some(Field::Shown(number, look, stored)) => {
                    tally.count(number, stored);
                    builder.push_shown(number, look);
                }
                Some(Field::Ready(value)) if !is_null(&value.as_text()) => builder.push(value),
                _ => builder.push(Value::Null),
            }
        }
        self.lines.push(line);
        self.rows += 1;
    }

    /// Leaves out the columns without a cell whose headers `is_idle` picks.
    pub fn drop_empty_columns(&mut self, is_idle: impl Fn(&str) -> bool) {
        self.columns.retain(|column| !(is_idle(&column.header) && column.builder.is_empty()));
    }

    /// Comes before the columns get their kinds, so that a corrected cell counts as if the file
    /// had it.
    fn apply(&mut self, patch: &Patch, remarks: &mut Vec<Remark>) {
        for (row, column, text) in &patch.cells {
            let is_null = text.is_empty() || self.nulls.iter().any(|word| word == text.trim());
            if let Some(column) = self.columns.get_mut(*column) {
                column.builder.replace(*row, (!is_null).then_some(text));
            }
        }
        self.columns.iter_mut().for_each(|column| column.builder.retain(|row| patch.keeps(row)));

        let lines = std::mem::take(&mut self.lines);
        self.lines = Lines::new(lines.unit);
        let kept = (0..self.rows).filter(|row| patch.keeps(*row));
        kept.filter_map(|row| lines.line(row)).for_each(|line| self.lines.push(line));
        self.rows -= patch.left_out.len().min(self.rows);
        for gap in &mut self.gaps {
            *gap -= patch.left_out.partition_point(|row| row < gap);
        }

        let gone: Vec<usize> = patch.left_out.iter().filter_map(|row| lines.line(*row)).collect();
        remarks.retain(|(_, fault)| match fault.place {
            Place::Line { line, .. } => fault.kind != Kind::OddRows || !gone.contains(&line),
            _ => true,
        });
    }

    /// `usual_mark` is the decimal mark if no column shows one.
    pub fn into_table(mut self, sheet: &mut Sheet, usual_mark: Option<Mark>) -> Table {
        // Separators at the ends of lines make columns with neither a name nor a cell.
        while self.columns.len() > 1
            && self
                .columns
                .last()
                .is_some_and(|last| last.header.is_empty() && last.builder.is_empty())
        {
            self.columns.pop();
        }

        if let Some(patch) = sheet.options.patches.iter().find(|patch| patch.table == sheet.name) {
            self.apply(patch, &mut sheet.remarks);
        }

        let (schemas, mut columns) =
            columns::type_columns(sheet, self.columns, &self.lines, usual_mark);
        columns.push((1..=self.rows as i64).map(Value::Int).collect::<Column>());
        let schema = Schema {
            name: sheet.name.to_owned(),
            columns: schemas,
            lines: self.lines,
            ..Schema::default()
        };
        let table = Table::filled(Rc::new(schema), self.rows, columns);

        if !self.is_bounded {
            footer::warn_of_footer(sheet, &table, &self.gaps);
        }
        table
    }
}
