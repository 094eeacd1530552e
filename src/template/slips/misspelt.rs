//! A command that is nearly one of ours. It would pass through to TeX as text.

use foldhash::HashSet;

use super::marks::{Marks, Sign};
use crate::diagnostic::{Fault, Kind};
use crate::template::Spanned;
use crate::template::vocabulary::COMMANDS;

const DEFINING: [&str; 8] = [
    "newcommand",
    "renewcommand",
    "providecommand",
    "DeclareRobustCommand",
    "NewDocumentCommand",
    "def",
    "gdef",
    "let",
];

/// The commands that `typed` is nearest to, and whether it is near enough to be sure.
fn meant(typed: &str) -> (Vec<String>, bool) {
    let typed = typed.to_ascii_lowercase();
    let names = || COMMANDS.iter().map(|command| format!("texdb{}", command.name));
    let distance = |name: &String| strsim::osa_distance(&typed, name);
    let least = names().map(|name| distance(&name)).min().unwrap_or(usize::MAX);

    // \textbf and its kin are two slips away from some of ours.
    let is_ours = typed.starts_with("texdb") || typed.starts_with("textdb");
    if least <= 1 + usize::from(is_ours) {
        (names().filter(|name| distance(name) == least).collect(), true)
    } else {
        // As in \texdbforeach and \texdbnum.
        let is_part = |name: &String| typed.starts_with(name) || name.starts_with(&typed);
        (
            names().filter(|name| typed.len() > "texdb".len() && is_part(name)).take(1).collect(),
            false,
        )
    }
}

pub(super) fn commands(marks: &Marks) -> Vec<Spanned> {
    let commands: Vec<(usize, &str)> = marks
        .all
        .iter()
        .filter_map(|mark| match mark.sign {
            Sign::Command(name) => Some((mark.at, name)),
            _ => None,
        })
        .collect();
    let defined: HashSet<&str> = commands
        .windows(2)
        .filter(|pair| DEFINING.contains(&pair[0].1))
        .map(|pair| pair[1].1)
        .collect();

    let slip = |&(at, name): &(usize, &str)| {
        let own = name.strip_prefix("texdb");
        let looks_like_ours = name.len() < 30
            && name.starts_with(['t', 'T', 'e'])
            && name.contains(['d', 'b', 'D', 'B'])
            && !name.eq_ignore_ascii_case("texdb");
        if !looks_like_ours
            || COMMANDS.iter().any(|known| Some(known.name) == own)
            || defined.contains(&name)
        {
            return None;
        }

        let span = at..at + 1 + name.len();
        let has_argument = marks.text[span.end..].starts_with(['{', '[', '*']);
        let fault = Fault::new(Kind::Template, format!("no command \\{name}"));
        let fault = match meant(name) {
            (names, is_near) if !names.is_empty() && (is_near || has_argument) => {
                let fault = fault.hint(format!("did you mean \\{}?", names.join(" or \\")));
                match &names[..] {
                    [only] if is_near => fault.mended_by(format!("\\{only}")),
                    _ => fault,
                }
            }
            _ if own.is_some_and(|own| !own.is_empty()) && has_argument => {
                let known: Vec<&str> = COMMANDS.iter().map(|known| known.name).collect();
                fault.hint(format!("after \\texdb can come: {}", known.join(", ")))
            }
            _ => return None,
        };
        Some((span, fault))
    };
    commands.iter().filter_map(slip).collect()
}
