//! Reads JSON as SQLite does, which takes JSON5 too. `serde_json` would respell numbers and strings,
//! and drop a name that comes twice.

use std::borrow::Cow;

use super::node::{Node, escaped};

/// As in SQLite.
pub(super) const DEEPEST: usize = 1000;

struct Parser<'a> {
    rest: &'a str,
    is_json5: bool,
}

/// The value and whether it needed JSON5, or the byte at which the text stops being JSON.
pub(super) fn parse(text: &str) -> Result<(Node<'_>, bool), usize> {
    let mut parser = Parser { rest: text, is_json5: false };
    let node = parser.value(0).inspect(|_| parser.skip_blanks());
    let node = node.filter(|_| parser.rest.is_empty());
    node.map(|node| (node, parser.is_json5)).ok_or(text.len() - parser.rest.len())
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\n', '\r', '\t']);
            let length = match self.rest.chars().next() {
                Some('/') if self.rest.starts_with("//") => {
                    self.rest.find(['\n', '\r']).or(Some(self.rest.len()))
                }
                Some('/') if self.rest.starts_with("/*") => {
                    self.rest[2..].find("*/").map(|at| at + 4)
                }
                blank => {
                    blank.filter(|c| c.is_whitespace() || *c == '\u{feff}').map(char::len_utf8)
                }
            };
            let Some(length) = length else { return };
            self.take(length);
            self.is_json5 = true;
        }
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn value(&mut self, depth: usize) -> Option<Node<'a>> {
        if depth < DEEPEST && self.eat('[') {
            self.list(']', |parser| parser.value(depth + 1)).map(Node::Array)
        } else if depth < DEEPEST && self.eat('{') {
            let member = |parser: &mut Self| {
                let name = parser.name().filter(|_| parser.eat(':'))?;
                Some((name, parser.value(depth + 1)?))
            };
            self.list('}', member).map(Node::Object)
        } else {
            self.atom()
        }
    }

    fn list<T>(&mut self, closer: char, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if self.eat(closer) {
                return Some(items);
            } else if !self.eat(',') {
                return None;
            }
        }
        self.is_json5 |= !items.is_empty();
        Some(items)
    }

    fn name(&mut self) -> Option<Cow<'a, str>> {
        if self.rest.starts_with(['"', '\'']) {
            return self.string();
        }
        let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
        let length = self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len());
        self.is_json5 = true;
        let is_word = length > 0 && !self.rest.starts_with(|c: char| c.is_ascii_digit());
        is_word.then(|| self.take(length).into())
    }

    /// Kept out of `value`, whose stack frame deep JSON has many times.
    #[inline(never)]
    fn atom(&mut self) -> Option<Node<'a>> {
        self.skip_blanks();
        if self.rest.starts_with(['"', '\'']) {
            return self.string().map(Node::String);
        }
        let is_within = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let word = &self.rest[..self.rest.find(|c| !is_within(c)).unwrap_or(self.rest.len())];
        let node = match word {
            "null" => Node::Null,
            "true" | "false" => Node::Truth(word == "true"),
            _ if ["nan", "qnan", "snan"].iter().any(|nan| word.eq_ignore_ascii_case(nan)) => {
                self.is_json5 = true;
                Node::Null
            }
            _ => {
                let digits = number(word)?;
                self.is_json5 |= digits != word;
                Node::Number(digits)
            }
        };
        self.take(word.len());
        Some(node)
    }

    /// What stands between the quotes, in JSON's own escapes.
    fn string(&mut self) -> Option<Cow<'a, str>> {
        let quote = self.take(1).chars().next()?;
        self.is_json5 |= quote == '\'';
        let mut spelt = Cow::Borrowed("");
        loop {
            let plain = self.rest.find(|c: char| c == quote || c < ' ' || c == '"' || c == '\\')?;
            spelt += self.take(plain);
            let special = self.take(1);
            if special.starts_with(quote) {
                return Some(spelt);
            } else if special != "\\" {
                self.is_json5 = true;
                spelt += escaped(special);
                continue;
            }

            let is_hex = |digits: usize| {
                let code = self.rest.get(1..=digits);
                code.is_some_and(|code| code.bytes().all(|byte| byte.is_ascii_hexdigit()))
            };
            let letter = self.rest.chars().next()?;
            let (start, copied, skipped) = match letter {
                '"' | '\\' | '/' | 'b' | 'f' | 'n' | 'r' | 't' => ("\\", 1, 0),
                'u' if is_hex(4) => ("\\", 5, 0),
                'x' if is_hex(2) => ("\\u00", 2, 1),
                '\'' => ("", 1, 0),
                'v' => ("\\u000b", 0, 1),
                '0' => ("\\u0000", 0, 1),
                '\r' if self.rest.starts_with("\r\n") => ("", 0, 2),
                '\n' | '\r' | '\u{2028}' | '\u{2029}' => ("", 0, letter.len_utf8()),
                _ => return None,
            };
            self.is_json5 |= start != "\\";
            self.take(skipped);
            spelt.to_mut().extend([start, self.take(copied)]);
        }
    }
}

/// A number in JSON's own spelling.
fn number(word: &str) -> Option<Cow<'_, str>> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let sign = if word.starts_with('-') { "-" } else { "" };
    if ["inf", "infinity"].iter().any(|name| unsigned.eq_ignore_ascii_case(name)) {
        return Some(format!("{sign}9e999").into());
    } else if let Some(hex) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        let number = u64::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
        return Some(format!("{sign}{number}").into());
    }

    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let power = exponent.get(1..).map(|power| power.strip_prefix(['+', '-']).unwrap_or(power));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let is_number = are_digits(whole)
        && are_digits(fraction)
        && !["", "."].contains(&mantissa)
        && (whole == "0" || !whole.starts_with('0'))
        && power.is_none_or(|power| !power.is_empty() && are_digits(power));

    is_number.then(|| match (whole, fraction) {
        ("", _) => format!("{sign}0{unsigned}").into(),
        (_, "") => format!("{sign}{mantissa}0{exponent}").into(),
        _ => word.trim_start_matches('+').into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strict_json_is_what_serde_takes_and_json5_is_written_as_json() {
        let parts: Vec<&str> =
            r#"[ [ ] ] { } , , : "a" "a": 'b' k: 0 1 - . e + \ " \u00e9 \x41 /**/ null true 0x1F"#
                .split(' ')
                .chain([" ", "\n"])
                .collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = [0, 0];
        for _ in 0..30_000 {
            let text: String =
                (0..random.usize(1..6)).map(|_| parts[random.usize(..parts.len())]).collect();
            let is_json = |text: &str| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
            let parsed = parse(&text);
            assert_eq!(matches!(parsed, Ok((_, false))), is_json(&text), "{text}");
            if let Ok((node, is_json5)) = parsed {
                accepted[usize::from(is_json5)] += 1;
                assert_eq!(parse(&node.to_json().as_text()), Ok((node, false)), "{text}");
            }
        }
        assert!(accepted.iter().all(|count| *count > 300), "{accepted:?}");
    }
}
