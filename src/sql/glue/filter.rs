//! `SELECT row FROM rows WHERE conditions`.

use gluesql::core::plan::{FilterInputPlan, FilterPlan, ProjectInputPlan, StatementPlan};

use super::Condition;
use super::store::{self, Input, Scanned, Side};
use crate::diagnostic::Result;
use crate::storage::RowId;

/// GlueSQL collects a result before it returns it, so long scans go in batches of so many rows.
const BATCH: usize = 1024;

/// An `Operand` tells the caller how to compute one key.
pub(in crate::sql) struct Filter<Operand> {
    plan: StatementPlan,
    operands: Vec<Operand>,
}

impl<Operand> Filter<Operand> {
    pub fn new(condition: Option<Condition>, operands: Vec<Operand>) -> Self {
        let source = Side::Left.source();
        let input = match condition {
            Some(Condition(expr)) => ProjectInputPlan::Filter(FilterPlan {
                input: FilterInputPlan::Source(source),
                expr,
            }),
            None => ProjectInputPlan::Source(source),
        };
        Self { plan: store::statement(store::select([Side::Left.row_number()], input)), operands }
    }

    /// Those of `count` rows that pass. `fill` computes operands for a row.
    pub fn run(
        &self,
        count: usize,
        fill: impl Fn(usize, &[Operand], &mut Scanned) -> Result<()>,
    ) -> Result<Vec<RowId>> {
        let fill = |row: usize, keys: &mut Scanned| fill(row, &self.operands, keys);
        let mut passed = Vec::new();
        for start in (0..count).step_by(BATCH) {
            let input = Input {
                rows: start..count.min(start + BATCH),
                keys: self.operands.len(),
                fill: &fill,
            };
            passed.extend(
                store::run(&self.plan, &[input])?
                    .iter()
                    .filter_map(|row| store::row_number(&row[0])),
            );
        }
        Ok(passed)
    }
}
