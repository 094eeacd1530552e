//! Finds the conditions that a sorted index or a sieve can answer.

use std::rc::Rc;

use super::filters;
use super::lower::reads;
use crate::sql::tree::{
    Expr, Mesh, Operator, Probe, Relation, Rules, Search, Sieve, Slot, SubqueryUse, Term,
};
use crate::value::{Affinity, Collation};

/// Each path needs an index.
const MOST_PATHS: usize = 32;

/// Alternatives, each a list of terms that must all hold.
struct Paths {
    paths: Vec<Vec<Term>>,
    /// Otherwise they also find rows for which the condition does not hold.
    is_exact: bool,
    /// Some term has both sides.
    is_link: bool,
}

impl Paths {
    fn anything(is_exact: bool) -> Self {
        Self { paths: vec![Vec::new()], is_exact, is_link: false }
    }

    fn of(term: Term, is_link: bool) -> Self {
        Self { paths: vec![vec![term]], is_exact: true, is_link }
    }

    fn lists(&self) -> bool {
        self.paths.iter().flatten().any(|term| matches!(term.probe, Probe::Among(_)))
    }

    /// Says whether `other` could be taken in.
    fn and(&mut self, other: &Self) -> bool {
        if self.paths.len() * other.paths.len() > MOST_PATHS || (self.lists() && other.lists()) {
            return false;
        }
        let pairs = self.paths.iter().flat_map(|a| other.paths.iter().map(move |b| [&a[..], b]));
        self.paths = pairs.map(|pair| pair.concat()).collect();
        self.is_link |= other.is_link;
        true
    }

    fn or(mut self, other: Self) -> Self {
        self.paths.extend(other.paths);
        if self.paths.len() > MOST_PATHS || self.paths.iter().any(Vec::is_empty) {
            return Self::anything(false);
        }
        Self {
            paths: self.paths,
            is_exact: self.is_exact && other.is_exact,
            is_link: self.is_link || other.is_link,
        }
    }
}

/// The two sides of a search.
pub(super) struct Sides<'a> {
    /// The slots of the rows that are searched.
    pub own: &'a [Slot],
    /// Those of the rows that a join searches for. Without them the probes are outer rows and
    /// parameters, and the index outlasts the statement.
    pub other: Option<&'a [Slot]>,
}

impl Sides<'_> {
    fn is_key(&self, expr: &Expr) -> bool {
        reads(expr, self.own)
            && match self.other {
                Some(other) => !reads(expr, other),
                None => !expr.has_subquery() && expr.slots().iter().all(|at| self.own.contains(at)),
            }
    }

    fn is_probe(&self, slots: impl IntoIterator<Item = Slot>) -> bool {
        let slots: Vec<Slot> = slots.into_iter().collect();
        !slots.iter().any(|slot| self.own.contains(slot))
            && slots.iter().any(|slot| self.other.is_none_or(|other| other.contains(slot)))
    }

    fn comparison(&self, a: &Expr, relation: Relation, b: &Expr, rules: Rules) -> Paths {
        let fits =
            |(key, _, probe): &(&Expr, _, &Expr)| self.is_key(key) && self.is_probe(probe.slots());
        match [(a, relation, b), (b, relation.mirrored(), a)].into_iter().find(fits) {
            Some((key, relation, probe))
                if !matches!(relation, Relation::NotEqual | Relation::IsNot) =>
            {
                let probe = Probe::One(probe.clone());
                Paths::of(Term { key: key.clone(), relation, probe, rules }, true)
            }
            _ => {
                let operands = vec![a.clone(), b.clone()];
                let whole = Expr::Apply(Operator::Compare(relation, rules), operands);
                self.one_sided(&whole).unwrap_or(Paths::anything(false))
            }
        }
    }

    /// A condition on one side alone is an equality of 1 with 1, or with NULL where it fails.
    fn one_sided(&self, condition: &Expr) -> Option<Paths> {
        let truth =
            Expr::Apply(Operator::Case, vec![condition.clone(), Expr::Literal(true.into())]);
        let (key, probe) = match Expr::Literal(true.into()) {
            _ if condition.has_subquery() => return None,
            yes if self.is_key(condition) => (truth, yes),
            yes if !reads(condition, self.own) => (yes, truth),
            _ => return None,
        };
        let rules =
            Rules { affinity: Affinity::Blob, collation: Collation::Binary, pairwise: false };
        let term = Term { key, relation: Relation::Equal, probe: Probe::One(probe), rules };
        Some(Paths::of(term, false))
    }

    fn paths(&self, condition: &Expr) -> Paths {
        if condition.is_random() {
            return Paths::anything(false);
        } else if let Some(paths) = self.one_sided(condition) {
            return paths;
        }

        match condition {
            Expr::Apply(Operator::Compare(relation, rules), sides) => {
                self.comparison(&sides[0], *relation, &sides[1], *rules)
            }
            Expr::Apply(Operator::Or, sides) => self.paths(&sides[0]).or(self.paths(&sides[1])),
            Expr::Apply(Operator::And, sides) => {
                let (mut first, second) = (self.paths(&sides[0]), self.paths(&sides[1]));
                first.is_exact &= first.and(&second) && second.is_exact;
                first
            }
            // Its rules were settled without a look at the items.
            Expr::Apply(Operator::InList(rules), operands) if operands.len() <= MOST_PATHS => {
                let rules = Rules { pairwise: true, ..*rules };
                let equal = |item| self.comparison(&operands[0], Relation::Equal, item, rules);
                operands[1..].iter().map(equal).reduce(Paths::or).unwrap_or(Paths::anything(false))
            }
            Expr::Subquery(SubqueryUse::In(rules), query, operands)
                if operands.len() == 1
                    && self.is_key(&operands[0])
                    && self.is_probe(query.outer.iter().copied()) =>
            {
                let (key, probe) = (operands[0].clone(), Probe::Among(Rc::clone(query)));
                Paths::of(Term { key, relation: Relation::Equal, probe, rules: rules[0] }, true)
            }
            _ => Paths::anything(false),
        }
    }

    pub fn are_linked_by(&self, condition: &Expr) -> bool {
        self.paths(condition).is_link
    }

    /// `is_hashed` picks the conditions that are answered well without a search.
    pub fn search(&self, conditions: &[Expr], is_hashed: impl Fn(&Expr) -> bool) -> Option<Search> {
        let (mut all, mut rest, mut is_hashable) = (Paths::anything(true), Vec::new(), true);
        for condition in conditions {
            let own = self.paths(condition);
            let is_taken = (own.is_link || own.is_exact) && all.and(&own);
            is_hashable &= !(is_taken && own.is_link) || is_hashed(condition);
            rest.extend((!is_taken || !own.is_exact).then(|| condition.clone()));
        }
        all.is_link.then(|| Search {
            paths: all.paths,
            rest: filters(rest),
            all: filters(conditions.to_vec()),
            is_hashable,
            kept: Default::default(),
        })
    }
}

pub(super) fn sieve(conditions: &[Expr], slots: &[Slot]) -> Option<Sieve> {
    let mesh = |condition: &Expr| {
        let Expr::Apply(Operator::Compare(relation, rules), sides) = condition else { return None };
        let ways = [(&sides[0], *relation, &sides[1]), (&sides[1], relation.mirrored(), &sides[0])];
        ways.into_iter().find_map(|way| match way {
            (_, Relation::Is | Relation::IsNot, _) => None,
            (Expr::Column { slot, column }, relation, value)
                if slots == [*slot] && !reads(value, slots) && !value.is_random() =>
            {
                Some(Mesh { column: *column, relation, value: value.clone(), rules: *rules })
            }
            _ => None,
        })
    };

    let meshes: Vec<Mesh> = conditions.iter().filter_map(mesh).collect();
    let rest = conditions.iter().filter(|condition| mesh(condition).is_none());
    (!meshes.is_empty()).then(|| Sieve { meshes, rest: filters(rest.cloned().collect()) })
}
