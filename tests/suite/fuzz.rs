//! Seeded mutation fuzzing: whatever the input, a render ends in files or in one error, and never
//! in a panic.
//!
//! `TEXDB_FUZZ_SECONDS=600 cargo test --test suite fuzz::templates -- --nocapture` runs one target
//! at length.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use fastrand::Rng;
use texdb::{Limit, Options};

use crate::support::{database_bytes, project, scale};
use crate::workbooks::make::{Xlsx, compound_file, ods_parts, xls_stream, zipped};

const QUICK_ROUNDS: u64 = 1500;
const DATA: &[u8] = b"id,Full Name,pay,born\n1,A&B,\"1,5\",01.02.2024\n2,\xc3\xa9,2,\n";

const ALL_ROWS: &str = r"\texdbdef{q}{select * from d order by 1}{##a}\texdbfor{q}{##a}";

fn mutate(random: &mut Rng, seeds: &[Vec<u8>], words: &[&str], keeps_length: bool) -> Vec<u8> {
    let mut bytes = seeds[random.usize(..seeds.len())].clone();
    for _ in 0..1 << random.u8(..4) {
        let at = random.usize(..=bytes.len());
        let end = bytes.len().min(at + random.usize(..12));
        let other = &seeds[random.usize(..seeds.len())];
        let from = random.usize(..other.len());
        let new: Vec<u8> = match random.u8(..6) {
            0 => Vec::new(),
            1 => other[from..other.len().min(from + random.usize(..40))].to_vec(),
            2 if keeps_length => vec![random.u8(..)],
            _ if keeps_length => {
                vec![[0, 1, 2, 5, 10, 13, 0x7f, 0x80, 0xff][random.usize(..9)]; random.usize(1..4)]
            }
            _ => words[random.usize(..words.len())].into(),
        };
        // In a database, the start of a page matters most.
        let at =
            if keeps_length && random.bool() { at / 512 * 512 + random.usize(..24) } else { at }
                .min(bytes.len());
        let end = if keeps_length {
            bytes.len().min(at + new.len())
        } else if random.bool() {
            at
        } else {
            end
        };
        bytes.splice(at..end, new);
    }
    bytes
}

/// `files` makes a project of one input; its template is `t.tex`.
fn fuzz(seeds: &[Vec<u8>], words: &[&str], files: impl Fn(&[u8]) -> Vec<(&'static str, Vec<u8>)>) {
    let (seconds, started) = (scale("TEXDB_FUZZ_SECONDS", 0), Instant::now());
    let mut options = Options::default();
    (options.source_map, options.parameters) = (true, vec!["1".to_owned()]);
    for (limit, value) in [
        (Limit::OutputBytes, 1 << 20),
        (Limit::Recursion, 1000),
        (Limit::Rows, 10_000),
        (Limit::InputBytes, 1 << 22),
        (Limit::Memory, 1 << 26),
    ] {
        options.limits.set(limit, value);
    }
    let (mut rounds, mut accepted, mut slowest) = (0, 0, Duration::ZERO);
    while rounds < QUICK_ROUNDS || started.elapsed().as_secs() < seconds {
        let input = mutate(&mut Rng::with_seed(rounds), seeds, words, words.is_empty());
        let files = files(&input);
        let files: Vec<(&str, &[u8])> =
            files.iter().map(|(name, bytes)| (*name, bytes.as_slice())).collect();
        let before = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let report = project(&files).render("t.tex", &options);
            assert_eq!(report.error().is_some(), report.files.is_empty());
            assert!(report.diagnostics.iter().all(|diagnostic| !diagnostic.to_string().is_empty()));
            report.error().is_none()
        }));
        accepted += u64::from(outcome.unwrap_or_else(|_| {
            panic!("round {rounds}: {:?}", String::from_utf8_lossy(&input[..input.len().min(2000)]))
        }));
        slowest = slowest.max(before.elapsed());
        rounds += 1;
    }
    println!("{rounds} inputs, {accepted} of them rendered; the slowest took {slowest:?}");
    assert!(accepted > rounds / 50 && accepted < rounds);
}

fn seeds(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

#[test]
fn templates() {
    let seeds = seeds(&[
        "\\texdbdef{##q}{select * from d}{}\n\\texdbfor*[sep={, },last=&]{##q}{\\href{##id}{##full_name} \\texdbrow % c\n}\\texdbelse{x}\n",
        "\\texdbdef{q}{select id, 'a_b' from d}{A/(?<n>\\d)+(?=$)/${n}$1,B/[a-c\\w]{1,2}|\\Z/$`}\\texdbforfile{q}{A.tex}{\\label{B}\\texdbraw{A}}",
        "%!texDB!\\texdbcommand{delete from d where id = ##1}\\texdbnumber[decimals=2,locale=fr]{##1}\\texdbdate[format={d 'x' MMMM}]{2024-01-02}",
        "\\texdbsetup{rules=spreadsheet, locale=sv}\\texdbwhen*{##1 > 0}{\\texdblines[sep={, }]{a ##1 % c\n\\\\ \\texdbvalue[words,locale=de]{max(id) / 3 from d}}}\\texdbelse{x}",
        "\\texdbconnection{a,b,c,d,e}\\texdbdef{q}{select 1}{}\\texdbif{q}{\\texdbinput{i}\\item[##1]}",
    ]);
    let words = [
        "{",
        "}",
        "\\",
        "%",
        "[",
        "]",
        "*",
        "\n",
        "##",
        "é",
        "/",
        ",",
        "=",
        "(",
        ")",
        "(?",
        "$",
        "'",
        "\\texdbfor{q}{",
        "\\texdbrow",
        "\r",
        "-",
        "0",
    ];
    fuzz(&seeds, &words, |input| {
        vec![("t.tex", input.to_vec()), ("d.csv", DATA.to_vec()), ("i.tex", b"##1".to_vec())]
    });
}

#[test]
fn connection_strings() {
    let seeds = seeds(&[
        "Data Source=d.csv;Delimiter=',';Header=1;Decimal=,",
        "URI=file://d.csv?x=1; Password=\"a\"\"b\";Encoding=utf-8;pwd={x};Dates=dmy",
    ]);
    let words = [
        ";",
        "=",
        "'",
        "\"",
        "{",
        "}",
        " ",
        "é",
        "file:",
        "://",
        "@",
        ":",
        "pwd=",
        "/",
        "..",
        "##1",
        "\n",
        "|DataDirectory|",
    ];
    fuzz(&seeds, &words, |input| {
        let template = [
            br"\texdbconnectionnet{CSV}{",
            input,
            br"}\texdbdef{q}{select * from d}{}\texdbfor{q}{##id}",
        ]
        .concat();
        vec![("t.tex", template), ("d.csv", DATA.to_vec())]
    });
}

#[test]
fn sqlite_files() {
    let seeds: Vec<Vec<u8>> =
        [0, 8, 16, 24].map(|seed| database_bytes(&crate::sqlite_files::generated(seed, 25))).into();
    let queries = ["plain", "keyed", "clustered"]
        .map(|table| format!("\\texdbdef{{q}}{{select * from {table}}}{{}}\\texdbfor{{q}}{{}}"));
    let template = queries.concat()
        + r"\texdbcommand{insert into keyed (a) values (1); update plain set a = 1}";
    fuzz(&seeds, &[], |input| vec![("t.tex", template.clone().into()), ("d.db", input.to_vec())]);
}

#[test]
fn csv_files() {
    let words = [
        ",", ";", "\"", "\n", "\r", " ", "é", "1", ".", "-", "€", "sep=", "/", ":", "\0", "Mar",
        "e9", "%", "'", " GMT+", "h",
    ];

    let seeds = [
        DATA.to_vec(),
        b"Title\n\nday;n\n3/4/24 1:05 PM;(1.234,5)\n2024-01-02T03:04Z;\"x\"\"\"\n".to_vec(),
    ];
    fuzz(&seeds, &words, |input| vec![("t.tex", ALL_ROWS.into()), ("d.csv", input.to_vec())]);
}

#[test]
fn json_files() {
    let words =
        ["{", "}", "[", "]", ",", ":", "\"", "\\", "\\ud800", "null", "-", "1e999", "\n", "é"];
    let seeds = seeds(&[
        r#"[{"a": 1.50, "b": {"c": [1, {"d": "x"}]}}, {"a": "2", "b": null}]"#,
        "{\"a\": true}\n{\"d\": [{\"a\": 1}]}",
    ]);
    fuzz(&seeds, &words, |input| vec![("t.tex", ALL_ROWS.into()), ("d.json", input.to_vec())]);
}

/// A changed byte of the zip would only fail its checksum, so the XML is changed before it is
/// packed.
#[test]
fn workbooks() {
    let words = [
        "<",
        ">",
        "\"",
        "/",
        "0",
        "9999999999",
        "-",
        "e308",
        "XFD",
        ";",
        "#",
        "[h]",
        "é",
        "&amp;",
        "P",
        ":",
    ];
    let mut xlsx = Xlsx::of(
        "a|b\n1.5@1|45720.5@2\n~x|><f>1</f>\n t=\"d\"><v>2025-01-02T03:04:05</v>",
        &["#,##0.0 \"€\";(0)", "d mmm h:mm"],
    );
    xlsx.table = Some("name=\"d\" ref=\"A1:B4\"");
    let styles = "<number-style name=\"n\"><number decimal-places=\"2\" grouping=\"true\" min-integer-digits=\"1\">\
        <embedded-text position=\"2\">-</embedded-text></number><map condition=\"value()&gt;0\" apply-style-name=\"n\"/></number-style>\
        <style name=\"c\" family=\"table-cell\" data-style-name=\"n\" parent-style-name=\"c\"/>";
    let rows = "<table-row number-rows-repeated=\"2\"><table-cell style-name=\"c\" value-type=\"float\" value=\"1234.5\" number-columns-repeated=\"2\"/>\
        <table-cell value-type=\"time\" time-value=\"PT1H2M\"><p>a<s c=\"2\"/></p></table-cell></table-row>";

    for parts in [xlsx.parts(), ods_parts(styles, rows)] {
        let seed = parts.iter().map(|(_, xml)| xml.as_str()).collect::<Vec<_>>().join("\u{1}");
        fuzz(&seeds(&[&seed]), &words, |input| {
            let changed = String::from_utf8_lossy(input);
            let parts: Vec<_> = parts
                .iter()
                .zip(changed.split('\u{1}'))
                .map(|((name, _), xml)| (name.clone(), xml.to_owned()))
                .collect();
            vec![("t.tex", ALL_ROWS.into()), ("d.xlsx", zipped(&parts))]
        });
    }
}

#[test]
fn xls_files() {
    fuzz(&[xls_stream()], &[], |input| {
        vec![("t.tex", ALL_ROWS.into()), ("d.xls", compound_file("Workbook", input))]
    });
}

#[test]
fn sql() {
    let seeds = seeds(&[
        "select top 2 printf('%5.2f %c', pay, id), substr(full_name, -1, 2), date(born, '+1 month') from d where id in (1, ##1) order by 1",
        "with recursive n(i) as (select 1 union select i + 1 from n limit 1, 5) select ntile(2) over (order by i rows 1 preceding) from n left join d on id = i",
        "create table u (a primary key check (a), b as (a) stored); insert into u select id from d where 1 on conflict do update set a = 3; alter table u add c",
        "select count(distinct id) filter (where (id, 1) > (0, 2)), round(sum(pay), 1) from d a natural join (select * from d) b group by born having 1",
    ]);
    let words = [
        "(",
        ")",
        ",",
        "'",
        "\"",
        " null ",
        " -",
        "9223372036854775807",
        "1e999",
        "*",
        " as ",
        ".",
        "é",
        " select ",
        " limit ",
        "##1",
        ";",
        "0",
        "x''",
        " not ",
    ];
    fuzz(&seeds, &words, |input| {
        vec![("t.tex", [br"\texdbcommand{", input, b"}"].concat()), ("d.csv", DATA.to_vec())]
    });
}

#[test]
fn json_in_sql() {
    let seeds = seeds(&[
        "{\"a\": [1, -2.5e3, {\"b c\": \"\\u00e9\\n\"}], \"d\": null}\u{1}$.a[#-1].\"b c\"",
        "[0x1F, .5, 'x\\x41', {k: +Infinity,}, /* c */ [[]]] // d\u{1}$[3].k",
    ]);
    let words = [
        "[",
        "]",
        "{",
        "}",
        "\"",
        "'",
        "\\",
        ",",
        ":",
        ".",
        "#",
        "é",
        "\\ud800",
        "-",
        "e",
        "9999999999999999999999",
        "[[[[[[[[",
        "\n",
    ];
    let template = r"\texdbdef{q}{select json_pretty(json_set(j, p, json(j))), j ->> p, json_patch(j, json_remove(j, p)),
        json_error_position(p), fullkey from d, json_tree(j, p)}{}\texdbfor{q}{}";
    fuzz(&seeds, &words, |input| {
        let text = String::from_utf8_lossy(input).replace('\'', "''");
        let (json, path) = text.split_once('\u{1}').unwrap_or((&text, "$"));
        let script = format!("create table d as select '{json}' as j, '{path}' as p");
        vec![("t.tex", template.into()), ("d.sql", script.into())]
    });
}

#[test]
fn regexes() {
    let seeds = seeds(&[
        r"(?<2>[a-c\p{IsGreek}-[b]]+)(?<n>x|(?<n>y))?\k<n>\2$",
        r"(?im)[\uD800-\uDBFF]\p{Cs}|\x41\012\cA[^\]-]{1,3}(?#c)(?<=é)\Z",
    ]);
    let words = [
        "(", ")", "[", "]", "\\", "-", "^", "{", "}", "?", "<", ">", "😀", "é", "0", "|", "*",
        "\\u", "\\P{",
    ];
    fuzz(&seeds, &words, |input| {
        let pattern = String::from_utf8_lossy(input);
        let template = format!(
            "\\texdbdef{{q}}{{select 'abxx é😀' || char(10), 'a' regexp p from d}}{{##v/{}/$2$+}}\\texdbfor{{q}}{{##v}}",
            pattern.replace(['{', '}'], "")
        );
        let script = format!("create table d as select '{pattern}' as p");
        vec![("t.tex", template.into()), ("d.sql", script.into())]
    });
}

#[test]
fn dumps() {
    let seeds = seeds(&[
        "-- MySQL dump 10.13\n/*!40101 SET NAMES utf8mb4 */;\nCREATE TABLE `d` (`a` int unsigned NOT NULL AUTO_INCREMENT, `b` decimal(5,2) DEFAULT '1.0', \
         `c` enum('x','y'), e bit(3), PRIMARY KEY (`a`)) ENGINE=InnoDB AUTO_INCREMENT=3;\nINSERT INTO `d` VALUES (1,2.5,'x',b'101'),(NULL,-1,_utf8'y',0x01);\n\
         DELIMITER ;;\nCREATE TRIGGER t BEFORE INSERT ON d FOR EACH ROW BEGIN SET @a = 1; END;;\nDELIMITER ;\n",
        "-- PostgreSQL database dump\nSET standard_conforming_strings = on;\nCREATE TABLE public.d (a serial, b numeric(5,2), c text[], e timestamp, f bytea);\n\
         COPY public.d (a, b, c, e, f) FROM stdin;\n1\t2.50\t{a\\tb}\t2024-01-02 03:04:05\t\\\\x41\n\\.\nINSERT INTO public.d VALUES (2, '1'::numeric, E'a\\n', NULL, $x$a$x$);\n\
         ALTER TABLE ONLY public.d ADD CONSTRAINT k PRIMARY KEY (a);\n",
        "SET ANSI_NULLS ON\nGO\nCREATE TABLE [dbo].[d]([a] [int] IDENTITY(1,1) NOT NULL, [b] [money] NULL, [c] [datetime] NULL, [e] [nvarchar](max))\nGO\n\
         INSERT [dbo].[d] ([b], [c], [e]) VALUES (CAST(1.5 AS Money), CAST(0x00009E0E0095524F AS DateTime), N'a''b')\nGO\n",
    ]);
    let words = [
        "(",
        ")",
        ",",
        "'",
        "`",
        "[",
        "\\",
        ";",
        "\n",
        "\t",
        "é",
        "$$",
        "/*",
        "::",
        "0x",
        "99999999999999999999",
        "-",
        "\nGO\n",
        " NULL ",
    ];
    fuzz(&seeds, &words, |input| vec![("t.tex", ALL_ROWS.into()), ("d.sql", input.to_vec())]);
}
