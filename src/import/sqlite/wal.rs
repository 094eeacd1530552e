//! The write-ahead log: newer copies of pages, of which those up to the last valid commit count.

use std::rc::Rc;

use foldhash::HashMap;

use super::pages::be32;
use crate::diagnostic::{Fault, Kind, Result};

const HEADER: usize = 32;
const FRAME_HEADER: usize = 24;
const MAGIC: u32 = 0x377f_0682;

pub(super) struct Log {
    bytes: Rc<Vec<u8>>,
    page_size: usize,
    /// Where the latest copy of each page starts.
    offsets: HashMap<u32, usize>,
    /// The database's size after the last commit.
    pub page_count: u32,
}

fn checksum(mut sums: [u32; 2], bytes: &[u8], big_endian: bool) -> [u32; 2] {
    let word = |pair: &[u8], at: usize| {
        be32(pair, at).map_or(0, |word| if big_endian { word } else { word.swap_bytes() })
    };
    for pair in bytes.chunks_exact(8) {
        sums[0] = sums[0].wrapping_add(word(pair, 0)).wrapping_add(sums[1]);
        sums[1] = sums[1].wrapping_add(word(pair, 4)).wrapping_add(sums[0]);
    }
    sums
}

impl Log {
    /// `None` if the log holds no commit.
    pub fn read(bytes: Rc<Vec<u8>>, page_size: usize) -> Result<Option<Self>> {
        if bytes.is_empty() {
            return Ok(None);
        }
        let word = |at: usize| be32(&bytes, at).unwrap_or(0);
        let big_endian = word(0) == MAGIC + 1;
        let mut sums = checksum([0, 0], bytes.get(..24).unwrap_or_default(), big_endian);
        if word(0) & !1 != MAGIC || sums != [word(24), word(28)] || word(8) as usize != page_size {
            return Err(Fault::new(
                Kind::DataFile,
                "it is corrupt, or belongs to another database",
            ));
        }

        let (mut offsets, mut pending, mut page_count) = (HashMap::default(), Vec::new(), 0);
        let mut at = HEADER;
        while let Some(frame) = bytes.get(at..at + FRAME_HEADER + page_size) {
            sums = checksum(
                checksum(sums, &frame[..8], big_endian),
                &frame[FRAME_HEADER..],
                big_endian,
            );
            if frame[8..16] != bytes[16..24] || sums != [word(at + 16), word(at + 20)] {
                break;
            }
            pending.push((word(at), at + FRAME_HEADER));
            if word(at + 4) != 0 {
                page_count = word(at + 4);
                offsets.extend(pending.drain(..));
            }
            at += frame.len();
        }
        Ok((page_count > 0).then_some(Self { bytes, page_size, offsets, page_count }))
    }

    pub fn frames(&self) -> u32 {
        self.offsets.len() as u32
    }

    pub fn page(&self, number: u32) -> Option<&[u8]> {
        self.offsets.get(&number).map(|at| &self.bytes[*at..][..self.page_size])
    }
}
