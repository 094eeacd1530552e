//! The cases in `tests/cases/reports`, each made after a fault that people meet.
//!
//! A case starts with `=== name`. Its sections start with `--- name`: data files, a `doc.tex`, a
//! `query` whose cells are joined by bars, `args`, the `output`, and patterns for the `warning`
//! that must come and the `error` that may, and text that may `never` appear.

use std::collections::HashMap;
use std::fs;

use regex::{Regex, RegexBuilder};

use crate::support::texdb;

fn sections<'a>(text: &'a str, mark: &str) -> Vec<(&'a str, &'a str)> {
    let parts =
        Regex::new(&format!("(?m)^{mark} ")).unwrap().split(text).skip(1).collect::<Vec<_>>();
    parts
        .into_iter()
        .map(|part| part.split_once('\n').unwrap())
        .map(|(name, body)| (name, body.trim_matches('\n')))
        .collect()
}

fn check(name: &str, case: &HashMap<&str, &str>) {
    let work = tempfile::tempdir().unwrap();
    let mut template = case.get("doc.tex").unwrap_or(&"").to_string();
    let mut arguments = vec!["-e", "utf-8", "-o", "-"];
    if let Some(sql) = case.get("query") {
        let first_row = case.get("output").and_then(|output| output.lines().next());
        let width = first_row.unwrap_or_default().split('|').count();
        let names: Vec<String> = (0..width).map(|at| format!("##v{at}")).collect();
        template += &format!(
            "\n\\texdbdef{{##q}}{{{sql}}}{{{}}}\n\\texdbfor{{##q}}{{{}}}",
            names.join(","),
            names.join("|")
        );
        arguments.push("-n");
    }
    for (file, content) in case.iter().filter(|(file, _)| file.contains('.') && **file != "doc.tex")
    {
        fs::write(work.path().join(file), format!("{content}\n")).unwrap();
        arguments.extend(["-d", file]);
    }
    fs::write(work.path().join("doc.tex"), template + "\n").unwrap();
    arguments.extend(["doc.tex"].into_iter().chain(case.get("args").unwrap_or(&"").lines()));

    let run = texdb(work.path(), &arguments);
    let said = String::from_utf8_lossy(&run.stderr).replace('\n', " ");
    let printed = String::from_utf8_lossy(&run.stdout);
    let says = |section: &str| {
        let pattern =
            RegexBuilder::new(case.get(section).unwrap_or(&"")).case_insensitive(true).build();
        pattern.unwrap().is_match(&said)
    };
    assert!(
        case.get("never").is_none_or(|text| !said.contains(text) && !printed.contains(text)),
        "{name}"
    );
    if run.status.code() == Some(1) && case.contains_key("error") {
        return assert!(says("error"), "{name}: {said}");
    }

    assert_eq!(printed.trim_matches('\n'), case["output"], "{name}: {said}");
    assert_eq!(said.contains("warning:"), case.contains_key("warning"), "{name}: {said}");
    assert!(says("warning"), "{name}: {said}");
}

fn check_all(text: &str, count: usize) {
    let cases = sections(text, "===");
    assert_eq!(cases.len(), count);
    for (name, case) in cases {
        check(name, &sections(case, "---").into_iter().collect());
    }
}

#[test]
fn files_stand_in_for_servers() {
    check_all(include_str!("../cases/reports/servers.txt"), 9);
}

#[test]
fn cells_mean_what_their_owner_means() {
    check_all(include_str!("../cases/reports/cells.txt"), 41);
}

#[test]
fn sql_has_no_cliffs() {
    check_all(include_str!("../cases/reports/sql.txt"), 17);
}
