//! LaTeX reports, letters and invoices from spreadsheets, CSV, JSON and SQLite.
//!
//! Put a template and its data into a [`Project`], and render it. The crate does no I/O and reads
//! no clock: files come as bytes or from a [`FileSource`], and the time from [`Options::clock`].
//!
//! ```
//! use texdb::{Options, Project};
//!
//! let mut project = Project::new();
//! project.add_file("items.csv", "item;price\nNut & bolt;2,50\nGear;10,25\n");
//! project.add_file(
//!     "list.tex",
//!     r"\texdbdef{##q}{select item, price from items order by price desc}{}
//! \texdbfor{##q}{##item & ##price \\}",
//! );
//! let report = project.render("list.tex", &Options::default());
//! assert!(report.error().is_none());
//! assert_eq!(report.files[0].name, "list1.tex");
//! assert_eq!(report.files[0].bytes, b"Gear & 10,25 \\\\\nNut \\& bolt & 2,50 \\\\\n");
//! ```

#![deny(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod connection;
mod diagnostic;
mod files;
mod format;
mod import;
mod latex;
mod limits;
mod locale;
mod options;
mod pairs;
mod project;
mod provider;
mod render;
mod report;
mod server_sql;
mod settings;
mod sql;
mod storage;
mod template;
mod value;
#[cfg(target_arch = "wasm32")]
mod wasm;

/// The command's `main`. It is no part of the library's API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command;
pub use diagnostic::{Diagnostic, Kind as DiagnosticKind, Location, Severity};
pub use files::FileSource;
pub use limits::{Limit, Limits};
pub use options::{Clock, Escape, Options};
pub use project::Project;
pub use provider::provider_names;
pub use report::{Observer, Origin, OutputFile, QueryRun, Report};
