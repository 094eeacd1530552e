//! The servers' names for the types of columns.

use super::Loader;
use super::cursor::Cursor;
use crate::diagnostic::Result;
use crate::server_sql::Dialect;
use crate::value::ServerType;

const INTEGERS: &str = "int integer tinyint smallint mediumint bigint int2 int4 int8 year oid";
const SERIALS: &str = "serial smallserial bigserial serial2 serial4 serial8";
const BINARIES: &str = "binary varbinary tinyblob blob mediumblob longblob image geometry point \
                        linestring polygon multipoint multilinestring multipolygon \
                        geometrycollection geography hierarchyid rowversion";
/// Words that go on a type's name.
const MORE: &str = "varying precision unsigned signed zerofill character char varchar";
/// No server's fixed text is longer.
const LONGEST_PADDING: i64 = 10_000;

#[derive(Clone)]
pub(super) struct Declared {
    pub name: String,
    pub kind: ServerType,
    pub is_serial: bool,
}

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

impl Loader<'_> {
    /// Reads a type, and leaves the cursor after it.
    pub(super) fn declared_type(&self, cursor: &mut Cursor) -> Result<Declared> {
        cursor.eat("national");
        let name = cursor.qualified()?.own.to_lowercase();
        let (mut words, mut sizes, mut is_array) = (String::new(), Vec::new(), false);
        loop {
            if cursor.peek().is("(") && sizes.is_empty() {
                sizes = cursor.group()?.items().collect();
            } else if cursor.peek().is_any(MORE) && !cursor.ahead(1).is("set") {
                words += &cursor.take().text.to_ascii_lowercase();
            } else if cursor.peek().is_any("[ array") && self.dialect == Dialect::Postgres {
                is_array = true;
                cursor.skip();
            } else if !cursor.eat("with time zone") && !cursor.eat("without time zone") {
                break;
            }
        }

        if let Some(own) = self.types.get(&name).filter(|_| !is_array) {
            return Ok(Declared { name, ..own.clone() });
        }
        let kind = if is_array { ServerType::Text } else { self.kind_of(&name, &words, &sizes)? };
        Ok(Declared { is_serial: is_in(SERIALS, &name), name, kind })
    }

    fn kind_of(&self, name: &str, words: &str, sizes: &[Cursor]) -> Result<ServerType> {
        use Dialect::{MySql, Postgres, SqlServer};
        let size = |at: usize| sizes.get(at).and_then(|size| { *size }.integer());
        let scale = |digits: i64| Some(digits.clamp(0, 1000) as u32);

        Ok(match (name, self.dialect) {
            _ if is_in(INTEGERS, name) && words.contains("zerofill") => {
                ServerType::Integer { width: size(0).unwrap_or(10).clamp(0, 255) as usize }
            }
            _ if is_in(INTEGERS, name) || is_in(SERIALS, name) => ServerType::INTEGER,
            ("decimal" | "numeric" | "dec" | "fixed", Postgres) if sizes.is_empty() => {
                ServerType::Decimal { scale: None }
            }
            ("decimal" | "numeric" | "dec" | "fixed", _) => {
                ServerType::Decimal { scale: scale(size(1).unwrap_or(0)) }
            }
            ("money" | "smallmoney", SqlServer) => ServerType::Decimal { scale: scale(4) },
            ("money", _) => ServerType::Money,
            // It prints with so many decimals.
            ("float" | "double" | "real", MySql) if sizes.len() == 2 => {
                ServerType::Decimal { scale: size(1).and_then(scale) }
            }
            ("float" | "double" | "real" | "float4" | "float8", _) => ServerType::Float,

            ("bool" | "boolean", Postgres) => ServerType::Truth(["f", "t"]),
            ("bool" | "boolean", MySql) => ServerType::INTEGER,
            ("bit", SqlServer) => ServerType::Truth(["0", "1"]),
            ("bit", MySql) => ServerType::Bits,
            ("timestamp", SqlServer) => ServerType::Binary,
            ("date", _) => ServerType::Date,
            ("time", _) => ServerType::Time,
            _ if name.contains("datetime") || name.starts_with("timestamp") => {
                ServerType::Timestamp
            }

            ("char" | "character" | "nchar" | "bpchar", Postgres | SqlServer)
                if words.is_empty() =>
            {
                ServerType::Padded(size(0).unwrap_or(0).clamp(0, LONGEST_PADDING) as usize)
            }
            ("enum", MySql) => ServerType::Choice(
                sizes.iter().map(|choice| { *choice }.content()).collect::<Result<_>>()?,
            ),
            (_, MySql | SqlServer) if is_in(BINARIES, name) => ServerType::Binary,
            _ => ServerType::Text,
        })
    }
}
