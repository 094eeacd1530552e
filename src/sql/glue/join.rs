//! `SELECT left_row, right_row FROM left JOIN right ON conditions`: a hash join if there is an
//! equality.

use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::{
    ExprPlan, HashJoinInputPlan, HashJoinPlan, InnerJoinInputPlan, InnerJoinPlan,
    JoinConditionInputPlan, JoinConditionPlan, LimitInputPlan, LimitPlan, NestedLoopJoinInputPlan,
    NestedLoopJoinPlan, ProjectInputPlan, QueryPlan, StatementPlan,
};

use super::buckets::Buckets;
use super::store::{self, Input, Scanned, Side};
use super::{Condition, Key};
use crate::diagnostic::Result;
use crate::storage::RowId;

/// GlueSQL collects a result before it returns it. A batch that makes this many pairs is split and
/// run again.
const MOST_PAIRS: usize = 1 << 20;

/// Up to so many rows are not worth sorting into buckets.
const FEW_ROWS: usize = 4;

type Fill<'a, Operand> = dyn Fn(usize, usize, &[Operand], &mut Scanned) -> Result<()> + 'a;

/// An `Operand` tells the caller how to compute one key.
pub(in crate::sql) struct Join<Operand> {
    /// Scanning the left side and holding the right, and the other way round.
    plans: [StatementPlan; 2],
    operands: [Vec<Operand>; 2],
    pub is_hashed: bool,
    /// Every pair passes.
    is_cross: bool,
}

impl<Operand> Join<Operand> {
    /// Pairs the rows whose `hashed` keys are equal, and for which `condition` holds.
    pub fn new(
        hashed: Option<[Key; 2]>,
        condition: Option<Condition>,
        operands: [Vec<Operand>; 2],
    ) -> Self {
        let keys = hashed.map(|keys| keys.map(Key::plan));
        let condition = condition.map(|condition| condition.0);
        let plans = [(Side::Left, Side::Right), (Side::Right, Side::Left)]
            .map(|(scanned, held)| plan(scanned, held, keys.as_ref(), condition.clone()));
        let is_cross = hashed.is_none() && condition.is_none();
        Self { plans, operands, is_hashed: hashed.is_some(), is_cross }
    }

    /// Gives `take` the matching pairs of row numbers, a batch at a time and in no set order.
    /// `fill` computes operands for a row of side 0 (left) or 1 (right).
    pub fn run(
        &self,
        counts: [usize; 2],
        fill: impl Fn(usize, usize, &[Operand], &mut Scanned) -> Result<()>,
        mut take: impl FnMut(Vec<[RowId; 2]>) -> Result<()>,
    ) -> Result<()> {
        if self.is_cross {
            let [left, right] = counts.map(|count| 0..count as RowId);
            return in_batches(left.flat_map(|a| right.clone().map(move |b| [a, b])), &mut take);
        }

        let larger = usize::from(counts[0] < counts[1]);
        let mut scanned = Scanned::new();
        let key = |row: usize| {
            fill(larger, row, &self.operands[larger], &mut scanned)
                .map(|()| scanned.pop().unwrap_or(GlueValue::Null))
        };
        // With a further condition on this side, two rows with one key could still have different
        // partners.
        let is_by_key_alone = self.is_hashed && self.operands[larger].len() == 1;

        let buckets = if is_by_key_alone && counts[larger] > FEW_ROWS && !counts.contains(&0) {
            Buckets::of(counts[larger], key)?
        } else {
            None
        };
        let Some(buckets) = buckets else { return self.run_in_batches(counts, &fill, &mut take) };
        let mut counts = counts;
        counts[larger] = buckets.firsts.len();

        let fill = |side: usize, row: usize, operands: &[Operand], keys: &mut Scanned| {
            fill(
                side,
                if side == larger { buckets.firsts[row] as usize } else { row },
                operands,
                keys,
            )
        };

        self.run_in_batches(counts, &fill, &mut |pairs| {
            let with_row = |pair: [RowId; 2], row: RowId| {
                if larger == 0 { [row, pair[1]] } else { [pair[0], row] }
            };
            let expanded = pairs
                .into_iter()
                .flat_map(|pair| buckets.rows(pair[larger]).map(move |row| with_row(pair, row)));
            in_batches(expanded, &mut take)
        })
    }

    fn run_in_batches(
        &self,
        counts: [usize; 2],
        fill: &Fill<Operand>,
        take: &mut dyn FnMut(Vec<[RowId; 2]>) -> Result<()>,
    ) -> Result<()> {
        let fill_left = |row: usize, keys: &mut Scanned| fill(0, row, &self.operands[0], keys);
        let fill_right = |row: usize, keys: &mut Scanned| fill(1, row, &self.operands[1], keys);
        let mut inputs = [
            Input { rows: 0..counts[0], keys: self.operands[0].len(), fill: &fill_left },
            Input { rows: 0..counts[1], keys: self.operands[1].len(), fill: &fill_right },
        ];
        let (scanned, held) = if counts[0] >= counts[1] { (0, 1) } else { (1, 0) };

        // The hash table is built anew for each batch, so a batch should outweigh it.
        let mut batch = if self.is_hashed {
            (4 * counts[held]).max(4096)
        } else {
            65_536 / counts[held].max(1) + 1
        };

        let mut start = 0;
        while start < counts[scanned] && counts[held] > 0 {
            inputs[scanned].rows = start..counts[scanned].min(start + batch);
            let rows = store::run(&self.plans[scanned], &inputs)?;
            if rows.len() < MOST_PAIRS {
                start += batch;
                take(
                    rows.into_iter()
                        .filter_map(|row| {
                            Some([store::row_number(&row[0])?, store::row_number(&row[1])?])
                        })
                        .collect(),
                )?;
            } else if batch > 1 {
                batch = batch.div_ceil(4);
            } else {
                return Err(crate::diagnostic::Fault::unsupported(
                    "a join of two tables in which one row has a million partners",
                ));
            }
        }
        Ok(())
    }
}

fn in_batches(
    pairs: impl Iterator<Item = [RowId; 2]>,
    take: &mut dyn FnMut(Vec<[RowId; 2]>) -> Result<()>,
) -> Result<()> {
    let mut pairs = pairs.peekable();
    while pairs.peek().is_some() {
        take(pairs.by_ref().take(MOST_PAIRS / 16).collect())?;
    }
    Ok(())
}

fn plan(
    scanned: Side,
    held: Side,
    keys: Option<&[ExprPlan; 2]>,
    condition: Option<ExprPlan>,
) -> StatementPlan {
    let pairs = match keys {
        Some(keys) => JoinConditionInputPlan::Hash(HashJoinPlan {
            input: HashJoinInputPlan::Source(scanned.source()),
            right: held.source(),
            input_key: keys[scanned as usize].clone(),
            right_key: keys[held as usize].clone(),
            right_filter: None,
        }),
        None => JoinConditionInputPlan::NestedLoop(NestedLoopJoinPlan {
            input: NestedLoopJoinInputPlan::Source(scanned.source()),
            right: held.source(),
        }),
    };
    let input = match (pairs, condition) {
        (input, Some(expr)) => InnerJoinInputPlan::Condition(JoinConditionPlan { input, expr }),
        (JoinConditionInputPlan::Hash(join), None) => InnerJoinInputPlan::Hash(join),
        (JoinConditionInputPlan::NestedLoop(join), None) => InnerJoinInputPlan::NestedLoop(join),
    };

    let joined = ProjectInputPlan::InnerJoin(Box::new(InnerJoinPlan { input }));
    StatementPlan::Query(QueryPlan::Limit(LimitPlan {
        input: LimitInputPlan::Project(store::select(
            [Side::Left.row_number(), Side::Right.row_number()],
            joined,
        )),
        count: ExprPlan::Value(GlueValue::I64(MOST_PAIRS as i64)),
    }))
}
