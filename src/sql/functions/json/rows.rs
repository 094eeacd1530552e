//! The rows of `json_each` and `json_tree`.

use super::node::{Node, unescaped};
use super::path::steps;
use super::{document, path_of};
use crate::diagnostic::Result;
use crate::limits::Limit;
use crate::sql::Host;
use crate::storage::Rows;
use crate::value::Value;

pub(in crate::sql) const COLUMNS: [&str; 8] =
    ["key", "value", "type", "atom", "id", "parent", "fullkey", "path"];

struct Walk<'a> {
    rows: &'a mut Rows,
    host: &'a Host,
    is_deep: bool,
    /// The number of the next value.
    id: i64,
}

/// Where a value is.
struct Place {
    key: Value,
    parent: Option<i64>,
    full_key: Value,
    path: Value,
}

/// The key of the item at `at`, and the step of a path that leads to it.
fn key_of(container: &Node, at: usize) -> Result<(Value, String)> {
    let Node::Object(members) = container else {
        return Ok((Value::Int(at as i64), format!("[{at}]")));
    };
    let name = &members[at].0;
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let step = if is_word { format!(".{name}") } else { format!(".\"{name}\"") };
    Ok((Value::text(unescaped(name)?), step))
}

/// Appends the rows for a document and, if there is one, a path in it.
pub(in crate::sql) fn walk(
    arguments: &[Value],
    is_deep: bool,
    rows: &mut Rows,
    host: &Host,
) -> Result<()> {
    if arguments.iter().any(Value::is_null) {
        return Ok(());
    }
    let text = arguments[0].sound()?.as_text();
    let whole = document(&arguments[0], &text, host)?;
    let path = arguments.get(1).map_or(Ok("$".into()), path_of)?;
    let steps = steps(&path)?;
    let Some(root) = whole.find(&steps) else { return Ok(()) };

    let mut walk = Walk { rows, host, is_deep, id: 0 };
    let full_key = Value::text(&*path);
    let mut place = Place { key: Value::Null, parent: None, path: full_key.clone(), full_key };
    if !is_deep && root.is_container() {
        return walk.items(root, &place.full_key, None);
    }
    if let Some((last, before)) = steps.split_last().filter(|_| is_deep)
        && let Some(container) = whole.find(before)
        && let Some(at) = container.position(last)
    {
        let (key, step) = key_of(container, at)?;
        let end = path.strip_suffix(&step).map(str::len).or(path.rfind(['.', '[']));
        (place.key, place.path) = (key, Value::text(&path[..end.unwrap_or(1)]));
    }
    walk.value(root, place)
}

impl Walk<'_> {
    fn value(&mut self, node: &Node, place: Place) -> Result<()> {
        let id = self.id;
        self.push(node, &place)?;
        if self.is_deep { self.items(node, &place.full_key, Some(id)) } else { Ok(()) }
    }

    /// Kept out of `value`, whose stack frame deep JSON has many times.
    #[inline(never)]
    fn push(&mut self, node: &Node, place: &Place) -> Result<()> {
        let limits = &self.host.limits;
        limits.check(Limit::Rows, self.rows.len() + 1)?;
        self.rows.reserve(1, limits)?;
        let value = node.to_value()?;
        let atom = Some(&value).filter(|_| !node.is_container()).cloned();
        let row = [
            place.key.clone(),
            value,
            Value::text(node.type_name()),
            atom.into(),
            Value::Int(self.id),
            place.parent.map(Value::Int).into(),
            place.full_key.clone(),
            place.path.clone(),
        ];
        self.id += 1;
        self.rows.try_push(row.into_iter().map(Ok))?;
        limits.check_memory(self.rows.bytes(), 0)
    }

    fn items(&mut self, container: &Node, path: &Value, parent: Option<i64>) -> Result<()> {
        for (at, item) in (0..).map_while(|at| Some((at, container.item(at)?))) {
            let (key, step) = key_of(container, at)?;
            let full_key = Value::text([&*path.as_text(), &step].concat());
            self.value(item, Place { key, parent, full_key, path: path.clone() })?;
        }
        Ok(())
    }
}
