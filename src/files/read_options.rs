//! The settings that override detection.

use encoding_rs::Encoding;

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::encoding;
use crate::value::spelling::{DateOrder, Mark};

const DELIMITERS: [(&str, char); 7] = [
    ("comma", ','),
    ("semicolon", ';'),
    ("tab", '\t'),
    ("bar", '|'),
    ("space", ' '),
    ("pipe", '|'),
    ("\\t", '\t'),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Header {
    None,
    FirstRow,
    Line(usize),
}

/// `None` leaves a setting to detection.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ReadOptions {
    pub delimiter: Option<char>,
    pub encoding: Option<&'static Encoding>,
    pub header: Option<Header>,
    pub decimal: Option<Mark>,
    pub dates: Option<DateOrder>,
}

pub(crate) fn delimiter_name(delimiter: char) -> String {
    DELIMITERS
        .iter()
        .find(|(_, known)| *known == delimiter)
        .map_or_else(|| delimiter.to_string(), |(name, _)| (*name).to_owned())
}

impl ReadOptions {
    /// Takes one pair of a connection string; `key` is in lower case. Other keys are ignored.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let invalid = |allowed: &str| {
            Fault::new(Kind::Setting, format!("{key} cannot be \"{value}\""))
                .hint(format!("it can be {allowed}"))
        };
        let word = value.to_ascii_lowercase();

        match key {
            "delimiter" | "separator" => {
                let named = DELIMITERS
                    .iter()
                    .find(|(name, _)| *name == word)
                    .map(|(_, delimiter)| *delimiter);
                let single =
                    value.parse::<char>().ok().filter(|c| c.is_ascii() && !"\"\r\n".contains(*c));
                self.delimiter = Some(named.or(single).ok_or_else(|| {
                    invalid("comma, semicolon, tab, bar, space, or one character")
                })?);
            }
            "encoding" => self.encoding = Some(encoding::named(value)?),
            "header" | "hdr" => {
                self.header = Some(match word.as_str() {
                    "no" | "false" | "none" | "0" => Header::None,
                    "yes" | "true" => Header::FirstRow,
                    line => Header::Line(
                        line.parse()
                            .map_err(|_| invalid("yes, no, or the number of the header's line"))?,
                    ),
                });
            }
            "decimal" => {
                self.decimal = Some(match word.as_str() {
                    "." | "point" | "dot" => Mark::Point,
                    "," | "comma" => Mark::Comma,
                    _ => return Err(invalid("point or comma, also written . or ,")),
                });
            }
            "dates" | "date" | "dateorder" => {
                self.dates = Some(match word.as_str() {
                    "dmy" => DateOrder::Dmy,
                    "mdy" => DateOrder::Mdy,
                    "ymd" => DateOrder::Ymd,
                    _ => return Err(invalid("dmy, mdy or ymd")),
                });
            }
            _ => {}
        }
        Ok(())
    }

    /// These settings, and those of `weaker` where these have none.
    pub fn or(&self, weaker: &Self) -> Self {
        Self {
            delimiter: self.delimiter.or(weaker.delimiter),
            encoding: self.encoding.or(weaker.encoding),
            header: self.header.or(weaker.header),
            decimal: self.decimal.or(weaker.decimal),
            dates: self.dates.or(weaker.dates),
        }
    }
}
