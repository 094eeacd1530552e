//! Real servers, each on loopback in a temporary folder, for the length of one test.
//! `TEXDB_POSTGRES` names the folder of another PostgreSQL's programs, and `TEXDB_MYSQL` that of
//! MySQL's, which is then tested too.

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// It has all that a connection string or a template could trip over.
pub const PASSWORD: &str = "s3cr}et;'ü%@x";
const NOBODY: u32 = 65_534;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Postgres,
    MariaDb,
    MySql,
}

impl Kind {
    /// The server, its client, and the program that dumps it.
    fn programs(self) -> [&'static str; 3] {
        match self {
            Self::Postgres => ["postgres", "psql", "pg_dump"],
            Self::MariaDb => ["mariadbd", "mariadb", "mariadb-dump"],
            Self::MySql => ["mysqld", "mysql", "mysqldump"],
        }
    }

    /// Debian keeps the servers off the PATH, and gives MariaDB's programs MySQL's names too.
    fn find(self, program: &str) -> Option<PathBuf> {
        let named = |variable: &str| std::env::var_os(variable).map(PathBuf::from);
        let own = match self {
            Self::MySql => return Some(named("TEXDB_MYSQL")?.join(program)),
            Self::MariaDb => Some("/usr/sbin".into()),
            Self::Postgres => named("TEXDB_POSTGRES").or_else(|| {
                let versions = fs::read_dir("/usr/lib/postgresql").ok()?.flatten();
                versions.map(|version| version.path().join("bin")).max()
            }),
        };
        own.map(|folder| folder.join(program))
            .filter(|path| path.is_file())
            .or_else(|| on_path(program))
    }
}

pub struct Server {
    pub kind: Kind,
    pub port: u16,
    pub folder: TempDir,
    process: Child,
}

fn on_path(program: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH")?;
    std::env::split_paths(&path).map(|folder| folder.join(program)).find(|path| path.is_file())
}

/// The test harness would swallow `eprintln!`.
pub fn skip(what: &str) {
    let line = format!("SKIPPED: the tests of {what}, which is not installed\n");
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
fn succeed(command: &mut Command) -> Vec<u8> {
    let run = command.output().unwrap();
    assert!(run.status.success(), "{command:?}: {}", String::from_utf8_lossy(&run.stderr));
    run.stdout
}

/// ca.pem, which has issued server.pem for localhost, and other.pem, which has not.
fn make_certificates(folder: &Path) {
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2";
    let server = "-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost \
                  -addext basicConstraints=CA:FALSE";
    for (name, more) in [("ca", ""), ("other", ""), ("server", server)] {
        let all = format!("{new} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}");
        succeed(Command::new("openssl").args(all.split_whitespace()).current_dir(folder));
    }
    fs::set_permissions(folder.join("server.key"), fs::Permissions::from_mode(0o600)).unwrap();
}

fn start_postgres(folder: &Path, port: u16, has_tls: bool) -> Child {
    // It refuses to run as root.
    let is_root = folder.metadata().unwrap().uid() == 0;
    let command = |program: &str, arguments: &str| {
        let mut command = Command::new(Kind::Postgres.find(program).unwrap());
        command.args(arguments.split_whitespace()).current_dir(folder);
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    };
    for path in [folder.to_owned(), folder.join("server.key")].iter().filter(|_| is_root) {
        chown(path, Some(NOBODY), None).unwrap();
    }

    let accounts = "-U admin --auth-local=trust --auth-host=scram-sha-256";
    succeed(&mut command("initdb", &format!("-D data -E UTF8 --locale=C --no-sync {accounts}")));
    let tls =
        format!("-c ssl={has_tls} -c ssl_cert_file=../server.pem -c ssl_key_file=../server.key");
    let mut server =
        command("postgres", &format!("-D data -F -h 127.0.0.1 -p {port} -c TimeZone=CET {tls} -k"));
    server.arg(folder).stderr(Stdio::null()).spawn().unwrap()
}

fn start_mysql(kind: Kind, folder: &Path, port: u16, has_tls: bool) -> Child {
    let is_root = folder.metadata().unwrap().uid() == 0;
    let (setup, small, no_tls) = match kind {
        Kind::MariaDb => (
            ["mariadb-install-db", "--auth-root-authentication-method=normal --skip-test-db"],
            "--innodb-log-file-size=8M",
            "--skip-ssl",
        ),
        _ => (["mysqld", "--initialize-insecure"], "--mysqlx=OFF", "--tls-version="),
    };
    let command = |program: &str, arguments: &str| {
        let mut command = Command::new(kind.find(program).unwrap());
        command.arg("--no-defaults").arg(format!("--datadir={}/data", folder.display()));
        command.args(is_root.then_some("--user=root")).args(arguments.split_whitespace());
        command.args([small, "--innodb-flush-method=nosync"]);
        command
    };
    succeed(&mut command(setup[0], setup[1]));
    let tls = if has_tls { "--ssl-cert=../server.pem --ssl-key=../server.key" } else { no_tls };
    let mut server = command(
        kind.programs()[0],
        &format!("--bind-address=127.0.0.1 --port={port} --character-set-server=utf8mb4 {tls}"),
    );
    server
        .arg(format!("--socket={}/socket", folder.display()))
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

impl Server {
    /// It has the database `shop`, and the user `clerk` with [`PASSWORD`].
    pub fn start(kind: Kind, has_tls: bool) -> Option<Self> {
        let missing = kind.programs().into_iter().find(|name| kind.find(name).is_none());
        if let Some(missing) = missing.or(on_path("openssl").is_none().then_some("openssl")) {
            skip(missing);
            return None;
        }
        let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
        make_certificates(folder.path());
        let process = match kind {
            Kind::Postgres => start_postgres(folder.path(), port, has_tls),
            _ => start_mysql(kind, folder.path(), port, has_tls),
        };
        let server = Self { kind, port, process, folder };

        let first =
            || server.client("", server.pick("postgres", "mysql")).stdin(Stdio::null()).output();
        wait_until(|| first().unwrap().status.success());
        let password = PASSWORD.replace('\'', "''");
        let account = match kind {
            Kind::Postgres => format!("create user clerk superuser password '{password}';"),
            _ => format!(
                "create user clerk@localhost identified by '{password}'; grant all on *.* to clerk@localhost;"
            ),
        };
        server
            .sql_in(server.pick("postgres", "mysql"), &format!("create database shop; {account}"));
        Some(server)
    }

    pub fn pick<T>(&self, postgres: T, mariadb: T) -> T {
        if self.kind == Kind::Postgres { postgres } else { mariadb }
    }

    /// One of the server's own programs, as its administrator. An empty name is its client.
    pub fn client(&self, program: &str, database: &str) -> Command {
        let name = if program.is_empty() { self.kind.programs()[1] } else { program };
        let (mut command, folder) =
            (Command::new(self.kind.find(name).unwrap()), self.folder.path().display());
        match self.kind {
            Kind::Postgres => command.args([
                format!("--host={folder}"),
                format!("--port={}", self.port),
                "-Uadmin".into(),
            ]),
            _ => command.args([
                "--no-defaults".into(),
                format!("--socket={folder}/socket"),
                "-uroot".into(),
                "--default-character-set=utf8mb4".into(),
            ]),
        };
        if program.is_empty() {
            command.args(
                self.pick("-XqAt -F\t -vON_ERROR_STOP=1", "--batch --raw --skip-column-names")
                    .split(' '),
            );
        }
        command.arg(database).env("PGCLIENTENCODING", "UTF8");
        command
    }

    /// What the server's own client prints, with tabs between the values.
    #[track_caller]
    pub fn sql(&self, script: &str) -> String {
        self.sql_in("shop", script)
    }

    #[track_caller]
    fn sql_in(&self, database: &str, script: &str) -> String {
        let path = self.folder.path().join("script.sql");
        fs::write(&path, script).unwrap();
        let printed = succeed(self.client("", database).stdin(fs::File::open(path).unwrap()));
        String::from_utf8(printed).unwrap()
    }

    #[track_caller]
    pub fn dump(&self, options: &str) -> Vec<u8> {
        succeed(self.client(self.kind.programs()[2], "shop").args(options.split_whitespace()))
    }

    pub fn provider(&self) -> &'static str {
        self.pick("Npgsql", "MySql.Data.MySqlClient")
    }

    pub fn connection_string(&self) -> String {
        format!(
            "Server=localhost;Port={};Database=shop;User Id=clerk;Password=\"{PASSWORD}\"",
            self.port
        )
    }

    pub fn command(&self, more: &str) -> String {
        format!(
            "\\texdbconnectionnet{{{}}}{{{};{more}}}",
            self.provider(),
            self.connection_string()
        )
    }

    pub fn stop(&mut self) {
        // PostgreSQL takes its children along only if it is asked to go.
        if self.process.try_wait().unwrap().is_none() {
            let signal = self.pick("-QUIT", "-KILL");
            succeed(
                Command::new("sh").args(["-c", &format!("kill {signal} {}", self.process.id())]),
            );
            self.process.wait().unwrap();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(300), "it has never come about");
        std::thread::sleep(Duration::from_millis(50));
    }
}
