//! Splits conditions into the keys that a scan computes, and what GlueSQL asks of those keys.

use crate::sql::glue::{self, Condition, Key, Side};
use crate::sql::tree::{Expr, Filter, Join, Operand, Operator, Relation, Rules, Slot};

/// Whether an expression reads any of `slots`.
pub(super) fn reads(expr: &Expr, slots: &[Slot]) -> bool {
    expr.slots().iter().any(|slot| slots.contains(slot))
}

/// The sides of `a = b` if `a` reads `own` but not `other`, and `b` does not read `own`.
pub(super) fn equality<'a>(
    condition: &'a Expr,
    own: &[Slot],
    other: &[Slot],
) -> Option<(&'a Expr, &'a Expr, Rules)> {
    let Expr::Apply(Operator::Compare(Relation::Equal, rules), operands) = condition else {
        return None;
    };
    let [a, b] = operands.as_slice() else { return None };
    let fits = |(a, b): &(&Expr, &Expr)| reads(a, own) && !reads(a, other) && !reads(b, own);
    let (a, b) = [(a, b), (b, a)].into_iter().find(fits)?;
    (!rules.pairwise && !condition.is_random()).then_some((a, b, *rules))
}

pub(super) fn filter(conditions: &[Expr]) -> Filter {
    let mut lowering = Lowering::default();
    let condition =
        conditions.iter().filter_map(|term| lowering.lower(term)).reduce(Condition::and);
    let [operands, _] = lowering.operands;
    Filter { keyed: glue::Filter::new(condition, operands), conditions: conditions.to_vec() }
}

/// Also gives back the conditions that need both rows at once.
pub(super) fn join(conditions: Vec<Expr>, left: &[Slot], right: &[Slot]) -> (Join, Vec<Expr>) {
    let mut lowering = Lowering { slots: [left, right], ..Lowering::default() };
    let (mut left_keys, mut right_keys) = (Vec::new(), Vec::new());
    let (mut lowered, mut rest) = (Vec::new(), Vec::new());

    for condition in conditions {
        if let Some((right_key, left_key, rules)) = equality(&condition, right, left) {
            left_keys.push((left_key.clone(), rules));
            right_keys.push((right_key.clone(), rules));
        } else if !condition.has_subquery()
            && !condition.is_random()
            && let Some(on_keys) = lowering.lower(&condition)
        {
            lowered.push(on_keys);
        } else {
            rest.push(condition);
        }
    }

    let hashed = (!left_keys.is_empty()).then(|| {
        [
            lowering.add(Side::Left, Operand::Hashable(left_keys)),
            lowering.add(Side::Right, Operand::Hashable(right_keys)),
        ]
    });
    let condition = lowered.into_iter().reduce(Condition::and);
    (Join::new(hashed, condition, lowering.operands), rest)
}

/// Collects the operands of the conditions that it lowers.
#[derive(Default)]
struct Lowering<'a> {
    /// The slots of the left and of the right side; both empty for a filter.
    slots: [&'a [Slot]; 2],
    operands: [Vec<Operand>; 2],
}

impl Lowering<'_> {
    fn add(&mut self, side: Side, operand: Operand) -> Key {
        self.operands[side as usize].push(operand);
        Key(side, self.operands[side as usize].len() - 1)
    }

    /// The side whose scan can compute `expr`, unless it needs both.
    fn side_of(&self, expr: &Expr) -> Option<Side> {
        match self.slots.map(|slots| reads(expr, slots)) {
            [true, true] => None,
            [false, true] => Some(Side::Right),
            [_, false] => Some(Side::Left),
        }
    }

    fn lower(&mut self, condition: &Expr) -> Option<Condition> {
        let before = self.operands.each_ref().map(Vec::len);
        if let Some(lowered) = self.lower_operator(condition) {
            return Some(lowered);
        }

        // The attempt may have added operands that nothing refers to now.
        for (operands, length) in self.operands.iter_mut().zip(before) {
            operands.truncate(length);
        }
        let key = self.add(self.side_of(condition)?, Operand::Truth(condition.clone()));
        Some(Condition::truth(key))
    }

    fn lower_operator(&mut self, condition: &Expr) -> Option<Condition> {
        let Expr::Apply(operator, operands) = condition else { return None };
        let [a, b] = operands.as_slice() else { return None };
        match operator {
            // Keys are computed for every row, but a subquery should run only where it decides.
            Operator::And | Operator::Or if condition.has_subquery() => None,
            Operator::And => Some(self.lower(a)?.and(self.lower(b)?)),
            Operator::Or => Some(self.lower(a)?.or(self.lower(b)?)),
            Operator::Compare(relation, rules) if !rules.pairwise => {
                let left = self.add(self.side_of(a)?, Operand::Comparable(a.clone(), *rules));
                let right = self.add(self.side_of(b)?, Operand::Comparable(b.clone(), *rules));
                Condition::compare(left, *relation, right)
            }
            _ => None,
        }
    }
}
