//! A variable's regex pairs, applied as .NET's `Regex.Replace` does.

mod blocks;
mod dotnet;
mod marked;
mod pattern;
mod surrogates;

use std::borrow::Cow;

use dotnet::Groups;
pub(crate) use marked::Marked;
pub(crate) use pattern::Pattern;

use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::{Limit, Limits};

enum Piece {
    Text(String),
    /// The one of these groups that was matched last; several groups may share a name.
    Group(Vec<usize>),
    Before,
    After,
    Subject,
}

pub(crate) struct Pair {
    pattern: Pattern,
    replacement: Vec<Piece>,
}

impl Pair {
    pub fn new(pattern: &str, replacement: &str, limits: &Limits) -> Result<Self> {
        let pattern = Pattern::new(pattern, limits)?;
        Ok(Self { replacement: pieces(replacement, &pattern.groups), pattern })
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
        if self.pattern.has_surrogates && subject.text.chars().any(|c| c.len_utf16() > 1) {
            return surrogates::join_marked(
                &self.replace(&surrogates::split_marked(subject), limits)?,
            );
        }
        self.replace(subject, limits)
    }

    fn replace(&self, subject: &Marked, limits: &Limits) -> Result<Marked> {
        let text = subject.text.as_str();
        let mut out = Marked::default();
        let (mut copied, mut from) = (0, 0);
        // Unlike Rust's iterators, .NET also finds an empty match right after another match.
        while from <= text.len()
            && let Some(groups) = self.pattern.find(text, from, limits)?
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
                            .filter_map(|at| groups.get(*at)?.clone())
                            .max_by_key(|group| group.end)
                            .filter(|group| group.start < group.end)
                            .unwrap_or(0..0),
                    ),
                    Piece::Before => out.copy(subject, 0..whole.start),
                    Piece::After => out.copy(subject, whole.end..text.len()),
                    Piece::Subject => out.copy(subject, 0..text.len()),
                }
                limits.check(Limit::OutputBytes, 2 * out.text.len())?;
                limits.check_memory(0, 2 * out.text.len())?;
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
            (r"^(\w{1,90}).*", "$1", "größe 1", "größe"),
            (r"(\w{2,4000}) [\w.]{1,4000}", "$1", "a größe 1.5", "a größe"),
            (r"\P{IsBasicLatin}", "?", "aé", "a?"),
            (r"[\p{IsLatin-1Supplement}\p{IsGreek}]", "?", "aéα\u{1f00}", "a??\u{1f00}"),
            (r"[^\P{IsCyrillic}ж]", "?", "aжя", "aж?"),
            (r"[\uD800-\uDBFF][\uDC00-\uDFFF]", "?", "a😀é", "a?é"),
            (r"\uD83D\uDE00|\p{Cs}", "?", "😀😁", "???"),
            (r"[^\u0000-\uFFFF]|😁", "?", "a😀😁", "a😀?"),
            (r"[\u0080-\uFFFF]+", "?", "aé😀b", "a?b"),
            (r"(?:(?<n>a)|(?<n>b))+", "${n}", "ba ab", "a b"),
            (r"(?<n>a(?<n>b))", "${n}", "ab", "ab"),
            (r"(?:(?<n>a)|(?<n>b))\k<n>", "!", "aa bb ab", "! ! ab"),
            (r"(?<5>a)(b)(?<n>c)", "$1$2$5$3", "abc", "bca$3"),
            (r"(?<1>a)(b)(c)", "$1$2", "abc", "bc"),
            (r"(?<2>a)(?<n>b)\2", "$1$+", "aba", "ba"),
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
