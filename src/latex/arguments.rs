//! `safe` escaping of file names, URLs, labels and QR codes, where TeX wants the characters
//! themselves and not their glyphs.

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

/// The qrcode package takes each of these escapes as the character, also inside another command.
pub(super) fn write_qr_code(out: &mut String, text: &str, has_french_spacing: bool) -> Result<()> {
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '\n' | '\r' => out.push_str("\\?"),
            ' ' | '%' | '#' | '&' | '^' | '_' | '~' | '$' | '\\' | '{' | '}' => {
                out.extend(['\\', c])
            }
            _ if c.is_control() => {
                let message =
                    format!("a QR code cannot take the control character U+{:04X}", u32::from(c));
                return Err(Fault::new(Kind::Escaping, message).hint("take it out with replace()"));
            }
            // inputenc and babel make commands of these.
            _ if !c.is_ascii()
                || "\"<>`".contains(c)
                || (has_french_spacing && ":;!?".contains(c)) =>
            {
                *out += &format!("\\detokenize{{{c}}}");
            }
            _ => out.push(c),
        }
    }
    Ok(())
}
