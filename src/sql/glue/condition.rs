//! Conditions on keys, as GlueSQL's expressions.

use gluesql::core::ast::BinaryOperator;
use gluesql::core::data::Value as GlueValue;
use gluesql::core::plan::ExprPlan;

use super::store::Side;
use crate::value::Relation;

/// One of the keys that a side's scan computes for each row.
#[derive(Clone, Copy)]
pub(in crate::sql) struct Key(pub Side, pub usize);

/// True for the rows that pass; for the others it is false or NULL.
#[derive(Clone)]
pub(in crate::sql) struct Condition(pub(super) ExprPlan);

impl Key {
    pub(super) fn plan(self) -> ExprPlan {
        self.0.key(self.1)
    }
}

impl Condition {
    pub fn truth(key: Key) -> Self {
        Self(key.plan())
    }

    /// `None` for `IS` and `IS NOT`, which GlueSQL lacks.
    pub fn compare(left: Key, relation: Relation, right: Key) -> Option<Self> {
        let op = match relation {
            Relation::Equal => BinaryOperator::Eq,
            Relation::NotEqual => BinaryOperator::NotEq,
            Relation::Less => BinaryOperator::Lt,
            Relation::LessOrEqual => BinaryOperator::LtEq,
            Relation::Greater => BinaryOperator::Gt,
            Relation::GreaterOrEqual => BinaryOperator::GtEq,
            Relation::Is | Relation::IsNot => return None,
        };
        Some(Self::binary(left.plan(), op, right.plan()))
    }

    pub fn and(self, other: Self) -> Self {
        Self::binary(self.0, BinaryOperator::And, other.0)
    }

    /// A `CASE`, since in GlueSQL TRUE OR NULL is NULL.
    pub fn or(self, other: Self) -> Self {
        Self(ExprPlan::Case {
            operand: None,
            when_then: vec![(self.0, ExprPlan::Value(GlueValue::Bool(true)))],
            else_result: Some(Box::new(other.0)),
        })
    }

    fn binary(left: ExprPlan, op: BinaryOperator, right: ExprPlan) -> Self {
        Self(ExprPlan::BinaryOp { left: Box::new(left), op, right: Box::new(right) })
    }
}
