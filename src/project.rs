//! The files that a render can see.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Fault, Result, Severity};
use crate::import::csv::CsvOptions;
use crate::import::sqlite;
use crate::limits::{Limit, Limits};
use crate::names::{base_name, folder, normal_path, same_name};
use crate::options::Options;
use crate::provider::{self, DataCache, DataKind};
use crate::render;
use crate::report::{Observer, Report};

/// Supplies the files that a template names and that were not added, such as those on a disk.
pub trait FileSource {
    /// The file's bytes. Reading may stop after `most`. A missing file is
    /// [`io::ErrorKind::NotFound`].
    fn read(&self, path: &str, most: usize) -> io::Result<Vec<u8>>;

    /// The names of the files in a folder, or `None` if `path` is no folder. The empty path is the
    /// current folder.
    fn list(&self, path: &str) -> Option<Vec<String>>;
}

#[derive(Clone)]
pub(crate) struct File {
    pub name: String,
    pub bytes: Rc<Vec<u8>>,
    /// Set if it is loaded as data without a connection that names it.
    pub data: Option<DataKind>,
    pub csv: CsvOptions,
}

/// Templates, data and settings. Data is read once and kept for later renders, which never change
/// it.
#[derive(Default)]
pub struct Project {
    pub(crate) files: Vec<File>,
    source: Option<Box<dyn FileSource>>,
    /// What `source` has given during this render.
    fetched: RefCell<HashMap<String, File>>,
    pub(crate) cache: DataCache,
}

impl Project {
    /// An empty project.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty project that asks `source` for the files that it lacks.
    pub fn with_source(source: impl FileSource + 'static) -> Self {
        Self { source: Some(Box::new(source)), ..Self::default() }
    }

    /// Adds a file, or replaces the one of that name. CSV, SQLite and `.sql` files become tables.
    pub fn add_file(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        let bytes = bytes.into();
        self.add(File {
            name: normal_path(name),
            data: DataKind::of(name, &bytes),
            bytes: Rc::new(bytes),
            csv: CsvOptions::default(),
        });
    }

    /// Adds a data file, whatever its name; one of no known kind is read as CSV.
    ///
    /// `csv_options` overrides detection, in the form of a connection string:
    /// `Delimiter=semicolon;Decimal=comma`.
    pub fn add_data(
        &mut self,
        name: &str,
        bytes: impl Into<Vec<u8>>,
        csv_options: &str,
    ) -> std::result::Result<(), Box<Diagnostic>> {
        let csv = provider::csv_options(csv_options)
            .map_err(|fault| Diagnostic::new(Severity::Error, &fault.within(name), None))?;
        let bytes = bytes.into();
        let data =
            DataKind::of(name, &bytes).or(sqlite::owner(name).is_none().then_some(DataKind::Csv));
        self.add(File { name: normal_path(name), bytes: Rc::new(bytes), data, csv });
        Ok(())
    }

    fn add(&mut self, file: File) {
        self.cache.forget(&file.name);
        match self.files.iter_mut().find(|known| known.name == file.name) {
            Some(known) => *known = file,
            None => self.files.push(file),
        }
    }

    /// Removes a file, if it is there.
    pub fn remove_file(&mut self, name: &str) {
        let name = normal_path(name);
        self.cache.forget(&name);
        self.files.retain(|file| file.name != name);
    }

    /// Renders the file called `template`.
    pub fn render(&self, template: &str, options: &Options) -> Report {
        self.render_observed(template, options, &mut ())
    }

    /// Renders the file called `template`, and tells `observer` how it goes.
    pub fn render_observed(
        &self,
        template: &str,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Report {
        let report = render::render(self, template, options, observer);
        self.fetched.take().keys().for_each(|name| self.cache.forget(name));
        report
    }

    pub(crate) fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// The file at `path`, in any letter case.
    pub(crate) fn find(&self, path: &str, limits: &Limits) -> Result<Option<File>> {
        let path = normal_path(path);
        let added = self
            .files
            .iter()
            .find(|file| file.name == path)
            .or_else(|| self.files.iter().find(|file| same_name(&file.name, &path)));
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
    pub(crate) fn find_any(&self, paths: &[&str], limits: &Limits) -> Result<Option<File>> {
        for path in paths {
            if let Some(file) = self.find(path, limits)? {
                return Ok(Some(file));
            }
        }
        let name = base_name(paths.last().copied().unwrap_or_default());
        let mut namesakes = self.files.iter().filter(|file| same_name(base_name(&file.name), name));
        match (namesakes.next(), namesakes.next()) {
            (Some(first), Some(second)) => {
                Err(Fault::new(format!("{name} could be {} or {}", first.name, second.name))
                    .hint("name its folder"))
            }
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
                let file = File {
                    name: path.to_owned(),
                    data: DataKind::of(path, &bytes),
                    bytes: Rc::new(bytes),
                    csv: CsvOptions::default(),
                };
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
            Err(error) => Err(Fault::new(format!("cannot read {path}: {error}"))),
        }
    }

    /// The paths of the files in the folder `path`, or `None` if there is no such folder.
    pub(crate) fn list(&self, path: &str) -> Option<Vec<String>> {
        let path = normal_path(path);
        let prefix = if path.is_empty() || path.ends_with('/') { path } else { path + "/" };
        let added = self
            .files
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
    pub(crate) fn missing(&self, kind: &str, path: &str, near: &str) -> Fault {
        let known = self.list(folder(near)).unwrap_or_default();
        let fault = Fault::new(format!("the {kind} {path} is missing"));
        match crate::diagnostic::closest(
            base_name(path),
            known.iter().map(|path| base_name(path)).filter(|name| *name != base_name(near)),
        ) {
            Some(name) => fault.hint(format!("did you mean {name}?")),
            None if self.has_source() => fault
                .hint("check the path; it counts from the current folder or from the template's"),
            None => fault.hint(format!("add the file {}", base_name(path))),
        }
    }
}
