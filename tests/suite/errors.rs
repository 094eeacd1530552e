//! Each file in `tests/cases/errors` is a template, a line `-----`, and the messages that it gives.
//!
//! `TEXDB_BLESS=1 cargo test --test suite errors` writes the messages anew; read the diff before
//! committing it.

use std::fs;
use std::path::Path;

use texdb::{Limit, Options};

use crate::support::{assert_has, error, render, render_with};

const ORDERS: (&str, &[u8]) = ("orders.csv", b"id,item,price\n1,Nut,2.50\n2,Gear,10\n");

#[test]
fn messages_are_as_recorded() {
    let cases: Vec<_> =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/errors"))
            .unwrap()
            .collect();
    assert!(cases.len() > 10);
    for case in cases {
        let path = case.unwrap().path();
        let content = fs::read_to_string(&path).unwrap();
        let (template, recorded) = content.split_once("-----\n").unwrap();
        let messages: String = render(&[ORDERS], template)
            .diagnostics
            .iter()
            .map(|message| format!("{message}\n"))
            .collect();
        if std::env::var_os("TEXDB_BLESS").is_some() {
            fs::write(&path, format!("{template}-----\n{messages}")).unwrap();
        } else {
            assert_eq!(messages, recorded, "{path:?}");
        }
    }
}

#[test]
fn past_a_limit_the_message_names_it_and_raising_it_helps() {
    let each = |sql: &str, variables: &str, body: &str| {
        format!("\\texdbdef{{q}}{{{sql}}}{{{variables}}}\\texdbfor{{q}}{{{body}}}")
    };
    for (limit, low, template) in [
        (Limit::InputBytes, 5, String::new() + "more than five bytes"),
        (Limit::OutputBytes, 10, each("select item from orders", "##i", "##i and more")),
        (
            Limit::Files,
            1,
            r"\texdbdef{q}{select id from orders}{}\texdbforfile{q}{##id.tex}{}".to_owned(),
        ),
        (Limit::Nesting, 1, each("select 1", "", r"\texdbif{q}{x}")),
        (Limit::Rows, 3, each("select 1 from orders a, orders b", "", "")),
        (
            Limit::Recursion,
            50,
            each(
                "with recursive n(i) as (select 1 union all select i + 1 from n where i < 99) select * from n",
                "",
                "",
            ),
        ),
        (Limit::Backtracking, 20, each("select 'aaaaaaaa'", r"##v/(a+)+\1b/x", "##v")),
    ] {
        let mut options = Options::default();
        assert!(render_with(&[ORDERS], &template, &options).error().is_none(), "{template}");
        options.limits.set(limit, low);
        assert_has(
            &error(&render_with(&[ORDERS], &template, &options)),
            &[&format!("limit {}={low}", limit.name()), "--limit"],
        );
    }
}

#[test]
fn a_broken_settings_file_is_named_with_its_line() {
    for (xml, part) in [
        ("<a>\n<b></a>", "well-formed"),
        ("\n<NlatexdbSettings RegexSpliter='|'/>", "did you mean RegexSplitter?"),
    ] {
        assert_has(
            &error(&render(&[("nlatexdb.exe.config", xml.as_bytes())], "x")),
            &["nlatexdb.exe.config:2", part],
        );
    }
}

#[test]
fn a_diagnostic_has_a_kind() {
    use texdb::DiagnosticKind as Kind;
    let query = |sql: &str| format!(r"\texdbdef{{q}}{{{sql}}}{{}}\texdbfor{{q}}{{}}");
    for (template, kind) in [
        (r"\texdbfor{q}{".to_owned(), Kind::Template),
        (r"\texdbfor{q}{}".to_owned(), Kind::UnknownQuery),
        (r"\texdbinput{gone}".to_owned(), Kind::MissingFile),
        (r"\texdbnumber[size=2]{1}".to_owned(), Kind::Setting),
        (query("select from"), Kind::Sql),
        (query("select * from gone"), Kind::UnknownTable),
        (query("select gone from orders"), Kind::UnknownColumn),
        (query("select ##gone"), Kind::UnknownVariable),
        (query("select item + 1 from orders"), Kind::NotANumber),
        (query("select date(item) from orders"), Kind::NotADate),
        (query("select soundex('a')"), Kind::Unsupported),
    ] {
        assert_eq!(render(&[ORDERS], &template).error().unwrap().kind, kind, "{template}");
    }
    let report = render(&[("t.csv", b"a;b\n1;2")], &query("select * from t"));
    assert_eq!(report.diagnostics[0].kind, Kind::Detected);
}

#[test]
fn javascript_knows_the_same_kinds() {
    let words = |text: &str, pattern: &str| -> Vec<String> {
        let pattern = regex::Regex::new(pattern).unwrap();
        pattern.captures_iter(text).map(|found| found[1].replace('-', "").to_lowercase()).collect()
    };
    let rust = words(include_str!("../../src/diagnostic/kind.rs"), r"(?m)^    (\w+),");
    let types = include_str!("../../src/wasm/types.d.ts");
    let union = types.split("type DiagnosticKind").nth(1).unwrap().split(';').next().unwrap();
    assert!(rust.len() > 20);
    assert_eq!(words(union, r#""(.+)""#), rust);
}
