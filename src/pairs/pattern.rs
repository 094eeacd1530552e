//! A .NET regex, compiled.

use std::ops::Range;

use super::dotnet::{self, Groups, Way};
use super::surrogates;
use crate::diagnostic::Result;
use crate::limits::{Limit, Limits};

/// A larger automaton takes long to build. `\w` alone takes 50 kB of it.
const LARGEST_AUTOMATON: usize = 16 << 20;

enum Engine {
    /// Takes linear time.
    Plain(regex::Regex),
    /// For lookaround, backreferences and large counts.
    Backtracking(Box<fancy_regex::Regex>),
}

pub(crate) struct Pattern {
    engine: Engine,
    /// For a subject that ends in a line break, before which `$` and `\Z` match too.
    engine_for_final_break: Option<Engine>,
    pub(super) groups: Groups,
    /// It is to be matched against UTF-16's units.
    pub(super) has_surrogates: bool,
}

type Captures = Vec<Option<Range<usize>>>;

impl Engine {
    fn new(pattern: &str, end: &str, limits: &Limits) -> Result<Self> {
        let translated = |counts_steps: bool| dotnet::translate(pattern, Way { end, counts_steps });
        let whole = translated(false)?.pattern;
        let plain = regex::RegexBuilder::new(&whole).size_limit(LARGEST_AUTOMATON).build();
        let backtracking = |pattern: &str| {
            fancy_regex::RegexBuilder::new(pattern)
                .backtrack_limit(limits.get(Limit::Backtracking))
                .delegate_size_limit(LARGEST_AUTOMATON)
                .build()
                .map_err(|error| match error {
                    fancy_regex::Error::ParseError(_, problem) => {
                        dotnet::invalid(&problem.to_string())
                    }
                    other => dotnet::invalid(&other.to_string()),
                })
        };

        let stepwise = || backtracking(&translated(true)?.pattern);
        let regex = match plain {
            Ok(plain) => return Ok(Self::Plain(plain)),
            Err(regex::Error::CompiledTooBig(_)) => stepwise()?,
            Err(_) => backtracking(&whole).or_else(|_| stepwise())?,
        };
        Ok(Self::Backtracking(Box::new(regex)))
    }
}

impl Pattern {
    pub fn new(pattern: &str, limits: &Limits) -> Result<Self> {
        let translated = |end| dotnet::translate(pattern, Way { end, counts_steps: false });
        let (at_end, before_break) = (r"\z", r"(?=\n?\z)");
        let usual = translated(at_end)?;
        Ok(Self {
            engine: Engine::new(pattern, at_end, limits)?,
            engine_for_final_break: (translated(before_break)?.pattern != usual.pattern)
                .then(|| Engine::new(pattern, before_break, limits).ok())
                .flatten(),
            groups: usual.groups,
            has_surrogates: usual.has_surrogates,
        })
    }

    fn engine(&self, subject: &str) -> &Engine {
        let other = self.engine_for_final_break.as_ref().filter(|_| subject.ends_with('\n'));
        other.unwrap_or(&self.engine)
    }

    pub(super) fn find(
        &self,
        subject: &str,
        from: usize,
        limits: &Limits,
    ) -> Result<Option<Captures>> {
        Ok(match self.engine(subject) {
            Engine::Plain(regex) => regex
                .captures_at(subject, from)
                .map(|found| found.iter().map(|group| Some(group?.range())).collect()),
            Engine::Backtracking(regex) => {
                let found = regex
                    .captures_from_pos(subject, from)
                    .map_err(|_| limits.exceeded(Limit::Backtracking))?;
                found.map(|found| found.iter().map(|group| Some(group?.range())).collect())
            }
        })
    }

    pub fn is_match(&self, subject: &str, limits: &Limits) -> Result<bool> {
        let in_units = self.has_surrogates.then(|| surrogates::split(subject));
        let subject = in_units.as_deref().unwrap_or(subject);
        match self.engine(subject) {
            Engine::Plain(regex) => Ok(regex.is_match(subject)),
            Engine::Backtracking(_) => Ok(self.find(subject, 0, limits)?.is_some()),
        }
    }
}
