//! A `%` or a `$` that is meant to be printed.

use super::marks::{Mark, Marks, Sign, last_line};
use crate::diagnostic::{Fault, Kind, excerpt};
use crate::template::Spanned;

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// `text` without the number at its end, if that stands there as a word of its own.
fn before_number(text: &str) -> Option<&str> {
    let rest = text.trim_end_matches(|c: char| is_digit(c) || c == '.' || c == ',');
    let is_own_word =
        rest.is_empty() || rest.ends_with([' ', '\t', '(', '{', '&', '~', '+', '-', '–']);
    // As in \penalty 100 or \parindent = 0.
    let word = rest.trim_end().trim_end_matches(char::is_alphabetic);
    let is_operand = word.ends_with('=')
        || (word.ends_with('\\')
            && !rest.trim_end().ends_with("\\item")
            && !rest.trim_end().ends_with("\\\\"));
    (text.ends_with(is_digit) && is_own_word && !is_operand).then_some(rest)
}

/// The name of the variable at the end of `text`, also where a command formats it.
fn last_variable(text: &str) -> Option<&str> {
    let (before, name) = text.rsplit_once("##")?;
    let is_formatted = ["\\texdbnumber", "\\texdbvalue"]
        .iter()
        .any(|command| before.rfind(command).is_some_and(|at| !before[at..].contains('}')));
    let name = if is_formatted { name.strip_suffix('}')? } else { name };
    (is_formatted && !name.contains('}') || name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some(name)
}

fn is_percent_sign(before: &str, after: &str) -> bool {
    let is_rate = |name: &str| {
        ["rate", "percent", "pct", "vat", "discount", "prozent", "mwst"]
            .iter()
            .any(|word| name.to_lowercase().contains(word))
    };
    let has_words = |text: &str| {
        text.split(' ')
            .any(|word| word.chars().count() > 1 && word.chars().all(char::is_alphabetic))
    };
    let goes_on = !after.trim().is_empty();
    let is_ruler = after.starts_with(['%', '!']);

    match before.strip_suffix("\\,").or(before.strip_suffix('~')) {
        _ if is_ruler => false,
        // Nobody puts a fixed space before a comment.
        Some(before) => before_number(before).is_some() || last_variable(before).is_some(),
        None => match before.strip_suffix(' ') {
            // A comment mostly follows a space, so the line must read as a sentence, or be cut off.
            Some(before) => {
                let is_cut = after.trim_end().ends_with("\\\\")
                    || after.matches('}').count() > after.matches('{').count();
                let is_sentence =
                    |start: &str| has_words(start) && !start.contains(['\\', '=', '&']);
                goes_on
                    && (before_number(before).is_some_and(|start| is_cut || is_sentence(start))
                        || last_variable(before).is_some_and(is_rate))
            }
            None => {
                before_number(before).is_some_and(|start| goes_on || has_words(start))
                    || last_variable(before).is_some_and(|name| goes_on || is_rate(name))
            }
        },
    }
}

pub(super) fn percents(marks: &Marks) -> Vec<Spanned> {
    let slip = |mark: &Mark| {
        let (before, after) = (marks.before(mark.at), marks.comment(mark.at));
        let hides_brace = after.matches('}').count() > after.matches('{').count();
        if !(mark.is_in_prose || hides_brace) || !is_percent_sign(before, after) {
            return None;
        }
        let message = match after.trim() {
            "" => "this % starts a comment, and is not printed".to_owned(),
            _ => format!(
                "this % starts a comment, so \"%{}\" is not printed",
                excerpt(after.trim_end())
            ),
        };
        let hint = "write \\% for a percent sign; put a comment on a line of its own";
        Some((
            mark.at..mark.at + 1,
            Fault::new(Kind::Template, message).hint(hint).mended_by("\\%"),
        ))
    };
    let all = marks.all.iter().filter(|mark| mark.sign == Sign::Percent && !marks.has_own_rules);
    all.filter_map(slip).collect()
}

fn starts_with_amount(text: &str) -> bool {
    let text = text.strip_prefix([' ', '~']).unwrap_or(text);
    text.starts_with(is_digit)
        || ["##", "\\texdbnumber", "\\texdbvalue"].iter().any(|start| text.starts_with(start))
}

fn ends_with_amount(text: &str) -> bool {
    let text = text.strip_suffix([' ', '~']).unwrap_or(text);
    text.ends_with(is_digit) || last_variable(last_line(text)).is_some()
}

/// Whether the two signs are those of two prices, as in `from $5 to $10`, and no formula.
fn are_prices(text: &str, open: usize, close: usize) -> bool {
    let (before, inside, after) = (&text[..open], &text[open + 1..close], &text[close + 1..]);
    let has_formula = inside.contains(['^', '=', '<', '>']) || inside.contains("\\begin");
    let leaves_cell = inside.contains("\\\\") || inside.contains('&');
    let has_word = inside
        .split_whitespace()
        .any(|word| word.chars().count() > 1 && word.chars().all(char::is_alphabetic));
    let both_lead = starts_with_amount(inside) && starts_with_amount(after);
    let both_follow = ends_with_amount(before) && ends_with_amount(inside);

    let is_tight = !after.starts_with(' ') && inside.ends_with([' ', '(', '\n', '-', '–', '{']);
    let is_prose =
        leaves_cell || (has_word && !inside.contains("\\text") && !inside.contains("\\mbox"));
    !has_formula && ((both_lead && (is_tight || is_prose)) || (both_follow && is_prose))
}

pub(super) fn dollars(marks: &Marks) -> Vec<Spanned> {
    let text = marks.text;
    let slip = |at: usize, message: &str, is_certain: bool| {
        let fault = Fault::new(Kind::Template, message)
            .hint("write \\$ for a dollar sign; a formula stands between two $");
        (at..at + 1, if is_certain { fault.mended_by("\\$") } else { fault })
    };
    // Those of >{$}c<{$} pair up in the table's cells.
    let counts = |at: &usize| !text[..*at].ends_with(">{") && !text[..*at].ends_with("<{");

    let mut slips = Vec::new();
    for paragraph in
        marks.all.split(|mark| mark.sign == Sign::Paragraph).filter(|_| !marks.has_own_rules)
    {
        let signs = paragraph.iter().filter(|mark| mark.sign == Sign::Dollar && mark.is_in_prose);
        let signs: Vec<usize> = signs.map(|mark| mark.at).filter(counts).collect();
        let is_price =
            |at: usize| starts_with_amount(&text[at + 1..]) || ends_with_amount(&text[..at]);

        let mut rest = signs.as_slice();
        loop {
            match *rest {
                [open, close, ..] if are_prices(text, open, close) => {
                    let message = "this $ is not printed: with another, it makes a formula of the text between them";
                    slips.extend([open, close].map(|at| slip(at, message, true)));
                    rest = &rest[2..];
                }
                // Of a price and a formula, the price is the odd one out.
                [open, close, ..]
                    if !(rest.len() % 2 == 1 && is_price(open) && text[..close].ends_with(' ')) =>
                {
                    rest = &rest[2..];
                }
                [only, ..] => {
                    let before = marks.before(only);
                    let is_unit = before.ends_with(['(', '['])
                        && text[only + 1..].starts_with([')', ']'])
                        || before.ends_with("US");
                    let is_certain = (is_price(only)
                        && !marks
                            .comment(only)
                            .split('$')
                            .next()
                            .unwrap_or_default()
                            .contains(['^', '=']))
                        || is_unit;
                    slips.push(slip(only, "this $ starts a formula that never ends", is_certain));
                    rest = &rest[1..];
                }
                [] => break,
            }
        }
    }
    slips
}
