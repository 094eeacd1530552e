//! SQL for a server, on files that stand in for it: the server's answer, or SQLite's spelling.

use crate::support::{assert_has, error, render, text, warnings};

const DATA: &[(&str, &[u8])] = &[
    ("t.sql", b"create table t (n int, at text, first text, zip text); insert into t values (7, '2024-03-01 09:30:00', 'Ann', '12')"),
    ("c.csv", b"day,price,name\n01.03.2024,10.50,Bo\n"),
];

fn run(provider: &str, sql: &str) -> texdb::Report {
    render(
        DATA,
        &format!("\\texdbconnectionnet{{{provider}}}{{}}\\texdbvalue{{select {sql} from t, c}}"),
    )
}

#[test]
fn the_servers_answer() {
    for (provider, sql, wanted) in [
        ("Npgsql", "cast(at as date)", "2024-03-01"),
        ("Npgsql", "cast(day as date) = cast(at as date)", "1"),
        ("Npgsql", "n / 2 + cast(2.5 as integer) + zip", "18"),
        ("Npgsql", "cast(price / 4 as numeric(8, 2))", "2.63"),
        ("System.Data.SqlClient", "cast(2.5 as int) + zip + 1", "15"),
        ("MySql.Data.MySqlClient", "n / 2", "3.5000"),
        ("MySql.Data.MySqlClient", "price / 9", "1.166667"),
        ("MySql.Data.MySqlClient", "round(n / 3 * 3) + cast(2.5 as signed)", "10"),
        ("MySql.Data.MySqlClient", "concat(first, null) is null and n / 0 is null", "1"),
        ("Oracle.DataAccess.Client", "n / 2", "3.5"),
        ("GlueSQL", "n / 2 + cast(at as date)", "2027"),
    ] {
        let report = run(provider, sql);
        assert_eq!(text(&report).trim(), wanted, "{sql}");
        assert_eq!(warnings(&report).contains("follows SQLite's rules"), provider != "GlueSQL");
    }
}

#[test]
fn a_refusal_with_sqlites_spelling() {
    for (provider, sql, spelling) in [
        ("Npgsql", "at + 30", "date(x, '+30 days')"),
        ("Npgsql", "day - 30", "date("),
        ("Npgsql", "cast(at as date) - cast(day as date)", "julianday(a) - julianday(b)"),
        ("Npgsql", "at + interval '1 day'", "date(x, '+30 days')"),
        ("Npgsql", "cast(at as timestamp)", "datetime(x)"),
        ("Npgsql", "at::date", "date(at)"),
        ("Npgsql", "(n + 1)::text", "cast(x as text)"),
        ("Npgsql", "extract(month from t.at)", "cast(strftime('%m', t.at) as integer)"),
        ("Npgsql", "to_char(at, 'DD.MM.YYYY HH24:MI')", "strftime('%d.%m.%Y %H:%M', at)"),
        ("Npgsql", "to_char(price, '999D99')", "\\texdbnumber"),
        ("System.Data.SqlClient", "first + ' ' + name", "||"),
        ("System.Data.SqlClient", "zip + zip", "||"),
        ("MySql.Data.MySqlClient", "date_format(at, '%H:%i')", "strftime('%H:%M', at)"),
        ("MySql.Data.MySqlClient", "date_format(at, '%e %M')", "\\texdbdate"),
        ("MySql.Data.MySqlClient", "n div 2", "cast(a / b as integer)"),
    ] {
        assert_has(&error(&run(provider, sql)), &[spelling]);
    }
}

#[test]
fn the_library_never_connects() {
    assert_has(
        &error(&render(&[], "\\texdbconnectionnet{Npgsql}{Host=127.0.0.1}")),
        &["only texdb's command"],
    );
}
