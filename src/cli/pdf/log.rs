//! Reads what TeX says, and finds the template's line and the data's row for it.

use std::path::{Component, Path};

use crate::{OutputFile, Report};
use regex::Regex;

#[derive(Default)]
pub struct Finding {
    pub is_error: bool,
    message: String,
    /// The line that TeX was reading, and its file if that is not the document.
    line: Option<usize>,
    file: Option<String>,
    /// Text of the document that is the cause. TeX often notices only where the enclosing argument
    /// or table ends.
    culprit: Option<String>,
}

/// The groups of each match, with empty text for one that took no part.
fn matches<'a>(pattern: &str, text: &'a str) -> Vec<Vec<&'a str>> {
    let Ok(regex) = Regex::new(pattern) else { return Vec::new() };
    let all = regex.captures_iter(text);
    all.map(|groups| groups.iter().map(|it| it.map_or("", |it| it.as_str())).collect()).collect()
}

fn first_group<'a>(pattern: &str, text: &'a str) -> Option<&'a str> {
    matches(pattern, text).first()?.iter().skip(1).find(|group| !group.is_empty()).copied()
}

impl Finding {
    pub fn warning(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self { is_error: true, ..Self::warning(message) }
    }

    fn line_in(&self, document: &OutputFile) -> Option<usize> {
        let reported = self.line.filter(|_| self.file.is_none());
        let Some(culprit) = &self.culprit else { return reported };
        let text = String::from_utf8_lossy(&document.bytes);
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| line.contains(culprit));
        let found = match reported {
            Some(reported) => lines.take_while(|(number, _)| *number <= reported).last(),
            None => lines.next(),
        };
        found.map(|(number, _)| number).or(reported)
    }

    pub fn describe(&self, document: &OutputFile, report: &Report) -> String {
        let label = if self.is_error { "error" } else { "warning" };
        let mut lines = vec![format!("{label}: {}: {}", document.name, self.message)];
        if let Some((file, line)) = self.file.as_ref().zip(self.line) {
            lines.push(format!("  --> {file}:{line}"));
        }

        let line = self.line_in(document);
        if let Some(origin) = line.and_then(|line| report.origin(document, line)) {
            lines.push(format!("  --> {}:{}", origin.file, origin.line));
        }
        // Any line of a row's own file tells the row.
        let rows = report.origin(document, line.unwrap_or(1)).map(|origin| origin.rows);
        lines.extend(
            rows.iter().flatten().map(|(query, row)| format!("  = in row {row} of {query}")),
        );
        lines.join("\n")
    }
}

/// The error that has stopped TeX in `document`.
pub fn error(said: &str, document: &Path) -> Finding {
    let pattern = r"(?m)^(?:((?:\w:)?[^\n:]*\.\w+):(\d+): |! ?|xdvipdfmx:fatal: )(.*(?:\n\([\w-]+\) {2,}.*)*)\n?(.*)";
    let errors = matches(pattern, said);
    let Some([_, _, _, message, context]) = errors.first().map(Vec::as_slice) else {
        let last = said.trim_end().lines().last().unwrap_or("it has said nothing");
        return Finding::error(format!("TeX failed: {last}"));
    };
    let parts = message.lines().map(|line| first_group(r"^\([\w-]+\) +(.*)", line).unwrap_or(line));
    let mut message = parts.collect::<Vec<_>>().join(" ").replace("LaTeX Error: ", "");
    let mut culprit =
        first_group(r"Unicode character (.)|File `([^'.]+)[^']*' not found", &message)
            .map(str::to_owned);
    if message.starts_with("Undefined control sequence") {
        // TeX breaks its first line of context just after the command.
        culprit = first_group(r"(\\[^\s\\]+|\S) ?$", context).map(str::to_owned);
        message = format!("TeX does not know the command {}", culprit.as_deref().unwrap_or("?"));
    } else if let Some(engine) = first_group(r"(?m)^ \* (.*TeX) is required", said) {
        message = format!("it needs {engine}");
    }

    // LaTeX prints some errors itself, and TeX's stop with its place comes after them.
    let place = errors.iter().find(|groups| !groups[1].is_empty());
    let is_other = |file: &&str| Path::new(file).file_name() != document.file_name();
    Finding {
        is_error: true,
        message,
        line: place.and_then(|groups| groups[2].parse().ok()),
        file: place.map(|groups| groups[1]).filter(is_other).map(str::to_owned),
        culprit,
    }
}

/// What TeX lets pass, though the paper then lacks something or has something else.
pub fn losses(log: &str) -> Vec<Finding> {
    let mut found: Vec<Finding> = Vec::new();
    let mut add = |message: String, culprit: &str, is_error: bool| {
        if !found.iter().any(|known| known.message == message) {
            found.push(Finding {
                is_error,
                culprit: Some(culprit.into()),
                ..Finding::warning(message)
            });
        }
    };
    for groups in matches(r"(?m)^Missing character: There is no (\S+).*? in font ([^:/!]*)", log) {
        let (character, font) = (groups[1], groups[2].trim_matches(['[', ']']));
        if font != "nullfont" {
            let is_letter = character.chars().all(char::is_alphanumeric);
            add(format!("the font {font} has no character {character}"), character, is_letter);
        }
    }
    for groups in matches(r"Warning: (Reference|Citation) [`'](.*)' .*undefined on input", log) {
        add(
            format!("the {} {} is not defined", groups[1].to_lowercase(), groups[2]),
            groups[2],
            false,
        );
    }
    for groups in matches(r"shape `(\w+)/([^/]+)/.*\n\(Font\) +using `\w+/([^/]+)/", log) {
        let is_for_symbols = ["TS1", "OML", "OMS", "OMX", "U"].contains(&groups[1]);
        if groups[2] != groups[3] && !is_for_symbols {
            add(format!("the font {} is replaced by {}", groups[2], groups[3]), groups[2], false);
        }
    }
    found
}

/// BibTeX fails on a mere warning too, which gives nothing.
pub fn of_helper(program: &str, said: &str) -> Option<Finding> {
    let reason =
        said.lines().find(|line| !line.starts_with(['(', 'W']) && !line.starts_with("INFO"))?;
    Some(Finding::warning(format!("{program}: {reason}")))
}

pub fn asks_for_xetex(said: &str) -> bool {
    !matches(r"(?im)^ \* .*XeTeX.* is required|^.*Error:.*(?:\n\(.*)*?xe(?:la)?tex", said)
        .is_empty()
}

/// The folder of a file that TeX could not write, if it is below the one that TeX writes in.
pub fn unwritable_folder(said: &str) -> Option<&Path> {
    let folder = Path::new(first_group(r"I can't write on file `(.*)'", said)?).parent()?;
    let is_below = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    folder.components().all(is_below).then_some(folder)
}
