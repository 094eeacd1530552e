//! Seeded cells in many formats, as LibreOffice writes them, against its own CSV export.

use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use super::make::Xlsx;
use crate::support::{project, scale, select};

const NUMBERS: &[&str] = &[
    "General",
    "0",
    "00000",
    "0.00",
    "0.000",
    "#,##0",
    "#,##0.00",
    "#.##",
    "0.0#",
    "0%",
    "0.00%",
    "0.00E+00",
    "##0.0E+0",
    "#,##0.00\\ \"€\"",
    "[$€-407]\\ #,##0.00;[Red]\\-[$€-407]\\ #,##0.00",
    "\"$\"#,##0.00",
    "\"$\"#,##0.00_);[Red]\\(\"$\"#,##0.00\\)",
    "#,##0.00\\ [$CHF-807]",
    "_(\"$\"* #,##0.00_);_(\"$\"* \\(#,##0.00\\);_(\"$\"* \"-\"??_);_(@_)",
    "_-* #,##0.00\\ \"€\"_-;\\-* #,##0.00\\ \"€\"_-;_-* \"-\"??\\ \"€\"_-;_-@_-",
    "0.0\\ \"kg\"",
    "#,##0,\"k\"",
    "+0.0;\\-0.0;\"nil\"",
    "[>=1000]#,##0;[<0]\\(0.0\\);0.00",
    "000\\-00\\-0000",
    "\"No. \"0000",
    "#\\ ?/?",
    "#\\ ??/??",
];
const DATES: &[&str] = &[
    "yyyy\\-mm\\-dd",
    "dd\\.mm\\.yyyy",
    "d\\-mmm\\-yy",
    "mmmm\\ d\\,\\ yyyy",
    "dddd\\,\\ d\\ mmmm\\ yyyy",
    "ddd\\ dd/mm/yyyy",
    "yyyy\\-mm\\-dd\\ hh:mm:ss",
    "d/m/yyyy\\ h:mm\\ AM/PM",
    "mmm\\ yy",
    "[$-407]d\\.\\ mmmm\\ yyyy",
];
const TIMES: &[&str] = &["hh:mm", "h:mm:ss\\ AM/PM", "[h]:mm:ss", "[hh]:mm", "[mm]:ss"];

const TRUTH: &str = "\"TRUE\";\"TRUE\";\"FALSE\"";

fn convert(folder: &Path, filter: &str, files: &[&str]) {
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
    let mut office = Command::new("soffice");
    office.args([&profile, "--headless", "--convert-to", filter, "--outdir", "out"]).args(files);
    let run = office.current_dir(folder).env("LC_ALL", "en_US.UTF-8").output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}

fn rows(random: &mut Rng, count: u64) -> String {
    let mut rows = vec![
        (0..NUMBERS.len() + DATES.len() + TIMES.len() + 3)
            .map(|at| format!("c{at}"))
            .collect::<Vec<_>>(),
    ];
    let truth = NUMBERS.len() + DATES.len() + TIMES.len() + 1;
    for row in 2..count + 2 {
        let mut values: Vec<f64> = Vec::new();
        for _ in NUMBERS {
            let size = 10i64.pow(random.u32(1..10));
            // What rounds to -0 keeps its sign in LibreOffice, and loses it in Excel and here.
            let number = random.i64(-size / 4..size) as f64 / 10f64.powi(random.i32(0..5));
            values.push(if (-500.0..0.0).contains(&number) { number - 500.0 } else { number });
        }
        // These times are exact in binary. Of others LibreOffice may show the second before.
        values.extend(DATES.iter().map(|_| random.i32(1500 * 128..60_000 * 128) as f64 / 128.0));
        values.extend(
            (0..TIMES.len())
                .map(|at| random.i32(0..if at < 2 { 1440 } else { 9000 }) as f64 / 1440.0),
        );

        let mut cells: Vec<String> =
            (1..).zip(values).map(|(style, value)| format!("{value}@{style}")).collect();
        cells.push(
            ["Zoë & <Co>", "a¶b", "'007", "two  spaces", "", "王"][random.usize(..6)].to_owned(),
        );
        cells.push(format!(" s=\"{truth}\" t=\"b\"><v>{}</v>", random.u8(..2)));
        cells.push(format!(" s=\"4\"><f>ROUND(B{row}*2+D{row},2)</f>"));
        rows.push(cells);
    }
    rows.iter().map(|row| row.join("|") + "\n").collect()
}

#[test]
fn cells_print_as_its_csv_export_shows_them() {
    if Command::new("soffice").arg("--version").output().is_err() {
        return println!("skipped: LibreOffice (soffice) is not installed");
    }
    let work = tempfile::tempdir().unwrap();
    let rows = rows(&mut Rng::with_seed(scale("TEXDB_SEED", 11)), scale("TEXDB_ROWS", 150));
    let mut seed = Xlsx::of(&rows, &[NUMBERS, DATES, TIMES, &[TRUTH]].concat());
    fs::write(work.path().join("a.xlsx"), seed.bytes()).unwrap();
    seed.settings = "<workbookPr date1904=\"1\"/>";
    fs::write(work.path().join("b.xlsx"), seed.bytes()).unwrap();

    let mut wrong = Vec::new();
    for format in ["xlsx", "xls", "ods"] {
        convert(work.path(), format, &["a.xlsx", "b.xlsx"]);
        let written = ["a", "b"].map(|name| format!("out/{name}.{format}"));
        convert(
            work.path(),
            "csv:Text - txt - csv (StarCalc):44,34,76",
            &[&written[0], &written[1]],
        );

        for file in &written {
            let path = work.path().join(file);
            let mut exported = csv::Reader::from_path(path.with_extension("csv")).unwrap();
            let want: Vec<csv::StringRecord> = exported.records().map(Result::unwrap).collect();
            let mut project = project(&[(&format!("t.{format}"), &fs::read(path).unwrap())]);
            let got = select(&mut project, "", "select * from t", want[0].len()).unwrap();

            assert_eq!(got.len(), rows.lines().count() - 1);
            for (want, got) in want.iter().zip(&got) {
                // The export pads cells to line them up.
                let words = |cell: &str| {
                    cell.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
                };
                let differing = want
                    .iter()
                    .zip(got)
                    .enumerate()
                    .filter(|(_, (want, got))| words(want) != words(got));
                wrong.extend(differing.map(|(column, (want, got))| {
                    format!("{file} c{column}: {want:?}, not {got:?}")
                }));
            }
        }
    }
    wrong.sort();
    wrong.dedup_by_key(|line| line.split(':').next().map(str::to_owned));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
