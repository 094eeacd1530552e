//! A coarse split of SQL text, for the rewrites that come before parsing. It accepts any text.

use std::ops::Range;

pub(super) use crate::server_sql::is_word_char;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Word,
    /// `'text'`, with its quotes.
    String,
    /// `"name"`, `` `name` `` or `[name]`.
    Quoted,
    /// White space or a comment.
    Blank,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// The token that starts at byte `start`.
pub(super) fn token_at(sql: &str, start: usize) -> Option<Token<'_>> {
    let rest = sql.get(start..)?;
    let first = rest.chars().next()?;
    let until = |from: usize, end: &str| {
        rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
    };
    let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
    let (kind, length) = match first {
        '\'' | '"' | '`' => {
            let mut end = until(1, &rest[..1]);
            while rest[end..].starts_with(first) {
                end = until(end + 1, &rest[..1]);
            }
            (if first == '\'' { TokenKind::String } else { TokenKind::Quoted }, end)
        }
        '[' => (TokenKind::Quoted, until(1, "]")),
        '-' if rest.starts_with("--") => (TokenKind::Blank, until(2, "\n")),
        '/' if rest.starts_with("/*") => (TokenKind::Blank, until(2, "*/")),
        _ if first.is_whitespace() => (TokenKind::Blank, run(char::is_whitespace)),
        _ if is_word_char(first) => (TokenKind::Word, run(|c| is_word_char(c) || c == '$')),
        _ => (TokenKind::Symbol, first.len_utf8()),
    };
    Some(Token { kind, text: &rest[..length], start })
}

/// The tokens of `sql` other than white space and comments.
pub(super) fn tokens(sql: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::successors(token_at(sql, 0), |token| token_at(sql, token.span().end))
        .filter(|token| token.kind != TokenKind::Blank)
}

/// The tokens of the select that `sql` is the rest of, but not those inside its brackets.
pub(super) fn top_level(sql: &str) -> impl Iterator<Item = Token<'_>> {
    let depths = tokens(sql).scan(0, |depth, token| {
        *depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        (*depth >= 0 && !token.is(";")).then_some((*depth, token))
    });
    depths.filter(|(depth, _)| *depth == 0).map(|(_, token)| token)
}

/// A name or string without its quotes.
pub(super) fn unquote(text: &str) -> String {
    let Some(quote) = text.get(..1).filter(|first| ["'", "\"", "`", "["].contains(first)) else {
        return text.to_owned();
    };
    let inner = text.get(1..text.len() - 1).unwrap_or_default();
    if quote == "[" { inner.to_owned() } else { inner.replace(&quote.repeat(2), quote) }
}

/// Each statement of a script, with its offset. The semicolons inside a trigger do not end it.
pub(super) fn statements(script: &str) -> Vec<(usize, &str)> {
    let mut found = Vec::new();
    let mut current: Vec<Token> = Vec::new();
    let mut finish = |tokens: &[Token]| {
        if let (Some(first), Some(last)) = (tokens.first(), tokens.last()) {
            found.push((first.start, &script[first.start..last.span().end]));
        }
    };

    for token in tokens(script) {
        let in_trigger = || {
            current.iter().take(3).skip(1).any(|token| token.is("trigger"))
                && current[0].is("create")
        };
        let trigger_ends = || match current.as_slice() {
            [.., semicolon, end] => semicolon.is(";") && end.is("end"),
            _ => false,
        };
        if token.is(";") && (!in_trigger() || trigger_ends()) {
            finish(&current);
            current.clear();
        } else {
            current.push(token);
        }
    }
    finish(&current);
    found
}

/// The tables that a script changes and does not create, as far as its words tell.
pub(crate) fn written_tables(script: &str) -> Vec<String> {
    const FILLERS: &str =
        "or replace ignore abort fail rollback into from table if not exists temp";
    let (mut created, mut written) = (Vec::new(), Vec::new());
    for (_, statement) in statements(script) {
        let verbs = ["create", "insert", "replace", "update", "delete", "alter", "drop"];
        let mut rest =
            top_level(statement).skip_while(|token| !verbs.iter().any(|verb| token.is(verb)));
        let Some(verb) = rest.next() else { continue };
        let mut rest = rest.skip_while(|token| FILLERS.split(' ').any(|word| token.is(word)));
        let name = match (rest.next(), rest.next(), rest.next()) {
            (_, Some(dot), Some(name)) if dot.is(".") => unquote(name.text),
            (Some(name), ..) => unquote(name.text),
            _ => continue,
        };
        let list = if verb.is("create") { &mut created } else { &mut written };
        if !list.contains(&name) {
            list.push(name);
        }
    }
    written.retain(|name| !created.contains(name));
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_statements_outside_strings_comments_and_triggers() {
        let script = "a ';''' -- ;\n; create trigger t begin x; end; ; [;]";
        let found: Vec<&str> = statements(script).into_iter().map(|(_, text)| text).collect();
        assert_eq!(found, ["a ';'''", "create trigger t begin x; end", "[;]"]);
    }
}
