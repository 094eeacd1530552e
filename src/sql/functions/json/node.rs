//! A JSON value, with its numbers and strings as they were spelt.

use std::borrow::Cow;
use std::fmt::Write;

use crate::diagnostic::{Fault, Kind, Result, excerpt};
use crate::value::{Text, Value, decimal, parse_number};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node<'a> {
    Null,
    Truth(bool),
    Number(Cow<'a, str>),
    /// What stands between the quotes, with its escapes.
    String(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    /// The names are spelt like strings.
    Object(Vec<(Cow<'a, str>, Node<'a>)>),
}

pub(super) fn escaped(text: &str) -> Cow<'_, str> {
    if !text.contains(|c: char| c < ' ' || c == '"' || c == '\\') {
        return Cow::Borrowed(text);
    }
    let mut out = String::new();
    for c in text.chars() {
        match "\"\\\x08\x0c\n\r\t".find(c) {
            Some(at) => out.extend(['\\', char::from(b"\"\\bfnrt"[at])]),
            None if c < ' ' => drop(write!(out, "\\u{:04x}", u32::from(c))),
            None => out.push(c),
        }
    }
    Cow::Owned(out)
}

/// The text that a string stands for. Half of a surrogate pair is none.
pub(super) fn unescaped(spelt: &str) -> Result<Cow<'_, str>> {
    if !spelt.contains('\\') {
        return Ok(Cow::Borrowed(spelt));
    }
    serde_json::from_str(&format!("\"{spelt}\"")).map(Cow::Owned).map_err(|_| {
        let spelt = excerpt(spelt);
        Fault::new(
            Kind::Sql,
            format!("the JSON string \"{spelt}\" has an escape that is no character"),
        )
    })
}

impl<'a> Node<'a> {
    /// An SQL value that is not itself JSON.
    pub fn of_plain(value: &'a Value) -> Result<Self> {
        Ok(match (value.certain()?, value.long_digits()) {
            (_, Some(exact)) => Self::Number(decimal::in_full(&exact.digits()).into()),
            (Value::Null, _) => Self::Null,
            (Value::Real(number), _) if number.is_infinite() => {
                Self::Number(if *number < 0.0 { "-9.0e+999" } else { "9.0e+999" }.into())
            }
            (number @ (Value::Int(_) | Value::Real(_)), _) => Self::Number(number.as_text()),
            (Value::Blob(_), _) => {
                return Err(
                    Fault::new(Kind::Sql, "JSON cannot hold a blob").hint("use hex(column)")
                );
            }
            _ => Self::String(match value.as_text() {
                Cow::Borrowed(text) => escaped(text),
                Cow::Owned(text) => escaped(&text).into_owned().into(),
            }),
        })
    }

    pub fn is_container(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Object(_))
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Truth(true) => "true",
            Self::Truth(false) => "false",
            Self::Number(digits) if digits.contains(['.', 'e', 'E']) => "real",
            Self::Number(_) => "integer",
            Self::String(_) => "text",
            Self::Array(_) => "array",
            Self::Object(_) => "object",
        }
    }

    /// As SQL has it. Only arrays and objects stay JSON.
    pub fn to_value(&self) -> Result<Value> {
        Ok(match self {
            Self::Null => Value::Null,
            Self::Truth(truth) => (*truth).into(),
            Self::Number(digits) => parse_number(digits).0.into(),
            Self::String(spelt) => Value::text(unescaped(spelt)?),
            Self::Array(_) | Self::Object(_) => self.to_json(),
        })
    }

    pub fn to_json(&self) -> Value {
        let mut out = String::new();
        self.write(&mut out, None, 0);
        Value::Text(Text::json(out))
    }

    pub fn is_deeper_than(&self, levels: usize) -> bool {
        let mut items = (0..).map_while(|at| self.item(at));
        self.is_container() && (levels == 0 || items.any(|item| item.is_deeper_than(levels - 1)))
    }

    /// The most indents that it can be written with.
    pub fn indents(&self, depth: usize) -> usize {
        let inner: usize = match self {
            Self::Array(items) => items.iter().map(|item| item.indents(depth + 1)).sum(),
            Self::Object(members) => members.iter().map(|(_, own)| own.indents(depth + 1)).sum(),
            _ => 0,
        };
        inner.saturating_add(2 * depth)
    }

    /// With an `indent`, each item has a line of its own.
    pub fn write(&self, out: &mut String, indent: Option<&str>, depth: usize) {
        let break_line = |out: &mut String, depth: usize| {
            if let Some(indent) = indent {
                out.push('\n');
                out.extend(std::iter::repeat_n(indent, depth));
            }
        };
        let mut list =
            |[open, close]: [char; 2], items: &mut dyn Iterator<Item = (Option<&str>, &Self)>| {
                out.push(open);
                let mut is_empty = true;
                for (name, item) in items {
                    out.extend((!std::mem::take(&mut is_empty)).then_some(','));
                    break_line(out, depth + 1);
                    if let Some(name) = name {
                        out.extend(["\"", name, if indent.is_some() { "\": " } else { "\":" }]);
                    }
                    item.write(out, indent, depth + 1);
                }
                if !is_empty {
                    break_line(out, depth);
                }
                out.push(close);
            };

        match self {
            Self::Array(items) => list(['[', ']'], &mut items.iter().map(|item| (None, item))),
            Self::Object(members) => {
                list(['{', '}'], &mut members.iter().map(|(name, own)| (Some(&**name), own)))
            }
            Self::Number(digits) => out.push_str(digits),
            Self::String(spelt) => out.extend(["\"", spelt, "\""]),
            Self::Null | Self::Truth(_) => out.push_str(self.type_name()),
        }
    }
}
