//! CSV files as people save them.

use fastrand::Rng;

use crate::support::{Table, assert_has, error, project, render, select, text, warnings};

fn ask(csv: &[u8], settings: &str, sql: &str, width: usize) -> Result<Table, String> {
    let connect = format!("\\texdbconnectionnet{{CSV}}{{Data Source=t.csv;{settings}}}");
    select(&mut project(&[("t.csv", csv)]), &connect, sql, width).map_err(|error| error.to_string())
}

fn one(csv: &str, sql: &str) -> String {
    ask(csv.as_bytes(), "", sql, 1).unwrap().concat().join("|")
}

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(|unit| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() })
        .collect()
}

#[test]
fn every_ordinary_way_to_save_gives_the_same_table() {
    let plain = "Item,Unit Price\nGröße,2.50\nNut,1010.25\n";
    let files: Vec<Vec<u8>> = vec![
        plain.into(),
        format!("\u{feff}{plain}").into(),
        utf16(&format!("\u{feff}{plain}"), true),
        utf16(&plain.replace(',', "\t"), false),
        b"Item,Unit Price\nGr\xf6\xdfe,2.50\nNut,1010.25\x1a".into(),
        plain.replace('\n', "\r").into(),
        plain.replace('\n', ",\r\n").into(),
        plain.replace('\n', "\n\n,\n").into(),
        plain.replace(',', "|").into(),
        plain.replace(',', ", ").into(),
        format!("sep=;\n{}", plain.replace(',', ";")).into(),
        format!("Price list\n{plain}").into(),
        format!("Price list,\n,\n{plain}").into(),
        "Prices, March\n\nITEM;UNIT PRICE\nGröße;2,50\nNut;1.010,25\n".into(),
        "item;unit_price\nGröße;2,50 €\nNut;1 010,25 €\n".into(),
        "\"Item\",\"Unit Price\"\n\"Größe\",\"$2.50\"\n\"Nut\",\"$1,010.25\"\n".into(),
    ];
    for file in files {
        let rows = ask(
            &file,
            "",
            "select item, unit_price + 0, sum(unit_price) over () from t order by unit_price",
            3,
        );
        assert_eq!(
            rows.unwrap(),
            [["Größe", "2.5", "1012.75"], ["Nut", "1010.25", "1012.75"]],
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn whatever_a_csv_writer_wrote_comes_back() {
    let mut random = Rng::with_seed(5);
    for _ in 0..400 {
        let width = random.usize(2..5);
        let pieces =
            ["a", "ü", "\"", ",", ";", "\n", "\r\n", " ", "0", "1", "23", ".", "-", "e", "/"];
        let cell = |random: &mut Rng| {
            (0..random.usize(..5)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>()
        };
        let cell = |random: &mut Rng| {
            Some(cell(random)).filter(|cell| !cell.trim().is_empty()).unwrap_or_default()
        };
        let rows: Table = (0..random.usize(1..7))
            .map(|row| {
                (0..width)
                    .map(|at| if at == 0 { format!("r{row}") } else { cell(&mut random) })
                    .collect()
            })
            .collect();
        let mut writer = csv::WriterBuilder::new()
            .delimiter(b",;\t|"[random.usize(..4)])
            .from_writer(Vec::new());
        writer.write_record((0..width).map(|at| format!("h{at}"))).unwrap();
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let file = writer.into_inner().unwrap();
        assert_eq!(
            ask(&file, "", "select * from t", width),
            Ok(rows),
            "{:?}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn a_cell_prints_as_typed_and_counts_as_its_number() {
    let csv = "n\n10.50\n04109\n1e5\n3\n";
    assert_eq!(one(csv, "select n from t order by n"), "3|10.50|04109|1e5");
    assert_eq!(one(csv, "select 'No. ' || n from t where n = 4109"), "No. 04109");
    assert_eq!(one(csv, "select n / 2 from t where n < '10'"), "1.5");
    assert_eq!(one(csv, "select max(n) from t"), "1e5");
    assert_eq!(one("item;price\na;2,50\nb;10,25\n", "select sum(price) from t"), "12.75");
    assert_eq!(
        one(
            "item;price\na;2,50\nb;10,25\n",
            "select item from t where price in ('2,50', 99) or price = '10.25'"
        ),
        "a|b"
    );
    assert_eq!(one("price\n2,50\n10\n", "select sum(price) from t"), "12.5");
    assert_eq!(one("a,b\n1,\n2,\"\"\n3,x\n", "select count(b) from t"), "1");
}

#[test]
fn long_ids_stay_apart() {
    let csv = "id,n\n12345678901234567891,1\n12345678901234567890,2\n99,3\n";
    assert_eq!(
        one(csv, "select id from t order by id"),
        "99|12345678901234567890|12345678901234567891"
    );
    assert_eq!(one(csv, "select count(*) from t a join t b using (id)"), "3");
    assert_eq!(
        one(csv, "select n from t where id = 12345678901234567890 or id = '12345678901234567892'"),
        "2"
    );
}

#[test]
fn dates_sort_and_calculate_in_their_own_spelling() {
    for dates in [
        ["01.02.2024", "31.12.2023"],
        ["2/1/2024", "12/31/2023"],
        ["1 Feb 2024", "31 Dec 2023"],
        ["2024/02/01", "2023/12/31"],
    ] {
        let csv = format!("id;day\n1;{}\n2;{}\n", dates[0], dates[1]);
        assert_eq!(
            one(&csv, "select day from t order by day"),
            format!("{}|{}", dates[1], dates[0])
        );
        assert_eq!(
            one(&csv, "select date(day, '+1 day') from t where day >= '2024-01-01'"),
            "2024-02-02"
        );
        assert_eq!(one(&csv, &format!("select id from t where day = '{}'", dates[1])), "2");
    }
}

#[test]
fn a_spelling_with_two_readings_prints_but_is_not_calculated_with() {
    let csv = "Amount;Due\n1,234;03/04/2024\n999;05/06/2024\n";
    assert_eq!(
        one(csv, "select amount || ' ' || due from t where due = '03/04/2024' group by due"),
        "1,234 03/04/2024"
    );
    for sql in [
        "select sum(amount) from t",
        "select 1 from t order by amount",
        "select 1 from t where amount > 5",
        "select cast(amount as real) from t",
    ] {
        assert_has(
            &ask(csv.as_bytes(), "", sql, 1).unwrap_err(),
            &["\"1,234\"", "column \"Amount\"", "Decimal="],
        );
    }
    for sql in [
        "select date(due) from t",
        "select max(due) from t",
        "select 1 from t where due = '2024-03-04'",
    ] {
        assert_has(&ask(csv.as_bytes(), "", sql, 1).unwrap_err(), &["column \"Due\"", "Dates="]);
    }
    let sql = "select sum(amount), date(min(due)) from t";
    assert_eq!(
        ask(csv.as_bytes(), "Decimal=.;Dates=mdy", sql, 2).unwrap(),
        [["2233", "2024-03-04"]]
    );
    assert_eq!(
        ask(csv.as_bytes(), "Decimal=,;Dates=dmy", sql, 2).unwrap(),
        [["1000.234", "2024-04-03"]]
    );
}

#[test]
fn a_cell_that_is_no_number_is_never_counted_as_one() {
    let csv = b"price,rate\n5,9 kg\nn/a,15 kg\n7,20 kg\n";
    for sql in [
        "select sum(price) from t",
        "select 1 from t where price > 6",
        "select rate * 2 from t",
        "select 1 from t where rate > 10",
    ] {
        assert_has(&ask(csv, "", sql, 1).unwrap_err(), &["is not a number", "of t.csv"]);
    }
    assert_eq!(
        ask(
            csv,
            "",
            "select sum(price), sum(cast(rate as integer)) from t where price <> 'n/a'",
            2
        )
        .unwrap(),
        [["12", "29"]]
    );
}

const ALL: &str = r"\texdbdef{q}{select * from t}{##a,##b}\texdbfor{q}{##a ##b}";

#[test]
fn a_row_of_another_width_is_reported_with_its_line() {
    let short = render(&[("t.csv", b"a,b\n\"x\ny\",1\n2\n")], ALL);
    assert_eq!(text(&short), "x\ny 1\n2 \n");
    assert_has(&warnings(&short), &["line 4 of t.csv has 1 field", "t.csv:4"]);
    assert_has(
        &error(&render(&[("t.csv", b"a,b\r1,2\r3,4,5\r")], ALL)),
        &["line 3 of t.csv has 3 fields, but the header has 2"],
    );
    assert_has(
        &error(&render(&[("t.csv", b"a,b\n1,\"x\n2,y\n")], ALL)),
        &["quote that opens on line 2"],
    );
    assert_has(&error(&render(&[("t.csv", b"\n")], ALL)), &["t.csv", "empty"]);
}

#[test]
fn headers_may_be_blank_repeated_or_missing() {
    assert_eq!(
        one(
            ",a,A,Unit Price (€)\n1,2,3,4\n",
            "select column1 || a || a_2 || \"Unit Price (€)\" || unit_price from t"
        ),
        "12344"
    );
    assert_eq!(ask(b"1,2\n3,4\n", "Header=no", "select sum(column2) from t", 1).unwrap(), [["6"]]);
    assert_eq!(
        ask(b"x,y\na:b\n1:2\n", "Header=2;Delimiter=:", "select b from t", 1).unwrap(),
        [["2"]]
    );
    assert_has(
        &warnings(&render(&[("t.csv", b"x,2\ny,4\n")], ALL)),
        &["looks like data", "Header=no"],
    );
    assert_eq!(one("name\n\"Smith, Ann\"\n", "select name from t"), "Smith, Ann");
    assert_eq!(one("a,b\n\"Adler\" am See,1\n", "select a from t"), "\"Adler\" am See");
}

#[test]
fn what_was_detected_is_said() {
    let report = render(&[("t.csv", b"List\na;b\n\xe4;2,5\nc;3\n")], ALL);
    assert_has(
        &report.diagnostics[0].message,
        &["Encoding=windows-1252", "Delimiter=semicolon", "Header=2", "Decimal=comma"],
    );
    assert_has(&warnings(&report), &["\"List\"", "\"ä\""]);
    assert!(render(&[("t.csv", b"a,b\nx,2.5\n")], ALL).diagnostics.is_empty());
}

#[test]
fn what_spreadsheets_leave_in_a_file_is_pointed_out() {
    assert_has(
        &warnings(&render(&[("t.csv", b"a,b\nx,1\ny,2\nTotal:,3\n")], ALL)),
        &["looks like a total", "t.csv:4"],
    );
    assert_has(
        &warnings(&render(&[("t.csv", b"a,b,\nx,1,\ny,z,2\n")], ALL)),
        &["line 3 of t.csv has a cell beyond"],
    );
    assert_has(
        &render(&[("t.csv", b"a,b\nRome ,1\n")], ALL).diagnostics[0].message,
        &["spaces around"],
    );
    assert_has(
        &ask(b"day\n45365\n", "", "select date(day) from t", 1).unwrap_err(),
        &["holds numbers"],
    );
    assert_eq!(
        one("day\n45365\n", "select date('1899-12-30', day || ' days') from t"),
        "2024-03-14"
    );
    assert_eq!(one("a;b\n1.200;2.345,50\n", "select a + b from t"), "3545.5");
}

#[test]
fn codes_that_are_one_number_are_pointed_out() {
    for (file, twins) in [
        ("a,b\n7,x\n007,y\n", ["\"7\"", "\"007\""]),
        ("a,b\n1.10,x\n1.1,y\n", ["\"1.1\"", "\"1.10\""]),
    ] {
        assert_has(&render(&[("t.csv", file.as_bytes())], ALL).diagnostics[0].message, &twins);
        assert_eq!(one(file, "select count(distinct cast(a as text)) from t"), "2");
    }
    assert!(
        render(&[("t.csv", b"a,b\n04109,2.50\n04109,2.50\n0,10\n,10.00\n10,100\n")], ALL)
            .diagnostics
            .is_empty()
    );
}
