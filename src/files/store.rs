//! The files that were added, and those that a source supplies when a template names them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use super::names::{base_name, folder, normal_path, same_name};
use super::{DataKind, ReadOptions, TableChanges, Target};
use crate::diagnostic::{Fault, Kind, Result, closest};
use crate::limits::{Limit, Limits};

/// Supplies the files that a template names and that were not added, such as those on a disk.
pub trait FileSource {
    /// The file's bytes. Reading may stop after `most`. A missing file is
    /// [`io::ErrorKind::NotFound`].
    fn read(&self, path: &str, most: usize) -> io::Result<Vec<u8>>;

    /// The names of the files in a folder, or `None` if `path` is no folder. The empty path is the
    /// current folder.
    fn list(&self, path: &str) -> Option<Vec<String>>;

    /// Where `path` leads, if it is a symbolic link.
    fn link_target(&self, _path: &str) -> Option<String> {
        None
    }
}

#[derive(Clone)]
pub(crate) struct File {
    pub name: String,
    pub bytes: Rc<Vec<u8>>,
    /// Set if it is loaded as data without a connection that names it.
    pub data: Option<DataKind>,
    pub options: ReadOptions,
    pub changes: Rc<[TableChanges]>,
    /// The project lacks it, and other files stand in for its tables.
    pub is_absent: bool,
}

impl File {
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            name: normal_path(name),
            data: DataKind::of(name, &bytes),
            bytes: Rc::new(bytes),
            options: ReadOptions::default(),
            changes: Rc::default(),
            is_absent: false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Files {
    added: Vec<File>,
    source: Option<Box<dyn FileSource>>,
    /// What `source` has given during this render.
    fetched: RefCell<HashMap<String, File>>,
}

impl Files {
    pub fn with_source(source: Box<dyn FileSource>) -> Self {
        Self { source: Some(source), ..Self::default() }
    }

    /// Adds a file, or replaces the one of its name.
    pub fn add(&mut self, file: File) {
        match self.added.iter_mut().find(|known| known.name == file.name) {
            Some(known) => *known = file,
            None => self.added.push(file),
        }
        self.note_absent();
    }

    pub fn remove(&mut self, name: &str) {
        self.added.retain(|file| file.name != name);
        self.note_absent();
    }

    /// The added file of exactly this name.
    pub fn added(&self, name: &str) -> Option<&File> {
        self.added.iter().find(|file| file.name == name && !file.is_absent)
    }

    /// Each table that takes another's place: its file, its name, and that other table.
    pub fn stand_ins(&self) -> impl Iterator<Item = (&File, &str, &Target)> {
        self.added.iter().flat_map(|file| {
            let tables = file.changes.iter();
            tables.filter_map(move |own| Some((file, own.table.as_str(), own.stands_for.as_ref()?)))
        })
    }

    /// A template that was shared without its data may still name that file in a connection.
    fn note_absent(&mut self) {
        self.added.retain(|file| !file.is_absent);
        let targets: Vec<Target> = self.stand_ins().map(|(.., target)| target.clone()).collect();
        for target in targets {
            if !self.added.iter().any(|file| target.is_in(&file.name)) {
                let file = File::new(&target.file, Vec::new());
                let data = file.data.or(Some(DataKind::Csv));
                self.added.push(File { data, is_absent: true, ..file });
            }
        }
    }

    /// The added files that make tables.
    pub fn data(&self) -> impl Iterator<Item = &File> {
        self.added.iter().filter(|file| file.data.is_some())
    }

    /// Gives the names of what the source has supplied, which may have changed by the next render.
    pub fn forget_fetched(&self) -> impl Iterator<Item = String> {
        self.fetched.take().into_keys()
    }

    /// The path of the file called `name`, past any symbolic link.
    pub fn real_path(&self, name: &str) -> String {
        let target = self.source.as_ref().and_then(|source| source.link_target(name));
        target.unwrap_or_else(|| name.to_owned())
    }

    /// The file at `path`, in any letter case.
    pub fn find(&self, path: &str, limits: &Limits) -> Result<Option<File>> {
        let path = normal_path(path);
        let added = self
            .added
            .iter()
            .find(|file| file.name == path)
            .or_else(|| self.added.iter().find(|file| same_name(&file.name, &path)));
        let file = match added {
            Some(file) => Some(file.clone()),
            None => self.fetch(&path, limits)?,
        };
        if let Some(file) = &file {
            limits
                .check(Limit::InputBytes, file.bytes.len())
                .map_err(|fault| fault.within(&file.name))?;
        }
        Ok(file)
    }

    /// The first of `paths` that exists; failing that, the one added file with the last path's base
    /// name.
    pub fn find_any(&self, paths: &[&str], limits: &Limits) -> Result<Option<File>> {
        for path in paths {
            if let Some(file) = self.find(path, limits)? {
                return Ok(Some(file));
            }
        }
        let name = base_name(paths.last().copied().unwrap_or_default());
        let mut namesakes = self.added.iter().filter(|file| same_name(base_name(&file.name), name));
        match (namesakes.next(), namesakes.next()) {
            (Some(first), Some(second)) => Err(Fault::new(
                Kind::MissingFile,
                format!("{name} could be {} or {}", first.name, second.name),
            )
            .hint("name its folder")),
            (first, _) => first.map_or(Ok(None), |file| self.find(&file.name, limits)),
        }
    }

    fn fetch(&self, path: &str, limits: &Limits) -> Result<Option<File>> {
        let Some(source) = &self.source else { return Ok(None) };
        if let Some(file) = self.fetched.borrow().get(path) {
            return Ok(Some(file.clone()));
        }
        match source.read(path, limits.get(Limit::InputBytes) + 1) {
            Ok(bytes) => {
                let file = File::new(path, bytes);
                self.fetched.borrow_mut().insert(path.to_owned(), file.clone());
                Ok(Some(file))
            }
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound
                        | io::ErrorKind::NotADirectory
                        | io::ErrorKind::IsADirectory
                ) =>
            {
                // A template written on Windows may name the file in another letter case.
                let names = source.list(folder(path)).unwrap_or_default();
                let other = names
                    .iter()
                    .find(|name| *name != base_name(path) && same_name(name, base_name(path)));
                other
                    .filter(|_| !names.iter().any(|name| name == base_name(path)))
                    .map_or(Ok(None), |name| self.fetch(&[folder(path), name].concat(), limits))
            }
            Err(error) => {
                Err(Fault::new(Kind::MissingFile, format!("cannot read {path}: {error}")))
            }
        }
    }

    /// The paths of the files in the folder `path`, or `None` if there is no such folder.
    pub fn list(&self, path: &str) -> Option<Vec<String>> {
        let path = normal_path(path);
        let prefix = if path.is_empty() || path.ends_with('/') { path } else { path + "/" };
        let added = self
            .added
            .iter()
            .filter(|file| same_name(folder(&file.name), &prefix))
            .map(|file| file.name.clone());
        let stored = self.source.as_ref().and_then(|source| source.list(&prefix));
        let mut paths: Vec<String> = added
            .chain(stored.iter().flatten().map(|name| [&prefix, name.as_str()].concat()))
            .collect();
        paths.sort();
        paths.dedup();
        (stored.is_some() || !paths.is_empty()).then_some(paths)
    }

    /// A fault for a missing file, which suggests those beside `near`.
    pub fn missing(&self, kind: &str, path: &str, near: &str) -> Fault {
        let known = self.list(folder(near)).unwrap_or_default();
        let fault = Fault::new(Kind::MissingFile, format!("the {kind} {path} is missing"));
        match closest(
            base_name(path),
            known.iter().map(|path| base_name(path)).filter(|name| *name != base_name(near)),
        ) {
            Some(name) => fault.hint(format!("did you mean {name}?")),
            None if self.source.is_some() => fault
                .hint("check the path; it counts from the current folder or from the template's"),
            None => fault.hint(format!("add the file {}", base_name(path))),
        }
    }
}
