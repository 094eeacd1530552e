//! Function calls.

use sqlite3_parser::ast;

use super::aggregates::{self, Arguments};
use super::expr::Bound;
use super::{Binder, Env, lineage};
use crate::diagnostic::{Fault, Kind, Result, closest};
use crate::server_sql::Dialect;
use crate::sql::functions::{AggregateKind, Function, regexp, servers, wrong_arity};
use crate::sql::tokens::unquote;
use crate::sql::tree::{Expr, Operator, VARYING};
use crate::value::{Affinity, Collation};

/// These evaluate only the arguments that they need, so they are operators.
const LAZY: [&str; 4] = ["coalesce", "ifnull", "iif", "if"];

const JSON_AGGREGATES: [&str; 2] = ["json_group_array", "json_group_object"];

/// A function that hands on one of its arguments hands on the way that dates and numbers are
/// read, too.
pub(super) fn cell_affinity(arguments: &[Bound]) -> Option<Affinity> {
    arguments.first()?.affinity.filter(
        |affinity| matches!(affinity, Affinity::Cells { reading, .. } if !reading.is_text()),
    )
}

impl<'a> Binder<'a> {
    pub(super) fn call(&mut self, call: &'a ast::Expr<'a>, env: &Env<'a>) -> Result<Bound> {
        let (name, tail, arguments) = match call {
            ast::Expr::FunctionCall { name, distinctness, args, order_by, filter_over } => {
                let order = match order_by {
                    Some(ast::FunctionCallOrder::SortList(order)) => *order,
                    None => &[],
                };
                let distinct = *distinctness == Some(ast::Distinctness::Distinct);
                (
                    name,
                    filter_over,
                    Arguments {
                        values: self.exprs(args.unwrap_or_default(), env)?,
                        distinct,
                        order,
                    },
                )
            }
            ast::Expr::FunctionCallStar { name, filter_over } => {
                (name, filter_over, Arguments { values: Vec::new(), distinct: false, order: &[] })
            }
            _ => return Err(Fault::new(Kind::Sql, "not a function call")),
        };

        let name = unquote(name.0).to_ascii_lowercase();
        self.expect_column_in_call(&name, &arguments.values);
        let (filter, over) =
            tail.as_ref().map_or((None, None), |tail| (tail.filter_clause, tail.over_clause));
        if JSON_AGGREGATES.contains(&name.as_str()) {
            return self.json_aggregate(&name, arguments, |binder, parts| match over {
                Some(over) => binder.window_call("group_concat", parts, filter, over, env),
                None => binder.aggregate_call(&name, AggregateKind::Concat, parts, filter, env),
            });
        }
        if let Some(over) = over {
            return self.window_call(&name, arguments, filter, over, env);
        }
        if let Some(kind) = aggregates::aggregate_named(&name, arguments.values.len()) {
            return self.aggregate_call(&name, kind, arguments, filter, env);
        }

        if filter.is_some() || !arguments.order.is_empty() {
            return Err(Fault::new(
                Kind::Sql,
                format!("{name}() is not an aggregate, so it cannot take FILTER or ORDER BY"),
            )
            .near(&name));
        }
        self.scalar_call(&name, arguments.values)
    }

    pub(super) fn scalar_call(&mut self, name: &str, mut arguments: Vec<Bound>) -> Result<Bound> {
        self.check_date_call(name, &arguments)?;
        let lineage = lineage::of_call(name, &arguments);
        let collation = self.prepare_arguments(name, &mut arguments);
        let affinity = cell_affinity(&arguments)
            .filter(|_| ["coalesce", "ifnull", "nullif", "min", "max"].contains(&name));
        let operator = match (name, arguments.len()) {
            ("coalesce", 2..) | ("ifnull", 2) => Operator::Coalesce,
            ("iif" | "if", 2..) => Operator::Case,
            ("concat", 1..) if self.dialect == Some(Dialect::MySql) => {
                Operator::Call(&servers::CONCAT, collation)
            }
            ("regexp", 2) if self.dialect == Some(Dialect::MySql) => {
                Operator::Call(&regexp::IN_ANY_CASE, collation)
            }
            (_, given) => match Function::all().find(|function| function.name == name) {
                Some(function) if function.arity.contains(&given) => {
                    Operator::Call(function, collation)
                }
                None if aggregates::positional_named(name).is_some() => {
                    return Err(Fault::new(Kind::Sql, format!("{name}() needs OVER (…) after it"))
                        .near(name));
                }
                None if !LAZY.contains(&name) && !aggregates::NAMES.contains(&name) => {
                    return Err(unknown_function(name));
                }
                _ => return Err(wrong_arity(name, given)),
            },
        };

        if matches!(operator, Operator::Call(function, _) if function.varies) {
            self.read_slots.push(VARYING);
            self.read_inputs.push((VARYING, None));
        }
        Ok(Bound { affinity, ..Bound::apply(operator, arguments)?.descending(lineage) })
    }

    /// Applies the template's rules to a function's arguments, and gives the call's collation.
    fn prepare_arguments(&mut self, name: &str, arguments: &mut [Bound]) -> Collation {
        // Seconds since 1970 and Julian days are the same in every zone.
        let is_absolute = |format: &Bound| match &format.expr {
            Expr::Literal(format) => {
                ["%s", "%J"].iter().any(|field| format.as_text().contains(field))
            }
            _ => false,
        };
        let converts_zone = arguments.iter().any(|argument| match &argument.expr {
            Expr::Literal(word) => ["localtime", "utc"].contains(&&*word.as_text().to_lowercase()),
            _ => false,
        });
        match (name, &mut *arguments) {
            ("upper" | "lower" | "like", _) => return self.letter_case(arguments),
            ("min" | "max" | "least" | "greatest", _) => self.put_in_order(arguments),
            ("coalesce" | "ifnull", [tested @ .., _]) | ("concat" | "concat_ws", tested) => {
                tested.iter_mut().for_each(|argument| self.dealt_with(argument));
            }
            ("strftime", [format, ..]) if is_absolute(format) => {}
            _ if converts_zone => {}
            ("date" | "time" | "datetime" | "year" | "month" | "day", [date, ..])
            | ("strftime", [_, date, ..]) => {
                *date = self.in_its_zone(date.clone());
            }
            _ => {}
        }
        arguments.iter().find_map(|argument| argument.collation).unwrap_or_default()
    }
}

fn unknown_function(name: &str) -> Fault {
    let fault = Fault::unsupported(format!("the function {name}()")).near(name);
    let known = Function::all()
        .map(|function| function.name)
        .chain(LAZY)
        .chain(aggregates::NAMES)
        .chain(JSON_AGGREGATES);
    let instead = match name {
        "datepart" | "date_part" | "date_trunc" => {
            "strftime('%Y', x), or date(x, 'start of month')"
        }
        "datediff" | "timediff" => "julianday(a) - julianday(b)",
        "dateadd" | "date_add" | "adddate" => "date(x, '+14 days')",
        "len" => "length(x)",
        "json_each" | "json_tree" => "it after FROM, as in: from t, json_each(t.tags)",
        "json_value" | "json_unquote" => "x ->> '$.name'",
        "nvl" => "coalesce(a, b)",
        "lpad" | "rpad" => "printf('%05d', x)",
        _ => {
            return closest(name, known)
                .map_or(fault.clone(), |known| fault.hint(format!("did you mean {known}()?")));
        }
    };
    fault.hint(format!("write {instead}"))
}
