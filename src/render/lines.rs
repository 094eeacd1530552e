//! `\texdblines`: an address without gaps.

use std::rc::Rc;

use super::sources::Source;
use super::{Outcome, Renderer};
use crate::template::Lines;

/// The line that is being written.
pub(super) struct OpenLine {
    /// It also goes between a value's own lines.
    pub separator: Rc<str>,
    /// Whether any value has printed something. `None` until there is a value.
    pub is_filled: Option<bool>,
}

/// Whether LaTeX has words of its own, beside its commands and its punctuation.
fn has_words(latex: &str) -> bool {
    let mut parts = latex.split('\\');
    let first = parts.next().unwrap_or_default();
    let after_commands =
        parts.map(|part| part.trim_start_matches(|c: char| c.is_ascii_alphabetic()));
    after_commands.chain([first]).any(|part| part.contains(char::is_alphanumeric))
}

impl Renderer<'_> {
    pub(super) fn lines(&mut self, source: &Rc<Source>, command: &Lines) -> Outcome {
        let mut outer = self.open_line.take();
        let first = self.outputs.current.writer.text.len();
        for nodes in &command.lines {
            let before = self.outputs.current.writer.text.len();
            if before > first {
                self.outputs.current.writer.literal(&command.separator);
                self.wrote(source, &command.place, before)?;
            }

            let start = self.outputs.current.writer.text.len();
            self.open_line =
                Some(OpenLine { separator: Rc::clone(&command.separator), is_filled: None });
            self.nodes(source, nodes)?;

            let is_filled = self.open_line.take().and_then(|line| line.is_filled);
            let output = &mut self.outputs.current;
            let written = output.writer.text.get(start..).unwrap_or_default();
            if written.trim().is_empty() || (is_filled == Some(false) && !has_words(written)) {
                output.take_back(before);
            } else {
                output.writer.trim_spaces(start);
            }
        }

        if let Some(line) = &mut outer {
            line.is_filled =
                line.is_filled.max(Some(self.outputs.current.writer.text.len() > first));
        }
        self.open_line = outer;
        Ok(())
    }
}
