//! The error of every layer below the renderer. The renderer gives it a place in the template.

use super::Kind;

/// What went wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub kind: Kind,
    pub message: String,
    pub hint: Option<String>,
    pub place: Place,
    /// What is sure to mend it, in the place of the text that it points to.
    pub replacement: Option<String>,
}

/// Where a fault lies, as far as its layer knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Unknown,
    /// The first use of this name in the SQL.
    Name(String),
    /// A byte offset in the text that was being parsed.
    Offset(usize),
    /// Bytes of the SQL as it stands in the template.
    Span(std::ops::Range<usize>),
    /// A line of a data file, from 1.
    Line {
        file: String,
        line: usize,
    },
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        let (message, place) = (message.into(), Place::Unknown);
        Self(Box::new(Details { kind, message, hint: None, place, replacement: None }))
    }

    pub fn unsupported(what: impl std::fmt::Display) -> Self {
        Self::new(Kind::Unsupported, format!("{what} is not supported"))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    pub fn at(mut self, place: Place) -> Self {
        self.0.place = place;
        self
    }

    pub fn mended_by(mut self, replacement: impl Into<String>) -> Self {
        self.0.replacement = Some(replacement.into());
        self
    }

    pub fn near(self, name: &str) -> Self {
        self.at(Place::Name(name.to_owned()))
    }

    pub fn on_line(self, file: &str, line: usize) -> Self {
        self.at(Place::Line { file: file.to_owned(), line })
    }

    /// Puts `context` before the message.
    pub fn within(mut self, context: impl std::fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// The same as [`Self::suggest`] for names that may be in quotes, which are no misspelling.
    pub fn suggest_in_sql(self, name: &str, known: &[String]) -> Self {
        let meant = closest(name, known.iter().map(|known| known.trim_matches('"')));
        match known.iter().find(|known| Some(known.trim_matches('"')) == meant) {
            Some(meant) => self.hint(format!("did you mean {meant}?")),
            None => self.suggest(name, known.iter().map(String::as_str)),
        }
    }

    /// Hints at the known name closest to `name`, or else lists some.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 12;
        let mut names: Vec<&str> = Vec::new();
        for candidate in known {
            if !names.contains(&candidate) {
                names.push(candidate);
            }
        }
        match closest(name, names.iter().copied()) {
            Some(best) => self.hint(format!("did you mean {best}?")),
            None if names.is_empty() => self,
            None if names.len() > LISTED => {
                self.hint(format!("there are: {}, …", names[..LISTED].join(", ")))
            }
            None => self.hint(format!("there are: {}", names.join(", "))),
        }
    }
}

impl std::ops::Deref for Fault {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = excerpt(name).to_lowercase();
    let allowed = (name.trim_start_matches('#').chars().count() / 3).max(1);
    known
        .into_iter()
        .map(|candidate| {
            (strsim::osa_distance(&name, &excerpt(candidate).to_lowercase()), candidate)
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// The start of a user's text, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut short: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        short.push('…');
    }
    short
}

/// "1 row", "2 rows".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
