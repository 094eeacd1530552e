//! Where the language differs from nlatexdb's, and what it adds.

use texdb::{Options, Report};

use crate::support::{assert_has, database, error, render, render_with, text, warnings};

const PEOPLE: &[u8] =
    b"id,Full Name,pay,born\n1,Ann,1234.565,2024-03-01\n2,Bo & Co,-0.004,1999-12-31\n3,Cy/../x,,\n";
const DEFINE: &str =
    "\\texdbdef{##p}{select * from people}{}\\texdbdef{##none}{select 1 where 0}{}\n";

fn people(body: &str) -> Report {
    render(
        &[("people.csv", PEOPLE), ("part.tex", b"<##id>"), ("loop.tex", br"\texdbinput{t}")],
        &format!("{DEFINE}{body}"),
    )
}

#[test]
fn additions() {
    for (body, want) in [
        (r"To \texdbfor*[sep={, }, last={ and }]{##p}{##id}.", "To 1, 2 and 3.\n"),
        (r"\texdbfor[sep={,}]{##p}{##id}", "1,\n2,\n3\n"),
        (
            "\\texdbfor[sep=;]{##p}{\\texdbif{##p}{##id % note\n}}",
            "1 % note\n\n;\n2 % note\n\n;\n3 % note\n\n",
        ),
        (r"a\texdbif*{##p}{b}\texdbelse{c}d\texdbif*{##none}{e}\texdbelse{f}g", "abdfg\n"),
        ("\\texdbfor{##none}{row}\n% why\n\\texdbelse{none}\nend", "none\nend\n"),
        (
            r"\texdbfor*{##p}{\texdbrow:\texdbfor*{##p}{\texdbrow{}}\texdbrow }",
            "1:1231 2:1232 3:1233 \n",
        ),
        (
            r"\texdbfor{##p}{##full_name \texdbraw{##full_name}}",
            "Ann Ann\nBo \\& Co Bo & Co\nCy/../x Cy/../x\n",
        ),
        (r"\texdbfor{##p}{\texdbinput{part}}", "<1>\n<2>\n<3>\n"),
        (r"\texdbfor*{##p}{(\texdbnumber[decimals=2, locale=de]{##pay})}", "(1.234,57)(0,00)()\n"),
        (
            r"\texdbfor*{##p}{(\texdbdate[format=long, locale=fr]{##born})}",
            "(1er mars 2024)(31 décembre 1999)()\n",
        ),
        (
            r"\newcommand{\texdbrow}{1}\newcommand\texdbfor[2]{#2}",
            "\\newcommand{\\texdbrow}{1}\\newcommand\\texdbfor[2]{#2}\n",
        ),
    ] {
        let report = people(body);
        assert_eq!((text(&report).as_str(), warnings(&report).as_str()), (want, ""), "{body}");
    }
    assert_has(&error(&people(r"\texdbinput{loop.tex}")), &["t.tex → loop.tex → t.tex"]);
}

#[test]
fn numbers_and_dates_in_each_locale() {
    for (locale, want) in [
        ("en", "-1,234,567.01 Friday, March 1, 2024"),
        ("de", "-1.234.567,01 Freitag, 1. März 2024"),
        ("fr", "-1\\,234\\,567,01 vendredi 1er mars 2024"),
        ("es", "-1.234.567,01 viernes, 1 de marzo de 2024"),
        ("it", "-1.234.567,01 venerdì 1 marzo 2024"),
        ("pt-BR", "-1.234.567,01 sexta-feira, 1 de março de 2024"),
    ] {
        let body = format!(
            "\\texdbnumber[decimals=2,locale={locale}]{{-1234567.005}} \\texdbdate[format=full,locale={locale}]{{2024-03-01}}"
        );
        assert_eq!(text(&people(&body)).trim_end(), want);
    }
    for (format, want) in [
        ("dd.mm.yyyy", "01.03.2024"),
        ("{MMM d, yy 'at' H:mm}", "Mar 1, 24 at 9:05"),
        ("%d/%m/%Y %B", "01/03/2024 March"),
    ] {
        assert_eq!(
            text(&people(&format!("\\texdbdate[format={format}]{{2024-03-01 09:05:00}}")))
                .trim_end(),
            want
        );
    }
    let computed = r"\texdbdef{q}{select 1.005, 0.285 * 100, 9007199254740993}{##a,##b,##c}\texdbfor*{q}{\texdbnumber[decimals=2]{##a} \texdbnumber[decimals=0]{##b} \texdbnumber{##c}}";
    assert_eq!(text(&people(computed)), "1.01 29 9,007,199,254,740,993\n");
    assert_has(
        &error(&people(r"\texdbfor{##p}{\texdbnumber{##full_name}}")),
        &["\"Ann\"", "not a number"],
    );
    assert_has(&error(&people(r"\texdbdate{03/04/2024}")), &["could be swapped"]);
}

#[test]
fn values_conditions_and_lines_in_place() {
    for (body, want) in [
        (r"\texdbfor*{##p}{\texdbvalue{##id * 2 + \texdbrow},}", "3,6,9,\n"),
        (
            r"\texdbvalue{select max(full_name) from people where id = 2} \texdbvalue{select 1 where 0}.",
            "Bo \\& Co .\n",
        ),
        (
            r"\texdbvalue[decimals=1, locale=de]{sum(pay) from people} \texdbvalue[format=iso]{'1.3.2024'}",
            "1.234,6 2024-03-01\n",
        ),
        (
            r"\texdbvalue[locale=de]{1234.5} \texdbvalue[locale=de]{date('2024-03-01')} \texdbvalue[words]{7 % 4}",
            "1.234,5 1. März 2024 three\n",
        ),
        (r"\texdbfor*{##p}{\texdbwhen*{##pay > 0 -- why}{a}\texdbelse{b}}", "abb\n"),
        (r"x\texdbwhen{exists (select * from people)}{yes}\texdbelse{no}", "x\nyes\n"),
        (
            r"\texdbfor{##p}{\texdblines{##born ##pay \\ \textbf{##born} \\ No. ##pay\\ \texdbdate[format=yy]{##born}}}",
            "2024-03-01 1234.565\\\\\\textbf{2024-03-01}\\\\No. 1234.565\\\\24\n1999-12-31 -0.004\\\\\\textbf{1999-12-31}\\\\No. -0.004\\\\99\nNo.\n",
        ),
        (
            "\\texdblines[sep=\\newline]{ % who\n  A \\\\\n  \\texdbvalue{'b' || char(13, 10, 10) || '[c] '} % where\n}.",
            "A\\newline b\\newline {[}c].\n",
        ),
        (
            r"\texdbdef{l}{values ('de'), ('pl')}{##l}\texdbfor*{l}{\texdbsetup{locale=##l}\texdbdate[format=MMMM]{2025-01-01} }",
            "Januar styczeń \n",
        ),
    ] {
        let report = people(body);
        assert_eq!((text(&report).as_str(), warnings(&report).as_str()), (want, ""), "{body}");
    }
    for (body, parts) in [
        (r"\texdbvalue{select id from people}", ["3 rows", "LIMIT 1"]),
        (r"\texdbfor{##p}{\texdbwhen{##full_name}{}}", ["not a number", "IS NOT NULL"]),
        (r"\texdbvalue{1, 2}", ["2 columns", "t.tex:2:13"]),
        (r"\texdbwhen{1 < ##gone}{}", ["no variable ##gone", "t.tex:2:16"]),
        (r"\texdbvalue[format=iso, decimals=2]{1}", ["not both", "t.tex:2:25"]),
        (r"\texdbsetup{rules=spreadshet}", ["did you mean spreadsheet?", "t.tex:2:13"]),
        (r"\texdbsetup{locale=de-XY}", ["no locale de-XY", "de-AT"]),
    ] {
        assert_has(&error(&people(body)), &parts);
    }
}

#[test]
fn numbers_in_words() {
    for (locale, number, want) in [
        ("en", "-1246.5", "minus one thousand two hundred forty-six point five"),
        ("en-GB", "1000101", "one million one hundred and one"),
        ("en-IN", "12500000", "one crore twenty-five lakh"),
        ("de", "101001", "einhunderteintausendeins"),
        ("de", "2001000030", "zwei Milliarden eine Million dreißig"),
        ("fr", "80200", "quatre-vingt mille deux cents"),
        ("fr", "200000071", "deux cents millions soixante et onze"),
        ("fr-BE", "91", "nonante et un"),
        ("es", "21100", "veintiún mil cien"),
        ("es", "1001000031", "mil un millones treinta y uno"),
    ] {
        assert_eq!(
            text(&people(&format!(r"\texdbnumber[words, locale={locale}]{{{number}}}"))).trim_end(),
            want
        );
    }
    assert_has(&error(&people(r"\texdbnumber[words, locale=pl]{1}")), &["en, de, fr and es"]);
}

#[test]
fn differences_from_nlatexdb() {
    for (body, want) in [
        (r"\texdbdef{q}{select '##' || 'ab', 2}{##a,##ab}\texdbfor{q}{##a ##ab}", "\\#\\#ab 2\n"),
        (
            r"\texdbdef{a}{select 1}{##v/1/one}\texdbdef{b}{select 2}{##v}\texdbfor*{a}{\texdbfor*{b}{##v}##v}\texdbfor*{b}{##v}##v",
            "2one22\n",
        ),
        (r"\texdbfor*{##p}{\texdbdef{q}{select ##id * 2}{##d}\texdbfor*{q}{##d}}", "246\n"),
        (
            r"\texdbdef{a}{select 'N'}{##s}\texdbdef{b}{select id from people where full_name like '%##s%'}{##n}\texdbfor{a}{\texdbfor{b}{##n}}",
            "1\n",
        ),
        ("\\texdbdef{q} {select 1 -- one\n + 1}\n {##n}\\texdbfor{q} {##n}", "2\n"),
        (r"a\\% \texdbfor{##p}{x}", "a\\\\% \\texdbfor{##p}{x}\n"),
        ("%!texDB!\\texdbif{##p}{yes}", "yes\n"),
        (
            r"\texdbdef{q}{select id from people where id < 3}{id}\texdbfor*{q}{id}\texdbfor*{q}{id}",
            "1212\n",
        ),
        (r"\texdbdef{q}{select '2024'}{##y/(\d{1,2})$/{,}$1}\texdbfor{q}{##y}", "20{,}24\n"),
    ] {
        assert_eq!(text(&people(body)), want, "{body}");
    }
}

#[test]
fn a_value_cannot_choose_its_files_folder() {
    let report = people(r"\texdbforfile{##p}{out/##full_name.tex}{##id}");
    assert_eq!(
        report.files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(),
        ["out/Ann.tex", "out/Bo & Co.tex", "out/Cy____x.tex"]
    );
    assert_has(&warnings(&report), &["Cy/../x"]);
    assert_has(
        &error(&people(r"\texdbforfile{##p}{a.tex}{}")),
        &["row 1 of ##p and row 2 of ##p", "a.tex"],
    );
    assert_has(
        &error(&people(r"\texdbforfile{##p}{##born/a.tex}{}")),
        &["not a file name", "row 3"],
    );
    assert_has(&error(&people(r"\texdbforfile{##p}{t.tex}{}")), &["the template and row 1"]);
}

#[test]
fn the_output_has_the_templates_encoding() {
    let render = |template: &[u8]| {
        let mut options = Options::default();
        options.parameters = vec!["é".to_owned(), "Ω".to_owned()];
        crate::support::project(&[("t.tex", template)]).render("t.tex", &options)
    };
    let utf16: Vec<u8> = "\u{feff}ä##1".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (template, want) in [
        (&b"##1"[..], "é\n".as_bytes()),
        (b"\xe4##1", b"\xe4\xe9\n"),
        (&utf16, "äé\n".as_bytes()),
        (b"\\usepackage[applemac]{inputenc}##1", b"\\usepackage[applemac]{inputenc}\x8e\n"),
        (
            b"%\\usepackage[latin1]{inputenc}\r##1",
            "%\\usepackage[latin1]{inputenc}\né\n".as_bytes(),
        ),
    ] {
        assert_eq!(render(template).files[0].bytes, want);
    }
    assert_has(&error(&render(b"\xe4\n##2")), &["U+03A9", "windows-1252", "t.tex:2:1"]);
}

#[test]
fn connections() {
    let files: &[(&str, &[u8])] = &[
        ("shop.db", &database("create table people (id); insert into people values (7)")),
        ("data/people.csv", PEOPLE),
    ];
    let first = |connect: &str, table: &str| {
        render(
            files,
            &format!(
                "{connect}\\texdbdef{{q}}{{select min(id) from {table}}}{{##n}}\\texdbfor{{q}}{{##n}}"
            ),
        )
    };
    assert_eq!(
        text(&first(
            r"\texdbconnectionnet{system.data.sqlite}{data source=C:\db\SHOP.db;Version=3}",
            "people"
        )),
        "7\n"
    );
    assert_eq!(text(&first(r"\texdbconnectionnet{CSV}{Data Source=data}", "people")), "1\n");
    assert_has(
        &error(&first(r"\texdbconnectionnet{SQLite}{Data Source=:memory:}", "people")),
        &["no table people"],
    );
    assert_has(&error(&first("", "people")), &["both shop.db and data/people.csv", "shop.people"]);
    for connect in [
        r"\texdbconnectionnet{Npgsql}{Host=h;Password=hunter2}",
        r"\texdbconnection{MySQL,h,me,hunter2,shop}",
    ] {
        let report = first(&format!("% {connect}\n{connect}"), "shop.people");
        assert_has(&warnings(&report), &["stand in"]);
        let alone = error(&render(&[], connect));
        assert_has(&alone, &["export the tables"]);
        assert!(![text(&report), warnings(&report), alone].concat().contains("hunter2"));
    }
}

#[test]
fn each_line_of_output_knows_its_template_line_and_row() {
    let mut options = Options::default();
    options.source_map = true;
    let report = render_with(
        &[("people.csv", PEOPLE), ("part.tex", b"x\ny")],
        &format!("{DEFINE}top\n\\texdbfor{{##p}}{{##id\n\\texdbinput{{part}}}}"),
        &options,
    );
    let origin = |line| {
        report.origin(&report.files[0], line).map(|origin| (origin.file, origin.line, origin.rows))
    };
    assert_eq!(origin(1), Some(("t.tex".to_owned(), 2, vec![])));
    assert_eq!(origin(5), Some(("t.tex".to_owned(), 3, vec![("##p".to_owned(), 2)])));
    assert_eq!(origin(10), Some(("part.tex".to_owned(), 2, vec![("##p".to_owned(), 3)])));
    assert_eq!(origin(11), None);
}

#[test]
fn a_parameter_with_a_decimal_comma_is_not_cut_short() {
    let times_100 = |parameter: &str| {
        let mut options = Options::default();
        options.parameters = vec![parameter.to_owned()];
        render_with(&[], r"\texdbdef{q}{select ##1 * 100}{N}\texdbfor{q}{N}", &options)
    };
    assert_eq!(text(&times_100("0.125")), "12.5\n");
    assert_has(&error(&times_100("0,19")), &["\"0,19\" in the parameter ##1"]);
}
