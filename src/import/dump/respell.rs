//! A server's SQL in SQLite's spelling: its quotes, its strings, and a few words.

use super::Loader;
use super::cursor::Cursor;
use crate::diagnostic::Result;
use crate::server_sql::{Class, Dialect, Token};
use crate::value::{ServerType, Value};

/// In backticks, a name that no column has is not taken for a string.
pub(super) fn quoted_name(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

pub(super) fn literal_sql(value: &Value) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Blob(bytes) => {
            format!("x'{}'", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
        }
        _ if value.is_number() => format!("({})", value.as_text()),
        _ => format!("'{}'", value.as_text().replace('\'', "''")),
    }
}

/// Where the operand that `pieces` end with starts.
fn operand_start(pieces: &[String]) -> usize {
    let mut depth = 0;
    let opener = pieces.iter().rposition(|piece| {
        depth += i32::from(piece == ")") - i32::from(piece == "(");
        depth <= 0
    });
    let mut start = opener.unwrap_or(0);
    let is_function = |piece: &String| {
        let keywords = "select where and or not on when then else by as having in from case distinct between is like";
        piece.starts_with(char::is_alphabetic)
            && !keywords.split(' ').any(|word| piece.eq_ignore_ascii_case(word))
    };
    if start > 0 && pieces[start] == "(" && is_function(&pieces[start - 1]) {
        start -= 1;
    }
    while start > 1 && pieces[start - 1] == "." {
        start -= 2;
    }
    start
}

impl Loader<'_> {
    /// SQL for the table or view at a position.
    pub(super) fn reference(&self, at: usize) -> String {
        let entry = &self.database.catalog.entries[at];
        let namespace = entry.namespace.as_deref().map(|name| quoted_name(name) + ".");
        namespace.unwrap_or_default() + &quoted_name(&entry.name)
    }

    pub(super) fn respelt(&self, mut cursor: Cursor) -> Result<String> {
        let mut pieces: Vec<String> = Vec::new();
        let mut last_end = 0;
        while !cursor.is_done() {
            let (before, token) = (cursor, cursor.take());
            let piece = match token.class {
                Class::String | Class::Name | Class::Number => {
                    self.quoted(&token, cursor.syntax)?
                }
                Class::Word => self.word(&token, &mut cursor)?,
                _ if token.is("@") => {
                    let name =
                        format!("{}{}", if cursor.eat("@") { "@" } else { "" }, cursor.content()?);
                    literal_sql(&self.session.variable(&name)?)
                }
                _ if token.is("::") => {
                    let operand = pieces.split_off(operand_start(&pieces)).join(" ");
                    self.cast(&operand, &mut cursor)?.ok_or_else(|| before.unsupported())?
                }
                _ if token.is("|") && self.dialect == Dialect::MySql && cursor.eat("|") => {
                    "or".to_owned()
                }
                _ => token.text.to_owned(),
            };

            // The two halves of an operator such as <= stay together.
            let is_operator = |piece: &str| piece.chars().all(|c| "<>=!|".contains(c));
            match pieces.last_mut() {
                Some(last)
                    if last_end == token.start && is_operator(last) && is_operator(&piece) =>
                {
                    *last += &piece
                }
                _ => pieces.push(piece),
            }
            last_end = token.end();
        }
        Ok(pieces.join(" "))
    }

    fn quoted(&self, token: &Token, syntax: crate::server_sql::Syntax) -> Result<String> {
        let is_string = self.dialect == Dialect::MySql
            && token.text.starts_with('"')
            && !self.session.sql_mode.contains("ANSI");
        Ok(match token.class {
            Class::Name if !is_string => quoted_name(&syntax.content(token)?),
            Class::Number if !token.text.contains(['x', 'X']) => token.text.to_owned(),
            _ => literal_sql(&self.literal(Cursor::new(&[*token], syntax))?.unwrap_or_default()),
        })
    }

    fn word(&self, token: &Token, cursor: &mut Cursor) -> Result<String> {
        let is_call = cursor.peek().is("(");
        let name = token.text.to_ascii_lowercase();
        let ours = match (name.as_str(), self.dialect) {
            // The character set of the string after it.
            _ if name.starts_with('_') && cursor.peek().class == Class::String => "",
            ("current_timestamp" | "localtimestamp" | "sysdatetime" | "sysdate", _) => {
                is_call.then(|| cursor.skip());
                "now()"
            }
            ("last_insert_id" | "scope_identity" | "lastval", _) if is_call => {
                cursor.skip();
                return self.session.variable("@identity").map(|key| literal_sql(&key));
            }
            ("isnull", Dialect::SqlServer) if is_call => "ifnull",
            ("length", Dialect::MySql) if is_call => "octet_length",
            ("chr" | "nchar", _) if is_call => "char",
            _ => token.text,
        };
        Ok(ours.to_owned())
    }

    /// PostgreSQL's `operand::type`, with the cursor at the type. `None` if SQLite has nothing like it.
    fn cast(&self, operand: &str, cursor: &mut Cursor) -> Result<Option<String>> {
        let declared = self.declared_type(cursor)?;
        let is_string = operand.starts_with('\'');
        Ok(Some(match declared.kind {
            _ if declared.name == "interval" => return Ok(None),
            ServerType::Decimal { scale: Some(scale) } => {
                format!("cast({operand} as numeric(38, {scale}))")
            }
            ServerType::Decimal { scale: None } => format!("cast({operand} as numeric)"),
            ServerType::Float => format!("cast({operand} as real)"),
            ServerType::Integer { .. } => format!("cast({operand} as integer)"),
            ServerType::Truth(_) => format!("cast({operand} as boolean)"),
            _ if is_string => operand.to_owned(),
            ServerType::Date => format!("cast({operand} as date)"),
            ServerType::Text | ServerType::Padded(_) => format!("cast({operand} as text)"),
            _ => return Ok(None),
        }))
    }
}
