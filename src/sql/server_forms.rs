//! Forms of servers' SQL that SQLite does not have. The parser's own message would point past
//! them, or blame a name.

use super::tokens::{Token, TokenKind, tokens, unquote};
use crate::diagnostic::{Fault, Place, excerpt};

/// The fields of MySQL's `DATE_FORMAT` that `strftime` has too.
const MYSQL_FIELDS: &str = "%Y=%Y %m=%m %d=%d %H=%H %h=%I %I=%I %i=%M %s=%S %S=%S %T=%T %j=%j \
                            %p=%p %w=%w %v=%V %x=%G %%=%%";
/// The same for `to_char`, the longer ones first.
const TO_CHAR_FIELDS: &str =
    "YYYY=%Y IYYY=%G HH24=%H HH12=%I DDD=%j MM=%m DD=%d HH=%I MI=%M SS=%S IW=%V AM=%p PM=%p";
const UNITS: &str = "year=%Y month=%m day=%d hour=%H minute=%M second=%S dow=%w isodow=%u \
                     doy=%j week=%V epoch=%s";

fn pairs(list: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    list.split(' ').filter_map(|pair| pair.split_once('='))
}

/// `None` if it has a field that `strftime` lacks.
fn strftime_format(format: &str, is_mysql: bool) -> Option<String> {
    let upper = format.to_ascii_uppercase();
    let (mut rest, fields) =
        if is_mysql { (format, MYSQL_FIELDS) } else { (&*upper, TO_CHAR_FIELDS) };
    let mut out = String::new();
    while let Some(first) = rest.chars().next() {
        let length = match pairs(fields).find(|(field, _)| rest.starts_with(field)) {
            Some((field, ours)) => {
                out += ours;
                field.len()
            }
            None if first == '%' || (!is_mysql && first.is_alphanumeric()) => return None,
            None => {
                out.push(first);
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    Some(out)
}

/// The arguments of the call whose `(` comes first in `rest`.
fn arguments<'a>(sql: &'a str, rest: &[Token]) -> Vec<&'a str> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for token in rest {
        if depth == 1 && [",", ")", "from"].iter().any(|mark| token.is(mark)) {
            found.push(sql[start..token.start].trim());
            start = token.span().end;
        }
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        match depth {
            0 => break,
            1 if token.is("(") => start = token.span().end,
            _ => {}
        }
    }
    found
}

fn formatting(value: &str, format: &str, is_mysql: bool) -> String {
    let format = Some(unquote(format)).filter(|_| format.starts_with('\''));
    match format.as_ref().map(|format| (strftime_format(format, is_mysql), format)) {
        Some((Some(format), _)) => format!("strftime('{format}', {value})"),
        Some((_, format)) if !is_mysql && format.contains(['9', '0']) => {
            format!("printf('%.2f', {value}), or print it with \\texdbnumber")
        }
        _ => {
            format!("strftime('%d.%m.%Y', {value}); for names of months, print it with \\texdbdate")
        }
    }
}

fn cast(operand: &str, to: &str) -> String {
    match to.to_ascii_lowercase().as_str() {
        "date" => format!("date({operand})"),
        "time" => format!("time({operand})"),
        "timestamp" | "timestamptz" => format!("datetime({operand})"),
        "interval" => "date(x, '+30 days')".to_owned(),
        "int" | "integer" | "bigint" | "smallint" | "int4" | "int8" => {
            format!("cast(round({operand}) as integer)")
        }
        "numeric" | "decimal" | "float" | "float8" | "real" | "double" => {
            format!("cast({operand} as real), or round({operand}, 2)")
        }
        _ => format!("cast({operand} as text)"),
    }
}

/// A word that is not may be a column's name.
fn is_between_operands(before: Option<&Token>, after: &Token) -> bool {
    const KEYWORDS: &str = "select distinct where by as on and or from is in like desc asc";
    let is_operand = |token: &Token, bracket: &str| {
        token.is(bracket)
            || (token.kind != TokenKind::Symbol && !KEYWORDS.split(' ').any(|word| token.is(word)))
    };
    before.is_some_and(|before| is_operand(before, ")")) && is_operand(after, "(")
}

/// What stands at the start of `rest`, and SQLite's spelling of it.
fn form(sql: &str, before: Option<&Token>, rest: &[Token]) -> Option<(String, String)> {
    let [first, second, third, ..] = rest else { return None };
    let name = first.text.to_ascii_lowercase();
    let called = || arguments(sql, &rest[1..]).into_iter().map(excerpt).collect::<Vec<_>>();
    let spelling = match name.as_str() {
        ":" if second.is(":") => {
            let operand = before.filter(|token| token.kind != TokenKind::Symbol);
            let spelling = cast(&excerpt(operand.map_or("x", |token| token.text)), third.text);
            return Some((format!("the cast ::{}", third.text), spelling));
        }
        "date_format" | "to_char" if second.is("(") => match &called()[..] {
            [value, format, ..] => formatting(value, format, name == "date_format"),
            _ => "cast(x as text)".to_owned(),
        },
        "extract" if second.is("(") => {
            let field = pairs(UNITS).find(|(unit, _)| third.is(unit)).map(|(_, field)| field);
            let value = called().pop().unwrap_or_default();
            match field {
                None if third.is("quarter") => format!("(month({value}) + 2) / 3"),
                _ => format!("cast(strftime('{}', {value}) as integer)", field.unwrap_or("%Y")),
            }
        }
        "interval"
            if second.kind == TokenKind::String || second.text.starts_with(char::is_numeric) =>
        {
            "date(x, '+30 days') or date(x, '-1 month')".to_owned()
        }
        "ilike" => "LIKE, which takes A and a as alike".to_owned(),
        "separator" if second.kind == TokenKind::String => {
            format!("group_concat(x, {})", excerpt(second.text))
        }
        "div" if is_between_operands(before, second) => "cast(a / b as integer)".to_owned(),
        _ => return None,
    };
    Some((name.to_ascii_uppercase(), spelling))
}

/// The refusal for the first such form in `sql`, which has failed.
pub(super) fn explain(sql: &str) -> Option<Fault> {
    let all: Vec<Token> = tokens(sql).collect();
    // A form at the very end has its three tokens too.
    let end = Token { kind: TokenKind::Symbol, text: "", start: sql.len() };
    let all = [all, vec![end]].concat();
    (0..all.len()).find_map(|at| {
        let (what, spelling) = form(sql, all[..at].last(), &all[at..])?;
        let fault = Fault::unsupported(what).hint(format!("the SQL is SQLite's: write {spelling}"));
        Some(fault.at(Place::Offset(all[at].start)))
    })
}
