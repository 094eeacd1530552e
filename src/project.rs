//! The public entry: files go in, and a report comes out.

use crate::diagnostic::{Diagnostic, Fault, Kind, Severity};
use crate::files::names::normal_path;
use crate::files::{DataKind, File, FileSource, Files, TableChanges, database_of};
use crate::options::Options;
use crate::provider::{self, DataCache, Servers};
use crate::render;
use crate::report::{Observer, Report};

/// Templates, data and settings. Data is read once and kept for later renders, which never change
/// it.
#[derive(Default)]
pub struct Project {
    pub(crate) files: Files,
    pub(crate) cache: DataCache,
    pub(crate) servers: Option<Box<dyn Servers>>,
}

impl Project {
    /// An empty project.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty project that asks `source` for the files that it lacks.
    pub fn with_source(source: impl FileSource + 'static) -> Self {
        Self { files: Files::with_source(Box::new(source)), ..Self::default() }
    }

    /// Adds a file, or replaces the one of that name. Workbooks, and CSV, JSON, SQLite and `.sql`
    /// files become tables.
    pub fn add_file(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.add(File::new(name, bytes.into()));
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
    ) -> Result<(), Box<Diagnostic>> {
        let options = provider::read_options(csv_options)
            .map_err(|fault| Diagnostic::new(Severity::Error, &fault.within(name), None))?;
        let file = File::new(name, bytes.into());
        let data = file.data.or(database_of(name).is_none().then_some(DataKind::Csv));
        self.add(File { data, options, ..file });
        Ok(())
    }

    /// Leaves out rows of an added data file, corrects its cells, or lets its tables take the place
    /// of others. `changes` is the JSON that a project's `texdb.json` has for that file. It
    /// replaces earlier changes, and holds until the file is added again.
    pub fn change_data(&mut self, name: &str, changes: &str) -> Result<(), Box<Diagnostic>> {
        let refusal = |reason: String| {
            let fault = Fault::new(Kind::Setting, format!("{name} cannot be changed: {reason}"));
            Diagnostic::new(Severity::Error, &fault, None)
        };
        let changes: Vec<TableChanges> =
            serde_json::from_str(changes).map_err(|error| refusal(error.to_string()))?;
        let file = self.files.added(&normal_path(name)).cloned();
        let file = file
            .filter(|file| file.data.is_some_and(|kind| kind != DataKind::Script))
            .ok_or_else(|| refusal("it is not among the added files that hold rows".to_owned()))?;

        self.cache.forget_changes(&file.name);
        self.files.add(File { changes: changes.into(), ..file });
        Ok(())
    }

    fn add(&mut self, file: File) {
        self.cache.forget(&file.name);
        self.files.add(file);
    }

    /// Removes a file, if it is there.
    pub fn remove_file(&mut self, name: &str) {
        let name = normal_path(name);
        self.cache.forget(&name);
        self.files.remove(&name);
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
        let servers = self.servers.as_deref();
        let report = render::render(&self.files, &self.cache, servers, template, options, observer);
        self.files.forget_fetched().for_each(|name| self.cache.forget(&name));
        report
    }
}
