//! `safe` escaping of running text: what is in the cell is what is on the paper.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;

use super::{Context, Style, escape};

/// The bytes at which copying has to stop and look.
const NEEDS_CARE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = matches!(
            byte as u8,
            ..b' '
                | 0x7f
                | 0xc2
                | 0xe2
                | 0xe3
                | 0xef
                | b'\\'
                | b'~'
                | b'_'
                | b'$'
                | b'&'
                | b'#'
                | b'{'
                | b'}'
                | b'%'
                | b'^'
                | b'<'
                | b'>'
                | b'|'
                | b'"'
                | b'`'
                | b'-'
                | b','
                | b'\''
                | b']'
        );
        byte += 1;
    }
    table
};

/// Whether TeX's fonts would join two characters into another one.
#[inline]
pub(super) fn is_ligature(first: char, second: char) -> bool {
    matches!(
        (first, second),
        ('-' | '–', '-')
            | (',', ',')
            | ('\'' | '’', '\'' | '’')
            | ('!' | '?' | '`' | '‘', '`' | '‘')
    )
}

/// `text` with each letter and its combining accents as one character, where there is one; pdfLaTeX
/// stops at a loose accent. Nothing else is normalised: the ohm sign must not become Greek.
#[inline]
pub(super) fn composed(text: &str) -> Cow<'_, str> {
    // Latin's accents, Hangul's vowels and finals, and Kana's marks.
    let ranges = ['\u{300}'..='\u{36f}', '\u{1161}'..='\u{11c2}', '\u{3099}'..='\u{309a}'];
    let is_accent = |c: char| ranges.iter().any(|range| range.contains(&c));
    if text.is_ascii() || !text.contains(is_accent) {
        return Cow::Borrowed(text);
    }

    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(accent) = rest.find(is_accent) {
        let letter = rest[..accent].char_indices().next_back().map_or(0, |(at, _)| at);
        let end = rest.len() - rest[accent..].trim_start_matches(is_accent).len();
        out += &rest[..letter];
        out += &ComposingNormalizerBorrowed::new_nfc().normalize(&rest[letter..end]);
        rest = &rest[end..];
    }
    Cow::Owned(out + rest)
}

/// Keeps French babel from putting a space before the punctuation of `10:30`. Where the value has a
/// space of its own, babel only makes that unbreakable.
fn push_unspaced(out: &mut String, text: &str) {
    for c in text.chars() {
        if ":;!?".contains(c) && !out.ends_with(' ') {
            // Where babel has not defined it, \csname gives a command that does nothing.
            *out += &format!("{{\\csname NoAutoSpacing\\endcsname{c}}}");
        } else {
            out.push(c);
        }
    }
}

pub(crate) fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\x0b' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// What stands for a character that TeX would take as markup, print as another, or refuse.
fn guard(c: char, has_straight_quote: bool) -> Option<&'static str> {
    Some(match c {
        '^' => "\\textasciicircum{}",
        '<' => "\\textless{}",
        '>' => "\\textgreater{}",
        '|' => "\\textbar{}",
        '`' => "\\textasciigrave{}",
        '"' if has_straight_quote => "\\textquotedbl{}",
        '"' => "\\UseTextSymbol{T1}{\\textquotedbl}",
        '\u{a0}' => "\\nobreakspace{}",
        '\u{ad}' => "\\-",
        '\u{200b}' => "\\allowbreak{}",
        '\u{2009}' | '\u{200a}' | '\u{202f}' => "\\,",
        '\u{2000}'..='\u{2008}' | '\u{205f}' | '\u{3000}' => "\\ ",
        '\u{2212}' => "\\textminus{}",
        '\u{200c}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}'
        | '\u{fe00}'..='\u{fe0f}'
        | '\u{feff}' => "{}",
        _ => return escape::built_in(c),
    })
}

/// In Persian and the scripts of India, a joiner decides the form of the letter before it.
fn is_spelling(before: &str, c: char) -> bool {
    matches!(c, '\u{200c}' | '\u{200d}')
        && before.ends_with(|last| ('\u{600}'..='\u{dff}').contains(&last))
}

/// Appends `text`. Gives a control character that it had to leave out, if there was one.
pub(super) fn write(out: &mut String, text: &str, context: Context, style: &Style) -> Option<char> {
    let mut dropped = None;
    let mut rest = text;
    // After `\\` or `\item`, TeX skips white space and looks for these.
    let mut is_line_start = true;
    while !rest.is_empty() {
        if is_line_start {
            let blank = rest.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            if let Some(&opener @ (b'[' | b'*' | b'(')) = rest.as_bytes().get(blank) {
                out.push_str(&rest[..blank]);
                out.extend(['{', char::from(opener), '}']);
                rest = &rest[blank + 1..];
            }
            is_line_start = false;
        }

        let plain;
        (plain, rest) = rest.split_at(
            rest.bytes().position(|byte| NEEDS_CARE[usize::from(byte)]).unwrap_or(rest.len()),
        );
        if style.has_french_spacing && !context.in_comment && !context.in_verbatim {
            push_unspaced(out, plain);
        } else {
            out.push_str(plain);
        }
        let Some(c) = rest.chars().next() else { break };

        if is_line_break(c) {
            let is_first = text[..text.len() - rest.len()].trim_start().is_empty();
            let after = rest.trim_start_matches(|c| c == ' ' || c == '\t' || is_line_break(c));
            let breaks = rest[..rest.len() - after.len()]
                .replace("\r\n", "\n")
                .matches(is_line_break)
                .count();
            out.push_str(match breaks {
                // At an end of the value, it could make a blank line together with the template's
                // own break.
                _ if context.in_comment || is_first || after.is_empty() => " ",
                1 => "\n",
                // Unlike a blank line, this is allowed in every argument.
                _ => "\n\\endgraf{}",
            });
            (rest, is_line_start) = (after, true);
            continue;
        }

        rest = &rest[c.len_utf8()..];
        match guard(c, style.has_straight_quote).filter(|_| !is_spelling(out, c)) {
            Some(guard) => out.push_str(guard),
            None if c == ']' && context.in_brackets => out.push_str("{]}"),
            None if c.is_control() && c != '\t' => {
                dropped = Some(c);
                out.push_str("{}");
            }
            None => {
                if out.chars().next_back().is_some_and(|last| is_ligature(last, c)) {
                    out.push_str("{}");
                }
                out.push(c);
            }
        }
    }
    dropped
}
