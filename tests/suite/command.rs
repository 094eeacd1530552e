//! The command line.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

use crate::support::{assert_has, texdb};

const LIST: &str = "\\texdbdef{q}{select n from t}{##n}\\texdbfor{q}{##n}";

fn folder(template: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), "n\na_1\nb\n").unwrap();
    fs::write(folder.path().join("doc.tex"), template).unwrap();
    folder
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn streams(run: &Output) -> String {
    String::from_utf8_lossy(&[run.stdout.as_slice(), &run.stderr].concat()).into_owned()
}

#[test]
fn flags() {
    let work = folder(&format!("{LIST}##1 ??1"));
    fs::write(work.path().join("my.config"), "<NlatexdbSettings CmdLineArgumentVarPrefix='??'/>")
        .unwrap();
    for (arguments, parts) in [
        ("-d t.csv -o - doc.tex -5", &["a\\_1\nb\n-5 ??1\n"][..]),
        ("doc.tex x -n -o - --config my.config -d t.csv", &["a_1\nb\n##1 x\n"]),
        ("-v -d t.csv doc.tex", &["doc.tex:1: q: select n from t", "rows: 2", "\"a_1\""]),
        ("-P", &["Mono.Data.Sqlite", "CSV"]),
        ("-h", &["--escape"]),
        ("--version", &["texdb 0."]),
        ("--completions bash", &["--watch"]),
        ("--sty", &["\\ProvidesPackage{texdb}"]),
    ] {
        let run = texdb(work.path(), &arguments.split(' ').collect::<Vec<_>>());
        assert!(run.status.success(), "{arguments}");
        assert_has(&streams(&run), parts);
    }
}

#[test]
fn a_failure_has_its_status_and_leaves_every_file_as_it_was() {
    let work = folder(LIST);
    fs::write(work.path().join("doc1.tex"), "old").unwrap();
    for (arguments, status, part) in [
        ("doc.tex", 1, "no table t"),
        ("-d u.csv doc.tex", 1, "u.csv is missing"),
        ("dco.tex", 1, "did you mean doc.tex?"),
        ("-d t.csv -o t.csv doc.tex", 1, "not overwritten"),
        ("-d t.csv --limit output-bytes=3 doc.tex", 1, "output-bytes=3"),
        ("--limit speed=3 doc.tex", 2, "the limits are"),
        ("-p -o - doc.tex", 2, "need a file"),
        ("-x doc.tex", 2, "-x"),
    ] {
        let run = texdb(work.path(), &arguments.split(' ').collect::<Vec<_>>());
        assert_eq!(run.status.code(), Some(status), "{arguments}");
        assert_has(&streams(&run), &[part]);
        assert_eq!([read(&work, "doc1.tex"), read(&work, "t.csv")], ["old", "n\na_1\nb\n"]);
        assert_eq!(fs::read_dir(work.path()).unwrap().count(), 3);
    }
}

#[cfg(unix)]
#[test]
fn a_program_is_started_without_a_shell_and_its_failure_is_passed_on() {
    let work = folder(LIST);
    fs::write(work.path().join("tex.sh"), "echo \"$1\" > \"$(basename \"$1\" .tex).pdf\"").unwrap();
    assert!(texdb(work.path(), &["-d", "t.csv", "-c", "sh tex.sh", "doc.tex"]).status.success());
    assert_eq!(read(&work, "doc.pdf"), "doc1.tex\n");
    assert_eq!(
        texdb(work.path(), &["-d", "t.csv", "-c", "sh -c 'exit 7'", "doc.tex"]).status.code(),
        Some(7)
    );
    assert_has(
        &streams(&texdb(work.path(), &["-d", "t.csv", "-c", "no-such-tex", "doc.tex"])),
        &["cannot start no-such-tex"],
    );

    fs::write(
        work.path().join("each.tex"),
        "% main\n\\texdbdef{q}{select '-a; touch b'}{##n}\\texdbforfile{q}{##n.tex}{}",
    )
    .unwrap();
    assert!(texdb(work.path(), &["-c", "sh tex.sh", "each.tex"]).status.success());
    assert_eq!(read(&work, "-a; touch b.pdf"), "./-a; touch b.tex\n");
    assert!(!["b.tex", "each.pdf", "each1.pdf"].iter().any(|name| work.path().join(name).exists()));
}

#[test]
fn watching_renders_again_when_the_data_changes() {
    let work = folder(LIST);
    let mut command = Command::new(env!("CARGO_BIN_EXE_texdb"));
    let mut child = command
        .args(["--watch", "-d", "t.csv", "doc.tex"])
        .current_dir(work.path())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut waits = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with("watching"));
    waits.next().unwrap();
    fs::write(work.path().join("t.csv"), "n\nchanged\n").unwrap();
    waits.next().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(read(&work, "doc1.tex"), "changed\n");
}
