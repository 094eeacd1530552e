//! `FROM` and `WHERE`, step by step. If only the first rows are wanted, the rows go through the
//! steps in growing batches until there are enough.

use std::rc::Rc;

use super::search::First;
use super::sources::{Candidates, Opened};
use super::tuples::Tuples;
use super::{ALL, Run};
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::Limit;
use crate::sql::tree::{Body, JoinStep, SetOperator, Sorting, Source, Step};

/// Which of a select's joined rows decide its result.
#[derive(Clone, Copy)]
pub(super) struct Need<'a> {
    pub count: usize,
    /// Without it, the first ones are those that are made first.
    pub ranking: Option<&'a Sorting>,
}

impl Need<'_> {
    pub const ALL: Self = Self { count: ALL, ranking: None };

    /// After how many rows the steps can stop.
    fn enough(self) -> usize {
        if self.ranking.is_some() { ALL } else { self.count }
    }
}

/// A step after the first, with what it keeps from one batch to the next.
struct Link<'a> {
    step: &'a Step,
    join: &'a JoinStep,
    opened: Option<Opened>,
    /// The source's rows, once they have been read for no rows in particular.
    rows: Option<Tuples>,
    batch: usize,
}

impl Run<'_> {
    /// At least the tuples that `need` asks for, in the order of the first source.
    pub(super) fn joined(&self, steps: &[Step], need: Need) -> Result<Tuples> {
        let [first, rest @ ..] = steps else {
            return Err(Fault::new(Kind::Sql, "a select has no source"));
        };
        let mut links: Vec<Link> = rest
            .iter()
            .filter_map(|step| {
                Some(Link { step, join: step.join.as_ref()?, opened: None, rows: None, batch: 1 })
            })
            .collect();
        let takes_batches = |link: &Link| !link.join.kind.keeps_right && !link.join.is_lateral;
        let need = if links.iter().all(takes_batches) { need } else { Need::ALL };

        // A subquery is asked for twice as many rows until they are enough; it may have no end.
        let mut taken = if may_cut_short(first, rest.is_empty()) { need.enough() } else { ALL };
        loop {
            let (opened, is_whole) = self.open(first, taken)?;
            let tuples = self.run_steps(first, &opened, &mut links, need)?;
            match opened {
                Opened::Table(table) if !is_whole && tuples.len() < need.count => {
                    let most = self.host.limits.get(Limit::Recursion);
                    let twice = table.size().saturating_mul(2);
                    taken = if table.size() < most { twice.min(most) } else { twice };
                }
                _ => return Ok(tuples),
            }
        }
    }

    fn run_steps(
        &self,
        first: &Step,
        opened: &Opened,
        links: &mut [Link],
        need: Need,
    ) -> Result<Tuples> {
        let mut yield_of = |found: Tuples| {
            let rest = first.search.as_ref().map_or(&[][..], |search| &search.rest);
            Ok(self.extend(self.filtered(found, rest)?, links, ALL)?.len())
        };
        let Need { count, ranking } = need;
        let only = (count != ALL).then_some(First { count, ranking, yield_of: &mut yield_of });
        let Candidates { tuples, pending, .. } = self.candidates(first, opened, None, only)?;

        let (wanted, mut has_rows) = (need.enough(), false);
        let mut batch = wanted.max(1);
        let joined = self.in_batches(tuples, wanted, (&mut batch, 4), |batch, missing| {
            let own = self.passed(batch, pending)?;
            has_rows |= own.len() > 0;
            self.extend(own, links, missing)
        })?;

        // If there are enough rows, it does not matter that others are missed.
        if joined.len() < wanted {
            self.check_lookup(first, opened, has_rows);
        }
        Ok(joined)
    }

    /// What `make` makes of `tuples`, until that is `wanted` rows. The batches start at a size,
    /// which grows by a factor.
    fn in_batches(
        &self,
        tuples: Tuples,
        wanted: usize,
        (size, factor): (&mut usize, usize),
        mut make: impl FnMut(Tuples, usize) -> Result<Tuples>,
    ) -> Result<Tuples> {
        if wanted == ALL || tuples.len() <= *size {
            return make(tuples, wanted);
        }
        let mut start = *size;
        let mut made = make(tuples.part(0..start), wanted)?;
        while made.len() < wanted && start < tuples.len() {
            *size = size.saturating_mul(factor);
            let end = tuples.len().min(start.saturating_add(*size));
            let more = make(tuples.part(start..end), wanted - made.len())?;
            made.append(more, &self.host.limits)?;
            start = end;
        }
        Ok(made)
    }

    /// Joins the sources of `links` to `tuples`; it may stop once it has `wanted`.
    fn extend(&self, tuples: Tuples, links: &mut [Link], wanted: usize) -> Result<Tuples> {
        let [link, rest @ ..] = links else { return Ok(tuples) };
        // Each batch pays for a hash table or an index anew, so there should be few.
        let is_keyed = link.join.join.is_hashed || link.join.search.is_some();
        let (mut size, factor) = (link.batch, if is_keyed { 16 } else { 2 });

        let joined = self.in_batches(tuples, wanted, (&mut size, factor), |left, missing| {
            let joined = self.join_link(&left, link)?;
            drop(left);
            self.extend(self.filtered(joined, &link.step.after)?, rest, missing)
        });
        link.batch = size;
        joined
    }

    fn join_link(&self, left: &Tuples, link: &mut Link) -> Result<Tuples> {
        let Link { step, join, opened, rows, .. } = link;
        if let (Source::Json { arguments, is_deep }, true) = (&step.source, join.is_lateral) {
            return self.join_json(left, step.slots[0], arguments, *is_deep, join);
        } else if let Some(right) = rows {
            return self.join(left, right, join);
        }

        let opened = match opened {
            Some(opened) => opened,
            None => opened.insert(self.open(step, ALL)?.0),
        };
        let Candidates { tuples, pending, is_probed } =
            self.candidates(step, opened, Some(left), None)?;
        let right = self.passed(tuples, pending)?;
        // What follows a probe has not looked at all rows.
        self.check_lookup(step, opened, right.len() > 0 || join.probe.is_some());
        let joined = self.join(left, &right, join);
        *rows = Some(right).filter(|_| !is_probed);
        joined
    }
}

/// Whether a first step's subquery can be run for some rows, and again for more. One that is used
/// twice must give both uses the same random numbers.
fn may_cut_short(step: &Step, is_alone: bool) -> bool {
    let Source::Query(query) = &step.source else { return false };
    let is_steady = Rc::strong_count(query) == 1 || query.outer.is_empty();
    match &query.body {
        Body::Recursive(_) => is_steady || is_alone,
        body => is_steady && query.order.is_empty() && stops_early(body),
    }
}

/// Whether fewer rows of it are less work.
pub(super) fn stops_early(body: &Body) -> bool {
    match body {
        Body::Select(select) => select.grouping.is_none() && select.windows.is_empty(),
        Body::Compound { rest, .. } => {
            rest.iter().all(|(operator, _)| *operator == SetOperator::UnionAll)
        }
        Body::Values(_) | Body::Recursive(_) => false,
    }
}
