//! `FROM` and `WHERE`.

use std::rc::Rc;

use super::tuples::Tuples;
use super::{ALL, Run};
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::Limit;
use crate::sql::tree::{JoinStep, Lookup, Source, Step};
use crate::storage::{NO_ROW, Object, RowId, Table};
use crate::value::Value;

/// An index finds the partners of the rows so far only if the table has this many times as many
/// rows.
const PROBE_ADVANTAGE: usize = 4;

impl Run<'_> {
    /// It may stop once it has `wanted` tuples.
    pub(super) fn joined(&self, steps: &[Step], wanted: usize) -> Result<Tuples> {
        let [first, rest @ ..] = steps else {
            return Err(Fault::new(Kind::Sql, "a select has no source"));
        };
        let mut tuples = self.read(first, None, if rest.is_empty() { wanted } else { ALL })?;
        for step in rest {
            let right = self.read(step, Some(&tuples), ALL)?;
            if let Some(join) = &step.join {
                tuples = self.join(&tuples, &right, join)?;
            }
            tuples = self.filtered(tuples, &step.after, ALL)?;
        }

        Ok(tuples)
    }

    /// The rows of a step's source that pass its own conditions.
    fn read(&self, step: &Step, left: Option<&Tuples>, wanted: usize) -> Result<Tuples> {
        let table = match &step.source {
            Source::Joins(steps) => {
                return self.filtered(
                    self.scan_lookup(self.joined(steps, ALL)?, step)?,
                    &step.filters,
                    wanted,
                );
            }
            Source::Nothing => Rc::new(Table::of_row(&[])),
            Source::Working(slot) => self.cursors[*slot].table.borrow().clone().unwrap_or_default(),
            Source::Query(query) => {
                let is_plain = step.lookup.is_none() && step.filters.is_empty();
                self.source_table(query, if is_plain { wanted } else { ALL })?
            }
            Source::Table(entry) => match &self.catalog.entries[*entry].object {
                Object::Table(table) => Rc::clone(table),
                _ => {
                    return Err(Fault::new(
                        Kind::Sql,
                        "the table has changed since the query was prepared",
                    ));
                }
            },
        };

        let slot = step.slots[0];
        self.place(slot, Rc::clone(&table), NO_ROW);
        let probe = step.join.as_ref().and_then(|join| join.probe.as_ref()).zip(left);
        let mut found = Vec::new();
        let tuples = if let Some(lookup) =
            step.lookup.as_ref().filter(|lookup| table.wants_index(&lookup.parts))
        {
            self.look_up(&table, lookup, &mut found)?;
            table.put_in_order(&mut found);
            Tuples::single(slot, found)
        } else if let Some((probe, left)) = probe.filter(|(probe, left)| {
            left.len() * PROBE_ADVANTAGE < table.size() && table.wants_index(&probe.parts)
        }) {
            for index in 0..left.len() {
                self.seek(left, index);
                self.look_up(&table, probe, &mut found)?;
                if found.len() > 2 * table.size() {
                    found.sort_unstable();
                    found.dedup();
                }
            }
            table.put_in_order(&mut found);
            found.dedup();
            self.scan_lookup(Tuples::single(slot, found), step)?
        } else {
            self.scan_lookup(Tuples::single(slot, table.rows()), step)?
        };
        let tuples = self.filtered(tuples, &step.filters, wanted)?;

        if let (Source::Table(_), Some(lookup)) = (&step.source, &step.lookup) {
            let has_rows = tuples.len() > 0;
            // What follows a probe, or wants only the first rows, has not looked at them all.
            if wanted == ALL || !has_rows {
                self.check_near_keys(&table, step, lookup, has_rows || probe.is_some());
            }
        }
        Ok(tuples)
    }

    fn scan_lookup(&self, tuples: Tuples, step: &Step) -> Result<Tuples> {
        self.filtered(
            tuples,
            step.lookup.as_ref().map_or(&[], |lookup| std::slice::from_ref(&lookup.scan)),
            ALL,
        )
    }

    fn look_up(&self, table: &Table, lookup: &Lookup, found: &mut Vec<RowId>) -> Result<()> {
        table.look_up(&lookup.parts, &self.key(lookup)?, found)
    }

    pub(super) fn key(&self, lookup: &Lookup) -> Result<Vec<Value>> {
        let mut key = Vec::with_capacity(lookup.parts.len());
        for (part, expr) in lookup.parts.iter().zip(&lookup.values) {
            let value = part.affinity.apply(self.evaluate(expr)?);
            value.certain()?;
            key.push(value);
        }
        Ok(key)
    }

    /// In the order of `left`; then, for a RIGHT or FULL join, the rows of `right` that have no
    /// partner.
    fn join(&self, left: &Tuples, right: &Tuples, step: &JoinStep) -> Result<Tuples> {
        let sides = [left, right];
        let mut pairs: Vec<[RowId; 2]> = Vec::new();
        step.join.run(
            sides.map(Tuples::len),
            |side, index, operands, keys| self.fill(sides[side], index, operands, keys),
            |mut batch| {
                for filter in &step.rest {
                    let passed = self.passing(&left.paired(right, &batch), filter, ALL)?;
                    batch = passed.iter().map(|index| batch[*index as usize]).collect();
                }
                pairs.append(&mut batch);
                self.host.limits.check(Limit::Rows, pairs.len())
            },
        )?;

        for (side, keeps) in [step.kind.keeps_left, step.kind.keeps_right].into_iter().enumerate() {
            if keeps {
                let mut is_alone = vec![true; sides[side].len()];
                pairs
                    .iter()
                    .filter(|pair| pair[side] != NO_ROW)
                    .for_each(|pair| is_alone[pair[side] as usize] = false);
                let alone = (0..).zip(is_alone).filter(|(_, alone)| *alone);
                pairs.extend(
                    alone.map(
                        |(index, _)| if side == 0 { [index, NO_ROW] } else { [NO_ROW, index] },
                    ),
                );
            }
        }
        pairs.sort_unstable_by_key(|[left, right]| u64::from(*left) << 32 | u64::from(*right));
        Ok(left.paired(right, &pairs))
    }
}
