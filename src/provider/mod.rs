//! Providers: from a name and a connection string to the tables that queries see.

mod changes;
mod connection_string;
mod load;
mod passwords;
mod stand_ins;

#[cfg(target_arch = "wasm32")]
pub(crate) use changes::RowKeys;
pub(crate) use connection_string::ConnectionString;
pub(crate) use load::DataCache;
pub(crate) use passwords::hide_passwords;

use crate::connection::Connection;
use crate::diagnostic::{Fault, Kind, Remark, Result, Severity};
use crate::files::names::{base_name, folder, normal_path, same_name};
use crate::files::{DataKind, File, Files, ReadOptions};
use crate::options::Options;
use crate::sql::{Database, Host};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Provider {
    Sqlite,
    Csv,
    AllFiles,
    Server,
}

const PROVIDERS: &[(&str, Provider)] = &[
    ("Mono.Data.Sqlite", Provider::Sqlite),
    ("Mono.Data.SqliteClient", Provider::Sqlite),
    ("System.Data.SQLite", Provider::Sqlite),
    ("Microsoft.Data.Sqlite", Provider::Sqlite),
    ("SQLite", Provider::Sqlite),
    ("CSV", Provider::Csv),
    ("Spreadsheet", Provider::Csv),
    ("JSON", Provider::Csv),
    ("GlueSQL", Provider::AllFiles),
    ("System.Data.SqlClient", Provider::Server),
    ("Microsoft.Data.SqlClient", Provider::Server),
    ("MySql.Data.MySqlClient", Provider::Server),
    ("MySqlConnector", Provider::Server),
    ("Npgsql", Provider::Server),
    ("System.Data.OracleClient", Provider::Server),
    ("Oracle.DataAccess.Client", Provider::Server),
    ("Oracle.ManagedDataAccess.Client", Provider::Server),
    ("FirebirdSql.Data.FirebirdClient", Provider::Server),
    ("System.Data.Odbc", Provider::Server),
    ("System.Data.OleDb", Provider::Server),
    ("ODBC", Provider::Server),
    ("OLE DB", Provider::Server),
    ("OleDb", Provider::Server),
];

/// Each name that `\texdbconnectionnet` takes, with what it opens.
pub fn provider_names() -> impl Iterator<Item = (&'static str, &'static str)> {
    PROVIDERS.iter().map(|(name, provider)| {
        (
            *name,
            match provider {
                Provider::Sqlite => "the SQLite file in Data Source=",
                Provider::Csv => "the CSV file, workbook, JSON file or folder in Data Source=",
                Provider::AllFiles => "all loaded files",
                Provider::Server => "all loaded files, standing in for the server",
            },
        )
    })
}

impl Provider {
    pub fn named(name: &str) -> Result<Self> {
        let found = PROVIDERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        // A connection string in this place would have its password printed.
        let shown = if name.contains('=') { "of that name" } else { name };
        found.map(|(_, provider)| *provider).ok_or_else(|| {
            Fault::new(Kind::Connection, format!("no provider {shown}"))
                .suggest(name, PROVIDERS.iter().map(|(name, _)| *name))
        })
    }
}

pub(crate) fn read_options(text: &str) -> Result<ReadOptions> {
    ConnectionString::parse(text)?.read_options()
}

/// Opens connections for one template.
pub(crate) struct Connector<'a> {
    pub files: &'a Files,
    pub cache: &'a DataCache,
    pub options: &'a Options,
    /// Paths count from its folder, if not from the current one.
    pub template: &'a str,
    pub remarks: Vec<Remark>,
}

impl Connector<'_> {
    pub fn connect(
        &mut self,
        provider: Provider,
        settings: &ConnectionString,
    ) -> Result<Box<dyn Connection>> {
        Ok(Box::new(self.open(provider, settings)?))
    }

    /// The built-in database, on the files that the provider chooses.
    pub fn open(&mut self, provider: Provider, settings: &ConnectionString) -> Result<Database> {
        let loaded = || self.files.data().cloned().collect::<Vec<File>>();
        let files = match (provider, settings.data_source()) {
            (Provider::Sqlite, None) => {
                return Err(Fault::new(Kind::Connection, "the connection string names no file")
                    .hint("write Data Source=shop.sqlite"));
            }
            (Provider::Sqlite, Some(path))
                if path == ":memory:"
                    || settings.get("mode").is_some_and(|mode| same_name(mode, "memory")) =>
            {
                Vec::new()
            }
            (Provider::Sqlite, Some(path)) => {
                let file = self.data_file(&path)?;
                vec![File {
                    data: file
                        .data
                        .filter(|kind| *kind == DataKind::Script)
                        .or(Some(DataKind::Sqlite)),
                    ..file
                }]
            }
            (Provider::Csv, path) => self.csv_files(path.as_deref())?,
            (Provider::AllFiles, _) => loaded(),
            (Provider::Server, _) => {
                let files = loaded();
                if files.is_empty() {
                    return Err(Fault::new(
                        Kind::Connection,
                        "texdb cannot connect to a database server",
                    )
                    .hint(
                        "export the tables as CSV or SQLite, and add those files (-d FILE on the \
                         command line)",
                    ));
                }
                let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
                let standing_in = Fault::new(
                    Kind::Connection,
                    format!(
                        "no server is contacted: the loaded files stand in for it ({})",
                        names.join(", ")
                    ),
                );
                self.remarks.push((Severity::Warning, standing_in));
                files
            }
        };

        let takes_csv_options = matches!(provider, Provider::Csv | Provider::AllFiles);
        let options =
            if takes_csv_options { settings.read_options()? } else { ReadOptions::default() };
        let host = Host::new(self.options.limits.clone(), self.options.clock);
        Ok(Database::new(self.load(&files, &options)?, host))
    }

    fn beside_template(&self, path: &str) -> String {
        if path.starts_with(['/', '\\']) {
            path.to_owned()
        } else {
            [folder(self.template), path].concat()
        }
    }

    fn data_file(&mut self, path: &str) -> Result<File> {
        let limits = &self.options.limits;
        let beside = self.beside_template(path);
        let file = match self.files.find_any(&[path, &beside], limits)? {
            Some(file) => file,
            None => self
                .files
                .find(&self.beside_template(base_name(path)), limits)?
                .ok_or_else(|| self.files.missing("data file", path, self.template))?,
        };
        if ![path, &beside].iter().any(|path| same_name(&normal_path(path), &file.name)) {
            self.remarks.push((
                Severity::Note,
                Fault::new(Kind::Connection, format!("{} is used for {path}", file.name)),
            ));
        }
        Ok(file)
    }

    /// The grids at `path`. Of a folder those are its CSV files, or failing any its other grids.
    fn csv_files(&mut self, path: Option<&str>) -> Result<Vec<File>> {
        const KINDS: [DataKind; 3] = [DataKind::Csv, DataKind::Workbook, DataKind::Json];
        let files = self.files;
        let loaded = || {
            let of_kind = |kind: &DataKind| {
                files.data().filter(|file| file.data == Some(*kind)).cloned().collect()
            };
            KINDS
                .iter()
                .map(of_kind)
                .find(|files: &Vec<File>| !files.is_empty())
                .unwrap_or_default()
        };
        let Some(path) = path else { return Ok(loaded()) };

        let folders =
            [path.to_owned(), self.beside_template(path)].map(|folder| files.list(&folder));
        for (kind, paths) in KINDS
            .into_iter()
            .flat_map(|kind| folders.iter().flatten().map(move |paths| (kind, paths)))
        {
            let mut paths =
                paths.iter().filter(|path| DataKind::of(path, &[]) == Some(kind)).peekable();
            if paths.peek().is_some() {
                return paths
                    .filter_map(|path| files.find(path, &self.options.limits).transpose())
                    .collect();
            }
        }

        match self.data_file(path) {
            Ok(file) => {
                let data = file.data.filter(|kind| KINDS.contains(kind)).or(Some(DataKind::Csv));
                Ok(vec![File { data, ..file }])
            }
            // Uploads lose their folder.
            Err(_) if !base_name(path).contains('.') && !loaded().is_empty() => {
                let message = format!("the loaded CSV files are used for the folder {path}");
                self.remarks.push((Severity::Note, Fault::new(Kind::Connection, message)));
                Ok(loaded())
            }
            Err(_) if folders.iter().any(Option::is_some) => {
                Err(Fault::new(Kind::MissingFile, format!("the folder {path} has no CSV file")))
            }
            Err(fault) => Err(fault),
        }
    }
}
