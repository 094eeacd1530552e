//! ADO.NET's `key=value;` pairs. No message repeats a value, since it may be a password.

use std::ops::Range;

use crate::diagnostic::{Fault, Kind, Place, Result};
use crate::files::ReadOptions;
use crate::server_sql::hex_bytes;

/// Pairs with their keys in lower case and without spaces.
#[derive(Debug, Default)]
pub(crate) struct ConnectionString(pub Vec<(String, String)>);

/// The bytes of the value that starts at `start`, quotes included; `None` if a quote is not closed.
fn value_span(text: &str, start: usize, quotes: &str) -> Option<Range<usize>> {
    let rest = &text[start..];
    let start = start + rest.len() - rest.trim_start().len();
    let rest = &text[start..];
    let closer = match rest.chars().next().filter(|first| quotes.contains(*first)) {
        Some(quote @ ('"' | '\'')) => quote,
        Some('{') => '}',
        _ => {
            return Some(
                start..start + rest.split(';').next().unwrap_or_default().trim_end().len(),
            );
        }
    };
    let mut end = 2 + rest[1..].find(closer)?;
    while rest[end..].starts_with(closer) {
        end += 2 + rest[end + 1..].find(closer)?;
    }
    Some(start..start + end)
}

fn unquoted(value: &str, quotes: &str) -> String {
    match value.get(..1).filter(|first| quotes.contains(first)) {
        Some("\"" | "'" | "{") => {
            let (inner, closer) = value[1..].split_at(value.len() - 2);
            inner.replace(&closer.repeat(2), closer)
        }
        _ => value.to_owned(),
    }
}

/// A `%` without two digits after it stays as it is.
pub(crate) fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(hex_bytes) {
            Some(byte) => bytes.extend(byte.into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}

impl ConnectionString {
    /// A fault's place is an offset in `text`.
    pub fn parse(text: &str) -> Result<Self> {
        let pairs = Self::pairs(text, "\"'{")?.into_iter();
        Ok(Self(
            pairs
                .map(|(key, value)| (key.to_lowercase().split_whitespace().collect(), value))
                .collect(),
        ))
    }

    /// With the keys as they are written. A value can start with one of `quotes`.
    pub fn pairs(text: &str, quotes: &str) -> Result<Vec<(String, String)>> {
        let mut pairs = Vec::new();
        let mut at = 0;
        loop {
            at = text.len()
                - text[at..].trim_start_matches(|c: char| c == ';' || c.is_whitespace()).len();
            let rest = &text[at..];
            let fault = |message: &str| Fault::new(Kind::Connection, message).at(Place::Offset(at));
            let key = match rest.split(';').next().unwrap_or_default().split_once('=') {
                _ if rest.is_empty() => return Ok(pairs),
                Some((key, _)) => key,
                None => {
                    return Err(fault("this part of the connection string has no =")
                        .hint("write key=value, as in Data Source=shop.sqlite; a value with a ; needs quotes"));
                }
            };
            let span = value_span(text, at + key.len() + 1, quotes)
                .ok_or_else(|| fault("a quote in the connection string is not closed"))?;
            let key = key.trim().to_owned();
            let after = &text[span.end..];
            if !after.trim_start().is_empty() && !after.trim_start().starts_with(';') {
                return Err(fault("a quoted value in the connection string must be followed by ;"));
            }

            // In `Delimiter=;` the semicolon can only be the value.
            let value = if span.is_empty()
                && key.eq_ignore_ascii_case("delimiter")
                && after.starts_with(';')
            {
                ";".to_owned()
            } else {
                unquoted(&text[span.clone()], quotes)
            };
            pairs.push((key, value));
            at = span.end;
        }
    }

    /// The last value of `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rfind(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    /// The path of the file, whichever key gives it.
    pub fn data_source(&self) -> Option<String> {
        let value = ["datasource", "filename", "uri", "fulluri"]
            .iter()
            .find_map(|key| self.get(key))
            .filter(|value| !value.is_empty())?;
        let value = value
            .strip_prefix("|DataDirectory|")
            .map_or(value, |path| path.trim_start_matches(['/', '\\']));
        let Some(uri) = value
            .get(..5)
            .filter(|scheme| scheme.eq_ignore_ascii_case("file:"))
            .map(|_| &value[5..])
        else {
            return Some(value.to_owned());
        };
        // Mono also takes its other keys after a comma.
        let path = uri.split(['?', ',']).next().unwrap_or_default();
        let path = path.strip_prefix("//localhost/").map_or(path, |_| &path["//localhost".len()..]);
        Some(percent_decoded(path.strip_prefix("//").unwrap_or(path)))
    }

    pub fn read_options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        self.0.iter().try_for_each(|(key, value)| options.set(key, value))?;
        Ok(options)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_keys_in_any_case_and_quoted_values() {
        let settings =
            ConnectionString::parse(" Version=3; data SOURCE = 'a;''b.db' ;Delimiter=;;Decimal=,")
                .unwrap();
        assert_eq!(settings.data_source().unwrap(), "a;'b.db");
        assert_eq!([settings.get("delimiter"), settings.get("decimal")], [Some(";"), Some(",")]);
        assert_eq!(
            ConnectionString::parse("URI=file:///db/a%20b.db?mode=ro")
                .unwrap()
                .data_source()
                .unwrap(),
            "/db/a b.db"
        );
    }

    #[test]
    fn any_value_survives_quoting() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2000 {
            let value: String = (0..random.usize(..8))
                .map(|_| random.choice("a;='\"{} ü".chars().collect::<Vec<_>>()).unwrap())
                .collect();
            let text = format!("x=1;k = \"{}\";y=2", value.replace('"', "\"\""));
            assert_eq!(ConnectionString::parse(&text).unwrap().get("k"), Some(value.as_str()));
        }
    }
}
