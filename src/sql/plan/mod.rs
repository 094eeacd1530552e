//! Orders the joins of a select, and gives each condition the earliest place that keeps its
//! meaning.

mod lower;

use lower::{equality, reads};

use super::tree::{Expr, Filters, FromItem, JoinKind, JoinStep, Lookup, Rules, Slot, Step};
use crate::storage::KeyPart;

fn lookup_part<'a>(condition: &'a Expr, slots: &[Slot]) -> Option<(KeyPart, &'a Expr)> {
    match (slots, equality(condition, slots, &[])?) {
        ([_], (Expr::Column { column, .. }, value, Rules { affinity, collation, .. })) => {
            Some((KeyPart { column: *column, affinity, collation }, value))
        }
        _ => None,
    }
}

fn lookup(conditions: &[Expr], slots: &[Slot]) -> Option<Lookup> {
    let (parts, values): (Vec<KeyPart>, Vec<Expr>) = conditions
        .iter()
        .filter_map(|term| lookup_part(term, slots))
        .map(|(part, value)| (part, value.clone()))
        .unzip();
    let varies = values.iter().any(|value| !value.slots().is_empty())
        && !values.iter().any(|value| value.is_random() || value.has_subquery());
    (!parts.is_empty()).then(|| Lookup { parts, values, varies, scan: lower::filter(conditions) })
}

/// Conditions with subqueries come last, each alone, so that they see as few rows as possible.
pub(super) fn filters(conditions: Vec<Expr>) -> Filters {
    let (costly, cheap): (Vec<Expr>, Vec<Expr>) =
        conditions.into_iter().partition(Expr::has_subquery);
    cheap.chunks(32).chain(costly.chunks(1)).map(lower::filter).collect()
}

/// Plans `FROM items WHERE conditions`.
pub(super) fn plan(mut items: Vec<FromItem>, mut conditions: Vec<Expr>) -> Vec<Step> {
    // Until the last RIGHT or FULL join, any row so far may yet be replaced by NULLs, so WHERE has
    // to wait.
    let last_right_join = items.iter().rposition(|item| item.kind.keeps_right);
    if last_right_join.is_none() {
        for item in items.iter_mut().filter(|item| !item.kind.keeps_left) {
            conditions.append(&mut item.on);
        }
        let inner = items.iter().take_while(|item| !item.kind.keeps_left).count();
        order_inner_joins(&mut items[..inner], &conditions);
    }

    let mut later: Vec<Slot> = items.iter().flat_map(|item| item.slots.clone()).collect();
    let mut earlier: Vec<Slot> = Vec::new();
    let mut steps = Vec::new();
    let last = items.len().saturating_sub(1);
    for (position, mut item) in items.into_iter().enumerate() {
        later.retain(|slot| !item.slots.contains(slot));
        let is_due = |term: &mut Expr| {
            last_right_join.is_none_or(|at| at <= position)
                && !reads(term, &later)
                && (position == last || !term.is_random())
        };
        let mut after: Vec<Expr> = conditions.extract_if(.., is_due).collect();
        if item.kind == JoinKind::default() {
            item.on.append(&mut after);
        }
        let slots = item.slots.clone();
        steps.push(step(item, after, &earlier, position == 0));
        earlier.extend(slots);
    }
    steps
}

fn step(item: FromItem, after: Vec<Expr>, earlier: &[Slot], is_first: bool) -> Step {
    let FromItem { source, slots, kind, on } = item;
    let is_own =
        |term: &Expr| is_first || !(kind.keeps_right || reads(term, earlier) || term.is_random());
    let (own, joining): (Vec<Expr>, Vec<Expr>) = on.into_iter().partition(is_own);
    let (equalities, own): (Vec<Expr>, Vec<Expr>) =
        own.into_iter().partition(|term| lookup_part(term, &slots).is_some());
    let join = (!is_first).then(|| {
        let probe = lookup(&joining, &slots).filter(|_| !kind.keeps_right);
        let (join, rest) = lower::join(joining, earlier, &slots);
        JoinStep { kind, join, rest: filters(rest), probe }
    });
    Step {
        lookup: lookup(&equalities, &slots),
        filters: filters(own),
        join,
        after: filters(after),
        source,
        slots,
    }
}

/// Starts with a source that can be looked up, and goes on along equalities, so that no needless
/// cross product forms.
fn order_inner_joins(items: &mut [FromItem], conditions: &[Expr]) {
    for placed in 0..items.len() {
        let (before, rest) = items.split_at_mut(placed);
        let pending: Vec<Slot> = rest.iter().flat_map(|item| item.slots.clone()).collect();
        let done: Vec<Slot> = before.iter().flat_map(|item| item.slots.clone()).collect();
        let is_linked = |item: &FromItem| {
            let mut values = conditions
                .iter()
                .filter_map(|term| equality(term, &item.slots, &done))
                .map(|(_, value, _)| value);
            values.any(|value| {
                !reads(value, &pending)
                    && if placed == 0 { !value.slots().is_empty() } else { reads(value, &done) }
            })
        };
        if let Some(next) = rest.iter().position(is_linked) {
            rest[..=next].rotate_right(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sql::tree::{Operator, Relation, Source};
    use crate::value::{Affinity, Collation};

    fn table(slot: Slot, keeps_left: bool) -> FromItem {
        FromItem {
            source: Source::Table(0),
            slots: vec![slot],
            kind: JoinKind { keeps_left, keeps_right: false },
            on: vec![],
        }
    }

    fn column(slot: Slot) -> Expr {
        Expr::Column { slot, column: 0 }
    }

    fn equal(a: Expr, b: Expr) -> Expr {
        let rules =
            Rules { affinity: Affinity::Blob, collation: Collation::Binary, pairwise: false };
        Expr::Apply(Operator::Compare(Relation::Equal, rules), vec![a, b])
    }

    #[test]
    fn comma_joins_become_hash_joins_without_a_cross_product() {
        let tables = vec![table(1, false), table(2, false), table(3, false)];
        let steps = plan(tables, vec![equal(column(1), column(3)), equal(column(2), column(3))]);
        assert_eq!(steps.iter().map(|step| step.slots[0]).collect::<Vec<_>>(), [1, 3, 2]);
        assert!(steps[1..].iter().all(|step| step.join.as_ref().unwrap().join.is_hashed));
    }

    #[test]
    fn the_table_that_a_parameter_picks_from_comes_first() {
        let conditions = vec![equal(column(1), column(2)), equal(Expr::Parameter(0), column(2))];
        let steps = plan(vec![table(1, false), table(2, false)], conditions);
        assert!(steps[0].slots == [2] && steps[0].lookup.is_some());
    }

    #[test]
    fn where_on_the_right_of_a_left_join_waits_for_the_join() {
        let steps =
            plan(vec![table(1, false), table(2, true)], vec![equal(column(2), Expr::Parameter(0))]);
        assert!(steps[1].lookup.is_none() && steps[1].after.len() == 1);
    }
}
