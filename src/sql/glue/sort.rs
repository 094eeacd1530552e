//! `SELECT row FROM rows ORDER BY keys`.

use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::{
    OrderByExprPlan, ProjectInputPlan, QueryPlan, SelectOrderByPlan, StatementPlan,
};

use super::keys;
use super::keys::SortKey;
use super::store::{self, Input, Scanned, Side};
use crate::diagnostic::Result;
use crate::limits::Limits;
use crate::storage::{RowId, Rows};

/// `positions` in the order of their rows. Equal rows keep their order.
pub(in crate::sql) fn sort(
    rows: &Rows,
    positions: Vec<RowId>,
    by: &[SortKey],
    limits: &Limits,
) -> Result<Vec<RowId>> {
    if positions.len() < 2 || is_sorted(rows, &positions, by)? {
        return Ok(positions);
    }
    let plan = StatementPlan::Query(QueryPlan::SelectOrderBy(SelectOrderByPlan {
        input: store::select(
            [Side::Left.row_number()],
            ProjectInputPlan::Source(Side::Left.source()),
        ),
        exprs: vec![OrderByExprPlan { expr: Side::Left.key(0), asc: None }],
    }));
    let fill = |at: usize, scanned: &mut Scanned| {
        store::check_held(at, limits)?;
        scanned.push(GlueValue::Bytea(keys::sortable(rows.row(positions[at] as usize), by)?));
        Ok(())
    };
    let sorted = store::run(&plan, &[Input { rows: 0..positions.len(), keys: 1, fill: &fill }])?;
    Ok(sorted
        .iter()
        .filter_map(|row| store::row_number(&row[0]))
        .map(|at| positions[at as usize])
        .collect())
}

/// Files are often in the wanted order already. For others this gives up within a few rows.
fn is_sorted(rows: &Rows, positions: &[RowId], by: &[SortKey]) -> Result<bool> {
    let (mut previous, mut own) = (Vec::new(), Vec::new());
    for at in positions {
        own.clear();
        for key in by {
            keys::write_sortable(&rows.row(*at as usize)[key.column], key, &mut own)?;
        }
        if own < previous {
            return Ok(false);
        }
        std::mem::swap(&mut own, &mut previous);
    }
    Ok(true)
}
