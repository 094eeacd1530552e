//! Each file has only the glyphs that it uses of a font. These subsets become one.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};

use super::Result;
use super::cff::Cff;
use super::truetype::TrueType;
use super::type1::Type1;

/// Subsets of one name that disagree stay apart, and only the latest few are tried.
const MOST_TRIED: usize = 4;
/// The letters and the plus that start a subset's name.
const TAG: usize = 7;

/// A glyph, a subroutine or a place of the encoding, by its kind and its name or number.
pub type Parts = BTreeMap<(Part, Vec<u8>), Vec<u8>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Glyph,
    Subroutine,
    Code,
    /// Something that all subsets of a font have alike.
    Common,
}

/// What a font file has besides its parts.
enum Frame {
    Type1(Type1),
    Cff(Cff),
    TrueType(TrueType),
}

struct Union {
    frame: Frame,
    parts: Parts,
    descriptor: Dictionary,
    id: ObjectId,
    name: Vec<u8>,
}

#[derive(Default)]
pub struct Fonts {
    unions: Vec<Union>,
    by_name: HashMap<Vec<u8>, Vec<usize>>,
}

/// The number in `length` bytes from `at` on, with the highest first.
pub fn number(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    let bytes = bytes.get(at..at.checked_add(length)?)?;
    Some(bytes.iter().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
}

pub fn big_endian(value: usize, length: usize) -> Vec<u8> {
    (value as u64).to_be_bytes()[8 - length..].to_vec()
}

pub fn of_kind(parts: &Parts, kind: Part) -> impl Iterator<Item = (&[u8], &[u8])> {
    let wanted = parts.iter().filter(move |((own, _), _)| *own == kind);
    wanted.map(|((_, name), bytes)| (name.as_slice(), bytes.as_slice()))
}

/// A tag that no other object's number gives.
fn tag_of(id: ObjectId) -> Vec<u8> {
    (0..6).map(|place| b'A' + (id.0 / 26u32.pow(place) % 26) as u8).collect()
}

/// Two files can have different subsets under one name, and a printer may then use either for both.
/// So a font and its descriptor, once copied, are named after their font file.
pub fn retag(copy: &mut Dictionary, merged: &Document) -> Option<()> {
    let name_in = |it: &Dictionary, key: &[u8]| Some(it.get(key).ok()?.as_name().ok()?.to_vec());
    let below = |key: &[u8]| copy.get_deref(key, merged).ok();
    let (key, tagged) = if let Some((_, file)) =
        copy.iter().find(|(key, _)| key.starts_with(b"FontFile"))
    {
        ("FontName", tag_of(file.as_reference().ok()?))
    } else if let Some(descriptor) = below(b"FontDescriptor") {
        ("BaseFont", name_in(descriptor.as_dict().ok()?, b"FontName")?)
    } else {
        let descendant = merged.dereference(below(b"DescendantFonts")?.as_array().ok()?.first()?);
        ("BaseFont", name_in(descendant.ok()?.1.as_dict().ok()?, b"BaseFont")?)
    };
    let name = name_in(copy, key.as_bytes()).filter(|name| name.get(TAG - 1) == Some(&b'+'))?;
    copy.set(key, Object::Name([tagged.get(..TAG - 1)?, &name[TAG - 1..]].concat()));
    Some(())
}

/// The list has `first [width …]` and `first last width`.
fn with_listed_width(font: &Dictionary, source: &Document) -> Option<Vec<Range<i64>>> {
    let Ok(list) = font.get_deref(b"W", source) else { return Some(Vec::new()) };
    let (mut items, mut ranges) = (list.as_array().ok()?.iter(), Vec::new());
    while let Some(first) = items.next() {
        let first = first.as_i64().ok()?;
        ranges.push(match source.dereference(items.next()?).ok()?.1 {
            Object::Array(widths) => first..first.saturating_add(widths.len() as i64),
            last => first..items.next().and(last.as_i64().ok())?.saturating_add(1),
        });
    }
    Some(ranges)
}

/// Nothing for a font whose glyphs are numbered anew in each subset, or that is not understood.
fn read(font: &Dictionary, descriptor: &Dictionary, source: &Document) -> Option<(Frame, Parts)> {
    let file = |key: &[u8]| {
        let stream = descriptor.get_deref(key, source).and_then(Object::as_stream).ok()?;
        Some((&stream.dict, stream.get_plain_content().ok()?))
    };
    match font.get(b"Subtype").and_then(Object::as_name).ok()? {
        b"Type1" => {
            let (head, bytes) = file(b"FontFile")?;
            let length =
                |key| usize::try_from(head.get_deref(key, source).ok()?.as_i64().ok()?).ok();
            let (frame, parts) = Type1::read(&bytes, length(b"Length1")?, length(b"Length2")?)?;
            Some((Frame::Type1(frame), parts))
        }
        b"CIDFontType0" => {
            Cff::read(file(b"FontFile3")?.1).map(|(frame, parts)| (Frame::Cff(frame), parts))
        }
        b"CIDFontType2" if !font.get(b"CIDToGIDMap").is_ok_and(|map| map.as_name().is_err()) => {
            // A glyph of the text has its width in the list, or else has the default one.
            let listed = with_listed_width(font, source)?;
            let default = font.get(b"DW").and_then(Object::as_float).unwrap_or(1000.0);
            let (frame, parts) = TrueType::read(&file(b"FontFile2")?.1, |glyph, advance| {
                listed.iter().any(|range| range.contains(&(glyph as i64)))
                    || (advance as f32 - default).abs() < 2.0
            })?;
            Some((Frame::TrueType(frame), parts))
        }
        _ => None,
    }
}

impl Fonts {
    /// If `font` is a subset that can be joined, gives the descriptor and the name of the union.
    pub fn join(
        &mut self,
        font: &Dictionary,
        source: &Document,
        merged: &mut Document,
    ) -> Option<(ObjectId, Vec<u8>)> {
        let descriptor =
            font.get_deref(b"FontDescriptor", source).and_then(Object::as_dict).ok()?;
        let name = descriptor.get(b"FontName").and_then(Object::as_name).ok()?;
        let base = name.get(TAG..).filter(|_| name[TAG - 1] == b'+')?;
        let (frame, parts) = read(font, descriptor, source)?;

        let known = self.by_name.entry(base.to_vec()).or_default();
        let agrees = |union: &Union| {
            std::mem::discriminant(&union.frame) == std::mem::discriminant(&frame)
                && parts.iter().all(|(key, own)| union.parts.get(key).is_none_or(|it| it == own))
        };
        let found = known.iter().rev().take(MOST_TRIED).find(|at| agrees(&self.unions[**at]));
        let at = found.copied().unwrap_or(self.unions.len());
        if at == self.unions.len() {
            // The lists of glyphs would be untrue of the union, and are optional.
            let is_kept = |key: &[u8]| !key.starts_with(b"FontFile") && !key.ends_with(b"Set");
            let entries = descriptor.iter().filter(|(key, _)| is_kept(key));
            let mut descriptor: Dictionary = entries
                .flat_map(|(key, value)| {
                    Some((key.clone(), source.dereference(value).ok()?.1.clone()))
                })
                .collect();
            let id = merged.new_object_id();
            let name = [&tag_of(id), &name[TAG - 1..]].concat();
            descriptor.set("FontName", Object::Name(name.clone()));
            self.unions.push(Union { frame, parts: Parts::new(), descriptor, id, name });
            known.push(at);
        }

        let union = &mut self.unions[at];
        union.parts.extend(parts);
        Some((union.id, union.name.clone()))
    }

    pub fn write(self, merged: &mut Document) -> Result<()> {
        for Union { frame, parts, mut descriptor, id, .. } in self.unions {
            let (key, head, bytes) = match frame {
                Frame::Type1(frame) => {
                    let sections = frame.write(&parts);
                    let lengths = sections.iter().map(|it| Object::from(it.len() as i64));
                    let head = ["Length1", "Length2", "Length3"].into_iter().zip(lengths).collect();
                    ("FontFile", head, sections.concat())
                }
                Frame::Cff(frame) => {
                    ("FontFile3", dictionary! { "Subtype" => "CIDFontType0C" }, frame.write(&parts))
                }
                Frame::TrueType(frame) => {
                    let bytes = frame.write(&parts);
                    ("FontFile2", dictionary! { "Length1" => bytes.len() as i64 }, bytes)
                }
            };
            let mut file = Stream::new(head, bytes);
            file.compress()?;
            descriptor.set(key, merged.add_object(file));
            merged.objects.insert(id, descriptor.into());
        }
        Ok(())
    }
}
