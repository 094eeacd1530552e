//! Rows that are left out, corrected cells, tables that stand in for others, and keys that nearly
//! match.

use texdb::{Options, Project};

use crate::support::{ask, assert_has, database, error, project, render, text, warnings};

/// The key that the page stores for the `nth` of equal rows.
fn key(cells: &[&str], nth: u32) -> String {
    let bytes = cells.iter().flat_map(|cell| cell.bytes().chain([0xff])).chain(nth.to_le_bytes());
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    format!("{}#{hash:016x}", cells[0])
}

fn listed(project: &mut Project, setup: &str, sql: &str) -> texdb::Report {
    let template = format!("{setup}\\texdbdef{{q}}{{{sql}}}{{AA, BB}}\\texdbfor*{{q}}{{AA=BB;}}");
    project.add_file("t.tex", template);
    project.render("t.tex", &Options::default())
}

#[test]
fn rows_are_left_out_and_cells_corrected_before_columns_get_their_kinds() {
    let mut project = project(&[("pay.csv", b"name,fee\nAnn,5\nBo,n/a\nAnn,5\nCy,2\nTotal,12\n")]);
    let (ann, total, bo) =
        (key(&["Ann", "5"], 2), key(&["Total", "12"], 1), key(&["Bo", "n/a"], 1));
    let changes = format!(
        r#"[{{"table": "pay", "leftOut": ["{ann}", "{total}"], "corrected": [["{bo}", "fee", "1.50"]]}}]"#
    );
    project.change_data("pay.csv", &changes).unwrap();
    let report = listed(&mut project, "", "select fee, sum(fee) over () from pay");
    assert_eq!((text(&report), warnings(&report)), ("5=8.5;1.50=8.5;2=8.5;\n".into(), "".into()));
    assert_has(&format!("{:?}", report.diagnostics), &["2 rows left out and 1 cell corrected"]);

    // In a newer file the changes follow their rows, and those that have lost theirs are named.
    project.add_file("pay.csv", "name,fee\nDi,1\nBo,n/a\nAnn,6\nTotal,12\n");
    project.change_data("pay.csv", &changes).unwrap();
    let report = listed(&mut project, "", "select * from pay");
    assert_eq!(text(&report), "Di=1;Bo=1.50;Ann=6;\n");
    assert_has(&warnings(&report), &["not applied: 1 change", "\"Ann\""]);

    project.change_data("pay.csv", "[]").unwrap();
    assert_eq!(text(&listed(&mut project, "", "select count(*), 0 from pay")), "4=0;\n");
    assert!(project.change_data("pay.csv", r#"[{"leftout": []}]"#).is_err());
    assert!(project.change_data("other.csv", "[]").is_err());
}

#[test]
fn a_database_s_rows_are_changed_under_its_views() {
    let script =
        "create table t(name text, fee real); insert into t values ('a', 1), ('b', 2), ('c', 3);
        create view v as select name, fee * 2 from t";
    let mut project = project(&[("shop.db", &database(script))]);
    let (a, b) = (key(&["a", "1"], 1), key(&["b", "2"], 1));
    let changes =
        format!(r#"[{{"table": "t", "leftOut": ["{a}"], "corrected": [["{b}", "fee", "7"]]}}]"#);
    project.change_data("shop.db", &changes).unwrap();
    assert_eq!(text(&listed(&mut project, "", "select * from v")), "b=14;c=6;\n");
}

#[test]
fn a_table_stands_in_whatever_the_connection_and_whether_the_other_is_there() {
    let shop =
        database("create table results(Name, [Top Score]); insert into results values ('old', 0)");
    let script = b"create table results(Name, [Top Score]); insert into results values ('old', 0)";
    let others: [(&str, &[u8], &str); 4] = [
        ("results.csv", b"Name,Top Score\nold,0\n", ""),
        (
            "results.csv",
            b"Name,Top Score\nold,0\n",
            "\\texdbconnectionnet{CSV}{Data Source=results.csv}",
        ),
        ("shop.db", &shop, "\\texdbconnectionnet{SQLite}{Data Source=C:\\db\\shop.db}"),
        ("make.sql", script, ""),
    ];
    for (file, bytes, setup) in others {
        let mut project = project(&[(file, bytes), ("7b.csv", b"Points,Room,Pupil\n9,1,Ann\n")]);
        assert_eq!(text(&listed(&mut project, setup, "select * from results")), "old=0;\n");
        let changes = format!(
            r#"[{{"table": "7b", "standsFor": {{"file": "{file}", "table": "results",
                "columns": [["Name", "Pupil"], ["Top Score", "Points"]]}}}}]"#
        );
        project.change_data("7b.csv", &changes).unwrap();
        assert_eq!(text(&listed(&mut project, setup, "select * from results")), "Ann=9;\n");
        project.remove_file(file);
        let sql = "select name, top_score + 1 from results";
        assert_eq!(text(&listed(&mut project, setup, sql)), "Ann=10;\n", "{file} {setup}");

        project.add_file("7b.csv", "Points,Child\n9,Ann\n");
        project.change_data("7b.csv", &changes).unwrap();
        assert_has(&error(&listed(&mut project, setup, sql)), &["7b.csv has no column \"Pupil\""]);
    }
}

#[test]
fn a_key_that_misses_rows_by_spaces_or_case_is_named() {
    let totals = |invoices: &str, lines: &str, condition: &str| {
        let template = format!(
            "\\texdbdef{{i}}{{select id from invoices}}{{}}\\texdbfor*{{i}}{{\\texdbvalue{{\
             select total(net) from lines where invoice = ##id {condition}}};}}"
        );
        let (invoices, lines) = (format!("id,x\n{invoices}"), format!("invoice,net\n{lines}"));
        let files = [("invoices.csv", invoices.as_bytes()), ("lines.csv", lines.as_bytes())];
        warnings(&render(&files, &template))
    };
    let said = totals("A-1,0\nA-3 ,0\n", "A-1,1\nA-3,2\n", "");
    assert_has(
        &said,
        &["\"A-3 \" finds no row", "lines.csv, in line 3,", "only in spaces", "row 2 of i"],
    );
    assert_has(&totals("A-3,0\n", "a-3\u{a0},2\n", ""), &["finds no row", "letter case"]);
    assert_has(&totals("A-3,0\n", "A-3,1\nA-3 ,2\na-3,4\n", ""), &["\"A-3\" misses 2 rows"]);

    assert_eq!(totals("A-3,0\nB,0\n", "A-3,1\nC,2\n", ""), "");
    assert_eq!(totals("a,0\nA,0\n", "a,1\nA,2\n", ""), "");
    assert_eq!(totals("A-3,0\n", "A-3 ,2\n", "and net > 5"), "");
    assert_eq!(totals("A-3,0\n", "a-3,2\n", "collate nocase"), "");
}

#[test]
fn a_file_that_cannot_be_read_stops_only_what_needs_it() {
    let list: (&str, &[u8]) = ("list.csv", b"a\n1\n");
    for broken in
        [("shop.db", &b"SQLite format 3\0 and no more"[..]), ("shop.sql", b"create tabel t")]
    {
        ask(&[list, broken], "", "select a from list").warns("1", &[broken.0, "is not loaded"]);
        ask(&[list, broken], "", "select * from orders").fails(&["no table orders", broken.0]);
    }
    let half_done: (&str, &[u8]) = ("fix.sql", b"update list set a = 2; oops");
    ask(&[list, half_done], "", "select a from list").fails(&["fix.sql"]);
}

#[test]
fn what_a_hint_suggests_works() {
    let shop = database("create table members(a); insert into members values (2)");
    type Files<'a> = &'a [(&'a str, &'a [u8])];
    let cases: [(Files, &str); 5] = [
        (&[("members.csv", b"a\n1\n"), ("members.db", &shop)], "members"),
        (&[("2024/members.csv", b"a\n1\n"), ("2025/members.csv", b"a\n2\n")], "members"),
        (&[("My Orders.csv", b"a\n1\n")], "\"My Ordres\""),
        (&[("order.csv", b"a\n1\n")], "ordr"),
        (&[("2024.csv", b"a\n1\n")], "\"2023\""),
    ];
    for (files, typed) in cases {
        let said = ask(files, "", &format!("select a from {typed}")).rows.unwrap_err();
        let hint =
            said.rsplit("did you mean ").next().unwrap().rsplit("the file: ").next().unwrap();
        for (way, row) in hint.trim_end_matches('?').split(" or ").zip(["1", "2"]) {
            ask(files, "", &format!("select a from {way}")).is(row);
        }
    }
    ask(&[("t.csv", b"Group\n1\n")], "", "select grop from t").fails(&["did you mean \"Group\"?"]);
}

#[test]
fn names_match_whether_their_accents_are_composed_or_not() {
    for (file, typed) in [("Scho\u{308}n", "Schön"), ("Schön", "scho\u{308}n")] {
        let (data, part) = (format!("{file} da.csv"), format!("{file}.tex"));
        let files = [(data.as_str(), &b"a\n1\n"[..]), (part.as_str(), b"part")];
        let setup = format!("\\texdbconnectionnet{{CSV}}{{Data Source={typed} da.csv}}");
        ask(&files, &setup, &format!("select a from \"{typed} da\", (select 1 from schön_da)"))
            .is("1");
        assert_eq!(text(&render(&files, &format!("\\texdbinput{{{typed}}}"))), "part\n");
    }
}
