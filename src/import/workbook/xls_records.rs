//! The records of an .xls file. calamine panics on some that are damaged, and loses text in silence
//! on others, so those are checked first.

use super::damaged;
use crate::diagnostic::{Fault, Kind, Result};

pub(super) const BEGIN: u16 = 0x0809;
const END: u16 = 0x000a;
/// The rest of a record that was too long for one.
const CONTINUE: u16 = 0x003c;
const TEXTS: u16 = 0x00fc;
/// A cell that has one of the `TEXTS`.
pub(super) const SHARED_TEXT: u16 = 0x00fd;
const FORMULA_TEXT: u16 = 0x0207;
/// Several numbers of one row.
pub(super) const NUMBERS: u16 = 0x00bd;
const MERGED: u16 = 0x00e5;

/// Its type and its data.
pub(super) type Record<'a> = (u16, &'a [u8]);

pub(super) fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn long_word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn split_text() -> Fault {
    Fault::new(Kind::DataFile, "one of its texts is split in a way that cannot be read from .xls")
        .hint("open it in a spreadsheet program, and save it as .xlsx or .ods")
}

/// The records of the part that `stream` starts with, but not of the charts inside a sheet.
pub(super) fn part(mut stream: &[u8], is_sheet: bool) -> Result<Vec<Record<'_>>> {
    let (mut records, mut depth) = (Vec::new(), 0);
    loop {
        let next = || {
            let (data, rest) = stream.get(4..)?.split_at_checked(word(stream, 2)?.into())?;
            Some((word(stream, 0)?, data, rest))
        };
        let (kind, data, rest) = next().ok_or_else(|| damaged("a part of it is cut off"))?;
        stream = rest;

        depth += i32::from(kind == BEGIN) - i32::from(kind == END);
        match depth {
            0 if !records.is_empty() => return Ok(records),
            1 => records.push((kind, data)),
            2.. if is_sheet => {}
            _ => return Err(damaged("a part of it does not start as one does")),
        }
    }
}

/// A record's data, with what continues it.
struct Pieces<'a> {
    data: &'a [u8],
    following: &'a [Record<'a>],
    /// Some character has a half in each of two pieces.
    has_split_character: bool,
}

impl Pieces<'_> {
    fn next_piece(&mut self) -> Option<()> {
        let [(CONTINUE, data), following @ ..] = self.following else { return None };
        (self.data, self.following) = (data, following);
        Some(())
    }

    /// `None` if the text is not all there.
    fn skip_text(&mut self) -> Option<()> {
        let (mut characters, flags) = (usize::from(word(self.data, 0)?), *self.data.get(2)?);
        let (has_runs, has_phonetics) = (flags & 8 != 0, flags & 4 != 0);
        let runs = if has_runs { usize::from(word(self.data, 3)?) } else { 0 };
        let start = 3 + 2 * usize::from(has_runs);
        let phonetics = if has_phonetics { long_word(self.data, start)? } else { 0 };
        self.data = self.data.get(start + 4 * usize::from(has_phonetics)..)?;

        // Each further piece says anew whether a character has one byte or two.
        let mut width = 1 + usize::from(flags & 1);
        loop {
            let taken = characters.min(self.data.len() / width);
            let (text, rest) = self.data.split_at(taken * width);
            (self.data, characters) = (rest, characters - taken);
            if characters == 0 {
                break;
            }
            self.has_split_character |= width == 2 && matches!(text.last(), Some(0xd8..=0xdb));
            self.next_piece()?;
            let (flags, rest) = self.data.split_first()?;
            (width, self.data) = (1 + usize::from(flags & 1), rest);
        }

        let mut extra = phonetics.checked_add(4 * runs)?;
        while extra > self.data.len() {
            extra -= self.data.len();
            self.next_piece()?;
        }
        self.data = &self.data[extra..];
        Some(())
    }
}

/// How many texts the workbook's cells share.
pub(super) fn count_texts(records: &[Record]) -> Result<usize> {
    let mut count = 0;
    for (at, (_, data)) in records.iter().enumerate().filter(|(_, (kind, _))| *kind == TEXTS) {
        let (data, following) = (data.get(8..).unwrap_or_default(), &records[at + 1..]);
        let mut pieces = Pieces { data, following, has_split_character: false };
        count = 0;
        while !pieces.data.is_empty() || pieces.next_piece().is_some() {
            pieces.skip_text().ok_or_else(|| damaged("one of its texts is cut off"))?;
            count += 1;
        }
        if pieces.has_split_character {
            return Err(split_text());
        }
    }
    Ok(count)
}

/// `texts` is the number of shared texts.
pub(super) fn check_sheet(records: &[Record], texts: usize) -> Result<()> {
    let is_sound = |(kind, data): Record| -> Option<bool> {
        let number = |at: usize| word(data, at).map(usize::from);
        Some(match kind {
            SHARED_TEXT => long_word(data, 6)? < texts,
            MERGED => data.len() >= 2 + 8 * number(0)?,
            NUMBERS => {
                let further = number(data.len().checked_sub(2)?)?.checked_sub(number(2)?)?;
                data.len() == 12 + 6 * further
            }
            _ => true,
        })
    };
    if !records.iter().all(|record| is_sound(*record) == Some(true)) {
        return Err(damaged("a record of its cells is not valid"));
    }
    match records.windows(2).any(|pair| (pair[0].0, pair[1].0) == (FORMULA_TEXT, CONTINUE)) {
        true => Err(split_text()),
        false => Ok(()),
    }
}
