//! Loads data files into a catalog, and keeps what it has read for the next render.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Connector;
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::names::same_name;
use crate::files::{DataKind, File, ReadOptions, database_of};
use crate::import;
use crate::limits::Limit;
use crate::storage::{Catalog, Entry};

/// How one file was loaded.
type Recipe = (String, Option<DataKind>, ReadOptions);
type Kept = (Recipe, Rc<[Entry]>);

#[derive(Default)]
pub(crate) struct DataCache {
    files: RefCell<HashMap<String, Vec<Kept>>>,
    /// The last catalog that scripts had a part in.
    scripted: RefCell<Option<(Vec<Recipe>, Catalog)>>,
}

impl DataCache {
    pub fn forget(&self, name: &str) {
        let name = database_of(name).unwrap_or(name);
        self.files.borrow_mut().remove(name);
        self.scripted
            .borrow_mut()
            .take_if(|(recipes, _)| recipes.iter().any(|(file, ..)| file == name));
    }
}

fn recipe(file: &File, options: &ReadOptions) -> Recipe {
    (file.name.clone(), file.data, options.or(&file.options))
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
    /// Scripts run last and in their order, so they can use the other files' tables.
    pub(crate) fn load(&mut self, files: &[File], options: &ReadOptions) -> Result<Catalog> {
        for file in files {
            self.options
                .limits
                .check(Limit::InputBytes, file.bytes.len())
                .map_err(|fault| fault.within(&file.name))?;
            if file.bytes.is_empty() && file.data == Some(DataKind::Sqlite) {
                let empty = Fault::new(
                    Kind::DataFile,
                    format!("{} is empty (0 bytes), so it has no tables", file.name),
                );
                self.remarks.push((Severity::Warning, empty));
            }
        }

        let recipes: Vec<Recipe> = files.iter().map(|file| recipe(file, options)).collect();
        let scripted = &self.cache.scripted;
        if let Some((_, catalog)) =
            scripted.borrow().as_ref().filter(|(known, _)| *known == recipes)
        {
            return Ok(catalog.clone());
        }

        let mut catalog = Catalog::default();
        for file in files {
            catalog.entries.extend(self.tables(file, options)?.iter().cloned());
        }

        yield_json_names(&mut catalog);

        let scripts: Vec<&File> =
            files.iter().filter(|file| file.data == Some(DataKind::Script)).collect();
        for script in &scripts {
            catalog = import::script::run(script, catalog, self.options)?;
        }
        if !scripts.is_empty() {
            scripted.replace(Some((recipes, catalog.clone())));
        }
        Ok(catalog)
    }

    /// The tables of one file, read at most once.
    pub(crate) fn tables(&self, file: &File, options: &ReadOptions) -> Result<Rc<[Entry]>> {
        let recipe = recipe(file, options);
        let mut cache = self.cache.files.borrow_mut();
        let kept = cache.entry(file.name.clone()).or_default();
        if let Some((_, tables)) = kept.iter().find(|(known, _)| *known == recipe) {
            return Ok(Rc::clone(tables));
        }

        let tables: Rc<[Entry]> =
            import::read(file, &recipe.2, self.files, &self.options.limits)?.into();
        // Two, so that the page's data panel and a template with its own settings do not take turns
        // at reading.
        kept.insert(0, (recipe, Rc::clone(&tables)));
        kept.truncate(2);
        Ok(tables)
    }
}
