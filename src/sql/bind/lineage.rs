//! Follows cells through expressions: what is calculated from them is exact, and text that is made
//! from them keeps their guard.

use std::rc::Rc;

use super::expr::Bound;
use crate::sql::tree::{Expr, Operator};
use crate::value::spelling::Mark;
use crate::value::{Affinity, Lineage, Origin, Role, Shape};

/// Functions that give one of their arguments.
const CHOOSING: &str = "coalesce ifnull nullif min max least greatest likely unlikely lag lead \
    first_value last_value nth_value";
/// Functions that make text, which a number may be read from.
const WRITING: &str = "lower upper trim ltrim rtrim substr substring replace concat concat_ws \
    printf format date time datetime strftime group_concat string_agg";
/// Other functions that give no number.
const DESCRIBING: &str = "typeof quote hex unhex char zeroblob randomblob";

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

/// That of the first operand that reads cells, or else a parameter.
pub(super) fn first<'b>(operands: impl IntoIterator<Item = &'b Bound>) -> Option<&'b Lineage> {
    let lineages = operands.into_iter().filter_map(|operand| operand.lineage.as_ref());
    lineages.min_by_key(|lineage| !lineage.is_of_cells())
}

/// That of one of `choices`. A column that is empty throughout counts as text, so others come
/// first.
pub(super) fn of_choice<'b>(choices: impl IntoIterator<Item = &'b Bound>) -> Option<Lineage> {
    let lineages = choices.into_iter().filter_map(|choice| choice.lineage.as_ref());
    lineages.min_by_key(|lineage| (!lineage.is_of_cells(), lineage.shape.is_text())).cloned()
}

/// That of a sum, a product or the like.
pub(super) fn of_calculation(operands: &[Bound]) -> Option<Lineage> {
    let mut shapes = operands.iter().filter_map(|operand| Some(operand.lineage.as_ref()?.shape));
    let has_time =
        shapes.any(|shape| shape.may_be_time() || shape.is_timestamp() || shape.is_text());
    Some(first(operands)?.with_shape(if has_time { Shape::Span } else { Shape::Number }))
}

/// That of text which the function `name`, or `||`, makes.
pub(super) fn of_text(name: &str, operands: &[Bound]) -> Option<Lineage> {
    let source = first(operands).filter(|lineage| lineage.is_of_cells())?;
    let has = |operand: &Bound, c: char| match &operand.expr {
        Expr::Literal(value) => value.as_text().contains(c),
        _ => false,
    };

    // The query may have respelt the number, as replace(x, ',', '.') does.
    let mark = match (name, operands) {
        ("replace", [_, _, new]) if has(new, ',') => Some(Mark::Comma),
        ("replace", [_, old, new]) if has(old, ',') || has(new, '.') => Some(Mark::Point),
        ("||" | "concat" | "concat_ws" | "printf" | "format", _)
            if operands.iter().any(|operand| has(operand, '.')) =>
        {
            Some(Mark::Point)
        }
        ("printf" | "format", [pattern, ..]) if !has(pattern, 's') => Some(Mark::Point),
        ("strftime", _) => Some(Mark::Point),
        _ => source.mark(),
    };
    Some(source.with_shape(Shape::Text(mark)))
}

/// That of the result of any function.
pub(super) fn of_call(name: &str, arguments: &[Bound]) -> Option<Lineage> {
    match name {
        "iif" | "if" => of_choice(results_of_case(arguments)),
        "lag" | "lead" | "nth_value" | "nullif" => arguments.first()?.lineage.clone(),
        "sum" | "total" | "avg" | "abs" => of_calculation(arguments),
        _ if is_in(CHOOSING, name) => of_choice(arguments),
        _ if is_in(WRITING, name) => of_text(name, arguments),
        _ if is_in(DESCRIBING, name) || name.starts_with("json") || name.starts_with("->") => None,
        _ => Some(first(arguments)?.with_shape(Shape::Number)),
    }
}

/// Of pairs of condition and result and a last result, the results.
pub(super) fn results_of_case(operands: &[Bound]) -> impl Iterator<Item = &Bound> {
    operands.chunks(2).filter_map(<[Bound]>::last)
}

/// What `count(*)` has, if it counts rows of cells.
pub(super) fn of_count(column: &Lineage) -> Lineage {
    let origin = Origin {
        name: "count".to_owned(),
        label: "count(*)".to_owned(),
        ..Origin::clone(&column.origin)
    };
    Lineage { origin: Rc::new(origin), shape: Shape::Number }
}

impl Bound {
    pub fn shape(&self) -> Option<Shape> {
        self.lineage.as_ref().map(|lineage| lineage.shape)
    }

    pub fn is_of_cells(&self) -> bool {
        self.lineage.as_ref().is_some_and(Lineage::is_of_cells)
    }

    /// The same to comparisons, but with `operator` applied to its value.
    pub fn through(self, operator: Operator) -> Self {
        Self { expr: Expr::Apply(operator, vec![self.expr]), ..self }
    }

    /// The result of a function or operator that has just been applied, with its lineage.
    pub fn descending(self, lineage: Option<Lineage>) -> Self {
        let bound = Self { lineage, ..self };
        let Some(Lineage { origin, shape: Shape::Text(mark) }) = &bound.lineage else {
            return bound;
        };
        let origin = Origin { mark: *mark, role: Role::Derived, ..Origin::clone(origin) };
        bound.through(Operator::Derive(Rc::new(origin)))
    }

    /// How text that it is compared with is read, where no column's affinity says. A variable or a
    /// `CASE` has none, but the cell in it is still a number or a date.
    pub fn affinity_by_lineage(&self) -> Option<Affinity> {
        match self.shape().filter(|_| self.is_of_cells())? {
            Shape::Cell { reading, mixed } if !reading.is_text() => {
                Some(Affinity::Cells { reading, mixed })
            }
            Shape::Number => Some(Affinity::Numeric),
            _ => None,
        }
    }
}
