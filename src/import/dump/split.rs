//! Cuts a dump into statements, as its server's client would.

use super::signs::is_from_a_program;
use crate::diagnostic::{Fault, Kind, Place, Result};
use crate::server_sql::{Class, Dialect, Nesting, Syntax, Token};

/// SQL Server needs no semicolon before these.
const VERBS: &str = "insert update delete create alter drop set use if else while begin end exec \
                     execute print declare grant revoke deny truncate select dbcc raiserror \
                     commit rollback checkpoint merge bulk";
/// A condition with one of these asks whether something is defined.
const CATALOG_WORDS: &str = "sys sysobjects sysdatabases systypes sysindexes syscolumns \
                             information_schema object_id db_id schema_id type_id col_length \
                             fulltextserviceproperty serverproperty";

pub(super) struct Splitter<'a> {
    text: &'a str,
    at: usize,
    /// MySQL's client can be given another.
    delimiter: &'a str,
    /// Whether the batch at hand has had an IF, and whether that was about more than definitions.
    condition: Option<bool>,
    /// A program ends even its last statement.
    is_from_a_program: bool,
}

fn cut_short(what: &str, at: usize) -> Fault {
    Fault::new(Kind::DataFile, format!("the file ends inside {what}"))
        .hint("it may have been cut short; dump or copy it again")
        .at(Place::Offset(at))
}

/// Whether `next` is the first token after `statement`, which has no brackets open.
fn starts_another(statement: &[Token], next: &Token, open_cases: usize) -> bool {
    let [first, .., last] = statement else {
        return match statement {
            [only] => only.is_any("begin end else commit checkpoint") && next.is_any(VERBS),
            _ => false,
        };
    };
    let has = |words: &str| statement.iter().any(|token| token.is_any(words));
    if !next.is_any(VERBS) || open_cases > 0 || last.is_any("on . , for") && !first.is("set") {
        return false;
    }

    match next.text.to_ascii_lowercase().as_str() {
        _ if first.is_any("grant revoke deny") => has("to from") && !last.is("with"),
        "set" if first.is("update") => has("set") || statement[1].is("statistics"),
        "set" => !first.is("alter") || !(statement.len() <= 3 || last.is_any("delete update")),
        "alter" | "drop" if first.is("alter") => has("add column set check constraint"),
        "if" => !last
            .is_any("table view procedure proc function trigger database index column constraint"),
        "select" => {
            !last.is_any("union all except intersect")
                && (!first.is_any("insert with") || has("values"))
        }
        "rollback" => !last.is("with"),
        _ => !first.is("with") || has("select insert update delete") && !last.is(")"),
    }
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a str) -> Self {
        let is_from_a_program = is_from_a_program(text);
        Self { text, at: 0, delimiter: ";", condition: None, is_from_a_program }
    }

    pub fn is_conditional(&self) -> bool {
        self.condition.is_some()
    }

    /// Whether the statement at hand may be under a condition on rows or variables.
    pub fn has_open_condition(&self) -> bool {
        self.condition == Some(true)
    }

    fn rest_of_line(&mut self) -> &'a str {
        let line = self.text[self.at..].split_inclusive('\n').next().unwrap_or_default();
        self.at += line.len();
        line.trim_end_matches(['\n', '\r'])
    }

    fn is_go(&self, token: &Token) -> bool {
        token.is("go") && {
            let before = self.text[..token.start].rsplit(['\n', '\r']).next().unwrap_or_default();
            let after = self.text[token.end()..].lines().next().unwrap_or_default().trim();
            before.trim().is_empty() && (["", ";"].contains(&after) || after.starts_with("--"))
        }
    }

    /// The next statement's tokens, of which there is at least one.
    pub fn next(&mut self, syntax: Syntax) -> Result<Option<Vec<Token<'a>>>> {
        let mut tokens: Vec<Token> = Vec::new();
        let (mut nesting, mut depth, mut open_cases) = (Nesting::default(), 0, 0);
        let mut fills_batch = false;

        while let Some(mut token) = syntax.token_at(self.text, self.at) {
            match token.class {
                Class::Unclosed => return Err(cut_short("a string or a comment", token.start)),
                Class::Blank => {
                    self.at = token.end();
                    continue;
                }
                // A delimiter such as $$ can follow a word at once.
                Class::Word if self.delimiter != ";" => {
                    token.text = token
                        .text
                        .find(self.delimiter)
                        .filter(|at| *at > 0)
                        .map_or(token.text, |at| &token.text[..at]);
                }
                _ => {}
            }
            self.at = token.end();

            let is_end = match syntax.dialect {
                Dialect::MySql if tokens.is_empty() && token.is("delimiter") => {
                    self.delimiter = self.rest_of_line().split_whitespace().next().unwrap_or(";");
                    continue;
                }
                Dialect::MySql | Dialect::Postgres
                    if tokens.is_empty() && token.is_any("\\ source") =>
                {
                    let rest = self.rest_of_line();
                    let word = syntax.tokens(rest).next().filter(|word| word.class == Class::Word);
                    return Ok(Some([token].into_iter().chain(word).collect()));
                }
                Dialect::MySql if self.delimiter != ";" => {
                    let is_end = self.text[token.start..].starts_with(self.delimiter);
                    self.at = if is_end { token.start + self.delimiter.len() } else { self.at };
                    is_end
                }
                Dialect::SqlServer if self.is_go(&token) && tokens.is_empty() => {
                    self.condition = None;
                    continue;
                }
                Dialect::SqlServer => {
                    let is_another = token.class == Class::Word
                        && (self.is_go(&token)
                            || !fills_batch
                                && depth == 0
                                && starts_another(&tokens, &token, open_cases));
                    self.at = if is_another { token.start } else { self.at };
                    fills_batch |= (1..=3).contains(&tokens.len())
                        && tokens[0].is_any("create alter")
                        && token.is_any("procedure proc function trigger view");
                    depth += i32::from(token.is("(")) - i32::from(token.is(")"));
                    open_cases += usize::from(token.is("case"));
                    open_cases = open_cases.saturating_sub(token.is("end").into());
                    is_another || (token.is(";") && !fills_batch)
                }
                _ => nesting.ends_at(&token),
            };

            match is_end {
                true if tokens.is_empty() => nesting = Nesting::default(),
                true => return Ok(Some(self.noted(tokens))),
                false => tokens.push(token),
            }
        }

        match tokens.first() {
            Some(first) if self.is_from_a_program => Err(cut_short("a statement", first.start)),
            first => Ok(first.is_some().then(|| self.noted(tokens))),
        }
    }

    fn noted(&mut self, tokens: Vec<Token<'a>>) -> Vec<Token<'a>> {
        if tokens[0].is_any("if while") {
            let is_about_catalog = |token: &Token| {
                let name = token.text.trim_matches(['[', ']']);
                CATALOG_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(name))
            };
            self.condition = self.condition.max(Some(!tokens.iter().any(is_about_catalog)));
        }
        tokens
    }

    /// The lines of COPY's rows, each with its offset.
    pub fn copied_rows(&mut self) -> Result<Vec<(usize, &'a str)>> {
        let (start, mut rows) = (self.at, Vec::new());
        self.rest_of_line();
        while self.at < self.text.len() {
            match (self.at, self.rest_of_line()) {
                (_, "\\.") => return Ok(rows),
                row => rows.push(row),
            }
        }
        Err(cut_short("the rows of a COPY", start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn statements(dialect: Dialect, text: &str) -> Vec<&str> {
        let mut splitter = Splitter::new(text);
        let whole = |tokens: Vec<Token>| &text[tokens[0].start..tokens[tokens.len() - 1].end()];
        std::iter::from_fn(|| splitter.next(dialect.into()).unwrap()).map(whole).collect()
    }

    #[test]
    fn sql_server_needs_no_semicolons() {
        let parts = [
            "set identity_insert t on",
            "insert t (a) values (1)",
            "insert t select case when a then 1 else 2 end from u union all select 2",
            "update t set a = 1",
            "set nocount on",
            "if exists (select 1 from sysobjects)",
            "drop table if exists t",
            "begin",
            "alter table t add foreign key (a) references u on delete set null on update cascade",
            "alter table t drop column b",
            "end",
            "grant insert, update on t to u",
            "create view v as select 1 select 2",
        ];
        let text = format!("{}\nGO\n  go\nprint 'go'", parts.join("\n"));
        assert_eq!(statements(Dialect::SqlServer, &text), [&parts[..], &["print 'go'"]].concat());
    }

    #[test]
    fn a_routine_is_one_statement() {
        let body =
            "create procedure p() begin if a then b; end if; case when a then b; end case; end";
        let text = format!("DELIMITER $$\n{body}$$\nDELIMITER ;\n{body};;select ';'");
        assert_eq!(statements(Dialect::MySql, &text), [body, body, "select ';'"]);
    }
}
