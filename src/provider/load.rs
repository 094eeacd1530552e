//! Loads data files into a catalog, and keeps what it has read for the next render.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::stand_ins::StandIn;
use super::{Connector, changes};
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::names::{same_name, stem};
use crate::files::{DataKind, File, ReadOptions, database_of};
use crate::import;
use crate::limits::Limit;
use crate::storage::{Catalog, Entry, Object};

/// How one file was loaded.
type Recipe = (String, Option<DataKind>, ReadOptions);
type Kept = (Recipe, Rc<[Entry]>);

#[derive(Default)]
pub(crate) struct DataCache {
    files: RefCell<HashMap<String, Vec<Kept>>>,
    /// A file's tables with the user's changes.
    changed: RefCell<HashMap<String, Kept>>,
    /// The last catalog that scripts had a part in.
    scripted: RefCell<Option<(Vec<Recipe>, Catalog)>>,
    /// The files whose tables stand in for others in that catalog.
    standing_in: RefCell<Vec<String>>,
}

impl DataCache {
    pub fn forget(&self, name: &str) {
        let name = database_of(name).unwrap_or(name);
        self.files.borrow_mut().remove(name);
        self.changed.borrow_mut().remove(name);
        let stands_in = self.standing_in.borrow().iter().any(|file| file == name);
        self.scripted
            .borrow_mut()
            .take_if(|(recipes, _)| stands_in || recipes.iter().any(|(file, ..)| file == name));
    }

    pub fn forget_changes(&self, name: &str) {
        self.changed.borrow_mut().remove(name);
        self.scripted.take();
    }
}

fn recipe(file: &File, options: &ReadOptions) -> Recipe {
    (file.name.clone(), file.data, options.or(&file.options))
}

/// Stands for a file that cannot be read, so that only the queries that need it fail.
fn closed(file: &File, fault: Fault) -> Entry {
    let (name, object) = (stem(&file.name).to_owned(), Object::Unreadable(fault));
    Entry { hides_tables: true, ..Entry::new(name, Some(file.name.as_str().into()), object) }
}

/// A project may have orders.json beside orders.csv from when only the latter was a table. That one
/// keeps its name.
fn yield_json_names(catalog: &mut Catalog) {
    let is_json = |entry: &Entry| {
        entry.file.as_ref().is_some_and(|file| DataKind::of(file, &[]) == Some(DataKind::Json))
    };
    for at in 0..catalog.entries.len() {
        let (json, entries) = (&catalog.entries[at], &catalog.entries);
        let is_namesake = |other: &Entry| {
            !is_json(other) && json.names().any(|name| same_name(&other.name, name))
        };
        let Some(other) = is_json(json).then(|| entries.iter().position(is_namesake)).flatten()
        else {
            continue;
        };

        let [taken, file] =
            [&entries[other], json].map(|entry| entry.file.clone().unwrap_or_default());
        let name = format!("{}_json", json.name);
        let message =
            format!("{} is the table of {taken}; that of {file} is {name}", entries[other].name);
        catalog.entries[other]
            .remarks
            .push((Severity::Warning, Fault::new(Kind::UnknownTable, message)));
        (catalog.entries[at].name, catalog.entries[at].second_name) = (name, None);
    }
}

impl Connector<'_> {
    /// A file that cannot be read is an error if it is the only one, and otherwise a warning.
    pub(crate) fn load(&mut self, files: &[File], options: &ReadOptions) -> Result<Catalog> {
        let catalog = self.catalog(files, options);
        for file in files.iter().filter(|file| !file.is_absent) {
            let own = catalog.entries.iter().find(|entry| {
                entry.hides_tables && entry.file.as_deref() == Some(file.name.as_str())
            });
            let remark = match own.map(|entry| &entry.object) {
                // A workbook's fault waits for the query that needs it.
                _ if file.data == Some(DataKind::Workbook) => continue,
                Some(Object::Unreadable(fault)) if files.len() == 1 => return Err(fault.clone()),
                Some(Object::Unreadable(fault)) => {
                    fault.clone().within(format_args!("{} is not loaded", file.name))
                }
                _ if file.bytes.is_empty() && file.data == Some(DataKind::Sqlite) => Fault::new(
                    Kind::DataFile,
                    format!("{} is empty (0 bytes), so it has no tables", file.name),
                ),
                _ => continue,
            };
            self.remarks.push((Severity::Warning, remark));
        }
        Ok(catalog)
    }

    /// Scripts run last and in their order, so they can use the other files' tables.
    fn catalog(&self, files: &[File], options: &ReadOptions) -> Catalog {
        let recipes: Vec<Recipe> = files.iter().map(|file| recipe(file, options)).collect();
        let scripted = &self.cache.scripted;
        let fits = files.iter().all(|file| self.check_size(file).is_ok());
        if let Some((_, catalog)) =
            scripted.borrow().as_ref().filter(|(known, _)| fits && *known == recipes)
        {
            return catalog.clone();
        }

        let (scripts, others): (Vec<&File>, Vec<&File>) =
            files.iter().partition(|file| file.data == Some(DataKind::Script));
        let mut catalog = Catalog::default();
        for file in &others {
            catalog.entries.extend(self.changed_tables(file, options).iter().cloned());
        }
        others.iter().for_each(|file| self.stand_in(file, &mut catalog));
        yield_json_names(&mut catalog);

        for script in &scripts {
            let run = || import::script::run(script, catalog.clone(), self.options);
            match self.check_size(script).and_then(|()| run()) {
                Ok(after) => catalog = after,
                Err(fault) => {
                    import::script::withhold_written(script, &mut catalog, &fault);
                    catalog.entries.push(closed(script, fault));
                }
            }
            self.stand_in(script, &mut catalog);
        }

        // A failure may be owed to a limit, which the next render can raise.
        if !scripts.is_empty() && !catalog.entries.iter().any(|entry| entry.is_over_a_limit()) {
            scripted.replace(Some((recipes, catalog.clone())));
            let standing_in = self.files.stand_ins().map(|(file, ..)| file.name.clone());
            self.cache.standing_in.replace(standing_in.collect());
        }
        catalog
    }

    fn check_size(&self, file: &File) -> Result<()> {
        let checked = self.options.limits.check(Limit::InputBytes, file.bytes.len());
        checked.map_err(|fault| fault.within(&file.name))
    }

    /// Replaces those of `replaced`'s tables that others stand in for.
    fn stand_in(&self, replaced: &File, catalog: &mut Catalog) {
        for (file, table, target) in self.files.stand_ins() {
            if target.is_in(&replaced.name) {
                let limits = &self.options.limits;
                StandIn { file: &file.name, table, target, target_file: &replaced.name, limits }
                    .put_into(catalog, &self.changed_tables(file, &ReadOptions::default()));
            }
        }
    }

    /// The tables of one file as the user has changed them.
    pub(crate) fn changed_tables(&self, file: &File, options: &ReadOptions) -> Rc<[Entry]> {
        let changed = |tables: Rc<[Entry]>| {
            if file.changes.iter().all(|own| own.left_out.is_empty() && own.corrected.is_empty()) {
                return Ok(tables);
            }
            let (recipe, mut cache) = (recipe(file, options), self.cache.changed.borrow_mut());
            if let Some((_, kept)) = cache.get(&file.name).filter(|(known, _)| *known == recipe) {
                return Ok(Rc::clone(kept));
            }
            let tables: Rc<[Entry]> = self.change(file, &tables, recipe.2.clone())?.into();
            cache.insert(file.name.clone(), (recipe, Rc::clone(&tables)));
            Ok(tables)
        };
        self.tables(file, options)
            .and_then(changed)
            .unwrap_or_else(|fault| [closed(file, fault)].into())
    }

    fn change(
        &self,
        file: &File,
        tables: &[Entry],
        mut options: ReadOptions,
    ) -> Result<Vec<Entry>> {
        let mut remarks = Vec::new();
        for own in file.changes.iter() {
            let number = own.left_out.len() + own.corrected.len();
            match tables.iter().find(|entry| entry.name == own.table).map(|entry| &entry.object) {
                _ if number == 0 => {}
                Some(Object::Table(table)) => {
                    let (patch, said) =
                        changes::resolve(own, table, &file.name, &self.options.limits)?;
                    options.patches.push(patch);
                    remarks.extend(said.into_iter().map(|remark| (Some(&own.table), remark)));
                }
                _ => {
                    let table = format!("the table {}", own.table);
                    remarks.push((None, changes::lost_changes(&file.name, number, &table)));
                }
            }
        }

        // A grid is read again, since a correction can change what kind its whole column is.
        let mut tables = match file.data {
            Some(DataKind::Sqlite) => tables.to_vec(),
            _ => import::read(file, &options, self.files, &self.options.limits)?,
        };
        for entry in &mut tables {
            let patch = options.patches.iter().find(|patch| patch.table == entry.name);
            if let Some(patch) = patch.filter(|_| file.data == Some(DataKind::Sqlite)) {
                changes::apply(patch, entry)?;
            }
            let own =
                remarks.iter().filter(|(table, _)| table.is_none_or(|name| *name == entry.name));
            entry.remarks.extend(own.map(|(_, remark)| remark.clone()));
        }
        Ok(tables)
    }

    /// The tables of one file as they are in it, read at most once.
    pub(crate) fn tables(&self, file: &File, options: &ReadOptions) -> Result<Rc<[Entry]>> {
        if file.is_absent {
            return Ok(Rc::default());
        }
        self.check_size(file)?;

        let recipe = recipe(file, options);
        let mut cache = self.cache.files.borrow_mut();
        let kept = cache.entry(file.name.clone()).or_default();
        if let Some((_, tables)) = kept.iter().find(|(known, _)| *known == recipe) {
            return Ok(Rc::clone(tables));
        }

        let tables: Rc<[Entry]> =
            import::read(file, &recipe.2, self.files, &self.options.limits)?.into();
        // Two, so that the page's data panel and a template with its own settings do not take turns
        // at reading. The next render may raise a limit.
        if !tables.iter().any(Entry::is_over_a_limit) {
            kept.insert(0, (recipe, Rc::clone(&tables)));
            kept.truncate(2);
        }
        Ok(tables)
    }
}
