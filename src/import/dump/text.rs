//! A dump's bytes as text, in the encoding that it declares.
//!
//! mysqldump writes binary values into its strings as they are. So a byte that is not UTF-8 stands
//! in the text as a character of the last private plane, until its string is made a value.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::{File, encoding};
use crate::server_sql::Dialect;
use crate::value::Value;

const FIRST_MARK: u32 = 0x10_ff00;

pub(super) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// That of the rows.
    pub encoding: &'static Encoding,
    pub doubt: Option<Fault>,
}

/// Good enough to look for SQL's words in.
pub(in crate::import) fn lossy_text(bytes: &[u8]) -> Cow<'_, str> {
    encoding::detect(bytes, Some(UTF_8)).decode(bytes).0
}

fn is_mark(c: char) -> bool {
    u32::from(c) >= FIRST_MARK
}

fn push_marked(bytes: &[u8], out: &mut String) {
    let mark = |byte: &u8| char::from_u32(FIRST_MARK + u32::from(*byte));
    for chunk in bytes.utf8_chunks() {
        for part in chunk.valid().split_inclusive(is_mark) {
            let plain = part.trim_end_matches(is_mark);
            out.push_str(plain);
            out.extend(part.as_bytes()[plain.len()..].iter().filter_map(mark));
        }
        out.extend(chunk.invalid().iter().filter_map(mark));
    }
}

/// The bytes that `text` has in the file.
pub(super) fn bytes_of(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for part in text.split_inclusive(is_mark) {
        let plain = part.trim_end_matches(is_mark);
        bytes.extend_from_slice(&encoding.encode(plain).0);
        bytes.extend(part[plain.len()..].chars().map(|c| u32::from(c) as u8));
    }
    bytes
}

/// A string's value, which is a blob if it is not text.
pub(super) fn value_of(text: Cow<str>) -> Value {
    // Only marks, and the characters beside them, have this byte.
    if memchr::memchr(0xf4, text.as_bytes()).is_none() {
        return Value::text(text);
    }
    String::from_utf8(bytes_of(&text, UTF_8))
        .map_or_else(|error| Value::Blob(error.into_bytes().into()), Value::text)
}

/// The encoding with this name in MySQL or PostgreSQL. `None` leaves it to the bytes.
fn named(name: &str) -> Result<Option<&'static Encoding>> {
    let name = name.to_ascii_lowercase();
    let label = match name.as_str() {
        "sql_ascii" | "binary" | "ascii" | "default" => return Ok(None),
        "unicode" | "utf8mb3" | "utf8mb4" => "utf-8",
        "koi8r" => "koi8-r",
        "koi8u" => "koi8-u",
        "cp932" => "sjis",
        "ujis" | "eucjpms" | "euc_jp" => "euc-jp",
        "euckr" | "euc_kr" | "uhc" => "euc-kr",
        "euc_cn" => "gbk",
        "latin7" => "iso-8859-13",
        "tis620" | "win874" => "windows-874",
        other => &other.replace("win", "cp").replace('_', "-"),
    };
    encoding::named(label).map(Some).map_err(|fault| fault.hint("dump the database again as UTF-8"))
}

/// The setting that a line makes, and the name of the encoding that it gives it.
fn declaration(line: &[u8]) -> Option<(&'static str, &str)> {
    let line = std::str::from_utf8(line.get(..120).unwrap_or(line)).ok()?;
    let line = line.trim_start_matches(|c: char| "/*! \u{feff}".contains(c) || c.is_ascii_digit());
    let mut words = line.split(|c: char| " ='\";*\r\n".contains(c)).filter(|word| !word.is_empty());
    words.next().filter(|word| word.eq_ignore_ascii_case("set"))?;
    let setting = words.next()?;
    let settings = ["names", "client_encoding", "character_set_client"];
    let setting = settings.into_iter().find(|known| known.eq_ignore_ascii_case(setting))?;
    Some((setting, words.find(|word| !word.eq_ignore_ascii_case("to"))?))
}

pub(super) fn decode(file: &File, dialect: Dialect) -> Result<Decoded<'_>> {
    let (name, bytes) = (&file.name, &*file.bytes);
    let lines = || bytes.split_inclusive(|byte| *byte == b'\n');
    let declared = lines().filter_map(declaration).find(|(key, _)| *key != "character_set_client");
    let declared = declared.map(|(_, value)| named(value)).transpose()?.flatten();
    let is_wide = encoding::detect(bytes, Some(UTF_8)) != UTF_8
        || Encoding::for_bom(bytes).is_some_and(|(encoding, _)| encoding != UTF_8);

    // Text in another encoding hardly ever passes for UTF-8.
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    let doubt = declared.filter(|own| *own != UTF_8 && is_utf8 && !bytes.is_ascii()).map(|own| {
        let message = format!("{name} says that it is in {}, but is read as UTF-8", own.name());
        Fault::new(Kind::Guess, message).hint("check its accented letters")
    });

    let may_be_binary = || {
        let has = |word: &str| memchr::memmem::find(bytes, word.as_bytes()).is_some();
        declared.is_some() || ["blob", "BLOB", "binary", "BINARY"].into_iter().any(has)
    };
    if is_wide || dialect != Dialect::MySql || !may_be_binary() {
        let chosen = declared.filter(|_| !is_utf8 && !is_wide);
        let text = encoding::decode(name, bytes, chosen, None)?.text;
        // A character that would pass for a mark is marked itself.
        let mut marked = String::new();
        text.contains(is_mark).then(|| push_marked(text.as_bytes(), &mut marked));
        let text = if marked.is_empty() { text } else { marked.into() };
        return Ok(Decoded { text, encoding: UTF_8, doubt });
    }

    // Definitions are in UTF-8, whatever the rows are in.
    let of_rows = declared.filter(|_| !is_utf8).unwrap_or(UTF_8);
    let (mut text, mut current) = (String::with_capacity(bytes.len()), of_rows);
    for line in lines() {
        if let Some((_, value)) = declaration(line).filter(|_| !is_utf8) {
            current = named(value).ok().flatten().unwrap_or(of_rows);
        }
        match current.decode_without_bom_handling_and_without_replacement(line) {
            Some(decoded) if current != UTF_8 => text += &decoded,
            _ => push_marked(line, &mut text),
        }
    }
    Ok(Decoded { text: text.into(), encoding: of_rows, doubt })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_survive_their_marks() {
        let mut random = fastrand::Rng::with_seed(3);
        let pieces: [&[u8]; 7] = [
            b"a",
            b"\xff",
            b"\xc3",
            b"\xa9",
            b"\xf4\x8f",
            "\u{10ffc3}".as_bytes(),
            "😀".as_bytes(),
        ];
        for _ in 0..5000 {
            let bytes: Vec<u8> =
                (0..6).flat_map(|_| random.choice(pieces).unwrap().to_vec()).collect();
            let mut text = String::new();
            push_marked(&bytes, &mut text);
            assert_eq!(*value_of(text.into()).as_bytes(), *bytes);
        }
    }
}
