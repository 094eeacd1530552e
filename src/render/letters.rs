//! Letters of the data that a document for pdfLaTeX cannot take as they are.

use super::Renderer;
use super::sources::Source;
use crate::diagnostic::{Fault, Kind, Result, Severity};
use crate::files::encoding;
use crate::files::names::folder;
use crate::latex::{Argument, Context};
use crate::template::Span;
use crate::template::engine::{Engine, Preamble, declared};
use crate::template::repertoire::Repertoire;

/// A list in another script would get a warning for each of its rows.
const MOST_WARNINGS: usize = 10;

pub(super) struct LetterCheck {
    repertoire: Repertoire,
    warnings: usize,
}

impl Renderer<'_> {
    pub(super) fn check_engine(&mut self, template: &str, text: &str) {
        let mut read = |name: &str| {
            let paths = [&[folder(template), name].concat(), name];
            let file = self.files.find_any(&paths, &self.options.limits).ok()??;
            Some(String::from_utf8_lossy(&file.bytes).into_owned())
        };
        let mut preamble = Preamble::of(text, &mut read);
        if template.to_lowercase().ends_with(".xtx") && declared(text).is_none() {
            preamble.engine = Engine::Xe;
        }
        self.engine = Some(preamble.engine.program());
        self.letters = Repertoire::of(preamble)
            .filter(|_| self.encoding == encoding_rs::UTF_8)
            .map(|repertoire| LetterCheck { repertoire, warnings: 0 });
    }

    /// Whether what the value at `span` has added from the byte `start` on can be written.
    #[inline]
    pub(super) fn check_encoding(
        &mut self,
        source: &Source,
        span: &Span,
        start: usize,
    ) -> Result<()> {
        if self.encoding == encoding_rs::UTF_8 {
            return Ok(());
        }
        let written = self.outputs.current.writer.text[start..].to_owned();
        match encoding::encode(written, self.encoding) {
            Err(_) if self.may_widen => {
                let message = format!(
                    "a file with a letter that {} lacks is written as UTF-8, and tells inputenc so",
                    self.encoding.name()
                );
                self.remark(Severity::Note, source, span, &Fault::new(Kind::Encoding, message));
                Ok(())
            }
            outcome => outcome.map(drop),
        }
    }

    /// Looks at what the value at `span` has added from the byte `start` on.
    #[inline]
    pub(super) fn check_letters(&mut self, source: &Source, span: &Span, start: usize) {
        let is_due = self.letters.as_ref().is_some_and(|check| check.warnings <= MOST_WARNINGS);
        if is_due && !self.outputs.current.writer.text.as_bytes()[start..].is_ascii() {
            self.warn_of_letter(source, span, start);
        }
    }

    fn warn_of_letter(&mut self, source: &Source, span: &Span, start: usize) {
        let Some(check) = &mut self.letters else { return };
        let written = &self.outputs.current.writer.text[start..];
        let Some(c) = check.repertoire.first_lacking(written) else { return };
        let Context { argument, in_comment, .. } = source.template.context_at(span.start);
        if in_comment || argument != Argument::Prose {
            return;
        }

        check.warnings += 1;
        let message = if check.warnings > MOST_WARNINGS {
            "from here on, further values have letters that pdfLaTeX will stop at".to_owned()
        } else {
            let name = source.template.slice(span);
            format!("{name} has {c} (U+{:04X}), which pdfLaTeX will stop at", u32::from(c))
        };
        let hint = if check.repertoire.needs_t1(c) {
            "add \\usepackage[T1]{fontenc}"
        } else {
            "texdb's page prints it as the template is; with TeX of your own, use XeLaTeX, and \
             fontspec with a font that has the letter in place of fontenc"
        };
        let fault = Fault::new(Kind::Letter, message).hint(hint);
        // The same letter in another row is another person's name.
        self.remarked.remove(&(source.name, span.start, fault.message.clone()));
        self.remark(Severity::Warning, source, span, &fault);
    }
}
