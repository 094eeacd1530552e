//! PostgreSQL.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use fallible_iterator::FallibleIterator;
use postgres_protocol::IsNull;
use postgres_protocol::message::backend::{DataRowBody, Message, RowDescriptionBody};
use postgres_protocol::message::frontend;

use super::address::Address;
use super::postgres_wire::{NAME, Said, Wire, unsendable};
use super::results::{Column, Results, garbled, lost};
use super::session::Driver;
use super::statement::{Marked, Statement, spelling};
use crate::diagnostic::{Fault, Kind, Place, Result};
use crate::server_sql::{Dialect, Syntax};
use crate::value::{ServerType, Value, is_iso_day, parse_number};

/// The server's numbers for its types. With `UNKNOWN`, it infers one as it does for a string.
const UNKNOWN: u32 = 0;
const BYTEA: u32 = 17;
const INT8: u32 = 20;
const INT2: u32 = 21;
const INT4: u32 = 23;
const TEXT: u32 = 25;
const DATE: u32 = 1082;
const NUMERIC: u32 = 1700;
const REFCURSOR: u32 = 1790;
const FIRST_CUSTOM: u32 = 10_000;

/// A statement as the server has prepared it.
struct Plan {
    name: String,
    marked: Marked,
    /// For each parameter, the slot that fills it, the type that was asked for, and the one it has.
    slots: Vec<usize>,
    asked: Vec<u32>,
    types: Vec<u32>,
    columns: Option<Rc<[Column]>>,
}

pub(super) struct Postgres {
    wire: Wire,
    plans: HashMap<String, Vec<Rc<Plan>>>,
    prepared: usize,
    /// Set while an answer is not read to its end.
    is_out_of_step: bool,
    warnings: Vec<Fault>,
}

fn columns(description: &RowDescriptionBody) -> Result<Rc<[Column]>> {
    let columns = description.fields().map(|field| {
        let kind = match field.type_oid() {
            INT2 | INT4 | INT8 => ServerType::INTEGER,
            NUMERIC => ServerType::Decimal { scale: None },
            700 | 701 => ServerType::Float,
            790 => ServerType::Money,
            16 => ServerType::Truth(["f", "t"]),
            DATE => ServerType::Date,
            1114 | 1184 => ServerType::Timestamp,
            1083 => ServerType::Time,
            _ => ServerType::Text,
        };
        // Text goes back without a type, so that it works against a number or a date.
        let is_text = [19, TEXT, 705, 1042, 1043].contains(&field.type_oid());
        let code =
            if is_text || field.type_oid() >= FIRST_CUSTOM { UNKNOWN } else { field.type_oid() };
        Ok(Column { name: field.name().to_owned(), kind, code })
    });
    columns.collect::<Vec<_>>().map(Into::into).map_err(|_| garbled())
}

fn take_row(row: &DataRowBody, results: &mut Results) -> Result<()> {
    let columns = results.columns.clone().ok_or_else(garbled)?;
    if results.next_row()? {
        let mut ranges = row.ranges();
        for column in columns.iter() {
            match ranges.next().ok().flatten().ok_or_else(garbled)? {
                Some(range) => results.push_printed(&column.kind, &row.buffer()[range])?,
                None => results.push(Value::Null),
            }
        }
    }
    Ok(())
}

/// The type that a value would have as a literal. `guesses` takes text for what it spells.
fn type_of(value: &Value, guesses: bool) -> u32 {
    match value {
        Value::Null => UNKNOWN,
        Value::Blob(_) => BYTEA,
        Value::Text(_) if !guesses => UNKNOWN,
        _ => match spelling(value) {
            text if text.parse::<i32>().is_ok() => INT4,
            text if text.parse::<i64>().is_ok() => INT8,
            text if parse_number(&text).1 => NUMERIC,
            text if is_iso_day(&text) => DATE,
            _ => TEXT,
        },
    }
}

/// Whether a number is too large or too fine for the integer that the server has inferred.
fn overflows(value: &Value, inferred: u32) -> bool {
    let fits = |text: &str| match inferred {
        INT2 => text.parse::<i16>().is_ok(),
        INT4 => text.parse::<i32>().is_ok(),
        _ => text.parse::<i64>().is_ok(),
    };
    [INT2, INT4, INT8].contains(&inferred) && !value.is_null() && {
        let text = spelling(value);
        !fits(text.trim()) && parse_number(&text).1
    }
}

impl Postgres {
    pub fn connect(address: &Address) -> Result<Self> {
        let wire = address.first_of(NAME, 5432, |host, port| Wire::open(host, port, address))?;
        let mut own = Self {
            wire,
            plans: HashMap::new(),
            prepared: 0,
            is_out_of_step: false,
            warnings: Vec::new(),
        };
        if let Some(timeout) = address.command_timeout {
            own.command(&format!("set statement_timeout = '{}s'", timeout.as_secs()))?;
        }
        // The first query fixes the state that all others read.
        own.command("begin isolation level repeatable read")?;
        Ok(own)
    }

    /// Reads an answer to its end. The inner error is the server's refusal.
    fn answer(
        &mut self,
        mut take: impl FnMut(Message) -> Result<()>,
    ) -> Result<std::result::Result<(), Said>> {
        let mut refusal: Option<Said> = None;
        self.is_out_of_step = true;
        loop {
            // A server that shuts down says why first.
            let message = self.wire.next().map_err(|fault| match &refusal {
                _ if fault.kind == Kind::Unsupported => fault,
                Some(said) => lost(NAME, said.fault()),
                None => lost(NAME, fault),
            })?;
            match message {
                Message::ReadyForQuery(_) => break,
                Message::ErrorResponse(body) => refusal = Some(Said::of(body.fields())),
                Message::NoticeResponse(body) => {
                    let said = Said::of(body.fields());
                    self.warnings.extend((said.severity == "WARNING").then(|| said.fault()));
                }
                Message::CopyInResponse(_) | Message::CopyOutResponse(_) => {
                    return Err(Fault::unsupported("COPY from or to the client"));
                }
                other => take(other)?,
            }
        }
        self.is_out_of_step = false;
        Ok(refusal.map_or(Ok(()), Err))
    }

    /// `None` if the server does not take the statement with these types, and then `first` has why.
    fn try_plan(
        &mut self,
        statement: &Statement,
        shares: bool,
        types: &[u32],
    ) -> Result<std::result::Result<Plan, (Fault, Said)>> {
        let all = &statement.slots;
        let owner = |at: usize| {
            if shares {
                all.iter().position(|slot| slot.is_like(&all[at])).unwrap_or(at)
            } else {
                at
            }
        };
        let slots: Vec<usize> = (0..all.len()).filter(|at| owner(*at) == *at).collect();
        let marked = statement
            .marked(|at, _| format!("${}", slots.partition_point(|slot| *slot <= owner(at))));
        self.prepared += 1;
        let mut plan = Plan {
            name: format!("texdb_{}", self.prepared),
            marked,
            slots,
            asked: Vec::new(),
            types: Vec::new(),
            columns: None,
        };

        // A refusal would otherwise end the transaction.
        let may_retry = !all.is_empty();
        if may_retry {
            self.command("savepoint texdb_plan")?;
        }
        let out = &mut self.wire.out;
        frontend::parse(&plan.name, &plan.marked.sql, plan.slots.iter().map(|at| types[*at]), out)
            .map_err(unsendable)?;
        frontend::describe(b'S', &plan.name, out).map_err(unsendable)?;
        frontend::sync(out);
        let outcome = self.answer(|message| {
            match message {
                Message::ParameterDescription(body) => {
                    plan.types = body.parameters().collect().map_err(|_| garbled())?
                }
                Message::RowDescription(body) => plan.columns = Some(columns(&body)?),
                _ => {}
            }
            Ok(())
        })?;
        if may_retry {
            self.command(if outcome.is_ok() {
                "release texdb_plan"
            } else {
                "rollback to texdb_plan; release texdb_plan"
            })?;
        }
        Ok(match outcome {
            Ok(()) => Ok(plan),
            Err(said) => Err((placed(&said, statement, &plan), said)),
        })
    }

    /// The server infers a parameter's type from where it stands. Where it cannot, or where a
    /// column's own type does not suit, other types are tried.
    fn plan(&mut self, statement: &Statement, arguments: &[Value], asked: &[u32]) -> Result<Plan> {
        const MOST_ALONE: usize = 12;
        let guessed = |pick: &dyn Fn(usize) -> bool| -> Vec<u32> {
            let guess = |at: usize| type_of(&arguments[at], true);
            (0..asked.len())
                .map(|at| if asked[at] == UNKNOWN && pick(at) { guess(at) } else { asked[at] })
                .collect()
        };
        let mut choices = vec![asked.to_vec()];
        choices.extend((0..asked.len().min(MOST_ALONE)).map(|only| guessed(&|at| at == only)));
        choices.extend([guessed(&|_| true), vec![UNKNOWN; asked.len()]]);
        choices.dedup();

        let mut first = None;
        for (shares, mut types) in [true, false]
            .into_iter()
            .flat_map(|shares| choices.iter().map(move |types| (shares, types.clone())))
        {
            loop {
                let (fault, said) = match self.try_plan(statement, shares, &types)? {
                    Ok(plan) => return Ok(Plan { asked: asked.to_vec(), ..plan }),
                    Err(refusal) => refusal,
                };
                let is_about_types = ["42P18", "42P08", "42725", "42883", "42804", "42846"]
                    .contains(&said.state.as_str());
                if asked.is_empty() || (first.is_none() && !is_about_types) {
                    return Err(fault);
                }
                first.get_or_insert(fault);

                // "Could not determine data type of parameter $2", as in concat($2) or $2 IS NULL.
                let number =
                    said.message.rsplit('$').next().and_then(|number| number.parse::<usize>().ok());
                match number
                    .filter(|_| !shares)
                    .and_then(|number| types.get_mut(number.checked_sub(1)?))
                {
                    Some(open @ &mut UNKNOWN) => *open = TEXT,
                    _ => break,
                }
            }
        }
        Err(first.unwrap_or_else(garbled))
    }

    fn plan_for(&mut self, statement: &Statement, arguments: &[Value]) -> Result<Rc<Plan>> {
        let own_type = |(slot, value): (&super::statement::Slot, &Value)| {
            if slot.code == UNKNOWN { type_of(value, false) } else { slot.code }
        };
        let mut asked: Vec<u32> = statement.slots.iter().zip(arguments).map(own_type).collect();
        loop {
            let known = self
                .plans
                .get(&statement.key)
                .and_then(|plans| plans.iter().find(|plan| plan.asked == asked));
            let plan = match known {
                Some(plan) => Rc::clone(plan),
                None => {
                    let plan = Rc::new(self.plan(statement, arguments, &asked)?);
                    self.plans.entry(statement.key.clone()).or_default().push(Rc::clone(&plan));
                    plan
                }
            };

            // In `quantity * ##1` the server expects an integer, and 1.19 is none.
            let mut pairs = plan.slots.iter().zip(&plan.types);
            match pairs
                .find(|(at, own)| asked[**at] != NUMERIC && overflows(&arguments[**at], **own))
            {
                Some((at, _)) => asked[*at] = NUMERIC,
                None => return Ok(plan),
            }
        }
    }

    /// A procedure gives its rows as the name of a cursor.
    fn follow_cursor(&mut self, results: &mut Results) -> Result<()> {
        let is_cursor =
            matches!(results.columns.as_deref(), Some([Column { code: REFCURSOR, .. }]));
        let Some(name) = results.only_text().filter(|_| is_cursor) else { return Ok(()) };
        let name = name.replace('"', "\"\"");
        frontend::query(
            &format!("fetch all from \"{name}\"; close \"{name}\""),
            &mut self.wire.out,
        )
        .map_err(unsendable)?;
        results.clear();
        let outcome = self.answer(|message| match message {
            Message::RowDescription(body) => {
                columns(&body).map(|columns| results.columns = Some(columns))
            }
            Message::DataRow(row) => take_row(&row, results),
            _ => Ok(()),
        });
        outcome?.map_err(|said| said.fault())
    }
}

fn placed(said: &Said, statement: &Statement, plan: &Plan) -> Fault {
    let sql = &plan.marked.sql;
    let offset = said.position.map(|position| {
        sql.char_indices().nth(position.saturating_sub(1)).map_or(sql.len(), |(at, _)| at)
    });
    let parameter = || {
        let digits: String = said
            .context
            .split_once("parameter $")?
            .1
            .chars()
            .take_while(char::is_ascii_digit)
            .collect();
        plan.slots.get(digits.parse::<usize>().ok()?.checked_sub(1)?)
    };
    said.fault().at(match (offset, parameter()) {
        (Some(offset), _) => statement.place_of(&plan.marked, offset),
        (_, Some(slot)) => statement.place_of_slot(*slot),
        _ => Place::Unknown,
    })
}

impl Driver for Postgres {
    fn name(&self) -> &str {
        NAME
    }

    fn syntax(&self) -> Syntax {
        Syntax { dialect: Dialect::Postgres, has_escapes: self.wire.has_escapes }
    }

    fn run(
        &mut self,
        statement: &Statement,
        arguments: &[Value],
        results: &mut Results,
    ) -> Result<()> {
        let plan = self.plan_for(statement, arguments)?;
        let write = |value: &Value, out: &mut bytes::BytesMut| {
            match value {
                Value::Null => return Ok(IsNull::Yes),
                Value::Blob(bytes) => {
                    out.extend_from_slice(b"\\x");
                    bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
                }
                other => out.extend_from_slice(spelling(other).as_bytes()),
            }
            Ok(IsNull::No)
        };

        let (values, out) = (plan.slots.iter().map(|at| &arguments[*at]), &mut self.wire.out);
        frontend::bind("", &plan.name, [], values, write, [], out)
            .map_err(|_| unsendable(std::io::ErrorKind::InvalidInput.into()))?;
        frontend::execute("", i32::from(results.most_rows == 1), out).map_err(unsendable)?;
        frontend::sync(out);

        results.columns.clone_from(&plan.columns);
        let outcome = self.answer(|message| match message {
            Message::DataRow(row) => take_row(&row, results),
            _ => Ok(()),
        });
        outcome?.map_err(|said| placed(&said, statement, &plan))?;
        self.follow_cursor(results)
    }

    fn command(&mut self, sql: &str) -> Result<()> {
        frontend::query(sql, &mut self.wire.out).map_err(unsendable)?;
        self.answer(|_| Ok(()))?.map_err(|said| said.fault())
    }

    fn forget(&mut self) {
        self.plans.clear();
    }

    fn settle(&mut self) -> Result<()> {
        self.command("set constraints all immediate")
    }

    fn end(&mut self, commits: bool) -> Result<()> {
        if self.is_out_of_step {
            return Err(lost(NAME, garbled()));
        }
        self.command(if commits { "commit" } else { "rollback" })?;
        frontend::terminate(&mut self.wire.out);
        // The transaction has ended, whether or not the server hears this.
        let _ = self.wire.flush();
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.warnings)
    }
}
