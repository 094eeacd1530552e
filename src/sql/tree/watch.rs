//! Where the template has not chosen its rules, a watch looks out for values that the two sets of
//! rules treat differently. `sql::trial` then finds out whether the result differs too.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashSet;

use crate::value::Origin;

/// A point on which a spreadsheet differs from SQLite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sql) enum Rule {
    Division,
    Empty,
    Order,
    LetterCase,
    Zone,
    /// A bare date as the upper bound of times. Both sets agree on it, and few people do.
    DayBound,
}

/// One rule, on one column, in one statement.
pub(in crate::sql) struct Watch {
    pub rule: Rule,
    pub origin: Rc<Origin>,
    /// The first thing that it saw, in words.
    pub suspicion: RefCell<Option<String>>,
    /// For `Order`: what has been sorted in this run.
    pub texts: RefCell<HashSet<Box<str>>>,
    pub has_warned: Cell<bool>,
}

impl Watch {
    pub fn new(rule: Rule, origin: Rc<Origin>) -> Self {
        let (suspicion, texts, has_warned) = Default::default();
        Self { rule, origin, suspicion, texts, has_warned }
    }

    /// Holds for its counterpart in another binding of the statement too.
    pub fn is_about(&self, rule: Rule, origin: &Origin) -> bool {
        self.rule == rule && self.origin.label == origin.label
    }
}
