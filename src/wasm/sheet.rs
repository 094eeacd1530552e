//! A table for the page's grid, in which rows are ticked and cells corrected.

use std::rc::Rc;

use wasm_bindgen::prelude::*;

use super::explore::connector;
use super::to_js;
use crate::connection::Setup;
use crate::files::ReadOptions;
use crate::options::Options;
use crate::project::Project;
use crate::provider::RowKeys;
use crate::storage::{Catalog, Object, RowId, Table};

/// A table without the user's changes. Rows go by their position in it.
#[wasm_bindgen]
pub struct Sheet {
    table: Rc<Table>,
    keys: RowKeys,
}

impl Sheet {
    pub(super) fn open(project: &Project, file: &str, table: &str, setup: Setup) -> Option<Self> {
        let (file, options) = (project.files.added(file)?, Options::default());
        let tables = connector(project, &options).tables(file, &ReadOptions::default()).ok()?;
        let entry = tables.iter().find(|entry| entry.name == table)?;
        let Object::Table(table) = &entry.object else { return None };
        if table.schema.columns.iter().any(|column| column.generated.is_some()) {
            return None;
        }
        let keys = RowKeys::of(table, &crate::Limits::default()).ok()?;

        // A correction prints as typed, so its neighbours are shown as they will print.
        let mut catalog = Catalog { entries: vec![entry.clone()] };
        catalog.show_in(setup.locale);
        let Object::Table(table) = catalog.entries.pop()?.object else { return None };
        Some(Self { table, keys })
    }

    fn cells(&self, row: usize) -> impl Iterator<Item = Option<String>> {
        (0..self.table.schema.columns.len()).map(move |at| self.table.get(row as RowId, at).shown())
    }
}

#[wasm_bindgen]
impl Sheet {
    /// The number of rows.
    pub fn size(&self) -> usize {
        self.table.size()
    }

    /// What changes know a row by.
    pub fn key(&self, row: usize) -> Option<String> {
        self.keys.key(&self.table, row)
    }

    /// The row of each key, or -1.
    pub fn find(&self, keys: Vec<String>) -> Vec<i32> {
        let find = self.keys.finder();
        keys.iter().map(|key| find(key).map_or(-1, |row| row as i32)).collect()
    }

    /// A row's cells as they would print. NULL is `null`.
    #[wasm_bindgen(unchecked_return_type = "(string | null)[]")]
    pub fn row(&self, row: usize) -> Result<JsValue, JsValue> {
        to_js(&self.cells(row).collect::<Vec<_>>())
    }

    /// The rows that have `text`, which is in lower case, in `column` or else in any.
    pub fn matching(&self, text: &str, column: Option<usize>) -> Vec<u32> {
        let has_it = |row: &u32| {
            let cells = self.cells(*row as usize).enumerate();
            let mut cells = cells.filter(|(at, _)| column.is_none_or(|column| column == *at));
            cells.any(|(_, cell)| cell.is_some_and(|cell| cell.to_lowercase().contains(text)))
        };
        (0..self.size() as u32).filter(has_it).collect()
    }
}
