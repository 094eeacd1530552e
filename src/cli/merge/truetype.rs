//! TrueType subsets, as xdvipdfmx writes them: a glyph keeps its number, and the others are empty.

use std::collections::BTreeMap;

use super::fonts::{Part, Parts, big_endian, number, of_kind};

/// Where a table has a field that depends on the glyphs.
const HEAD_LONG_OFFSETS: usize = 50;
const HHEA_METRICS: usize = 34;
const MAXP_GLYPHS: usize = 4;
/// A glyph's advance and left bearing.
const METRICS: usize = 4;

/// The first subset's tables.
pub struct TrueType(BTreeMap<Vec<u8>, Vec<u8>>);

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]].concat()
}

impl TrueType {
    pub fn read(bytes: &[u8]) -> Option<(Self, Parts)> {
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
        let mut parts = Parts::new();
        for glyph in 0..number(table("maxp")?, MAXP_GLYPHS, 2)? {
            let outline = glyphs.get(offset(glyph)?..offset(glyph + 1)?)?;
            let advance = number(metrics, METRICS * glyph.min(advances - 1), 2)?;
            let bearing = if glyph < advances { 4 * glyph + 2 } else { 2 * (advances + glyph) };
            if !outline.is_empty() {
                let bearing = big_endian(number(metrics, bearing, 2)?, 2);
                let whole = [big_endian(advance, 2), bearing, padded(outline)].concat();
                parts.insert((Part::Glyph, big_endian(glyph, 2)), whole);
            }
        }
        // A space has no outline, but must not lie past the last glyph.
        let last = number(table("maxp")?, MAXP_GLYPHS, 2)?.checked_sub(1)?;
        parts.insert((Part::Code, big_endian(last, 2)), Vec::new());
        Some((Self(tables), parts))
    }

    pub fn write(mut self, parts: &Parts) -> Vec<u8> {
        let last = of_kind(parts, Part::Code).last().and_then(|(glyph, _)| number(glyph, 0, 2));
        let count = last.unwrap_or(0) + 1;
        let (mut glyphs, mut offsets, mut metrics) = (Vec::new(), big_endian(0, 4), Vec::new());
        for glyph in 0..count {
            let whole = parts.get(&(Part::Glyph, big_endian(glyph, 2)));
            let whole = whole.map_or(&[0; METRICS][..], Vec::as_slice);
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
