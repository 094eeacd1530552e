//! Providers: from a name and a connection string to the tables that queries see.

mod changes;
mod connection_string;
mod load;
mod passwords;
mod servers;
mod stand_ins;

#[cfg(target_arch = "wasm32")]
pub(crate) use changes::RowKeys;
pub(crate) use connection_string::ConnectionString;
#[cfg(feature = "cli")]
pub(crate) use connection_string::percent_decoded;
pub(crate) use load::DataCache;
pub(crate) use passwords::{hide_passwords, revealed};
pub(crate) use servers::{Answer, Request, Server, Servers};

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
    Server(Server),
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
    ("Npgsql", Provider::Server(Server::Postgres)),
    ("PostgreSQL", Provider::Server(Server::Postgres)),
    ("MySql.Data.MySqlClient", Provider::Server(Server::MySql)),
    ("MySqlConnector", Provider::Server(Server::MySql)),
    ("MySQL", Provider::Server(Server::MySql)),
    ("MariaDB", Provider::Server(Server::MySql)),
    ("System.Data.Odbc", Provider::Server(Server::Odbc)),
    ("ODBC", Provider::Server(Server::Odbc)),
    ("System.Data.SqlClient", Provider::Server(Server::Microsoft)),
    ("Microsoft.Data.SqlClient", Provider::Server(Server::Microsoft)),
    ("System.Data.OracleClient", Provider::Server(Server::Oracle)),
    ("Oracle.DataAccess.Client", Provider::Server(Server::Oracle)),
    ("Oracle.ManagedDataAccess.Client", Provider::Server(Server::Oracle)),
    ("FirebirdSql.Data.FirebirdClient", Provider::Server(Server::Firebird)),
    ("System.Data.OleDb", Provider::Server(Server::OleDb)),
    ("OLE DB", Provider::Server(Server::OleDb)),
    ("OleDb", Provider::Server(Server::OleDb)),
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
                Provider::Server(Server::Postgres) => "PostgreSQL, or loaded files in its place",
                Provider::Server(Server::MySql) => "MySQL or MariaDB, or loaded files in its place",
                Provider::Server(Server::Odbc) => "an ODBC driver, or loaded files in its place",
                Provider::Server(_) => "loaded files in the server's place; connect through ODBC",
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
            (Provider::Server(_), _) => {
                let files = loaded();
                if files.is_empty() {
                    return Err(Fault::new(
                        Kind::Connection,
                        "only texdb's command can connect to a database server",
                    )
                    .hint("add a dump of the database, or export the tables as CSV files and add those"));
                }
                let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
                let standing_in = Fault::new(
                    Kind::Connection,
                    format!(
                        "no server is contacted: the loaded files stand in for it ({}), and the \
                         SQL follows SQLite's rules",
                        names.join(", ")
                    ),
                )
                .hint(
                    "results can differ from the server's, as in letter case, NULLs and sorting; \
                     the command connects with --live",
                );
                self.remarks.push((Severity::Warning, standing_in));
                files
            }
        };

        let takes_csv_options = matches!(provider, Provider::Csv | Provider::AllFiles);
        let options =
            if takes_csv_options { settings.read_options()? } else { ReadOptions::default() };
        let host = Host::new(self.options);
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
