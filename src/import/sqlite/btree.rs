//! Walks a b-tree in key order.

use super::pages::{Pages, be16, be32};
use super::record::varint;
use crate::diagnostic::{Fault, Kind, Result};

/// SQLite itself goes no deeper than 20.
const DEEPEST: usize = 32;

/// Takes a record, and its rowid if the table has them.
pub(super) trait Visitor: FnMut(Option<i64>, &[u8]) -> Result<()> {}
impl<F: FnMut(Option<i64>, &[u8]) -> Result<()>> Visitor for F {}

struct Walk<'a> {
    pages: &'a Pages,
    has_rowid: bool,
    /// No page may be used twice, which rules out cycles and bounds the work by the file's size.
    used: Vec<bool>,
    last_rowid: Option<i64>,
    spilled: Vec<u8>,
}

pub(super) fn walk(
    pages: &Pages,
    root: u32,
    has_rowid: bool,
    mut visit: impl Visitor,
) -> Result<()> {
    Walk::new(pages, has_rowid).page(root, 0, &mut visit)
}

/// The number of records, by the pages' headers alone.
pub(super) fn count(pages: &Pages, root: u32, has_rowid: bool) -> Option<usize> {
    let (mut walk, mut pending, mut count) = (Walk::new(pages, has_rowid), vec![root], 0);
    while let Some(number) = pending.pop() {
        let (page, header) = (walk.take(number).ok()?, if number == 1 { 100 } else { 0 });
        let cells = be16(page, header + 3).filter(|cells| 2 * cells < page.len())?;
        let is_leaf = page[header] & 8 != 0;
        count += if is_leaf || !has_rowid { cells } else { 0 };
        if !is_leaf {
            pending.push(be32(page, header + 8)?);
            for index in 0..cells {
                pending.push(be32(page, be16(page, header + 12 + 2 * index)?)?);
            }
        }
    }
    Some(count)
}

impl<'a> Walk<'a> {
    fn new(pages: &'a Pages, has_rowid: bool) -> Self {
        let used = vec![false; pages.count as usize + 1];
        Self { pages, has_rowid, used, last_rowid: None, spilled: Vec::new() }
    }

    fn take(&mut self, number: u32) -> Result<&'a [u8]> {
        let page = self.pages.get(number)?;
        if std::mem::replace(&mut self.used[number as usize], true) {
            return Err(Fault::new(Kind::DataFile, format!("page {number} is used twice")));
        }
        Ok(page)
    }

    fn page(&mut self, number: u32, depth: usize, visit: &mut impl Visitor) -> Result<()> {
        let page = self.take(number)?;
        let damaged = || Fault::new(Kind::DataFile, format!("page {number} is damaged"));
        let header = if number == 1 { 100 } else { 0 };
        let is_leaf = match (page[header], self.has_rowid) {
            (13, true) | (10, false) => true,
            (5, true) | (2, false) if depth < DEEPEST => false,
            _ => return Err(damaged()),
        };

        let cells = be16(page, header + 3).ok_or_else(damaged)?;
        let pointers = header + if is_leaf { 8 } else { 12 };
        // Cells cannot overlap, so together they fit the page.
        let mut room = page.len();
        for index in 0..cells {
            let start =
                be16(page, pointers + 2 * index).filter(|start| *start >= pointers + 2 * cells);
            let mut cell = start.and_then(|start| page.get(start..)).ok_or_else(damaged)?;
            if !is_leaf {
                self.page(be32(cell, 0).ok_or_else(damaged)?, depth + 1, visit)?;
                cell = &cell[4..];
            }
            if is_leaf || !self.has_rowid {
                let length = self.record(cell, visit)?.ok_or_else(damaged)?;
                room = room.checked_sub(length).ok_or_else(damaged)?;
            }
        }

        if is_leaf {
            Ok(())
        } else {
            self.page(be32(page, header + 8).ok_or_else(damaged)?, depth + 1, visit)
        }
    }

    /// Visits the record in `cell`. Gives the bytes that it takes on this page, or `None` if the
    /// cell is damaged.
    #[inline]
    fn record(&mut self, mut cell: &[u8], visit: &mut impl Visitor) -> Result<Option<usize>> {
        let Some(length) = varint(&mut cell).and_then(|length| usize::try_from(length).ok()) else {
            return Ok(None);
        };
        let rowid = if self.has_rowid { varint(&mut cell).map(|rowid| rowid as i64) } else { None };
        if self.has_rowid && std::mem::replace(&mut self.last_rowid, rowid) >= rowid {
            return Ok(None);
        }
        let local = self.local_length(length);
        let Some(head) = cell.get(..local) else { return Ok(None) };
        if local == length {
            return visit(rowid, head).map(|()| Some(local));
        }
        self.spilled.clear();
        self.spilled.extend_from_slice(head);
        let mut next = be32(cell, local).unwrap_or(0);
        while self.spilled.len() < length {
            let page = self.take(next)?;
            next = be32(page, 0).unwrap_or(0);
            let missing = length - self.spilled.len();
            self.spilled.extend_from_slice(&page[4..][..missing.min(page.len() - 4)]);
        }
        visit(rowid, &self.spilled).map(|()| Some(local))
    }

    /// How much of a record is on its b-tree page; the rest is on overflow pages.
    #[inline]
    fn local_length(&self, length: usize) -> usize {
        let usable = self.pages.usable;
        let most = if self.has_rowid { usable - 35 } else { (usable - 12) * 64 / 255 - 23 };
        if length <= most {
            return length;
        }
        let least = (usable - 12) * 32 / 255 - 23;
        Some(least + (length - least) % (usable - 4))
            .filter(|local| *local <= most)
            .unwrap_or(least)
    }
}
