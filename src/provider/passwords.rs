//! No server is ever contacted, so passwords are blanked out of a template before anything else
//! reads it.

use std::ops::Range;

use super::connection_string::value_span;

const COMMAND: &str = "\\texdbconnection";

/// `template` with a `*` for each character of each password, also in commands that are commented
/// out or broken.
pub(crate) fn hide_passwords(template: &str) -> String {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let starts: Vec<usize> =
        template.match_indices(COMMAND).map(|(at, _)| at + COMMAND.len()).collect();
    for (index, &start) in starts.iter().enumerate() {
        let command = &template[start..starts.get(index + 1).copied().unwrap_or(template.len())];
        let is_net = command.starts_with("net");
        let Some(arguments) =
            arguments(command, if is_net { 3 } else { 0 }, if is_net { 2 } else { 1 })
        else {
            continue;
        };
        let found = if is_net {
            in_connection_string(&command[arguments.clone()])
        } else {
            in_list(&command[arguments.clone()])
        };
        let offset = start + arguments.start;
        spans.extend(found.into_iter().map(|span| offset + span.start..offset + span.end));
    }

    spans.sort_by_key(|span| span.start);
    let mut hidden = String::with_capacity(template.len());
    let mut copied = 0;
    for span in spans {
        let span = span.start.max(copied)..span.end.max(copied);
        hidden += &template[copied..span.start];
        hidden.extend(
            template[span.clone()].chars().map(|c| if c == '\n' || c == '\r' { c } else { '*' }),
        );
        copied = span.end;
    }
    hidden + &template[copied..]
}

/// From the first `{` to just before the `}` of argument number `count`, or to the end of the line
/// if that is missing.
fn arguments(command: &str, from: usize, count: usize) -> Option<Range<usize>> {
    let start = command.len() - command[from..].trim_start().strip_prefix('{')?.len();
    let (mut depth, mut closed) = (1, 0);
    let mut chars = command[start..].char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '{' => depth += 1,
            '}' if depth == 1 && closed + 1 == count => return Some(start..start + at),
            '}' if depth > 0 => (depth, closed) = (depth - 1, closed + usize::from(depth == 1)),
            _ if depth == 0 && !c.is_whitespace() => break,
            _ => {}
        }
    }
    Some(start..command[start..].find("\n\n").map_or(command.len(), |end| start + end))
}

fn in_connection_string(text: &str) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for (at, _) in text.match_indices('=') {
        let key = text[..at]
            .trim_end()
            .rsplit(|c: char| !c.is_ascii_alphabetic())
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        if spans.last().is_none_or(|span| span.end <= at)
            && ["password", "pwd", "passwd", "pass", "secret", "token"]
                .iter()
                .any(|word| key.ends_with(word))
        {
            spans.push(value_span(text, at + 1).unwrap_or(at + 1..text.len()));
        }
    }

    // scheme://user:password@host
    if let Some(authority) = text.find("://").map(|at| at + 3)
        && let (Some(colon), Some(end)) =
            (text[authority..].find(':'), text[authority..].rfind('@'))
        && colon < end
    {
        spans.push(authority + colon + 1..authority + end);
    }
    spans
}

/// latexdb's `type,host,user,password,database`.
fn in_list(text: &str) -> Vec<Range<usize>> {
    let mut commas = text.match_indices(',').map(|(at, _)| at);
    commas
        .nth(2)
        .map(|third| third + 1..commas.next_back().unwrap_or(text.len()))
        .into_iter()
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hides_every_form_of_password_and_nothing_else() {
        for (template, hidden) in [
            (
                r"\texdbconnectionnet{Npgsql}{User=a;PWD = 'x;y';Port=1} pwd=1",
                r"\texdbconnectionnet{Npgsql}{User=a;PWD = *****;Port=1} pwd=1",
            ),
            (
                r"% \texdbconnectionnet{Npgsql} {Password=süß}",
                r"% \texdbconnectionnet{Npgsql} {Password=***}",
            ),
            (
                r"\texdbconnectionnet{Npgsql}{Password=abc",
                r"\texdbconnectionnet{Npgsql}{Password=***",
            ),
            (
                r"\texdbconnectionnet{Npgsql}{postgres://me:abc@host}",
                r"\texdbconnectionnet{Npgsql}{postgres://me:***@host}",
            ),
            (
                r"\texdbconnection{MySQL,host,me,a,b,shop}",
                r"\texdbconnection{MySQL,host,me,***,shop}",
            ),
            (
                r"\newcommand{\texdbconnection}[1]{a,b,c,d,e}",
                r"\newcommand{\texdbconnection}[1]{a,b,c,d,e}",
            ),
        ] {
            assert_eq!(hide_passwords(template), hidden);
        }
    }
}
