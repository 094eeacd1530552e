//! What the SQL around a variable says about its parameter.

use crate::server_sql::Token;

/// What stands beside a slot, for the databases that need a number there.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beside {
    /// LIMIT or the like.
    Count,
    /// `<` or the like.
    Order,
    Other,
}

pub(super) struct Neighbours<'a> {
    /// All the tokens before the slot, without blanks.
    pub before: &'a [Token<'a>],
    pub after: Option<Token<'a>>,
}

impl Neighbours<'_> {
    fn is_back(&self, count: usize, words: &str) -> bool {
        self.before.iter().nth_back(count).is_some_and(|token| token.is_any(words))
    }

    fn is_next(&self, words: &str) -> bool {
        self.after.is_some_and(|token| token.is_any(words))
    }

    /// If the slot is a whole item of a list in brackets: the tokens before that list, and the
    /// item's position.
    fn list(&self) -> Option<(&[Token<'_>], usize)> {
        if !(self.is_back(0, "( ,") && self.is_next(", )")) {
            return None;
        }
        let (mut depth, mut position) = (0_usize, 0);
        for (at, token) in self.before.iter().enumerate().rev() {
            match token.text {
                ")" => depth += 1,
                "(" if depth == 0 => return Some((&self.before[..at], position)),
                "(" => depth -= 1,
                "," if depth == 0 => position += 1,
                _ => {}
            }
        }
        None
    }

    pub fn beside(&self) -> Beside {
        let counts_rows = self.list().is_some_and(|(head, position)| {
            let functions = ["ntile", "lag lead nth_value"].get(position);
            head.last().zip(functions).is_some_and(|(name, functions)| name.is_any(functions))
        });
        if counts_rows
            || self.is_back(0, "limit offset top first next")
            || (self.is_back(0, "(") && self.is_back(1, "top"))
            || (self.is_back(0, ",") && self.is_back(2, "limit"))
            || self.is_next("preceding following")
        {
            return Beside::Count;
        }
        if self.is_bound() { Beside::Order } else { Beside::Other }
    }

    fn is_bound(&self) -> bool {
        self.is_back(0, "< > between")
            || (self.is_back(0, "=") && self.is_back(1, "< > )"))
            || (self.is_back(0, "and") && self.is_back(2, "between"))
            || self.is_next("< >")
    }

    /// Whether it is compared, stored or handed to a procedure as it is, and not calculated with.
    pub fn is_passed_whole(&self) -> bool {
        const OPERATORS: &str = "+ - * / % div mod & | ^ ~";
        if self.is_back(0, OPERATORS) || self.is_next(OPERATORS) {
            return false;
        }
        if let Some((head, _)) = self.list() {
            let is_call = head.first().is_some_and(|first| first.is("call"))
                && !head.iter().any(|token| token.is("("));
            let is_row = head.last().is_some_and(|last| last.is_any("in values value row , ="));
            return is_call || is_row;
        }
        self.is_bound()
            || self.is_back(0, "= like escape by")
            || self.is_next("= !")
            || (self.is_back(0, "when") && self.is_next("then"))
    }
}
