//! The limit on memory.

use texdb::{Limit, Options};

use crate::support::{Work, assert_has, error, project, text};

const LOW: usize = 20_000_000;

fn counting(rows: usize) -> String {
    format!("with recursive c(i) as (select 1 union all select i + 1 from c where i < {rows})")
}

fn printing(sql: &str) -> String {
    format!("\\texdbdef{{q}}{{{sql}}}{{##v}}\\texdbfor{{q}}{{##v}}")
}

/// Each template with its CSV file, and how its output ends.
fn hungry() -> Vec<(String, String, &'static str)> {
    let header: Vec<String> = (0..2000).map(|at| format!("c{at}")).collect();
    let sparse = format!("{}\n{}", header.join(","), "1\n".repeat(2000));
    let of_sql = |sql: String, end| (printing(&sql), "a\n1\n".to_owned(), end);
    vec![
        of_sql(
            "with recursive c(i, s) as (select 1, '' union all select i + 1, s || '0123456789' from c \
             where i < 3000) select count(*) from c"
                .to_owned(),
            "3000",
        ),
        of_sql(format!("{} select count(*) from c a, c b", counting(2000)), "4000000"),
        of_sql(
            format!("{} select max(length(x)) from (select group_concat(i) over (order by i) x from c)", counting(4000)),
            "18892",
        ),
        of_sql(format!("{} select max(length(x)) from (select printf('%.*c', 99999, i) x from c)", counting(300)), "99999"),
        of_sql("select printf('%.*c', 1000000, char(92)) || 'end'".to_owned(), "end"),
        (printing("select count(*) from d"), sparse, "2000"),
    ]
}

#[test]
fn the_command_stops_at_the_limit_and_goes_on_once_it_is_raised() {
    for (template, data, end) in hungry() {
        let work = Work::new(&template).with("d.csv", data);
        let run = |more: &[&str]| {
            let arguments = [&["-d", "d.csv", "-o", "-", "doc.tex"], more].concat();
            crate::support::texdb(work.0.path(), &arguments)
        };
        let refused = run(&["--limit", &format!("memory={LOW}")]);
        assert_has(&String::from_utf8_lossy(&refused.stderr), &["limit memory=20000000"]);
        assert_eq!((refused.status.code(), refused.stdout.len()), (Some(1), 0));
        assert!(String::from_utf8_lossy(&run(&[]).stdout).trim().ends_with(end), "{template}");
    }
}

/// The project must not remember the failure.
#[test]
fn so_does_a_program_that_cannot_tell_what_is_allocated() {
    for (template, data, end) in hungry() {
        let project = project(&[("d.csv", data.as_bytes()), ("t.tex", template.as_bytes())]);
        let mut options = Options::default();
        options.limits.set(Limit::Memory, LOW);
        assert_has(&error(&project.render("t.tex", &options)), &["limit memory=20000000"]);
        assert!(text(&project.render("t.tex", &Options::default())).trim().ends_with(end));
    }
}

#[test]
fn twenty_thousand_equal_headers_each_get_a_name() {
    let cells: Vec<String> = (1..=20_000).map(|at| at.to_string()).collect();
    let data = format!("{}\n{}\n", vec!["a"; 20_000].join(","), cells.join(","));
    let template =
        r"\texdbdef{q}{select * from (select * from d)}{}\texdbfor{q}{##a ##a_2 ##a_20000}";
    let project = project(&[("d.csv", data.as_bytes()), ("t.tex", template.as_bytes())]);
    assert_eq!(text(&project.render("t.tex", &Options::default())).trim(), "1 2 20000");
}
