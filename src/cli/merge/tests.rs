//! Small fonts of each kind, whole and damaged.

use super::cff::Cff;
use super::fonts::{Part, Parts, big_endian, of_kind};
use super::truetype::TrueType;
use super::type1::{Type1, ciphered};

/// The parts of a font, and those that are read back once it is written with `more` too.
type Trip = fn(&[u8], &Parts) -> Option<(Parts, Option<Parts>)>;

type Sample = fn(u8) -> Vec<u8>;

const CLEAR: &str = "/FontMatrix [1]\n/Encoding 256 array\ndup 65 /A put\nreadonly def\n";

fn type1(glyph: u8) -> Vec<u8> {
    let secret = format!(
        "....\n/Subrs 10 array\ndup 3 5 RD ....r NP\ndup {glyph} 7 RD ....\n r NP\nND\n\
         /CharStrings 1 dict\n/g{glyph} 6 RD ....\ne ND\nend\n"
    );
    [CLEAR.as_bytes(), &ciphered(secret.as_bytes(), true)].concat()
}

fn cff(glyph: u8) -> Vec<u8> {
    let head = [1, 0, 4, 1, 0, 1, 1, 1, 2, b'F', 0, 1, 1, 1, 20];
    let top = [29, 0, 0, 0, 38, 15, 29, 0, 0, 0, 41, 12, 37, 29, 0, 0, 0, 49, 17];
    let (charset, select) = ([0, 0, glyph], [3, 0, 1, 0, 0, 0, 0, 2]);
    let charstrings = [0, 2, 1, 1, 2, 4, 14, glyph, 14];
    [&head[..], &top, &[0; 4], &charset, &select, &charstrings].concat()
}

/// The glyph is made of one piece, which has the number 1.
fn truetype(glyph: u8) -> Vec<u8> {
    let composed = [0xff, 0xff, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0];
    let count = usize::from(glyph) + 1;
    let tables = [
        ("glyf", [&[glyph; 4][..], &composed].concat()),
        ("head", vec![0; 54]),
        ("hhea", [vec![0; 34], big_endian(1, 2)].concat()),
        ("hmtx", vec![1; 2 + 2 * count]),
        ("loca", [vec![0; 4], [0, 2].repeat(count - 2), vec![0, 10]].concat()),
        ("maxp", [vec![0; 4], big_endian(count, 2)].concat()),
    ];
    let (mut directory, mut contents) = (vec![0, 1, 0, 0, 0, 6, 0, 0, 0, 0, 0, 0], Vec::new());
    for (tag, table) in tables {
        directory.extend(tag.bytes());
        directory
            .extend([0, 108 + contents.len(), table.len()].map(|it| big_endian(it, 4)).concat());
        contents.extend(table);
    }
    [directory, contents].concat()
}

fn joined(parts: &Parts, more: &Parts) -> Parts {
    more.clone().into_iter().chain(parts.clone()).collect()
}

const KINDS: [(Sample, Trip); 3] = [
    (type1, |bytes, more| {
        let (font, parts) = Type1::read(bytes, CLEAR.len(), bytes.len() - CLEAR.len())?;
        let sections = font.write(&joined(&parts, more));
        let back = Type1::read(&sections.concat(), sections[0].len(), sections[1].len());
        Some((parts, back.map(|(_, parts)| parts)))
    }),
    (cff, |bytes, more| {
        let (font, parts) = Cff::read(bytes.to_vec())?;
        let back = Cff::read(font.write(&joined(&parts, more)));
        Some((parts, back.map(|(_, parts)| parts)))
    }),
    (truetype, |bytes, more| {
        let (font, parts) = TrueType::read(bytes, |_, _| false)?;
        let back = TrueType::read(&font.write(&joined(&parts, more)), |_, _| false);
        Some((parts, back.map(|(_, parts)| parts)))
    }),
];

#[test]
fn a_union_has_the_glyphs_of_both_subsets() {
    for (sample, trip) in KINDS {
        let (first, _) = trip(&sample(9), &Parts::new()).unwrap();
        let (second, union) = trip(&sample(5), &first).unwrap();
        let (expected, union) = (joined(&first, &second), union.unwrap());
        assert!(expected.len() > first.len());
        for kind in [Part::Glyph, Part::Subroutine] {
            assert!(of_kind(&union, kind).eq(of_kind(&expected, kind)));
        }
    }
}

#[test]
fn a_damaged_font_is_read_or_refused_without_a_panic() {
    let mut state = 7usize;
    let mut below = |limit: usize| {
        state = state * 48271 % 0x7fff_ffff;
        state % limit
    };
    for (sample, trip) in KINDS {
        let read = (0..2000).filter(|round| {
            let mut bytes = sample(5);
            for _ in 0..=round % 3 {
                let at = below(bytes.len());
                bytes[at] = below(256) as u8;
            }
            trip(&bytes, &Parts::new()).is_some()
        });
        assert!((100..1900).contains(&read.count()));
    }
}
