//! `SELECT row FROM rows WHERE conditions`.

use gluesql::core::plan::{FilterInputPlan, FilterPlan, ProjectInputPlan, StatementPlan};

use super::condition::{Lowering, Operand, both};
use super::store::{self, Input, Scanned, Side};
use crate::diagnostic::Result;
use crate::sql::tree::Expr;
use crate::storage::RowId;

/// GlueSQL collects a result before it returns it, so long scans go in batches of at most this many
/// rows.
const LARGEST_BATCH: usize = 1024;

pub(in crate::sql) struct Filter {
    plan: StatementPlan,
    operands: Vec<Operand>,
}

impl Filter {
    /// With no conditions it is a plain scan.
    pub fn new(conditions: &[Expr]) -> Self {
        let mut lowering = Lowering::default();
        let source = Side::Left.source();
        let input = match conditions
            .iter()
            .filter_map(|condition| lowering.lower(condition))
            .reduce(both)
        {
            Some(expr) => ProjectInputPlan::Filter(FilterPlan {
                input: FilterInputPlan::Source(source),
                expr,
            }),
            None => ProjectInputPlan::Source(source),
        };
        let [operands, _] = lowering.operands;
        Self { plan: store::statement(store::select([Side::Left.row_number()], input)), operands }
    }

    /// Those of `count` rows that pass; it may stop once it has `wanted`. `fill` computes operands
    /// for a row.
    pub fn run(
        &self,
        count: usize,
        wanted: usize,
        fill: impl Fn(usize, &[Operand], &mut Scanned) -> Result<()>,
    ) -> Result<Vec<RowId>> {
        let fill = |row: usize, keys: &mut Scanned| fill(row, &self.operands, keys);
        let mut passed = Vec::new();
        let (mut start, mut batch) = (0, wanted.clamp(4, LARGEST_BATCH));
        while start < count && passed.len() < wanted {
            let input = Input {
                rows: start..count.min(start + batch),
                keys: self.operands.len(),
                fill: &fill,
            };
            passed.extend(
                store::run(&self.plan, &[input])?
                    .iter()
                    .filter_map(|row| store::row_number(&row[0])),
            );
            (start, batch) = (start + batch, LARGEST_BATCH.min(batch * 2));
        }
        Ok(passed)
    }
}
