//! CID-keyed CFF subsets, as xdvipdfmx writes them: a glyph keeps its number, and calls no
//! subroutine.

use super::fonts::{Part, Parts, big_endian, number, of_kind};

/// The operators of the top dictionary that give the places of these tables.
const CHARSET: usize = 15;
const CHARSTRINGS: usize = 17;
const FD_SELECT: usize = 0x0c25;
const LONG_NUMBER: u8 = 29;

/// The first subset. The union's tables are put after it, and its own are no longer referred to.
pub struct Cff {
    bytes: Vec<u8>,
    /// Where the places of the three tables are written, in four bytes each.
    pointers: [usize; 3],
}

/// The bounds of the items of the INDEX at `at`. The last is its end.
fn index(bytes: &[u8], at: usize) -> Option<Vec<usize>> {
    let count = number(bytes, at, 2)?;
    if count == 0 {
        return Some(vec![at + 2]);
    }
    let size = number(bytes, at + 2, 1).filter(|size| (1..=4).contains(size))?;
    let base = at + 2 + (count + 1) * size;
    (0..=count).map(|item| base.checked_add(number(bytes, at + 3 + item * size, size)?)).collect()
}

fn pointer(bytes: &[u8], mut at: usize, end: usize, wanted: usize) -> Option<usize> {
    let mut operand = at;
    while at < end {
        let length = match *bytes.get(at)? {
            12 | 247..=254 => 2,
            28 => 3,
            LONG_NUMBER => 5,
            30 => 2 + bytes[at + 1..].iter().position(|byte| byte & 0xf == 0xf)?,
            _ => 1,
        };
        if bytes[at] <= 21 && number(bytes, at, length)? == wanted {
            return (bytes[operand] == LONG_NUMBER).then_some(operand + 1);
        }
        (operand, at) = (at, at + length);
    }
    None
}

impl Cff {
    pub fn read(bytes: Vec<u8>) -> Option<(Self, Parts)> {
        let names = index(&bytes, number(&bytes, 2, 1)?)?;
        let [start, end] = index(&bytes, *names.last()?)?[..] else { return None };
        let subroutines = *index(&bytes, end)?.last()?;
        let place = |operator| {
            let at = pointer(&bytes, start, end, operator)?;
            Some((at, number(&bytes, at, 4).filter(|place| *place < bytes.len())?))
        };
        let tables = [place(CHARSET)?, place(FD_SELECT)?, place(CHARSTRINGS)?];
        let [charset, select, charstrings] = tables.map(|(_, place)| place);
        if (bytes[charset], bytes[select], number(&bytes, subroutines, 2)?) != (0, 3, 0) {
            return None;
        }

        // Each range starts with its first glyph, and names the dictionary that has its hints.
        let ranges = (0..number(&bytes, select + 1, 2)?)
            .map(|at| {
                Some((number(&bytes, select + 3 + 3 * at, 2)?, *bytes.get(select + 5 + 3 * at)?))
            })
            .collect::<Option<Vec<_>>>()?;
        let mut parts = Parts::new();
        for (glyph, bounds) in index(&bytes, charstrings)?.windows(2).enumerate() {
            let cid = if glyph == 0 { 0 } else { number(&bytes, charset + 2 * glyph - 1, 2)? };
            let (_, hints) =
                ranges[..ranges.partition_point(|(first, _)| *first <= glyph)].last()?;
            let code = [&[*hints], bytes.get(bounds[0]..bounds[1])?].concat();
            parts.insert((Part::Glyph, big_endian(cid, 2)), code);
        }
        Some((Self { pointers: tables.map(|(pointer, _)| pointer), bytes }, parts))
    }

    pub fn write(mut self, parts: &Parts) -> Vec<u8> {
        let count = of_kind(parts, Part::Glyph).count();
        let (mut charset, mut select) = (vec![0], [vec![3], big_endian(count, 2)].concat());
        let (mut offsets, mut codes) = ([big_endian(count, 2), vec![4]].concat(), Vec::new());
        for (glyph, (cid, code)) in of_kind(parts, Part::Glyph).enumerate() {
            if glyph > 0 {
                charset.extend(cid);
            }
            select.extend(big_endian(glyph, 2));
            select.push(code[0]);
            offsets.extend(big_endian(codes.len() + 1, 4));
            codes.extend(&code[1..]);
        }
        select.extend(big_endian(count, 2));
        let charstrings = [offsets, big_endian(codes.len() + 1, 4), codes].concat();

        for (at, table) in self.pointers.into_iter().zip([charset, select, charstrings]) {
            let place = big_endian(self.bytes.len(), 4);
            self.bytes[at..at + 4].copy_from_slice(&place);
            self.bytes.extend(table);
        }
        self.bytes
    }
}
