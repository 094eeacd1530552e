//! `safe` escaping of file names, URLs and labels, where TeX wants the characters themselves and
//! not their glyphs.

use crate::diagnostic::{Fault, Kind, Result, excerpt};

fn push_hex(out: &mut String, prefix: &str, c: char) {
    for byte in c.encode_utf8(&mut [0; 4]).bytes() {
        out.push_str(&format!("{prefix}{byte:02X}"));
    }
}

pub(super) fn write_file_name(out: &mut String, name: &str) -> Result<()> {
    for c in name.chars() {
        match c {
            '\\' => out.push('/'),
            // TeX skips a space after a command or after another space.
            ' ' if out.ends_with(' ') => out.push_str("\\space "),
            '~' => out.push_str("\\string~"),
            '%' => out.push_str("\\csname @percentchar\\endcsname "),
            '#' => out.push_str("\\csname c_hash_str\\endcsname "),
            '^' => out.push_str("\\string^"),
            // A name that starts with | is a shell command to TeX.
            _ if c.is_control() || "{}\"|".contains(c) => {
                return Err(Fault::new(
                    Kind::Escaping,
                    format!(
                        "TeX cannot open \"{}\", because of the character U+{:04X} in it",
                        excerpt(name),
                        u32::from(c)
                    ),
                )
                .hint("rename the file: { } \" | and line breaks cannot be in its name"));
            }
            _ => out.push(c),
        }
    }
    Ok(())
}

/// hyperref turns `\%` and `\#` back into the characters; with `is_verbatim`, they are written as
/// they are.
pub(super) fn write_url(out: &mut String, url: &str, is_verbatim: bool) {
    let percent = if is_verbatim { "%" } else { "\\%" };
    for c in url.trim().chars() {
        match c {
            '%' => out.push_str(percent),
            '#' if !is_verbatim => out.push_str("\\#"),
            _ if !c.is_ascii_graphic() || "\\{}^\"<>|`".contains(c) => push_hex(out, percent, c),
            _ => out.push(c),
        }
    }
}

/// Different values give different labels, and an ordinary one such as `fig:a_1` stays as it is.
pub(super) fn write_label(out: &mut String, label: &str) {
    for c in label.chars() {
        if c.is_alphanumeric() || " _:.,-/@'()".contains(c) {
            out.push(c)
        } else {
            push_hex(out, "+", c)
        }
    }
}
