//! nlatexdb's escaping, which is also the text that regex pairs see.

use crate::diagnostic::{Fault, Kind, Result};
use crate::pairs::Marked;

const ESCAPES: [(char, &str); 9] = [
    ('\\', "\\ensuremath{\\backslash}"),
    ('~', "\\~{}"),
    ('_', "\\_"),
    ('$', "\\$"),
    ('&', "\\&"),
    ('#', "\\#"),
    ('{', "\\{"),
    ('}', "\\}"),
    ('%', "\\%"),
];

#[inline]
pub(super) fn built_in(c: char) -> Option<&'static str> {
    ESCAPES.iter().find(|(special, _)| *special == c).map(|(_, escape)| *escape)
}

/// `replacements` from the settings count as the author's text.
pub(super) fn escaped(text: &str, replacements: &[(char, String)]) -> Marked {
    let mut marked = Marked::default();
    for c in text.chars() {
        match replacements.iter().find(|(replaced, _)| *replaced == c) {
            Some((_, replacement)) => marked.push(replacement, false),
            None => marked.push(built_in(c).unwrap_or(c.encode_utf8(&mut [0; 4])), true),
        }
    }
    marked
}

/// The characters that escaped data stands for, and whether a pattern has cut it off just after a
/// backslash.
pub(super) fn unescaped(escaped: &str) -> Result<(String, bool)> {
    let mut plain = String::with_capacity(escaped.len());
    let mut rest = escaped;
    while let Some(at) = rest.find('\\') {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        match ESCAPES.iter().find(|(_, escape)| rest.starts_with(escape)) {
            Some((special, escape)) => {
                plain.push(*special);
                rest = &rest[escape.len()..];
            }
            None if rest.len() == 1 => return Ok((plain, true)),
            None => {
                return Err(Fault::new(
                    Kind::Escaping,
                    "a regex pair has cut through an escaped character, and left a stray \\",
                )
                .hint(
                    "patterns see the escaped text, such as \\& for &; change the value in SQL \
                     instead, with replace() or substr()",
                ));
            }
        }
    }
    Ok((plain + rest, false))
}
