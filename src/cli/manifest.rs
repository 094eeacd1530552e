//! `texdb.json`, which the page puts into a project's zip: its data files, their settings, and the
//! parameters.

use std::collections::BTreeMap;
use std::path::Path;

use crate::{Escape, FileSource};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::Failure;
use super::disk::Disk;

const FILE_NAME: &str = "texdb.json";
const VERSION: u32 = 2;

#[derive(Deserialize)]
struct Stored {
    version: u32,
    #[serde(default)]
    data: Vec<String>,
    #[serde(default)]
    csv: BTreeMap<String, String>,
    #[serde(default)]
    changes: BTreeMap<String, Box<RawValue>>,
    #[serde(default)]
    parameters: Vec<String>,
    #[serde(default)]
    escape: Escape,
    engine: Option<String>,
}

pub struct DataFile {
    pub path: String,
    pub settings: String,
    /// As JSON.
    pub changes: Option<String>,
}

#[derive(Default)]
pub struct Manifest {
    pub data: Vec<DataFile>,
    pub parameters: Vec<String>,
    pub escape: Escape,
    /// The TeX program, if the project overrides the template's.
    pub engine: Option<String>,
}

impl Manifest {
    /// The manifest in the current folder or the template's; an empty one if there is none.
    pub fn beside(template: &str, disk: &Disk) -> Result<Self, Failure> {
        let folders = Path::new(template)
            .parent()
            .into_iter()
            .chain([Path::new("")].into_iter().filter(|_| Path::new(template).is_relative()));
        for folder in folders {
            let path = folder.join(FILE_NAME).to_string_lossy().into_owned();
            let Ok(bytes) = disk.read(&path, 256 << 20) else { continue };
            let json = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
            let stored: Stored = serde_json::from_slice(json).map_err(|error| {
                Failure::new(format!("{path} is not a texdb project file: {error}"))
            })?;
            if stored.version > VERSION {
                return Err(Failure::new(format!(
                    "{path} has version {}, and needs a newer texdb",
                    stored.version
                )));
            }
            let data = stored.data.iter().map(|name| DataFile {
                path: folder.join(name).to_string_lossy().into_owned(),
                settings: stored.csv.get(name).cloned().unwrap_or_default(),
                changes: stored.changes.get(name).map(|json| json.get().to_owned()),
            });
            return Ok(Self {
                data: data.collect(),
                parameters: stored.parameters,
                escape: stored.escape,
                engine: stored.engine,
            });
        }
        Ok(Self::default())
    }
}
