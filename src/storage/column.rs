//! One column's values, at ten bytes each beside the text.

use std::hint::black_box;
use std::rc::Rc;

use super::RowId;
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::locale::Locale;
use crate::value::{Buffer, Number, Origin, Reading, Text, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tag {
    Null,
    Int,
    Real,
    /// The slot is a range of the column's text.
    Text,
    /// The slot is a real number, which the workbook shows in this one of the column's looks.
    Shown(u8),
    /// The slot is an index into `others`.
    Other,
}

/// A workbook's number format.
pub(crate) trait Look: std::fmt::Debug {
    /// The cell that holds `number`.
    fn cell(&self, number: f64, shown: &Shown) -> Value;
}

/// What a look needs to know of its column, and of the template.
pub(crate) struct Shown<'a> {
    pub origin: Option<&'a Rc<Origin>>,
    pub locale: Option<&'static Locale>,
    /// Whether whole numbers are real, as they are if some cell of the column has decimals.
    pub is_real: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    tags: Vec<Tag>,
    slots: Vec<u64>,
    buffer: Rc<Buffer>,
    others: Vec<Value>,
    /// How the column's own text is read when it is fetched.
    reading: Reading,
    looks: Vec<Rc<dyn Look>>,
    pub(super) locale: Option<&'static Locale>,
}

impl Default for Column {
    fn default() -> Self {
        Self {
            tags: Vec::new(),
            slots: Vec::new(),
            buffer: Rc::default(),
            others: Vec::new(),
            reading: Reading::Text,
            looks: Vec::new(),
            locale: None,
        }
    }
}

const CELL_BYTES: usize = size_of::<Tag>() + size_of::<u64>();

/// Up to here, every integer is a real number too.
pub(crate) const LARGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

fn text_range(slot: u64) -> std::ops::Range<u32> {
    (slot >> 32) as u32..slot as u32
}

impl Column {
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    /// NULL beyond the last row, which is what an outer join's missing row needs.
    #[inline]
    pub fn get(&self, row: usize) -> Value {
        let (Some(tag), Some(&slot)) = (self.tags.get(row), self.slots.get(row)) else {
            return Value::Null;
        };
        match tag {
            Tag::Null => Value::Null,
            Tag::Int => Value::Int(slot as i64),
            Tag::Real => Value::Real(f64::from_bits(slot)),
            Tag::Text => self.reading.read(Text::within(&self.buffer, text_range(slot))),
            Tag::Shown(look) => {
                self.looks[usize::from(*look)].cell(f64::from_bits(slot), &self.shown())
            }
            Tag::Other => self.others[slot as usize].clone(),
        }
    }

    /// Brings `rows` into the processor's cache.
    pub fn fetch(&self, rows: &[RowId]) {
        let cells = || {
            rows.iter()
                .filter_map(|row| self.tags.get(*row as usize).zip(self.slots.get(*row as usize)))
        };
        let is_text = |(tag, _): &(&Tag, &u64)| **tag == Tag::Text;
        black_box(cells().fold(0, |all, cell| all ^ cell.1 ^ u64::from(is_text(&cell))));

        let text = self.buffer.text.as_bytes();
        let ends = cells()
            .filter(is_text)
            .map(|(_, slot)| text_range(*slot))
            .flat_map(|own| [own.start, own.end]);
        black_box(ends.filter_map(|at| text.get(at as usize)).fold(0, |all, byte| all ^ byte));
    }

    /// A row's value, if it is a plain number that a real number holds without error.
    #[inline]
    pub fn plain_number(&self, row: usize) -> Option<f64> {
        let slot = *self.slots.get(row)?;
        match self.tags.get(row)? {
            Tag::Int if (slot as i64).unsigned_abs() <= LARGEST_EXACT => Some(slot as i64 as f64),
            Tag::Real => Some(f64::from_bits(slot)),
            _ => None,
        }
    }

    fn shown(&self) -> Shown<'_> {
        let is_real = matches!(self.reading, Reading::Numbers { real: true, .. });
        Shown { origin: self.buffer.origin.as_ref(), locale: self.locale, is_real }
    }

    /// Whether what it prints can depend on the locale.
    pub(super) fn has_looks(&self) -> bool {
        !self.looks.is_empty()
    }

    #[inline]
    fn pack(&mut self, value: Value) -> (Tag, u64) {
        match value {
            Value::Null => (Tag::Null, 0),
            Value::Int(number) => (Tag::Int, number as u64),
            Value::Real(number) => (Tag::Real, number.to_bits()),
            other => {
                self.others.push(other);
                (Tag::Other, self.others.len() as u64 - 1)
            }
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        let (tag, slot) = self.pack(value);
        self.tags.push(tag);
        self.slots.push(slot);
    }

    pub fn set(&mut self, row: usize, value: Value) {
        if self.tags[row] == Tag::Other {
            self.others[self.slots[row] as usize] = value;
        } else {
            (self.tags[row], self.slots[row]) = self.pack(value);
        }
    }
}

impl FromIterator<Value> for Column {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut column = Self::default();
        values.into_iter().for_each(|value| column.push(value));
        column
    }
}

/// Fills a column from a file, with all its text in one allocation.
#[derive(Default)]
pub(crate) struct ColumnBuilder {
    column: Column,
    text: String,
}

impl ColumnBuilder {
    /// Whether `columns` of `rows` each can take another row. They all double at the same one.
    #[inline]
    pub fn check_growth(rows: usize, columns: usize, limits: &Limits) -> Result<()> {
        let bytes = rows.saturating_mul(columns).saturating_mul(CELL_BYTES);
        limits.check_memory(bytes, if rows.is_power_of_two() { bytes } else { 0 })
    }

    /// So many builders, each with room for `rows`.
    pub fn several(columns: usize, rows: usize, limits: &Limits) -> Result<Vec<Self>> {
        limits.check_memory(0, rows.saturating_mul(columns).saturating_mul(CELL_BYTES))?;
        let builder = |_| {
            let (tags, slots) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
            Self { column: Column { tags, slots, ..Column::default() }, text: String::new() }
        };
        Ok((0..columns).map(builder).collect())
    }

    #[inline]
    pub fn push_integer(&mut self, number: i64) {
        self.column.tags.push(Tag::Int);
        self.column.slots.push(number as u64);
    }

    #[inline]
    pub fn push_real(&mut self, number: f64) {
        // SQLite has no NaN.
        self.column.tags.push(if number.is_nan() { Tag::Null } else { Tag::Real });
        self.column.slots.push(number.to_bits());
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.column.push(value);
    }

    #[inline]
    pub fn push_text(&mut self, text: &str) {
        let start = self.text.len();
        if u32::try_from(start + text.len()).is_err() {
            return self.push(Value::text(text));
        }
        self.text.push_str(text);
        self.column.tags.push(Tag::Text);
        self.column.slots.push((start as u64) << 32 | self.text.len() as u64);
    }

    /// Puts text or NULL in the place of a row's value.
    pub fn replace(&mut self, row: usize, text: Option<&str>) {
        if row < self.column.len() {
            match text {
                Some(text) => self.push_text(text),
                None => self.push(Value::Null),
            }
            self.column.tags.swap_remove(row);
            self.column.slots.swap_remove(row);
        }
    }

    pub fn retain(&mut self, keeps: impl Fn(usize) -> bool) {
        let (mut tags, mut slots) = (0.., 0..);
        self.column.tags.retain(|_| tags.next().is_some_and(&keeps));
        self.column.slots.retain(|_| slots.next().is_some_and(&keeps));
    }

    /// A number that is shown in a workbook's format.
    pub fn push_shown(&mut self, number: f64, look: &Rc<dyn Look>) {
        let looks = &mut self.column.looks;
        let known = looks.iter().position(|known| Rc::ptr_eq(known, look));
        match u8::try_from(known.unwrap_or(looks.len())) {
            Ok(index) => {
                looks.extend(known.is_none().then(|| Rc::clone(look)));
                self.column.tags.push(Tag::Shown(index));
                self.column.slots.push(number.to_bits());
            }
            // Past 256 formats in one column, a cell stays as it is shown without a locale.
            Err(_) => {
                self.push(look.cell(number, &Shown { origin: None, locale: None, is_real: true }))
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.column.tags.iter().all(|tag| *tag == Tag::Null)
    }

    /// The text pushed so far, each with its row.
    pub fn texts(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let cells = self.column.tags.iter().zip(&self.column.slots).enumerate();
        cells.filter(|(_, (tag, _))| **tag == Tag::Text).map(|(row, (_, slot))| {
            let range = text_range(*slot);
            (row, &self.text[range.start as usize..range.end as usize])
        })
    }

    /// Stores as a number each text that `convert` gives one for, and as NULL each that is only
    /// white space.
    pub fn convert_texts(&mut self, convert: impl Fn(&str) -> Option<Number>) {
        let mut any_text = false;
        for row in 0..self.column.len() {
            if self.column.tags[row] == Tag::Text {
                let range = text_range(self.column.slots[row]);
                let text = &self.text[range.start as usize..range.end as usize];
                match convert(text) {
                    Some(number) => self.column.set(row, number.into()),
                    None if text.trim().is_empty() => self.column.set(row, Value::Null),
                    None => any_text = true,
                }
            }
        }
        if !any_text {
            self.text = String::new();
        }
    }

    pub fn finish(self, reading: Reading, origin: Option<Rc<Origin>>) -> Column {
        let buffer = Rc::new(Buffer { text: self.text, origin, is_json: false });
        Column { buffer, reading, ..self.column }
    }
}
