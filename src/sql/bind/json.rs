//! `json_each` and `json_tree` in `FROM`, and the JSON aggregates.

use std::rc::Rc;

use sqlite3_parser::ast;

use super::aggregates::Arguments;
use super::expr::Bound;
use super::scope::{Scope, ScopeColumn};
use super::{Binder, Env, Output};
use crate::diagnostic::{Fault, Result};
use crate::sql::functions::{Function, json, wrong_arity};
use crate::sql::tree::{Operator, Source};
use crate::value::{Affinity, Collation};

fn apply(function: &'static Function, arguments: Vec<Bound>) -> Result<Bound> {
    Ok(Bound::apply(Operator::Call(function, Collation::Binary), arguments)?.descending(None))
}

impl<'a> Binder<'a> {
    /// A function that gives rows. Its arguments may use the columns of the tables `before` it.
    pub(super) fn table_call(
        &mut self,
        name: &str,
        arguments: &'a [ast::Expr<'a>],
        before: &[ScopeColumn],
        env: &Env<'a>,
    ) -> Result<(Source, Vec<Output>)> {
        let is_deep = name.eq_ignore_ascii_case("json_tree");
        if !is_deep && !name.eq_ignore_ascii_case("json_each") {
            return Err(Fault::unsupported(format!("the table function {name}()"))
                .hint("there are json_each and json_tree; WITH RECURSIVE can count")
                .near(name));
        } else if !(1..=2).contains(&arguments.len()) {
            return Err(wrong_arity(name, arguments.len()));
        }

        let scope =
            Scope { columns: before.to_vec(), aliases: Vec::new(), parent: env.scope.clone() };
        let env = Env { scope: Some(Rc::new(scope)), select: None, ..env.clone() };
        let arguments = self.exprs(arguments, &env)?.into_iter().map(|bound| bound.expr).collect();
        let output = |name: &str| Output {
            name: name.to_owned(),
            alias: None,
            affinity: Some(Affinity::Blob),
            operand_affinity: Some(Affinity::Blob),
            collation: None,
            lineage: None,
        };
        Ok((Source::Json { arguments, is_deep }, json::COLUMNS.map(output).into()))
    }

    /// `json_group_array` and `json_group_object`, as `group_concat` of their parts in brackets.
    pub(super) fn json_aggregate(
        &mut self,
        name: &str,
        arguments: Arguments<'a>,
        concatenate: impl FnOnce(&mut Self, Arguments<'a>) -> Result<Bound>,
    ) -> Result<Bound> {
        let [part, whole] = match (name, arguments.values.len()) {
            ("json_group_array", 1) => &json::GROUPED_ARRAY,
            ("json_group_object", 2) => &json::GROUPED_OBJECT,
            (_, given) => return Err(wrong_arity(name, given)),
        };
        let values = vec![apply(part, arguments.values)?];
        let parts = concatenate(self, Arguments { values, ..arguments })?;
        apply(whole, vec![parts])
    }
}
