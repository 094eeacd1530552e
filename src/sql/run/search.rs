//! Finds rows through sorted indexes: for joins on ranges, `OR` and `IN`, and for subqueries that
//! ask for such rows again and again.

use std::rc::Rc;

use super::tuples::Tuples;
use super::{ALL, Run};
use crate::diagnostic::{Kind, Result};
use crate::sql::glue;
use crate::sql::tree::{Class, Kept, PathIndex, Probe, Relation, Search, Slot, Sorting, Term};
use crate::storage::{Keys, RowId, SortedIndex, Table};
use crate::value::Value;

/// An index costs about as much as so many scans.
const SCANS_BEFORE_AN_INDEX: usize = 4;

/// So many rows settle the class of an index's keys.
const SAMPLE_ROWS: usize = 32;

/// With two bounds, so many rows are sooner sorted than found in the wanted order.
const FEW_ROWS: usize = 32;

/// One look into one path's index.
pub(super) struct Look<'a> {
    path: &'a PathIndex,
    prefix: Vec<u8>,
    bounds: Vec<Vec<u8>>,
}

impl Look<'_> {
    pub fn rows(&self) -> impl Iterator<Item = RowId> {
        self.path.index.find(&self.prefix, &self.bounds)
    }
}

/// What came of making a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Keyed {
    Written,
    /// It takes a comparison pair by pair, which may be a fault.
    Odd,
    /// The term holds for no row.
    Null,
}

fn write_key(term: &Term, class: Option<Class>, value: Result<Value>, out: &mut Vec<u8>) -> Keyed {
    let value = match value {
        Ok(Value::Null) if term.relation != Relation::Is => return Keyed::Null,
        Ok(value) if value.is_null() || !term.rules.pairwise => {
            Some(term.rules.affinity.apply(value))
        }
        Ok(value) => term
            .rules
            .classify(value, term.relation.is_ordering())
            .filter(|(own, _)| Some(*own) == class)
            .map(|(_, value)| value),
        Err(_) => None,
    };
    match value.as_ref().map(|value| value.certain_identity(term.rules.collation)) {
        Some(Ok(identity)) => {
            identity.write_sortable(out);
            Keyed::Written
        }
        _ => Keyed::Odd,
    }
}

/// The rows that `looks` find, each once and in order. Says whether all are sure to be right.
pub(super) fn gather(looks: &[Look], found: &mut Vec<RowId>) -> bool {
    looks.iter().for_each(|look| found.extend(look.rows()));
    add_odd(looks, found)
}

fn add_odd(looks: &[Look], found: &mut Vec<RowId>) -> bool {
    for of_path in looks.chunk_by(|a, b| std::ptr::eq(a.path, b.path)) {
        found.extend(&of_path[0].path.odd);
    }
    found.sort_unstable();
    found.dedup();
    looks.iter().all(|look| look.path.odd.is_empty())
}

/// The first rows of a select that are wanted, and how many it makes of a batch of found rows.
pub(super) struct First<'a> {
    pub count: usize,
    pub ranking: Option<&'a Sorting>,
    pub yield_of: &'a mut dyn FnMut(Tuples) -> Result<usize>,
}

impl Run<'_> {
    fn usual_class(&self, term: &Term, tuples: &Tuples) -> Option<Class> {
        let mut counts = [0; Class::ALL.len()];
        for index in 0..tuples.len() {
            self.seek(tuples, index);
            let value = self.evaluate(&term.key).ok().filter(|value| !value.is_null());
            let class = value.and_then(|key| term.rules.classify(key, term.relation.is_ordering()));
            class.into_iter().for_each(|(class, _)| counts[class as usize] += 1);
            if counts.contains(&SAMPLE_ROWS) {
                break;
            }
        }
        Class::ALL.into_iter().max_by_key(|class| counts[*class as usize])
    }

    /// An index of the positions in `tuples`. Without an `order`, it has that of its first bound.
    pub(super) fn path_index(
        &self,
        terms: &[Term],
        tuples: &Tuples,
        order: Option<&Sorting>,
    ) -> Result<PathIndex> {
        let class = |term: &Term| term.rules.pairwise.then(|| self.usual_class(term, tuples))?;
        let classes: Vec<Option<Class>> = terms.iter().map(class).collect();
        let relations = terms.iter().map(|term| term.relation).filter(|own| own.is_ordering());
        let mut bounded: Vec<(Relation, Keys)> =
            relations.map(|own| (own, Keys::default())).collect();
        let (mut rows, mut odd, mut keys) = (Vec::new(), Vec::new(), Keys::default());

        let (mut key, mut bounds) = (Vec::new(), vec![Vec::new(); bounded.len()]);
        for index in 0..tuples.len() {
            self.seek(tuples, index);
            key.clear();
            bounds.iter_mut().for_each(Vec::clear);
            let (mut keyed, mut unwritten) = (Keyed::Written, bounds.iter_mut());
            for (term, class) in terms.iter().zip(&classes) {
                let bound = term.relation.is_ordering().then(|| unwritten.next()).flatten();
                let value = self.evaluate(&term.key);
                keyed = keyed.max(write_key(term, *class, value, bound.unwrap_or(&mut key)));
                if keyed == Keyed::Null {
                    break;
                }
            }
            match order {
                Some(order) if self.write_rank(order, &mut key).is_err() => {
                    keyed = keyed.max(Keyed::Odd)
                }
                Some(_) => {}
                None => key.extend(bounds.first().into_iter().flatten()),
            }

            match keyed {
                Keyed::Written => {
                    rows.push(index as RowId);
                    keys.push(&key);
                    bounded.iter_mut().zip(&bounds).for_each(|((_, all), own)| all.push(own));
                }
                Keyed::Odd => odd.push(index as RowId),
                Keyed::Null => {}
            }
            // Sorting copies the keys.
            let bytes = bounded.iter().map(|(_, all)| all.bytes()).sum::<usize>() + keys.bytes();
            self.host.limits.check_memory(bytes, bytes)?;
        }
        Ok(PathIndex { index: SortedIndex::new(&rows, &keys, bounded), classes, odd })
    }

    fn write_rank(&self, order: &Sorting, out: &mut Vec<u8>) -> Result<()> {
        for key in &order.keys {
            let value = self.evaluate(&order.exprs[key.column])?;
            value.certain()?;
            glue::keys::write_sortable(&value, key, out)?;
        }
        Ok(())
    }

    /// The looks for the current rows; `None` if a probe has no key, so that any row may be found.
    pub(super) fn looks<'a>(
        &self,
        search: &Search,
        indexes: &'a [PathIndex],
    ) -> Result<Option<Vec<Look<'a>>>> {
        let mut all = Vec::new();
        for (terms, path) in search.paths.iter().zip(indexes) {
            let mut looks = vec![Look { path, prefix: Vec::new(), bounds: Vec::new() }];
            let mut is_odd = false;
            for (term, class) in terms.iter().zip(&path.classes) {
                let mut add = |look: &mut Look, value: Result<Value>| {
                    look.bounds.extend(term.relation.is_ordering().then(Vec::new));
                    let bound = look.bounds.last_mut().filter(|_| term.relation.is_ordering());
                    let keyed = write_key(term, *class, value, bound.unwrap_or(&mut look.prefix));
                    is_odd |= keyed == Keyed::Odd;
                    keyed != Keyed::Null
                };
                match (&term.probe, looks.first()) {
                    (_, None) => break,
                    (Probe::One(probe), _) => {
                        let value = self.evaluate(probe);
                        looks.retain_mut(|look| add(look, value.clone()));
                    }
                    // A path has at most one list, so until here it has one look.
                    (Probe::Among(query), Some(Look { prefix, bounds, .. })) => {
                        let list = match self.memo(query, ALL) {
                            Ok(memo) => memo.table,
                            Err(fault) if fault.kind == Kind::Limit => return Err(fault),
                            Err(_) => return Ok(None),
                        };
                        let each = (0..list.size() as RowId).filter_map(|row| {
                            let (prefix, bounds) = (prefix.clone(), bounds.clone());
                            let mut look = Look { path, prefix, bounds };
                            add(&mut look, Ok(list.get(row, 0))).then_some(look)
                        });
                        looks = each.collect();
                        looks.sort_unstable_by(|a, b| a.prefix.cmp(&b.prefix));
                        looks.dedup_by(|a, b| a.prefix == b.prefix);
                    }
                }
            }
            if is_odd && !looks.is_empty() {
                return Ok(None);
            }
            all.append(&mut looks);
        }
        Ok(Some(all))
    }

    fn kept_indexes(
        &self,
        search: &Search,
        slot: Slot,
        order: Option<&Sorting>,
    ) -> Result<Rc<[PathIndex]>> {
        let at = usize::from(order.is_some());
        if let Some(indexes) = &search.kept.borrow().indexes[at] {
            return Ok(Rc::clone(indexes));
        }
        let tuples = Tuples::single(slot, search.kept.borrow().rows.to_vec());
        let indexes = search.paths.iter().map(|terms| self.path_index(terms, &tuples, order));
        let indexes: Rc<[PathIndex]> = indexes.collect::<Result<_>>()?;
        search.kept.borrow_mut().indexes[at] = Some(Rc::clone(&indexes));
        Ok(indexes)
    }

    /// The rows of a table that a search finds, or at least its `first` ones, and whether they are
    /// sure to meet its terms. `None` if a scan is the better way.
    pub(super) fn search_table(
        &self,
        search: &Search,
        table: &Rc<Table>,
        slot: Slot,
        first: Option<First>,
    ) -> Result<Option<(Tuples, bool)>> {
        let rows = {
            let mut kept = search.kept.borrow_mut();
            if kept.table.as_ptr() != Rc::as_ptr(table) {
                *kept = Kept { table: Rc::downgrade(table), ..Kept::default() };
            }
            kept.searches += 1;
            if kept.searches < SCANS_BEFORE_AN_INDEX {
                return Ok(None);
            } else if kept.searches == SCANS_BEFORE_AN_INDEX {
                kept.rows = table.rows().into();
            }
            Rc::clone(&kept.rows)
        };
        let tuples = |found: &[RowId]| {
            Tuples::single(slot, found.iter().map(|at| rows[*at as usize]).collect())
        };

        let bounds =
            |terms: &Vec<Term>| terms.iter().filter(|own| own.relation.is_ordering()).count();
        let mut found = Vec::new();
        if first.is_none() || search.paths.iter().any(|terms| bounds(terms) > 1) {
            let indexes = self.kept_indexes(search, slot, None)?;
            let Some(looks) = self.looks(search, &indexes)? else { return Ok(None) };
            if first.is_none() || looks.iter().flat_map(Look::rows).nth(FEW_ROWS).is_none() {
                let is_sure = gather(&looks, &mut found);
                return Ok(Some((tuples(&found), is_sure)));
            }
        }

        let Some(First { count, ranking, yield_of }) = first else { return Ok(None) };
        let as_stored = Sorting::default();
        let indexes = self.kept_indexes(search, slot, Some(ranking.unwrap_or(&as_stored)))?;
        let Some(looks) = self.looks(search, &indexes)? else { return Ok(None) };
        for look in &looks {
            let (mut ahead, mut missing, mut batch) = (look.rows(), count, count);
            while missing > 0 {
                let start = found.len();
                found.extend(ahead.by_ref().take(batch));
                if found.len() - start < batch {
                    break;
                }
                missing = missing.saturating_sub(yield_of(tuples(&found[start..]))?);
                batch = batch.saturating_mul(2);
            }
        }
        let is_sure = add_odd(&looks, &mut found);
        Ok(Some((tuples(&found), is_sure)))
    }
}
