//! TrueType subsets, as xdvipdfmx writes them. A glyph of the text keeps its number, but the pieces
//! of an accented letter get any free one. So a piece is known here by the way to it.

use std::collections::{BTreeMap, BTreeSet};

use super::fonts::{Part, Parts, big_endian, number, of_kind};

/// Where a table has a field that depends on the glyphs.
const HEAD_UNITS: usize = 18;
const HEAD_LONG_OFFSETS: usize = 50;
const HHEA_METRICS: usize = 34;
const MAXP_GLYPHS: usize = 4;
/// A glyph's advance and left bearing.
const METRICS: usize = 4;
const DEEPEST_PIECE: usize = 8;
/// This leaves numbers for the pieces.
const MOST_GLYPHS: usize = 50_000;

/// The first subset's tables.
pub struct TrueType(BTreeMap<Vec<u8>, Vec<u8>>);

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]].concat()
}

/// Where a glyph, after its metrics, has the numbers of its pieces.
fn pieces(whole: &[u8]) -> Option<Vec<usize>> {
    let (mut places, mut at) = (Vec::new(), METRICS + 10);
    let mut has_more = whole.get(METRICS).is_some_and(|contours| *contours >= 0x80);
    while has_more {
        let flags = number(whole, at, 4)? >> 16;
        places.push(at + 2);
        let scales = [(0x8, 2), (0x40, 4), (0x80, 8)].iter().find(|(flag, _)| flags & flag != 0);
        at += 6 + 2 * (flags & 1) + scales.map_or(0, |(_, length)| *length);
        has_more = flags & 0x20 != 0;
    }
    Some(places)
}

impl TrueType {
    /// `may_be_text` is asked of each piece, with its number and its advance in thousandths.
    pub fn read(bytes: &[u8], may_be_text: impl Fn(usize, usize) -> bool) -> Option<(Self, Parts)> {
        let mut tables = BTreeMap::new();
        for record in bytes.get(12..12 + 16 * number(bytes, 4, 2)?)?.chunks(16) {
            let table = bytes.get(number(record, 8, 4)?..)?.get(..number(record, 12, 4)?)?;
            tables.insert(record[..4].to_vec(), table.to_vec());
        }
        let table = |tag: &str| tables.get(tag.as_bytes());
        let (glyphs, offsets, metrics) = (table("glyf")?, table("loca")?, table("hmtx")?);
        let is_long = number(table("head")?, HEAD_LONG_OFFSETS, 2)? == 1;
        let offset = |glyph: usize| match is_long {
            true => number(offsets, 4 * glyph, 4),
            false => Some(2 * number(offsets, 2 * glyph, 2)?),
        };

        // The last glyphs may share one advance.
        let advances = number(table("hhea")?, HHEA_METRICS, 2).filter(|count| *count > 0)?;
        let count = number(table("maxp")?, MAXP_GLYPHS, 2).filter(|count| *count < MOST_GLYPHS)?;
        let (mut wholes, mut in_others) = (BTreeMap::new(), BTreeSet::new());
        for glyph in 0..count {
            let outline = padded(glyphs.get(offset(glyph)?..offset(glyph + 1)?)?);
            if outline.is_empty() {
                continue;
            }
            let advance = number(metrics, METRICS * glyph.min(advances - 1), 2)?;
            let bearing = if glyph < advances { 4 * glyph + 2 } else { 2 * (advances + glyph) };
            let bearing = number(metrics, bearing, 2)?;
            let whole = [big_endian(advance, 2), big_endian(bearing, 2), outline].concat();
            in_others.extend(pieces(&whole)?.into_iter().flat_map(|at| number(&whole, at, 2)));
            wholes.insert(glyph, (advance, whole));
        }

        let units = number(table("head")?, HEAD_UNITS, 2)?.max(1);
        let mut waiting: Vec<_> = (wholes.iter())
            .filter(|(glyph, (advance, _))| {
                !in_others.contains(glyph) || may_be_text(**glyph, advance * 1000 / units)
            })
            .map(|(glyph, _)| (Part::Glyph, big_endian(*glyph, 2), *glyph))
            .collect();
        // A space has no outline, but its number must not go to a piece.
        let mut parts = Parts::from([((Part::Code, big_endian(count, 2)), Vec::new())]);
        while let Some((kind, way, glyph)) = waiting.pop() {
            if way.len() > DEEPEST_PIECE || parts.len() > MOST_GLYPHS {
                return None;
            }
            let mut whole = wholes.get(&glyph).map_or(vec![0; METRICS], |(_, whole)| whole.clone());
            for (ordinal, at) in pieces(&whole)?.into_iter().enumerate() {
                let further = [way.as_slice(), &[u8::try_from(ordinal).ok()?]].concat();
                waiting.push((Part::Subroutine, further, number(&whole, at, 2)?));
                whole[at..at + 2].fill(0);
            }
            parts.insert((kind, way), whole);
        }
        Some((Self(tables), parts))
    }

    pub fn write(mut self, parts: &Parts) -> Vec<u8> {
        let taken = of_kind(parts, Part::Code).last().and_then(|(count, _)| number(count, 0, 2));
        let mut free = taken.unwrap_or(1)..0xffff;
        let mut waiting: Vec<_> = of_kind(parts, Part::Glyph)
            .flat_map(|(way, whole)| Some((number(way, 0, 2)?, way.to_vec(), whole.to_vec())))
            .collect();
        let mut placed = BTreeMap::new();
        while let Some((glyph, way, mut whole)) = waiting.pop() {
            for (ordinal, at) in pieces(&whole).into_iter().flatten().enumerate() {
                let key = (Part::Subroutine, [way.as_slice(), &[ordinal as u8]].concat());
                if let Some((piece, slot)) = parts.get(&key).zip(free.next()) {
                    whole[at..at + 2].copy_from_slice(&big_endian(slot, 2));
                    waiting.push((slot, key.1, piece.clone()));
                }
            }
            placed.insert(glyph, whole);
        }

        let count = free.start;
        let (mut glyphs, mut offsets, mut metrics) = (Vec::new(), big_endian(0, 4), Vec::new());
        for glyph in 0..count {
            let whole = placed.get(&glyph).map_or(&[0; METRICS][..], Vec::as_slice);
            metrics.extend(&whole[..METRICS]);
            glyphs.extend(&whole[METRICS..]);
            offsets.extend(big_endian(glyphs.len(), 4));
        }
        for (tag, table) in [("glyf", glyphs), ("loca", offsets), ("hmtx", metrics)] {
            self.0.insert(tag.into(), table);
        }
        let fields = [
            ("head", HEAD_LONG_OFFSETS, 1),
            ("hhea", HHEA_METRICS, count),
            ("maxp", MAXP_GLYPHS, count),
        ];
        for (tag, at, value) in fields {
            let field = self.0.get_mut(tag.as_bytes()).and_then(|table| table.get_mut(at..at + 2));
            field.into_iter().for_each(|field| field.copy_from_slice(&big_endian(value, 2)));
        }

        // The version, and figures for a binary search among the tables.
        let (tables, steps) = (self.0.len(), self.0.len().ilog2() as usize);
        let head = [1, 0, tables, 16 << steps, steps, 16 * tables - (16 << steps)];
        let mut directory = head.map(|value| big_endian(value, 2)).concat();
        let mut contents = Vec::new();
        for (tag, table) in self.0 {
            let whole = padded(&table);
            let sum =
                whole.chunks(4).flat_map(|word| number(word, 0, 4)).fold(0, usize::wrapping_add);
            directory.extend(tag);
            let record = [sum, 12 + 16 * tables + contents.len(), table.len()];
            directory.extend(record.map(|value| big_endian(value, 4)).concat());
            contents.extend(whole);
        }
        [directory, contents].concat()
    }
}
