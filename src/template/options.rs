//! Lists of `key=value`, in a command's brackets or in `\texdbsetup`.

use super::parser::{Parsed, Parser};
use super::{Span, trimmed};
use crate::diagnostic::Result;

/// The key and value of one option.
pub(crate) type Setting = (Span, Span);

/// The length of `text` up to the first of `ends` that is outside braces.
pub(super) fn length_until(text: &str, ends: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (0usize, 0);
    loop {
        match *text.as_bytes().get(at)? {
            byte if depth == 0 && ends.contains(&byte) => return Some(at),
            b'\\' => at += 1,
            b'{' => depth += 1,
            b'}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        at += 1;
    }
}

impl Parser<'_> {
    /// Reads `[key=value, …]`. Other brackets, as in `\newcommand\texdbfor[2]`, are left alone.
    pub(super) fn options(&mut self) -> Vec<Setting> {
        // The bound keeps a text full of unclosed brackets from taking quadratic time.
        const LONGEST: usize = 2000;
        let Some(inside) = self.rest().strip_prefix('[') else { return Vec::new() };
        let bound =
            (0..=inside.len().min(LONGEST)).rfind(|at| inside.is_char_boundary(*at)).unwrap_or(0);
        let is_options = |text: &str| {
            text.is_empty()
                || text.contains('=')
                || text.trim_start().starts_with(char::is_alphabetic)
        };
        let Some(length) =
            length_until(&inside[..bound], b"]").filter(|length| is_options(&inside[..*length]))
        else {
            return Vec::new();
        };

        let list = self.at + 1..self.at + 1 + length;
        self.at = list.end + 1;
        self.settings(list)
    }

    /// A value in braces is given without them.
    pub(super) fn settings(&self, list: Span) -> Vec<Setting> {
        let (mut start, mut settings) = (list.start, Vec::new());
        while start < list.end {
            let end =
                start + length_until(&self.text[start..list.end], b",").unwrap_or(list.end - start);
            let key_end = self.text[start..end].find('=').map_or(end, |at| start + at);
            let value = trimmed(self.text, (key_end + 1).min(end)..end);
            let is_braced = self.text[value.clone()].strip_prefix('{').is_some_and(|inner| {
                length_until(inner, b"}") == Some(inner.len().saturating_sub(1))
            });

            if !self.text[start..end].trim().is_empty() {
                let value = if is_braced { value.start + 1..value.end - 1 } else { value };
                settings.push((trimmed(self.text, start..key_end), value));
            }
            start = end + 1;
        }
        settings
    }

    /// A format with each of `options` set.
    pub(super) fn format<T: Default>(
        &self,
        options: &[Setting],
        set: fn(&mut T, &str, &str) -> Result<()>,
    ) -> Parsed<T> {
        let mut format = T::default();
        for (key, value) in options {
            set(&mut format, &self.text[key.clone()], &self.text[value.clone()])
                .map_err(|fault| (key.clone(), fault))?;
        }
        Ok(format)
    }
}
