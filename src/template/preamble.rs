//! What a template's `\usepackage` lines say about encodings and links.

use encoding_rs::{Encoding, X_USER_DEFINED};

use crate::files::encoding;

fn code_of(line: &str) -> &str {
    let mut is_escaped = false;
    let comment = line.find(|c| {
        let starts = c == '%' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        starts
    });
    &line[..comment.unwrap_or(line.len())]
}

pub(crate) fn without_comments(text: &str) -> String {
    text.lines().map(code_of).collect::<Vec<_>>().join(" ")
}

/// The options of the line that loads `package`, if one does.
fn package_options(text: &str, package: &str) -> Option<String> {
    if !text.contains(package) {
        return None;
    }
    without_comments(text).split("\\usepackage").skip(1).find_map(|rest| {
        let rest = rest.trim_start();
        let (options, rest) =
            rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).unwrap_or(("", rest));
        let packages = rest.trim_start().strip_prefix('{')?.split_once('}')?.0;
        packages.split(',').any(|name| name.trim() == package).then(|| options.to_owned())
    })
}

/// The encoding that `inputenc` is given. One that is not known lets the template's own bytes
/// through, and ASCII.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let options = package_options(&String::from_utf8_lossy(bytes).replace('\r', "\n"), "inputenc")?;
    let name = options.rsplit(',').next().map(str::trim).filter(|name| !name.is_empty())?;
    Some(
        encoding::named(name)
            .ok()
            .filter(|encoding| encoding.is_ascii_compatible())
            .unwrap_or(X_USER_DEFINED),
    )
}

/// `text` with utf8 as the option of `inputenc`, if one of its lines gives an encoding that we know.
pub(crate) fn with_utf8(text: &str) -> Option<String> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let option = code_of(line).split_once("]{inputenc}").and_then(|(before, _)| {
            let open = before.rfind('[')? + 1;
            Some(start + open..start + before.len())
        });
        if let Some(option) = option {
            let is_known = declared_encoding(line.as_bytes())? != X_USER_DEFINED;
            return is_known.then(|| [&text[..option.start], "utf8", &text[option.end..]].concat());
        }
        start += line.len();
    }
    None
}

/// Whether the fonts are sure to have a straight double quote.
pub(crate) fn has_straight_quote(text: &str) -> bool {
    package_options(text, "fontenc")
        .is_some_and(|options| options.rsplit(',').next().is_some_and(|main| main.trim() == "T1"))
        || package_options(text, "fontspec").is_some()
}

/// Whether `\url` comes from the url package alone, which does not know `\%` and `\#`.
pub(crate) fn has_plain_url(text: &str) -> bool {
    let loads = |package: &str| package_options(text, package).is_some();
    (loads("url") || loads("xurl"))
        && !loads("hyperref")
        && !loads("bookmark")
        && !text.contains("{beamer}")
}

/// Whether babel or polyglossia is loaded, and French is named among the languages.
pub(crate) fn has_french_spacing(text: &str) -> bool {
    const NAMES: [&str; 5] = ["french", "francais", "frenchb", "acadian", "canadien"];
    let names_french = |options: &str| {
        options.split(|c: char| !c.is_ascii_alphabetic()).any(|word| NAMES.contains(&word))
    };
    let class_options =
        || text.split("\\documentclass").skip(1).filter_map(|rest| rest.split('{').next());
    let polyglossia = || {
        text.split("\\set")
            .skip(1)
            .filter_map(|rest| rest.split('}').next())
            .filter(|call| call.contains("language"))
    };
    package_options(text, "babel")
        .as_deref()
        .into_iter()
        .chain(class_options())
        .chain(polyglossia())
        .any(names_french)
}
