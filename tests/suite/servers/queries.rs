use super::awkward::{self, SELECT, printing};
use super::{Kind, Server, on_each};
use crate::support::assert_has;

#[test]
fn queries_on_live_servers() {
    on_each(false, &[nested, values_go_back, parameters, like_literals, procedures, errors]);
}

fn nested(server: &mut Server) {
    awkward::fill(server, "王😀");
    let inner = printing("i", &format!("{SELECT} where parent = ##o00 order by id"), "");
    let work = server.work(&printing("o", &format!("{SELECT} order by id"), &inner));
    let each = (1..=400)
        .map(|id| format!("{SELECT} where id = {id}; {SELECT} where parent = {id} order by id;"));
    awkward::assert_same(&work.output(&[]), &awkward::by_client(server, &each.collect::<String>()));

    let prepared = server.pick(
        "select count(*) from pg_prepared_statements where statement like '%parent = $1%' and statement not like '%pg_%'",
        match server.kind {
            Kind::MySql => "select count(*) from performance_schema.prepared_statements_instances where sql_text like '%parent = ?%' and sql_text not like '%_schema%'",
            _ => "select variable_value from information_schema.session_status where variable_name = 'Com_stmt_prepare'",
        },
    );
    let template = format!(
        "\\texdbdef{{o}}{{select id from thing}}{{}}\\texdbdef{{i}}{{select 1 from thing where parent = ##id}}{{}}\
         \\texdbfor*{{o}}{{\\texdbfor*{{i}}{{}}}}\\texdbvalue{{{prepared}}}"
    );
    assert_eq!(server.work(&template).output(&[]), "1\n");
}

/// Each value finds its own row again.
fn values_go_back(server: &mut Server) {
    for column in ["big", "price", "wide", "ratio", "name", "day", "moment", "span", "a", "b"] {
        let work = server.work(&format!(
            "\\texdbdef{{q}}{{select id, {column} from thing where {column} is not null and id < 100}}{{##id,##v}}\
             \\texdbfor*{{q}}{{\\texdbvalue{{select count(*) from thing where id = ##id and {column} = ##v}}}}"
        ));
        let output = work.output(&[]);
        assert!(
            output.len() > 70 && output.trim().bytes().all(|digit| digit == b'1'),
            "{column}: {output}"
        );
    }
}

fn parameters(server: &mut Server) {
    server.sql(
        "create table line (n int, price decimal(30, 2), day date, item varchar(20));
         insert into line values (9, 12345678901234567890.10, '2024-02-29', 'O''Brien'), (10, 0.50, '2024-03-01', '10');",
    );
    let value = |sql: &str, parameter: &str| {
        let row = "\\texdbdef{q}{select n, price, day, n + 1 as more from line where n = 9}{}";
        server.work(&format!("{row}\\texdbfor*{{q}}{{{sql}}}")).output(&[parameter])
    };
    for (sql, parameter, wanted) in [
        ("select item from line where n = ##1", "9", "O'Brien"),
        ("select count(*) from line where n > ##1", "9.5", "1"),
        ("select n from line where price < ##1 and day > '##day'", "1", "10"),
        ("select n from line where day = ##1", "2024-03-01", "10"),
        ("select n from line where day = date '##1'", "2024-03-01", "10"),
        ("select n from line where item like '%##1%' -- ##1", "'Br", "9"),
        ("select count(*) from line where item = ##1", "'; drop table line; --", "0"),
        ("select n from line where item = ##1 and n = ##1", "10", "10"),
        ("select n from line order by n limit ##1", "1", "9"),
        ("select count(*) from line where ##1 is null or concat(##1, item) = 'x10'", "x", "1"),
        ("##price * ##n + \\texdbrow", "", "111111110111111111011.90"),
        ("##n * ##1", "0.5", "4.5"),
    ] {
        assert_eq!(value(&format!("\\texdbvalue{{{sql}}}"), parameter).trim(), wanted, "{sql}");
    }

    let formats =
        "\\texdbwhen*{##n < ##more}{less} \\texdbnumber[decimals=1]{##price} \\texdbdate{##day}";
    assert_eq!(value(formats, ""), "less 12,345,678,901,234,567,890.1 February 29, 2024\n");
    if server.kind == Kind::Postgres {
        assert_eq!(value("\\texdbvalue{##day + ##1}", "1"), "2024-03-01\n");
        assert_eq!(
            value("\\texdbvalue{##day + interval '##1 days'}", "2"),
            "2024-03-02 00:00:00\n"
        );
        let moment = "\\texdbvalue[format=iso]{timestamptz '2024-03-01 00:30:00.5+01'}";
        assert_eq!(value(moment, ""), "2024-03-01\n");
    }
}

/// A variable calculates as its value would if it were written into the SQL.
fn like_literals(server: &mut Server) {
    let row = [
        ("n", "9"),
        ("price", "19.90"),
        ("day", "date '2024-02-29'"),
        ("moment", "timestamp '2024-02-29 10:00:00'"),
        ("span", "time '10:30:00'"),
        ("word", "'abc'"),
        ("nothing", "null + 1"),
    ];
    let mut cases = vec![
        "select price * ##n from line where n = 10",
        "select n * ##price + ##n from line where n = 10",
        "select sum(price) * ##n from line where n = 10",
        "select avg(##n) from line",
        "select coalesce(##nothing, 1.5)",
        "select ##day + 1",
        "select count(*) from line where day in (##day, ##moment)",
        "select ntile(##n) over (order by n) from line order by n desc limit 1",
        "select coalesce(lag(n, ##n) over (order by n), 0) from line limit 1",
        "select sum(n) over (order by n rows ##n preceding) from line order by n desc limit 1",
    ];
    match server.kind {
        Kind::Postgres => cases.push("select ##moment + ##span"),
        _ => cases.extend([
            "select coalesce(##word, 0)",
            "select coalesce(##n, 1.5)",
            "select ##moment + interval ##n hour",
            "select addtime(##moment, ##span)",
            "select count(*) from line where item collate utf8mb4_bin = lower(##word)",
        ]),
    }
    // MariaDB takes no parameter there.
    cases.retain(|sql| server.kind != Kind::MariaDb || !sql.contains("preceding"));

    let columns = row.map(|(name, literal)| format!("{literal} as \"{name}\"")).join(", ");
    for sql in cases {
        let written = row.iter().rev().fold(sql.to_owned(), |sql, (name, literal)| {
            sql.replace(&format!("##{name}"), literal)
        });
        let template = format!(
            "\\texdbdef{{q}}{{select {columns}}}{{}}\\texdbfor*{{q}}{{\\texdbvalue{{{sql}}}}}"
        );
        assert_eq!(server.work(&template).output(&[]), server.sql(&written), "{sql}");
    }
}

/// A type's number on one server means another type, or none, on the next.
#[test]
fn a_variable_goes_from_one_server_to_another() {
    let (Some(postgres), Some(mariadb)) =
        (Server::start(Kind::Postgres, false), Server::start(Kind::MariaDb, false))
    else {
        return;
    };
    for (from, to, columns) in [
        (&postgres, &mariadb, "json '[1]' as word, 19.95 as price"),
        (&mariadb, &postgres, "'[1]' as word, 19.95 as price"),
    ] {
        let inner = "\\texdbvalue{select concat(##word, ' ', ##price * 3)}";
        let work = from.work(&format!(
            "\\texdbdef{{q}}{{select {columns}}}{{}}\\texdbfor*{{q}}{{{}{inner}}}",
            to.command("")
        ));
        assert_eq!(work.output(&[]).trim(), "[1] 59.85");
    }
}

fn procedures(server: &mut Server) {
    server.sql(server.pick(
        "create procedure items(lowest int, inout result refcursor) language plpgsql as
         $$ begin open result for select n, item from line where n >= lowest order by n; end $$;",
        "delimiter //
         create procedure items(lowest int) begin select n, item from line where n >= lowest order by n; end //",
    ));
    let call = server.pick("call items(##1, null)", "call items(##1)");
    let work = server.work(&format!(
        "\\texdbdef{{q}}{{{call}}}{{}}\\texdbfor*{{q}}{{##n=##item;}}\\texdbfor*{{q}}{{##n}}"
    ));
    assert_eq!(work.output(&["9"]), "9=O'Brien;10=10;910\n");
}

fn errors(server: &mut Server) {
    let failure = |sql: &str| server.work(&format!("é \\texdbvalue{{{sql}}}")).failure(&["x"]);
    assert_has(&failure("select 'ü', ##1,\n  itme from line"), &["says", "itme", "doc.tex:3:3"]);
    assert_has(&failure("select ##1 from line wher n = 1"), &["syntax", "doc.tex:2:41"]);
    assert_has(
        &failure("select n from line where n = ##nn"),
        &["no variable ##nn", "doc.tex:2:44"],
    );
    assert_has(&failure("select 1; select 2"), &["one statement"]);
    let many = server.work("\\texdbvalue{select id from thing}").failure(&["--limit", "rows=10"]);
    assert_has(&many, &["rows=10"]);

    // What one server refuses, the other only warns of.
    let work = server.work("\\texdbvalue{select count(*) from line where n = ##1}");
    let said = if server.kind == Kind::Postgres {
        work.failure(&["nine"])
    } else {
        work.done(&mut work.command(&["nine"])).1
    };
    assert_has(&said, &["nine", "doc.tex:2:"]);
}
