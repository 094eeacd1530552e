//! Diagnostics as JavaScript gets them.

use serde::Serialize;

use crate::diagnostic::Diagnostic;

/// A diagnostic with its columns in UTF-16 units, and its printed form.
#[derive(Serialize)]
pub(crate) struct JsDiagnostic {
    #[serde(flatten)]
    diagnostic: Diagnostic,
    text: String,
}

impl From<Diagnostic> for JsDiagnostic {
    fn from(mut diagnostic: Diagnostic) -> Self {
        let text = diagnostic.to_string();
        if let Some(location) = &mut diagnostic.location {
            let units = |skip: usize, take: usize| {
                location
                    .source_line
                    .chars()
                    .skip(skip)
                    .take(take)
                    .map(char::len_utf16)
                    .sum::<usize>()
            };
            (location.column, location.length) =
                (units(0, location.column - 1) + 1, units(location.column - 1, location.length));
        }
        Self { diagnostic, text }
    }
}
