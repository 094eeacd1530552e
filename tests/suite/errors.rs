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
