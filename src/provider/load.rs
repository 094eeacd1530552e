//! Loads data files into a catalog, and keeps what it has read for the next render.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Connector;
use crate::diagnostic::{Fault, Location, Place, Result, Severity};
use crate::files::{DataKind, File, ReadOptions, database_of, encoding};
use crate::import::{csv, sqlite};
use crate::limits::Limit;
use crate::sql::{Database, Host};
use crate::storage::{Catalog, Entry};

/// One file's tables, and for CSV the settings that it was read with.
pub(crate) struct Tables {
    pub entries: Vec<Entry>,
    #[cfg_attr(
        not(target_arch = "wasm32"),
        expect(dead_code, reason = "only the page shows them")
    )]
    pub settings: Vec<(&'static str, String)>,
}

/// How one file was loaded.
type Recipe = (String, Option<DataKind>, ReadOptions);

type Kept = (Recipe, Rc<Tables>);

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

impl Connector<'_> {
    /// Scripts run last and in their order, so they can use the other files' tables.
    pub(crate) fn load(&mut self, files: &[File], options: &ReadOptions) -> Result<Catalog> {
        for file in files {
            self.options
                .limits
                .check(Limit::InputBytes, file.bytes.len())
                .map_err(|fault| fault.within(&file.name))?;
            if file.bytes.is_empty() && file.data == Some(DataKind::Sqlite) {
                self.remarks.push((
                    Severity::Warning,
                    Fault::new(format!("{} is empty (0 bytes), so it has no tables", file.name)),
                ));
            }
        }
        let recipes: Vec<Recipe> = files.iter().map(|file| recipe(file, options)).collect();
        let cache = &self.cache.scripted;
        if let Some((_, catalog)) = cache.borrow().as_ref().filter(|(known, _)| *known == recipes) {
            return Ok(catalog.clone());
        }
        let (scripts, others): (Vec<&File>, Vec<&File>) =
            files.iter().partition(|file| file.data == Some(DataKind::Script));
        let mut catalog = Catalog::default();
        for file in others {
            catalog.entries.extend(self.tables(file, options)?.entries.iter().cloned());
        }
        for script in &scripts {
            catalog = self.run_script(script, catalog)?;
        }
        if !scripts.is_empty() {
            cache.replace(Some((recipes, catalog.clone())));
        }
        Ok(catalog)
    }

    /// The tables of a CSV or SQLite file.
    pub(crate) fn tables(&self, file: &File, options: &ReadOptions) -> Result<Rc<Tables>> {
        let recipe = recipe(file, options);
        let cache = &self.cache.files;
        if let Some((_, tables)) =
            cache.borrow().get(&file.name).into_iter().flatten().find(|(known, _)| *known == recipe)
        {
            return Ok(Rc::clone(tables));
        }
        let tables = Rc::new(if file.data == Some(DataKind::Sqlite) {
            let beside = |suffix: &str| {
                self.files
                    .find(&[&file.name, suffix].concat(), &self.options.limits)
                    .map(|file| Some(file?.bytes))
            };
            let files = sqlite::Files {
                main: Rc::clone(&file.bytes),
                wal: beside("-wal")?,
                journal: beside("-journal")?,
            };
            Tables { entries: sqlite::open(&file.name, files)?, settings: Vec::new() }
        } else {
            let loaded = csv::load(&file.name, &file.bytes, &recipe.2);
            Tables { entries: vec![loaded.entry], settings: loaded.settings }
        });
        // Two, so that the page's data panel and a template with its own settings do not take turns
        // at reading.
        let mut cache = cache.borrow_mut();
        let kept = cache.entry(file.name.clone()).or_default();
        kept.insert(0, (recipe, Rc::clone(&tables)));
        kept.truncate(2);
        Ok(tables)
    }

    fn run_script(&self, file: &File, catalog: Catalog) -> Result<Catalog> {
        let script = encoding::decode(&file.name, &file.bytes, None, None)?.text;
        let mut database =
            Database::new(catalog, Host::new(self.options.limits.clone(), self.options.clock));
        database.run_script(&script).map_err(|fault| match fault.place {
            Place::Offset(at) => {
                fault.on_line(&file.name, Location::in_text(&file.name, &script, at..at).line)
            }
            _ => fault,
        })?;
        let name: Rc<str> = file.name.as_str().into();
        for entry in &mut database.catalog.entries {
            entry.file.get_or_insert_with(|| Rc::clone(&name));
        }
        Ok(database.catalog)
    }
}
