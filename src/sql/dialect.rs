//! From a template's SQL to SQLite's: variables become parameters, and `TOP n` becomes `LIMIT n`.

use std::ops::Range;

use super::tokens::{Token, TokenKind, is_word_char, token_at, tokens, top_level, unquote};
use crate::connection::{Use, no_variable};
use crate::diagnostic::{Place, Result};
use crate::files::names::same_name;

/// SQL that the parser can take.
pub(super) struct Rewritten {
    pub sql: String,
    /// The variable behind each of `?1`, `?2`, ….
    pub variables: Vec<usize>,
    /// Pairs of offsets, in `sql` and in the original, from which the two run alike.
    anchors: Vec<(usize, usize)>,
}

impl Rewritten {
    /// The bytes of `original` that a fault in the rewritten SQL is about.
    pub fn locate(&self, original: &str, place: &Place) -> Option<Range<usize>> {
        let Place::Offset(offset) = place else { return locate(original, place) };
        let (new, old) =
            self.anchors.iter().rfind(|(new, _)| new <= offset).copied().unwrap_or_default();
        locate(original, &Place::Offset((old + offset - new).min(original.len())))
    }
}

/// The bytes of `sql` that `place` means.
pub(super) fn locate(sql: &str, place: &Place) -> Option<Range<usize>> {
    match place {
        Place::Offset(offset) => {
            token_at(sql, *offset).or_else(|| tokens(sql).last()).map(|token| token.span())
        }
        Place::Name(name) => {
            // For `t.c`, prefer the `c` that follows `t.`.
            let all: Vec<Token> = tokens(sql).collect();
            let is_named = |token: &Token, name: &str| {
                token.kind != TokenKind::String && same_name(&unquote(token.text), name)
            };
            let qualified = name.split_once('.').and_then(|(table, column)| {
                all.windows(3).find(|three| {
                    is_named(&three[0], table) && three[1].is(".") && is_named(&three[2], column)
                })
            });
            let plain = || all.iter().find(|token| is_named(token, name)).map(Token::span);
            qualified
                .map(|three| three[0].start..three[2].span().end)
                .or_else(plain)
                .or_else(|| sql.find(name).map(|at| at..at + name.len()))
        }
        Place::Span(span) => Some(span.clone()),
        Place::Unknown | Place::Line { .. } => None,
    }
}

/// Each `##name` that is left inside a string.
pub(super) fn names_in_strings(sql: &str) -> Vec<&str> {
    let strings = tokens(sql).filter(|token| token.text.starts_with(['\'', '"']));
    let starts = strings
        .flat_map(|token| token.text.match_indices("##").map(move |(at, _)| &token.text[at..]));
    starts
        .map(|rest| &rest[..rest[2..].find(|c| !is_word_char(c)).map_or(rest.len(), |end| end + 2)])
        .filter(|name| name.len() > 2)
        .collect()
}

struct Rewriter<'a> {
    sql: &'a str,
    variables: Vec<usize>,
    edits: Vec<(Range<usize>, String)>,
}

/// `uses` are in order and do not overlap.
pub(super) fn rewrite(sql: &str, uses: &[Use]) -> Result<Rewritten> {
    let mut rewriter = Rewriter { sql, variables: Vec::new(), edits: Vec::new() };
    rewriter.bind_variables(uses)?;
    rewriter.move_top_to_limit();
    rewriter.edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut rewritten =
        Rewritten { sql: String::new(), variables: rewriter.variables, anchors: Vec::new() };
    let mut copied = 0;
    for (range, replacement) in rewriter.edits {
        rewritten.sql += sql.get(copied..range.start).unwrap_or_default();
        rewritten.sql += &replacement;
        copied = range.end.max(copied);
        rewritten.anchors.push((rewritten.sql.len(), copied));
    }
    rewritten.sql += &sql[copied..];
    Ok(rewritten)
}

impl Rewriter<'_> {
    fn parameter(&mut self, variable: usize) -> String {
        let known = self.variables.iter().position(|known| *known == variable);
        let number = known.unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
        format!("?{} ", number + 1)
    }

    fn bind_variables(&mut self, uses: &[Use]) -> Result<()> {
        let uses: Vec<&Use> = uses.iter().filter(|used| used.stands_alone(self.sql)).collect();
        let mut at = 0;
        while let Some(token) = token_at(self.sql, at) {
            let ahead = &uses[uses.partition_point(|used| used.span.start < at)..];
            at = token.span().end;
            match ahead.first() {
                Some(Use { span: range, variable, .. })
                    if range.start == token.start
                        && !self.sql[range.end..].starts_with(is_word_char) =>
                {
                    let parameter = self.parameter(*variable);
                    self.edits.push((range.clone(), parameter));
                    at = range.end;
                }
                _ if token.text.starts_with(['\'', '"']) => {
                    self.bind_in_string(
                        token,
                        &ahead[..ahead.partition_point(|used| used.span.end < at)],
                    );
                }
                _ if token.kind == TokenKind::Symbol
                    && token.text.starts_with(['#', '?', '@', ':', '$']) =>
                {
                    let name = &self.sql[token.start..];
                    let marks = name.len() - name.trim_start_matches(token.text).len();
                    let end = name[marks..]
                        .find(|c| !is_word_char(c))
                        .map_or(name.len(), |end| marks + end);
                    return Err(no_variable(&name[..end]));
                }
                // Text pasted from a web page or a word processor has these.
                _ if token.text.starts_with(char::is_whitespace) && !token.text.is_ascii() => {
                    self.edits.push((token.span(), " ".to_owned()));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `'%##name%'` becomes `concat_ws('', '%', ?1, '%')`, in which NULL is empty in any dialect.
    fn bind_in_string(&mut self, token: Token, uses: &[&Use]) {
        let quote = &token.text[..1];
        let is_name = |range: &Range<usize>| {
            quote == "\"" && self.sql[range.start..].starts_with(is_word_char)
        };
        if uses.iter().all(|used| is_name(&used.span)) || !token.text[1..].ends_with(quote) {
            return;
        }
        let literal =
            |text: &str| format!("'{}'", text.replace(&quote.repeat(2), quote).replace('\'', "''"));
        let mut call = " concat_ws('', ".to_owned();
        let mut copied = token.start + 1;
        for Use { span: range, variable, .. } in uses {
            call += &format!(
                "{}, {}, ",
                literal(&self.sql[copied..range.start]),
                self.parameter(*variable)
            );
            copied = range.end;
        }
        call += &literal(&self.sql[copied..token.span().end - 1]);
        self.edits.push((token.span(), call + ")"));
    }

    fn move_top_to_limit(&mut self) {
        let all: Vec<Token> = tokens(self.sql).collect();
        for at in 1..all.len() {
            if !all[at].is("top")
                || !["select", "distinct", "all"].iter().any(|word| all[at - 1].is(word))
            {
                continue;
            }

            let rest = &all[at + 1..];
            let bracketed = rest.first().is_some_and(|token| token.is("("));
            let Some(first) = rest.get(usize::from(bracketed)) else { continue };
            let bound = self.edits.iter().find(|(range, _)| range.start == first.start);
            let (mut end, amount) = match bound {
                Some((range, parameter)) => (range.end, parameter.clone()),
                None if first.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                    (first.span().end, first.text.to_owned())
                }
                None => continue,
            };

            let mut rest = &rest[rest.partition_point(|token| token.start < end)..];
            match rest {
                [close, after @ ..] if bracketed && close.is(")") => {
                    (end, rest) = (close.span().end, after)
                }
                _ if bracketed => continue,
                _ => {}
            }

            // TOP n PERCENT, WITH TIES and TOP in a compound mean something else; the parser
            // refuses them.
            let in_compound =
                |token: &Token| ["union", "intersect", "except"].iter().any(|word| token.is(word));
            if rest.first().is_some_and(|token| token.is("percent")) || all.iter().any(in_compound)
            {
                continue;
            }
            let select_end =
                end + top_level(&self.sql[end..]).last().map_or(0, |token| token.span().end);
            self.edits.push((all[at].start..end, " ".to_owned()));
            self.edits.retain(|(range, _)| range.start != first.start);
            self.edits.push((select_end..select_end, format!(" limit {amount}")));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn used(span: Range<usize>) -> Use {
        Use { span, variable: 0, lineage: None }
    }

    fn rewritten(sql: &str, name: &str) -> String {
        let uses: Vec<Use> =
            sql.match_indices(name).map(|(at, _)| used(at..at + name.len())).collect();
        rewrite(sql, &uses).unwrap().sql.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn binds_variables_in_and_out_of_strings() {
        assert_eq!(rewritten("a = ##x -- ##x", "##x"), "a = ?1 -- ##x");
        assert_eq!(rewritten("like 'o''%##x%'", "##x"), "like concat_ws('', 'o''%', ?1 , '%')");
        assert_eq!(rewritten("WHOLE = WHO", "WHO"), "WHOLE = ?1");
    }

    #[test]
    fn top_becomes_limit() {
        assert_eq!(
            rewritten("select (select top 1 a from t order by a) b", "##x"),
            "select (select a from t order by a limit 1) b"
        );
        assert_eq!(rewritten("select top (##x) a from t;", "##x"), "select a from t limit ?1 ;");
        assert_eq!(rewritten("select top from t", "##x"), "select top from t");
    }

    #[test]
    fn an_unknown_variable_is_named() {
        assert_eq!(rewrite("a = ##idx", &[used(4..8)]).err().unwrap().message, "no variable ##idx");
    }
}
