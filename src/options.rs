//! What a caller can choose about a render.

use serde::Deserialize;

use crate::limits::Limits;

/// How values are made fit for LaTeX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Escape {
    /// Every value prints as it is and cannot run a command, in text, file names, URLs and labels.
    #[default]
    Safe,
    /// Only the nine characters that nlatexdb escapes.
    Nlatexdb,
    /// Values are LaTeX.
    None,
}

/// The time that SQL's `'now'` stands for. It also seeds `random()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    /// Milliseconds since 1970, in UTC.
    pub unix_milliseconds: i64,
    /// How far local time is ahead of UTC.
    pub utc_offset_seconds: i32,
}

/// The options of one render. Start from `Options::default()`, and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The values of `##1` to `##9`.
    pub parameters: Vec<String>,
    /// How values are escaped.
    pub escape: Escape,
    /// The encoding of the template and the output, if it is not to be detected.
    pub encoding: Option<String>,
    /// The settings file, if it is not `nlatexdb.exe.config` beside the template.
    pub settings_file: Option<String>,
    /// The name of the main output, if `report.tex` is not to give `report1.tex`.
    pub output_name: Option<String>,
    /// Whether a warning is an error, so that there are no files.
    pub strict: bool,
    /// Whether to find [`Report::engine`](crate::Report::engine), and to warn of each value with a
    /// letter that pdfLaTeX will stop at.
    pub check_engine: bool,
    /// Whether an output with a letter that the encoding of `inputenc` lacks is written as UTF-8,
    /// with that option changed. Otherwise it is an error.
    pub widen_encoding: bool,
    /// Bounds on size and depth.
    pub limits: Limits,
    /// Without a clock, asking for the current time is an error.
    pub clock: Option<Clock>,
    /// How many seconds local time is ahead of UTC, at so many milliseconds since 1970. Without
    /// it, SQL's `'localtime'` works only on `'now'`.
    pub utc_offset_at: Option<fn(i64) -> i32>,
    /// Whether to call [`Observer::query`](crate::Observer::query).
    pub trace: bool,
    /// Whether to record what [`Report::origin`](crate::Report::origin) needs.
    pub source_map: bool,
}
