//! The two sets of rules, and the warning where the template has not chosen.

use texdb::{DiagnosticKind, Options};

use crate::support::{Answer, ask, assert_has, database, error, render, render_with, text};

const PEOPLE: &str = "id,title,name,net,off,status,at\n\
    1,Dr,Zander,150,5,paid,2025-03-31T23:30:00-04:00\n\
    2,,Émond,45,,,2025-03-31 14:00\n\
    3,,de Vries,100,0,void,2025-03-15 10:00\n";

fn under(rules: &str, sql: &str) -> Answer {
    let setup =
        if rules.is_empty() { String::new() } else { format!(r"\texdbsetup{{rules={rules}}}") };
    ask(&[("t.csv", PEOPLE.as_bytes())], &setup, sql)
}

#[test]
fn where_they_differ_each_has_its_answer_and_neither_one_warning() {
    for (sql, sqlite, spreadsheet, cause) in [
        ("select net * 19 / 100 from t where id = 1", "28", "28.5", "\"net\" of t.csv, in line 2,"),
        ("select sum(net) / count(*) from t", "98", "98.3333333333333", "\"net\""),
        ("select 100 * count(*) / 7 from t", "42", "42.8571428571429", "count(*)"),
        ("select x / 2 from (select net as x from t) where x < 50", "22", "22.5", "\"net\""),
        (
            "select title || ' ' || name from t where id = 2",
            "",
            " Émond",
            "\"title\" of t.csv, in line 3,",
        ),
        ("select sum(net - off) from t", "245", "290", "\"off\""),
        ("select coalesce(sum(net + off), 0) from t", "255", "300", "\"off\""),
        ("select off / 5 + 1 from t where id = 2", "", "1", "\"off\""),
        ("select count(*) from t where status <> 'void'", "1", "2", "\"status\""),
        ("select count(*) from t where status not in ('void', 'x')", "1", "2", "\"status\""),
        ("select count(*) from t where name not in (select title from t)", "0", "3", "\"title\""),
        ("select count(*) from t where status not like 'v%'", "1", "2", "\"status\""),
        ("select count(*) from t where title = ''", "0", "2", "\"title\""),
        ("select id from t order by name", "1\n3\n2", "3\n2\n1", "\"name\""),
        ("select name from t group by name limit 1", "Zander", "de Vries", "\"name\""),
        (
            "select name from t union select 'Adler' order by 1 desc limit 1",
            "Émond",
            "Zander",
            "\"name\"",
        ),
        ("select max(name) from t", "Émond", "Zander", "\"name\""),
        ("select count(*) from t where name < 'M'", "0", "2", "\"name\""),
        ("select rank() over (order by name) r from t order by id limit 1", "1", "3", "\"name\""),
        ("select lower(name) from t where id = 2", "Émond", "émond", "\"name\""),
        ("select count(*) from t where name like 'é%'", "0", "1", "\"name\""),
        ("select date(at) from t where id = 1", "2025-04-01", "2025-03-31", "\"at\""),
    ] {
        under("sqlite", sql).is(sqlite);
        under("spreadsheet", sql).is(spreadsheet);
        let unchosen = under("", sql);
        unchosen.warns(sqlite, &[cause, "row ", "\\texdbsetup{rules=spreadsheet}"]);
        assert_eq!(unchosen.warnings.len(), 1, "{sql}");
    }
}

#[test]
fn no_warning_comes_where_nothing_differs_or_the_query_has_dealt_with_it() {
    for sql in [
        "select net / 5, net / 2.0, net * 1.0 / 7, cast(net / 7 as integer) from t",
        "select coalesce(title || ' ', '') || name, net - ifnull(off, 0), concat(title || ' ', name) from t",
        "select case when off is null then net else net - off end, (net + off) is null from t",
        "select net - off from t where off is not null",
        "select id from t where status <> 'void' or status is null",
        "select id from t where title <> ''",
        "select id from t where title = '' or title is null",
        "select id from t where net / 7 > 1000",
        "select name from t order by status, id",
        "select name from t order by name collate nocase",
        "select upper(name), unixepoch(at), random() * 0 from t where name like 'z%'",
        "select date(at) from t where id > 1",
        "select 7 / 2, null || 'a'",
    ] {
        under("", sql).is(&under("sqlite", sql).rows.unwrap());
    }
}

#[test]
fn an_empty_cell_is_still_null_and_a_division_by_zero_is_not_zero() {
    let sql = "select count(off), avg(off), sum(off is null), min(coalesce(title, 'x')), count(net / off + 1) from t";
    under("spreadsheet", sql).is("2|2.5|1|Dr|1");
}

#[test]
fn by_a_spreadsheets_rules_constants_are_exact_too() {
    under("spreadsheet", "select 49.70 - 19.90 + -29.80 > 0").is("0");
    under("sqlite", "select 49.70 - 19.90 + -29.80 > 0").is("1");
}

#[test]
fn a_databases_own_views_keep_sqlites_rules() {
    let shop = database(
        "create table s (n, half as (n / 2)); insert into s values (7); create view v as select n / 2 as h from s",
    );
    ask(&[("s.db", &shop)], "", "select n / 2 from s").is("3");
    ask(&[("s.db", &shop)], r"\texdbsetup{rules=spreadsheet}", "select n / 2, half, h from s, v")
        .is("3.5|3|3");
}

#[test]
fn a_loop_warns_once_and_names_its_row() {
    let report = render(
        &[("t.csv", PEOPLE.as_bytes())],
        r"\texdbdef{q}{select * from t}{}\texdbfor*{q}{\texdbvalue{##net / 30} }",
    );
    assert_eq!(text(&report), "5 1 3 \n");
    let [warning] = report.diagnostics.as_slice() else { panic!("{:?}", report.diagnostics) };
    assert_eq!(
        (warning.kind, warning.trace.concat()),
        (DiagnosticKind::Rules, "in row 2 of q".to_owned())
    );
}

#[test]
fn a_write_warns_too() {
    for command in ["update t set net = net / 7", "create table u as select net / 7 from t"] {
        ask(&[("t.csv", PEOPLE.as_bytes())], &format!(r"\texdbcommand{{{command}}}"), "select 1")
            .warns("1", &["drops the fraction"]);
    }
}

#[test]
fn a_bare_date_as_the_upper_bound_of_times_is_warned_of_by_any_rules() {
    for rules in ["", "sqlite", "spreadsheet"] {
        for condition in ["at <= '2025-03-31'", "'31.03.2025' >= at"] {
            under(rules, &format!("select count(*) from t where {condition}"))
                .warns("1", &["date(column)"]);
        }
        under(rules, "select count(*) from t where at <= '2025-03-30' or at < '2025-03-31'")
            .is("1");
    }
}

#[test]
fn the_locale_chooses_the_alphabet() {
    let names = |locale: &str| {
        let setup = format!(r"\texdbsetup{{rules=spreadsheet, locale={locale}}}");
        ask(
            &[("t.csv", "n\nöz\nchi\nza\nhy\n".as_bytes())],
            &setup,
            "select group_concat(upper(n) order by n) from t",
        )
    };
    names("de").is("CHI,HY,ÖZ,ZA");
    names("sv-SE").is("CHI,HY,ZA,ÖZ");
    names("cs").is("HY,CHI,ÖZ,ZA");
    names("tr").is("CHİ,HY,ÖZ,ZA");
}

#[test]
fn strict_makes_a_warning_an_error_and_leaves_notes() {
    let mut options = Options::default();
    options.strict = true;
    let strictly = |sql: &str| {
        render_with(&[("t.csv", b"a;b\n7;2\n")], &format!(r"\texdbvalue{{{sql} from t}}"), &options)
    };
    assert_eq!(text(&strictly("a * b")), "14\n");
    assert_has(&error(&strictly("a / b")), &["error: column \"a\""]);
}
