//! Window functions, which GlueSQL lacks: it sorts the rows, and the values are worked out here.

use std::ops::Range;
use std::rc::Rc;

use super::Run;
use super::grouping::runs;
use super::query::positions;
use super::sliding::Sliding;
use super::tuples::Tuples;
use crate::diagnostic::{Fault, Kind, Result};
use crate::sql::functions::{Accumulator, AggregateKind};
use crate::sql::tree::{Expr, FrameEdge, FrameUnit, Positional, Slot, Window, WindowFunction};
use crate::storage::{Column, NO_ROW, RowId, Rows, Table};
use crate::value::{Affinity, Value};

/// The rows of one partition, in the window's order.
struct Partition<'a> {
    tuples: &'a Tuples,
    keys: &'a Rows,
    members: &'a [RowId],
    /// The ranges of members that the order does not tell apart.
    peers: Vec<Range<usize>>,
}

impl Run<'_> {
    /// The tuples with their windows' values in `slot`. As in SQLite, they end up in the first
    /// window's order.
    pub(super) fn windowed(
        &self,
        tuples: &Tuples,
        windows: &[Window],
        slot: Slot,
    ) -> Result<Tuples> {
        let mut order = positions(tuples.len());
        let mut columns: Vec<Column> = Vec::new();
        for window in windows.iter().rev() {
            let keys = self.project(tuples, &window.sorting.exprs, tuples.len())?;
            order = self.sort_certainly(&keys, order, &window.sorting.keys)?;
            let (partition_keys, order_keys) = window.sorting.keys.split_at(window.partition_keys);
            self.host.limits.check_memory(keys.bytes(), tuples.len() * size_of::<[Value; 2]>())?;
            let (mut values, mut made_bytes) = (vec![Value::Null; tuples.len()], 0);
            for members in runs(&keys, &order, partition_keys)? {
                let mut end = 0;
                let peers = runs(&keys, members, order_keys)?.into_iter().map(|run| {
                    end += run.len();
                    end - run.len()..end
                });
                let partition = Partition { tuples, keys: &keys, members, peers: peers.collect() };
                self.each_value(window, &partition, &mut |at, value| {
                    made_bytes += value.own_bytes();
                    values[members[at] as usize] = value.clone();
                    self.host.limits.check_memory(made_bytes, 0)
                })?;
            }
            columns.insert(0, values.into_iter().collect());
        }
        self.place(slot, Rc::new(Table::temporary(tuples.len(), columns)), NO_ROW);
        Ok(tuples.numbered(slot).picked(&order))
    }

    /// Gives `take` each member's position and value.
    fn each_value(
        &self,
        window: &Window,
        partition: &Partition,
        take: &mut dyn FnMut(usize, &Value) -> Result<()>,
    ) -> Result<()> {
        let members = partition.peers.iter().enumerate();
        let frames = members.flat_map(|(group, peers)| peers.clone().map(move |at| (at, group)));
        let mut frames = frames.map(|(at, group)| -> Result<_> {
            let start = self.edge(window, partition, at, group, false)?;
            Ok((at, group, start..self.edge(window, partition, at, group, true)?.max(start)))
        });

        let aggregate = match &window.function {
            WindowFunction::Aggregate(aggregate) => aggregate,
            WindowFunction::Positional(kind, arguments) => {
                return frames.try_for_each(|member| {
                    let (at, group, frame) = member?;
                    take(at, &self.positional(*kind, arguments, partition, at, group, frame)?)
                });
            }
        };
        let add = |at: usize, accumulator: &mut Accumulator| {
            self.seek(partition.tuples, partition.members[at] as usize);
            self.accumulate(aggregate, accumulator).map(drop)
        };
        let empty =
            Accumulator::new(aggregate.kind, aggregate.collation, false, aggregate.is_of_cells);
        let mut sliding =
            Sliding::new(empty, aggregate.kind != AggregateKind::Concat, &add, self.host);

        // Rows with one frame share one value.
        let (mut last_frame, mut value) = (None, Value::Null);
        for member in frames {
            let (at, _, frame) = member?;
            if last_frame.replace(frame.clone()).as_ref() != Some(&frame) {
                value = sliding.move_to(frame, Accumulator::result)?;
            }
            take(at, &value)?;
        }
        Ok(())
    }

    /// Where the frame of member `at` starts, or ends (exclusive).
    fn edge(
        &self,
        window: &Window,
        partition: &Partition,
        at: usize,
        group: usize,
        is_end: bool,
    ) -> Result<usize> {
        let count = partition.members.len();
        let of_peers = |peers: &Range<usize>| if is_end { peers.end } else { peers.start };
        let distance = match if is_end { &window.frame.end } else { &window.frame.start } {
            FrameEdge::Unbounded => return Ok(if is_end { count } else { 0 }),
            FrameEdge::Current if window.frame.unit == FrameUnit::Range => {
                return Ok(of_peers(&partition.peers[group]));
            }
            FrameEdge::Current => 0.0,
            FrameEdge::Preceding(expr) => -self.distance(expr, window.frame.unit)?,
            FrameEdge::Following(expr) => self.distance(expr, window.frame.unit)?,
        };

        Ok(match window.frame.unit {
            FrameUnit::Rows => {
                ((at as f64 + distance + f64::from(u8::from(is_end))) as usize).min(count)
            }
            FrameUnit::Groups if group as f64 + distance < 0.0 => 0,
            FrameUnit::Groups => {
                partition.peers.get((group as f64 + distance) as usize).map_or(count, of_peers)
            }
            FrameUnit::Range => {
                let key = window.sorting.keys[window.partition_keys];
                let value = |member: &RowId| &partition.keys.row(*member as usize)[key.column];
                let number = |member: &RowId| {
                    value(member)
                        .is_number()
                        .then(|| value(member).as_real().ok().flatten())
                        .flatten()
                };
                let Some(own) = number(&partition.members[at]) else {
                    return Ok(of_peers(&partition.peers[group]));
                };
                let direction = if key.descending { -1.0 } else { 1.0 };
                let bound = own * direction + distance;
                partition.members.partition_point(|member| match number(member) {
                    Some(other) => {
                        other * direction < bound || (is_end && other * direction == bound)
                    }
                    None if value(member).is_null() => !key.nulls_last,
                    None => key.descending,
                })
            }
        })
    }

    fn distance(&self, expr: &Expr, unit: FrameUnit) -> Result<f64> {
        match Affinity::Numeric.apply(self.evaluate(expr)?.certain()?.clone()) {
            Value::Int(distance @ 0..) => Ok(distance as f64),
            Value::Real(distance @ 0.0..) if unit == FrameUnit::Range => Ok(distance),
            other => Err(Fault::new(
                Kind::Sql,
                format!("{} is not a distance that a window frame can have", other.described()),
            )),
        }
    }

    fn positional(
        &self,
        kind: Positional,
        arguments: &[Expr],
        partition: &Partition,
        at: usize,
        group: usize,
        frame: Range<usize>,
    ) -> Result<Value> {
        let (count, peers) = (partition.members.len(), &partition.peers[group]);
        let argument = |index: usize, at: usize| {
            self.seek(partition.tuples, partition.members[at] as usize);
            arguments.get(index).map(|expr| self.evaluate(expr)).transpose()
        };
        let value_at = |at: Option<usize>| {
            Ok(at.map(|at| argument(0, at)).transpose()?.flatten().unwrap_or_default())
        };

        let positive =
            |index: usize, name: &str| match argument(index, at)?
                .unwrap_or_default()
                .as_integer()?
            {
                Some(number @ 1..) => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
                _ => Err(Fault::new(Kind::Sql, format!("{name} needs a whole number above 0"))
                    .near(name)),
            };

        let rank = |index: usize| Ok(Value::Int(index as i64 + 1));
        match kind {
            Positional::RowNumber => rank(at),
            Positional::Rank => rank(peers.start),
            Positional::DenseRank => rank(group),
            Positional::PercentRank => {
                Ok(Value::Real(peers.start as f64 / (count - 1).max(1) as f64))
            }
            Positional::CumeDist => Ok(Value::Real(peers.end as f64 / count as f64)),
            Positional::Ntile => {
                let tiles = positive(0, "ntile")?;
                let (size, larger) = (count / tiles, count % tiles);
                let in_larger = larger * (size + 1);
                rank(if at < in_larger {
                    at / (size + 1)
                } else {
                    larger + (at - in_larger) / size
                })
            }
            Positional::Lag | Positional::Lead => {
                let offset = argument(1, at)?.unwrap_or(Value::Int(1)).as_integer()?;
                let offset = offset.map(|offset| {
                    if kind == Positional::Lag { offset.saturating_neg() } else { offset }
                });
                match offset
                    .and_then(|offset| usize::try_from(offset.saturating_add(at as i64)).ok())
                {
                    Some(other) if other < count => value_at(Some(other)),
                    _ => Ok(argument(2, at)?.unwrap_or_default()),
                }
            }
            Positional::FirstValue => value_at(frame.min()),
            Positional::LastValue => value_at(frame.max()),
            Positional::NthValue => value_at(frame.clone().nth(positive(1, "nth_value")? - 1)),
        }
    }
}
