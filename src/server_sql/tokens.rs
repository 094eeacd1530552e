//! Splits a server's SQL into tokens. It accepts any text.

use std::ops::Range;

use super::{Dialect, Syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Word,
    Number,
    /// With its quotes, and the letter before them if it has one.
    String,
    /// A name in quotes. MySQL takes one in double quotes as a string, where a value can stand.
    Name,
    Symbol,
    /// White space or a comment.
    Blank,
    /// A string, a name or a comment that runs to the end of the text.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// `words` has spaces between them.
    pub fn is_any(&self, words: &str) -> bool {
        matches!(self.class, Class::Word | Class::Symbol)
            && words.split(' ').any(|word| self.is(word))
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end()
    }
}

pub(crate) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// The length of `text` up to and with `closer`, which is looked for after the byte `opener`.
fn quoted(text: &str, opener: usize, closer: u8, has_escapes: bool) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), opener + 1);
    loop {
        at += memchr::memchr2(closer, if has_escapes { b'\\' } else { closer }, bytes.get(at..)?)?;
        if bytes[at] == closer && bytes.get(at + 1) != Some(&closer) {
            return Some(at + 1);
        }
        at += 2;
    }
}

fn comment(text: &str, nests: bool) -> Option<usize> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 2, 1);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"*/" => (at, depth) = (at + 2, depth - 1),
            b"/*" if nests => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// PostgreSQL's `$$` or `$tag$`, if `text` starts with one.
pub(super) fn dollar_tag(text: &str) -> Option<&str> {
    let name = text.strip_prefix('$').filter(|name| !name.starts_with(char::is_numeric))?;
    let length = run(name, is_word_char);
    name[length..].starts_with('$').then(|| &text[..length + 2])
}

fn number(text: &str) -> (Class, usize) {
    let digits = |from: usize| from + run(&text[from..], |c| c.is_ascii_digit());
    if text.starts_with("0x") || text.starts_with("0X") {
        return (Class::Number, 2 + run(&text[2..], |c| c.is_ascii_hexdigit()));
    }
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        end = if digits(exponent) > exponent { digits(exponent) } else { end };
    }
    // In MySQL a name can start with a digit.
    match run(&text[end..], is_word_char) {
        0 => (Class::Number, end),
        more => (Class::Word, end + more),
    }
}

impl Syntax {
    /// The token that starts at the byte `start`.
    pub fn token_at(self, sql: &str, start: usize) -> Option<Token<'_>> {
        let rest = sql.get(start..)?;
        let (class, length) = self.measure(rest, rest.chars().next()?);
        Some(Token { class, text: &rest[..length], start })
    }

    /// The tokens of `sql` other than white space and comments.
    pub fn tokens(self, sql: &str) -> impl Iterator<Item = Token<'_>> {
        std::iter::successors(self.token_at(sql, 0), move |token| self.token_at(sql, token.end()))
            .filter(|token| token.class != Class::Blank)
    }

    fn measure(self, rest: &str, first: char) -> (Class, usize) {
        let closed = |class: Class, length: Option<usize>| {
            length.map_or((Class::Unclosed, rest.len()), |length| (class, length))
        };
        let line = || (Class::Blank, run(rest, |c| c != '\n'));
        let is_mysql = self.dialect == Dialect::MySql;
        let after = |count: usize| rest.get(count..).unwrap_or_default();

        match first {
            '\'' => closed(Class::String, quoted(rest, 0, b'\'', self.has_escapes)),
            '"' => closed(Class::Name, quoted(rest, 0, b'"', self.has_escapes && is_mysql)),
            '`' if self.dialect != Dialect::Postgres => {
                closed(Class::Name, quoted(rest, 0, b'`', false))
            }
            '[' if matches!(self.dialect, Dialect::SqlServer | Dialect::Other) => {
                closed(Class::Name, quoted(rest, 0, b']', false))
            }
            'n' | 'N' | 'e' | 'E' | 'x' | 'X' | 'b' | 'B' if after(1).starts_with('\'') => {
                let has_escapes = self.has_escapes || first.eq_ignore_ascii_case(&'e');
                closed(Class::String, quoted(rest, 1, b'\'', has_escapes))
            }

            '#' if is_mysql => line(),
            // In MySQL, 1--2 is 3.
            '-' if after(1).starts_with('-')
                && !(is_mysql
                    && after(2).starts_with(|c: char| c.is_alphanumeric() || c == '(')) =>
            {
                line()
            }
            // MySQL runs what is in these comments.
            '/' if is_mysql && after(1).starts_with("*!") => {
                (Class::Blank, 3 + run(after(3), |c| c.is_ascii_digit()))
            }
            '*' if is_mysql && after(1).starts_with('/') && !after(2).starts_with('*') => {
                (Class::Blank, 2)
            }
            '/' if after(1).starts_with('*') => {
                let nests = matches!(self.dialect, Dialect::Postgres | Dialect::SqlServer);
                closed(Class::Blank, comment(rest, nests))
            }

            '$' if self.dialect == Dialect::Postgres => match dollar_tag(rest) {
                Some(tag) => {
                    closed(Class::String, after(tag.len()).find(tag).map(|at| at + 2 * tag.len()))
                }
                None => (Class::Symbol, 1),
            },
            ':' if after(1).starts_with(':') => (Class::Symbol, 2),
            '0'..='9' => number(rest),
            '.' if after(1).starts_with(|c: char| c.is_ascii_digit()) => number(rest),
            _ if first.is_whitespace() || first == '\u{feff}' => {
                (Class::Blank, run(rest, |c| c.is_whitespace() || c == '\u{feff}'))
            }
            _ if is_word_char(first) => (Class::Word, run(rest, |c| is_word_char(c) || c == '$')),
            _ => (Class::Symbol, first.len_utf8()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(dialect: Dialect, sql: &str) -> String {
        Syntax::from(dialect).tokens(sql).map(|token| token.text).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn each_dialect_has_its_own_quotes_and_comments() {
        let mysql = "'a\\'' # x\n1--2 /*!40101 set */ `a``b` 1.5e-3 2nd";
        assert_eq!(texts(Dialect::MySql, mysql), "'a\\''|1|-|-|2|set|`a``b`|1.5e-3|2nd");
        let postgres = "'a\\' E'\\'' $f$ $$ $f$ $1 /* /* */ */ a[1]::int";
        assert_eq!(
            texts(Dialect::Postgres, postgres),
            "'a\\'|E'\\''|$f$ $$ $f$|$|1|a|[|1|]|::|int"
        );
        assert_eq!(texts(Dialect::SqlServer, "[a]]b].N'x'''"), "[a]]b]|.|N'x'''");
    }

    #[test]
    fn any_text_is_covered_by_its_tokens() {
        let pieces: Vec<&str> =
            "' \" ` [ ] \\ $ $a$ - # / * ! 0x 1 . e E é 😀 : \n".split(' ').collect();
        let mut random = fastrand::Rng::with_seed(15);
        for _ in 0..20_000 {
            let sql: String = (0..8).map(|_| *random.choice(&pieces).unwrap()).collect();
            let dialects = [Dialect::Postgres, Dialect::MySql, Dialect::SqlServer];
            let (syntax, mut at) = (Syntax::from(random.choice(dialects).unwrap()), 0);
            while let Some(token) = syntax.token_at(&sql, at) {
                assert!(token.end() > at, "{sql}");
                drop(syntax.content(&token));
                at = token.end();
            }
            assert_eq!(at, sql.len(), "{sql}");
        }
    }
}
