//! `=`, `<`, `BETWEEN` and `IN`: how each converts and collates.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::expr::{Bound, truth_word, width_mismatch};
use super::{Binder, BoundQuery, Env, lineage};
use crate::diagnostic::{Fault, Result};
use crate::sql::parse;
use crate::sql::tree::{Expr, Members, Operator, Relation, Rules, SubqueryUse};
use crate::value::{Affinity, Collation, Reading, Shape, Value};

/// From so many literals on, a list after `IN` is looked up instead of gone through.
const LONG_LIST: usize = 6;

fn rules(relation: Relation, left: &Bound, right: &Bound) -> Rules {
    let mut affinities = [left.affinity, right.affinity];
    if affinities.iter().all(|affinity| matches!(affinity, None | Some(Affinity::Blob))) {
        affinities = [left, right].map(Bound::affinity_by_lineage);
    }
    let affinity = Affinity::for_comparison(affinities[0], affinities[1]);
    let collation = if right.is_collated && !left.is_collated {
        right.collation
    } else {
        left.collation.or(right.collation)
    };

    let by_affinity = |own: Option<Affinity>| match own {
        Some(Affinity::Cells { reading, mixed }) => {
            let is_special = mixed || reading.is_text() || reading == Reading::Times;
            reading.is_doubtful() || (relation.is_ordering() && is_special)
        }
        _ => false,
    };
    let is_unconverted = affinity == Affinity::Blob;
    let is_number = |side: &Bound| match &side.expr {
        Expr::Literal(value) => value.is_number(),
        _ => side.shape() == Some(Shape::Number),
    };
    let by_shape = |(own, other): (&Bound, &Bound)| match own.shape() {
        Some(Shape::Span) => true,
        Some(Shape::Parameter) => {
            is_unconverted || (affinity == Affinity::Numeric && relation.is_ordering())
        }
        Some(shape) if shape.is_text() => {
            relation.is_ordering() || (is_unconverted && is_number(other))
        }
        _ => false,
    };
    let pairwise = affinities.into_iter().any(by_affinity)
        || [(left, right), (right, left)].into_iter().any(by_shape)
        || collation == Some(Collation::Instants);
    Rules { affinity, collation: collation.unwrap_or_default(), pairwise }
}

fn is_empty_text(side: &Bound) -> bool {
    matches!(&side.expr, Expr::Literal(Value::Text(text)) if text.is_empty())
}

/// Whether its terms are compared with a literal as they are with a column.
fn is_plain_row(row: &[Bound]) -> bool {
    let is_column =
        |term: &Bound| matches!(term.expr, Expr::Column { .. }) && term.affinity.is_some();
    row.iter().all(|term| term.lineage.is_none() || is_column(term))
}

/// A longer number would need all its digits beside a cell.
fn is_literal_row(item: &ast::Expr) -> bool {
    let is_literal = |term: &ast::Expr| match term {
        ast::Expr::Literal(ast::Literal::Numeric(digits))
        | ast::Expr::Unary(_, ast::Expr::Literal(ast::Literal::Numeric(digits))) => {
            digits.len() < 16
        }
        ast::Expr::Literal(ast::Literal::String(text)) => text.len() > 2,
        _ => false,
    };
    matches!(item, ast::Expr::Parenthesized(terms) if terms.iter().all(is_literal))
}

/// A comparison that is the same by both sets of rules.
pub(super) fn compare(relation: Relation, left: Bound, right: Bound) -> Result<Bound> {
    let operator = Operator::Compare(relation, rules(relation, &left, &right));
    let is_of_cells = left.is_of_cells() || right.is_of_cells();
    let operands =
        [left, right].map(|side| if is_of_cells { side.with_all_digits() } else { side });
    Bound::apply(operator, operands.into())
}

impl<'a> Binder<'a> {
    fn compare_terms(&mut self, relation: Relation, mut a: Bound, mut b: Bound) -> Result<Bound> {
        if matches!(b.expr, Expr::Literal(_) | Expr::Parameter(_)) {
            self.expect_column(&a);
        }
        match relation {
            Relation::NotEqual => [a, b] = [a, b].map(|side| self.filled(side, Value::text(""))),
            Relation::Equal if is_empty_text(&b) => a = self.filled(a, Value::text("")),
            Relation::Equal if is_empty_text(&a) => b = self.filled(b, Value::text("")),
            Relation::LessOrEqual => b = self.upper_bound(&a, b),
            Relation::GreaterOrEqual => a = self.upper_bound(&b, a),
            Relation::Is | Relation::IsNot => {
                [&mut a, &mut b].into_iter().for_each(|side| self.dealt_with(side))
            }
            _ => {}
        }

        let mut sides = [a, b];
        if relation.is_ordering() {
            self.put_in_order(&mut sides);
        }
        let [a, b] = sides;
        compare(relation, a, b)
    }

    /// Compares rows such as `(a, b)`, term by term.
    pub(super) fn compare_rows(
        &mut self,
        relation: Relation,
        left: &[Bound],
        right: &[Bound],
    ) -> Result<Bound> {
        let ([a, left_rest @ ..], [b, right_rest @ ..], true) =
            (left, right, left.len() == right.len())
        else {
            return Err(width_mismatch(left.len(), right.len()));
        };
        if left_rest.is_empty() {
            return self.compare_terms(relation, a.clone(), b.clone());
        }

        let rest = self.compare_rows(relation, left_rest, right_rest)?;
        let mut first = |relation: Relation| self.compare_terms(relation, a.clone(), b.clone());
        let strict = match relation {
            Relation::Equal | Relation::Is => {
                return Bound::apply(Operator::And, vec![first(relation)?, rest]);
            }
            Relation::NotEqual | Relation::IsNot => {
                return Bound::apply(Operator::Or, vec![first(relation)?, rest]);
            }
            Relation::Less | Relation::LessOrEqual => Relation::Less,
            Relation::Greater | Relation::GreaterOrEqual => Relation::Greater,
        };
        let tied = Bound::apply(Operator::And, vec![first(Relation::Equal)?, rest])?;
        Bound::apply(Operator::Or, vec![first(strict)?, tied])
    }

    pub(super) fn comparison(
        &mut self,
        relation: Relation,
        left: &'a ast::Expr<'a>,
        right: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let (left, bound) = (self.row(left, env)?, self.row(right, env)?);
        if let (Relation::Is | Relation::IsNot, [operand], ast::Expr::Id(word)) =
            (relation, left.as_slice(), right)
            && let (Some(truth), Expr::Literal(_)) = (truth_word(word.0), &bound[0].expr)
        {
            return Bound::apply(Operator::IsTruth(truth), vec![operand.clone()])?
                .negated_if(relation == Relation::IsNot);
        }
        self.compare_rows(relation, &left, &bound)
    }

    pub(super) fn null_test(
        &mut self,
        relation: Relation,
        operand: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let operand = self.expr(operand, env)?;
        self.compare_terms(relation, operand, Bound::literal(Value::Null))
    }

    pub(super) fn between(
        &mut self,
        value: &'a ast::Expr<'a>,
        not: bool,
        low: &'a ast::Expr<'a>,
        high: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let value = self.row(value, env)?;
        if value.iter().any(|term| term.expr.is_random()) {
            return Err(Fault::unsupported("random() before BETWEEN").near("between"));
        }
        let (low, high) = (self.row(low, env)?, self.row(high, env)?);
        let above = self.compare_rows(Relation::GreaterOrEqual, &value, &low)?;
        let below = self.compare_rows(Relation::LessOrEqual, &value, &high)?;
        Bound::apply(Operator::And, vec![above, below])?.negated_if(not)
    }

    pub(super) fn in_list(
        &mut self,
        value: &'a ast::Expr<'a>,
        not: bool,
        list: &'a [ast::Expr<'a>],
        env: &Env<'a>,
    ) -> Result<Bound> {
        if let [ast::Expr::Subquery(select)] = list {
            return self.in_query(value, not, select, env);
        }

        let mut row = self.row(value, env)?;
        if row.len() > 1
            && list.len() >= LONG_LIST
            && is_plain_row(&row)
            && list.iter().all(is_literal_row)
        {
            return self.in_values(row, not, list, env);
        } else if row.len() > 1 {
            let mut operands = vec![Bound::literal(true)];
            for item in list {
                let item: Vec<Bound> = self.row(item, env)?;
                operands.push(self.compare_rows(Relation::Equal, &row, &item)?);
            }
            let rules = rules(Relation::Equal, &operands[0], &operands[0]);
            return Bound::apply(Operator::InList(rules), operands)?.negated_if(not);
        }

        self.expect_column(&row[0]);

        // Only the left side decides how a list is compared.
        let rules = rules(Relation::Equal, &row[0], &Bound::literal(Value::Null));
        let is_of_cells = row[0].is_of_cells();
        let items = self.exprs(list, env)?;
        row.extend(
            items.into_iter().map(|item| if is_of_cells { item.with_all_digits() } else { item }),
        );
        if not {
            row = row.into_iter().map(|term| self.filled(term, Value::text(""))).collect();
        }
        let is_literal = |item: &Bound| matches!(item.expr, Expr::Literal(_));
        if row[1..].iter().filter(|item| is_literal(item)).count() < LONG_LIST {
            return Bound::apply(Operator::InList(rules), row)?.negated_if(not);
        }
        let literals =
            row.extract_if(1.., |item| is_literal(item)).filter_map(|item| match item.expr {
                Expr::Literal(value) => Some(value),
                _ => None,
            });
        let members = Rc::new(Members::new(rules, literals));
        Bound::apply(Operator::InSet(members), row)?.negated_if(not)
    }

    /// `(a, b) IN ((1, 2), …)` is `(a, b) IN (VALUES (1, 2), …)`.
    fn in_values(
        &mut self,
        row: Vec<Bound>,
        not: bool,
        list: &'a [ast::Expr<'a>],
        env: &Env<'a>,
    ) -> Result<Bound> {
        let rows: Vec<String> = list.iter().map(parse::text_of).collect();
        let select = parse::query(self.arena, &format!("values {}", rows.join(",")))?;
        self.row_in_query(row, not, select, env)
    }

    /// `IN table` is `IN (SELECT * FROM table)`.
    pub(super) fn in_table(
        &mut self,
        value: &'a ast::Expr<'a>,
        not: bool,
        table: &ast::QualifiedName,
        arguments: Option<&[ast::Expr]>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        if arguments.is_some() {
            return Err(Fault::unsupported("IN with a table function")
                .hint("write IN (SELECT value FROM json_each(…))")
                .near(&parse::name(&table.name)));
        }
        let database =
            table.db_name.as_ref().map(|name| format!("{}.", name.0)).unwrap_or_default();
        let select =
            parse::query(self.arena, &format!("select * from {database}{}", table.name.0))?;
        self.in_query(value, not, select, env)
    }

    pub(super) fn in_query(
        &mut self,
        value: &'a ast::Expr<'a>,
        not: bool,
        select: &'a ast::Select<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let row = self.row(value, env)?;
        self.row_in_query(row, not, select, env)
    }

    fn row_in_query(
        &mut self,
        mut row: Vec<Bound>,
        not: bool,
        select: &'a ast::Select<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let BoundQuery { query, outputs } = self.query(select, env)?;
        if row.len() != outputs.len() {
            return Err(width_mismatch(row.len(), outputs.len()).near("in"));
        }
        let rules = row.iter().zip(&outputs).map(|(value, output)| {
            let column = Bound { lineage: output.lineage.clone(), ..Bound::literal(Value::Null) };
            rules(Relation::Equal, value, &column.typed(output.operand_affinity, output.collation))
        });
        let usage = SubqueryUse::In(rules.collect());

        let mut is_empty = None;
        if not && let [only] = row.as_mut_slice() {
            *only = self.filled(only.clone(), Value::text(""));
            is_empty =
                Some(compare(Relation::Equal, only.clone(), Bound::literal(Value::text("")))?);
        }

        let nodes = row.iter().map(|value| value.nodes).sum();
        let lineage = lineage::first(&row).map(|lineage| lineage.with_shape(Shape::Number));
        let operands = row.into_iter().map(|value| value.expr).collect();
        let test = Bound { nodes, lineage, ..Expr::Subquery(usage, query, operands).into() };
        match is_empty {
            Some(is_empty) => {
                self.settled(test, outputs[0].lineage.as_ref(), is_empty)?.negated_if(true)
            }
            None => test.negated_if(not),
        }
    }
}
