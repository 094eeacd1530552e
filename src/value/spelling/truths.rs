//! TRUE and FALSE, as spreadsheets of several languages save them.

use super::{Mark, read_number};
use crate::value::{Cell, Sense, Text, Value};

const TRUE: [&str; 10] =
    ["true", "wahr", "vrai", "verdadero", "vero", "verdadeiro", "waar", "sant", "prawda", "истина"];
const FALSE: [&str; 8] = ["false", "falsch", "faux", "falso", "onwaar", "falskt", "fałsz", "ложь"];

pub(crate) fn truth_word(text: &str) -> Option<bool> {
    let text = text.trim();
    let is = |word: &&str| {
        word.len() == text.len() && text.chars().flat_map(char::to_lowercase).eq(word.chars())
    };
    if TRUE.iter().any(is) { Some(true) } else { FALSE.iter().any(is).then_some(false) }
}

/// A cell of a column of truth values, where 1 and 0 may stand too.
pub(crate) fn read_truth(typed: Text) -> Value {
    match truth_word(&typed) {
        Some(truth) => Cell::new(Some(typed), truth.into(), Sense::Number).into(),
        None => read_number(typed, Some(Mark::Point), false),
    }
}
