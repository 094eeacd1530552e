//! What cells mean: exact numbers, other spellings, times, and text that is made from them.

use fastrand::Rng;

use crate::support::{Answer, ask, assert_has};

fn on(csv: &str, sql: &str) -> Answer {
    ask(&[("t.csv", csv.as_bytes())], "", sql)
}

fn with(settings: &str, csv: &str, sql: &str) -> Answer {
    ask(
        &[("t.csv", csv.as_bytes())],
        &format!(r"\texdbconnectionnet{{CSV}}{{Data Source=t.csv;{settings}}}"),
        sql,
    )
}

/// `units / 10^scale`, as a result prints.
fn decimal(units: i128, scale: u32) -> String {
    let (one, sign) = (10i128.pow(scale), if units < 0 { "-" } else { "" });
    let text = format!("{sign}{}.{:02$}", units.abs() / one, units.abs() % one, scale as usize);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

#[test]
fn arithmetic_on_cells_is_that_of_exact_decimals() {
    let mut random = Rng::with_seed(12);
    for round in 0..150 {
        // In cents. Some pass the 15 digits of a real number, and in some rows c is a - b.
        let most = 10i128.pow([3, 6, 12, 15][round % 4]);
        let row = |_| {
            let [a, b, c] = [0; 3].map(|_| random.i128(-most..most));
            [a, b, if random.bool() { a - b } else { c }, random.i128(1..99)]
        };
        let rows: Vec<[i128; 4]> = (0..8).map(row).collect();
        let typed = |cents: i128| {
            let text = format!(
                "{}{}.{:02}",
                if cents < 0 { "-" } else { "" },
                cents.abs() / 100,
                cents.abs() % 100
            );
            if round % 3 == 0 { text.replace('.', ",") + " €" } else { text }
        };
        let lines = rows
            .iter()
            .map(|[a, b, c, n]| format!("{};{};{};{n}\n", typed(*a), typed(*b), typed(*c)));
        let csv = "a;b;c;n\n".to_owned() + &lines.collect::<String>();

        let mut running = 0;
        let want = rows.iter().map(|[a, b, c, n]| {
            running += a - c;
            let flags = [a - b - c > 0, a - b == *c].map(u8::from);
            let numbers = [(a + b - c, 2), (a * b, 4), (a * n * 119, 4), (n - 3, 1), (running, 2)]
                .map(|(units, scale)| decimal(units, scale));
            format!("{}|{}|{}", numbers.join("|"), flags[0], flags[1])
        });
        let want = want.collect::<Vec<_>>().join("\n");
        let sql = "select a + b - c, a * b, net * 1.19, n * 0.1 - 0.3, sum(a - c) over (order by id), a - b - c > 0, a - b = c \
                   from (select *, rowid as id, a * n as net from t)";
        on(&csv, sql).is(&want);

        let total = |term: fn(&[i128; 4]) -> i128| rows.iter().map(term).sum::<i128>();
        let want = [
            (total(|[a, b, ..]| a * b), 4),
            (total(|[a, _, c, _]| a - c), 2),
            (total(|[a, ..]| *a) * 125, 5),
        ];
        let want = want.map(|(units, scale)| decimal(units, scale)).join("|");
        on(&csv, "select sum(a * b), sum(a) - (select sum(c) from t), avg(a) from t").is(&want);

        let variables = r"\texdbdef{r}{select a, b, c, n from t limit 1}{}\texdbfor*{r}{}";
        let [a, b, c, n] = rows[0];
        let want = format!("{}|{}", decimal(a - b - c, 2), decimal(n - 3, 1));
        ask(
            &[("t.csv", csv.as_bytes())],
            &format!("{variables}%\n"),
            "select ##a - ##b - ##c, ##n * 0.1 - 0.3",
        )
        .ends_in(&want);
    }
}

#[test]
fn constants_that_meet_a_cell_are_exact_too() {
    let sql = "select p * (1 - 0.93) - 7, p * 1.1 = 100 * 1.1, p * (1 - iif(p > 0, 0.93, 0)) = 7, \
               p * 0.003 in (0.1 + 0.2), p * (##2 / 100.0 - 0.93) >= 7 from t";
    on("p\n100\n", sql).is("0|1|1|1|1");
}

#[test]
fn columns_of_sqlite_keep_its_arithmetic() {
    let script =
        b"create table s (a real, b real, c real); insert into s values (49.70, 19.90, 29.80)";
    ask(&[("s.sql", script)], "", "select a - b - c > 0 from s").is("1");
}

#[test]
fn a_fraction_that_was_cut_off_prints_15_digits() {
    let csv = "a,b\n0.333333333333333,1234.56\n";
    on(csv, "select a * b, a + 1000, b / 7, round(100.05 / 12 * 6 + 0 * b, 2) from t")
        .is("411.52|1000.33333333333|176.365714285714|50.03");
}

#[test]
fn other_spellings_are_understood_and_print_as_typed() {
    for (cells, sum) in [
        (["Fr. 12.–", "Fr. 1'200.50"], "1212.5"),
        (["1.200,-- EUR", "-3,- €"], "1197"),
        (["12:- kr", "1 200,50 kr"], "1212.5"),
        ([" -   € ", "(1.234,50 €)"], "-1234.5"),
        ([" - ", " 5.25 "], "5.25"),
        (["£ -", "-£5.00"], "-5"),
        (["9,5 %", "-1%"], "0.085"),
        (["'+4", "'007"], "11"),
        (["WAHR", "falsch"], "1"),
        (["7:45", "1:30 h"], "9:15"),
        (["1h 5min", "45m"], "1:50"),
        (["PT2H", "90 min"], "3:30"),
        (["100 CZK", "20 Kč"], "120"),
    ] {
        let csv = format!("id;x\na;{}\nb;{}\n", cells[0], cells[1]);
        on(&csv, "select x, sum(x) over () from t")
            .is(&format!("{}|{sum}\n{}|{sum}", cells[0], cells[1]));
        on(&csv, "select sum(x) from t").is(sum);
    }
}

#[test]
fn what_is_no_number_is_not_above_every_bound() {
    for bound in ["0.1", "'10%'", "'0.1'"] {
        on("x\n19%\n5%\nn/a\n", &format!("select x from t where x > {bound}")).fails(&["\"n/a\""]);
    }
    on("x\n9:00\n13:30\n", "select x from t where x > '10'").fails(&["\"10\"", "not a time"]);
    on("x\n45m\n30m\n", "select sum(x) from t").fails(&["\"45m\""]);
}

#[test]
fn a_quoted_name_that_is_no_column_is_warned_of_where_it_cannot_be_text() {
    let csv = "town,net\nGent,1\n";
    for (sql, rows) in [
        (r#"select sum("Amount due") from t"#, "0"),
        (r#"select net * "Amount due" from t"#, "0"),
        (r#"select count(*) from t where "Amount due" > 0"#, "1"),
        (r#"select count(*) from t where "Amount due" in (1, 2)"#, "0"),
        (r#"select net from t order by "Amount due""#, "1"),
        (r#"select net from t group by "Amount due""#, "1"),
    ] {
        on(csv, sql).warns(rows, &["no column \"Amount due\""]);
    }
    on(csv, r#"select "EUR", coalesce(town, "none") || "!" from t where town = "Gent" order by 1"#)
        .is("EUR|Gent!");
}

#[test]
fn a_cast_still_gives_sqlites_reading() {
    let csv = "vat;at\n19%;9:30\n5,5%;10:00\n";
    on(csv, "select cast(vat as real) / 100, cast(trim(vat) as real), cast(at as integer) from t")
        .is("0.19|19|9\n0.055|5.5|10");
    on("at\n2024-01-31 10:00\n", "select cast(at as integer) from t").is("2024");
}

#[test]
fn times_subtract_to_durations() {
    let csv =
        "day,start,stop,rate\n2025-03-04,9:00 AM,5:30 PM,$40.00\n2025-03-05,08:15,12:00,$40.00\n";
    on(csv, "select stop - start - '0:30', hours(stop - start) * rate, day + start from t where stop - start > '4:00'").is("8:00|340|2025-03-04 09:00:00");
    on(csv, "select sum(stop - start), avg(stop - start), max(start), time(min(start)) from t")
        .is("12:15|6:07:30|9:00 AM|08:15:00");
    on(csv, "select count(*) from t where start in ('09:00:00', '8:15') and start < time('2025-01-01 09:00')").is("1");
    on("a,b\n2025-03-04 22:00,05.03.2025 06:30\n", "select b - a, hours(b - a) from t")
        .is("8:30|8.5");
    for sql in [
        "select (stop - start) * rate from t",
        "select start + 1 from t",
        "select 1 from t where stop - start > 8",
        "select round(stop) from t",
    ] {
        on(csv, sql).fails(&["hours("]);
    }
}

#[test]
fn dates_with_zones_sort_by_their_moment() {
    let csv = "id,at\na,2025-03-04T10:00:00+02:00\nb,2025-03-04 09:30 UTC\nc,\"Tue, 04 Mar 2025 04:00:00 EST\"\n";
    on(csv, "select id from t order by at").is("a\nc\nb");
    on(csv, "select id from t where at >= '2025-03-04 09:30' and at <= '2025-03-04 10:00'")
        .is("a\nb");
    on(csv, "select id from t where at > '2025-03-04T08:30:00Z'").is("b\nc");
}

#[test]
fn text_made_from_a_cell_is_a_number_only_as_a_whole() {
    let csv = "id;price;weight\n7;1.200,50;1.250 kg\n8;1.300;2,5 kg\n";
    for (sum, want) in [
        ("trim(price)", "2500.5"),
        ("cast(price as text)", "2500.5"),
        ("price || ''", "2500.5"),
        ("replace(replace(price, '.', ''), ',', '.')", "2500.5"),
        ("replace(weight, ' kg', '')", "1252.5"),
        ("printf('%.3f', id)", "15"),
    ] {
        on(csv, &format!("select sum({sum}) from t")).is(want);
        on(csv, &format!("select sum(x * 1) from (select {sum} as x from t)")).is(want);
    }
    for text in ["upper(weight)", "substr(weight, 1, 7)", "id || 'x'"] {
        on(csv, &format!("select {text} + 1 from t")).fails(&["made from column", "not a number"]);
    }
    on(csv, "select id from t where trim(price) > 1250 and substr(price, 1, 1) = 1").is("8");
}

#[test]
fn a_parameter_or_a_variable_compares_as_what_it_is() {
    let csv = "day,n,paid,vat\n2025-01-15,200,TRUE,19%\n2024-03-15,5,FALSE,7%\n";
    for condition in [
        "year(day) = ##1",
        "strftime('%Y', day) = ##1",
        "year(day) in (1, ##1)",
        "n * 1 between ##2 and 999",
        "##2 < n + 0",
    ] {
        on(csv, &format!("select n from t where {condition}")).is("200");
    }
    on(csv, "select ##2 > 99, ##2 = '100', ##2 < ##1, ##2 = 100.0").is("1|1|1|1");
    on(csv, "select 1 from t where n + 0 > ##3").fails(&["\"0,19\" in the parameter ##3"]);

    let first = "\\texdbdef{r}{select * from t limit 1}{}\\texdbfor*{r}{}%\n";
    ask(&[("t.csv", csv.as_bytes())], first, "select ##paid = 'TRUE', ##vat = '19%', ##n = '200'")
        .ends_in("1|1|1");
}

#[test]
fn codes_with_an_e_stay_distinct() {
    for cells in ["12E3\n120E2", "1E3\n1000", "0e1\n0e2", "12E3\n120E2\n1.5"] {
        let count = cells.lines().count();
        on(
            &format!("id\n{cells}\n"),
            "select count(distinct id), (select count(*) from t join t u using (id)) from t",
        )
        .is(&format!("{count}|{count}"));
    }
    ask(
        &[("c.csv", b"id\n1E3\n10E2\nA1\nB2\nC3\n"), ("o.csv", b"id\n1E3\n")],
        "",
        "select c.id from o join c using (id)",
    )
    .is("1E3");
    on("n\n2e3\n300\n", "select max(n), sum(n = 2000) from t").is("2e3|1");
}

#[test]
fn a_sum_of_two_currencies_gets_one_warning() {
    let csv = "team,qty,price,fee\na,1,$10.00,€1\na,2,5.00 USD,€1\nb,1,€20.00,€1\n";
    for sql in [
        "select sum(price) from t",
        "select sum(x) from (select round(qty * price, 2) x from t)",
        "select max(price + fee) from t",
    ] {
        let answer = on(csv, sql);
        assert_eq!(answer.warnings.len(), 1, "{sql}");
        assert_has(&answer.warnings[0], &["two currencies"]);
    }
    on(csv, "select sum(price) from t group by team").is("15\n20");
    on(csv, "select sum(cast(price as real)) from t").is("35");
}

#[test]
fn the_century_is_doubted_only_where_it_is_in_doubt() {
    let years = |cells: &str, settings: &str| {
        with(settings, &format!("day\n{cells}\n"), "select group_concat(year(day)) from t")
    };
    years("31.12.24\n01.01.99\n01.01.05", "").is("2024,1999,2005");
    years("31.12.35", "").warns("1935", &["Century=2000"]);
    years("31.12.28\n01.01.55", "").warns("2028,1955", &["2028"]);
    years("31.12.35\n01.01.49", "Century=2000").is("2035,2049");
    years("31.12.28\n01.01.05", "Century=1910").is("1928,2005");
    on("name,day\nIda,31.12.35\n", "select name from t").is("Ida");
}

#[test]
fn null_words_and_rows_can_be_named() {
    let csv = "name,n\nNull,n/a\nIda,NULL\nJon,4\n";
    with("Null=NULL|n/a", csv, "select count(name), sum(n) from t").is("3|4");
    with("Null=", csv, "select count(n) from t").is("3");
    on(csv, "select count(name) from t").is("3");
    with("Rows=3-4", "a,b\n1,1\n2,2\n3,3\n\"unclosed,x,y\n", "select sum(a) from t").is("5");
    with("Rows=4-2", csv, "select 1").fails(&["rows cannot be"]);
    with(
        "Dates=ymd",
        "day\n20250413\n20241231\n",
        "select date(day), day / 10000 from t where day > '2025-01-01' and day < 20260000",
    )
    .warns("2025-04-13|2025", &["fraction"]);
}

#[test]
fn a_footer_is_pointed_out_and_ordinary_rows_are_not() {
    let sum = |rows: &str| {
        on(&format!("name,item,n\nIda,a,1\nJon,b,2\nKim,c,4\n{rows}"), "select sum(n) from t")
    };
    for footer in [",,7\n", "Total 2025,,7\n", "Subtotal,,7\nVAT,,0\n", "\nClosing balance,x,7\n"] {
        sum(footer).warns("14", &["Rows=2-4"]);
    }
    for rows in ["Total Energies,d,8\n", "Lu,,8\n", ",d,8\n", "\nLu,d,1\nMo,d,1\nNy,d,1\nOz,d,5\n"]
    {
        sum(rows).is("15");
    }
}

#[test]
fn legacy_encodings_are_detected_with_a_warning() {
    for (encoding, names) in [
        (encoding_rs::WINDOWS_1250, "Łukasz Wójcik\nMałgorzata Dąbrowska"),
        (encoding_rs::ISO_8859_2, "Łukasz Wójcik\nMałgorzata Dąbrowska"),
        (encoding_rs::WINDOWS_1250, "Jiří Dvořák\nKučera"),
        (encoding_rs::WINDOWS_1254, "Ayşe Yılmaz\nDoğan Aydın"),
        (encoding_rs::WINDOWS_1252, "£5"),
        (encoding_rs::WINDOWS_1252, "Hélène\nLoïc"),
        (encoding_rs::WINDOWS_1252, "½ kg\nJoão Peña\nÞórður"),
        (encoding_rs::WINDOWS_1251, "Иван Петров\nМария Смирнова"),
        (encoding_rs::WINDOWS_1253, "Γιώργος Παπαδόπουλος\nΜαρία"),
        (encoding_rs::SHIFT_JIS, "山田たろう\n佐藤はなこ"),
        (encoding_rs::WINDOWS_1252, "Søren Åberg\nJoão Muñoz"),
    ] {
        let csv = format!("name\n{names}\n");
        ask(&[("t.csv", &encoding.encode(&csv).0)], "", "select name from t")
            .warns(names, &[&format!("Encoding={}", encoding.name())]);
    }
}

#[test]
fn json_records_are_rows() {
    let json = |text: &str, sql: &str| ask(&[("t.json", text.as_bytes())], "", sql);
    let records = r#"[{"id": 12345678901234567891, "a": {"b": {"c": 1.234}}, "tags": ["x", 1], "ok": true},
                      {"id": 2, "a": null, "zip": "01234", "name": "Zo\u00eb\n", "ok": false}]"#;
    json(records, "select * from t order by id")
        .is("2|||false|01234|Zoë\n\n12345678901234567891|1.234|[\"x\", 1]|true||");
    json(records, "select sum(id), sum(a_b_c * 2), sum(ok) from t")
        .is("12345678901234567893|2.468|1");
    json("{\"a\": 1e2}\r\n\r\n{\"a\": 12E3}\r\n", "select sum(a), min(a) from t").is("12100|1e2");
    json(
        r#"{"orders": [{"n": 1}, {"n": 2}]}"#,
        "select sum(n), (select count(*) from orders) from t",
    )
    .is("3|2");
    json(r#"{"no": 7, "lines": [{"n": 1}]}"#, "select no, n from t, lines").is("7|1");
    json(r#"[{"a_b": 1, "a": {"b": 2}, "c": 3, "c": 4}]"#, "select a_b, a_b_2, c from t")
        .warns("1|2|4", &["\"c\" twice"]);
    json("[{\"a\": 1},\n{\"a\": }]", "select * from t").fails(&["not valid JSON", "t.json:2"]);
    ask(&[("t.json", b"[{\"a\": 1}]"), ("t.csv", b"a\n2")], "", "select t.a, j.a from t, t_json j")
        .warns("2|1", &["t_json"]);
}
