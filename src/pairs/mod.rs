//! A variable's regex pairs, applied as .NET's `Regex.Replace` does.

mod dotnet;
mod marked;

use std::borrow::Cow;
use std::ops::Range;

use dotnet::Groups;
pub(crate) use marked::Marked;

use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::{Limit, Limits};

/// A larger automaton takes long to build, and no pattern that is typed by hand needs it.
const LARGEST_AUTOMATON: usize = 4 << 20;

enum Engine {
    /// Takes linear time.
    Plain(regex::Regex),
    /// For lookaround and backreferences.
    Backtracking(Box<fancy_regex::Regex>),
}

enum Piece {
    Text(String),
    /// The last of these groups that took part; several groups may share a name.
    Group(Vec<usize>),
    Before,
    After,
    Subject,
}

pub(crate) struct Pair {
    engine: Engine,
    /// For a subject that ends in a line break, before which `$` and `\Z` match too.
    engine_for_final_break: Option<Engine>,
    replacement: Vec<Piece>,
}

type Captures = Vec<Option<Range<usize>>>;

impl Engine {
    fn new(pattern: &str, limits: &Limits) -> Result<Self> {
        if let Ok(plain) = regex::RegexBuilder::new(pattern).size_limit(LARGEST_AUTOMATON).build() {
            return Ok(Self::Plain(plain));
        }
        let built = fancy_regex::RegexBuilder::new(pattern)
            .backtrack_limit(limits.get(Limit::Backtracking))
            .delegate_size_limit(LARGEST_AUTOMATON)
            .build();
        built.map(|regex| Self::Backtracking(Box::new(regex))).map_err(|error| {
            dotnet::invalid(&match error {
                fancy_regex::Error::ParseError(_, problem) => problem.to_string(),
                other => other.to_string(),
            })
        })
    }

    fn find(&self, subject: &str, from: usize, limits: &Limits) -> Result<Option<Captures>> {
        Ok(match self {
            Self::Plain(regex) => regex
                .captures_at(subject, from)
                .map(|found| found.iter().map(|group| Some(group?.range())).collect()),
            Self::Backtracking(regex) => {
                let found = regex
                    .captures_from_pos(subject, from)
                    .map_err(|_| limits.exceeded(Limit::Backtracking))?;
                found.map(|found| found.iter().map(|group| Some(group?.range())).collect())
            }
        })
    }
}

impl Pair {
    pub fn new(pattern: &str, replacement: &str, limits: &Limits) -> Result<Self> {
        let (at_end, groups) = dotnet::translate(pattern, r"\z")?;
        let before_break = dotnet::translate(pattern, r"(?=\n?\z)")?.0;
        Ok(Self {
            engine: Engine::new(&at_end, limits)?,
            engine_for_final_break: (before_break != at_end)
                .then(|| Engine::new(&before_break, limits).ok())
                .flatten(),
            replacement: pieces(replacement, &groups),
        })
    }

    pub fn apply_all(pairs: &[Self], subject: Marked, limits: &Limits) -> Result<Marked> {
        pairs.iter().try_fold(subject, |subject, pair| pair.apply(&subject, limits))
    }

    pub fn apply_to_text<'a>(
        pairs: &[Self],
        text: &'a str,
        limits: &Limits,
    ) -> Result<Cow<'a, str>> {
        if pairs.is_empty() {
            return Ok(Cow::Borrowed(text));
        }
        let mut subject = Marked::default();
        subject.push(text, true);
        Ok(Cow::Owned(Self::apply_all(pairs, subject, limits)?.text))
    }

    fn apply(&self, subject: &Marked, limits: &Limits) -> Result<Marked> {
        let text = subject.text.as_str();
        let engine = self
            .engine_for_final_break
            .as_ref()
            .filter(|_| text.ends_with('\n'))
            .unwrap_or(&self.engine);

        let mut out = Marked::default();
        let (mut copied, mut from) = (0, 0);
        // Unlike Rust's iterators, .NET also finds an empty match right after another match.
        while from <= text.len()
            && let Some(groups) = engine.find(text, from, limits)?
        {
            let whole = groups[0]
                .clone()
                .filter(|whole| whole.start >= copied)
                .ok_or_else(|| Fault::new(Kind::Regex, "the regex matched backwards"))?;
            out.copy(subject, copied..whole.start);
            for piece in &self.replacement {
                match piece {
                    Piece::Text(literal) => out.push(literal, false),
                    Piece::Group(indexes) => out.copy(
                        subject,
                        indexes
                            .iter()
                            .rev()
                            .find_map(|at| groups.get(*at)?.clone())
                            .filter(|group| group.start < group.end)
                            .unwrap_or(0..0),
                    ),
                    Piece::Before => out.copy(subject, 0..whole.start),
                    Piece::After => out.copy(subject, whole.end..text.len()),
                    Piece::Subject => out.copy(subject, 0..text.len()),
                }
                limits.check(Limit::OutputBytes, 2 * out.text.len())?;
            }
            copied = whole.end;
            from = whole.end
                + if whole.is_empty() {
                    text[whole.end..].chars().next().map_or(1, char::len_utf8)
                } else {
                    0
                };
        }
        out.copy(subject, copied..text.len());
        Ok(out)
    }
}

/// A backslash is literal, and so is a `$` that names no group.
fn pieces(replacement: &str, groups: &Groups) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut rest = replacement;
    while let Some((literal, after)) = rest.split_once('$') {
        pieces.push(Piece::Text(literal.to_owned()));
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let named = |name: &str, length: usize| Some((Piece::Group(groups.find(name)?), length));
        let (piece, length) = match after.bytes().next() {
            Some(b'$') => Some((Piece::Text("$".to_owned()), 1)),
            Some(b'&') => Some((Piece::Group(vec![0]), 1)),
            Some(b'`') => Some((Piece::Before, 1)),
            Some(b'\'') => Some((Piece::After, 1)),
            Some(b'_') => Some((Piece::Subject, 1)),
            Some(b'+') => Some((Piece::Group(groups.last()), 1)),
            Some(b'{') => after.find('}').and_then(|end| named(&after[1..end], end + 1)),
            _ => named(&after[..digits], digits),
        }
        .unwrap_or((Piece::Text("$".to_owned()), 0));
        pieces.push(piece);
        rest = &after[length..];
    }
    pieces.push(Piece::Text(rest.to_owned()));
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_as_dotnet_does() {
        for (pattern, replacement, subject, want) in [
            ("(.*)", "<$1>", "ab", "<ab><>"),
            (r"(?<n>a)(b)", "$1$2${n}", "ab", "baa"),
            ("(a)", "$2 $10 ${x} $", "a", "$2 $10 ${x} $"),
            (r"a$", "x", "a\n", "x\n"),
            (r"a\z", "x", "a\n", "a\n"),
            (r"(?m)a$", "x", "a\na", "x\nx"),
            (r"(?i)(\w)\1", "$1", "aAbb", "ab"),
            (r"(?<q>['x]).\k<q>", "!", "'a' x", "! x"),
            (r"[a-z-[aeiou]]", "", "table", "ae"),
            (r"[[&&~~\w-.]", "", "[&~a-.!", "!"),
            (r"\<b\>{x}", "", "<b>{x}", ""),
            (r"a{2}(?#two)", "$`|$'", "1aa2", "11|22"),
            (r"(?<=\d+ )€", "E", "12 €", "12 E"),
        ] {
            let pair = Pair::new(pattern, replacement, &Limits::default()).unwrap();
            assert_eq!(
                Pair::apply_to_text(&[pair], subject, &Limits::default()).unwrap(),
                want,
                "{pattern}"
            );
        }
    }
}
