//! Workbooks: what their cells print and mean, and those that are refused.

mod libreoffice;
pub mod make;

use make::{Xlsx, compound_file, ods_parts, sheet, xls_stream, zipped};
use texdb::{DiagnosticKind, Limit, Options};

use crate::support::{Answer, ask, assert_has, error, render_with};

fn ask_xlsx(workbook: &Xlsx, setup: &str, sql: &str) -> Answer {
    ask(&[("t.xlsx", &workbook.bytes())], setup, sql)
}

#[test]
fn a_cell_prints_as_shown_and_calculates_with_what_is_stored() {
    let rows = "zip|price|vat|day|took|plain\n\
                4109@1|1234.567@2|0.19@3|45720@4|1.0625@5|0.30000000000000004\n\
                10115@1|0.1@2|0.07@3|45721@4|0.5@5|2";
    let workbook = Xlsx::of(rows, &["00000", "#,##0.00 \"€\"", "9", "14", "46"]);
    for (setup, want) in [
        ("", "04109|1,234.57 €|19%|2025-03-04|25:30:00|0.3|1,234.57 € net"),
        (r"\texdbsetup{locale=de}", "04109|1.234,57 €|19%|04.03.2025|25:30:00|0,3|1.234,57 € net"),
        (
            r"\texdbcommand{delete from t where zip = 1}\texdbsetup{locale=en}",
            "04109|1,234.57 €|19%|03/04/2025|25:30:00|0.3|1,234.57 € net",
        ),
    ] {
        ask_xlsx(&workbook, setup, "select *, price || ' net' from t where zip = 4109").is(want);
    }

    let sql = "select sum(price), sum(price * vat), date(max(day), '+1 day'), sum(took), min(plain) = 0.3 from sheet1";
    ask_xlsx(&workbook, "", sql).is("1234.667|234.57473|2025-03-06|37:30:00|1");
    let in_1904 = Xlsx { settings: "<workbookPr date1904=\"true\"/>", ..workbook };
    ask_xlsx(&in_1904, "", "select min(day) from t").is("2029-03-05");
}

#[test]
fn each_sheet_is_a_table_and_an_only_one_has_the_files_name_too() {
    let sheets = vec![
        ("Club Members", sheet("id|name\n1|Ida")),
        ("Fees", sheet("id|fee\n1|5")),
        ("Spare", sheet("")),
    ];
    let mut workbook = Xlsx { sheets, ..Xlsx::default() };
    ask_xlsx(&workbook, "", "select name, fee from club_members join \"fees\" using (id)")
        .is("Ida|5");
    ask_xlsx(&workbook, "", "select * from t").fails(&["no table t", "\"Club Members\", Fees"]);
    workbook.sheets.remove(0);
    ask_xlsx(&workbook, "", "select fee from t").is("5");
}

#[test]
fn titles_offsets_and_footers_are_found_as_in_csv() {
    let sheets = vec![
        ("List", sheet("Fees 2025\n\n||name|fee\n||Ida|5\n||Jon|7\n||Total|12")),
        ("Other", sheet("a\n1")),
    ];
    let workbook = Xlsx { sheets, ..Xlsx::default() };
    let guessed = ask_xlsx(&workbook, "", "select * from list");
    guessed.warns(
        "Ida|5\nJon|7\nTotal|12",
        &["row 3 was taken as the header", "list.Header=3", "list.Rows=4-5"],
    );

    let settings =
        r"\texdbconnectionnet{Spreadsheet}{Data Source=t.xlsx;List.Header=3;List.Rows=4-5}";
    ask_xlsx(&workbook, settings, "select sum(fee), (select a from other) from list").is("12|1");
    ask_xlsx(&workbook, &settings.replace("List.H", "Lost.H"), "select * from list")
        .fails(&["the sheet lost", "did you mean List?"]);
}

#[test]
fn a_marked_table_is_trusted() {
    let mut workbook = Xlsx::of("one|two|three\n|2024|2025\n|1|2\n|3|4\n|4|6\nnote", &[]);
    workbook.table = Some("displayName=\"Sales\" ref=\"B2:C5\" totalsRowCount=\"1\"");
    let answer = ask_xlsx(&workbook, "", "select sum(\"2024\"), sum(\"2025\") from t");
    answer.is("4|6");
    assert_has(&answer.notes, &["only the table Sales in B2:C4"]);
}

#[test]
fn an_error_or_a_formula_without_a_result_fails_where_it_is_used() {
    let rows = "id|sum\n1|><f>1+1</f><v>2</v>\n2| t=\"e\"><f>1/0</f><v>#DIV/0!</v>\n3|><f>A1</f><v/>\n4| t=\"str\"><f>\"\"</f><v></v>";
    let workbook = Xlsx::of(rows, &[]);
    for (row, problem) in [
        (2, "cell B3 in sheet \"Sheet1\" of t.xlsx is the error #DIV/0!"),
        (3, "cell B4 in sheet \"Sheet1\" of t.xlsx is a formula"),
    ] {
        for used in [
            "sum",
            "sum + 1",
            "sum || ''",
            "upper(sum)",
            "count(sum)",
            "max(sum)",
            "sum > 0",
            "sum = 2",
            "coalesce(sum, 0)",
            "cast(sum as text)",
            "sum is null",
        ] {
            ask_xlsx(&workbook, "", &format!("select {used} from t where id = {row}"))
                .fails(&[problem]);
        }
    }
    ask_xlsx(&workbook, "", "select count(id) from t").is("4");
    ask_xlsx(
        &workbook,
        "",
        "select id, sum from t where typeof(sum) <> 'error' and (sum > 1 or sum is null)",
    )
    .is("1|2\n4|");

    let mut zeros = Xlsx::of("a|b\n1|><f>A2*2</f><v>0</v>", &[]);
    zeros.settings = "<calcPr fullCalcOnLoad=\"1\"/>";
    ask_xlsx(&zeros, "", "select b from t").warns("0", &["may never have been calculated"]);
}

#[test]
fn hidden_rows_and_merged_cells_get_a_note() {
    let mut workbook = Xlsx::of("team|name\nA|Ida\n~|Jon", &[]);
    workbook.sheets[0].1 += "<mergeCells><mergeCell ref=\"A2:A3\"/></mergeCells>";
    let answer = ask_xlsx(&workbook, "", "select * from t");
    answer.is("A|Ida\n|Jon");
    assert_has(&answer.notes, &["1 hidden row, from row 3", "merged cells, such as A2:A3"]);
}

#[test]
fn an_ods_repeats_rows_and_keeps_comments_out_of_cells() {
    let rows = "<table-row><table-cell><p>a</p></table-cell><table-cell><annotation><p>why</p></annotation><p>b</p></table-cell></table-row>\
        <table-row number-rows-repeated=\"2\" visibility=\"collapse\"><table-cell value-type=\"date\" date-value=\"2025-03-04\"/>\
        <table-cell value-type=\"string\"><p>x<s c=\"2\"/>y &amp; z</p></table-cell><table-cell number-columns-repeated=\"16000\"/></table-row>\
        <table-row number-rows-repeated=\"1048000\"><table-cell number-columns-repeated=\"16384\"/></table-row>";
    let answer = ask(&[("t.ods", &zipped(&ods_parts("", rows)))], "", "select a, b from t");
    answer.is("2025-03-04|x  y & z\n2025-03-04|x  y & z");
    assert_has(&answer.notes, &["2 hidden rows"]);
}

#[test]
fn an_ods_formula_without_a_format_is_what_its_text_shows() {
    let cell = |value: &str, text: &str| {
        format!(
            "<table-cell formula=\"of:=X\" value-type=\"float\" value=\"{value}\"><p>{text}</p></table-cell>"
        )
    };
    let header =
        ["a", "b", "c"].map(|name| format!("<table-cell><p>{name}</p></table-cell>")).concat();
    let cells = [cell("1", "WAHR"), cell("45688", "01/31/25"), cell("1", "1")].concat();
    let rows = format!("<table-row>{header}</table-row><table-row>{cells}</table-row>");
    ask(&[("t.ods", &zipped(&ods_parts("", &rows)))], "", "select * from t")
        .is("TRUE|2025-01-31|1");
}

#[test]
fn a_workbook_that_cannot_be_read_says_why() {
    let good = Xlsx::of("a|b\n1|2", &[]).bytes();
    let mut flipped = good.clone();
    flipped[60] ^= 0xff;
    let xls = xls_stream();
    let locked_ods = [("META-INF/manifest.xml".to_owned(), "<m><encryption-data/></m>".to_owned())];
    let far = sheet("a\n1")
        .replace("</sheetData>", "<row><c r=\"XFD1048576\"><v>1</v></c></row></sheetData>");
    let repeated = "<table-row number-rows-repeated=\"1000000\"><table-cell number-columns-repeated=\"9000\"><p>x</p></table-cell></table-row>";

    for (bytes, cause) in [
        (good[..good.len() / 2].to_vec(), "damaged"),
        (flipped, "damaged"),
        (Vec::new(), "empty"),
        (b"no workbook".to_vec(), "damaged"),
        (b"<html><table>\n,".to_vec(), "HTML"),
        (compound_file("EncryptedPackage", b""), "encrypted"),
        (compound_file("Workbook", &xls[..xls.len() - 4]), "cut off"),
        (zipped(&locked_ods), "encrypted"),
        (zipped(&[("a.txt".to_owned(), String::new())]), "without sheets"),
        (Xlsx { sheets: vec![("Orders", far)], ..Xlsx::default() }.bytes(), "XFD1048576"),
        (zipped(&ods_parts("", repeated)), "input-bytes"),
    ] {
        let files: [(&str, &[u8]); 2] = [("t.xlsx", &bytes), ("other.csv", b"a\n1")];
        ask(&files, "", "select * from orders").fails(&["t.xlsx", cause]);
        ask(&files, "", "select * from other").is("1");
    }

    let mut options = Options::default();
    options.limits.set(Limit::InputBytes, 20_000);
    let bomb =
        Xlsx { sheets: vec![("t", " ".repeat(100_000) + &sheet("a\n1"))], ..Xlsx::default() };
    let report =
        render_with(&[("t.xlsx", &bomb.bytes())], r"\texdbvalue{select a from t}", &options);
    assert_has(&error(&report), &["too large once unpacked"]);
    assert_eq!(report.error().unwrap().kind, DiagnosticKind::Limit);
}

#[test]
fn a_file_goes_by_its_content_where_its_name_is_wrong() {
    let xls = compound_file("Workbook", &xls_stream());
    ask(&[("t.xlsx", &xls)], "", "select a, b from t").is("1|2\nx|3");
    ask(&[("t.xls", b"a\tb\n1\t2\n")], "", "select b from t").is("2");
    ask(&[("t.csv", &Xlsx::of("a|b\n1|2", &[]).bytes())], "", "select b from t").is("2");
}
