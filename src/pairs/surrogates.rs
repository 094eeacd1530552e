//! .NET matches UTF-16, where a character such as an emoji is two surrogates. A pattern that names
//! them sees each as a character of its own, from the very end of Unicode. None can be mistaken,
//! since characters from there are split too.

use std::ops::RangeInclusive;

use super::Marked;
use crate::diagnostic::{Fault, Kind, Result};

pub(super) const ALL: RangeInclusive<u32> = 0xd800..=0xdfff;
const FIRST_STAND_IN: u32 = 0x10_f800;

/// The code that stands for a unit of UTF-16.
pub(super) fn stand_in(unit: u32) -> u32 {
    if ALL.contains(&unit) { unit - ALL.start() + FIRST_STAND_IN } else { unit }
}

pub(super) fn split(text: &str) -> String {
    text.encode_utf16().filter_map(|unit| char::from_u32(stand_in(unit.into()))).collect()
}

pub(super) fn split_marked(marked: &Marked) -> Marked {
    let mut out = Marked::default();
    marked.runs().for_each(|(run, is_data)| out.push(&split(run), is_data));
    out
}

pub(super) fn join_marked(marked: &Marked) -> Result<Marked> {
    let mut out = Marked::default();
    for (run, is_data) in marked.runs() {
        let mut units = Vec::new();
        for c in run.chars() {
            match u32::from(c).checked_sub(FIRST_STAND_IN) {
                Some(offset) => units.push((ALL.start() + offset) as u16),
                None => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            }
        }
        let text = String::from_utf16(&units).map_err(|_| {
            Fault::new(
                Kind::Regex,
                "a regex pair has cut a character in two, between its surrogates",
            )
            .hint(r"match both together, as in [\uD800-\uDBFF][\uDC00-\uDFFF]")
        })?;
        out.push(&text, is_data);
    }
    Ok(out)
}
