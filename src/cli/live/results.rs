//! A server's rows and errors, on their way to the renderer.

use std::ops::Range;
use std::rc::Rc;

use crate::connection::Heading;
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::{Limit, Limits};
use crate::storage::Rows;
use crate::value::{Buffer, ServerType, Text, Value};

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    pub kind: ServerType,
    /// The driver's own number for its type, which it gets back with a variable of this column.
    pub code: u32,
}

enum Pending {
    Ready(Value),
    Text(Range<u32>),
}

/// Takes a result's values, row by row, and keeps all their text in one allocation.
pub(super) struct Results<'a> {
    /// `None` for a statement that gives no rows.
    pub columns: Option<Rc<[Column]>>,
    /// Whether the caller will look at more than the first row, or at none.
    pub most_rows: usize,
    limits: &'a Limits,
    text: String,
    values: Vec<Pending>,
    rows: usize,
}

impl<'a> Results<'a> {
    pub fn new(most_rows: usize, limits: &'a Limits) -> Self {
        Self { columns: None, most_rows, limits, text: String::new(), values: Vec::new(), rows: 0 }
    }

    /// Comes before each row's values. Says whether they are wanted.
    pub fn next_row(&mut self) -> Result<bool> {
        if self.rows >= self.most_rows {
            return Ok(false);
        }
        self.rows += 1;
        self.limits.check(Limit::Rows, self.rows)?;
        // Its lists may be about to double.
        let listed =
            if self.rows.is_multiple_of(1024) { size_of_val(self.values.as_slice()) } else { 0 };
        self.limits.check_memory(0, listed)?;
        Ok(true)
    }

    pub fn push(&mut self, value: Value) {
        self.values.push(Pending::Ready(value));
    }

    /// A value as the server prints it. Bytes that are not text fail only where they are printed.
    #[inline]
    pub fn push_printed(&mut self, kind: &ServerType, bytes: &[u8]) -> Result<()> {
        let text = std::str::from_utf8(bytes).ok().filter(|_| *kind != ServerType::Binary);
        let pending = match text.map(|text| (text, kind.plain(text))) {
            None => Pending::Ready(Value::Blob(bytes.into())),
            Some((_, Some(number))) => Pending::Ready(number),
            Some((text, None)) => {
                let (start, end) = (self.text.len(), self.text.len() + text.len());
                self.limits
                    .check(Limit::InputBytes, end)
                    .map_err(|fault| fault.within("the query's result"))?;
                self.text += text;
                match (u32::try_from(start), u32::try_from(end)) {
                    (Ok(start), Ok(end)) => Pending::Text(start..end),
                    _ => Pending::Ready(kind.read(Text::new(self.text.split_off(start)))),
                }
            }
        };
        self.values.push(pending);
        Ok(())
    }

    /// The text of the only value, if there is just one.
    pub fn only_text(&self) -> Option<&str> {
        matches!(self.values[..], [Pending::Text(_)]).then_some(&self.text)
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.most_rows, self.limits);
    }

    pub fn heading(&self, session: usize) -> Heading {
        let columns = || self.columns.iter().flat_map(|columns| columns.iter());
        Heading {
            names: columns().map(|column| column.name.clone()).collect(),
            lineages: columns()
                .map(|column| column.kind.lineage(&column.name, "the server", column.code, session))
                .collect(),
        }
    }

    pub fn into_rows(self) -> Result<Rows> {
        let columns = self.columns.unwrap_or_default();
        if self.values.len() != self.rows * columns.len() {
            return Err(garbled());
        }
        let buffer = Rc::new(Buffer { text: self.text, ..Buffer::default() });
        let (mut rows, mut values) =
            (Rows::with_capacity(columns.len(), self.rows), self.values.into_iter());
        for _ in 0..self.rows {
            rows.try_push(columns.iter().zip(&mut values).map(
                |(column, pending)| match pending {
                    Pending::Ready(value) => Ok::<_, Fault>(value),
                    Pending::Text(range) => Ok(column.kind.read(Text::within(&buffer, range))),
                },
            ))?;
        }
        Ok(rows)
    }
}

pub(super) fn garbled() -> Fault {
    Fault::new(Kind::Connection, "the server's answer is not understood")
        .hint("check that the port is that of this kind of server")
}

/// A server's own error, whose SQLSTATE is `state`.
pub(super) fn refusal(server: &str, state: &str, message: &str) -> Fault {
    let kind = match state {
        "42P01" | "42S02" => Kind::UnknownTable,
        "42703" | "42S22" => Kind::UnknownColumn,
        _ if state.starts_with("23") => Kind::Constraint,
        _ if ["08", "28", "57P", "IM"].iter().any(|class| state.starts_with(class)) => {
            Kind::Connection
        }
        _ => Kind::Sql,
    };
    let fault = Fault::new(kind, format!("{server} says: {}", message.trim()));
    match state {
        "40001" => {
            fault.hint("someone else has changed these rows during the render; run it again")
        }
        _ if state.starts_with("28") => fault.hint(super::target::about_password()),
        _ => fault,
    }
}

pub(super) fn lost(server: &str, cause: Fault) -> Fault {
    cause.within(format_args!("the connection to {server} is lost"))
}
