//! Loads a server's dump, or a script that was written for a server, into the built-in database.
//! Its definitions and rows are read here. Other SQL is respelt, and run by SQLite's rules.

mod alter;
mod cursor;
mod families;
mod objects;
mod respell;
mod rows;
mod session;
mod signs;
mod skipped;
mod split;
mod tables;
mod text;
mod types;
mod values;

use std::collections::HashMap;

use cursor::{Cursor, Name};
use families::Family;
use session::Session;
pub(super) use signs::{Signs, signs};
use skipped::Skipped;
use split::Splitter;
pub(super) use text::lossy_text;
use types::Declared;

use crate::diagnostic::{Fault, Kind, Place, Remark, Result, Severity, excerpt};
use crate::files::File;
use crate::server_sql::Dialect;
use crate::sql::{Database, Inserter};
use crate::storage::Catalog;

/// Statements that change neither tables nor rows, and that nobody needs to hear of.
const IDLE: &str = "begin start commit end lock unlock flush analyze optimize vacuum reindex \
                    cluster checkpoint comment print raiserror dbcc refresh reset show security \
                    savepoint release";

struct Loader<'a> {
    file: &'a str,
    dialect: Dialect,
    database: Database,
    session: Session,
    /// The types that the dump defines in terms of others.
    types: HashMap<String, Declared>,
    families: Vec<Family>,
    /// The keys of the views that it has made.
    views: Vec<String>,
    /// The names of the routines that it has defined, in lower case.
    routines: Vec<String>,
    /// The last one that was used, under the words that made it.
    inserter: Option<(String, Inserter)>,
    skipped: Skipped,
    warnings: Vec<Fault>,
}

fn line_at(text: &str, offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() + 1
}

/// The catalog with the dump's tables, and what there is to say about the file.
pub(super) fn load(
    file: &File,
    dialect: Dialect,
    mut database: Database,
) -> Result<(Catalog, Vec<Remark>)> {
    let decoded = text::decode(file, dialect)?;
    database.dialect = Some(dialect);
    let mut loader = Loader {
        file: &file.name,
        dialect,
        database,
        session: Session::new(dialect, decoded.encoding),
        types: HashMap::new(),
        families: Vec::new(),
        views: Vec::new(),
        routines: Vec::new(),
        inserter: None,
        skipped: Skipped::default(),
        warnings: decoded.doubt.into_iter().collect(),
    };

    let placed = |fault: Fault| match fault.place {
        Place::Offset(at) => fault.on_line(&file.name, line_at(&decoded.text, at)),
        _ => fault,
    };
    loader.run(&decoded.text).map_err(placed)?;
    loader.gather_families()?;
    loader.check_views();

    let note = loader.skipped.note(&file.name, dialect, signs::lacks_its_end(&decoded.text));
    let warnings = loader.warnings.into_iter().map(|fault| (Severity::Warning, placed(fault)));
    Ok((loader.database.catalog, warnings.chain([(Severity::Note, note)]).collect()))
}

impl Loader<'_> {
    fn run(&mut self, text: &str) -> Result<()> {
        let mut splitter = Splitter::new(text);
        while let Some(tokens) = splitter.next(self.session.syntax)? {
            let mut cursor = Cursor::new(&tokens, self.session.syntax);
            let start = cursor.offset();
            // What SQLite says of respelt SQL has no place in the file.
            self.statement(&mut cursor, &mut splitter).map_err(|fault| match fault.place {
                Place::Span(ref span) => fault.clone().at(Place::Offset(span.start)),
                _ => fault.at(Place::Offset(start)),
            })?;
        }
        Ok(())
    }

    fn statement(&mut self, cursor: &mut Cursor, splitter: &mut Splitter) -> Result<()> {
        let verb = cursor.peek().text.to_ascii_lowercase();
        let changes_rows = ["insert", "update", "delete"].contains(&verb.as_str());
        if changes_rows && splitter.has_open_condition() {
            self.warn_once(
                cursor,
                "IF and WHILE are not followed, so what is under them runs once",
            );
        }

        match verb.as_str() {
            "insert" | "replace" => return self.insert(cursor),
            "copy" => return self.copy(cursor, splitter),
            "set" | "use" | "declare" => return self.set(cursor),
            "create" => self.create(cursor, splitter.is_conditional())?,
            "alter" => self.alter(cursor)?,
            "drop" => self.drop(cursor)?,
            "truncate" => self.truncate(cursor)?,
            "update" | "delete" | "with" => self.change_rows(cursor)?,
            "select" => self.select(cursor)?,
            "exec" | "execute" => self.execute(cursor)?,
            "grant" | "revoke" | "deny" => self.skipped.add("grant"),
            "\\" => self.client_command(cursor),
            "call" | "do" | "source" | "load" | "bulk" | "prepare" | "deallocate" => {
                self.not_run(cursor)
            }
            "rollback" | "rename" | "merge" => return Err(cursor.unsupported()),
            "if" | "else" | "while" => {}
            _ if cursor.peek().is_any(IDLE) => {}
            _ => return Err(cursor.expected("a statement")),
        }
        self.inserter = None;
        Ok(())
    }

    /// For a statement that may make rows.
    fn not_run(&mut self, cursor: &Cursor) {
        let message = format!("{} is not run, so rows may be missing", excerpt(&cursor.opening()));
        self.warn_once(cursor, &message);
    }

    fn warn_once(&mut self, cursor: &Cursor, message: &str) {
        const MOST: usize = 5;
        let fault = Fault::new(Kind::DataFile, message).within(self.file);
        let is_known = self.warnings.iter().any(|known| known.message == fault.message);
        if !is_known && self.warnings.len() < MOST {
            let hint = "run the script on its server, and load a dump of the result";
            self.warnings.push(fault.hint(hint).at(Place::Offset(cursor.offset())));
        }
    }

    /// psql's own commands start with a backslash.
    fn client_command(&mut self, cursor: &mut Cursor) {
        if cursor.ahead(1).is_any("i ir include include_relative copy gexec") {
            self.not_run(cursor);
        }
    }

    /// The position of the table or view that the dump means by `name`. One that no server's script
    /// has made counts only if there is no other.
    fn find(&self, name: &Name) -> Result<usize> {
        self.database.catalog.find(Some(self.session.namespace_of(name)), &name.own)
    }

    /// The position of just that table or view, if a server's script has made it.
    fn find_exactly(&self, name: &Name) -> Option<usize> {
        let namespace = self.session.namespace_of(name);
        self.find(name)
            .ok()
            .filter(|at| self.database.catalog.entries[*at].namespace.as_deref() == Some(namespace))
    }
}
