//! `REGEXP`, in the syntax of the regex pairs.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Call, Function};
use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::pairs::Pattern;
use crate::value::Value;

pub(super) static FUNCTIONS: &[Function] =
    &[Function::strict("regexp", 2..=2, |call| matches(call, ""))];

/// MySQL's, which goes by a collation that ignores letter case.
pub(in crate::sql) static IN_ANY_CASE: Function =
    Function::strict("regexp", 2..=2, |call| matches(call, "(?i)"));

/// Servers have these. To .NET they are a few letters and a `]`, which would match other rows.
const POSIX_CLASSES: [(&str, &str); 10] = [
    ("[[:<:]]", r"\b"),
    ("[[:>:]]", r"\b"),
    ("[:alpha:]", r"\p{L}"),
    ("[:digit:]", "0-9"),
    ("[:alnum:]", r"\p{L}0-9"),
    ("[:upper:]", r"\p{Lu}"),
    ("[:lower:]", r"\p{Ll}"),
    ("[:space:]", r"\s"),
    ("[:punct:]", r"!-/:-@\[-`{-~"),
    ("[:xdigit:]", "0-9a-fA-F"),
];

/// A table of patterns is tried on each row in turn, so so many are kept compiled.
const MOST_KEPT: usize = 200;

/// What a pattern was compiled with: its options, and the limit on backtracking.
type Recipe = (&'static str, usize);

thread_local! {
    static KEPT: RefCell<foldhash::HashMap<String, (Recipe, Rc<Pattern>)>> = RefCell::default();
}

fn matches(call: &Call, options: &'static str) -> Result<Value> {
    let (typed, limits) = (call.text(0), &call.host.limits);
    let recipe = (options, limits.get(Limit::Backtracking));
    let known =
        KEPT.with_borrow(|kept| kept.get(&*typed).filter(|(own, _)| *own == recipe).cloned());
    let pattern = match known {
        Some((_, pattern)) => pattern,
        None => {
            let whole = POSIX_CLASSES
                .iter()
                .fold([options, &typed].concat(), |whole, (class, own)| whole.replace(class, own));
            let pattern = Pattern::new(&whole, limits).map_err(|fault| {
                fault.hint("a \\ before ( [ * + ? makes it literal").near("regexp")
            });
            let pattern = Rc::new(pattern?);
            KEPT.with_borrow_mut(|kept| {
                if kept.len() >= MOST_KEPT
                    || limits.check_memory(0, limits.get(Limit::Memory) / 2).is_err()
                {
                    kept.clear();
                }
                kept.insert(typed.into_owned(), (recipe, Rc::clone(&pattern)));
            });
            pattern
        }
    };
    Ok(pattern.is_match(&call.text(1), limits)?.into())
}
