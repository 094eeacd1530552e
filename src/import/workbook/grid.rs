//! A workbook's cells, whichever format they came from.

use std::fmt;
use std::rc::Rc;

use foldhash::HashMap;

use super::format::{Epoch, NumberFormat};
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::{Limit, Limits};
use crate::storage::Look;
use crate::value::Exact;
use crate::value::decimal::Digits;

/// Rows and columns count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub row: u32,
    pub column: u32,
}

impl Position {
    /// Reads `B7` or `$B$7`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.replace('$', "");
        let (letters, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let add = |column: u32, letter: char| {
            column.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9)
        };
        let column = letters.chars().try_fold(0, add)?.checked_sub(1)?;
        Some(Self { row: digits.parse::<u32>().ok()?.checked_sub(1)?, column })
    }

    pub fn line(self) -> usize {
        (self.row as usize).saturating_add(1)
    }
}

impl From<(u32, u32)> for Position {
    fn from((row, column): (u32, u32)) -> Self {
        Self { row, column }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns =
            std::iter::successors(Some(self.column), |column| (column / 26).checked_sub(1));
        let letters: Vec<char> =
            columns.map(|column| char::from(b'A' + (column % 26) as u8)).collect();
        write!(f, "{}{}", String::from_iter(letters.iter().rev()), self.line())
    }
}

/// The cells from one corner to the other.
#[derive(Clone, Copy)]
pub(super) struct Area(pub Position, pub Position);

impl Area {
    /// Reads `A1:C7`, or OpenDocument's `Sheet.A1:Sheet.C7`.
    pub fn parse(text: &str) -> Option<Self> {
        let corner = |text: &str| Position::parse(text.rsplit('.').next()?);
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        Some(Self(corner(first)?, corner(last)?))
    }

    pub fn contains(self, at: Position) -> bool {
        (self.0.row..=self.1.row).contains(&at.row)
            && (self.0.column..=self.1.column).contains(&at.column)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0, self.1)
    }
}

#[derive(Clone)]
pub(super) enum Content {
    Text(Box<str>),
    /// With its position among the book's formats.
    Number(f64, usize),
    /// As it is shown: `#DIV/0!`.
    Error(Box<str>),
    /// A formula that was never calculated.
    NoResult,
}

impl Content {
    pub fn truth(is_true: bool) -> Self {
        Self::Text(if is_true { "TRUE" } else { "FALSE" }.into())
    }

    /// Spreadsheets work to 15 digits; what a file has beyond them is the noise of binary
    /// fractions.
    pub fn number(number: f64, format: usize) -> Self {
        match Exact::of_real(number) {
            Some(_) => Self::Number(number + 0.0, format),
            None if number.is_finite() => {
                Self::Number(Digits::of_real(number).to_real().clamp(f64::MIN, f64::MAX), format)
            }
            None => Self::Error("#NUM!".into()),
        }
    }
}

/// A range that the workbook marks as a table.
pub(super) struct MarkedTable {
    pub name: String,
    /// Without its row of totals.
    pub area: Area,
    pub has_header: bool,
    /// The names of its columns, where the workbook keeps them apart from the cells.
    pub columns: Vec<String>,
}

#[derive(Default)]
pub(super) struct Grid {
    pub name: String,
    pub is_hidden: bool,
    /// Those that are filled, row by row.
    pub cells: Vec<(Position, Content)>,
    /// The first and the last of each stretch.
    pub hidden_rows: Vec<(u32, u32)>,
    pub merged: Vec<Area>,
    pub tables: Vec<MarkedTable>,
}

impl Grid {
    pub fn push(&mut self, at: Position, content: Content, budget: &mut Budget) -> Result<()> {
        let text = match &content {
            Content::Text(text) if text.is_empty() => return Ok(()),
            Content::Text(text) | Content::Error(text) => text.len(),
            _ => 0,
        };
        budget.spend(text)?;
        self.cells.push((at, content));
        Ok(())
    }
}

/// A stray cell far from the others would make a table of millions of empty ones.
pub(super) fn check_extent(cells: impl Iterator<Item = Position> + Clone) -> Result<()> {
    const HARMLESS: u64 = 4_000_000;
    let extent = |part: fn(Position) -> u32| {
        let (least, most) = (cells.clone().map(part).min(), cells.clone().map(part).max());
        u64::from(most.unwrap_or(0) - least.unwrap_or(0)) + 1
    };
    let (area, filled) =
        (extent(|at| at.row).saturating_mul(extent(|at| at.column)), cells.clone().count());
    if area <= HARMLESS.max(50 * filled as u64) {
        return Ok(());
    }

    // A sheet has 64 times as many rows as columns.
    let last =
        cells.max_by_key(|at| u64::from(at.row) + 64 * u64::from(at.column)).unwrap_or_default();
    let message = format!(
        "it is too large: its last cell is {last}, far off from the others, and only \
         {filled} of {area} are filled"
    );
    Err(Fault::new(Kind::Limit, message).hint("delete the stray cell, and save the workbook again"))
}

/// One shared text or one repeated row can stand for gigabytes, so cells count as input bytes too.
pub(super) struct Budget<'a> {
    limits: &'a Limits,
    spent: usize,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, spent: 0 }
    }

    /// Whether so many more cells would fit.
    pub fn check(&self, cells: usize, text: usize) -> Result<usize> {
        let total = self
            .spent
            .saturating_add(cells.saturating_mul(size_of::<(Position, Content)>() + text));
        self.limits
            .check(Limit::InputBytes, total)
            .map_err(|fault| fault.within("with all its cells written out"))?;
        Ok(total)
    }

    fn spend(&mut self, text: usize) -> Result<()> {
        self.check(1, text).map(|total| self.spent = total)
    }
}

#[derive(Default)]
pub(super) struct Book {
    /// Those that have a cell.
    pub grids: Vec<Grid>,
    /// Each twice, since a column knows it only as a look.
    pub formats: Vec<(Rc<NumberFormat>, Rc<dyn Look>)>,
    known_formats: HashMap<(String, Epoch), usize>,
    /// What every use of the workbook is warned of.
    pub doubt: Option<Fault>,
}

impl Book {
    /// The position of a format with this code.
    pub fn format(&mut self, code: &str, epoch: Epoch) -> usize {
        *self.known_formats.entry((code.to_owned(), epoch)).or_insert_with(|| {
            let format = Rc::new(NumberFormat::new(code, epoch));
            self.formats.push((Rc::clone(&format), format));
            self.formats.len() - 1
        })
    }

    /// A text cell, as the format's section for text shows it.
    pub fn text(&self, text: &str, format: usize) -> Content {
        Content::Text(self.formats[format].0.show_text(text).into())
    }

    pub fn add(&mut self, mut grid: Grid) {
        // Of two cells in one place, the later holds.
        grid.cells.reverse();
        grid.cells.sort_by_key(|(at, _)| *at);
        grid.cells.dedup_by_key(|(at, _)| *at);
        self.grids.extend((!grid.cells.is_empty()).then_some(grid));
    }
}
