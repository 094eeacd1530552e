//! The words, strings and statements of database servers' SQL, for dumps and live connections.

mod strings;
mod tokens;

pub(crate) use strings::{hex_bytes, unescape_postgres};
pub(crate) use tokens::{Class, Token, is_word_char};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Postgres,
    MySql,
    SqlServer,
    Oracle,
    /// Only what the standard says is taken for granted.
    Other,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Postgres => "PostgreSQL",
            Self::MySql => "MySQL",
            Self::SqlServer => "SQL Server",
            Self::Oracle => "Oracle",
            Self::Other => "a server",
        }
    }
}

/// A dialect, and the setting that changes how its strings are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Syntax {
    pub dialect: Dialect,
    /// A backslash starts an escape in any string.
    pub has_escapes: bool,
}

impl From<Dialect> for Syntax {
    fn from(dialect: Dialect) -> Self {
        Self { dialect, has_escapes: dialect == Dialect::MySql }
    }
}

/// Tells the semicolon that ends a statement from those in the body of a routine or a trigger.
#[derive(Default)]
pub(crate) struct Nesting {
    seen: usize,
    is_definition: bool,
    has_body: bool,
    blocks: usize,
    brackets: usize,
    is_after_end: bool,
}

impl Nesting {
    /// Takes a statement's next token, and says whether that is its end.
    pub fn ends_at(&mut self, token: &Token) -> bool {
        self.seen += 1;
        if self.seen == 1 {
            self.is_definition = token.is("create");
        } else if !self.is_definition {
            return token.is(";");
        }

        let is_after_end = std::mem::replace(&mut self.is_after_end, token.is("end"));
        if token.is_any("table view") && !self.has_body {
            self.is_definition = false;
        } else if token.is_any("procedure function trigger event") {
            self.has_body = true;
        } else if token.is_any("( )") {
            self.brackets = (self.brackets + usize::from(token.is("(")) * 2).saturating_sub(1);
        } else if is_after_end && token.is_any("if loop while repeat") {
            // That END has closed something that was never counted.
            self.blocks += 1;
        } else if self.has_body && token.is_any("begin case") && !is_after_end {
            self.blocks += 1;
        } else if token.is("end") {
            self.blocks = self.blocks.saturating_sub(1);
        }
        token.is(";") && self.blocks == 0 && self.brackets == 0
    }
}
