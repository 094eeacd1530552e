//! SQL text to SQLite's syntax tree.

use sqlite3_parser::lexer::sql::{Error, Parser, ParserError};
use sqlite3_parser::{Bump, FallibleIterator, ast};

use super::tokens::{Token, tokens, top_level, unquote};
use crate::diagnostic::{Fault, Kind, Place, Result, excerpt};

/// Deeper SQL is refused, so that no pass can overflow the stack.
pub(super) const DEEPEST: usize = 300;

/// Parses exactly one statement.
pub(super) fn statement<'a>(arena: &'a Bump, sql: &str) -> Result<&'a ast::Stmt<'a>> {
    let mut depth: usize = 0;
    let is_too_deep = |token: Token| {
        depth = (depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        depth > DEEPEST
    };
    if sql.len() > DEEPEST && tokens(sql).any(is_too_deep) {
        return Err(too_deep());
    }
    let parsed = parse_one(arena, sql)?;
    with_offset_keyword(sql).map_or(Ok(parsed), |rewritten| parse_one(arena, &rewritten))
}

/// `sql` with `LIMIT b OFFSET a` for each `LIMIT a, b`, whose two numbers the parser mixes up.
/// `None` if it has none.
fn with_offset_keyword(sql: &str) -> Option<String> {
    let swap_last = |sql: &str| {
        let limits: Vec<Token> = tokens(sql).filter(|token| token.is("limit")).collect();
        limits.iter().rev().find_map(|limit| {
            let start = limit.span().end;
            let clause: Vec<Token> = top_level(&sql[start..]).collect();
            let (comma, end) = (
                start + clause.iter().find(|token| token.is(","))?.start,
                start + clause.last()?.span().end,
            );
            Some(format!(
                "{} {} offset {} {}",
                &sql[..start],
                &sql[comma + 1..end],
                &sql[start..comma],
                &sql[end..]
            ))
        })
    };
    std::iter::successors(swap_last(sql), |sql| swap_last(sql)).last()
}

fn parse_one<'a>(arena: &'a Bump, sql: &str) -> Result<&'a ast::Stmt<'a>> {
    let sql: &str = arena.alloc_str(sql);
    let mut parser = Parser::new(arena, sql.as_bytes());
    let mut next = || parser.next().map_err(|error| syntax_fault(sql, &error));
    match (next()?, next()?) {
        (Some(ast::Cmd::Stmt(statement)), None) => Ok(arena.alloc(statement)),
        (None, _) => Err(Fault::new(Kind::Sql, "the SQL is empty")),
        (Some(ast::Cmd::Stmt(_)), Some(_)) => {
            Err(Fault::new(Kind::Sql, "a query is one statement, and this is several")
                .hint("run the others with \\texdbcommand"))
        }
        (Some(_), _) => Err(Fault::unsupported("EXPLAIN").near("explain")),
    }
}

pub(super) fn query<'a>(arena: &'a Bump, sql: &str) -> Result<&'a ast::Select<'a>> {
    match statement(arena, sql)? {
        ast::Stmt::Select(select) => Ok(select),
        _ => Err(Fault::new(Kind::Sql, format!("{} is not a query", excerpt(sql)))),
    }
}

/// Parses an expression that a schema holds.
pub(super) fn expression<'a>(arena: &'a Bump, sql: &str) -> Result<&'a ast::Expr<'a>> {
    if let ast::Stmt::Select(select) = statement(arena, &format!("select {sql}"))?
        && let ast::OneSelect::Select { columns: [ast::ResultColumn::Expr(expr, _)], .. } =
            &select.body.select
    {
        return Ok(expr);
    }
    Err(Fault::new(Kind::Sql, format!("{} is not an expression", excerpt(sql))))
}

/// The SQL text of an expression.
pub(super) fn text_of(expr: &ast::Expr) -> String {
    expr.to_string()
}

/// Whether printing a part of `sql` is sure not to overflow the stack: every operator can add a
/// level.
pub(super) fn is_shallow(sql: &str) -> bool {
    let (mut open, mut operators) = (Vec::new(), 0);
    tokens(sql).all(|token| {
        match token.text {
            "(" => open.push(operators),
            ")" => operators = open.pop().unwrap_or(0),
            "," => operators = open.last().copied().unwrap_or(0),
            _ => {}
        }
        operators += 1;
        operators < 8 * DEEPEST
    })
}

pub(super) fn too_deep() -> Fault {
    Fault::new(
        Kind::Limit,
        format!("the SQL is nested more than {DEEPEST} levels deep, or a view refers to itself"),
    )
    .hint("write a long chain of OR as IN (…)")
}

pub(super) fn name(name: &ast::Name) -> String {
    unquote(name.0)
}

fn syntax_fault(sql: &str, error: &Error) -> Fault {
    let (problem, position) = match error {
        Error::ParserError(ParserError::SyntaxError(word), at) if !word.is_empty() => {
            (format!("syntax error at \"{}\"", excerpt(word)), at)
        }
        Error::ParserError(ParserError::Custom(message), at) => (message.clone(), at),
        Error::ParserError(_, at) => ("the statement ends too early".to_owned(), at),
        Error::UnterminatedLiteral(at) | Error::UnterminatedBracket(at) => {
            ("a quote is not closed".to_owned(), at)
        }
        Error::UnterminatedBlockComment(at) => ("a comment is not closed".to_owned(), at),
        Error::BadNumber(at) | Error::MalformedHexInteger(at) => {
            ("this is not a number".to_owned(), at)
        }
        Error::MalformedBlobLiteral(at) => ("this is not a blob".to_owned(), at),
        Error::UnrecognizedToken(at)
        | Error::BadVariableName(at)
        | Error::ExpectedEqualsSign(at) => ("this character has no meaning here".to_owned(), at),
        other => (other.to_string(), &None),
    };

    let offset = position.as_ref().map_or(sql.len(), |position| {
        sql.split_inclusive('\n').take(position.line - 1).map(str::len).sum::<usize>()
            + position.column
            - 1
    });
    let rest = sql.get(offset..).unwrap_or_default();
    let hint = if rest.starts_with('?') {
        "a variable stands for a value; it cannot be the name of a table or a column"
    } else if rest.starts_with('\\') {
        "SQL is not LaTeX: write _ and % without a backslash"
    } else if tokens(sql).any(|token| token.is("top")) {
        "TOP works only as SELECT TOP n in a query without UNION; write LIMIT n at the end instead"
    } else {
        "the dialect is SQLite's; a name that is a keyword or has spaces needs \"double quotes\""
    };
    Fault::new(Kind::Sql, format!("bad SQL: {problem}")).hint(hint).at(Place::Offset(offset))
}
