//! Translates a .NET regex to Rust's syntax.

use std::collections::BTreeMap;

use super::blocks::block;
use super::surrogates;
use crate::diagnostic::{Fault, Kind, Result};

/// The capturing groups. Rust numbers them from 1, in their order in the pattern.
#[derive(Default)]
pub(super) struct Groups {
    names: Vec<Option<String>>,
    /// Rust's numbers in the order that the groups are closed.
    closed: Vec<usize>,
}

impl Groups {
    /// .NET's number for each. It numbers the unnamed groups first, and gives each name the next
    /// number that is free. A name of digits is that number.
    fn numbers(&self) -> Vec<usize> {
        let mut unnamed = 1..;
        let given = |name: &Option<String>| {
            name.as_ref().map_or_else(|| unnamed.next(), |name| name.parse().ok())
        };
        let given: Vec<Option<usize>> = self.names.iter().map(given).collect();
        let mut free = unnamed.filter(|number| !given.contains(&Some(*number)));
        let mut by_name = BTreeMap::new();
        let number = |(given, name): (&Option<usize>, _)| {
            given
                .unwrap_or_else(|| *by_name.entry(name).or_insert_with(|| free.next().unwrap_or(0)))
        };
        given.iter().zip(&self.names).map(number).collect()
    }

    /// Rust's numbers for the groups with this name or .NET number, the last to be closed last.
    pub fn find(&self, name: &str) -> Option<Vec<usize>> {
        let numbers = self.numbers();
        let number = match name.parse() {
            Ok(0) => return Some(vec![0]),
            Ok(number) => number,
            Err(_) => numbers[self.names.iter().position(|own| own.as_deref() == Some(name))?],
        };
        let found = self.closed.iter().copied().filter(|own| numbers[own - 1] == number);
        Some(found.collect::<Vec<usize>>()).filter(|found| !found.is_empty())
    }

    pub fn last(&self) -> Vec<usize> {
        self.find(&self.numbers().into_iter().max().unwrap_or(0).to_string()).unwrap_or_default()
    }
}

/// How a pattern is to be translated.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    /// What `$` and `\Z` become.
    pub end: &'a str,
    /// Each set is an atomic group, so that a large count is a loop and not as many copies.
    pub counts_steps: bool,
}

#[derive(Default)]
pub(super) struct Translation {
    pub pattern: String,
    pub groups: Groups,
    pub has_surrogates: bool,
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
    has_surrogates: bool,
    /// A first pass, since a backreference's number depends on all groups.
    known: Option<&'a Translation>,
    way: Way<'a>,
    /// For each open group, whether `(?m)` holds, and its number if it captures.
    open: Vec<(bool, Option<usize>)>,
}

pub(super) fn translate(pattern: &str, way: Way) -> Result<Translation> {
    const LONGEST: usize = 10_000;
    if pattern.len() > LONGEST {
        return Err(invalid(&format!("it is longer than {LONGEST} bytes")));
    }
    let pass = |known: Option<&Translation>| {
        Translator {
            rest: pattern,
            out: String::new(),
            groups: Groups::default(),
            has_surrogates: false,
            known,
            way,
            open: vec![(false, None)],
        }
        .run()
    };
    pass(Some(&pass(None)?))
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
        if self.known.is_some_and(|known| known.has_surrogates) {
            c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| self.unit((*unit).into()));
        } else {
            self.unit(c.into());
        }
    }

    fn unit(&mut self, code: u32) {
        self.has_surrogates |= surrogates::ALL.contains(&code);
        self.out += &format!("\\x{{{:x}}}", surrogates::stand_in(code));
    }

    /// The codes from `low` to `high`, inside a class.
    fn range(&mut self, low: u32, high: u32) -> Result<()> {
        if low > high {
            return Err(invalid("a range in [ ] ends before it starts"));
        }
        let (first, last) = surrogates::ALL.into_inner();
        // One that ends at an emoji is not .NET's, and is meant in whole characters.
        let is_of_units = high <= 0xffff;
        for (from, to) in [(0, first - 1), (first, last), (last + 1, u32::MAX)] {
            let (from, to) = (from.max(low), to.min(high));
            if from <= to && (is_of_units || !surrogates::ALL.contains(&from)) {
                self.unit(from);
                self.out.push('-');
                self.unit(to);
            }
        }
        Ok(())
    }

    fn is_multiline(&self) -> bool {
        self.open.last().is_some_and(|(is_multiline, _)| *is_multiline)
    }

    fn run(mut self) -> Result<Translation> {
        while let Some(c) = self.next() {
            let is_step = self.way.counts_steps && (c == '[' || (c == '\\' && is_set(self.rest)));
            self.out += if is_step { "(?>" } else { "" };
            match c {
                '\\' => self.escape(false)?.into_iter().for_each(|code| self.unit(code)),
                '[' => self.class(0)?,
                '(' => self.group()?,
                ')' if self.open.len() == 1 => return Err(invalid("a ) has no ( before it")),
                ')' => {
                    self.groups.closed.extend(self.open.pop().and_then(|(_, number)| number));
                    self.out.push(c);
                }
                '$' if !self.is_multiline() => self.out += self.way.end,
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
                _ if c.len_utf16() > 1 => {
                    self.out += "(?:";
                    self.literal(c);
                    self.out.push(')');
                }
                _ => self.out.push(c),
            }
            self.out += if is_step { ")" } else { "" };
        }

        if self.open.len() > 1 {
            return Err(invalid("a ( is not closed"));
        }
        Ok(Translation {
            pattern: self.out,
            groups: self.groups,
            has_surrogates: self.has_surrogates,
        })
    }

    fn group(&mut self) -> Result<()> {
        let (mut multiline, before) = (self.is_multiline(), self.groups.names.len());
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
            self.groups.names.push(Some(name.to_owned()));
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
            if let (')', Some((is_multiline, _))) = (closer, self.open.last_mut()) {
                *is_multiline = multiline;
                return Ok(());
            }
        } else {
            self.groups.names.push(None);
            self.out.push('(');
        }
        let number = Some(self.groups.names.len()).filter(|number| *number > before);
        self.open.push((multiline, number));
        Ok(())
    }

    fn class(&mut self, depth: usize) -> Result<()> {
        let opener = if self.eat("^") { "[^" } else { "[" };
        self.out += &format!("[{opener}");
        let mut is_first = true;
        loop {
            match self.next().ok_or_else(|| invalid("a [ is not closed"))? {
                ']' if !is_first => break self.out += "]]",
                '-' if !is_first && depth < 8 && self.eat("[") => {
                    self.out += "]--";
                    self.class(depth + 1)?;
                    self.until(']')?;
                    break self.out.push(']');
                }
                c => self.member(c)?,
            }
            is_first = false;
        }
        Ok(())
    }

    /// A set, a character or a range inside a class, which starts with `first`.
    fn member(&mut self, first: char) -> Result<()> {
        let single =
            |own: &mut Self, c: char| if c == '\\' { own.escape(true) } else { Ok(Some(c.into())) };
        let Some(low) = single(self, first)? else { return Ok(()) };

        // A hyphen makes a range only between two single characters.
        let is_range = self.rest.strip_prefix('-').is_some_and(|after| {
            !after.is_empty()
                && !after.starts_with([']', '['])
                && !after.strip_prefix('\\').is_some_and(is_set)
        });
        if is_range && self.eat("-") {
            let last = self.next().unwrap_or_default();
            let high = single(self, last)?.unwrap_or(low);
            return self.range(low, high);
        }
        match char::from_u32(low) {
            Some(c) => self.literal(c),
            None => self.unit(low),
        }
        Ok(())
    }

    fn code(&mut self, digits: usize, radix: u32) -> Result<u32> {
        let code;
        (code, self.rest) = self
            .rest
            .split_at_checked(digits)
            .ok_or_else(|| invalid("a character code lacks digits"))?;
        u32::from_str_radix(code, radix).map_err(|_| invalid("a character code is not valid"))
    }

    /// `\p{name}`, or with `letter` P its opposite.
    fn property(&mut self, letter: char, name: &str) -> Result<()> {
        let bare = name.strip_prefix("Is");
        let codes =
            if name == "Cs" { Some(surrogates::ALL.into_inner()) } else { bare.and_then(block) };
        let Some((low, high)) = codes else {
            self.out += &format!("\\{letter}{{{}}}", bare.unwrap_or(name));
            return Ok(());
        };
        self.out += if letter == 'P' { "[^" } else { "[" };
        self.range(low, high)?;
        self.out.push(']');
        Ok(())
    }

    fn backreference(&mut self, name: &str) -> Result<()> {
        if let Some(Translation { groups, .. }) = self.known {
            let numbers =
                groups.find(name).ok_or_else(|| invalid(&format!("there is no group {name}")))?;
            // Of groups with one name, it means the last that has taken part.
            let choice = |rest: String, last: &usize| format!("(?({last})\\{last}|{rest})");
            self.out += &numbers[1..].iter().fold(format!("(?:\\{})", numbers[0]), choice);
        }
        Ok(())
    }

    /// Gives the code of what stands for one character, and writes anything else.
    fn escape(&mut self, in_class: bool) -> Result<Option<u32>> {
        let digits = &self.rest[..self.rest.bytes().take_while(u8::is_ascii_digit).count()];
        if !digits.is_empty() && (in_class || digits.starts_with('0')) {
            let length = digits.bytes().take(3).take_while(|digit| *digit < b'8').count();
            return self.code(length, 8).map(Some);
        } else if !digits.is_empty() {
            self.rest = &self.rest[digits.len()..];
            return self.backreference(digits).map(|()| None);
        }

        let letter = self.next().ok_or_else(|| invalid("it ends in a \\"))?;
        if let Some(at) = "abtnvfr".find(letter).filter(|_| in_class || letter != 'b') {
            return Ok(Some(7 + at as u32));
        }
        match letter {
            'e' => return Ok(Some(0x1b)),
            'x' => return self.code(2, 16).map(Some),
            'u' => return self.code(4, 16).map(Some),
            'c' => {
                let code = self.next().filter(char::is_ascii).map(|c| u32::from(c) & 31);
                return code.map(Some).ok_or_else(|| invalid("\\c needs a letter"));
            }
            'Z' if !in_class => self.out += self.way.end,
            'k' if !in_class => {
                let closer = if self.next() == Some('<') { '>' } else { '\'' };
                let name = self.until(closer)?;
                self.backreference(name)?;
            }
            'p' | 'P' if self.eat("{") => {
                let name = self.until('}')?;
                self.property(letter, name)?;
            }
            c if "dDwWsS".contains(c) || (!in_class && "AzbBG".contains(c)) => {
                self.out.extend(['\\', c])
            }
            c if c.is_alphanumeric() => {
                return Err(invalid(&format!(
                    "\\{c} has no meaning; a backslash itself is written \\\\"
                )));
            }
            c => return Ok(Some(c.into())),
        }
        Ok(None)
    }
}

/// Whether what follows a backslash stands for a set of characters.
fn is_set(escape: &str) -> bool {
    escape.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'p', 'P'])
}
