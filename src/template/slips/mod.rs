//! Slips of the pen in a template's LaTeX. TeX would pass over them, or blame another place.
//!
//! The output is never changed for them. Each rule keeps to what is hardly ever meant, since a
//! warning stops a strict render.

mod braces;
mod marks;
mod misspelt;
mod signs;

use marks::{Marks, Sign};

use super::{Spanned, preamble};

/// More of one kind would only be the consequences of the first.
const MOST_OF_A_KIND: usize = 10;

/// The warnings for a template that parses.
pub(super) fn find(text: &str) -> Vec<Spanned> {
    let marks = Marks::of(text);
    let percents = signs::percents(&marks);
    // A % that hides a brace has been named already.
    let hides_brace =
        percents.iter().any(|(span, _)| marks.comment(span.start).contains(['{', '}']));
    let braces = braces::unmatched(&marks).filter(|_| !hides_brace);

    let kinds =
        [misspelt::commands(&marks), percents, signs::dollars(&marks), Vec::from_iter(braces)];
    let mut slips: Vec<Spanned> =
        kinds.into_iter().flat_map(|kind| kind.into_iter().take(MOST_OF_A_KIND)).collect();
    slips.sort_by_key(|(span, _)| span.start);
    slips
}

/// The parser blames the first brace that it cannot close, and the slip is often a later one.
pub(super) fn cause(text: &str, fault: Spanned) -> Spanned {
    let marks = Marks::of(text);
    let start = fault.0.start;
    let is_unclosed =
        marks.all.iter().any(|mark| mark.at == start && matches!(mark.sign, Sign::Open { .. }));
    if !is_unclosed {
        return fault;
    }

    let hides_brace = |(span, _): &Spanned| {
        let comment = marks.comment(span.start);
        span.start > start && comment.matches('}').count() > comment.matches('{').count()
    };
    let percent = signs::percents(&marks).into_iter().find(hides_brace);
    percent.or_else(|| braces::left_open(&marks, start)).unwrap_or(fault)
}

/// The command in `output` that a file can have only once, if there is one.
pub(crate) fn part_of_document(output: &str) -> Option<&'static str> {
    const ONCE: [&str; 2] = ["\\documentclass", "\\end{document}"];
    ONCE.into_iter().find(|command| output.contains(command))?;
    let code = preamble::without_comments(output);
    let is_quoted = ["\\verb", "erbatim", "lstlisting", "minted", "filecontents", "standalone"]
        .iter()
        .any(|word| code.split(ONCE[0]).next().is_some_and(|before| before.contains(word)));
    ONCE.into_iter().find(|command| !is_quoted && code.contains(command))
}
