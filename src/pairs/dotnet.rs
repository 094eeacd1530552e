//! Translates a .NET regex to Rust's syntax.

use crate::diagnostic::{Fault, Kind, Result};

/// The capturing groups in their order in the pattern, each with its name if it has one.
#[derive(Default)]
pub(super) struct Groups(Vec<Option<String>>);

impl Groups {
    /// .NET numbers the unnamed groups first, and then the names.
    fn numbered(&self) -> Vec<Vec<usize>> {
        let with_name = |name: &Option<String>| {
            (1..)
                .zip(&self.0)
                .filter(|(_, own)| *own == name)
                .map(|(index, _)| index)
                .collect::<Vec<usize>>()
        };
        let unnamed = std::iter::once(0).chain(with_name(&None)).map(|index| vec![index]);
        let named = (1..)
            .zip(&self.0)
            .filter(|(_, name)| name.is_some())
            .filter_map(|(index, name)| Some(with_name(name)).filter(|all| all[0] == index));
        unnamed.chain(named).collect()
    }

    /// Rust's indexes for the group with this name or .NET number.
    pub fn find(&self, name: &str) -> Option<Vec<usize>> {
        let named: Vec<usize> = (1..)
            .zip(&self.0)
            .filter(|(_, own)| own.as_deref() == Some(name))
            .map(|(index, _)| index)
            .collect();
        if named.is_empty() {
            self.numbered().into_iter().nth(name.parse().ok()?)
        } else {
            Some(named)
        }
    }

    pub fn last(&self) -> Vec<usize> {
        self.numbered().pop().unwrap_or_default()
    }
}

pub(super) fn invalid(problem: &str) -> Fault {
    Fault::new(Kind::Regex, format!("bad regex: {problem}")).hint(
        "a \\ before ( [ * + ? makes it literal; / and , split the list, so write them as \\x2F \
         and \\x2C",
    )
}

struct Translator<'a> {
    rest: &'a str,
    out: String,
    groups: Groups,
    /// All groups, from a first pass, since a backreference's number depends on them.
    known: Option<&'a Groups>,
    /// What `$` and `\Z` become.
    end: &'a str,
    /// Whether `(?m)` holds, for each open group.
    multiline: Vec<bool>,
}

pub(super) fn translate(pattern: &str, end: &str) -> Result<(String, Groups)> {
    const LONGEST: usize = 10_000;
    if pattern.len() > LONGEST {
        return Err(invalid(&format!("it is longer than {LONGEST} bytes")));
    }
    let pass = |known: Option<&Groups>| {
        Translator {
            rest: pattern,
            out: String::new(),
            groups: Groups::default(),
            known,
            end,
            multiline: vec![false],
        }
        .run()
    };
    pass(Some(&pass(None)?.1))
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, closer: char) -> Result<&'a str> {
        let taken;
        (taken, self.rest) = self
            .rest
            .split_once(closer)
            .ok_or_else(|| invalid(&format!("a {closer} is missing")))?;
        Ok(taken)
    }

    fn literal(&mut self, c: char) {
        self.out += &format!("\\x{{{:x}}}", u32::from(c));
    }

    fn run(mut self) -> Result<(String, Groups)> {
        while let Some(c) = self.next() {
            match c {
                '\\' => self.escape(false)?,
                '[' => self.class(0)?,
                '(' => self.group()?,
                ')' if self.multiline.len() == 1 => return Err(invalid("a ) has no ( before it")),
                ')' => {
                    self.multiline.pop();
                    self.out.push(c);
                }
                '$' if self.multiline.last() != Some(&true) => self.out += self.end,
                '{' => match self.rest.split_once('}') {
                    Some((count, rest))
                        if count.starts_with(|c: char| c.is_ascii_digit())
                            && count
                                .replacen(',', "", 1)
                                .bytes()
                                .all(|byte| byte.is_ascii_digit()) =>
                    {
                        self.out += &format!("{{{count}}}");
                        self.rest = rest;
                    }
                    _ => self.literal(c),
                },
                '}' | ']' => self.literal(c),
                _ => self.out.push(c),
            }
        }

        if self.multiline.len() > 1 {
            Err(invalid("a ( is not closed"))
        } else {
            Ok((self.out, self.groups))
        }
    }

    fn group(&mut self) -> Result<()> {
        let mut multiline = self.multiline.last() == Some(&true);
        if self.eat("?#") {
            return self.until(')').map(drop);
        } else if let Some(opener) =
            ["?:", "?=", "?!", "?<=", "?<!", "?>"].into_iter().find(|opener| self.eat(opener))
        {
            self.out += &format!("({opener}");
        } else if let Some((_, closer)) =
            [("?<", '>'), ("?'", '\'')].into_iter().find(|(opener, _)| self.eat(opener))
        {
            let name = self.until(closer)?;
            if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                return Err(invalid(
                    "a group's name can have only letters and digits; balancing groups are not \
                     supported",
                ));
            }
            self.groups.0.push(Some(name.to_owned()));
            self.out.push('(');
        } else if self.eat("?") {
            let flags;
            (flags, self.rest) = self
                .rest
                .split_at(self.rest.bytes().take_while(|byte| b"imsx-".contains(byte)).count());
            let closer = self.next().filter(|closer| ":)".contains(*closer) && !flags.is_empty());
            let closer = closer.ok_or_else(|| {
                invalid("after (? only the options i, m, s and x are supported, and no conditions")
            })?;
            multiline = flags.find('m').map_or(multiline, |at| !flags[..at].contains('-'));
            self.out += &format!("(?{flags}{closer}");
            if closer == ')' {
                self.multiline.pop();
            }
        } else {
            self.groups.0.push(None);
            self.out.push('(');
        }
        self.multiline.push(multiline);
        Ok(())
    }

    fn class(&mut self, depth: usize) -> Result<()> {
        let opener = if self.eat("^") { "[^" } else { "[" };
        self.out += &format!("[{opener}");
        // A hyphen makes a range only between two single characters.
        let (mut is_first, mut after_single) = (true, false);
        loop {
            let c = self.next().ok_or_else(|| invalid("a [ is not closed"))?;
            let is_set = |text: &str| text.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'p', 'P']);
            let is_single = !(c == '\\' && is_set(self.rest));
            match c {
                ']' if !is_first => break self.out += "]]",
                '-' if !is_first && depth < 8 && self.eat("[") => {
                    self.out += "]--";
                    self.class(depth + 1)?;
                    self.until(']')?;
                    break self.out.push(']');
                }
                '-' if after_single
                    && !self.rest.starts_with(']')
                    && !self.rest.strip_prefix('\\').is_some_and(is_set) =>
                {
                    self.out.push('-');
                    match self.next() {
                        Some('\\') => self.escape(true)?,
                        high => self.literal(high.unwrap_or_default()),
                    }
                    after_single = false;
                    continue;
                }
                '\\' => self.escape(true)?,
                _ => self.literal(c),
            }
            (is_first, after_single) = (false, is_single);
        }
        Ok(())
    }

    fn code(&mut self, digits: usize, radix: u32) -> Result<()> {
        let (code, rest) = self
            .rest
            .split_at_checked(digits)
            .ok_or_else(|| invalid("a character code lacks digits"))?;
        let c = u32::from_str_radix(code, radix)
            .ok()
            .and_then(char::from_u32)
            .ok_or_else(|| invalid("a character code is not valid"))?;
        self.rest = rest;
        self.literal(c);
        Ok(())
    }

    fn backreference(&mut self, name: &str) -> Result<()> {
        if let Some(groups) = self.known {
            let indexes =
                groups.find(name).ok_or_else(|| invalid(&format!("there is no group {name}")))?;
            self.out += &format!("(?:\\{})", indexes[0]);
        }
        Ok(())
    }

    fn escape(&mut self, in_class: bool) -> Result<()> {
        let digits = &self.rest[..self.rest.bytes().take_while(u8::is_ascii_digit).count()];
        if !digits.is_empty() && (in_class || digits.starts_with('0')) {
            return self.code(digits.bytes().take(3).take_while(|digit| *digit < b'8').count(), 8);
        } else if !digits.is_empty() {
            self.rest = &self.rest[digits.len()..];
            return self.backreference(digits);
        }

        match self.next().ok_or_else(|| invalid("it ends in a \\"))? {
            'b' if in_class => self.literal('\x08'),
            'e' => self.literal('\x1b'),
            'x' => self.code(2, 16)?,
            'u' => self.code(4, 16)?,
            'c' => self
                .next()
                .filter(char::is_ascii)
                .map(|c| self.literal(char::from(c as u8 & 31)))
                .ok_or_else(|| invalid("\\c needs a letter"))?,
            'Z' if !in_class => self.out += self.end,
            'k' if !in_class => {
                let closer = if self.next() == Some('<') { '>' } else { '\'' };
                let name = self.until(closer)?;
                self.backreference(name)?;
            }
            c @ ('p' | 'P') if self.eat("{") => {
                let name = self.until('}')?;
                self.out += &format!("\\{c}{{{}}}", name.strip_prefix("Is").unwrap_or(name));
            }
            c if "dDwWsSnrtfva".contains(c) || (!in_class && "AzbBG".contains(c)) => {
                self.out.extend(['\\', c])
            }
            c if c.is_alphanumeric() => {
                return Err(invalid(&format!(
                    "\\{c} has no meaning; a backslash itself is written \\\\"
                )));
            }
            c => self.literal(c),
        }
        Ok(())
    }
}
