//! `LIKE` and `GLOB`.

/// The first element of a pattern.
enum Element {
    AnyText,
    /// Whether the character at hand fits.
    One(bool),
}

/// Matches with one step of backtracking, to the last wildcard; that is enough, and takes no more
/// than quadratic time. `next` splits the first element off a pattern, or gives `None` if the
/// pattern is malformed.
fn matches<'a>(
    mut pattern: &'a str,
    mut text: &str,
    next: impl Fn(&'a str, char) -> Option<(Element, &'a str)>,
) -> bool {
    let mut retry: Option<(&str, &str)> = None;
    loop {
        let character = text.chars().next();
        match (next(pattern, character.unwrap_or_default()), character) {
            (Some((Element::AnyText, rest)), _) => {
                pattern = rest;
                retry = Some((rest, text));
            }
            (Some((Element::One(true), rest)), Some(character)) => {
                (pattern, text) = (rest, &text[character.len_utf8()..])
            }
            (_, None) => return pattern.is_empty(),
            _ => {
                let Some((after_wildcard, tried)) = retry else { return false };
                (pattern, text) = (after_wildcard, split_first(tried).map_or("", |(_, rest)| rest));
                retry = Some((pattern, text));
            }
        }
    }
}

fn split_first(text: &str) -> Option<(char, &str)> {
    let mut chars = text.chars();
    Some((chars.next()?, chars.as_str()))
}

pub(super) fn like(pattern: &str, text: &str, escape: Option<char>) -> bool {
    matches(pattern, text, |pattern, character| {
        let literal = |(wanted, rest): (char, _)| {
            (Element::One(wanted.eq_ignore_ascii_case(&character)), rest)
        };
        match split_first(pattern)? {
            (first, rest) if Some(first) == escape => split_first(rest).map(literal),
            ('%', rest) => Some((Element::AnyText, rest)),
            ('_', rest) => Some((Element::One(true), rest)),
            other => Some(literal(other)),
        }
    })
}

pub(super) fn glob(pattern: &str, text: &str) -> bool {
    matches(pattern, text, |pattern, character| match split_first(pattern)? {
        ('*', rest) => Some((Element::AnyText, rest)),
        ('?', rest) => Some((Element::One(true), rest)),
        ('[', rest) => {
            let set = rest.strip_prefix('^').unwrap_or(rest);
            let end = set.char_indices().skip(1).find(|(_, c)| *c == ']')?.0;
            Some((
                Element::One(is_in_set(&set[..end], character) == (set.len() == rest.len())),
                &set[end + 1..],
            ))
        }
        (wanted, rest) => Some((Element::One(wanted == character), rest)),
    })
}

fn is_in_set(mut set: &str, character: char) -> bool {
    while let Some((low, rest)) = split_first(set) {
        let (high, rest) = rest.strip_prefix('-').and_then(split_first).unwrap_or((low, rest));
        if character == low || (low..=high).contains(&character) {
            return true;
        }
        set = rest;
    }
    false
}
