//! How each language writes numbers and dates.

use crate::diagnostic::{Fault, Kind, Result};
use crate::value::calendar::{self, Words};

pub(super) struct Locale {
    pub name: &'static str,
    pub decimal: &'static str,
    pub group: &'static str,
    pub words: &'static Words,
    /// The patterns for `short`, `long` and `full`.
    pub dates: [&'static str; 3],
}

const THIN_SPACE: &str = "\u{202f}";
const GERMAN_DATES: [&str; 3] = ["dd.MM.yyyy", "d. MMMM yyyy", "dddd, d. MMMM yyyy"];
const IBERIAN_DATES: [&str; 3] =
    ["dd/MM/yyyy", "d 'de' MMMM 'de' yyyy", "dddd, d 'de' MMMM 'de' yyyy"];
const DAY_FIRST_DATES: [&str; 3] = ["dd/MM/yyyy", "d MMMM yyyy", "dddd d MMMM yyyy"];

const fn locale(
    name: &'static str,
    decimal: &'static str,
    group: &'static str,
    words: &'static Words,
    dates: [&'static str; 3],
) -> Locale {
    Locale { name, decimal, group, words, dates }
}

static LOCALES: [Locale; 16] = [
    locale(
        "en",
        ".",
        ",",
        &calendar::ENGLISH,
        ["MM/dd/yyyy", "MMMM d, yyyy", "dddd, MMMM d, yyyy"],
    ),
    locale("en-GB", ".", ",", &calendar::ENGLISH, DAY_FIRST_DATES),
    locale("de", ",", ".", &calendar::GERMAN, GERMAN_DATES),
    locale("de-CH", ".", "'", &calendar::GERMAN, GERMAN_DATES),
    locale("fr", ",", THIN_SPACE, &calendar::FRENCH, DAY_FIRST_DATES),
    locale("es", ",", ".", &calendar::SPANISH, IBERIAN_DATES),
    locale("es-MX", ".", ",", &calendar::SPANISH, IBERIAN_DATES),
    locale("it", ",", ".", &calendar::ITALIAN, DAY_FIRST_DATES),
    locale("pt", ",", ".", &calendar::PORTUGUESE, IBERIAN_DATES),
    locale("pt-PT", ",", THIN_SPACE, &calendar::PORTUGUESE, IBERIAN_DATES),
    locale("nl", ",", ".", &calendar::DUTCH, ["dd-MM-yyyy", "d MMMM yyyy", "dddd d MMMM yyyy"]),
    locale("en-AU", ".", ",", &calendar::ENGLISH, DAY_FIRST_DATES),
    locale("en-IE", ".", ",", &calendar::ENGLISH, DAY_FIRST_DATES),
    locale("en-NZ", ".", ",", &calendar::ENGLISH, DAY_FIRST_DATES),
    locale(
        "fr-CH",
        ",",
        THIN_SPACE,
        &calendar::FRENCH,
        ["dd.MM.yyyy", "d MMMM yyyy", "dddd d MMMM yyyy"],
    ),
    locale(
        "it-CH",
        ".",
        "'",
        &calendar::ITALIAN,
        ["dd.MM.yyyy", "d MMMM yyyy", "dddd d MMMM yyyy"],
    ),
];

/// The regions that write as their bare language does. Any other is refused, since its marks may
/// differ.
const LIKE_THEIR_LANGUAGE: [&str; 8] =
    ["en-US", "de-DE", "de-AT", "fr-FR", "es-ES", "it-IT", "pt-BR", "nl-NL"];

impl Locale {
    pub fn english() -> &'static Self {
        &LOCALES[0]
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        let tag = name.replace('_', "-");
        let tag = LIKE_THEIR_LANGUAGE
            .iter()
            .find(|known| known.eq_ignore_ascii_case(&tag))
            .map_or(tag.as_str(), |known| &known[..2]);
        LOCALES.iter().find(|locale| locale.name.eq_ignore_ascii_case(tag)).ok_or_else(|| {
            let names: Vec<&str> = LOCALES.iter().map(|locale| locale.name).collect();
            Fault::new(Kind::Setting, format!("no locale {name}"))
                .hint(format!("there are: {}", names.join(", ")))
        })
    }
}
