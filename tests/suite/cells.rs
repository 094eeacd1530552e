//! `safe` escaping. `www/tests/pdf.spec.ts` checks the same on paper.

use fastrand::Rng;
use texdb::{Escape, Options};

use crate::support::{assert_has, error, render_with, text, warnings};

fn report(template: &str, cell: &str) -> texdb::Report {
    let mut options = Options::default();
    options.parameters = vec![cell.to_owned()];
    render_with(&[], template, &options)
}

fn written(template: &str, cell: &str) -> String {
    text(&report(template, cell)).trim_end_matches('\n').to_owned()
}

fn with_pairs(pairs: &str, cell: &str) -> texdb::Report {
    report(&format!("\\texdbdef{{q}}{{select ##1}}{{##v/{pairs}}}\\texdbfor*{{q}}{{##v}}"), cell)
}

#[test]
fn prose_is_guarded() {
    for (template, cell, want) in [
        ("##1", "a--b,,c''d", "a-{}-b,{},c'{}'d"),
        (
            "##1",
            "[x] ^<|>`",
            r"{[}x] \textasciicircum{}\textless{}\textbar{}\textgreater{}\textasciigrave{}",
        ),
        ("##1", "a\r\n\r\n*b\n", "a\n\\endgraf{}{*}b "),
        ("% ##1", "a\nb", "% a b"),
        (r"\item[##1]", "a]b", r"\item[a{]}b]"),
        (r"-##1-", "-1-", r"-{}-1-{}-"),
        (r"a-##1-b", "", r"a-{}-b"),
        (r"\bfseries##1", "abc", r"\bfseries{}abc"),
        ("\"##1", "Adler", "\"{}Adler"),
        (r"\texdbraw{##1}", r"\emph{a}", r"\emph{a}"),
    ] {
        assert_eq!(written(template, cell), want);
    }
    assert_has(&error(&report(r"\##1", "input")), &["would be run as a command"]);
    assert_has(&warnings(&report("##1", "a\u{7}b")), &["U+0007"]);
}

#[test]
fn escapes_that_verbatim_text_would_print_get_a_warning() {
    for template in [r"\verb|##1|", r"\verb*+a ##1+", "\\begin{verbatim}\n##1\n\\end{verbatim}"] {
        assert_has(&warnings(&report(template, "a_b")), &["##1 stands in verbatim text"]);
        assert_eq!(warnings(&report(template, "ab")), "");
    }
    for template in [
        r"\verb|x|##1",
        r"\verb|\texdbraw{##1}|",
        r"\begin{verbatim}x\end{verbatim}##1",
        "%\\begin{verbatim}\n##1",
    ] {
        assert_eq!(warnings(&report(template, "a_b")), "");
    }
}

#[test]
fn arguments_get_what_they_need() {
    let url = "https://example.org/~u/a_b%20c?x=1&y=2#top";
    for (template, cell, want) in [
        (
            r"\includegraphics*[width={2cm}] {img/##1}\caption{##1}",
            "a_1.png",
            r"\includegraphics*[width={2cm}] {img/a_1.png}\caption{a\_1.png}",
        ),
        (
            r"\href{##1}{##1}",
            url,
            r"\href{https://example.org/~u/a_b\%20c?x=1&y=2\#top}{https://example.org/\~{}u/a\_b\%20c?x=1\&y=2\#top}",
        ),
        (r"\url{##1}", r"a}\b ü", r"\url{a\%7D\%5Cb\%20\%C3\%BC}"),
        (r"\usepackage{url}\url{##1}", "a%20#b", r"\usepackage{url}\url{a%20#b}"),
        (r"\label{s:##1}\hyperref[##1]{##1}", "a_b}", r"\label{s:a_b+7D}\hyperref[a_b+7D]{a\_b\}}"),
    ] {
        assert_eq!(written(template, cell), want);
    }
    assert_has(&error(&report(r"\input{##1}", "|ls")), &["cannot open"]);
}

#[test]
fn accents_are_composed_and_qr_codes_and_french_punctuation_kept() {
    let french = r"\usepackage[english,french]{babel}";
    for (template, cell, want) in [
        ("##1", "Rene\u{301}e \u{2126}", "Renée \u{2126}"),
        (r"\input{##1}", "e\u{301}", "\\input{e\u{301}}"),
        (
            r"\qrcode[height=2cm]{##1}",
            "a--b c_~%\n\\é",
            r"\qrcode[height=2cm]{a--b\ c\_\~\%\?\\\detokenize{é}}",
        ),
        (
            &format!("{french}##1"),
            "10:30 ou ?",
            &format!(r"{french}10{{\csname NoAutoSpacing\endcsname:}}30 ou ?"),
        ),
        (r"\usepackage[german]{babel}##1", "10:30", r"\usepackage[german]{babel}10:30"),
    ] {
        assert_eq!(written(template, cell), want);
    }
}

#[test]
fn guards_come_after_the_regex_pairs_and_spare_their_text() {
    assert_eq!(text(&with_pairs("--/<->/\\^/$^$", "a--b^<")), "a<->b$^$\\textless{}\n");
    assert_eq!(text(&with_pairs("%/ percent", "5%")), "5\\ percent\n");
    assert_eq!(text(&with_pairs(r"\\/", "5% {x}")), "5\\% \\{x\\}\n");
    assert_eq!(text(&with_pairs(r"^(..).*/$1", "5%")), "5\n");
    assert_has(&error(&with_pairs("&/", "&input")), &["stray \\"]);
}

#[test]
fn the_other_modes_do_not_guard() {
    for (escape, want) in [(Escape::Nlatexdb, "[a--\\_^\n"), (Escape::None, "[a--_^\n")] {
        let mut options = Options::default();
        (options.escape, options.parameters) = (escape, vec!["[a--_^".to_owned()]);
        assert_eq!(text(&render_with(&[], "##1", &options)), want);
    }
}

#[test]
fn no_cell_brings_in_a_command_or_a_brace_of_its_own() {
    let allowed = regex::Regex::new(r"\\(ensuremath|backslash|text[a-z]+|endgraf|UseTextSymbol|space|string|csname|endcsname|label|url|includegraphics|x)\b|\\[^a-zA-Z]").unwrap();
    let pieces = ["\\", "input", "{", "}", "%", "^^5c", "\n", "#", "$", "&", "~", " ", "\"", "_"];
    let mut random = Rng::with_seed(6);
    let mut refused = [0; 7];
    for _ in 0..600 {
        let cell: String =
            (0..random.usize(..7)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let templates = ["##1", r"\x##1", r"\label{##1}", r"\url{##1}", r"\includegraphics{##1}"]
            .map(|template| report(template, &cell));
        let paired = [with_pairs(r"\\/", &cell), with_pairs("(.)(.)/$2$1", &cell)];
        for (place, report) in templates.into_iter().chain(paired).enumerate() {
            if let Some(error) = report.error() {
                assert_eq!(error.kind, texdb::DiagnosticKind::Escaping, "{cell:?}");
                refused[place] += 1;
                continue;
            }

            let output = text(&report);
            let bare = allowed.replace_all(&output, " ");
            let depths: Vec<i32> = bare
                .chars()
                .scan(0, |depth, c| {
                    *depth += i32::from(c == '{') - i32::from(c == '}');
                    Some(*depth)
                })
                .collect();
            assert!(
                !bare.contains(['\\', '%', '#'])
                    && !bare.contains("^^")
                    && !output.trim_end().contains("\n\n"),
                "{cell:?} gave {output:?}"
            );
            assert!(
                depths.iter().all(|depth| *depth >= 0) && depths.last() == Some(&0),
                "{cell:?} gave {output:?}"
            );
        }
    }

    // Only a file name, or a pair that cuts through an escape, may be refused; and not most of
    // them.
    assert_eq!(refused[..4], [0; 4]);
    assert!(refused.iter().all(|count| *count < 360), "{refused:?}");
}
