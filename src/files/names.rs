//! How names of files, tables and columns are compared and simplified.

use std::borrow::Cow;

use icu_normalizer::ComposingNormalizerBorrowed;

/// macOS writes the ü of a file's name as u and two dots.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(name)
}

/// Whether two names differ only in letter case, or in how their accents are stored.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let folded =
        |name: &str| composed(name).chars().flat_map(char::to_lowercase).collect::<String>();
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && !b.is_ascii() && folded(a) == folded(b))
}

/// A table's or a column's name as SQL must have it: in quotes if it is a keyword or no word.
pub(crate) fn sql_name(name: &str) -> String {
    const RESERVED: &str = "add all alter and as autoincrement between case cast check collate \
        commit constraint create cross current_date current_time current_timestamp default \
        deferrable delete distinct drop else escape except exists foreign from full group having \
        in index indexed inner insert intersect into is isnull join left limit natural not \
        nothing notnull null on or order outer primary raise references returning right select \
        set table then to transaction union unique update using values when where";

    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && !RESERVED.split(' ').any(|word| word.eq_ignore_ascii_case(name)) {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('"', "\"\""))
    }
}

/// A name that needs no quotes: "Unit Price (€)" gives `unit_price`.
pub(crate) fn plain_name(name: &str) -> String {
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("_").to_lowercase()
}

/// The last part of a path, with either kind of separator.
pub(crate) fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// All of a path before its last part, with the separator.
pub(crate) fn folder(path: &str) -> &str {
    &path[..path.len() - base_name(path).len()]
}

/// A path without its extension, and the extension in lower case.
pub(crate) fn split_extension(path: &str) -> (&str, String) {
    match base_name(path).rsplit_once('.') {
        Some((stem, extension)) if !stem.is_empty() => {
            (&path[..path.len() - extension.len() - 1], extension.to_lowercase())
        }
        _ => (path, String::new()),
    }
}

/// A file's name without folder and extension.
pub(crate) fn stem(path: &str) -> &str {
    split_extension(base_name(path)).0
}

/// `path` with `/` as its separator, and without `.` and those `..` that can be resolved.
pub(crate) fn normal_path(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let root = &path[..path.len() - path.trim_start_matches(['/', '\\']).len()];
    root.replace('\\', "/") + &parts.join("/")
}
