//! Passwords are blanked out of a template before anything reads it, so no message can show one.
//! Only the connection command itself looks at the original.

use std::ops::Range;

const COMMAND: &str = "\\texdbconnection";
/// A key that ends in one of these has a secret.
const SECRET_KEYS: [&str; 9] =
    ["password", "pwd", "psw", "passwd", "pass", "passphrase", "secret", "token", "accountkey"];
/// Oracle's `scott/tiger@orcl` can stand under one of these, or alone.
const USER_KEYS: [&str; 5] = ["user", "id", "uid", "username", "userid"];

/// `template` with a `*` for each character of each password, also in commands that are commented
/// out or broken.
pub(crate) fn hide_passwords(template: &str) -> String {
    let (mut hidden, mut copied) = (String::with_capacity(template.len()), 0);
    let starts: Vec<usize> =
        template.match_indices(COMMAND).map(|(at, _)| at + COMMAND.len()).collect();
    for (index, &start) in starts.iter().enumerate() {
        let end = starts.get(index + 1).map_or(template.len(), |next| next - COMMAND.len());
        for span in secrets(&template[start..end]) {
            let span = (start + span.start).max(copied)..(start + span.end).max(copied);
            hidden += &template[copied..span.start];
            let blank = |c: char| if c == '\n' || c == '\r' { c } else { '*' };
            hidden.extend(template[span.clone()].chars().map(blank));
            copied = span.end;
        }
    }
    hidden + &template[copied..]
}

/// The part of `original` that `span` covers in `hidden`, which was made from it.
pub(crate) fn revealed<'a>(original: &'a str, hidden: &str, span: &Range<usize>) -> &'a str {
    let in_original = |offset: usize| {
        let same = original.char_indices().nth(hidden[..offset].chars().count());
        same.map_or(original.len(), |(at, _)| at)
    };
    &original[in_original(span.start)..in_original(span.end)]
}

/// The offset after the `{` that comes next.
fn opening(command: &str, from: usize) -> Option<usize> {
    let mut rest = command[from..].trim_start();
    while rest.starts_with('%') {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    Some(command.len() - rest.strip_prefix('{')?.len())
}

/// `command` is what follows `\texdbconnection`.
fn secrets(command: &str) -> Vec<Range<usize>> {
    if !command.starts_with("net") {
        return opening(command, 0).and_then(|start| in_list(command, start)).into_iter().collect();
    }
    let Some(start) = opening(command, "net".len()) else { return Vec::new() };
    // The string may have been put in the provider's place.
    let (mut spans, end) = in_string(command, start, true);
    let provider = command[start..end].to_ascii_lowercase();
    let may_be_oracle = ["oracle", "odbc", "ole"].iter().any(|name| provider.contains(name));
    if let Some(start) =
        opening(command, (end + 1).min(command.len())).filter(|_| command[end..].starts_with('}'))
    {
        spans.extend(in_string(command, start, may_be_oracle).0);
    }
    spans
}

fn line_end(text: &str, from: usize) -> usize {
    text[from..].find(['\n', '\r']).map_or(text.len(), |end| from + end)
}

/// Whether a `}` that `after` follows is rather inside a password than the end of its command.
fn is_inside(after: &str) -> bool {
    let mut depth = 0;
    let closes_more = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth < 0
    };
    !after.starts_with(|c: char| c.is_whitespace() || "\\%}".contains(c))
        && after.chars().any(closes_more)
}

/// Where an unquoted secret that starts at `start` ends: at one of `ends`, or with its command.
fn plain_end(text: &str, start: usize, ends: &[char]) -> usize {
    let (line, mut depth) = (&text[start..line_end(text, start)], 0);
    for (at, c) in line.char_indices() {
        let after = &line[at + c.len_utf8()..];
        let goes_on = || text[start + at + 1..].trim_start().starts_with([';', '}']);
        match c {
            // A part without = belongs to the password before it.
            ';' if after
                .split([';', '}'])
                .next()
                .is_some_and(|part| !part.contains('=') && !part.trim().is_empty()) => {}
            _ if ends.contains(&c) => return start + at,
            '{' => depth += 1,
            '}' if depth > 0 && (after.contains('}') || goes_on()) => depth -= 1,
            '}' if !is_inside(after) => return start + at,
            _ => {}
        }
    }
    start + line.trim_end().len()
}

fn secret_end(text: &str, start: usize) -> usize {
    let closer = match text[start..].chars().next() {
        Some(quote @ ('"' | '\'')) => quote,
        Some('{') => '}',
        _ => return plain_end(text, start, &[';']),
    };
    // A closer that is doubled stands for itself, unless the second one ends the command.
    let line = &text[..line_end(text, start)];
    let (mut at, mut last_fit) = (start + 1, None);
    while let Some(found) = line[at..].find(closer) {
        at += found + 1;
        let after = text[at..].trim_start();
        if after.starts_with([';', '}']) || after.is_empty() {
            last_fit = Some(at).filter(|_| !after.is_empty() || closer != '}').or(last_fit);
        }
        if !line[at..].starts_with(closer) {
            return last_fit
                .filter(|fit| *fit == at || closer == '}' && fit + 1 >= at)
                .unwrap_or_else(|| {
                    if closer == '}' {
                        plain_end(text, start, &[';']).max(last_fit.unwrap_or(0))
                    } else {
                        plain_end(text, at, &[';'])
                    }
                });
        }
        at += 1;
    }
    last_fit.unwrap_or_else(|| plain_end(text, start, &[]))
}

/// The password of `user/password@host` or `user/password`, in the value that starts at `start`.
fn after_slash(text: &str, start: usize, needs_host: bool) -> Option<Range<usize>> {
    let value = &text[start..plain_end(text, start, &[';'])];
    let slash =
        value.find('/').filter(|at| *at > 0 && !value[..*at].contains([':', '=', '@', '.']))?;
    let end = value.rfind('@').filter(|at| *at > slash);
    let end = end.or((!needs_host).then(|| value.trim_end_matches(['"', '\'']).len()))?;
    Some(start + slash + 1..start + end)
}

/// The password of `scheme://user:password@host`, whose user starts at `start`.
fn in_url(text: &str, start: usize) -> Option<Range<usize>> {
    let url = &text[start..plain_end(text, start, &[])];
    let (colon, end) = (url.find(':')?, url.rfind('@')?);
    (colon < end).then(|| start + colon + 1..start + end)
}

/// The secrets of the argument that starts at `start`, and its end.
fn in_string(text: &str, start: usize, may_be_oracle: bool) -> (Vec<Range<usize>>, usize) {
    let mut spans = Vec::from_iter(after_slash(text, start, true).filter(|_| may_be_oracle));
    let (mut at, mut depth) = (spans.first().map_or(start, |span| span.end), 0);
    while let Some(c) = text[at..].chars().next().filter(|_| !text[at..].starts_with("\n\n")) {
        let (before, rest) = (&text[start..at], &text[at..]);
        at += c.len_utf8();
        let found = match c {
            '}' if depth == 0 => return (spans, at - 1),
            '{' | '}' => {
                depth += if c == '{' { 1 } else { -1 };
                None
            }
            '\\' if rest[1..].starts_with(['{', '}', '\\']) => {
                at += 1;
                None
            }
            ':' if rest.starts_with("://") => in_url(text, at + 2),
            '=' => {
                let key = before.trim_end().rsplit(|c: char| !c.is_ascii_alphabetic()).next();
                let key = key.unwrap_or_default().to_ascii_lowercase();
                let value = text.len() - text[at..].trim_start().len();
                let is_user = USER_KEYS.contains(&key.as_str());
                if SECRET_KEYS.iter().any(|word| key.ends_with(word)) {
                    Some(value..secret_end(text, value))
                } else {
                    (is_user || may_be_oracle).then(|| after_slash(text, value, !is_user)).flatten()
                }
            }
            _ => None,
        };
        if let Some(span) = found {
            at = span.end.max(at);
            spans.push(span);
        }
    }
    (spans, at)
}

/// latexdb's `type,host,user,password,database`.
fn in_list(text: &str, start: usize) -> Option<Range<usize>> {
    let third = start + text[start..].match_indices(',').nth(2)?.0 + 1;
    if text[start..third].contains('}') {
        return None;
    }
    let first = text.len() - text[third..].trim_start().len();
    let end = plain_end(text, first, &[]);
    Some(first..text[first..end].rfind(',').map_or(end, |comma| first + comma))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each password stands between ⟦ and ⟧.
    const MARKED: &str = r#"\texdbconnectionnet{Npgsql}{User=a;PWD = ⟦'x;y'⟧;Port=1} pwd=1
% \texdbconnectionnet{Npgsql} {Password=⟦süß⟧}
\texdbconnectionnet{Npgsql}{Password=⟦abc⟧
\texdbconnectionnet{Npgsql}{Password=⟦"a;b⟧
\texdbconnectionnet{Npgsql}{PSW=⟦a⟧}\emph{b}; c
\texdbif{q}{\texdbconnectionnet{Npgsql}{PSW=⟦a⟧}}
\texdbconnectionnet{Npgsql}{Password=⟦"a}b""c"⟧}
\texdbconnectionnet{Npgsql}{Password=⟦a}b⟧;Host=h}
\texdbconnectionnet{Npgsql}{Password=⟦a{b⟧}
\texdbconnectionnet{Npgsql}{Password=⟦a{b⟧;Host=h}
\texdbconnectionnet{Npgsql}{Password=⟦a\⟧}
\texdbconnectionnet{Npgsql}{Password=⟦a;b⟧;Host=h}
\texdbconnectionnet{Npgsql}{Password=⟦{ab}cd⟧}
\texdbconnectionnet{ODBC}{Driver={A B};PWD=⟦{a;b}⟧}
\texdbconnectionnet{ODBC}{PWD=⟦{a}};b=c}⟧;UID=me}
\texdbconnectionnet{ODBC}{PWD=⟦{ab}}}⟧}
\texdbconnectionnet{Password=⟦a⟧}{Npgsql}
\texdbconnectionnet{Npgsql}{postgres://me:⟦a@b}c⟧@host:1/db} me@home
\texdbconnectionnet{Npgsql}{postgres://host:1/db?password=⟦a&b⟧}
\texdbconnectionnet{Oracle.DataAccess.Client}{User Id=scott/⟦ti@ger⟧@orcl}
\texdbconnectionnet{Oracle.DataAccess.Client}{scott/⟦tiger⟧@orcl}
\texdbconnectionnet{ODBC}{UID=scott/⟦tiger⟧;DBQ=host/orcl}
\texdbconnectionnet{SQLite}{Data Source=mail/me@home.db}
\texdbconnection{MySQL,host,me,⟦a,b}c⟧,shop}, and more
\newcommand{\texdbconnection}[1]{a,b,c,d,e}"#;

    #[test]
    fn hides_every_form_of_password_and_nothing_else() {
        for marked in MARKED.lines() {
            let parts = marked.split(['⟦', '⟧']).enumerate();
            let hidden = parts.map(|(at, part)| {
                [part.to_owned(), "*".repeat(part.chars().count())][at % 2].clone()
            });
            let hidden = hidden.collect::<String>() + "\nnext {line}";
            assert_eq!(hide_passwords(&(marked.replace(['⟦', '⟧'], "") + "\nnext {line}")), hidden);
        }
    }

    #[test]
    fn any_quoted_password_is_hidden_whole_and_comes_back() {
        let mut random = fastrand::Rng::with_seed(9);
        let letters: Vec<char> = "aü;=\"'{}\\%@:/, #".chars().collect();
        for _ in 0..5000 {
            let password: String = (0..8).map(|_| *random.choice(&letters).unwrap()).collect();
            let string = format!("Host=é;Password=\"{}\"", password.replace('"', "\"\""));
            let template = format!("\\texdbconnectionnet{{Npgsql}}{{{string}}}\n{password}");
            let hidden = hide_passwords(&template);
            let span = hidden.find("Host").unwrap()..hidden.find("}\n").unwrap();
            assert_eq!(
                hidden[span.clone()].trim_end_matches('*'),
                "Host=é;Password=",
                "{template}"
            );
            assert_eq!(revealed(&template, &hidden, &span), string);
            drop(hide_passwords(&format!(
                "\\texdbconnectionnet{{ODBC}}{{PWD={password};UID={password}"
            )));
        }
    }
}
