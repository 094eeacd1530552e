//! Letters that pdfLaTeX, or a template's encoding, lacks.

use std::fs;

use texdb::{DiagnosticKind as Kind, Options, Report};

use crate::support::{assert_has, error, render_with, texdb, text, warnings};

const NAMES: &str = "name\nZoë Łukasz\nИван\n王\nWałęsa\nИрина\n";
const T1: &str = "\\usepackage[T1]{fontenc}";

fn document(preamble: &str, body: &str) -> String {
    format!(
        "\\documentclass{{article}}{preamble}\n\\texdbdef{{q}}{{select * from t}}{{}}\n\
         \\begin{{document}}\\texdbfor{{q}}{{{body}\n}}\\end{{document}}\n"
    )
}

fn rendered(csv: &str, template: &str, set: impl FnOnce(&mut Options)) -> Report {
    let mut options = Options::default();
    set(&mut options);
    render_with(&[("t.csv", csv.as_bytes())], template, &options)
}

fn checked(csv: &str, template: &str) -> Report {
    rendered(csv, template, |options| options.check_engine = true)
}

/// The letter of each warning.
fn letters(report: &Report) -> String {
    let found = report.diagnostics.iter().filter(|diagnostic| diagnostic.kind == Kind::Letter);
    found.filter_map(|diagnostic| diagnostic.message.chars().find(|c| !c.is_ascii())).collect()
}

#[test]
fn each_row_that_pdflatex_will_stop_at_gets_a_warning() {
    let report = checked(NAMES, &document(T1, "##name"));
    assert_has(&warnings(&report), &["И (U+0418)", "row 2", "王", "row 3", "row 5", "t.tex:3"]);
    assert_has(&text(&report), &["Иван"]);

    for (preamble, body, expected) in [
        (T1, "##name", "И王И"),
        ("", "##name", "И王ęИ"),
        ("\\usepackage[T2A,T1]{fontenc}", "##name", "王"),
        ("\\usepackage{style}\\DeclareUnicodeCharacter{738B}{king}", "##name", "ИИ"),
        ("\\usepackage{fontspec}", "##name", ""),
        ("\n% !TEX program = lualatex", "##name", ""),
        (T1, "\\includegraphics{##name} % ##name", ""),
    ] {
        assert_eq!(letters(&checked(NAMES, &document(preamble, body))), expected, "{preamble}");
    }
}

#[test]
fn a_list_in_another_script_gets_a_few_warnings_and_a_part_of_a_document_none() {
    let list = format!("name\n{}", "Иван\n".repeat(50));
    let report = checked(&list, &document(T1, "##name"));
    assert_eq!(letters(&report).chars().count(), 10);
    assert_has(&warnings(&report), &["further values"]);
    assert_eq!(
        warnings(&checked(&list, "\\texdbdef{q}{select * from t}{}\\texdbfor{q}{##name}")),
        ""
    );
}

#[test]
fn the_command_warns_unless_it_runs_another_engine() {
    let work = tempfile::tempdir().unwrap();
    fs::write(work.path().join("t.csv"), NAMES).unwrap();
    fs::write(work.path().join("doc.tex"), document(T1, "##name")).unwrap();
    let said = |more: &[&str]| {
        let run = texdb(work.path(), &[&["-d", "t.csv", "doc.tex"], more].concat());
        String::from_utf8(run.stderr).unwrap()
    };
    assert_has(&said(&[]), &["warning", "U+0418", "row 2"]);
    assert!(!said(&["-c", "absent-xelatex"]).contains("U+0418"));
}

#[test]
fn a_narrow_encoding_is_widened_only_on_request_and_only_where_it_must() {
    let template = document("\\usepackage[latin1]{inputenc}", "##name");
    let widened = |csv| rendered(csv, &template, |options| options.widen_encoding = true);
    assert_has(&error(&rendered(NAMES, &template, |_| {})), &["Ł"]);
    assert_has(&text(&widened(NAMES)), &["[utf8]{inputenc}", "Zoë Łukasz", "王"]);
    assert!(widened("name\nZoë\n").files[0].bytes.windows(3).any(|bytes| bytes == b"Zo\xeb"));
}

#[test]
fn a_joiner_stays_where_it_is_spelling() {
    let report = rendered("name\nعلی\u{200c}رضا\na\u{200d}b\n", &document("", "##name"), |_| {});
    assert_has(&text(&report), &["علی\u{200c}رضا"]);
    assert!(!text(&report).contains('\u{200d}'));
}
