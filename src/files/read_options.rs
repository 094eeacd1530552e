//! The settings that override detection.

use std::ops::RangeInclusive;

use encoding_rs::Encoding;

use crate::diagnostic::{Fault, Kind, Result};
use crate::files::{Patch, encoding};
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
    /// The first of the hundred years that two digits can mean.
    pub century: Option<u16>,
    /// Words that stand for an empty cell.
    pub nulls: Option<Vec<String>>,
    /// The lines of the file that are rows.
    pub rows: Option<RangeInclusive<usize>>,
    pub patches: Vec<Patch>,
    /// Settings for one sheet of a workbook, under the letters and digits of its name.
    sheets: Vec<(String, Self)>,
}

pub(crate) fn delimiter_name(delimiter: char) -> String {
    DELIMITERS
        .iter()
        .find(|(_, known)| *known == delimiter)
        .map_or_else(|| delimiter.to_string(), |(name, _)| (*name).to_owned())
}

/// A key of a connection string has lost its spaces and its capitals.
fn sheet_key(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

fn lines(text: &str) -> Option<RangeInclusive<usize>> {
    let (first, last) =
        text.split_once(['-', '–', ':']).or_else(|| text.split_once("..")).unwrap_or((text, text));
    let number = |text: &str, open: usize| {
        if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() }
    };
    Some(number(first, 1)?..=number(last, usize::MAX)?)
        .filter(|lines| !lines.is_empty() && *lines.start() > 0)
}

impl ReadOptions {
    /// Takes one pair of a connection string; `key` is in lower case. Other keys are ignored.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let invalid = |allowed: &str| {
            Fault::new(Kind::Setting, format!("{key} cannot be \"{value}\""))
                .hint(format!("it can be {allowed}"))
        };
        if let Some((sheet, key)) = key.rsplit_once(['.', '!']) {
            return self.of_sheet(sheet).set(key, value);
        }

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
            "century" => {
                let year = word
                    .parse()
                    .ok()
                    .map(|year: u16| if (10..100).contains(&year) { year * 100 } else { year });
                let allowed = "the first year that two digits can mean, such as 1950 or 2000";
                self.century = Some(
                    year.filter(|year| (1000..=9900).contains(year))
                        .ok_or_else(|| invalid(allowed))?,
                );
            }
            "null" | "nulls" => {
                let words = value.split('|').map(str::trim).filter(|word| !word.is_empty());
                self.nulls.get_or_insert_default().extend(words.map(str::to_owned));
            }
            "rows" => {
                self.rows = Some(
                    lines(value)
                        .ok_or_else(|| invalid("lines of the file, such as 3-40, 3- or -40"))?,
                )
            }
            _ => {}
        }
        Ok(())
    }

    fn of_sheet(&mut self, sheet: &str) -> &mut Self {
        let key = sheet_key(sheet);
        let at = self.sheets.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            self.sheets.push((key, Self::default()));
            self.sheets.len() - 1
        });
        &mut self.sheets[at].1
    }

    /// The settings for one sheet: its own, as in `Orders.Header=3`, and then the file's.
    pub fn for_sheet(&self, sheet: &str) -> Self {
        let own = self.sheets.iter().filter(|(key, _)| *key == sheet_key(sheet));
        own.rfold(self.clone(), |weaker, (_, own)| own.or(&weaker))
    }

    /// A sheet that has settings of its own, and is not among `sheets`.
    pub fn stray_sheet<'a>(&self, sheets: impl Iterator<Item = &'a str>) -> Option<&str> {
        let keys: Vec<String> = sheets.map(sheet_key).collect();
        self.sheets
            .iter()
            .map(|(key, _)| key.as_str())
            .find(|key| !keys.iter().any(|known| known == key))
    }

    /// These settings, and those of `weaker` where these have none.
    pub fn or(&self, weaker: &Self) -> Self {
        Self {
            delimiter: self.delimiter.or(weaker.delimiter),
            encoding: self.encoding.or(weaker.encoding),
            header: self.header.or(weaker.header),
            decimal: self.decimal.or(weaker.decimal),
            dates: self.dates.or(weaker.dates),
            century: self.century.or(weaker.century),
            nulls: self.nulls.clone().or_else(|| weaker.nulls.clone()),
            rows: self.rows.clone().or_else(|| weaker.rows.clone()),
            patches: self.patches.clone(),
            sheets: [self.sheets.as_slice(), &weaker.sheets].concat(),
        }
    }
}
