//! `\texdbvalue` and `\texdbwhen`: SQL in the place where its answer is wanted.

use std::rc::Rc;

use super::queries::{Compiled, Frame, Statement};
use super::sources::Source;
use super::{Outcome, Renderer};
use crate::connection::Wanted;
use crate::diagnostic::{Fault, Kind, count};
use crate::format::ValueFormat;
use crate::template::{Span, Text, When};

fn is_query(sql: &str) -> bool {
    let word = sql.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    ["select", "with", "values"].iter().any(|start| word.eq_ignore_ascii_case(start))
}

fn is_lone_name(sql: &str) -> bool {
    sql.trim().chars().all(|c| c.is_alphanumeric() || "#_".contains(c))
}

impl Renderer<'_> {
    fn framed(&self, source: &Rc<Source>, id: usize, sql: &Span, frame: Frame) -> Rc<[Statement]> {
        let mut compiled = source.compiled[id].borrow_mut();
        if let Some(Compiled::Statements(known)) = &*compiled {
            return Rc::clone(known);
        }
        let statements: Rc<[Statement]> =
            Rc::new([self.statement(source, sql.clone(), Vec::new()).in_frame(frame)]);
        *compiled = Some(Compiled::Statements(Rc::clone(&statements)));
        statements
    }

    pub(super) fn computed(
        &mut self,
        source: &Rc<Source>,
        format: &ValueFormat,
        sql: &Text,
    ) -> Outcome {
        let frame = if is_query(source.template.slice(&sql.span)) {
            Frame::None
        } else {
            Frame::Expression
        };
        let statement = &self.framed(source, sql.id, &sql.span, frame)[0];
        let (rows, ready) = self.run("\\texdbvalue", statement, |database, prepared, values| {
            database.query(prepared, values, Wanted::AllRows)
        })?;

        // To take the first of several would print a value that only looks right.
        let surplus = match (ready.prepared.columns().len(), rows.len()) {
            (columns @ 2.., _) => {
                Some((count(columns, "column"), "select one, or use \\texdbdef and \\texdbfor"))
            }
            (_, rows @ 2..) => Some((
                count(rows, "row"),
                "add LIMIT 1 or a function such as sum(), or use \\texdbfor",
            )),
            _ => None,
        };
        if let Some((found, hint)) = surplus {
            let fault = Fault::new(
                Kind::Template,
                format!("\\texdbvalue prints one value, but this gives {found}"),
            );
            return Err(self.error(source, &sql.span, &fault.hint(hint)));
        }

        let value = rows.iter().next().and_then(|row| row.first().cloned()).unwrap_or_default();
        let text =
            format.apply(&value, self.setup.locale()).and_then(|formatted| match formatted {
                Some(text) => Ok(text),
                None => value.printed(&mut String::new()).map(str::to_owned),
            });
        self.write_result(source, sql, text)
    }

    pub(super) fn when(&mut self, source: &Rc<Source>, command: &When) -> Outcome {
        let statement = &self.framed(source, command.id, &command.condition, Frame::Condition)[0];
        let condition = source.template.slice(&command.condition);
        let (rows, _) = self.run("\\texdbwhen", statement, |database, prepared, values| {
            database.query(prepared, values, Wanted::AnyRow).map_err(|fault| match fault.kind {
                Kind::NotANumber if is_lone_name(condition) => fault.hint(
                    "to ask whether it is filled, add IS NOT NULL; or compare it, as in = 'yes'",
                ),
                _ => fault,
            })
        })?;
        self.nodes(source, if rows.is_empty() { &command.otherwise } else { &command.body })
    }
}
