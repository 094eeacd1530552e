//! Orders the joins of a select, and gives each condition the earliest place that keeps its
//! meaning.

mod lower;
mod search;

use lower::{equality, reads};

use search::Sides;

use super::functions::AggregateKind;
use super::tree::{
    Expr, Filters, FromItem, JoinKind, JoinStep, Lookup, Rules, Select, Slot, SortKey, Sorting,
    Step,
};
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
    let is_random =
        conditions.iter().chain(items.iter().flat_map(|item| &item.on)).any(Expr::is_random);

    // Until the last RIGHT or FULL join, any row so far may yet be replaced by NULLs, so WHERE has
    // to wait.
    let last_right_join = items.iter().rposition(|item| item.kind.keeps_right);
    if last_right_join.is_none() {
        for item in items.iter_mut().filter(|item| !item.kind.keeps_left) {
            conditions.append(&mut item.on);
        }
        let slots: Vec<Slot> = items.iter().flat_map(|item| item.slots.clone()).collect();
        let may_move = |item: &&FromItem| !item.kind.keeps_left && !item.source.depends_on(&slots);
        let inner = items.iter().take_while(may_move).count();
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

    // A search for the first rows tests a row twice, which must come out the same.
    if let Some(first) = steps.first_mut().filter(|_| is_random) {
        first.search = None;
    }
    steps
}

fn step(item: FromItem, after: Vec<Expr>, earlier: &[Slot], is_first: bool) -> Step {
    let FromItem { source, slots, kind, on } = item;
    let is_lateral = source.depends_on(earlier);
    let is_own = |term: &Expr| {
        is_first || !(kind.keeps_right || is_lateral || reads(term, earlier) || term.is_random())
    };
    let (own, joining): (Vec<Expr>, Vec<Expr>) = on.into_iter().partition(is_own);
    let is_looked_up = |term: &Expr| lookup_part(term, &slots).is_some();
    let sieve = search::sieve(&own, &slots);
    let search = Sides { own: &slots, other: None }.search(&own, is_looked_up);

    let (equalities, own): (Vec<Expr>, Vec<Expr>) = own.into_iter().partition(is_looked_up);
    Step {
        lookup: lookup(&equalities, &slots),
        filters: filters(own),
        sieve,
        search,
        join: (!is_first).then(|| join_step(kind, joining, [earlier, &slots], is_lateral)),
        after: filters(after),
        source,
        slots,
    }
}

fn join_step(kind: JoinKind, on: Vec<Expr>, sides: [&[Slot]; 2], is_lateral: bool) -> JoinStep {
    let [left, right] = sides;
    if is_lateral {
        let join = lower::join(Vec::new(), left, right).0;
        return JoinStep { kind, join, rest: filters(on), probe: None, search: None, is_lateral };
    }

    let search = [1, 0].into_iter().find_map(|side| {
        let search = Sides { own: sides[side], other: Some(sides[1 - side]) }
            .search(&on, |term| equality(term, right, left).is_some())?;
        (!search.is_hashable).then_some((side, search))
    });
    let probe = lookup(&on, right).filter(|_| !kind.keeps_right);
    let (join, rest) = lower::join(on, left, right);
    JoinStep { kind, join, rest: filters(rest), probe, search, is_lateral }
}

/// The order that picks a select's rows: that of `ORDER BY`, or of its one `min` or `max`.
pub(super) fn ranking(select: &Select, order: &[SortKey]) -> Option<Sorting> {
    let first = select.steps.first().filter(|first| first.search.is_some())?;
    let ranking = match &select.grouping {
        _ if !select.windows.is_empty() || select.distinct.is_some() => return None,
        None => Sorting {
            exprs: order.iter().map(|key| select.columns[key.column].clone()).collect(),
            keys: (0..).zip(order).map(|(column, key)| SortKey { column, ..*key }).collect(),
        },
        Some(grouping) => {
            let [only] = grouping.aggregates.as_slice() else { return None };
            let descending = only.kind == AggregateKind::Max;
            let is_extreme = descending || only.kind == AggregateKind::Min;
            if !is_extreme || only.filter.is_some() || !grouping.by.keys.is_empty() {
                return None;
            }
            let key =
                SortKey { column: 0, collation: only.collation, descending, nulls_last: true };
            Sorting { exprs: only.arguments.clone(), keys: vec![key] }
        }
    };

    let is_own = |expr: &Expr| {
        !expr.has_subquery() && expr.slots().iter().all(|slot| first.slots.contains(slot))
    };
    (!ranking.keys.is_empty() && ranking.exprs.iter().all(is_own)).then_some(ranking)
}

/// Starts with a source that can be looked up, and goes on along equalities and then other
/// links, so that no needless cross product forms.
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
        let is_searched = |item: &FromItem| {
            let others: Vec<Slot> =
                pending.iter().copied().filter(|slot| !item.slots.contains(slot)).collect();
            let sides = Sides { own: &item.slots, other: Some(&done) };
            let is_link = |term: &Expr| !reads(term, &others) && sides.are_linked_by(term);
            conditions.iter().any(is_link)
        };
        let searched = || rest.iter().position(is_searched).filter(|_| placed > 0);
        if let Some(next) = rest.iter().position(is_linked).or_else(searched) {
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
    fn a_range_or_an_or_is_a_link_that_is_searched() {
        let Expr::Apply(Operator::Compare(_, rules), sides) = equal(column(1), column(3)) else {
            unreachable!()
        };
        let range = Expr::Apply(Operator::Compare(Relation::Less, rules), sides);
        let either = [1, 3].map(|slot| equal(column(2), column(slot)));
        let tables = vec![table(1, false), table(2, false), table(3, false)];
        let steps = plan(tables, vec![range, Expr::Apply(Operator::Or, either.into())]);
        let paths =
            |step: &Step| step.join.as_ref().unwrap().search.as_ref().unwrap().1.paths.len();
        assert_eq!([1, 2].map(|at| (steps[at].slots[0], paths(&steps[at]))), [(3, 1), (2, 2)]);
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
