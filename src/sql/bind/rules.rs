//! The points where a spreadsheet differs from SQLite. Each is bound one way or the other; or, if
//! the template has not chosen, SQLite's way with a watch on it.

use std::rc::Rc;

use super::expr::Bound;
use super::{Binder, Output, lineage};
use crate::connection::{RuleSet, Setup};
use crate::diagnostic::Result;
use crate::server_sql::Dialect;
use crate::sql::functions::{Arithmetic, servers};
use crate::sql::tree::{Expr, Operator, Rule, Watch};
use crate::value::{Collation, Lineage, Role, Shape, Value};

/// What a statement is bound for, beside the catalog.
#[derive(Clone, Default)]
pub(in crate::sql) struct Context {
    pub setup: Setup,
    /// For `?1`, `?2`, ….
    pub parameters: Vec<Option<Lineage>>,
    /// For a trial: where a spreadsheet's rules are tried. Nothing is watched then.
    pub tried: Option<Vec<Rc<Watch>>>,
    /// The server that the SQL was written for.
    pub dialect: Option<Dialect>,
}

enum Ruling {
    Sqlite,
    Spreadsheet,
    Watched(Rc<Watch>),
}

/// Takes the rule for empty cells off an expression whose NULL the query deals with itself.
fn leave_empty(expr: &mut Expr) {
    let Expr::Apply(operator, operands) = expr else { return };
    operands.iter_mut().for_each(leave_empty);
    let is_for_empty = match operator {
        Operator::Watch(watch) => watch.rule == Rule::Empty,
        other => matches!(other, Operator::Fill(_)),
    };
    if is_for_empty {
        *expr = operands.remove(0);
    }
}

/// `expr`, or if that is a division, what is divided. `None` for a sum or a product.
fn dividend(expr: &mut Expr) -> Option<&mut Expr> {
    let is_division = match expr {
        Expr::Apply(Operator::Arithmetic(kind) | Operator::CellArithmetic(kind), _) => match kind {
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply => return None,
            other => matches!(other, Arithmetic::Divide | Arithmetic::Fraction),
        },
        Expr::Apply(Operator::Watch(watch), _) => watch.rule == Rule::Division,
        _ => false,
    };
    match (is_division, expr) {
        (true, Expr::Apply(_, operands)) => dividend(&mut operands[0]),
        (_, expr) => Some(expr),
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Apply(_, operands) => operands.iter().all(is_constant),
        other => matches!(other, Expr::Literal(_)),
    }
}

impl Binder<'_> {
    fn ruling(&mut self, rule: Rule, lineage: Option<&Lineage>) -> Ruling {
        let origin = lineage.filter(|lineage| lineage.is_of_cells()).map(|lineage| &lineage.origin);
        let chosen = self.context.setup.rules.filter(|_| rule != Rule::DayBound);
        let origin = match (chosen, origin) {
            // A database's views and generated columns were written for SQLite.
            (Some(RuleSet::Spreadsheet), _) if origin.is_some() || !self.is_in_schema => {
                return Ruling::Spreadsheet;
            }
            // Nobody expects a server's NULL to be a spreadsheet's empty cell.
            (None, Some(origin))
                if rule == Rule::DayBound || !matches!(origin.role, Role::Served { .. }) =>
            {
                origin
            }
            _ => return Ruling::Sqlite,
        };

        let is_this = |watch: &&Rc<Watch>| watch.is_about(rule, origin);
        if let Some(tried) = &self.context.tried {
            return if tried.iter().any(|watch| is_this(&watch)) {
                Ruling::Spreadsheet
            } else {
                Ruling::Sqlite
            };
        }
        let watch = self.watches.iter().find(is_this).cloned().unwrap_or_else(|| {
            let watch = Rc::new(Watch::new(rule, Rc::clone(origin)));
            self.watches.push(Rc::clone(&watch));
            watch
        });
        Ruling::Watched(watch)
    }

    /// `operand` as the ruling has it. `spreadsheet` is the operator for a spreadsheet's way.
    fn ruled(
        &mut self,
        rule: Rule,
        lineage: Option<&Lineage>,
        operand: Bound,
        spreadsheet: Operator,
    ) -> Bound {
        match self.ruling(rule, lineage) {
            Ruling::Sqlite => operand,
            Ruling::Spreadsheet => operand.through(spreadsheet),
            Ruling::Watched(watch) => operand.through(Operator::Watch(watch)),
        }
    }

    /// An operand in which an empty cell counts as `filling`.
    pub(super) fn filled(&mut self, operand: Bound, filling: Value) -> Bound {
        if matches!(operand.expr, Expr::Literal(_)) {
            return operand;
        }
        self.ruled(Rule::Empty, operand.lineage.clone().as_ref(), operand, Operator::Fill(filling))
    }

    /// For an operand of `coalesce`, `IS NULL` or the like: the query has thought of empty cells.
    pub(super) fn dealt_with(&self, operand: &mut Bound) {
        if self.context.setup.rules.is_none() {
            leave_empty(&mut operand.expr);
        }
    }

    /// `test` is `value IN (…)`, and NULL where the list has a NULL and no match. As empty text,
    /// that NULL matches an empty `value`, and no other.
    pub(super) fn settled(
        &mut self,
        test: Bound,
        list: Option<&Lineage>,
        is_empty: Bound,
    ) -> Result<Bound> {
        Ok(match self.ruling(Rule::Empty, list) {
            Ruling::Sqlite => test,
            Ruling::Spreadsheet => Bound::apply(Operator::Coalesce, vec![test, is_empty])?,
            Ruling::Watched(watch) => test.through(Operator::Watch(watch)),
        })
    }

    /// An operand of `+`, `-` or `*`. What a division by zero has made NULL must not become zero,
    /// so the rule goes past other arithmetic, to the dividend.
    fn zero_if_empty(&mut self, mut operand: Bound) -> Bound {
        let Some(leaf) = dividend(&mut operand.expr) else { return operand };
        let taken = Bound {
            lineage: operand.lineage.clone(),
            ..std::mem::replace(leaf, Expr::Parameter(0)).into()
        };
        *leaf = self.filled(taken, Value::Int(0)).expr;
        operand
    }

    pub(super) fn arithmetic(
        &mut self,
        mut kind: Arithmetic,
        operands: [Bound; 2],
    ) -> Result<Bound> {
        operands.iter().for_each(|operand| self.expect_column(operand));
        let lineage = lineage::of_calculation(&operands);
        let is_spreadsheet = self.context.setup.rules == Some(RuleSet::Spreadsheet);
        let is_exact = match &lineage {
            Some(lineage) => lineage.is_of_cells() || is_spreadsheet,
            None => is_spreadsheet && operands.iter().all(|operand| is_constant(&operand.expr)),
        };
        let mut operands =
            operands.map(|operand| if is_exact { operand.with_all_digits() } else { operand });

        let mut watch = None;
        match kind {
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply => {
                operands = operands.map(|operand| self.zero_if_empty(operand));
                if kind != Arithmetic::Multiply {
                    operands = self.guarded_terms(operands, kind == Arithmetic::Add);
                }
            }
            Arithmetic::Divide if self.dialect == Some(Dialect::MySql) && !is_spreadsheet => {
                let quotient = super::servers::call(&servers::QUOTIENT);
                return Ok(Bound { lineage, ..Bound::apply(quotient, operands.into())? });
            }
            Arithmetic::Divide if self.dialect == Some(Dialect::Oracle) => {
                kind = Arithmetic::Fraction
            }
            Arithmetic::Divide => match self.ruling(Rule::Division, lineage.as_ref()) {
                Ruling::Sqlite => {}
                Ruling::Spreadsheet => kind = Arithmetic::Fraction,
                Ruling::Watched(found) => watch = Some(Operator::Watch(found)),
            },
            _ => {}
        }

        let operator =
            if is_exact { Operator::CellArithmetic(kind) } else { Operator::Arithmetic(kind) };
        let bound = Bound { lineage, ..Bound::apply(operator, operands.into())? };
        Ok(watch.into_iter().fold(bound, Bound::through))
    }

    pub(super) fn concatenation(&mut self, operands: [Bound; 2]) -> Result<Bound> {
        let lineage = lineage::of_text("||", &operands);
        let operands = operands.map(|mut operand| {
            // In a chain, only the cells can be empty, and only the whole needs marking.
            if let Expr::Apply(Operator::Derive(_), inner) = &mut operand.expr {
                operand.expr = inner.remove(0);
            }
            match operand.expr {
                Expr::Apply(Operator::Concat, _) => operand,
                _ => self.filled(operand, Value::text("")),
            }
        });
        Ok(Bound::apply(Operator::Concat, operands.into())?.descending(lineage))
    }

    /// Values that are put in order among each other.
    pub(super) fn put_in_order(&mut self, values: &mut [Bound]) {
        if values.iter().any(|value| {
            value.is_collated || value.collation.is_some_and(|own| own != Collation::Binary)
        }) {
            return;
        }

        let lineage = lineage::of_choice(values.iter());
        let collation = match lineage.as_ref().map(|lineage| lineage.shape) {
            Some(shape) if shape.is_timestamp() => Collation::Instants,
            Some(shape) if !shape.is_text() && shape != Shape::Parameter => return,
            _ => match self.ruling(Rule::Order, lineage.as_ref()) {
                Ruling::Sqlite => return,
                Ruling::Spreadsheet => Collation::Alphabet(self.context.setup.locale()),
                Ruling::Watched(watch) => {
                    for value in values {
                        *value = value.clone().through(Operator::Watch(Rc::clone(&watch)));
                    }
                    return;
                }
            },
        };
        values.iter_mut().for_each(|value| value.collation = Some(collation));
    }

    /// The collation that a column of a compound is sorted by. No value passes a watch there, so it
    /// is suspect from the start.
    pub(super) fn order_of_compound(&mut self, output: &Output) -> Collation {
        let column = Bound { lineage: output.lineage.clone(), ..Bound::literal(Value::Null) };
        let mut column = [column.typed(None, output.collation)];
        self.put_in_order(&mut column);
        if let Expr::Apply(Operator::Watch(watch), _) = &column[0].expr {
            let seen = format!("{} is sorted by its characters' codes", watch.origin.label);
            watch.suspicion.replace(Some(seen));
        }
        column[0].collation.unwrap_or_default()
    }

    /// The collation for `upper`, `lower` or `like`. A pattern without other letters than ASCII's
    /// matches alike by both rules, so only the first argument is watched.
    pub(super) fn letter_case(&mut self, arguments: &mut [Bound]) -> Collation {
        match (self.ruling(Rule::LetterCase, lineage::first(arguments.iter())), arguments) {
            (Ruling::Spreadsheet, _) => return Collation::Alphabet(self.context.setup.locale()),
            (Ruling::Watched(watch), [first, ..]) => {
                *first = first.clone().through(Operator::Watch(watch))
            }
            _ => {}
        }
        Collation::Binary
    }

    /// The argument of a function that gives a date's parts.
    pub(super) fn in_its_zone(&mut self, date: Bound) -> Bound {
        self.ruled(Rule::Zone, date.lineage.clone().as_ref(), date, Operator::OwnZone)
    }

    /// The `bound` of `value <= bound`.
    pub(super) fn upper_bound(&mut self, value: &Bound, bound: Bound) -> Bound {
        match value.affinity_by_lineage().filter(|_| value.shape().is_some_and(Shape::is_timestamp))
        {
            Some(affinity) => self.ruled(
                Rule::DayBound,
                value.lineage.as_ref(),
                bound,
                Operator::EndOfDay(affinity),
            ),
            None => bound,
        }
    }

    /// Binds a view, a check or a generated column that a file has brought along.
    pub(super) fn in_schema<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_in_schema, true);
        let bound = bind(self);
        self.is_in_schema = outer;
        bound
    }
}
