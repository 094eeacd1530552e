//! Type 1 subsets, as pdfTeX writes them.

use super::fonts::{Part, Parts, of_kind};

const EEXEC_KEY: u16 = 55665;

/// The text around the parts.
pub struct Type1 {
    /// Before and after the encoding's entries.
    clear: [Vec<u8>; 2],
    /// Before the subroutines, before the glyphs, and after them. Without subroutines, the first is
    /// empty.
    secret: [Vec<u8>; 3],
    /// How a subroutine that does nothing goes on after its number.
    stub: Vec<u8>,
    trailer: Vec<u8>,
}

pub fn ciphered(bytes: &[u8], is_encrypting: bool) -> Vec<u8> {
    let mut key = EEXEC_KEY;
    let step = |&before: &u8| {
        let after = before ^ (key >> 8) as u8;
        let cipher = if is_encrypting { after } else { before };
        key = key.wrapping_add(cipher.into()).wrapping_mul(52845).wrapping_add(22719);
        after
    };
    bytes.iter().map(step).collect()
}

fn find(text: &[u8], wanted: &[u8]) -> Option<usize> {
    text.windows(wanted.len()).position(|window| window == wanted)
}

fn first_line(text: &[u8]) -> &[u8] {
    text.split_inclusive(|byte| *byte == b'\n').next().unwrap_or_default()
}

fn decimal(word: &[u8]) -> Option<usize> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// `dup 5 23 RD … NP` or `/a 23 RD … ND` at the start of a text.
struct Entry<'a> {
    kind: Part,
    name: &'a [u8],
    /// From the space after the name to the line's end.
    body: &'a [u8],
    code_length: usize,
    length: usize,
}

fn entry(text: &[u8]) -> Option<Entry<'_>> {
    let (kind, rest) = match text.strip_prefix(b"dup ") {
        Some(rest) => (Part::Subroutine, rest),
        None => (Part::Glyph, text.strip_prefix(b"/")?),
    };
    let mut words = rest.splitn(4, |byte| *byte == b' ');
    let (name, code_length) = (words.next()?, decimal(words.next()?)?);
    words.next().filter(|word| matches!(*word, b"RD" | b"-|"))?;
    let after = words.next()?.get(code_length..)?;
    let left = after.len() - first_line(after).len();
    let body = &rest[name.len()..rest.len() - left];
    Some(Entry { kind, name, body, code_length, length: text.len() - left })
}

/// `text` with `count` as the number after its last `key`.
fn with_count(text: &[u8], key: &[u8], count: usize) -> Vec<u8> {
    let Some(at) = text.windows(key.len()).rposition(|window| window == key) else {
        return text.to_vec();
    };
    let (before, after) = text.split_at(at + key.len());
    let digits = after.iter().take_while(|byte| byte.is_ascii_digit()).count();
    [before, count.to_string().as_bytes(), &after[digits..]].concat()
}

impl Type1 {
    pub fn read(bytes: &[u8], clear: usize, secret: usize) -> Option<(Self, Parts)> {
        let (clear, rest) = bytes.split_at_checked(clear)?;
        let (secret, trailer) = rest.split_at_checked(secret)?;
        let mut parts = Parts::new();
        let mut font = Self {
            clear: Default::default(),
            secret: Default::default(),
            stub: Vec::new(),
            trailer: trailer.to_vec(),
        };

        for line in clear.split_inclusive(|byte| *byte == b'\n') {
            match line.split(|byte| *byte == b' ').collect::<Vec<_>>()[..] {
                [b"dup", code, _, b"put\n"] => {
                    drop(parts.insert((Part::Code, code.into()), line.into()))
                }
                _ => font.clear[usize::from(!parts.is_empty())].extend(line),
            }
        }
        // A slanted or widened font has another matrix, and a re-encoded one no entries.
        let matrix = first_line(&clear[find(clear, b"/FontMatrix")?..]);
        parts.insert((Part::Common, Vec::new()), [matrix, &[u8::from(parts.is_empty())]].concat());

        let secret = ciphered(secret, false);
        let padding =
            find(&secret, b"/lenIV ").map_or(Some(4), |at| decimal(secret.get(at + 7..at + 8)?))?;
        let (mut rest, mut stage) = (secret.as_slice(), 0);
        while !rest.is_empty() {
            let Some(found) = entry(rest) else {
                font.secret[stage].extend(first_line(rest));
                rest = &rest[first_line(rest).len()..];
                continue;
            };
            let own_stage = if found.kind == Part::Glyph { 2 } else { 1 };
            if stage == 0 && own_stage == 2 {
                font.secret.swap(0, 1);
            } else if stage > own_stage || !font.secret[own_stage].is_empty() {
                return None;
            }
            (stage, rest) = (own_stage, &rest[found.length..]);

            // In the place of a subroutine that the subset does not need, there is a bare return.
            if found.kind == Part::Subroutine && found.code_length <= padding + 1 {
                font.stub = found.body.to_vec();
            } else {
                parts.insert((found.kind, found.name.to_vec()), found.body.to_vec());
            }
        }
        (stage == 2).then_some((font, parts))
    }

    /// The clear text, the encrypted text and the trailer.
    pub fn write(self, parts: &Parts) -> [Vec<u8>; 3] {
        let [mut clear, clear_end] = self.clear;
        of_kind(parts, Part::Code).for_each(|(_, line)| clear.extend(line));
        clear.extend(clear_end);

        let [start, middle, end] = self.secret;
        let highest = of_kind(parts, Part::Subroutine).flat_map(|(name, _)| decimal(name)).max();
        // The first four have a fixed meaning, and the fourth is a bare return.
        let count =
            if start.is_empty() { 0 } else { highest.map_or(4, |it| it.clamp(3, 0xffff) + 1) };
        let mut secret = with_count(&start, b"/Subrs ", count);
        for number in (0..count).map(|number| number.to_string().into_bytes()) {
            let body = parts.get(&(Part::Subroutine, number.clone())).unwrap_or(&self.stub);
            if !body.is_empty() {
                secret.extend([b"dup ", number.as_slice(), body].concat());
            }
        }

        secret.extend(with_count(&middle, b"/CharStrings ", of_kind(parts, Part::Glyph).count()));
        for (name, body) in of_kind(parts, Part::Glyph) {
            secret.extend([b"/", name, body].concat());
        }
        secret.extend(end);
        [clear, ciphered(&secret, true), self.trailer]
    }
}
