//! Joins the template's text and the data's values, so that neither changes the meaning of the
//! other.

use std::borrow::Cow;

use super::{Argument, Context, arguments, escape, prose};
use crate::diagnostic::{Fault, Kind, Result};
use crate::limits::Limits;
use crate::options::Escape;
use crate::pairs::{Marked, Pair};

/// How one render writes its values.
pub(crate) struct Style {
    pub escape: Escape,
    pub replacements: Vec<(char, String)>,
    pub has_straight_quote: bool,
    pub has_plain_url: bool,
    /// The document's language puts a space before `:`, `;`, `!` and `?`.
    pub has_french_spacing: bool,
    pub limits: Limits,
}

#[derive(Default)]
pub(crate) struct Writer {
    pub text: String,
    /// The last thing written was data in running text.
    follows_data: bool,
    /// A control character that was left out, and is still to be reported.
    pub dropped: Option<char>,
}

/// From so many bytes on, memory is checked before it is taken.
const LONG_TEXT: usize = 1 << 16;

/// About the most bytes that one character's escape has.
const LONGEST_ESCAPE: usize = 34;

impl Writer {
    /// Makes room for `more` bytes and some to spare. A long text grows by a quarter, since twice its
    /// size may not fit the limit where the text itself does.
    #[inline]
    pub fn make_room(&mut self, more: usize, limits: &Limits) -> Result<()> {
        let length = self.text.len();
        if length + more > LONG_TEXT && self.text.capacity() - length < more + LONG_TEXT / 4 {
            let more = more + (length / if length > 1 << 26 { 4 } else { 1 }).max(LONG_TEXT);
            limits.check_memory(length, length.saturating_add(more))?;
            self.text.reserve_exact(more);
        }
        Ok(())
    }

    /// For a long value. Pairs and replacements work on copies, with a mark for each byte.
    #[cold]
    fn make_room_for(&mut self, value: &str, is_copied: bool, style: &Style) -> Result<()> {
        let longest = style.replacements.iter().map(|(_, text)| text.len()).max().unwrap_or(0);
        let is_special = |c: char| {
            !(c.is_alphanumeric() || " .,-\n".contains(c))
                || style.replacements.iter().any(|(own, _)| *own == c)
        };
        let specials =
            value.chars().filter(|c| style.escape != Escape::None && is_special(*c)).count();
        let most = specials.saturating_mul(longest.max(LONGEST_ESCAPE)).saturating_add(value.len());
        style.limits.check_memory(0, most.saturating_mul(if is_copied { 4 } else { 1 }))?;
        self.make_room(most, &style.limits)
    }

    /// Writes the author's LaTeX.
    #[inline]
    pub fn literal(&mut self, text: &str) {
        let Some(first) = text.chars().next() else { return };
        if std::mem::take(&mut self.follows_data)
            && self.text.chars().next_back().is_some_and(|last| prose::is_ligature(last, first))
        {
            self.text.push_str("{}");
        }
        self.text.push_str(text);
    }

    /// Takes the spaces off both ends of what was written from the byte `start` on.
    pub fn trim_spaces(&mut self, start: usize) {
        let kept = self.text.trim_end_matches(' ');
        // The space of `\ ` is a part of that command.
        let end = kept.len() + usize::from(kept.ends_with('\\'));
        self.text.truncate(end.max(start));
        let spaces = self.text[start..].bytes().take_while(|byte| *byte == b' ').count();
        self.text.drain(start..start + spaces);
    }

    /// Writes a value with its regex pairs, but unescaped.
    pub fn raw(&mut self, value: &str, pairs: &[Pair], style: &Style) -> Result<()> {
        self.follows_data = false;
        self.make_room(value.len(), &style.limits)?;
        self.text += &Pair::apply_to_text(pairs, value, &style.limits)?;
        Ok(())
    }

    #[inline]
    pub fn value(
        &mut self,
        value: &str,
        pairs: &[Pair],
        context: Context,
        style: &Style,
    ) -> Result<()> {
        let is_safe = style.escape == Escape::Safe;
        let replacements = if is_safe && context.argument != Argument::Prose {
            &[]
        } else {
            style.replacements.as_slice()
        };

        if value.len() > LONG_TEXT {
            let is_copied = !(is_safe && pairs.is_empty() && replacements.is_empty());
            self.make_room_for(value, is_copied, style)?;
        }

        let is_composed = is_safe && context.argument == Argument::Prose;
        let value = &*if is_composed { prose::composed(value) } else { Cow::Borrowed(value) };

        match style.escape {
            Escape::None => self.raw(value, pairs, style),
            Escape::Safe if pairs.is_empty() && replacements.is_empty() => {
                self.data(value, context, style)
            }
            Escape::Safe => self.marked(
                &Pair::apply_all(pairs, escape::escaped(value, replacements), &style.limits)?,
                context,
                style,
            ),
            Escape::Nlatexdb => {
                self.text +=
                    &Pair::apply_all(pairs, escape::escaped(value, replacements), &style.limits)?
                        .text;
                Ok(())
            }
        }
    }

    /// Guards what is left of the data after the regex pairs.
    fn marked(&mut self, marked: &Marked, context: Context, style: &Style) -> Result<()> {
        // A pair such as `/%/ percent/` leaves the backslash of `\%` before its own text, and means
        // it to stay.
        let mut has_backslash = false;
        self.follows_data = context.argument == Argument::Prose;
        for (run, is_data) in marked.runs() {
            if is_data {
                let plain;
                (plain, has_backslash) = escape::unescaped(run)?;
                self.data(&plain, context, style)?;
            } else {
                self.literal(if has_backslash { "\\" } else { "" });
                self.literal(run);
            }
        }
        Ok(())
    }

    #[inline]
    fn data(&mut self, data: &str, context: Context, style: &Style) -> Result<()> {
        let is_prose = context.argument == Argument::Prose || context.in_comment;
        self.follows_data = is_prose;
        let Some(first) = data.chars().next() else { return Ok(()) };
        self.separate(first, is_prose)?;
        let out = &mut self.text;

        match context.argument {
            _ if is_prose => {
                self.dropped = prose::write(out, data, context, style).or(self.dropped)
            }
            Argument::FileName => arguments::write_file_name(out, data)?,
            Argument::Label => arguments::write_label(out, data),
            Argument::QrCode => arguments::write_qr_code(out, data, style.has_french_spacing)?,
            Argument::Url { is_nested } if style.has_plain_url => {
                let start = out.len();
                arguments::write_url(out, data, true);
                if is_nested && out[start..].contains(['%', '#']) {
                    return Err(Fault::new(
                        Kind::Escaping,
                        "the url package cannot take a URL with % or # inside another command",
                    )
                    .hint("add \\usepackage{hyperref}"));
                }
            }
            _ => arguments::write_url(out, data, false),
        }
        Ok(())
    }

    /// Keeps data that starts with `first` from becoming part of the command or shorthand before
    /// it.
    #[inline]
    fn separate(&mut self, first: char, is_prose: bool) -> Result<()> {
        let bytes = self.text.as_bytes();
        if matches!(bytes.last(), None | Some(b' ' | b'\n' | b'{')) {
            return Ok(());
        }
        let letters = bytes
            .iter()
            .rev()
            .take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'@')
            .count();
        let is_command =
            bytes[..bytes.len() - letters].iter().rev().take_while(|byte| **byte == b'\\').count()
                % 2
                == 1;

        if is_command && letters == 0 {
            return Err(Fault::new(
                Kind::Escaping,
                "a value right after \\ would be run as a command",
            )
            .hint("if that is meant, write \\csname …\\endcsname or use \\texdbraw"));
        }

        if is_command && (first.is_alphabetic() || first == '@') {
            self.text.push_str(if is_prose { "{}" } else { " " });
        } else if is_prose
            && (self.text.ends_with('"') || self.text.ends_with("^^"))
            && !self.text.ends_with("\\\"")
        {
            // German babel would make "a an ä.
            self.text.push_str("{}");
        }
        Ok(())
    }
}
