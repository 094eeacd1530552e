//! What a message is about, for programs to match on.

use serde::Serialize;

/// What a [`Diagnostic`](crate::Diagnostic) is about. Its words may change between releases; its
/// kind does not. In JavaScript, `UnknownTable` is `"unknown-table"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A command is misspelt, misplaced or lacks an argument; or a brace, `%` or `$` is astray.
    Template,
    /// An option or a setting is not known, or cannot have that value.
    Setting,
    /// No `\texdbdef` has that name.
    UnknownQuery,
    /// A variable is not known, or has no value yet.
    UnknownVariable,
    /// No table or view has that name, or several have.
    UnknownTable,
    /// No column has that name, or several have.
    UnknownColumn,
    /// A file is not there, or cannot be opened.
    MissingFile,
    /// An output file cannot have the name that it was given.
    FileName,
    /// Text does not fit its encoding.
    Encoding,
    /// A connection command cannot be followed as it stands.
    Connection,
    /// A regex pair is not valid.
    Regex,
    /// A value cannot be written into LaTeX as it is.
    Escaping,
    /// The SQL is wrong.
    Sql,
    /// The SQL is right, but texdb does not run it.
    Unsupported,
    /// A write breaks a key or a check.
    Constraint,
    /// A data file is damaged, incomplete or not what its name says.
    DataFile,
    /// The settings that a data file was read with.
    Detected,
    /// A data file could have been read in another way.
    Guess,
    /// Rows of a data file may not be the data that they seem.
    OddRows,
    /// Cells may not compare or count as expected.
    OddCells,
    /// A cell could be read two ways.
    TwoReadings,
    /// A cell of a workbook is an error, or a formula without a result.
    BrokenCell,
    /// A spreadsheet's rules would give another result than SQLite's.
    Rules,
    /// Amounts in several currencies are added up.
    Currencies,
    /// A date without a time cuts off most of its day.
    DayBound,
    /// A value that is calculated with is no number.
    NotANumber,
    /// A value that is used as a date is none.
    NotADate,
    /// A [`Limit`](crate::Limit) or a fixed bound was passed.
    Limit,
    /// A value has a letter that pdfLaTeX will stop at.
    Letter,
    /// Rows are left out, cells are corrected, or one table is used instead of another.
    Changes,
    /// A key misses rows only because of spaces or letter case.
    NearKey,
}
