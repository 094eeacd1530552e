//! The third argument of `\texdbdef`: `name/pattern/replacement/…, name, …`.

use super::{Span, trimmed};
use crate::settings::Settings;

pub(crate) struct ListedVariable {
    /// Empty for a column that is skipped.
    pub name: Span,
    /// Patterns and their replacements.
    pub pairs: Vec<(Span, Span)>,
}

/// Whether the comma at `at` is that of `{1,2}` or `{,}`. Splitting there could only break a regex.
fn is_in_braces(text: &str, at: usize) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    text[at..].starts_with(',')
        && text[..at].trim_end_matches(is_digit).ends_with('{')
        && text[at + 1..].trim_start_matches(is_digit).starts_with('}')
}

fn split(text: &str, span: Span, splitter: &str) -> Vec<Span> {
    let mut parts = Vec::new();
    let mut start = span.start;
    for at in text[span.clone()]
        .match_indices(splitter)
        .map(|(at, _)| span.start + at)
        .filter(|at| !is_in_braces(text, *at))
    {
        parts.push(start..at);
        start = at + splitter.len();
    }
    parts.push(start..span.end);
    parts
}

pub(crate) fn parse(text: &str, list: Span, settings: &Settings) -> Vec<ListedVariable> {
    let mut entries: Vec<Span> = split(text, list, &settings.variable_splitter)
        .into_iter()
        .map(|entry| trimmed(text, entry))
        .collect();
    entries
        .truncate(entries.iter().rposition(|entry| !entry.is_empty()).map_or(0, |last| last + 1));
    let variable = |entry: Span| {
        let parts = split(text, entry, &settings.regex_splitter);
        let pairs =
            parts[1..].chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
        ListedVariable { name: trimmed(text, parts[0].clone()), pairs }
    };
    entries.into_iter().map(variable).collect()
}
