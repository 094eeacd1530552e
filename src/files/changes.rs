//! What a user has changed about a file's tables, which leaves the file as it is.
//! `docs/formats.md` describes the JSON.

use serde::Deserialize;

use super::names::{normal_path, same_name};

/// Rows go by a key made from their cells, so that no change can pass to another row.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct TableChanges {
    pub table: String,
    pub left_out: Vec<String>,
    /// The row's key, the column, and the new text.
    pub corrected: Vec<(String, String, String)>,
    pub stands_for: Option<Target>,
}

/// The table whose place another one takes.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Target {
    pub file: String,
    pub table: String,
    /// Each of its columns, and the one that fills it. Without these, the columns stay as they are.
    #[serde(default)]
    pub columns: Vec<(String, Option<String>)>,
}

impl Target {
    /// The command may have the project's folder before `path`.
    pub fn is_in(&self, path: &str) -> bool {
        let own = normal_path(&self.file);
        let starts = std::iter::once(0).chain(path.match_indices('/').map(|(at, _)| at + 1));
        starts.into_iter().any(|start| same_name(&path[start..], &own))
    }
}

/// The changes to one table, by the positions that its rows and columns have without them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Patch {
    pub table: String,
    /// In order.
    pub left_out: Vec<usize>,
    /// Row, column and text.
    pub cells: Vec<(usize, usize, String)>,
}

impl Patch {
    pub fn keeps(&self, row: usize) -> bool {
        self.left_out.binary_search(&row).is_err()
    }
}
