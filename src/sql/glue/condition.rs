//! Lowers conditions to GlueSQL's expressions over keys.

use gluesql::core::ast::BinaryOperator;
use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::ExprPlan;

use super::keys;
use super::store::Side;
use crate::diagnostic::Result;
use crate::sql::tree::{Expr, Operator, Relation, Rules, Slot};
use crate::value::Value;

/// A key that a scan computes for each row.
pub(in crate::sql) enum Operand {
    Truth(Expr),
    Comparable(Expr, Rules),
    /// All of a join's equalities in one key.
    Hashable(Vec<(Expr, Rules)>),
}

impl Operand {
    #[inline]
    pub fn key(&self, evaluate: impl Fn(&Expr) -> Result<Value>) -> Result<GlueValue> {
        let converted =
            |expr: &Expr, rules: &Rules| evaluate(expr).map(|value| rules.affinity.apply(value));
        match self {
            Self::Truth(expr) => Ok(GlueValue::Bool(evaluate(expr)?.truth()? == Some(true))),
            Self::Comparable(expr, rules) => {
                Ok(keys::comparable(&converted(expr, rules)?.certain_identity(rules.collation)?))
            }
            Self::Hashable(parts) => {
                if let [(expr, rules)] = parts.as_slice() {
                    return Ok(keys::hashable(
                        converted(expr, rules)?.certain_identity(rules.collation)?,
                    ));
                }
                let mut bytes = Vec::new();
                for (expr, rules) in parts {
                    match converted(expr, rules)? {
                        Value::Null => return Ok(GlueValue::Null),
                        value => {
                            value.certain_identity(rules.collation)?.write_sortable(&mut bytes)
                        }
                    }
                }
                Ok(GlueValue::Bytea(bytes))
            }
        }
    }
}

/// Collects the operands of the conditions that it lowers.
#[derive(Default)]
pub(super) struct Lowering<'a> {
    /// The slots of the left and of the right side; both empty for a filter.
    pub slots: [&'a [Slot]; 2],
    pub operands: [Vec<Operand>; 2],
}

impl Lowering<'_> {
    pub fn add(&mut self, side: Side, operand: Operand) -> ExprPlan {
        self.operands[side as usize].push(operand);
        side.key(self.operands[side as usize].len() - 1)
    }

    /// The side whose scan can compute `expr`, unless it needs both.
    fn side_of(&self, expr: &Expr) -> Option<Side> {
        let read = expr.slots();
        match self.slots.map(|slots| slots.iter().any(|slot| read.contains(slot))) {
            [true, true] => None,
            [false, true] => Some(Side::Right),
            [_, false] => Some(Side::Left),
        }
    }

    /// An expression that is true where `condition` is; elsewhere it is false or NULL.
    pub fn lower(&mut self, condition: &Expr) -> Option<ExprPlan> {
        let before = self.operands.each_ref().map(Vec::len);
        let lowered = self.lower_operator(condition).or_else(|| {
            self.operands
                .iter_mut()
                .zip(before)
                .for_each(|(operands, length)| operands.truncate(length));
            None
        });
        lowered
            .or_else(|| Some(self.add(self.side_of(condition)?, Operand::Truth(condition.clone()))))
    }

    fn lower_operator(&mut self, condition: &Expr) -> Option<ExprPlan> {
        let Expr::Apply(operator, operands) = condition else { return None };
        let [a, b] = operands.as_slice() else { return None };
        match operator {
            // Keys are computed for every row, but a subquery should run only where it decides.
            Operator::And | Operator::Or if condition.has_subquery() => None,
            Operator::And => Some(both(self.lower(a)?, self.lower(b)?)),
            // In GlueSQL, TRUE OR NULL is NULL.
            Operator::Or => Some(ExprPlan::Case {
                operand: None,
                when_then: vec![(self.lower(a)?, ExprPlan::Value(GlueValue::Bool(true)))],
                else_result: Some(Box::new(self.lower(b)?)),
            }),
            Operator::Compare(relation, rules) if !rules.pairwise => {
                let op = match relation {
                    Relation::Equal => BinaryOperator::Eq,
                    Relation::NotEqual => BinaryOperator::NotEq,
                    Relation::Less => BinaryOperator::Lt,
                    Relation::LessOrEqual => BinaryOperator::LtEq,
                    Relation::Greater => BinaryOperator::Gt,
                    Relation::GreaterOrEqual => BinaryOperator::GtEq,
                    Relation::Is | Relation::IsNot => return None,
                };
                let left = self.add(self.side_of(a)?, Operand::Comparable(a.clone(), *rules));
                let right = self.add(self.side_of(b)?, Operand::Comparable(b.clone(), *rules));
                Some(ExprPlan::BinaryOp { left: Box::new(left), op, right: Box::new(right) })
            }
            _ => None,
        }
    }
}

pub(super) fn both(left: ExprPlan, right: ExprPlan) -> ExprPlan {
    ExprPlan::BinaryOp { left: Box::new(left), op: BinaryOperator::And, right: Box::new(right) }
}
