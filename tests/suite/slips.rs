//! Slips in a template are named at their place, and what is meant is left alone.

use texdb::{Diagnostic, Report};

use crate::support::{render, text, warnings};

const DATA: &[(&str, &[u8])] = &[("t.csv", b"name,rate\nO'Brien,5\nKids' Club,7\n")];
const QUERY: &str = "\\texdbdef{##q}{select * from t where name like '%'}{}\n";

fn first(report: &Report) -> &Diagnostic {
    let mut said = report.diagnostics.iter().filter(|said| said.location.is_some());
    said.next().expect("nothing is said")
}

/// `marked` has the place of the slip between ⟦ and ⟧. Gives the template with the mend applied.
#[track_caller]
fn slip(marked: &str, words: &str) -> Option<String> {
    let template = format!("{QUERY}{}", marked.replace(['⟦', '⟧'], ""));
    let report = render(DATA, &template);
    let said = first(&report);
    assert!(said.to_string().contains(words), "{said}");

    let (before, rest) = marked.split_once('⟦').unwrap();
    let (inside, after) = rest.split_once('⟧').unwrap();
    let place = said.location.as_ref().unwrap();
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let expected = (before.matches('\n').count() + 2, column, inside.chars().count());
    assert_eq!((place.line, place.column, place.length), expected, "{said}");
    Some([before, said.replacement.as_ref()?, after].concat())
}

#[track_caller]
fn is_mended(marked: &str, words: &str, mended: &str) {
    assert_eq!(slip(marked, words).as_deref(), Some(mended));
}

#[test]
fn braces() {
    is_mended("\\textbf{a}⟦}⟧ b", "closes nothing", "\\textbf{a} b");
    assert_eq!(slip("\\textbf a⟦}⟧ b", "closes nothing"), None);
    is_mended(
        "\\texdbfor{##q}{\n\\textbf{##name}⟦}⟧ & ##rate \\\\\n}",
        "ends the body of \\texdbfor too early",
        "\\texdbfor{##q}{\n\\textbf{##name} & ##rate \\\\\n}",
    );
    is_mended("\\texdbfor{##q}{##name}⟦}⟧", "closes nothing", "\\texdbfor{##q}{##name}");

    assert_eq!(
        slip("\\texdbfor{##q}{\\textbf⟦{⟧##name & \\emph{##rate} \\\\}", "of \\textbf"),
        None
    );
    assert_eq!(
        slip("\\texdbfor{##q}{\n\\emph{a} \\mine⟦{⟧##name\n\\emph{b}\n}", "never closed"),
        None
    );
    assert_eq!(slip("\\texdbfor{##q}{\\mine⟦{⟧##name}\n", "never closed"), None);
    assert_eq!(slip("\\texdbfor{##q}⟦{⟧\n\\emph{##name}\n", "never closed"), None);
    assert_eq!(slip("a ⟦{⟧\\bf b\n\nc", "never closed"), None);
    is_mended("\\section⟦{Our fees⟧\n\\emph{a}", "never closed", "\\section{Our fees}\n\\emph{a}");
    is_mended(
        "\\begin⟦{center⟧\na\n\\end{center}",
        "of \\begin",
        "\\begin{center}\na\n\\end{center}",
    );
    is_mended(
        "\\texdbfor{##q}{\\texdbnumber⟦{##rate⟧ & a \\\\}",
        "never closed",
        "\\texdbfor{##q}{\\texdbnumber{##rate} & a \\\\}",
    );
}

#[test]
fn misspelt_commands() {
    for typed in ["texdbfro", "textdbfor", "TexDBfor", "texbdfor", "texdfor"] {
        is_mended(&format!("⟦\\{typed}⟧{{##q}}{{a}}"), "no command", "\\texdbfor{##q}{a}");
    }
    is_mended("⟦\\texdbnubmer⟧[decimals=2]{1}", "no command", "\\texdbnumber[decimals=2]{1}");
    is_mended("⟦\\texdbrwo⟧.", "no command", "\\texdbrow.");
    is_mended("⟦\\texdbfor ⟧{##q}{a}", "a space follows", "\\texdbfor{##q}{a}");
    assert_eq!(slip("⟦\\texdbforeach⟧{##q}{a}", "did you mean \\texdbfor?"), None);
    assert_eq!(slip("⟦\\texdbloop⟧{##q}{a}", "can come: def"), None);
}

#[test]
fn percent_and_dollar_signs() {
    is_mended("Get 10⟦%⟧ off", "\"% off\" is not printed", "Get 10\\% off");
    is_mended("Sie sparen 10 ⟦%⟧ heute", "comment", "Sie sparen 10 \\% heute");
    is_mended("Tax is 20⟦%⟧\nhere", "not printed", "Tax is 20\\%\nhere");
    is_mended("\\texdbfor{##q}{##rate⟦%⟧ off}", "comment", "\\texdbfor{##q}{##rate\\% off}");
    assert!(slip("\\texdbfor{##q}{\\texdbnumber{##rate}⟦%⟧ more\n}", "comment").is_some());
    assert!(slip("\\title{All 10⟦%⟧ off}\\begin{document}", "comment").is_some());

    is_mended("It costs ⟦$⟧5.", "never ends", "It costs \\$5.");
    is_mended("Price (⟦$⟧) & a", "never ends", "Price (\\$) & a");
    is_mended("From ⟦$⟧5 to $10.", "makes a formula", "From \\$5 to $10.");
    is_mended("5⟦$⟧ or even 10$.", "makes a formula", "5\\$ or even 10$.");
    is_mended("Pay ⟦$⟧5 if $x^2$ holds", "never ends", "Pay \\$5 if $x^2$ holds");
    assert!(slip("\\texdbfor{##q}{⟦$⟧##rate & $##rate \\\\}", "formula").is_some());
    assert_eq!(slip("Let ⟦$⟧x be\n\n$y$", "never ends"), None);
}

#[test]
fn apostrophes_in_sql() {
    let query = |condition: &str| format!("\\texdbvalue{{select rate from t where {condition}}}");
    for (marked, rate) in
        [("name = 'O⟦'⟧Brien'", "5\n"), ("name = 'Kids⟦'⟧ Club' and 'a' = 'a'", "7\n")]
    {
        let mended = slip(&query(marked), "write it twice").unwrap();
        assert_eq!(text(&render(DATA, &mended)), rate);
    }
    assert!(slip(&query("name in ('O⟦'⟧Brien', 'D'Arcy')"), "'O''Brien'").is_some());
    assert!(!first(&render(DATA, &query("name = 'Ann"))).message.contains("apostrophe"));
}

#[test]
fn a_document_in_a_loop() {
    let body = "{\\documentclass{article}\\begin{document}##name\\end{document}}";
    let mended = slip(&format!("⟦\\texdbfor{{##q}}⟧{body}"), "for each of 2 rows").unwrap();
    let report = render(DATA, &format!("{QUERY}{mended}"));
    assert_eq!(
        report.files.iter().map(|file| &file.name).collect::<Vec<_>>(),
        ["t-1.tex", "t-2.tex"]
    );
    assert_eq!(
        slip("⟦\\texdbfor{##q}⟧{##name\\end{document}}", "\\end{document} is repeated"),
        None
    );

    let one_row = format!("\\texdbdef{{q}}{{select 'a' as name}}{{}}\\texdbfor{{q}}{body}");
    assert_eq!(warnings(&render(DATA, &one_row)), "");
}

#[test]
fn what_is_meant_gets_no_warning() {
    for template in [
        "\\vspace{1cm}% room\n\\penalty100% no break\n\\parindent=0% none\n\\kern 3% a bit",
        "a & 10 % the total\n\\newcommand{\\n}{%\n10%\n}% ten",
        "\\texdbfor{##q}{##name%\n##name % who\n}",
        "10\\% and \\$5, $5$ and $10$, $2 \\times 3$ or $4$, 5$\\times$3, $$1$$ $1 + x$ $2$",
        "$a$ & $1$ \\\\ $2$ & $3$, $10\\,\\text{per cent of }x$ 5",
        "\\begin{tabular}{>{$}c<{$}}\n\n\\end{tabular} \\draw ($(a)+(1,2)$);",
        "\\verb|}| \\verb+10% $+ \\url{a.org/10%20b$}\n\\begin{verbatim}\n} 10% $5\n\\end{verbatim}",
        "\\newcommand{\\texdbfro}[1]{}\\texdbfro{a} \\textbf{a} \\textdegree \\texdb{} \\textbar",
        "\\texdbwhen{'$5' like '10% {}'}{a} % } $\n\\{ \\texdbvalue{10 % 3}",
        "\\begin{document}a\\end{document}\nIt was 10% off, or $5.",
    ] {
        assert_eq!(warnings(&render(DATA, &format!("{QUERY}{template}"))), "", "{template}");
    }
}
