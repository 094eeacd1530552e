//! `INSERT`, `COPY`, and the statements that change or remove rows.

use std::rc::Rc;

use super::cursor::Cursor;
use super::split::Splitter;
use super::{Loader, text};
use crate::diagnostic::{Fault, Kind, Place, Result, count};
use crate::server_sql::{Dialect, unescape_postgres};
use crate::storage::{Schema, Table};
use crate::value::spelling::{date_readings, is_compact_date};
use crate::value::{ServerType, Value, is_iso_day};

/// Where the rows of one statement go.
struct Destination {
    table: usize,
    schema: Rc<Schema>,
    columns: Vec<usize>,
    /// SQLite's words for it, such as `insert or ignore into t`.
    head: String,
    /// How many rows have gone there.
    rows: usize,
}

impl Loader<'_> {
    /// The cursor is at the table's name, and is left after the list of columns.
    fn destination(&mut self, cursor: &mut Cursor, verb: &str) -> Result<Destination> {
        let table = self.find(&cursor.qualified()?)?;
        let schema = Rc::clone(&self.database.table_mut(table)?.schema);
        let position = |name: &String| {
            let exact = schema.columns.iter().position(|column| column.name == *name);
            exact.or_else(|| schema.find_column(name)).ok_or_else(|| {
                Fault::new(Kind::UnknownColumn, format!("no column {name} in {}", schema.name))
            })
        };
        let has_list = cursor.peek().is("(") && !cursor.ahead(1).is("select");
        let columns = if has_list {
            cursor.names()?.iter().map(position).collect::<Result<_>>()?
        } else {
            // SQL Server takes no value for what it works out itself.
            let is_own = |at: &usize| {
                schema.counter.is_some_and(|counter| counter.column == *at)
                    || schema.columns[*at].server_type.is_none()
            };
            (0..schema.columns.len())
                .filter(|at| {
                    self.dialect != Dialect::SqlServer || schema.dialect.is_none() || !is_own(at)
                })
                .collect()
        };
        Ok(Destination {
            table,
            schema,
            columns,
            head: format!("{verb} into {}", self.reference(table)),
            rows: 0,
        })
    }

    pub(super) fn insert(&mut self, cursor: &mut Cursor) -> Result<()> {
        let mut verb = if cursor.take().is("replace") { "insert or replace" } else { "insert" };
        cursor.eat_any("low_priority delayed high_priority");
        let ends_idly = cursor.rest.last().is_some_and(|last| last.is("nothing"));
        if cursor.eat("ignore") || ends_idly {
            verb = "insert or ignore";
        }
        cursor.eat("into");
        let mut to = self.destination(cursor, verb)?;
        cursor.eat("overriding system value");

        if cursor.eat("default values") {
            to.columns.clear();
            self.add_row(&mut to, Vec::new())?;
        } else if cursor.eat_any("values value") {
            self.listed_rows(cursor, &mut to)?;
        } else if cursor.peek().is_any("select with (") {
            let (_, rows) = self.database.select(&self.respelt(*cursor)?)?;
            rows.iter().try_for_each(|row| {
                self.add_row(&mut to, row.iter().cloned().map(Some).collect())
            })?;
        } else {
            return Err(cursor.expected("VALUES or SELECT"));
        }
        Ok(())
    }

    fn listed_rows(&mut self, cursor: &mut Cursor, to: &mut Destination) -> Result<()> {
        loop {
            let place = cursor.place();
            let value = |item: Cursor| match item.rest {
                [only] if only.is("default") => Ok(None),
                _ => self.value(item).map(Some),
            };
            let values: Result<Vec<_>> = cursor.group()?.items().map(value).collect();
            values.and_then(|values| self.add_row(to, values)).map_err(|fault| fault.at(place))?;
            if !cursor.eat(",") {
                break;
            }
        }
        // Where a row does clash with an earlier one, that is an error of its own.
        if cursor.is_done() || cursor.eat_any("on returning") {
            Ok(())
        } else {
            Err(cursor.expected("a ;"))
        }
    }

    /// `None` stands for DEFAULT.
    fn add_row(&mut self, to: &mut Destination, given: Vec<Option<Value>>) -> Result<()> {
        // PostgreSQL fills the last columns with their defaults, and MySQL all, if there are no values.
        let may_be_short =
            self.dialect == Dialect::Postgres && to.columns.len() == to.schema.columns.len();
        if given.len() > to.columns.len()
            || (given.len() < to.columns.len() && !may_be_short && !given.is_empty())
        {
            let (values, columns) =
                (count(given.len(), "value"), count(to.columns.len(), "column"));
            return Err(Fault::new(
                Kind::Sql,
                format!("a row for {} has {values} for {columns}", to.schema.name),
            ));
        }

        let counter = to.schema.counter.map(|counter| counter.column);
        let zero_counts = self.dialect == Dialect::MySql
            && !self.session.sql_mode.contains("NO_AUTO_VALUE_ON_ZERO");
        let (mut columns, mut values) = (Vec::new(), Vec::new());
        for (&at, value) in to.columns.iter().zip(given) {
            let is_automatic = |value: &Value| {
                counter == Some(at) && (value.is_null() || zero_counts && value.as_text() == "0")
            };
            if let Some(value) = value.filter(|value| !is_automatic(value)) {
                columns.push(at);
                values.push(self.fitted(value, to.schema.columns[at].server_type.as_ref()));
            }
        }

        let inserter = match self.inserter.take().filter(|(head, _)| *head == to.head) {
            Some(known) => known,
            None => (to.head.clone(), self.database.inserter(&to.head)?),
        };
        self.database.insert(&inserter.1, &columns, &values)?;
        self.inserter = Some(inserter);

        if counter.is_some_and(|at| !columns.contains(&at)) {
            self.note_key(to)?;
        }
        to.rows += 1;
        Ok(())
    }

    /// A row has just had an automatic key.
    fn note_key(&mut self, to: &Destination) -> Result<()> {
        // Of several rows, MySQL keeps the first one's.
        if to.rows == 0 || self.dialect != Dialect::MySql {
            self.session.last_key = Some(self.database.last_key());
        }
        let next = self.database.table_mut(to.table)?.next_count;
        if let (Some(key), Some(next)) = (self.sequence_of(to.table).cloned(), next) {
            self.session.sequence(key.clone()).next = next;
            self.hand_out(&key);
        }
        Ok(())
    }

    /// What depends on the dump's settings, and not on the column's type alone.
    fn fitted(&self, value: Value, kind: Option<&ServerType>) -> Value {
        match (kind, &value) {
            (Some(ServerType::Date | ServerType::Timestamp), _) => self.in_iso(value),
            (Some(ServerType::Binary), Value::Text(text)) => {
                Value::Blob(self.session.encoding.encode(text).0.into())
            }
            // mysqldump writes the bytes of a BIT as a string.
            (Some(ServerType::Bits), Value::Text(text)) => {
                Value::Blob(text::bytes_of(text, self.session.encoding).into())
            }
            _ => value,
        }
    }

    pub(super) fn in_iso(&self, value: Value) -> Value {
        let text = value.as_text();
        if text.get(..10).is_some_and(is_iso_day) {
            return value;
        } else if is_compact_date(&text) && text.is_ascii() && text.len() == 8 {
            return Value::text(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]));
        }
        let iso = date_readings(&text)
            .and_then(|readings| readings.get(self.session.date_order).map(Value::text));
        iso.unwrap_or(value)
    }

    pub(super) fn copy(&mut self, cursor: &mut Cursor, splitter: &mut Splitter) -> Result<()> {
        let whole = *cursor;
        cursor.take();
        if !cursor.has("stdin") {
            self.not_run(&whole);
            return Ok(());
        }
        let mut to = self.destination(cursor, "insert")?;
        if !cursor.eat("from stdin") || !cursor.is_done() {
            return Err(
                Fault::unsupported("COPY with options").hint("dump the database with pg_dump")
            );
        }

        let field = |text: &str| {
            Ok(Some(match text {
                "\\N" => Value::Null,
                _ if text.contains('\\') => text::value_of(unescape_postgres(text, true)?.into()),
                _ => text::value_of(text.into()),
            }))
        };
        for (start, line) in splitter.copied_rows()? {
            let fields = line.split('\t').filter(|_| !to.columns.is_empty());
            let values: Result<Vec<_>> = fields.map(field).collect();
            let added = values.and_then(|values| match values.len() == to.columns.len() {
                true => self.add_row(&mut to, values),
                false => {
                    let (fields, columns) =
                        (count(values.len(), "field"), count(to.columns.len(), "column"));
                    Err(Fault::new(
                        Kind::DataFile,
                        format!("a row for {} has {fields} for {columns}", to.schema.name),
                    ))
                }
            });
            added.map_err(|fault| fault.at(Place::Span(start..start)))?;
        }
        Ok(())
    }

    pub(super) fn change_rows(&mut self, cursor: &mut Cursor) -> Result<()> {
        if cursor.eat("update statistics") {
            return Ok(());
        }
        // SQL Server can leave FROM out.
        let verb =
            if cursor.eat("delete from") || cursor.eat("delete") { "delete from" } else { "" };
        self.database.run_statement(&format!("{verb} {}", self.respelt(*cursor)?))
    }

    pub(super) fn truncate(&mut self, cursor: &mut Cursor) -> Result<()> {
        cursor.take();
        cursor.eat("table");
        let restarts = self.dialect != Dialect::Postgres || cursor.has("restart");
        for mut item in cursor.items() {
            let table = self.database.table_mut(self.find(&item.qualified()?)?)?;
            let next_count = table.next_count.filter(|_| !restarts);
            *table = Table::empty(Schema::clone(&table.schema));
            table.next_count = next_count;
        }
        Ok(())
    }
}
