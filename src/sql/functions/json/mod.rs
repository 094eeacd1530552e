//! SQLite's JSON functions and operators.

mod node;
mod parse;
mod path;
mod rows;

use std::borrow::Cow;

use node::{Node, escaped};
use path::{Edit, steps};
pub(in crate::sql) use rows::{COLUMNS, walk};

use super::{Call, Function, MANY};
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::Host;
use crate::value::{Text, Value};

/// The most that a byte of JSON takes once it is parsed, or escaped.
const PARSED_BYTES: usize = 32;

pub(super) static FUNCTIONS: &[Function] = &[
    Function::strict("json", 1..=1, |call| with_document(call, |node| Ok(node.to_json()))),
    Function::lenient("json_quote", 1..=1, |call| {
        made(call, &element(&call.values[0], call.host)?)
    }),
    Function::lenient("json_array", 0..=MANY, |call| {
        let items = call.values.iter().map(|value| element(value, call.host));
        made(call, &Node::Array(items.collect::<Result<_>>()?))
    }),
    Function::lenient("json_object", 0..=MANY, object),
    Function::strict("json_extract", 1..=MANY, extract),
    Function::strict("->", 2..=2, |call| arrow(call, |node| Ok(node.to_json()))),
    Function::strict("->>", 2..=2, |call| {
        let mut value = arrow(call, |node| node.to_value())?;
        value.forget_json();
        Ok(value)
    }),
    Function::strict("json_type", 1..=2, |call| {
        at_path(call, |node| Value::text(node.type_name()))
    }),
    Function::strict("json_array_length", 1..=2, |call| {
        at_path(call, |node| {
            Value::Int(if let Node::Array(all) = node { all.len() as i64 } else { 0 })
        })
    }),
    Function::strict("json_valid", 1..=2, |call| {
        let takes_json5 = call.values.len() > 1 && call.integer(1)? & 2 != 0;
        check_room(&call.text(0), call.host)?;
        Ok(parse::parse(&call.text(0)).is_ok_and(|(_, is_json5)| takes_json5 || !is_json5).into())
    }),
    Function::strict("json_error_position", 1..=1, |call| {
        let text = call.text(0);
        check_room(&text, call.host)?;
        Ok(Value::Int(parse::parse(&text).err().map_or(0, |at| position(&text, at)) as i64))
    }),
    Function::lenient("json_insert", 1..=MANY, |call| edited(call, Edit::Insert)),
    Function::lenient("json_replace", 1..=MANY, |call| edited(call, Edit::Replace)),
    Function::lenient("json_set", 1..=MANY, |call| edited(call, Edit::Set)),
    Function::strict("json_remove", 1..=MANY, remove),
    Function::strict("json_patch", 2..=2, |call| {
        let (target, patch) = (call.text(0), call.text(1));
        let mut node = document(&call.values[0], &target, call.host)?;
        node.patch(document(&call.values[1], &patch, call.host)?)?;
        made(call, &node)
    }),
    Function::lenient("json_pretty", 1..=2, pretty),
];

/// What makes a row's part of `json_group_array`, and what makes the array of the joined parts.
pub(in crate::sql) static GROUPED_ARRAY: [Function; 2] = [
    Function::lenient("json_group_array", 1..=1, |call| {
        made(call, &element(&call.values[0], call.host)?)
    }),
    Function::lenient("json_group_array", 1..=1, |call| bracketed(call, ["[", "]"])),
];

pub(in crate::sql) static GROUPED_OBJECT: [Function; 2] = [
    Function::lenient("json_group_object", 2..=2, |call| {
        let value = made(call, &element(&call.values[1], call.host)?)?;
        let member = || Value::text(format!("\"{}\":{}", escaped(&call.text(0)), value.as_text()));
        Ok((!call.values[0].is_null()).then(member).into())
    }),
    Function::lenient("json_group_object", 1..=1, |call| bracketed(call, ["{", "}"])),
];

fn bracketed(call: &Call, [open, close]: [&str; 2]) -> Result<Value> {
    call.check_size(call.text(0).len() + 2)?;
    Ok(Value::Text(Text::json([open, &call.text(0), close].concat())))
}

fn check_room(text: &str, host: &Host) -> Result<()> {
    host.limits.check_memory(0, text.len().saturating_mul(PARSED_BYTES))
}

/// Counts characters, from 1.
fn position(text: &str, byte: usize) -> usize {
    text[..byte].chars().count() + 1
}

/// `text` is that of `value`.
fn document<'a>(value: &'a Value, text: &'a str, host: &Host) -> Result<Node<'a>> {
    if value.is_number() {
        return Node::of_plain(value);
    }
    check_room(text, host)?;
    parse::parse(text).map(|(node, _)| node).map_err(|at| {
        let (value, at) = (value.described(), position(text, at));
        Fault::new(Kind::Sql, format!("{value} is not JSON, from its character {at} on"))
            .hint("JSON's text is in \"quotes\"; WHERE json_valid(x) leaves such rows out")
    })
}

/// A value that is to be put into JSON.
fn element<'a>(value: &'a Value, host: &Host) -> Result<Node<'a>> {
    match value {
        Value::Text(text) if text.is_json() => document(value, text, host),
        // An escape has up to six bytes.
        Value::Text(text) => {
            host.limits.check_memory(0, text.len().saturating_mul(6))?;
            Node::of_plain(value)
        }
        _ => Node::of_plain(value),
    }
}

fn made(call: &Call, node: &Node) -> Result<Value> {
    call.check_size(call.values.iter().map(|value| value.as_text().len()).sum())?;
    Ok(node.to_json())
}

fn path_of(value: &Value) -> Result<Cow<'_, str>> {
    Ok(value.sound()?.as_text())
}

fn with_document(call: &Call, read: impl FnOnce(Node) -> Result<Value>) -> Result<Value> {
    read(document(&call.values[0], &call.text(0), call.host)?)
}

fn at_path(call: &Call, read: fn(&Node) -> Value) -> Result<Value> {
    let path = call.values.get(1).map_or(Ok("$".into()), path_of)?;
    with_document(call, |node| Ok(node.find(&steps(&path)?).map(read).into()))
}

fn extract(call: &Call) -> Result<Value> {
    with_document(call, |node| {
        let (mut found, length) = (Vec::new(), call.text(0).len());
        for path in &call.values[1..] {
            found.push(node.find(&steps(&path_of(path)?)?).unwrap_or(&Node::Null));
        }
        match found[..] {
            [] => Ok(Value::Null),
            [only] => only.to_value(),
            _ => {
                call.check_size(length.saturating_mul(found.len()))?;
                let parts: Vec<Value> = found.iter().map(|part| part.to_json()).collect();
                let parts: Vec<Cow<str>> = parts.iter().map(Value::as_text).collect();
                Ok(Value::Text(Text::json(format!("[{}]", parts.join(",")))))
            }
        }
    })
}

/// After an arrow, a name or an index alone is a path too.
fn arrow(call: &Call, read: fn(&Node) -> Result<Value>) -> Result<Value> {
    let typed = call.text(1);
    let path = match call.values[1].meaning() {
        Value::Int(index) if *index < 0 => format!("$[#{index}]"),
        Value::Int(index) => format!("$[{index}]"),
        _ if typed.starts_with('$') => typed.into_owned(),
        _ if typed.len() > 2 && typed.starts_with('[') && typed.ends_with(']') => {
            format!("${typed}")
        }
        _ => format!("$.\"{}\"", escaped(&typed)),
    };
    with_document(call, |node| node.find(&steps(&path)?).map_or(Ok(Value::Null), read))
}

fn in_pairs<'a>(
    values: &'a [Value],
    name: &str,
    first: &str,
) -> Result<impl Iterator<Item = &'a [Value]> + use<'a>> {
    if !values.len().is_multiple_of(2) {
        return Err(Fault::new(Kind::Sql, format!("{name} needs a value after each {first}")));
    }
    Ok(values.chunks(2))
}

fn object(call: &Call) -> Result<Value> {
    let members = in_pairs(call.values, "json_object()", "name")?.map(|pair| {
        match element(&pair[0], call.host) {
            Ok(Node::String(name)) => Ok((name, element(&pair[1], call.host)?)),
            _ => {
                let name = if pair[0].is_null() { "NULL".to_owned() } else { pair[0].described() };
                let message = format!("json_object() needs text for a name, and not {name}");
                Err(Fault::new(Kind::Sql, message).near("json_object"))
            }
        }
    });
    made(call, &Node::Object(members.collect::<Result<_>>()?))
}

fn edited(call: &Call, edit: Edit) -> Result<Value> {
    let changes = in_pairs(&call.values[1..], "a change to JSON", "path")?;
    if call.values[0].is_null() {
        return Ok(Value::Null);
    }
    let text = call.text(0);
    let mut node = document(&call.values[0], &text, call.host)?;
    for change in changes.filter(|change| !change[0].is_null()) {
        node.edit(&steps(&path_of(&change[0])?)?, edit, element(&change[1], call.host)?);
        // A path and a value that are each shallow enough may not be so together.
        if node.is_deeper_than(parse::DEEPEST) {
            let message =
                format!("the JSON would be nested more than {} levels deep", parse::DEEPEST);
            return Err(Fault::new(Kind::Limit, message));
        }
    }
    made(call, &node)
}

fn remove(call: &Call) -> Result<Value> {
    with_document(call, |mut node| {
        for path in &call.values[1..] {
            match &steps(&path_of(path)?)?[..] {
                [] => return Ok(Value::Null),
                steps => node.remove(steps),
            };
        }
        Ok(node.to_json())
    })
}

fn pretty(call: &Call) -> Result<Value> {
    if call.values[0].is_null() {
        return Ok(Value::Null);
    }
    let given = call.values.get(1).filter(|indent| !indent.is_null());
    let indent = given.map_or("    ".into(), Value::as_text);
    with_document(call, |node| {
        call.check_size(node.indents(0).saturating_mul(indent.len()))?;
        let mut out = String::new();
        node.write(&mut out, Some(&indent), 0);
        Ok(Value::text(out))
    })
}
