//! What a quoted string or name stands for.

use std::borrow::Cow;

use super::tokens::dollar_tag;
use super::{Class, Dialect, Syntax, Token};
use crate::diagnostic::{Fault, Kind, Result};

/// An odd number of digits has a zero before it.
pub(crate) fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    let byte = |pair: &[u8]| {
        pair.iter()
            .try_fold(0, |byte, digit| Some(byte * 16 + char::from(*digit).to_digit(16)? as u8))
    };
    digits.as_bytes().rchunks(2).rev().map(byte).collect()
}

fn unescape_mysql(text: &str, quote: char) -> String {
    let (mut out, mut chars) = (String::with_capacity(text.len()), text.chars());
    while let Some(c) = chars.next() {
        match (c, (c == '\\' || c == quote).then(|| chars.next()).flatten()) {
            ('\\', Some('0')) => out.push('\0'),
            ('\\', Some('b')) => out.push('\x08'),
            ('\\', Some('n')) => out.push('\n'),
            ('\\', Some('r')) => out.push('\r'),
            ('\\', Some('t')) => out.push('\t'),
            ('\\', Some('Z')) => out.push('\x1a'),
            // These stay escaped, for LIKE.
            ('\\', Some(wild @ ('%' | '_'))) => out.extend(['\\', wild]),
            (c, next) => out.push(next.unwrap_or(c)),
        }
    }
    out
}

/// The escapes of `E'…'`, or with `in_copy` those of COPY's rows.
pub(crate) fn unescape_postgres(text: &str, in_copy: bool) -> Result<String> {
    let invalid = || Fault::new(Kind::Encoding, "an escape in a string is not valid UTF-8");
    let (bytes, mut at) = (text.as_bytes(), 0);
    let (mut out, mut high_half) = (Vec::with_capacity(text.len()), 0);

    while let Some(&byte) = bytes.get(at) {
        let number = |from: usize, radix: u32, most: usize| {
            let digits =
                bytes[from..].iter().take(most).map_while(|b| char::from(*b).to_digit(radix));
            digits.fold((0, from), |(number, end), digit| (number * radix + digit, end + 1))
        };
        let (code, end) = match (byte, bytes.get(at + 1)) {
            (b'\'', Some(b'\'')) if !in_copy => (39, at + 2),
            (b'\\', Some(b'0'..=b'7')) => number(at + 1, 8, 3),
            (b'\\', Some(b'x')) if number(at + 2, 16, 2).1 > at + 2 => number(at + 2, 16, 2),
            (b'\\', Some(letter @ (b'u' | b'U'))) if !in_copy => {
                let code;
                (code, at) = number(at + 2, 16, if *letter == b'u' { 4 } else { 8 });
                let code = match (code, std::mem::take(&mut high_half)) {
                    (0xd800..0xdc00, _) => {
                        high_half = code;
                        continue;
                    }
                    (0xdc00..0xe000, high @ 1..) => {
                        0x10000 + (high - 0xd800) * 0x400 + code - 0xdc00
                    }
                    _ => code,
                };
                out.extend(char::from_u32(code).ok_or_else(invalid)?.to_string().bytes());
                continue;
            }
            (b'\\', Some(letter)) => {
                let controls = if in_copy { &b"btnvfr"[..] } else { b"btn\0fr" };
                let control = controls.iter().position(|known| known == letter);
                (control.map_or(u32::from(*letter), |offset| 8 + offset as u32), at + 2)
            }
            _ => (byte.into(), at + 1),
        };
        out.push(code as u8);
        at = end;
    }
    String::from_utf8(out).map_err(|_| invalid())
}

impl Syntax {
    /// A string's or a name's text without its quotes and escapes; any other token's as it is.
    pub fn content<'a>(self, token: &Token<'a>) -> Result<Cow<'a, str>> {
        if !matches!(token.class, Class::String | Class::Name) {
            return Ok(token.text.into());
        } else if let Some(tag) = dollar_tag(token.text) {
            return Ok(token.text[tag.len()..token.text.len() - tag.len()].into());
        }

        let opener = usize::from(token.text.starts_with(char::is_alphabetic));
        let (inside, closer) = token.text[opener + 1..].split_at(token.text.len() - opener - 2);
        let is_string = token.class == Class::String;
        if memchr::memchr2(b'\\', closer.as_bytes()[0], inside.as_bytes()).is_none() {
            return Ok(inside.into());
        }

        let plain = || inside.replace(&closer.repeat(2), closer);
        Ok(Cow::Owned(match self.dialect {
            Dialect::MySql if self.has_escapes && closer != "`" => {
                unescape_mysql(inside, if is_string { '\'' } else { '"' })
            }
            Dialect::Postgres
                if is_string && (self.has_escapes || token.text.starts_with(['e', 'E'])) =>
            {
                unescape_postgres(inside, false)?
            }
            // A backslash at the end of a line joins it to the next.
            Dialect::SqlServer if is_string => plain().replace("\\\r\n", "").replace("\\\n", ""),
            _ => plain(),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_each_dialects_own() {
        for (dialect, sql, meant) in [
            (Dialect::MySql, r#"'a\'b''c\n\\\%\"\q'"#, "a'b'c\n\\\\%\"q"),
            (Dialect::MySql, r#""a""b\"''""#, "a\"b\"''"),
            (Dialect::Postgres, r"'a\n''b'", "a\\n'b"),
            (Dialect::Postgres, r"E'\303\xa9\u00e9\ud83d\ude00\t\v\'''\x'", "éé😀\tv''x"),
            (Dialect::Postgres, r"$a$'\n$a$", "'\\n"),
            (Dialect::SqlServer, "N'C:\\n''a\\\r\nb'", "C:\\n'ab"),
            (Dialect::SqlServer, "[a]]b]", "a]b"),
        ] {
            let syntax = Syntax::from(dialect);
            assert_eq!(syntax.content(&syntax.token_at(sql, 0).unwrap()).unwrap(), meant);
        }
    }
}
