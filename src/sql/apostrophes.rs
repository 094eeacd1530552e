//! Finds the apostrophe that has ended a text too early, as in `'O'Brien'`.

use sqlite3_parser::Bump;

use super::tokens::{TokenKind, tokens};
use super::{dialect, parse};
use crate::connection::Use;
use crate::diagnostic::{Fault, Kind, Place, excerpt};

/// So many apostrophes are tried.
const MOST_TRIED: usize = 20;

fn parses(sql: &str, uses: &[Use]) -> bool {
    let rewritten = dialect::rewrite(sql, uses);
    rewritten.is_ok_and(|rewritten| parse::statement(&Bump::new(), &rewritten.sql).is_ok())
}

/// Whether `sql` parses once the apostrophes at `offsets` are doubled.
fn mends(sql: &str, uses: &[Use], offsets: &[usize]) -> bool {
    let mut mended = sql.to_owned();
    offsets.iter().rev().for_each(|at| mended.insert(*at, '\''));
    let moved = |at: usize| at + offsets.partition_point(|offset| *offset < at);
    let used = |used: &Use| Use {
        span: moved(used.span.start)..moved(used.span.end),
        variable: used.variable,
        lineage: None,
    };
    parses(&mended, &uses.iter().map(used).collect::<Vec<_>>())
}

/// A fault at that apostrophe, if one is why `sql` does not parse.
pub(super) fn explain(sql: &str, uses: &[Use]) -> Option<Fault> {
    let first_text = tokens(sql).find(|token| token.kind == TokenKind::String)?.start;
    if parses(sql, uses) {
        return None;
    }

    let is_letter = |c: char| c.is_alphabetic();
    let after_letters: Vec<usize> = sql
        .match_indices('\'')
        .map(|(at, _)| at)
        .filter(|at| *at > first_text && sql[..*at].ends_with(is_letter))
        .filter(|at| !sql[at + 1..].starts_with('\''))
        .take(MOST_TRIED)
        .collect();
    let in_words: Vec<usize> =
        after_letters.iter().copied().filter(|at| sql[at + 1..].starts_with(is_letter)).collect();
    let at = match in_words.first() {
        Some(first) if mends(sql, uses, &in_words) => *first,
        // As in 'Kids' Club'.
        _ => {
            let mut mending = after_letters.iter().filter(|at| mends(sql, uses, &[**at]));
            let is_inside = |at: &&usize| sql[**at + 1..].contains('\'');
            *mending.find(is_inside)?
        }
    };

    let start = sql[..at].rfind('\'').unwrap_or(0);
    let end = sql[at + 1..].find('\'').map_or(sql.len(), |end| at + end + 2);
    let (typed, right) = (&sql[start..end], [&sql[start..=at], &sql[at..end]].concat());
    let message = format!("bad SQL: the apostrophe in {} ends the text too early", excerpt(typed));
    let fault = Fault::new(Kind::Sql, message).hint(format!("write it twice: {}", excerpt(&right)));
    Some(fault.at(Place::Span(at..at + 1)).mended_by("''"))
}
