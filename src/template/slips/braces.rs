//! An extra or a missing brace. Counting shows only that there is one; the rest is finding where.

use super::marks::{Marks, Sign};
use crate::diagnostic::{Fault, Kind};
use crate::template::Spanned;

/// Their argument is one name.
const NAMING: &str = "begin end documentclass usepackage label ref pageref cite input include \
    includegraphics pagestyle thispagestyle color textcolor vspace hspace texdbnumber texdbdate \
    texdbraw";
/// Their argument is a line's worth of text.
const HEADINGS: &str = "part chapter section subsection subsubsection paragraph opening closing";
const PHRASES: &str = "textbf textit texttt textsc textsf textsl emph underline mbox";

/// Deeper groups are not looked into, which would take quadratic time.
const DEEPEST: usize = 50;

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

struct Group<'a> {
    owner: &'a str,
    open: usize,
    close: Option<usize>,
    depth: usize,
}

/// The groups in the order in which they close, then those that never do, innermost first; and the
/// first `}` that has no group.
fn groups<'a>(marks: &Marks<'a>) -> (Vec<Group<'a>>, Option<usize>) {
    let (mut open, mut groups, mut stray) = (Vec::<Group>::new(), Vec::new(), None);
    for mark in &marks.all {
        match mark.sign {
            Sign::Open { owner } => {
                open.push(Group { owner, open: mark.at, close: None, depth: open.len() })
            }
            Sign::Close => match open.pop() {
                Some(group) => groups.push(Group { close: Some(mark.at), ..group }),
                None => stray = stray.or(Some(mark.at)),
            },
            _ => {}
        }
    }
    groups.extend(open.into_iter().rev());
    (groups, stray)
}

pub(super) fn unmatched(marks: &Marks) -> Option<Spanned> {
    // Both are TeX's ways to write a brace without its partner.
    if marks.has_own_rules || marks.text.contains("\\iffalse") || marks.text.contains("\\bgroup") {
        return None;
    }
    let (groups, stray) = groups(marks);
    if let Some(stray) = stray {
        return Some(extra(marks, &groups, stray));
    }
    let outermost = groups.last().filter(|group| group.close.is_none())?;
    Some(left_open(marks, outermost.open).unwrap_or_else(|| never_closed(marks, outermost)))
}

fn extra(marks: &Marks, groups: &[Group], stray: usize) -> Spanned {
    let text = marks.text;
    let is_doubled = |at: usize| text[..at].ends_with('}');

    // If variables follow a loop's body and then a stray brace, that one was meant to end it.
    let is_body = |group: &&Group| {
        group.depth == 0 && is_in("texdbfor texdbforfile texdbif texdbwhen texdbelse", group.owner)
    };
    let ends = groups.iter().filter(is_body).filter_map(|group| Some((group.owner, group.close?)));
    let early = ends.take_while(|(_, close)| *close < stray).last().filter(|(owner, close)| {
        let between = &text[close + 1..stray];
        let cuts_document = *owner == "texdbforfile"
            && between.contains("\\end{document}")
            && !between.contains("\\begin{document}");
        let cuts_line = !between.trim().is_empty() && !between.contains(['\n', '{']);
        cuts_document || cuts_line || between.contains("##")
    });

    let (at, fault) = match early {
        Some((owner, close)) => {
            let line = marks.line_number(stray);
            let message = format!(
                "this }} ends the body of \\{owner} too early, and the one in line {line} then closes nothing"
            );
            (
                close,
                Fault::new(Kind::Template, message).hint("remove it, or add the { that it lacks"),
            )
        }
        None => {
            let fault = Fault::new(Kind::Template, "this } closes nothing");
            (stray, fault.hint("remove it, or add the { that it lacks; \\} prints a brace"))
        }
    };
    let is_alone = marks.before(at).trim().is_empty() && early.is_none();
    (at..at + 1, if is_doubled(at) || is_alone { fault.mended_by("") } else { fault })
}

/// The group from `start` on that most likely lacks its `}`. It has taken an outer group's instead.
pub(super) fn left_open(marks: &Marks, start: usize) -> Option<Spanned> {
    let (groups, _) = groups(marks);
    let inside =
        |group: &Group| &marks.text[group.open + 1..group.close.unwrap_or(marks.text.len())];
    let later = || groups.iter().filter(|group| group.open >= start && group.depth < DEEPEST);

    let is_too_long = |group: &&Group| {
        let inside = inside(group);
        let is_short = [NAMING, HEADINGS, PHRASES].iter().any(|list| is_in(list, group.owner));
        let leaves_cell = || inside.contains("\\\\") || inside.contains(" & ");
        let is_list =
            group.owner == "usepackage" && marks.comment(group.open).trim_end().ends_with(',');
        let leaves_line = inside.contains('\n') && !is_list && !inside.starts_with(['\n', '%']);
        let is_no_name = is_in("begin end texdbnumber texdbdate", group.owner)
            && inside.contains(['\\', '{', '&', ' ']);
        is_short
            && (group.close.is_none()
                || leaves_line
                || is_no_name
                || (leaves_cell() && !is_in(HEADINGS, group.owner)))
    };
    // A group that is meant to span lines mostly has its brace at a line's end.
    let starts_mid_line = |group: &&Group| {
        let rest = marks.comment(group.open);
        let spans_lines = inside(group).contains('\n') && !rest.trim().is_empty();
        spans_lines && !group.owner.starts_with("texdb") && !rest.starts_with('%')
    };
    // In a body on one line, the last group has taken the body's brace.
    let last_closed = later().rfind(|group| group.close.is_some());
    let ends_line = last_closed.filter(|group| {
        let is_last = group.close.is_some_and(|close| marks.comment(close).trim().is_empty());
        let is_beside_start = !marks.text[start..group.open].contains('\n');
        is_last && is_beside_start && group.open > start && !group.owner.starts_with("texdb")
    });

    let group =
        later().find(is_too_long).or_else(|| later().find(starts_mid_line)).or(ends_line)?;
    Some(never_closed(marks, group))
}

fn never_closed(marks: &Marks, group: &Group) -> Spanned {
    let Group { owner, open, .. } = *group;
    let message = match owner {
        "" => "this { is never closed".to_owned(),
        _ => format!("this {{ of \\{owner} is never closed"),
    };
    let fault = Fault::new(Kind::Template, message)
        .hint("add the missing }; one after a % is part of a comment, and \\} does not count");

    let line = marks.comment(open).trim_end();
    let is_in_name = |c: char| c.is_alphanumeric() || "#_*".contains(c);
    let name = &line[..line.find(|c| !is_in_name(c)).unwrap_or(line.len())];
    let is_plain = !line.is_empty() && !line.contains(['{', '}', '%', '\\']);
    let argument = if is_in("begin end texdbnumber texdbdate texdbraw", owner) && !name.is_empty() {
        name
    } else if is_plain && (is_in(HEADINGS, owner) || (is_in(NAMING, owner) && !line.contains(' ')))
    {
        line
    } else {
        return (open..open + 1, fault);
    };
    (open..open + 1 + argument.len(), fault.mended_by(format!("{{{argument}}}")))
}
