//! How each language writes numbers and dates, and orders its letters. `build.rs` beside this file
//! takes the data from CLDR.

mod alphabet;

use crate::diagnostic::{Fault, Kind, Result};

/// Words with bars between them.
#[derive(Clone, Copy)]
pub(crate) struct Names(&'static str);

impl Names {
    pub fn all(self) -> impl Iterator<Item = &'static str> {
        self.0.split('|')
    }

    /// From 0: January, or Monday.
    pub fn get(self, index: u32) -> &'static str {
        self.all().nth(index as usize).unwrap_or_default()
    }
}

pub(crate) struct Locale {
    pub name: &'static str,
    pub decimal: &'static str,
    pub group: &'static str,
    /// Digits in each group but the lowest, which has three.
    group_size: usize,
    /// The patterns for `short`, `long` and `full`.
    pub dates: [&'static str; 3],
    /// As they stand after a day, which in Polish is not as they stand alone.
    pub months: Names,
    pub lone_months: Names,
    pub short_months: Names,
    pub days: Names,
    pub short_days: Names,
    /// Where its alphabet starts and ends in `alphabet::TAILORINGS`.
    tailoring: [usize; 2],
}

static LOCALES: &[Locale] = include!(concat!(env!("OUT_DIR"), "/locales.rs"));

impl Locale {
    pub fn english() -> &'static Self {
        &LOCALES[0]
    }

    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        LOCALES.iter()
    }

    pub fn find(name: &str) -> Option<&'static Self> {
        let tag = name.replace('_', "-");
        Self::all().find(|locale| locale.name.eq_ignore_ascii_case(&tag))
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        Self::find(name).ok_or_else(|| {
            let language = name.split(['-', '_']).next().and_then(Self::find).map(Self::language);
            let is_offered = |locale: &&Self| locale.language() == language.unwrap_or(locale.name);
            let names: Vec<&str> =
                Self::all().filter(is_offered).map(|locale| locale.name).collect();
            Fault::new(Kind::Setting, format!("no locale {name}"))
                .hint(format!("there are: {}", names.join(", ")))
        })
    }

    pub fn language(&self) -> &'static str {
        self.name.split('-').next().unwrap_or_default()
    }

    /// Whether a separator stands before the last `digits` of a whole number.
    pub fn ends_group(&self, digits: usize) -> bool {
        digits.checked_sub(3).is_some_and(|above| above.is_multiple_of(self.group_size))
    }

    /// `digits` with the separator between their groups.
    pub fn grouped(&self, digits: &str) -> String {
        let mut text = String::new();
        for (index, digit) in digits.chars().enumerate() {
            if index > 0 && self.ends_group(digits.len() - index) {
                text.push_str(self.group);
            }
            text.push(digit);
        }
        text
    }
}

impl PartialEq for Locale {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Locale {}

impl std::fmt::Debug for Locale {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
