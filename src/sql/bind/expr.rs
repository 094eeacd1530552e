//! Operators, literals and subqueries.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::comparison::compare;
use super::scope::unknown_column;
use super::{Binder, BoundQuery, Env, MOST_NODES, lineage, too_large};
use crate::diagnostic::{Fault, Kind, Result, count};
use crate::sql::functions::{Arithmetic, unhex};
use crate::sql::parse;
use crate::sql::tokens::unquote;
use crate::sql::tree::{Expr, Operator, Relation, SubqueryUse};
use crate::value::{Affinity, Collation, Exact, Lineage, Number, Shape, Value, parse_number};

/// An expression, with what comparisons need to know about it.
#[derive(Clone)]
pub(super) struct Bound {
    pub expr: Expr,
    pub affinity: Option<Affinity>,
    pub collation: Option<Collation>,
    /// The collation comes from `COLLATE`, not from a column.
    pub is_collated: bool,
    /// It is a name in double quotes that no column has, and no warning has said so.
    pub is_quoted_text: bool,
    /// All the digits of a literal that is too long for SQLite.
    pub long_literal: Option<Value>,
    pub lineage: Option<Lineage>,
    pub nodes: usize,
}

impl From<Expr> for Bound {
    fn from(expr: Expr) -> Self {
        Self {
            expr,
            affinity: None,
            collation: None,
            is_collated: false,
            is_quoted_text: false,
            long_literal: None,
            lineage: None,
            nodes: 1,
        }
    }
}

impl Bound {
    pub fn literal(value: impl Into<Value>) -> Self {
        Expr::Literal(value.into()).into()
    }

    pub fn typed(self, affinity: Option<Affinity>, collation: Option<Collation>) -> Self {
        Self { affinity, collation, is_collated: false, ..self }
    }

    /// A `COLLATE` on any operand holds for the result.
    pub fn apply(operator: Operator, operands: Vec<Self>) -> Result<Self> {
        let collation = operands
            .iter()
            .find(|operand| operand.is_collated)
            .and_then(|operand| operand.collation);
        let nodes = 1 + operands.iter().map(|operand| operand.nodes).sum::<usize>();
        if nodes > MOST_NODES {
            return Err(too_large());
        }
        let lineage = lineage::first(&operands).map(|lineage| lineage.with_shape(Shape::Number));
        let expr =
            Expr::Apply(operator, operands.into_iter().map(|operand| operand.expr).collect());
        Ok(Self { collation, is_collated: collation.is_some(), nodes, lineage, ..expr.into() })
    }

    /// Cells keep long ids and amounts exact, so what meets them must stay exact too: a long
    /// literal, and the `1 - 0.07` of a discount.
    pub fn with_all_digits(mut self) -> Self {
        make_exact(&mut self.expr);
        self.long_literal.take().map_or(self, Self::literal)
    }

    pub fn negated_if(self, not: bool) -> Result<Self> {
        if not { Self::apply(Operator::Not, vec![self]) } else { Ok(self) }
    }
}

fn make_exact(expr: &mut Expr) {
    match expr {
        Expr::Apply(Operator::CellArithmetic(_), _) => {}
        Expr::Apply(operator, operands) => {
            if let Operator::Arithmetic(kind) = *operator {
                *operator = Operator::CellArithmetic(kind);
            }
            operands.iter_mut().for_each(make_exact);
        }
        _ => {}
    }
}

pub(super) fn width_mismatch(expected: usize, found: usize) -> Fault {
    Fault::new(
        Kind::Sql,
        format!(
            "a subquery or a list in brackets has {}, where {expected} must be",
            count(found, "column")
        ),
    )
}

fn number(text: &str) -> Result<Bound> {
    let text = text.replace('_', "");
    if let Some(hex) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        let bits = u64::from_str_radix(hex, 16)
            .map_err(|_| Fault::new(Kind::Sql, format!("{text} is too large")).near(&text))?;
        return Ok(Bound::literal(Value::Int(bits as i64)));
    }
    let number = parse_number(&text).0;
    let exact =
        Exact::parse(&text).filter(|exact| matches!(number, Number::Real(_)) && !exact.is_short());
    Ok(Bound { long_literal: exact.map(Value::from), ..Bound::literal(number) })
}

fn column_of(query: &BoundQuery, column: usize) -> Bound {
    let value = Expr::Subquery(SubqueryUse::Value(column), Rc::clone(&query.query), Vec::new());
    let output = &query.outputs[column];
    Bound { lineage: output.lineage.clone(), ..value.into() }.typed(output.operand_affinity, None)
}

impl<'a> Binder<'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr<'a>, env: &Env<'a>) -> Result<Bound> {
        self.nested(1, |binder| binder.node(expr, env))
    }

    pub(super) fn exprs(
        &mut self,
        exprs: impl IntoIterator<Item = &'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Vec<Bound>> {
        exprs.into_iter().map(|expr| self.expr(expr, env)).collect()
    }

    /// Only dispatches, so that its stack frame is small.
    fn node(&mut self, expr: &'a ast::Expr<'a>, env: &Env<'a>) -> Result<Bound> {
        use ast::Expr as E;
        match expr {
            E::Literal(literal) => self.literal(literal),
            E::Variable(name) => self.parameter(name),
            E::Id(ast::Id(name)) | E::Name(ast::Name(name)) => self.identifier(name, env),
            E::Qualified(table, name) | E::DoublyQualified(_, table, name) => {
                self.qualified(table, name, env)
            }
            E::Parenthesized(list) if list.len() == 1 => self.expr(&list[0], env),
            E::Parenthesized(list) => Err(width_mismatch(1, list.len())),
            E::Unary(operator, operand) => self.unary(*operator, operand, env),
            E::Binary(left, operator, right) => self.binary(left, *operator, right, env),
            E::IsNull(operand) => self.null_test(Relation::Is, operand, env),
            E::NotNull(operand) => self.null_test(Relation::IsNot, operand, env),
            E::Between { lhs, not, start, end } => self.between(lhs, *not, start, end, env),
            E::Case { base, when_then_pairs, else_expr } => {
                self.case(*base, when_then_pairs, *else_expr, env)
            }
            E::Cast { expr, type_name } => self.cast(expr, type_name.as_ref(), env),
            E::Collate(operand, name) => self.collate(operand, name, env),
            E::Like { lhs, not, op, rhs, escape } => {
                self.like(*op, *not, [Some(*rhs), Some(*lhs), *escape], env)
            }
            E::InList { lhs, not, rhs } => self.in_list(lhs, *not, rhs.unwrap_or_default(), env),
            E::InSelect { lhs, not, rhs } => self.in_query(lhs, *not, rhs, env),
            E::Exists(select) => self.exists(select, env),
            E::Subquery(_) => self.scalar_subquery(expr, env),
            E::FunctionCall { .. } | E::FunctionCallStar { .. } => self.call(expr, env),
            E::InTable { lhs, not, rhs, args } => self.in_table(lhs, *not, rhs, *args, env),
            E::Raise(..) => Err(Fault::unsupported("RAISE").near("raise")),
        }
    }

    fn literal(&mut self, literal: &ast::Literal) -> Result<Bound> {
        match literal {
            ast::Literal::Numeric(text) => number(text),
            ast::Literal::String(text) | ast::Literal::Keyword(text) => {
                Ok(Bound::literal(Value::text(unquote(text))))
            }
            ast::Literal::Blob(hex) => {
                Ok(Bound::literal(unhex(hex).map(|bytes| Value::Blob(bytes.into()))))
            }
            ast::Literal::Null => Ok(Bound::literal(Value::Null)),
            ast::Literal::CurrentDate => self.scalar_call("date", Vec::new()),
            ast::Literal::CurrentTime => self.scalar_call("time", Vec::new()),
            ast::Literal::CurrentTimestamp => self.scalar_call("datetime", Vec::new()),
        }
    }

    fn parameter(&mut self, name: &str) -> Result<Bound> {
        let index = name
            .trim_start_matches('?')
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1));
        let index = index.ok_or_else(|| {
            Fault::new(Kind::UnknownVariable, format!("no variable {name}")).near(name)
        })?;
        let expr = Expr::Parameter(index);
        self.note(&expr);
        Ok(Bound { lineage: self.context.parameters.get(index).cloned().flatten(), ..expr.into() })
    }

    fn identifier(&mut self, typed: &str, env: &Env) -> Result<Bound> {
        let name = unquote(typed);
        if let Some(bound) = self.find_column(None, &name, env)? {
            return Ok(bound);
        }
        if typed.starts_with('"') {
            return Ok(self.quoted_text(&name, env));
        }
        truth_word(typed).map(Bound::literal).ok_or_else(|| unknown_column(None, &name, env))
    }

    fn qualified(&mut self, table: &ast::Name, name: &ast::Name, env: &Env) -> Result<Bound> {
        let (table, name) = (parse::name(table), parse::name(name));
        self.find_column(Some(&table), &name, env)?
            .ok_or_else(|| unknown_column(Some(&table), &name, env))
    }

    fn unary(
        &mut self,
        operator: ast::UnaryOperator,
        operand: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let bound = self.expr(operand, env)?;
        let mut subtract_from = |from: i64, bound| {
            self.arithmetic(Arithmetic::Subtract, [Bound::literal(Value::Int(from)), bound])
        };
        match (operator, operand) {
            (ast::UnaryOperator::Negative, ast::Expr::Literal(ast::Literal::Numeric(text)))
                if !text.contains(['x', 'X']) =>
            {
                number(&format!("-{text}"))
            }
            (ast::UnaryOperator::Negative, _) => subtract_from(0, bound),
            (ast::UnaryOperator::BitwiseNot, _) => {
                subtract_from(-1, Bound::apply(Operator::Cast(Affinity::Integer), vec![bound])?)
            }
            (ast::UnaryOperator::Not, _) => bound.negated_if(true),
            (ast::UnaryOperator::Positive, _) => Ok(Bound { affinity: None, ..bound }),
        }
    }

    fn binary(
        &mut self,
        left: &'a ast::Expr<'a>,
        operator: ast::Operator,
        right: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        use ast::Operator as O;
        let operator = match operator {
            O::Equals => return self.comparison(Relation::Equal, left, right, env),
            O::NotEquals => return self.comparison(Relation::NotEqual, left, right, env),
            O::Less => return self.comparison(Relation::Less, left, right, env),
            O::LessEquals => return self.comparison(Relation::LessOrEqual, left, right, env),
            O::Greater => return self.comparison(Relation::Greater, left, right, env),
            O::GreaterEquals => return self.comparison(Relation::GreaterOrEqual, left, right, env),
            O::Is => return self.comparison(Relation::Is, left, right, env),
            O::IsNot => return self.comparison(Relation::IsNot, left, right, env),
            O::ArrowRight | O::ArrowRightShift => {
                let name = if operator == O::ArrowRight { "->" } else { "->>" };
                let operands = self.exprs([left, right], env)?;
                return self.scalar_call(name, operands);
            }
            O::And => Operator::And,
            O::Or => Operator::Or,
            O::Concat => Operator::Concat,
            O::Add => Operator::Arithmetic(Arithmetic::Add),
            O::Subtract => Operator::Arithmetic(Arithmetic::Subtract),
            O::Multiply => Operator::Arithmetic(Arithmetic::Multiply),
            O::Divide => Operator::Arithmetic(Arithmetic::Divide),
            O::Modulus => Operator::Arithmetic(Arithmetic::Remainder),
            O::BitwiseAnd => Operator::Arithmetic(Arithmetic::BitAnd),
            O::BitwiseOr => Operator::Arithmetic(Arithmetic::BitOr),
            O::LeftShift => Operator::Arithmetic(Arithmetic::ShiftLeft),
            O::RightShift => Operator::Arithmetic(Arithmetic::ShiftRight),
        };
        let operands = [self.expr(left, env)?, self.expr(right, env)?];
        self.combine(operator, operands)
    }

    /// Kept out of `binary`, whose stack frame a long chain of operators has many times.
    #[inline(never)]
    fn combine(&mut self, operator: Operator, operands: [Bound; 2]) -> Result<Bound> {
        match operator {
            Operator::Arithmetic(kind) => self.arithmetic(kind, operands),
            Operator::Concat => self.concatenation(operands),
            _ => Bound::apply(operator, operands.into()),
        }
    }

    /// The terms of `(a, b)` or of a subquery; for anything else, the one value.
    pub(super) fn row(&mut self, expr: &'a ast::Expr<'a>, env: &Env<'a>) -> Result<Vec<Bound>> {
        let row = match expr {
            ast::Expr::Parenthesized(list) => self.exprs(list, env)?,
            ast::Expr::Subquery(select) => {
                let query = self.query(select, env)?;
                (0..query.outputs.len()).map(|column| column_of(&query, column)).collect()
            }
            other => vec![self.expr(other, env)?],
        };
        if row.len() > 32 {
            Err(Fault::unsupported("a row value of more than 32 terms"))
        } else {
            Ok(row)
        }
    }

    fn scalar_subquery(&mut self, expr: &'a ast::Expr<'a>, env: &Env<'a>) -> Result<Bound> {
        let mut row = self.row(expr, env)?;
        if row.len() == 1 { Ok(row.remove(0)) } else { Err(width_mismatch(1, row.len())) }
    }

    fn exists(&mut self, select: &'a ast::Select<'a>, env: &Env<'a>) -> Result<Bound> {
        Ok(Expr::Subquery(SubqueryUse::Exists, self.query(select, env)?.query, Vec::new()).into())
    }

    fn case(
        &mut self,
        base: Option<&'a ast::Expr<'a>>,
        branches: &'a [(ast::Expr<'a>, ast::Expr<'a>)],
        otherwise: Option<&'a ast::Expr<'a>>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let base = base.map(|base| self.expr(base, env)).transpose()?;
        if base.as_ref().is_some_and(|base| base.expr.is_random()) {
            return Err(Fault::unsupported("random() between CASE and WHEN")
                .hint("select it in a subquery first")
                .near("case"));
        }
        let mut operands = Vec::new();
        for (when, then) in branches {
            let when = self.expr(when, env)?;
            operands.push(if let Some(base) = &base {
                compare(Relation::Equal, base.clone(), when)?
            } else {
                when
            });
            operands.push(self.expr(then, env)?);
        }
        operands.extend(self.exprs(otherwise, env)?);
        // One that only counts, as `case when paid then 1 end` does, is calculated from its
        // conditions.
        let chosen = lineage::of_choice(lineage::results_of_case(&operands));
        let is_numeric = lineage::results_of_case(&operands)
            .all(|result| matches!(&result.expr, Expr::Literal(value) if value.is_number()));
        let bound = Bound::apply(Operator::Case, operands)?;
        Ok(Bound { lineage: chosen.or(bound.lineage.filter(|_| is_numeric)), ..bound })
    }

    fn cast(
        &mut self,
        operand: &'a ast::Expr<'a>,
        to: Option<&ast::Type>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let affinity = to.map_or(Affinity::Numeric, |to| Affinity::of_type(to.name));
        let operand = self.expr(operand, env)?;
        if let Some(cast) = to.map(|to| self.server_cast(&operand, to)).transpose()?.flatten() {
            return Ok(cast);
        }
        let collation = operand.collation;
        let lineage = match affinity {
            Affinity::Text => lineage::of_text("cast", std::slice::from_ref(&operand)),
            Affinity::Blob => None,
            _ => operand.lineage.as_ref().map(|lineage| lineage.with_shape(Shape::Number)),
        };
        let cast = Bound::apply(Operator::Cast(affinity), vec![operand])?.descending(lineage);
        Ok(Bound { affinity: Some(affinity), collation, ..cast })
    }

    fn collate(&mut self, operand: &'a ast::Expr<'a>, name: &str, env: &Env<'a>) -> Result<Bound> {
        Ok(Bound {
            collation: Some(collation_named(name)?),
            is_collated: true,
            ..self.expr(operand, env)?
        })
    }

    fn like(
        &mut self,
        operator: ast::LikeOperator,
        not: bool,
        operands: [Option<&'a ast::Expr<'a>>; 3],
        env: &Env<'a>,
    ) -> Result<Bound> {
        let name = match operator {
            ast::LikeOperator::Like => "like",
            ast::LikeOperator::Glob => "glob",
            ast::LikeOperator::Match => return Err(Fault::unsupported("MATCH").near("match")),
            ast::LikeOperator::Regexp => "regexp",
        };
        let mut operands = self.exprs(operands.into_iter().flatten(), env)?;
        // As in a call of like(), the pattern is first.
        if not && let Some(text) = operands.get_mut(1) {
            *text = self.filled(text.clone(), Value::text(""));
        }
        self.scalar_call(name, operands)?.negated_if(not)
    }
}

pub(super) fn truth_word(word: &str) -> Option<bool> {
    word.to_ascii_lowercase().parse().ok()
}

pub(super) fn collation_named(typed: &str) -> Result<Collation> {
    let name = unquote(typed);
    match Collation::named(&name) {
        Collation::Foreign => Err(Fault::new(Kind::Sql, format!("no collation {name}"))
            .hint("there are BINARY, NOCASE and RTRIM")
            .near(&name)),
        known => Ok(known),
    }
}
