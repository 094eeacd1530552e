//! The names of result columns.

use std::cell::OnceCell;

use foldhash::HashMap;
use sqlite3_parser::{Bump, ast};

use super::Output;
use crate::files::names::plain_name;
use crate::sql::parse;
use crate::sql::tokens::{Token, tokens, top_level};

/// These end a list of result columns.
const AFTER_COLUMNS: &str = "from where group having window order limit union intersect except";

/// How a statement spells its result columns. The syntax tree has no places, so each column is cut
/// from the text and parsed alone, and known again by the way that it prints.
#[derive(Default)]
pub(super) struct Spellings {
    sql: String,
    by_print: OnceCell<HashMap<(usize, String), String>>,
}

/// The texts of the result columns in what follows a `SELECT`.
fn columns(sql: &str) -> Vec<&str> {
    let is_prefix = |token: &Token| token.is("distinct") || token.is("all");
    let mut follows_distinct = false;
    let is_within = |token: &Token| {
        let is_operator = std::mem::replace(&mut follows_distinct, token.is("distinct"));
        is_operator || !AFTER_COLUMNS.split(' ').any(|word| token.is(word))
    };
    let list: Vec<Token> = top_level(sql).skip_while(is_prefix).take_while(is_within).collect();

    let mut start = tokens(sql).next().filter(is_prefix).map_or(0, |prefix| prefix.span().end);
    let commas = list.iter().filter(|token| token.is(",")).map(|comma| comma.start);
    let ends = commas.chain(list.last().map(|last| last.span().end));
    ends.map(|end| {
        let column = sql.get(std::mem::replace(&mut start, end + 1)..end).unwrap_or_default();
        column[tokens(column).next().map_or(0, |first| first.start)..].trim_end()
    })
    .collect()
}

impl Spellings {
    pub fn of(sql: &str) -> Self {
        Self { sql: sql.to_owned(), by_print: OnceCell::new() }
    }

    /// The name and the second name of an expression without `AS`, at `position` in its select.
    pub fn names(&self, position: usize, expr: &ast::Expr) -> (String, Option<String>) {
        let by_print = self.by_print.get_or_init(|| {
            let mut by_print = HashMap::default();
            for select in tokens(&self.sql).filter(|token| token.is("select")) {
                for (at, typed) in columns(&self.sql[select.span().end..]).into_iter().enumerate() {
                    if let Ok(expr) = parse::expression(&Bump::new(), typed)
                        && parse::is_shallow(typed)
                    {
                        by_print.entry((at, parse::text_of(expr))).or_insert(typed.to_owned());
                    }
                }
            }
            by_print
        });

        // Templates may use the printed form, and the variable that is named after it.
        let key = (position, parse::text_of(expr));
        match (by_print.get(&key).cloned(), key.1) {
            (Some(typed), printed) if typed == printed => (printed, None),
            (Some(typed), printed) if plain_name(&typed) == plain_name(&printed) => {
                (typed, Some(printed))
            }
            (typed, printed) => (printed, typed),
        }
    }
}

/// The name and the second name of each column of a table that is made of `outputs`.
pub(in crate::sql) fn distinct_names(
    outputs: &[Output],
) -> impl Iterator<Item = (String, Option<String>)> {
    let mut counts: HashMap<String, usize> = HashMap::default();
    outputs.iter().map(move |output| {
        let count = counts.entry(output.name.to_ascii_lowercase()).or_default();
        *count += 1;
        match *count - 1 {
            0 => (output.name.clone(), output.alias.clone()),
            repeats => (format!("{}:{repeats}", output.name), None),
        }
    })
}
