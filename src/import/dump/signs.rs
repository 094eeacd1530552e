//! Tells which server a script was written for.

use super::text::lossy_text;
use crate::diagnostic::{Fault, Kind, Result};
use crate::files::File;
use crate::server_sql::{Class, Dialect, Syntax, Token};
use crate::storage::{Catalog, Object};

pub(in crate::import) enum Signs {
    None,
    /// If SQLite takes the script, it gives the right tables.
    Likely(Dialect),
    /// SQLite would refuse it, or worse, take it and get keys or strings wrong.
    Certain(Dialect),
}

/// The comment that a program starts its dump with, and what it has near the end.
const FRAMES: [(&str, &str, Dialect); 5] = [
    ("-- MySQL dump", "-- Dump completed", Dialect::MySql),
    ("-- MariaDB dump", "-- Dump completed", Dialect::MySql),
    ("-- phpMyAdmin SQL Dump", "", Dialect::MySql),
    ("-- PostgreSQL database dump", "dump complete", Dialect::Postgres),
    ("-- PostgreSQL database cluster dump", "dump complete", Dialect::Postgres),
];

/// A script shows its dialect well before this.
const MOST_TOKENS: usize = 200_000;

fn frame(text: &str) -> Option<(&'static str, &'static str, Dialect)> {
    let head = || text.lines().take(20);
    FRAMES.into_iter().find(|(start, ..)| head().any(|line| line.starts_with(start)))
}

pub(super) fn lacks_its_end(text: &str) -> bool {
    let tail = || text.lines().rev().take(20);
    frame(text).is_some_and(|(_, end, _)| !tail().any(|line| line.contains(end)))
}

pub(super) fn is_from_a_program(text: &str) -> bool {
    frame(text).is_some()
}

/// What the token `this` shows. `before` has the two tokens before it.
fn sign(text: &str, before: [Token; 2], this: Token) -> Signs {
    let [second_last, last] = before;
    // Only a column's name comes right after these.
    let is_type = second_last.is_any("( ,") && matches!(last.class, Class::Word | Class::Name);
    let is_attribute = !last.is_any("( , . select by set where and or as table exists into");
    let is_alone = || {
        let line = text[..this.start].rsplit('\n').next().unwrap_or_default();
        let rest = text[this.end()..].lines().next().unwrap_or_default();
        line.trim().is_empty() && rest.trim().is_empty()
    };

    match this.text.to_ascii_lowercase().as_str() {
        "serial" | "bigserial" | "smallserial" if is_type && !last.is("select") => {
            Signs::Certain(Dialect::Postgres)
        }
        "identity" if last.is("as") && second_last.is_any("always default") => {
            Signs::Certain(Dialect::Postgres)
        }
        "identity"
            if is_attribute
                && (last.is_any("int integer bigint smallint key null )")
                    || second_last.class == Class::Name) =>
        {
            Signs::Certain(Dialect::SqlServer)
        }
        "auto_increment" if is_attribute => Signs::Certain(Dialect::MySql),
        "engine" | "charset" if last.is(")") || second_last.is(")") && last.is("default") => {
            Signs::Likely(Dialect::MySql)
        }
        "stdin" if last.is("from") => Signs::Likely(Dialect::Postgres),
        "::" | "pg_catalog" | "client_encoding" | "search_path" | "nextval" | "\\" => {
            Signs::Likely(Dialect::Postgres)
        }
        "sequence" | "domain" | "extension" if last.is("create") => {
            Signs::Likely(Dialect::Postgres)
        }
        "go" if is_alone() => Signs::Likely(Dialect::SqlServer),
        "dbo" | "[dbo]" | "nocount" | "identity_insert" => Signs::Likely(Dialect::SqlServer),
        "tables" if last.is("lock") => Signs::Likely(Dialect::MySql),
        "sql_mode" | "foreign_key_checks" | "delimiter" | "zerofill" => {
            Signs::Likely(Dialect::MySql)
        }
        "(" if last.is("enum") && !second_last.is("as") => Signs::Likely(Dialect::MySql),
        _ => Signs::None,
    }
}

/// What only a server takes, though it does not tell which.
fn is_a_servers(last: Token, this: Token) -> bool {
    (last.is_any("create drop") && this.is_any("database schema"))
        || (last.is("add") && this.is_any("constraint primary foreign"))
        || (last.is_any("; ") && this.is("use"))
        || (this.class == Class::String && this.text.starts_with(['N', 'n']))
        || this.is("cascade") && !last.is_any("delete update")
}

pub(in crate::import) fn signs(file: &File, catalog: &Catalog) -> Result<Signs> {
    if file.bytes.starts_with(b"PGDMP") || file.bytes.starts_with(b"\x1f\x8b") {
        let hint = "unpack it first: with gunzip, or with pg_restore -f dump.sql";
        return Err(
            Fault::new(Kind::DataFile, format!("{} is a packed dump", file.name)).hint(hint)
        );
    }
    let text = lossy_text(&file.bytes[..file.bytes.len().min(4 << 20)]);
    let mut likely = frame(&text).map(|(.., dialect)| dialect);
    // Its strings have escapes, though SQLite would pass over the comments that say so.
    if text.lines().any(|line| line.starts_with("/*!4") && line.contains(" SET ")) {
        return Ok(Signs::Certain(Dialect::MySql));
    }

    let nothing = Token { class: Class::Symbol, text: "", start: 0 };
    let (mut before, mut any_server, mut quotes) = ([nothing; 2], false, None);
    for this in Syntax::from(Dialect::Other).tokens(&text).take(MOST_TOKENS) {
        match sign(&text, before, this) {
            // MySQL has SERIAL too.
            Signs::Certain(Dialect::Postgres) if quotes == Some(Dialect::MySql) => {
                return Ok(Signs::Certain(Dialect::MySql));
            }
            Signs::Certain(dialect) => return Ok(Signs::Certain(likely.unwrap_or(dialect))),
            Signs::Likely(dialect) if dialect == Dialect::SqlServer && this.is("go") => {
                // SQLite would not get past it.
                return Ok(Signs::Likely(dialect));
            }
            Signs::Likely(dialect) => likely = likely.or(Some(dialect)),
            Signs::None => {}
        }
        if let Some(dialect) = filled_dump(catalog, before[1], this) {
            return Ok(Signs::Certain(likely.unwrap_or(dialect)));
        }

        any_server |= is_a_servers(before[1], this);
        quotes = quotes.or(match this.text.as_bytes() {
            [b'`', ..] => Some(Dialect::MySql),
            [b'[', b'A'..=b'z', _, ..] => Some(Dialect::SqlServer),
            _ => None,
        });
        before = [before[1], this];
    }
    let guessed = any_server.then(|| quotes.unwrap_or(Dialect::Postgres));
    Ok(likely.or(guessed).map_or(Signs::None, Signs::Likely))
}

/// Rows for the table of an earlier dump are in that one's dialect.
fn filled_dump(catalog: &Catalog, last: Token, this: Token) -> Option<Dialect> {
    let name = last.is("into").then(|| Syntax::from(Dialect::Other).content(&this).ok())??;
    match &catalog.entries[catalog.find(None, &name).ok()?].object {
        Object::Table(table) => table.schema.dialect,
        _ => None,
    }
}
