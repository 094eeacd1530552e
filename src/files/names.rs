//! How names of files, tables and columns are compared and simplified.

/// Whether two names differ only in letter case.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
        || (!a.is_ascii()
            && a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase)))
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
