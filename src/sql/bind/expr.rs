//! Operators, literals and subqueries.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::scope::unknown_column;
use super::{Binder, BoundQuery, Env, MOST_NODES, too_large};
use crate::diagnostic::{Fault, Kind, Result, Severity, closest, count};
use crate::sql::functions::{Arithmetic, unhex};
use crate::sql::parse;
use crate::sql::tokens::unquote;
use crate::sql::tree::{Expr, Operator, Relation, Rules, SubqueryUse};
use crate::value::{Affinity, Collation, Reading, Value, parse_number};

/// An expression, with what comparisons need to know about it.
#[derive(Clone)]
pub(super) struct Bound {
    pub expr: Expr,
    pub affinity: Option<Affinity>,
    pub collation: Option<Collation>,
    /// The collation comes from `COLLATE`, not from a column.
    pub is_collated: bool,
    /// The digits of an integer literal that is too long for 64 bits.
    pub long_integer: Option<Rc<str>>,
    pub nodes: usize,
}

impl From<Expr> for Bound {
    fn from(expr: Expr) -> Self {
        Self {
            expr,
            affinity: None,
            collation: None,
            is_collated: false,
            long_integer: None,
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
        let expr =
            Expr::Apply(operator, operands.into_iter().map(|operand| operand.expr).collect());
        Ok(Self { collation, is_collated: collation.is_some(), nodes, ..expr.into() })
    }

    /// A CSV column keeps long ids exact, so a literal that is compared with one must stay exact
    /// too.
    fn facing(self, other: Option<Affinity>) -> Self {
        match (&self.long_integer, other) {
            (Some(digits), Some(Affinity::Cells { .. })) => Self::literal(Value::text(&**digits)),
            _ => self,
        }
    }

    fn negated_if(self, not: bool) -> Result<Self> {
        if not { Self::apply(Operator::Not, vec![self]) } else { Ok(self) }
    }
}

fn rules(relation: Relation, left: &Bound, right: &Bound) -> Rules {
    let is_pairwise = |affinity: Option<Affinity>| match affinity {
        Some(Affinity::Cells { reading, mixed }) => {
            reading.is_doubtful() || (relation.is_ordering() && (mixed || reading == Reading::Text))
        }
        _ => false,
    };
    let collation = if right.is_collated && !left.is_collated {
        right.collation
    } else {
        left.collation.or(right.collation)
    };
    Rules {
        affinity: Affinity::for_comparison(left.affinity, right.affinity),
        collation: collation.unwrap_or_default(),
        pairwise: is_pairwise(left.affinity) || is_pairwise(right.affinity),
    }
}

pub(super) fn compare(relation: Relation, left: Bound, right: Bound) -> Result<Bound> {
    let (operator, affinities) = (
        Operator::Compare(relation, rules(relation, &left, &right)),
        (left.affinity, right.affinity),
    );
    Bound::apply(operator, vec![left.facing(affinities.1), right.facing(affinities.0)])
}

/// Compares rows such as `(a, b)`, term by term.
fn compare_rows(relation: Relation, left: &[Bound], right: &[Bound]) -> Result<Bound> {
    let ([a, left_rest @ ..], [b, right_rest @ ..], true) =
        (left, right, left.len() == right.len())
    else {
        return Err(width_mismatch(left.len(), right.len()));
    };

    let first = |relation: Relation| compare(relation, a.clone(), b.clone());
    if left_rest.is_empty() {
        return first(relation);
    }
    let rest = compare_rows(relation, left_rest, right_rest)?;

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

    Bound::apply(
        Operator::Or,
        vec![first(strict)?, Bound::apply(Operator::And, vec![first(Relation::Equal)?, rest])?],
    )
}

fn width_mismatch(expected: usize, found: usize) -> Fault {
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
    let is_long = text.parse::<i128>().is_ok() && text.parse::<i64>().is_err();
    Ok(Bound {
        long_integer: is_long.then(|| text.as_str().into()),
        ..Bound::literal(parse_number(&text).0)
    })
}

fn column_of(query: &BoundQuery, column: usize) -> Bound {
    let value = Expr::Subquery(SubqueryUse::Value(column), Rc::clone(&query.query), Vec::new());
    Bound::from(value).typed(query.outputs[column].operand_affinity, None)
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
            E::Cast { expr, type_name } => {
                self.cast(expr, type_name.as_ref().map(|name| name.name), env)
            }
            E::Collate(operand, name) => self.collate(operand, name, env),
            E::Like { lhs, not, op, rhs, escape } => {
                self.like(*op, *not, [Some(*rhs), Some(*lhs), *escape], env)
            }
            E::InList { lhs, not, rhs } => self.in_list(lhs, *not, rhs.unwrap_or_default(), env),
            E::InSelect { lhs, not, rhs } => self.in_query(lhs, *not, rhs, env),
            E::Exists(select) => self.exists(select, env),
            E::Subquery(_) => self.scalar_subquery(expr, env),
            E::FunctionCall { .. } | E::FunctionCallStar { .. } => self.call(expr, env),
            E::InTable { .. } => {
                Err(Fault::unsupported("IN with a table's name")
                    .hint("write IN (SELECT * FROM table)"))
            }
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
        let expr = Expr::Parameter(index.ok_or_else(|| {
            Fault::new(Kind::UnknownVariable, format!("no variable {name}")).near(name)
        })?);
        self.note(&expr);
        Ok(expr.into())
    }

    fn identifier(&mut self, typed: &str, env: &Env) -> Result<Bound> {
        let name = unquote(typed);
        if let Some(bound) = self.find_column(None, &name, env)? {
            return Ok(bound);
        }
        if typed.starts_with('"') {
            let columns = env
                .scope
                .iter()
                .flat_map(|scope| &scope.columns)
                .filter(|column| column.is_in(None));
            if let Some(column) = closest(&name, columns.map(|column| column.name.as_str()))
                .filter(|_| name.len() > 3)
            {
                let doubt = Fault::new(
                    Kind::UnknownColumn,
                    format!("there is no column {typed}, so it is taken as text"),
                );
                let hint = format!("did you mean \"{column}\"? Text goes in 'single quotes'");
                self.remarks.push((Severity::Warning, doubt.hint(hint).near(&name)));
            }
            return Ok(Bound::literal(Value::text(name)));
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
        let subtract_from = |from: i64, bound| {
            Bound::apply(
                Operator::Arithmetic(Arithmetic::Subtract),
                vec![Bound::literal(Value::Int(from)), bound],
            )
        };
        let bound = self.expr(operand, env)?;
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
                return Err(Fault::unsupported("JSON (the operators -> and ->>)"));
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
        Bound::apply(operator, vec![self.expr(left, env)?, self.expr(right, env)?])
    }

    fn comparison(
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
        compare_rows(relation, &left, &bound)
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

    fn null_test(
        &mut self,
        relation: Relation,
        operand: &'a ast::Expr<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        compare(relation, self.expr(operand, env)?, Bound::literal(Value::Null))
    }

    fn between(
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
        let above = compare_rows(Relation::GreaterOrEqual, &value, &self.row(low, env)?)?;
        let below = compare_rows(Relation::LessOrEqual, &value, &self.row(high, env)?)?;
        Bound::apply(Operator::And, vec![above, below])?.negated_if(not)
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
        Bound::apply(Operator::Case, operands)
    }

    fn cast(
        &mut self,
        operand: &'a ast::Expr<'a>,
        type_name: Option<&str>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let affinity = type_name.map_or(Affinity::Numeric, Affinity::of_type);
        let operand = self.expr(operand, env)?;
        let collation = operand.collation;
        Ok(Bound {
            affinity: Some(affinity),
            collation,
            ..Bound::apply(Operator::Cast(affinity), vec![operand])?
        })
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
            ast::LikeOperator::Regexp => {
                return Err(Fault::unsupported("REGEXP").hint("use LIKE or GLOB").near("regexp"));
            }
        };
        let operands = self.exprs(operands.into_iter().flatten(), env)?;
        self.scalar_call(name, operands)?.negated_if(not)
    }

    fn in_list(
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
        if row.len() > 1 {
            let mut operands = Vec::new();
            for item in list {
                let item: Vec<Bound> = self.row(item, env)?;
                operands.push(compare_rows(Relation::Equal, &row, &item)?);
            }
            operands.insert(0, Bound::literal(true));
            return Bound::apply(
                Operator::InList(rules(Relation::Equal, &operands[0], &operands[0])),
                operands,
            )?
            .negated_if(not);
        }
        // Only the left side decides how a list is compared.
        let (rules, affinity) =
            (rules(Relation::Equal, &row[0], &Bound::literal(Value::Null)), row[0].affinity);
        row.extend(self.exprs(list, env)?.into_iter().map(|item| item.facing(affinity)));
        Bound::apply(Operator::InList(rules), row)?.negated_if(not)
    }

    fn in_query(
        &mut self,
        value: &'a ast::Expr<'a>,
        not: bool,
        select: &'a ast::Select<'a>,
        env: &Env<'a>,
    ) -> Result<Bound> {
        let (row, BoundQuery { query, outputs }) =
            (self.row(value, env)?, self.query(select, env)?);
        if row.len() != outputs.len() {
            return Err(width_mismatch(row.len(), outputs.len()).near("in"));
        }
        let rules = row.iter().zip(outputs).map(|(value, output)| {
            rules(
                Relation::Equal,
                value,
                &Bound::literal(Value::Null).typed(output.operand_affinity, output.collation),
            )
        });
        let usage = SubqueryUse::In(rules.collect());
        let nodes = row.iter().map(|value| value.nodes).sum();
        Bound {
            nodes,
            ..Expr::Subquery(usage, query, row.into_iter().map(|value| value.expr).collect()).into()
        }
        .negated_if(not)
    }
}

fn truth_word(word: &str) -> Option<bool> {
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
